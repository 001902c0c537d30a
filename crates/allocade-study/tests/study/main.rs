//! Runs small studies through the public interface.

mod adaptive_regret;
mod analysis;
mod design_files;
mod paper_markets;
mod runs;

use allocade_study::{Design, Outcome, Study};

/// The design of this text, without sweeps and claims.
fn bare(toml: &str) -> Design {
    Design::from_toml(toml).unwrap().without_sweeps().without_claims()
}

fn run(design: Design) -> Outcome {
    Study::new(design).run().unwrap()
}

/// Every table's name and text.
fn csv_files(outcome: &Outcome) -> Vec<(&'static str, String)> {
    let files = outcome.tables().into_iter().map(|table| {
        let (name, mut bytes) = (table.name, Vec::new());
        table.write_csv(&mut bytes).unwrap();
        (name, String::from_utf8(bytes).unwrap())
    });
    files.collect()
}

#[track_caller]
fn assert_near(ours: f64, wanted: f64, tolerance: f64) {
    assert!((ours - wanted).abs() <= tolerance, "{ours} is not within {tolerance} of {wanted}");
}
