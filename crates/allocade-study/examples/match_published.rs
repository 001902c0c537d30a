//! The search that chose the design `matched`: 36 settings by their distance from the published Optimality.
//!
//! It uses another seed than the reported figures. Run it with
//! `cargo run --release -p allocade-study --example match_published`.

use allocade_study::{Design, Error, GBudget, Measure, Noise, Study, published};

fn main() -> Result<(), Error> {
    let mut design = Design::from_toml("seed = 100\nreplications = 3")?.without_sweeps().without_claims();
    let mut found = Vec::new();
    for (&g_budget, &noise) in GBudget::ALL.iter().flat_map(|g| Noise::ALL.iter().map(move |noise| (g, noise))) {
        for (scale, phi) in [1.0, 0.5, 0.25].into_iter().flat_map(|scale| [1.5, 2.0, 3.0].map(|phi| (scale, phi))) {
            let tried = &mut design.assumptions;
            (tried.g_budget, tried.noise, tried.noise_scale, tried.phi_s) = (g_budget, noise, scale, phi);
            let outcome = Study::new(design.clone()).run()?;
            let means = outcome.procedures().into_iter().zip(&outcome.analysis(Measure::Optimality).means);
            let gaps = means.filter_map(|(name, ours)| Some(ours.value - published::mean(name, Measure::Optimality)?));
            let setting = format!("{:9}{:12}{scale:<13}{phi}", g_budget.name(), noise.name());
            found.push((gaps.fold(0.0, f64::hypot), setting));
        }
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    println!("distance  g_budget noise       noise_scale  phi_s");
    for (distance, setting) in found {
        println!("{distance:<10.4}{setting}");
    }
    Ok(())
}
