//! Notes and warnings that go with a result.

use std::collections::HashMap;

/// How many portfolios a shared message names.
const MOST_NAMED: usize = 3;

/// What the user should be told beside a result. The text may hold any character of a unit's or a file's name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Messages {
    /// How the input was understood, and what was assumed.
    pub notes: Vec<String>,
    /// What may make the result wrong.
    pub warnings: Vec<String>,
}

impl Messages {
    pub(crate) fn add(&mut self, notes: &[String], warnings: &[String]) {
        self.notes.extend_from_slice(notes);
        self.warnings.extend_from_slice(warnings);
    }

    /// Adds each portfolio's `(name, notes, warnings)`. A message that several share is said once.
    pub(crate) fn with_portfolios<'a>(
        mut self,
        portfolios: impl Iterator<Item = (Option<&'a str>, &'a [String], &'a [String])> + Clone,
    ) -> Self {
        self.notes.extend(merged(portfolios.clone().map(|(name, notes, _)| (name, notes))));
        self.warnings.extend(merged(portfolios.map(|(name, _, warnings)| (name, warnings))));
        self
    }
}

fn merged<'a>(portfolios: impl Iterator<Item = (Option<&'a str>, &'a [String])>) -> Vec<String> {
    let mut order = Vec::new();
    let mut names: HashMap<&str, Vec<&str>> = HashMap::new();
    for (name, messages) in portfolios {
        for message in messages {
            let sharers = names.entry(message).or_insert_with(|| {
                order.push(message);
                Vec::new()
            });
            sharers.extend(name);
        }
    }
    let labelled = |message: &String| match names[message.as_str()].as_slice() {
        [] => message.clone(),
        few if few.len() <= MOST_NAMED => format!("{}: {message}", few.join(", ")),
        many => format!("{} and {} more: {message}", many[..MOST_NAMED].join(", "), many.len() - MOST_NAMED),
    };
    order.into_iter().map(labelled).collect()
}
