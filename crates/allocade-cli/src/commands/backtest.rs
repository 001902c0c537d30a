//! `allocade backtest`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::input::{HistoryFiles, LimitFiles};
use super::output::{OutputFlags, ReportFlag};
use crate::job::settings::{Beliefs, Testing};
use crate::{Error, files, terminal};

const EXAMPLES: &str = "\
Examples:
  allocade backtest history.csv
  allocade backtest history.csv --last 12 --report backtest.html
  allocade backtest export.csv --every week --output scores.xlsx --forecasts forecasts.csv

It measures forecasts. It claims no uplift: a history cannot say what another split would have sold.";

/// Check the model on a history: forecast each period from the earlier ones only
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("units", |units| units.help("Test these units only: a table with `unit`").help_heading("Backtest")))]
#[command(mut_arg("groups", |groups| groups.hide(true)))]
pub struct Backtest {
    #[command(flatten)]
    testing: Testing,
    #[command(flatten)]
    limits: LimitFiles,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    report: ReportFlag,
    /// Also write every forecast beside the sales that came (.csv, .json or .xlsx)
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    forecasts: Option<PathBuf>,
    #[command(flatten)]
    beliefs: Beliefs,
    #[command(flatten)]
    history: HistoryFiles,
}

impl Backtest {
    pub fn run(self) -> Result<(), Error> {
        let mut job = self.limits.add_to(self.history.job()?);
        (job.settings.testing, job.settings.beliefs) = (self.testing, self.beliefs);
        let forecasts = ("forecasts", self.forecasts.as_deref());
        let output = self.output.open(job.sources(), &[self.report.file(), forecasts])?;
        let backtests = job.backtest()?;
        terminal::tell_all(&backtests.messages);
        self.report.save(&output, || backtests.report())?;
        if let Some(file) = &self.forecasts {
            output.save(file, &backtests.forecasts().write(files::table_format("forecasts", file)?)?)?;
        }
        output.deliver(|| backtests.table_within(output.width()), |format| backtests.write(format))
    }
}
