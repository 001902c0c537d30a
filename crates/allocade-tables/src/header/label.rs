//! Whether a cell labels a row of totals.

use super::vocabulary::{Role, means};
use crate::text::{fold, words};

/// How strongly a label speaks of a total, weakest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Label {
    Plain,
    /// `Total Wine`, `North Total`, `All campaigns`: only the figures can tell.
    Maybe,
    /// `All`.
    All,
    /// `Total`, which is also the name of a company.
    Total,
    /// `Total: Account`, `Grand Total`, `Total of 42 results`.
    Certain,
}

impl Label {
    pub fn of(text: &str) -> Self {
        if text.len() > 300 {
            return Self::Plain;
        }
        let text = fold(text);
        let words: Vec<&str> = words(&text).collect();
        let (Some(first), Some(last)) = (words.first(), words.last()) else { return Self::Plain };
        let starts_as_total = means(first, Role::Total);
        let announces = text.split_once(':').is_some_and(|(label, _)| label.trim() == *first);
        let counts = matches!(words[..], [_, "of" | "de" | "von", count, _] if count.parse::<u64>().is_ok());
        match words.len() {
            1 if first.starts_with("subtotal") || matches!(*first, "gesamtergebnis" | "zwischensumme") => Self::Certain,
            1 if starts_as_total => Self::Total,
            1 if means(first, Role::All) => Self::All,
            1 if means(first, Role::Average) => Self::Maybe,
            _ if means(&words.concat(), Role::TotalPhrase) || (starts_as_total && (announces || counts)) => {
                Self::Certain
            }
            _ if starts_as_total || means(last, Role::Total) || means(first, Role::All) => Self::Maybe,
            _ => Self::Plain,
        }
    }

    /// Whether the text starts as a comment, a code fence or a footnote does.
    pub fn is_remark(text: &str) -> bool {
        let announced = text.split_once(':').is_some_and(|(label, _)| means(&crate::text::squash(label), Role::Remark));
        announced || text.starts_with(['#', '*', '©']) || text.starts_with("```") || text.starts_with("//")
    }
}
