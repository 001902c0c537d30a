//! Notes and warnings that go with a result.

use std::collections::HashMap;

use allocade::{Level, Remark};

use crate::error::Error;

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
    /// The notes and warnings as data, each with the name of its portfolio if it is about one.
    pub remarks: Vec<(Option<String>, Remark)>,
    /// The portfolios that `keep-going` left out. A warning gives each one's reason.
    pub failed: Vec<String>,
}

impl Messages {
    pub(crate) fn add(&mut self, remarks: &[Remark]) {
        for remark in remarks {
            self.texts(remark.level).push(remark.text.clone());
            self.remarks.push((None, remark.clone()));
        }
    }

    pub(crate) fn add_failure(&mut self, portfolio: String, error: &Error) {
        let cause = if let Error::Engine { cause, .. } = error { cause.to_string() } else { error.to_string() };
        let remark = Remark::warning("portfolio_failed", format!("{portfolio} is left out: {cause}"));
        self.warnings.push(remark.text.clone());
        self.remarks.push((Some(portfolio.clone()), remark));
        self.failed.push(portfolio);
    }

    /// Adds each portfolio's remarks. One that several share is said once.
    pub(crate) fn with_portfolios<'a>(mut self, all: impl Iterator<Item = (Option<&'a str>, &'a [Remark])>) -> Self {
        let mut order = Vec::new();
        let mut names: HashMap<(Level, &str), Vec<&str>> = HashMap::new();
        for (name, remark) in all.flat_map(|(name, remarks)| remarks.iter().map(move |remark| (name, remark))) {
            let key = (remark.level, remark.text.as_str());
            let sharers = names.entry(key).or_insert_with(|| {
                order.push(key);
                Vec::new()
            });
            sharers.extend(name);
            self.remarks.push((name.map(str::to_owned), remark.clone()));
        }
        for key @ (level, text) in order {
            self.texts(level).push(match names[&key].as_slice() {
                [] => text.to_owned(),
                few if few.len() <= MOST_NAMED => format!("{}: {text}", few.join(", ")),
                many => format!("{} and {} more: {text}", many[..MOST_NAMED].join(", "), many.len() - MOST_NAMED),
            });
        }
        self
    }

    /// The warnings as data, any that a caller has added as text included.
    pub(crate) fn warnings_as_data(&self) -> Vec<Remark> {
        let known: HashMap<&str, &Remark> = self.remarks.iter().map(|(_, one)| (one.text.as_str(), one)).collect();
        let of =
            |text: &String| known.get(text.as_str()).map_or_else(|| Remark::warning("other", text), |&one| one.clone());
        self.warnings.iter().map(of).collect()
    }

    /// Copies of results, each with these warnings before its own remarks.
    pub(crate) fn lead_each<'a, T: Clone>(
        &self,
        results: &[(Option<&'a str>, &T)],
        remarks: fn(&mut T) -> &mut Vec<Remark>,
    ) -> Vec<(Option<&'a str>, T)> {
        let mut results = Vec::from_iter(results.iter().map(|&(name, own)| (name, own.clone())));
        let warnings = self.warnings_as_data();
        results.iter_mut().for_each(|(_, own)| drop(remarks(own).splice(0..0, warnings.iter().cloned())));
        results
    }

    fn texts(&mut self, level: Level) -> &mut Vec<String> {
        if level == Level::Note { &mut self.notes } else { &mut self.warnings }
    }
}
