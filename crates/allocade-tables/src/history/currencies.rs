//! Keeps each portfolio to one currency.

use std::collections::BTreeMap;

use super::layout::Part;
use crate::currency::Currency;
use crate::error::{Error, Result};
use crate::remarks::Remarks;

struct Sighting {
    side: Part,
    currency: Currency,
    place: String,
}

pub(crate) struct Currencies {
    checked: bool,
    seen: BTreeMap<u32, Vec<Sighting>>,
    /// What each side last had, which nearly every row has again.
    latest: [Option<(u32, Currency)>; 2],
}

impl Currencies {
    pub fn new(checked: bool) -> Self {
        Self { checked, seen: BTreeMap::new(), latest: [None; 2] }
    }

    pub fn see(&mut self, portfolio: u32, side: Part, currency: Currency, place: impl Fn() -> String) -> Result<()> {
        if self.latest[side as usize].replace((portfolio, currency)) == Some((portfolio, currency)) {
            return Ok(());
        }
        let seen = self.seen.entry(portfolio).or_default();
        let same_side = || seen.iter().filter(|earlier| earlier.side == side);
        if same_side().any(|earlier| earlier.currency == currency) {
            return Ok(());
        }
        if let Some(other) = same_side().find(|earlier| self.checked && !earlier.currency.agrees_with(currency)) {
            let what = if side == Part::Spend { "spend is" } else { "sales are" };
            let cause = format!(
                "the currencies are mixed: the {what} in {currency} here, and in {} in {}",
                other.currency, other.place
            );
            return Err(Error::ambiguous(cause, "currencies").advise(
                "Convert to one currency, or plan each apart with --by. If the figures are converted already, give --currencies ignore.",
            ));
        }
        seen.push(Sighting { side, currency, place: place() });
        Ok(())
    }

    /// All that one portfolio's spend is written in.
    pub fn of_portfolio(&self, portfolio: u32) -> Vec<Currency> {
        let seen = self.seen.get(&portfolio).into_iter().flatten();
        seen.filter(|sighting| sighting.side == Part::Spend).map(|sighting| sighting.currency).collect()
    }

    pub fn of_spend(&self) -> Option<String> {
        let mut seen = self.seen.values().flatten().filter(|sighting| sighting.side == Part::Spend).map(|s| s.currency);
        seen.next()
            .filter(|&first| self.checked && seen.all(|other| other.agrees_with(first)))
            .map(|currency| currency.to_string())
    }

    pub fn finish(&self, remarks: &mut Remarks) {
        let differing = self.seen.values().find_map(|seen| {
            let of = |side: Part| seen.iter().find(|sighting| sighting.side == side).map(|sighting| sighting.currency);
            of(Part::Spend).zip(of(Part::Sales)).filter(|(spend, sales)| !spend.agrees_with(*sales))
        });
        if let Some((spend, sales)) = differing.filter(|_| self.checked) {
            remarks.warn("currencies_differ", format!("the currencies differ: spend is in {spend} and sales are in {sales}, so returns are in {sales} per {spend}"));
        }
    }
}
