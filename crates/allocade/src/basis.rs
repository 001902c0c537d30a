//! What a unit's amount rests on.

/// The kind of a unit's reason.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Basis {
    /// The data back the move, with nine chances in ten or better.
    Evidence,
    /// The move is expected to gain, but may not.
    BestGuess,
    /// The amount is chosen to learn from.
    Test,
    /// The unit keeps about its share.
    Keep,
    /// There is nothing to go by yet.
    Start,
    /// The amount follows from a policy's formula, which states no certainty.
    #[default]
    Rule,
    /// It is the best amount on curves that were given.
    Optimum,
    /// The user's limits leave no choice.
    Pinned,
    /// The unit has been removed or has ended, and gets nothing.
    Ended,
}

impl Basis {
    /// Its name in JSON, such as `best_guess`.
    pub fn code(self) -> &'static str {
        match self {
            Self::Evidence => "evidence",
            Self::BestGuess => "best_guess",
            Self::Test => "test",
            Self::Keep => "keep",
            Self::Start => "start",
            Self::Rule => "rule",
            Self::Optimum => "optimum",
            Self::Pinned => "pinned",
            Self::Ended => "ended",
        }
    }

    /// The words that a reason of this kind starts with, if it has any.
    pub fn heading(self) -> Option<&'static str> {
        match self {
            Self::Evidence => Some("evidence"),
            Self::BestGuess => Some("best guess"),
            Self::Test => Some("test"),
            Self::Keep => Some("keep"),
            _ => None,
        }
    }
}
