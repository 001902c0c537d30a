//! An error, with what the page needs to show it beside its cause.

use axum::Json;
use axum::extract::multipart::MultipartError;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use super::{TYPED_TABLES, UPLOAD_LIMIT};
use crate::Error;

#[derive(Serialize)]
pub struct Failure {
    #[serde(skip)]
    status: StatusCode,
    message: String,
    /// The option at fault, or the one that would settle it.
    option: Option<String>,
    place: Option<Box<Place>>,
}

#[derive(Serialize)]
struct Place {
    file: String,
    row: Option<u64>,
    column: Option<String>,
}

impl Failure {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), option: None, place: None }
    }

    pub fn too_large() -> Self {
        let megabytes = UPLOAD_LIMIT / 1_000_000;
        let message = format!("The page takes up to {megabytes} MB at once. Use the command line for larger files.");
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    }

    pub fn internal() -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "allocade failed on this input, through a fault of its own.")
    }
}

impl From<&allocade_tables::Error> for Failure {
    fn from(error: &allocade_tables::Error) -> Self {
        // In a table on the page, the marked cell says where.
        let message = match error.file() {
            Some(file) if TYPED_TABLES.iter().any(|(_, name)| *name == file) => {
                format!("{}. {}", error.cause(), error.remedy().unwrap_or_default())
            }
            _ => error.to_string(),
        };
        let place =
            |file: &str| Place { file: file.to_owned(), row: error.row(), column: error.column().map(str::to_owned) };
        let (option, place) = (error.flag().map(str::to_owned), error.file().map(place).map(Box::new));
        Self { option, place, ..Self::new(StatusCode::UNPROCESSABLE_ENTITY, message) }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status =
            if error.is_bad_input() { StatusCode::UNPROCESSABLE_ENTITY } else { StatusCode::INTERNAL_SERVER_ERROR };
        match error {
            Error::Table(error) => Self { status, ..Self::from(&error) },
            Error::Option { option, problem, .. } => Self { option: Some(option), ..Self::new(status, problem) },
            other => Self::new(status, other.to_string()),
        }
    }
}

impl From<allocade_tables::Error> for Failure {
    fn from(error: allocade_tables::Error) -> Self {
        Error::from(error).into()
    }
}

impl From<MultipartError> for Failure {
    fn from(error: MultipartError) -> Self {
        match error.status() {
            StatusCode::PAYLOAD_TOO_LARGE => Self::too_large(),
            _ => Self::new(StatusCode::BAD_REQUEST, error.body_text()),
        }
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (self.status, Json(self)).into_response()
    }
}
