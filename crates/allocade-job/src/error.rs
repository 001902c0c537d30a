//! What can go wrong in a job, and whose fault it is.

/// Why a job or a command failed. Printing it gives the whole message.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is unknown, has a bad value, or does not go with the others.
    #[error("--{option}: {problem}")]
    #[non_exhaustive]
    Option {
        /// The option's name, without dashes.
        option: String,
        /// What is wrong, and the remedy.
        problem: String,
    },
    /// An input that the job needs is missing.
    #[error("{0}")]
    Missing(String),
    /// A file cannot be read or written.
    #[error(transparent)]
    Table(#[from] allocade_tables::Error),
    /// The engine refuses the request, as when limits conflict.
    #[error("{}{cause}", portfolio.as_ref().map(|name| format!("{name}: ")).unwrap_or_default())]
    #[non_exhaustive]
    Engine {
        /// The portfolio, when the history holds several.
        portfolio: Option<String>,
        /// The engine's reason.
        cause: allocade::Error,
    },
    /// The caller asked the job to stop.
    #[error("stopped before the end")]
    Stopped,
    /// The system failed, through no fault of the input.
    #[error("cannot {action}: {cause}")]
    #[non_exhaustive]
    System {
        /// What was being done.
        action: String,
        /// The system's reason.
        cause: std::io::Error,
    },
}

impl Error {
    /// Whether other input or options would mend it. The command exits with 2 if so, and with 1 if not.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Option { .. } | Self::Missing(_) | Self::Engine { .. } => true,
            Self::Table(error) => error.is_bad_input(),
            Self::Stopped | Self::System { .. } => false,
        }
    }

    /// An [`Error::Option`].
    pub fn option(option: &str, problem: impl Into<String>) -> Self {
        Self::Option { option: option.to_owned(), problem: problem.into() }
    }

    /// An [`Error::System`].
    pub fn system(action: impl Into<String>, cause: std::io::Error) -> Self {
        Self::System { action: action.into(), cause }
    }
}

impl From<allocade::Error> for Error {
    fn from(cause: allocade::Error) -> Self {
        Self::Engine { portfolio: None, cause }
    }
}
