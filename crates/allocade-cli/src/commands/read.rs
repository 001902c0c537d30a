//! `allocade read`

use clap::Args;

use super::input::HistoryFiles;
use super::output::OutputFlags;
use crate::{Error, Messages, history_text, terminal};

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
        output.deliver(|| history_text(&histories), |format| Ok(allocade_tables::write_history(&histories, format)?))
    }
}
