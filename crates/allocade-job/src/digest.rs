//! Which notes and warnings a person is told, and in which order.

use std::collections::{HashMap, HashSet};

use allocade::{Level, Remark};

use crate::messages::Messages;

/// People stop reading after about this many.
const MOST_TOLD: usize = 6;

/// Weightiest first. The first three doubt the whole result; the notes bear on the money or on what was read.
const WEIGHTY: &[&str] = &[
    "mostly_assumed",
    "does_not_fit",
    "negative_sales",
    "experiment",
    "experiment_unfinished",
    "controls_moved",
    "pace",
    "upload_holds_until",
    "default_budget",
    "limits_cost_sales",
    "tests_cost_sales",
    "partial_period_left_out",
    "partial_period",
    "units_paused",
    "plan_by_week",
    "columns_used",
    "under_budget",
    "not_in_latest_period",
    "flights",
    "sales_come_anyway",
    "cannot_tell",
];

/// Notes on what went as anyone would expect, or on what the result itself shows. They come last.
const ROUTINE: &[&str] = &[
    "gain_uncertain",
    "began_in_period",
    "carry_over",
    "drift",
    "periods_added_up",
    "rows_skipped",
    "total_units_skipped",
    "encoding_assumed",
];

/// The first of each pair says what the second does.
const COVERS: &[(&str, &str)] =
    &[("mostly_assumed", "cannot_tell"), ("mostly_assumed", "gain_uncertain"), ("margin_missing", "missing_margins")];

/// The messages to print, weightiest first.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Digest {
    /// Each one's level and text.
    pub told: Vec<(Level, String)>,
    /// How many notes were held back.
    pub more_notes: usize,
    /// How many warnings were. One of the same kind as each is told.
    pub more_warnings: usize,
}

fn weight(level: Level, code: &str) -> (bool, usize) {
    let place = |codes: &[&str]| codes.iter().position(|own| *own == code);
    let unlisted = WEIGHTY.len();
    (level == Level::Note, place(WEIGHTY).or(place(ROUTINE).map(|place| unlisted + 1 + place)).unwrap_or(unlisted))
}

impl Messages {
    /// The six weightiest of these and of `further` ones, or else all.
    ///
    /// No kind of warning is held back to keep to six, and no portfolio that failed: money may be lost by either.
    pub fn digest(&self, further: &[Remark], is_verbose: bool) -> Digest {
        let remarks = self.remarks.iter().map(|(_, remark)| remark).chain(further);
        let codes: HashMap<&str, &str> = remarks.map(|remark| (remark.text.as_str(), remark.code)).collect();
        // A text may be led by the names of its portfolios. One that has no code is a kind of its own.
        let code_of = |text| {
            let tails = str::match_indices(text, ": ").map(|(place, mark)| &text[place + mark.len()..]);
            std::iter::once(text).chain(tails).find_map(|tail: &str| codes.get(tail).copied()).unwrap_or(text)
        };
        let texts = (self.warnings.iter().map(|text| (Level::Warning, text)))
            .chain(self.notes.iter().map(|text| (Level::Note, text)))
            .chain(further.iter().map(|remark| (remark.level, &remark.text)));
        let mut seen = HashSet::new();
        let mut all = Vec::from_iter(
            texts.filter(|(_, text)| seen.insert(*text)).map(|(level, text)| (level, code_of(text.as_str()), text)),
        );
        all.sort_by_key(|&(level, code, _)| weight(level, code));

        // Each kind has its turn before any kind is told again.
        let mut turns: HashMap<&str, usize> = HashMap::new();
        let mut queue = Vec::new();
        for (place, &(level, code, _)) in all.iter().enumerate() {
            let is_covered = COVERS.iter().any(|(cover, covered)| *covered == code && turns.contains_key(cover));
            let turn = *turns.entry(code).and_modify(|turn| *turn += 1).or_insert(0);
            let is_due =
                is_verbose || level == Level::Warning && !is_covered && turn == 0 || code == "portfolio_failed";
            queue.extend((is_due || !is_covered).then_some((!is_due, level == Level::Note, turn, place)));
        }
        queue.sort_unstable();
        queue.truncate(MOST_TOLD.max(queue.iter().filter(|(may_wait, ..)| !may_wait).count()));
        let told: HashSet<usize> = queue.into_iter().map(|(.., place)| place).collect();

        let mut digest = Digest::default();
        for (place, (level, _, text)) in all.into_iter().enumerate() {
            match level {
                _ if told.contains(&place) => digest.told.push((level, text.clone())),
                Level::Note => digest.more_notes += 1,
                _ => digest.more_warnings += 1,
            }
        }
        digest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn told(remarks: &[Remark], is_verbose: bool) -> (String, [usize; 2]) {
        let messages = Messages::default().with_portfolios([(Some("shop"), remarks)].into_iter());
        let Digest { told, more_notes, more_warnings } = messages.digest(&[], is_verbose);
        (told.into_iter().map(|(_, text)| text.replace("shop: ", "")).collect(), [more_warnings, more_notes])
    }

    #[test]
    fn six_are_told_with_what_is_assumed_first_and_nothing_twice() {
        let notes =
            [("rows_skipped", "r"), ("cannot_tell", "c"), ("one_unit", "o"), ("columns_used", "u"), ("pace", "p")];
        let mut remarks = Vec::from(notes.map(|(code, text)| Remark::note(code, text)));
        remarks.extend(
            [("not_listed", "N"), ("restarted", "R"), ("mostly_assumed", "A")]
                .map(|(code, text)| Remark::warning(code, text)),
        );
        assert_eq!(told(&remarks, false), ("ANRpuo".into(), [0, 2]));
        assert_eq!(told(&remarks, true), ("ANRpucor".into(), [0, 0]));
    }

    #[test]
    fn every_kind_of_warning_is_told_however_many_there_are() {
        let repeated = ["1", "2", "3"].map(|text| Remark::warning("sudden_change", text));
        let others = ["a", "b", "c", "d", "e", "f"].map(|code| Remark::warning(code, code));
        assert_eq!(told(&[&repeated[..], &others].concat(), false), ("1abcdef".into(), [2, 0]));
    }
}
