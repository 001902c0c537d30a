//! Names that are probably meant to be the same.

use foldhash::HashMap;

use crate::text::{fold, squash};

/// Comparing every new name with every known one stops after this many pairs.
const MOST_COMPARISONS: usize = 2_000_000;

/// Pairs of names that differ only in case, accents or spacing.
pub(crate) fn look_alikes<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<(&'a str, &'a str)> {
    let mut first_of: HashMap<String, &str> = HashMap::default();
    let mut pairs = Vec::new();
    for name in names {
        let mut key = fold(name);
        key.retain(|c| !c.is_whitespace());
        let first = *first_of.entry(key).or_insert(name);
        if first != name {
            pairs.push((first, name));
        }
    }
    pairs
}

/// Finds the known name that another is probably a misspelling of.
pub(crate) struct NearNames<'a> {
    known: Vec<(String, &'a str)>,
    comparisons: usize,
}

impl<'a> NearNames<'a> {
    pub fn new(known: impl IntoIterator<Item = &'a str>) -> Self {
        let mut known: Vec<_> = known.into_iter().map(|name| (squash(name), name)).collect();
        known.sort_unstable();
        Self { known, comparisons: 0 }
    }

    pub fn nearest(&mut self, name: &str) -> Option<&'a str> {
        let key = squash(name);
        let at = self.known.partition_point(|(known, _)| *known < key);
        if let Some((_, same)) = self.known.get(at).filter(|(known, _)| *known == key && !key.is_empty()) {
            return Some(same);
        }
        // A spreadsheet drops the zeros in front of a number.
        let number = key.parse::<u64>().ok();
        self.comparisons += self.known.len();
        if self.comparisons > MOST_COMPARISONS || key.len() > 200 {
            return None;
        }
        let allowed = match key.chars().count() {
            0..=2 => 0,
            3..=7 => 1,
            _ => 2,
        };
        let digits = |text: &str| text.chars().filter(char::is_ascii_digit).collect::<String>();
        let distances = self.known.iter().filter_map(|(known, name)| {
            if number.is_some() && known.parse().ok() == number {
                return Some((0, *name));
            }
            // `Store 12` is not a misspelling of `Store 13`.
            let comparable = known.len().abs_diff(key.len()) <= 2 * allowed && digits(known) == digits(&key);
            comparable.then(|| (strsim::osa_distance(known, &key), *name)).filter(|&(distance, _)| distance <= allowed)
        });
        distances.min().map(|(_, name)| name).filter(|_| !key.is_empty())
    }
}
