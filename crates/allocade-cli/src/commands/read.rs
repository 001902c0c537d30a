//! `allocade read`

use allocade_report::text;
use allocade_tables::terminal_text;
use clap::Args;

use super::input::HistoryFiles;
use super::output::OutputFlags;
use crate::{Error, Messages, terminal};

const EXAMPLES: &str = "\
Examples:
  allocade read export.xlsx
  allocade read google.csv meta.csv --every week --output history.csv
  allocade read regions.csv --unit geo --spend tv --spend search --sales conversions --format csv";

/// Print a history as it was understood
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Read {
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    history: HistoryFiles,
}

impl Read {
    pub fn run(self) -> Result<(), Error> {
        let job = self.history.job()?;
        let output = self.output.open(job.sources(), &[])?;
        let histories = job.read()?;
        terminal::tell_all(&Messages { notes: histories.notes.clone(), warnings: histories.warnings.clone() });
        let texts =
            histories.portfolios.iter().map(|one| (one.name.as_deref(), text::history(&one.history, terminal_text)));
        output.deliver(
            || terminal::sections(histories.by.as_deref(), texts),
            |format| Ok(allocade_tables::write_history(&histories, format)?),
        )
    }
}
