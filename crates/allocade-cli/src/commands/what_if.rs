//! `allocade what-if`

use clap::Args;

use super::input::{HistoryFiles, LimitFiles};
use super::output::{OutputFlags, ReportFlag};
use crate::job::settings::{Amounts, Beliefs, Questions};
use crate::{Error, terminal};

const EXAMPLES: &str = "\
Examples:
  allocade what-if history.csv
  allocade what-if history.csv --from 20000 --to 80000 --points 7 --format csv
  allocade what-if history.csv --target-marginal-return 1.5 --target-return 4
  allocade what-if history.csv --margin 0.45 --report budget.html

With margins, from --margin or --units, it also finds the budget with the most profit.";

/// Show what other total budgets would bring, and find the one that reaches a target
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("budget", |budget| budget.help("The budget to compare with [default: the latest total spend]")))]
pub struct WhatIf {
    #[command(flatten)]
    questions: Questions,
    #[command(flatten)]
    amounts: Amounts,
    #[command(flatten)]
    limits: LimitFiles,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    report: ReportFlag,
    #[command(flatten)]
    beliefs: Beliefs,
    #[command(flatten)]
    history: HistoryFiles,
}

impl WhatIf {
    pub fn run(self) -> Result<(), Error> {
        let mut job = self.limits.add_to(self.history.job()?);
        (job.settings.questions, job.settings.amounts, job.settings.beliefs) =
            (self.questions, self.amounts, self.beliefs);
        let output = self.output.open(job.sources(), &[self.report.file()])?;
        let outlooks = job.what_if()?;
        terminal::tell_all(&outlooks.messages());
        self.report.save(&output, || outlooks.report())?;
        output.deliver(|| outlooks.table_within(output.width()), |format| outlooks.write(format))
    }
}
