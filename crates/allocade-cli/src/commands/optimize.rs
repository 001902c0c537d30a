//! `allocade optimize`

use std::path::PathBuf;

use allocade_tables::Source;
use clap::{Args, ValueHint};

use super::input::{LimitFiles, ReadFlags};
use super::output::{OutputFlags, ReportFlag};
use crate::job::settings::Amounts;
use crate::{Error, terminal};

const EXAMPLES: &str = "\
Forms and their columns, with x the spend:
  multiplicative  a, b                 a * x^b
  exponential     saturation, h        saturation * (1 - exp(-h * x))
  adbudg          saturation, phi, g   saturation * x^phi / (g + x^phi)

Examples:
  allocade optimize curves.csv --budget 60000
  allocade optimize curves.csv --budget 60000 --units units.csv --step 100 --output plan.xlsx";

/// Print the best split for response curves that are known
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("budget", |budget| budget.required(true).help("The amount to split")))]
#[command(mut_arg("max_change", |max_change| max_change.hide(true)))]
pub struct Optimize {
    /// A table with `unit`, `form` and the form's parameters, or - for standard input
    #[arg(value_name = "CURVES", value_hint = ValueHint::FilePath)]
    curves: PathBuf,
    #[command(flatten)]
    amounts: Amounts,
    #[command(flatten)]
    limits: LimitFiles,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    report: ReportFlag,
    #[command(flatten)]
    reading: ReadFlags<false>,
}

impl Optimize {
    pub fn run(self) -> Result<(), Error> {
        let mut job = self.limits.add_to(self.reading.job()?);
        job.settings.amounts = self.amounts;
        let curves = Source::argument(&self.curves);
        let output = self.output.open([job.sources(), vec![curves.clone()]].concat(), &[self.report.file()])?;
        let plans = job.optimize(&curves)?;
        terminal::tell_all(&plans.messages());
        self.report.save(&output, || plans.report())?;
        output.deliver(|| plans.table_within(output.width()), |format| plans.write(format))
    }
}
