//! What the page sends: its files, and everything that was typed.

use allocade_tables::{Column, ReadOptions, Source};
use axum::extract::Multipart;
use axum::http::StatusCode;
use serde::Deserialize;

use super::failure::Failure;
use crate::job::settings::apply;
use crate::{Error, Job};

/// What messages call the tables that are typed on the page.
pub const TYPED_TABLES: [&str; 2] = ["the table of units", "the table of groups"];

/// Options and their values, as on the command line.
type Options = Vec<(String, String)>;

/// The part `settings` of a request. Each of its `files` has a part `file`, in the same order.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Typed {
    files: Vec<TypedFile>,
    options: Options,
    units: Option<TypedTable>,
    groups: Option<TypedTable>,
}

#[derive(Deserialize)]
struct TypedFile {
    name: String,
    #[serde(default)]
    options: Options,
}

/// Each column's header and cells.
type TypedTable = Vec<(String, Vec<String>)>;

pub struct Form {
    pub files: Vec<Source>,
    /// A file of limits, to be loaded into the table of units.
    pub limits_file: Option<Source>,
    pub units: Option<Source>,
    groups: Option<Source>,
    options: Options,
}

impl Form {
    pub async fn read(mut parts: Multipart) -> Result<Self, Failure> {
        let malformed =
            |why: String| Failure::new(StatusCode::BAD_REQUEST, format!("The request is malformed: {why}."));
        let (mut typed, mut contents, mut limits_file) = (Typed::default(), Vec::new(), None);
        while let Some(part) = parts.next_field().await? {
            let (name, file_name) = (part.name().unwrap_or_default().to_owned(), part.file_name().map(str::to_owned));
            let bytes = part.bytes().await?;
            match name.as_str() {
                "settings" => typed = serde_json::from_slice(&bytes).map_err(|error| malformed(error.to_string()))?,
                "file" => contents.push(bytes),
                "limits" => limits_file = Some(Source::bytes(file_name.unwrap_or(name), bytes)),
                _ => return Err(malformed("it has a part of an unknown name".into())),
            }
        }
        if contents.len() != typed.files.len() {
            return Err(malformed("its files are not those that its settings list".into()));
        }
        let file = |(file, bytes): (TypedFile, _)| {
            Ok(Source::bytes(file.name, bytes).with_options(own_options(&file.options)?))
        };
        Ok(Self {
            files: typed.files.into_iter().zip(contents).map(file).collect::<Result<_, Error>>()?,
            limits_file,
            units: typed.units.map(|table| source(TYPED_TABLES[0], table)).transpose()?,
            groups: typed.groups.map(|table| source(TYPED_TABLES[1], table)).transpose()?,
            options: typed.options,
        })
    }

    pub fn job(&self) -> Result<Job, Error> {
        let job = self.files.iter().cloned().fold(Job::new(), Job::history);
        let mut job = apply(apply(job, self.units.clone(), Job::units), self.groups.clone(), Job::groups);
        self.options.iter().try_for_each(|(option, value)| job.set(option, value))?;
        Ok(job)
    }
}

fn own_options(options: &[(String, String)]) -> Result<ReadOptions, Error> {
    let mut own = ReadOptions::new();
    for (option, value) in options {
        own.set(option, value)?;
    }
    Ok(own)
}

/// Numbers are typed as the page shows them, with a decimal point, whatever the history's files have.
fn source(name: &str, table: TypedTable) -> Result<Source, Error> {
    let column = |(header, cells): (String, Vec<String>)| Column::text(header, cells.into_iter().map(Some).collect());
    let options = own_options(&[("decimal".into(), "point".into())])?;
    Ok(Source::columns(name, table.into_iter().map(column).collect()).with_options(options))
}
