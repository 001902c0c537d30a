//! Errors that say where the trouble is and what to do about it.

use std::fmt;

use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::roles::ColumnRole;
use crate::text::terminal_text;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// What sort of trouble an [`Error`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or an option is missing or wrong.
    Input,
    /// A file can be read in more than one way; [`Error::flag`] settles it.
    Ambiguous,
    /// The input is past a stated limit.
    TooLarge,
    /// A result could not be written.
    Output,
}

/// Why a table could not be read or written. `Display` gives one whole message that is safe for a terminal.
#[derive(Debug, Clone, PartialEq)]
pub struct Error {
    kind: ErrorKind,
    details: Box<Details>,
}

#[derive(Debug, Clone, Default, PartialEq)]
struct Details {
    cause: String,
    file: Option<String>,
    sheet: Option<String>,
    row: Option<u64>,
    column: Option<String>,
    remedy: Option<String>,
    flag: Option<&'static str>,
    roles: Vec<ColumnRole>,
    settings: Vec<(&'static str, String)>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self { kind, details: Box::new(Details { cause: cause.into(), ..Details::default() }) }
    }

    pub(crate) fn input(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    pub(crate) fn ambiguous(cause: impl Into<String>, flag: &'static str) -> Self {
        Self::new(ErrorKind::Ambiguous, cause).settled_by(flag)
    }

    pub(crate) fn too_large(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::TooLarge, cause)
    }

    /// Names the file and sheet, unless a place closer to the cause already has.
    pub(crate) fn in_file(mut self, file: &str, sheet: Option<&str>) -> Self {
        if self.details.file.is_none() {
            self.details.file = Some(file.to_owned());
            self.details.sheet = sheet.map(str::to_owned);
        }
        self
    }

    pub(crate) fn at_row(mut self, row: u32) -> Self {
        self.details.row = Some(row.into());
        self
    }

    pub(crate) fn in_column(mut self, column: &str) -> Self {
        self.details.column = Some(column.to_owned()).filter(|header| !header.is_empty());
        self
    }

    pub(crate) fn advise(mut self, remedy: impl Into<String>) -> Self {
        self.details.remedy = Some(remedy.into());
        self
    }

    pub(crate) fn settled_by(mut self, flag: &'static str) -> Self {
        self.details.flag = Some(flag);
        self
    }

    pub(crate) fn suggesting(mut self, roles: Vec<ColumnRole>, settings: Vec<(&'static str, String)>) -> Self {
        (self.details.roles, self.details.settings) = (roles, settings);
        self
    }

    /// What each column seems to hold, where the table has channels that are still to be named.
    pub fn roles(&self) -> &[ColumnRole] {
        &self.details.roles
    }

    /// The flags that the remedy's command adds, each with its value. Empty if there is no command.
    pub fn settings(&self) -> &[(&'static str, String)] {
        &self.details.settings
    }

    /// What sort of trouble it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Whether the user's input is at fault, and not the machine.
    pub fn is_bad_input(&self) -> bool {
        self.kind != ErrorKind::Output
    }

    /// What is wrong, without the place and the remedy.
    pub fn cause(&self) -> &str {
        &self.details.cause
    }

    /// The name of the source.
    pub fn file(&self) -> Option<&str> {
        self.details.file.as_deref()
    }

    /// The sheet of a workbook.
    pub fn sheet(&self) -> Option<&str> {
        self.details.sheet.as_deref()
    }

    /// The row, from 1: the line of a text file, the row of a sheet, or the record of JSON or a data frame.
    pub fn row(&self) -> Option<u64> {
        self.details.row
    }

    /// The column's header.
    pub fn column(&self) -> Option<&str> {
        self.details.column.as_deref()
    }

    /// What to do about it.
    pub fn remedy(&self) -> Option<&str> {
        self.details.remedy.as_deref()
    }

    /// The name of the [`Flag`](crate::Flag) that settles it.
    pub fn flag(&self) -> Option<&str> {
        self.details.flag
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = [
            self.file().map(str::to_owned),
            self.sheet().map(|sheet| format!("sheet \"{sheet}\"")),
            self.row().map(|row| format!("row {row}")),
            self.column().map(|column| format!("column \"{column}\"")),
        ];
        let place = place.into_iter().flatten().collect::<Vec<_>>().join(", ");
        if !place.is_empty() {
            write!(f, "{}: ", terminal_text(&place))?;
        }
        f.write_str(&terminal_text(self.cause()))?;
        self.remedy().map_or(Ok(()), |remedy| write!(f, ". {}", terminal_text(remedy)))
    }
}

impl std::error::Error for Error {}

impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Error", 9)?;
        fields.serialize_field("kind", &self.kind())?;
        fields.serialize_field("file", &self.file())?;
        fields.serialize_field("sheet", &self.sheet())?;
        fields.serialize_field("row", &self.row())?;
        fields.serialize_field("column", &self.column())?;
        fields.serialize_field("cause", self.cause())?;
        fields.serialize_field("remedy", &self.remedy())?;
        fields.serialize_field("flag", &self.flag())?;
        fields.serialize_field("message", &self.to_string())?;
        fields.end()
    }
}
