//! The commands that read tables.

/// A command that reads tables. A [`Run`](crate::Run) carries it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Command {
    /// The next period's plan.
    Next,
    /// Recorded plans beside what came of them.
    Review,
    /// One total over several coming periods.
    Schedule,
    /// What other budgets would bring.
    WhatIf,
    /// Each period forecast from the earlier ones.
    Backtest,
    /// What spend caused over the history.
    Effects,
    /// The best split for known curves.
    Optimize,
    /// A history as it was understood.
    Read,
    /// The units to test in an experiment.
    Design,
    /// What an experiment did.
    Lift,
}

impl Command {
    /// All of them, the most used first.
    pub const ALL: &[Self] = &[
        Self::Next,
        Self::Review,
        Self::Schedule,
        Self::WhatIf,
        Self::Effects,
        Self::Design,
        Self::Lift,
        Self::Backtest,
        Self::Optimize,
        Self::Read,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Next => "next",
            Self::Review => "review",
            Self::Schedule => "schedule",
            Self::WhatIf => "what-if",
            Self::Backtest => "backtest",
            Self::Effects => "effects",
            Self::Optimize => "optimize",
            Self::Read => "read",
            Self::Design => "design",
            Self::Lift => "lift",
        }
    }

    /// The command of this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|command| command.name() == name)
    }
}
