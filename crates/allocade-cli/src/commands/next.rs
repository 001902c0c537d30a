//! `allocade next`

use std::path::{Path, PathBuf};

use allocade_tables::terminal_text;
use clap::{Args, ValueHint};

use super::input::{HistoryFiles, LimitFiles};
use super::output::{OutputFlags, ReportFlag};
use crate::job::settings::{Amounts, Beliefs, PolicyChoice};
use crate::{Error, Plans, files, terminal};

const EXAMPLES: &str = "\
Examples:
  allocade next history.csv
  allocade next history.csv --budget 50000 --max-change 20 --output plan.xlsx --report plan.html
  allocade next google.csv meta.csv --every week --units units.csv --groups groups.csv
  allocade next --units units.csv --budget 5000 --fill-in history.csv
  allocade next visits.csv --by district --step 1 --policy gahler-hruschka --format csv

It keeps no state. Each period, add the spend and sales to the history and run it again.";

/// Print the next period's plan
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Next {
    #[command(flatten)]
    amounts: Amounts,
    #[command(flatten)]
    limits: LimitFiles,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    report: ReportFlag,
    /// Also write the history with the plan as its next period, sales left to fill in (a new .csv or .xlsx)
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    fill_in: Option<PathBuf>,
    #[command(flatten)]
    policy: PolicyChoice,
    #[command(flatten)]
    beliefs: Beliefs,
    #[command(flatten)]
    history: HistoryFiles,
}

impl Next {
    pub fn run(self) -> Result<(), Error> {
        let mut job = self.limits.add_to(self.history.job()?);
        (job.settings.amounts, job.settings.policy, job.settings.beliefs) = (self.amounts, self.policy, self.beliefs);
        let fill_in = ("fill-in", self.fill_in.as_deref());
        let output = self.output.open(job.sources(), &[self.report.file(), fill_in])?;
        let plans = job.next_plans()?;
        terminal::tell_all(&plans.messages());
        self.report.save(&output, || plans.report())?;
        if let Some(file) = &self.fill_in {
            output.save(file, &plans.fill_in_sheet(files::table_format("fill-in", file)?)?)?;
        }
        let step = next_step(&plans, self.fill_in.as_deref());
        let table = || format!("{}\nNext: {}\n", plans.table_within(output.width()), terminal_text(&step));
        output.deliver(table, |format| plans.write(format))?;
        if output.is_file() {
            terminal::tell("next", &step);
        }
        Ok(())
    }
}

fn next_step(plans: &Plans, sheet: Option<&Path>) -> String {
    let is_new = plans.portfolios.iter().all(|one| one.history.periods().is_empty());
    let step = match sheet {
        Some(file) => format!("fill in the period's sales in {}, and run again on that file", file.display()),
        None if is_new => {
            "enter the period's results in a file (--fill-in FILE writes one), and run again on it".into()
        }
        None => "add the period's spend and sales to the history, and run again".into(),
    };
    format!("spend the planned amounts, {step}.")
}
