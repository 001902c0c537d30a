//! The command line's errors as Python exceptions, with the same messages.

use allocade_job::Error;
use allocade_tables::{ErrorKind, terminal_text};
use pyo3::prelude::*;

fn class_of(error: &Error) -> &'static str {
    match error {
        Error::Table(table) => match table.kind() {
            ErrorKind::Ambiguous => "AmbiguousTableError",
            ErrorKind::Output => "OutputError",
            _ => "TableError",
        },
        Error::Option { .. } | Error::Engine { cause: allocade::Error::Setting(_), .. } => "OptionError",
        Error::Engine { cause: allocade::Error::Infeasible(_), .. } => "LimitsError",
        Error::Engine { cause: allocade::Error::Policy(_), .. } => "PolicyError",
        _ if error.is_bad_input() => "InputError",
        _ => "AllocadeError",
    }
}

pub fn exception(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    let build = |py: Python<'_>| {
        let message = terminal_text(&error.to_string()).into_owned();
        let raised = py.import("allocade._errors")?.call_method1(class_of(&error), (message,))?;
        if let Error::Table(table) = &error {
            raised.setattr("file", table.file())?;
            raised.setattr("row", table.row())?;
            raised.setattr("column", table.column())?;
            raised.setattr("option", table.flag().map(|flag| flag.replace('-', "_")))?;
        }
        Ok(PyErr::from_value(raised))
    };
    Python::attach(build).unwrap_or_else(|failure| failure)
}
