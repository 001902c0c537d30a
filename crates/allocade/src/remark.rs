//! A note or a warning, as data.

/// How much a remark matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Worth knowing.
    Note,
    /// To be checked before acting on the result.
    Warning,
}

impl Level {
    /// `note` or `warning`.
    pub fn code(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
        }
    }
}

/// Something that the user should know about a result.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Remark {
    /// A note or a warning.
    pub level: Level,
    /// What kind of remark it is, such as `sudden_change`. Codes stay the same from release to release; the text may not.
    pub code: &'static str,
    /// All the units that it is about, where the text names a few at most.
    pub units: Vec<String>,
    /// The remark in words.
    pub text: String,
}

impl Remark {
    /// A note about no unit in particular.
    pub fn note(code: &'static str, text: impl Into<String>) -> Self {
        Self { level: Level::Note, code, units: Vec::new(), text: text.into() }
    }

    /// A warning about no unit in particular.
    pub fn warning(code: &'static str, text: impl Into<String>) -> Self {
        Self { level: Level::Warning, ..Self::note(code, text) }
    }

    /// Sets the units that it is about.
    #[must_use]
    pub fn about(self, units: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { units: units.into_iter().map(Into::into).collect(), ..self }
    }
}

/// The texts of the remarks of one level.
pub(crate) fn texts(remarks: &[Remark], level: Level) -> Vec<String> {
    remarks.iter().filter(|remark| remark.level == level).map(|remark| remark.text.clone()).collect()
}
