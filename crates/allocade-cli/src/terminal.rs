//! What a person sees in a terminal.

use std::io::{ErrorKind, Write};

use allocade_report::text;
use allocade_tables::{Histories, terminal_text};

use crate::{Error, Messages};

/// Writes a result to standard output. A reader that has seen enough, such as `head`, is no failure.
pub fn print(bytes: &[u8]) -> Result<(), Error> {
    let mut out = std::io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(Error::system("write to standard output", cause)),
        _ => Ok(()),
    }
}

/// Writes a line to standard error, where a failure has nowhere to be reported.
pub fn tell(label: &str, message: &str) {
    let _ = std::io::stderr().write_all(format!("{label}: {}\n", terminal_text(message)).as_bytes());
}

pub fn tell_all(messages: &Messages) {
    messages.notes.iter().for_each(|note| tell("note", note));
    messages.warnings.iter().for_each(|warning| tell("warning", warning));
}

/// Joins a section for each portfolio, headed by its name if it has one.
pub fn sections<'a>(by: Option<&str>, portfolios: impl Iterator<Item = (Option<&'a str>, String)>) -> String {
    let headed = |(name, body): (Option<&str>, String)| match by.zip(name) {
        Some((by, name)) => format!("== {}: {} ==\n{body}", terminal_text(by), terminal_text(name)),
        None => body,
    };
    portfolios.map(headed).collect::<Vec<_>>().join("\n")
}

/// Histories as aligned text, safe to print on a terminal.
pub fn history_text(histories: &Histories) -> String {
    let texts =
        histories.portfolios.iter().map(|one| (one.name.as_deref(), text::history(&one.history, terminal_text)));
    sections(histories.by.as_deref(), texts)
}
