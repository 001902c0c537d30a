//! The flags that say where a result goes, and in what form.

use std::path::{Path, PathBuf};

use allocade_report::Report;
use allocade_tables::{Format, Source};
use clap::{Args, ValueEnum, ValueHint};

use crate::files::{self, NamedFile};
use crate::{Error, terminal};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Style {
    Table,
    Csv,
    Json,
}

impl Style {
    /// The file format, or none for aligned text.
    fn format(self) -> Option<Format> {
        match self {
            Self::Table => None,
            Self::Csv => Some(Format::Csv),
            Self::Json => Some(Format::Json),
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// The form of the result [default: table]
    #[arg(long, value_enum)]
    format: Option<Style>,
    /// Write the result here; the ending picks the format: .csv, .json, .xlsx or .txt
    #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

impl OutputFlags {
    /// Checks the result's file and the command's other files before any work is done.
    pub fn open(&self, inputs: Vec<Source>, others: &[NamedFile]) -> Result<Output, Error> {
        let file = self.output.as_deref().filter(|path| *path != Path::new("-"));
        files::check_all(&[&[("output", file)], others].concat(), &inputs)?;
        Ok(Output { format: self.format_for(file)?, file: file.map(Path::to_owned), inputs })
    }

    fn format_for(&self, file: Option<&Path>) -> Result<Option<Format>, Error> {
        let asked = self.format.map(Style::format);
        let Some(file) = file else { return Ok(asked.flatten()) };
        let format = files::result_format(file, asked)?;
        if asked.is_some_and(|asked| asked != format) {
            terminal::tell("warning", &format!("the ending of {} overrides --format", file.display()));
        }
        Ok(format)
    }
}

#[derive(Args)]
pub struct ReportFlag {
    /// Also write a report with charts, as one file that works offline
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath, help_heading = "Output")]
    report: Option<PathBuf>,
}

impl ReportFlag {
    pub fn file(&self) -> NamedFile<'_> {
        ("report", self.report.as_deref())
    }

    pub fn save(&self, output: &Output, report: impl FnOnce() -> Report) -> Result<(), Error> {
        self.report.as_ref().map_or(Ok(()), |file| output.save(file, report().page().as_bytes()))
    }
}

/// Where a command's results go.
pub struct Output {
    format: Option<Format>,
    file: Option<PathBuf>,
    inputs: Vec<Source>,
}

impl Output {
    /// The terminal's width, if the result goes to one.
    pub fn width(&self) -> Option<usize> {
        let size = terminal_size::terminal_size_of(std::io::stdout()).filter(|_| self.file.is_none());
        size.map(|(width, _)| usize::from(width.0))
    }

    pub fn is_file(&self) -> bool {
        self.file.is_some()
    }

    /// Prints or saves the result, as aligned text or in a file format.
    pub fn deliver(
        &self,
        table: impl FnOnce() -> String,
        write: impl FnOnce(Format) -> Result<Vec<u8>, Error>,
    ) -> Result<(), Error> {
        let bytes = self.format.map_or_else(|| Ok(table().into_bytes()), write)?;
        match &self.file {
            Some(file) => self.save(file, &bytes),
            None => terminal::print(&bytes),
        }
    }

    pub fn save(&self, file: &Path, bytes: &[u8]) -> Result<(), Error> {
        allocade_tables::save(file, bytes, &self.inputs)?;
        terminal::tell("note", &format!("wrote {}", file.display()));
        Ok(())
    }
}
