//! The rules for the files that results are written to.

use std::path::{Path, PathBuf};

use allocade_tables::{Format, Source, check_output};

use crate::error::Error;

/// An option such as `output`, `report` or `fill-in`, and the file that it names if it was given.
pub type NamedFile<'a> = (&'a str, Option<&'a Path>);

/// Refuses files that cannot be written, are inputs, are named twice or do not suit their option.
pub fn check_all(files: &[NamedFile], inputs: &[Source]) -> Result<(), Error> {
    let mut taken: Vec<(&str, PathBuf)> = Vec::new();
    for &(option, file) in files {
        let Some(file) = file else { continue };
        check_output(file, inputs)?;
        let place = resolved(file);
        if let Some((other, _)) = taken.iter().find(|(_, taken)| *taken == place) {
            return Err(Error::option(option, format!("--{other} names the same file; give each its own")));
        }
        check_name(option, file)?;
        taken.push((option, place));
    }
    Ok(())
}

fn check_name(option: &str, file: &Path) -> Result<(), Error> {
    match option {
        "output" => Ok(()),
        "report" if file.extension().is_none() || ends_in(file, "html") || ends_in(file, "htm") => Ok(()),
        // In `--report *.csv`, the first history would be taken for the report and be written over.
        "report" => Err(Error::option(option, "end the name in .html")),
        "record" | "google-ads" | "microsoft-ads" if !ends_in(file, "csv") => {
            Err(Error::option(option, "end the name in .csv"))
        }
        "fill-in" if file.is_file() => Err(Error::option(
            option,
            format!("{} exists, and may hold sales that were typed in; choose a new name", file.display()),
        )),
        _ => table_format(option, file).map(drop),
    }
}

/// The format that `--format` names, `None` being aligned text.
pub fn format_named(name: &str) -> Result<Option<Format>, Error> {
    match name {
        "table" => Ok(None),
        "csv" => Ok(Some(Format::Csv)),
        "json" => Ok(Some(Format::Json)),
        _ => Err(Error::option("format", format!("cannot use \"{name}\": choose one of table, csv, json"))),
    }
}

/// The format that the ending of a table's file stands for.
pub fn table_format(option: &str, file: &Path) -> Result<Format, Error> {
    Format::from_path(file).ok_or_else(|| Error::option(option, "end the name in .csv, .json or .xlsx"))
}

/// The format of a result's file, `None` being aligned text. A known ending wins over the format that was `asked` for.
pub fn result_format(file: &Path, asked: Option<Option<Format>>) -> Result<Option<Format>, Error> {
    let remedy = "end the name in .csv, .json, .xlsx or .txt, or add --format";
    let format = Format::from_path(file).map(Some).or(asked).or(ends_in(file, "txt").then_some(None));
    format.ok_or_else(|| Error::option("output", remedy))
}

pub(crate) fn has_content(file: &Path) -> bool {
    file.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0)
}

fn ends_in(file: &Path, ending: &str) -> bool {
    file.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

/// One name for a file that may not exist yet, however its folder was spelt.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(Path::new(".").join(path).parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}
