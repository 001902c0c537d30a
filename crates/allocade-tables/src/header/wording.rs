//! What the single words of a header say, for headers that are not known as a whole.

use super::vocabulary::{Role, means, senses};
use super::{Header, LONGEST, tokens};
use crate::currency::Currency;

/// A compound such as `Werbebudget` is taken apart up to this length.
const LONGEST_COMPOUND: usize = 45;

/// The kinds of words that a header has.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Wording {
    /// `cost`, `spend`.
    pub cost: bool,
    /// `marketing`, which can stand for its cost.
    pub marketing: bool,
    /// `ad`, `promotion`, `spend`: words that tie a cost to marketing.
    pub paid: bool,
    pub budget: bool,
    /// `revenue`, `sale`.
    pub revenue: bool,
    /// `purchase`, `lead`.
    pub event: bool,
    /// `value`, `amount`.
    pub amount: bool,
    /// `number`, `units`.
    pub number: bool,
    /// `clicks`, `visits`.
    pub traffic: bool,
    /// `per`, `goal`, `CPC`: the figure is a ratio, a limit, a plan or another year's.
    pub derived: bool,
    pub unknown: bool,
}

impl Wording {
    pub fn of(header: &Header) -> Self {
        let mut wording = Self { unknown: header.text.len() > LONGEST, ..Self::default() };
        for word in if wording.unknown { Vec::new() } else { tokens(&header.text) } {
            let is_scale = header.power != 0 && super::power_of(&word).is_some();
            if is_scale || (word.len() == 3 && Currency::parse(&word).is_some()) || wording.add(&word) {
                continue;
            }
            match parts(&word) {
                Some(parts) => parts.into_iter().for_each(|part| _ = wording.add(part)),
                None => {
                    // A compound is what its last part is.
                    let mut ends = word.char_indices().map(|(at, _)| &word[at..]).filter(|end| end.len() > 5);
                    ends.any(|end| wording.add(end));
                    wording.unknown = true;
                }
            }
        }
        wording
    }

    /// Returns whether the word is known.
    fn add(&mut self, word: &str) -> bool {
        let plural = format!("{word}s");
        let is = |role: Role| means(word, role) || (word.len() > 3 && means(&plural, role));
        let marks = [
            (&mut self.cost, is(Role::Spend) && !is(Role::Effort)),
            (&mut self.marketing, is(Role::Marketing)),
            (&mut self.paid, is(Role::Paid)),
            (&mut self.budget, is(Role::Budget)),
            (&mut self.revenue, is(Role::Value) || is(Role::Earnings)),
            (&mut self.event, is(Role::Count) || is(Role::Quantity)),
            (&mut self.amount, is(Role::Amount)),
            (&mut self.number, is(Role::Number) || is(Role::Quantity)),
            (&mut self.traffic, is(Role::Traffic)),
            (&mut self.derived, (is(Role::Decoy) || is(Role::Derived)) && !is(Role::Budget)),
        ];
        let known = marks.into_iter().fold(false, |known, (mark, holds)| {
            *mark |= holds;
            known || holds
        });
        self.unknown |= is(Role::Earnings);
        known || is_harmless(word)
    }

    /// Whether it speaks of money that went out.
    pub fn is_outlay(self) -> bool {
        (self.cost || self.marketing || self.budget) && !(self.revenue || self.event || self.traffic || self.derived)
    }

    /// Whether it speaks of an outcome, and then whether that is a count and not a value.
    pub fn outcome(self) -> Option<bool> {
        let is_outcome = (self.revenue || self.event) && !(self.cost || self.budget || self.traffic || self.derived);
        is_outcome.then_some(self.number || !(self.revenue || self.amount))
    }
}

/// Whether the word leaves the meaning of a header as it is.
pub(super) fn is_harmless(word: &str) -> bool {
    [Role::Harmless, Role::Prefix, Role::Suffix, Role::Local].into_iter().any(|role| means(word, role))
}

/// The known words that make up a compound, if all of it is known.
fn parts(word: &str) -> Option<Vec<&str>> {
    if word.len() > LONGEST_COMPOUND {
        return None;
    }
    let is_part =
        |part: &str| (part.len() > 3 || part == "ad") && !senses(part).is_empty() && Wording::default().add(part);
    let cuts = word.char_indices().map(|(at, _)| at).rev().filter(|&at| is_part(&word[..at]));
    cuts.into_iter().find_map(|at| {
        // German joins some words with an s.
        let rests = [Some(&word[at..]), word[at..].strip_prefix('s')].into_iter().flatten();
        let rest = rests.into_iter().find_map(|rest| if is_part(rest) { Some(vec![rest]) } else { parts(rest) })?;
        Some([vec![&word[..at]], rest].concat())
    })
}
