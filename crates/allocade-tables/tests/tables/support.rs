//! Short ways to read a table and say what must come of it.

use allocade_tables::{Error, Format, Histories, ReadOptions, Source, read_history, write_history};

pub const HEADER: &str = "period,unit,spend,sales\n";

/// Options from `name=value` pairs, divided by semicolons.
pub fn options(flags: &str) -> ReadOptions {
    let mut options = ReadOptions::new();
    for (name, value) in flags.split(';').filter_map(|flag| flag.split_once('=')) {
        options.set(name.trim(), value).unwrap();
    }
    options
}

pub fn source(bytes: impl AsRef<[u8]>) -> Source {
    Source::bytes("in.csv", bytes.as_ref())
}

/// A file under `tests`.
pub fn fixture(name: &str) -> Source {
    Source::path(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(name))
}

#[derive(Debug)]
pub struct Outcome(pub Result<Histories, Error>);

pub fn read(bytes: impl AsRef<[u8]>) -> Outcome {
    read_with(bytes, "")
}

pub fn read_with(bytes: impl AsRef<[u8]>, flags: &str) -> Outcome {
    Outcome(read_history(&[source(bytes)], &options(flags)))
}

/// Rows under the clean header.
pub fn read_rows(rows: &str, flags: &str) -> Outcome {
    read_with(format!("{HEADER}{rows}"), flags)
}

pub fn read_files(files: &[(&str, &str)], flags: &str) -> Outcome {
    let sources: Vec<Source> = files.iter().map(|(name, text)| Source::bytes(*name, *text)).collect();
    Outcome(read_history(&sources, &options(flags)))
}

impl Outcome {
    #[track_caller]
    pub fn histories(&self) -> &Histories {
        match &self.0 {
            Ok(histories) => histories,
            Err(error) => panic!("refused: {error}"),
        }
    }

    /// The rows of the clean file, without its header.
    #[track_caller]
    pub fn rows(&self) -> Vec<String> {
        let csv = String::from_utf8(write_history(self.histories(), Format::Csv).unwrap()).unwrap();
        csv.lines().skip(1).map(str::to_owned).collect()
    }

    #[track_caller]
    pub fn gives(&self, rows: &str) -> &Self {
        assert_eq!(self.rows(), rows.lines().collect::<Vec<_>>(), "{:?}", self.histories().notes);
        self
    }

    /// The clean file, with its header.
    #[track_caller]
    pub fn writes(&self, file: &str) -> &Self {
        let csv = String::from_utf8(write_history(self.histories(), Format::Csv).unwrap()).unwrap();
        assert_eq!(csv.trim_end(), file, "{:?}", self.histories().notes);
        self
    }

    /// The history of the first portfolio.
    #[track_caller]
    pub fn history(&self) -> &allocade::History {
        &self.histories().portfolios[0].history
    }

    #[track_caller]
    pub fn notes(&self, text: &str) -> &Self {
        let notes = &self.histories().notes;
        assert!(notes.iter().any(|note| note.contains(text)), "no note has {text:?}: {notes:?}");
        self
    }

    #[track_caller]
    pub fn warns(&self, text: &str) -> &Self {
        let warnings = &self.histories().warnings;
        assert!(warnings.iter().any(|warning| warning.contains(text)), "no warning has {text:?}: {warnings:?}");
        self
    }

    #[track_caller]
    pub fn without_warning(&self) -> &Self {
        assert_eq!(self.histories().warnings, [""; 0]);
        self
    }

    #[track_caller]
    pub fn refused(&self, text: &str) -> &Error {
        let Err(error) = &self.0 else { panic!("read as {:?} with {:?}", self.rows(), self.histories().warnings) };
        assert!(error.to_string().contains(text), "{text:?} is not in: {error}");
        assert!(error.is_bad_input());
        error
    }

    /// Refused with a message that names this flag.
    #[track_caller]
    pub fn asks_for(&self, flag: &str) -> &Error {
        let error = self.refused(&format!("--{flag}"));
        assert_eq!(error.flag(), Some(flag), "{error}");
        error
    }
}
