//! Where a table comes from.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use jiff::civil::Date;

use crate::error::{Error, Result};
use crate::options::ReadOptions;
use crate::{memory, size};

/// A file, standard input, uploaded bytes or a data frame. Its format is found from its content, not its name.
#[derive(Debug, Clone)]
pub struct Source {
    name: String,
    origin: Arc<Origin>,
    pub(crate) options: ReadOptions,
}

#[derive(Debug)]
enum Origin {
    File(PathBuf),
    Stdin(OnceLock<Result<Vec<u8>>>),
    Bytes(Vec<u8>),
    Columns(Vec<Column>),
}

pub(crate) enum Content<'a> {
    Bytes(Cow<'a, [u8]>),
    Columns(&'a [Column]),
}

impl Source {
    fn new(name: impl Into<String>, origin: Origin) -> Self {
        Self { name: name.into(), origin: Arc::new(origin), options: ReadOptions::new() }
    }

    /// A file. It is opened when it is read.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self::new(path.as_ref().to_string_lossy(), Origin::File(path.as_ref().to_owned()))
    }

    /// Standard input. It is read once, on first use, and kept.
    pub fn stdin() -> Self {
        Self::new("standard input", Origin::Stdin(OnceLock::new()))
    }

    /// A command-line argument: `-` is standard input, and anything else a path.
    pub fn argument(argument: impl AsRef<Path>) -> Self {
        if argument.as_ref() == Path::new("-") { Self::stdin() } else { Self::path(argument) }
    }

    /// The bytes of a file, with a name for messages.
    pub fn bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self::new(name, Origin::Bytes(bytes.into()))
    }

    /// A data frame, with a name for messages. A short column counts as blank past its end.
    pub fn columns(name: impl Into<String>, columns: Vec<Column>) -> Self {
        Self::new(name, Origin::Columns(columns))
    }

    /// Gives this source options of its own, which win over those of the call.
    ///
    /// `every`, `week-start`, `partial`, `overlap` and `currencies` concern all sources, and come from the call.
    #[must_use]
    pub fn with_options(self, options: ReadOptions) -> Self {
        Self { options, ..self }
    }

    /// The name used in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The path, if it is a file.
    pub fn file(&self) -> Option<&Path> {
        if let Origin::File(path) = &*self.origin { Some(path) } else { None }
    }

    /// What names it on a command line.
    pub(crate) fn as_argument(&self) -> &str {
        if self.is_stdin() { "-" } else { &self.name }
    }

    pub(crate) fn is_stdin(&self) -> bool {
        matches!(*self.origin, Origin::Stdin(_))
    }

    pub(crate) fn content(&self) -> Result<Content<'_>> {
        let bytes = match &*self.origin {
            Origin::File(path) => Cow::Owned(read_file(path)?),
            Origin::Stdin(kept) => {
                Cow::Borrowed(kept.get_or_init(|| read_all(io::stdin().lock(), 0)).as_deref().map_err(Error::clone)?)
            }
            Origin::Bytes(bytes) => Cow::Borrowed(bytes.as_slice()),
            Origin::Columns(columns) => return Ok(Content::Columns(columns)),
        };
        size::FILE_BYTES.check(bytes.len())?;
        Ok(Content::Bytes(bytes))
    }
}

fn read_file(path: &Path) -> Result<Vec<u8>> {
    if path.is_dir() {
        return Err(Error::input("this is a folder").advise("Name the files in it."));
    }
    let file = File::open(path).map_err(unreadable)?;
    let length = file.metadata().map_err(unreadable)?.len();
    size::FILE_BYTES.check(length)?;
    // Text in another encoding is held twice.
    memory::require(length as usize, 2)?;
    read_all(file, length as usize)
}

fn read_all(reader: impl Read, expected: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected);
    reader.take(size::FILE_BYTES.most + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

fn unreadable(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotFound => Error::input("there is no such file").advise("Check its name and folder."),
        _ => Error::input(format!("it cannot be read: {error}")),
    }
}

/// One column of a data frame.
#[derive(Debug, Clone)]
pub struct Column {
    pub(crate) header: String,
    pub(crate) values: Values,
}

#[derive(Debug, Clone)]
pub(crate) enum Values {
    Text(Vec<Option<String>>),
    Numbers(Vec<f64>),
    Dates(Vec<Option<Date>>),
}

impl Column {
    /// Text, which is read like the cells of a CSV file.
    pub fn text(header: impl Into<String>, values: Vec<Option<String>>) -> Self {
        Self { header: header.into(), values: Values::Text(values) }
    }

    /// Numbers. NaN is a blank cell.
    pub fn numbers(header: impl Into<String>, values: Vec<f64>) -> Self {
        Self { header: header.into(), values: Values::Numbers(values) }
    }

    /// Dates.
    pub fn dates(header: impl Into<String>, values: Vec<Option<Date>>) -> Self {
        Self { header: header.into(), values: Values::Dates(values) }
    }
}
