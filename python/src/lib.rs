//! The native part of the Python package. It converts values and calls `allocade_job`, and decides nothing itself.

mod errors;
mod job;
mod results;
mod study;
mod tables;
mod waiting;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::job::{Run, options_of};
    #[pymodule_export]
    use crate::results::{Answer, check_text_format, format_of_file, write_file};
    #[pymodule_export]
    use crate::study::{Study, run_study};
    #[pymodule_export]
    use crate::tables::Source;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| allocade_cli::run(arguments))
    }
}
