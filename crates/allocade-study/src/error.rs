//! Everything that can stop a study.

/// Why a study has no outcome.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The design file is not TOML. The message quotes the line.
    #[error("{0}")]
    Syntax(String),
    /// A key of the design is unknown, or its value cannot be used.
    #[error("`{key}` {problem}")]
    Design {
        /// The key with its section, such as `levels.r2`.
        key: String,
        /// What is wrong with it, and what would be right.
        problem: String,
    },
    /// The engine or a custom policy failed.
    #[error("{place}: {cause}")]
    Engine {
        /// The market, and the run and period if there is one.
        place: String,
        /// The engine's error.
        cause: allocade::Error,
    },
    /// The threads that were asked for could not be started.
    #[error("the study's threads could not be started: {0}")]
    Threads(String),
    /// The observer asked to stop.
    #[error("the study was cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn design(key: impl Into<String>, problem: impl Into<String>) -> Self {
        Self::Design { key: key.into(), problem: problem.into() }
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
