//! `allocade study`

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use allocade::Policy;
use allocade_study::Progress;
use allocade_study::{NamedDesign, Outcome};
use allocade_tables::terminal_text;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint, value_parser};

use crate::progress::{with_line, words};
use crate::{Error, StudyJob, StudyOptions, terminal};

const EXAMPLES: &str = "\
Examples:
  allocade study --output results
  allocade study --output results --design fixed-g
  allocade study --output results --policies gahler-hruschka,equal,adaptive --replications 5 --skip sweeps,claims
  allocade study --print-design > mine.toml
  allocade study --output results --design mine.toml";

/// Compare policies in the simulated markets of Gahler and Hruschka (2022)
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Study {
    /// The folder for report.html and the CSV files; it is created if need be
    #[arg(long, short, value_name = "DIR", value_hint = ValueHint::DirPath, required_unless_present = "print_design")]
    output: Option<PathBuf>,
    #[arg(long, value_name = "FILE|NAME", value_hint = ValueHint::FilePath, help = design_help())]
    design: Option<PathBuf>,
    /// The procedures; the first is the reference of the tests [default: the paper's four]
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', value_parser = policy_parser())]
    policies: Vec<Policy>,
    /// Runs of each procedure in each market [default: 20]
    #[arg(long, value_name = "N")]
    replications: Option<usize>,
    /// Decides all noise [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Leave out the sweeps of the switch period and of beta, or the paper's claims under the named designs
    #[arg(long, value_name = "PART,...", value_delimiter = ',', value_parser = ["sweeps", "claims"])]
    skip: Vec<String>,
    /// The results are the same at any number [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print the design with every key, as a file to edit, and run nothing
    #[arg(long, conflicts_with = "output")]
    print_design: bool,
}

fn design_help() -> String {
    let names = Vec::from_iter(NamedDesign::ALL.iter().map(|named| named.name())).join(", ");
    format!("A TOML file that changes the design, - for standard input, or a named design: {names}")
}

fn policy_parser() -> impl TypedValueParser<Value = Policy> {
    PossibleValuesParser::new(Policy::NAMES).try_map(|name| name.parse::<Policy>())
}

impl Study {
    pub fn run(self) -> Result<(), Error> {
        let mut options = StudyOptions::default();
        (options.design, options.replications, options.seed) = (self.design, self.replications, self.seed);
        options.policies = (!self.policies.is_empty()).then_some(self.policies);
        (options.skip, options.threads) = (self.skip, self.threads.map(usize::from));
        let job = StudyJob::new(options)?;
        let Some(folder) = &self.output else { return terminal::print(job.design().to_toml().as_bytes()) };
        job.prepare(folder)?;
        let outcome = simulate(&job)?;
        outcome.notes.iter().for_each(|note| terminal::tell("note", note));
        job.save(&outcome, folder)?.iter().for_each(|note| terminal::tell("note", note));
        terminal::print(allocade_report::study::text(&outcome, terminal_text).as_bytes())
    }
}

fn simulate(job: &StudyJob) -> Result<Outcome, Error> {
    let (done, total) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let observer = |progress: Progress| {
        done.fetch_max(progress.done, Relaxed);
        total.store(progress.total, Relaxed);
        ControlFlow::Continue(())
    };
    with_line(|| words("playing the markets", done.load(Relaxed), total.load(Relaxed)), || job.run(observer))
}
