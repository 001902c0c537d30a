//! What the beliefs say about the periods of the history.

use std::ops::Range;

use super::{Beliefs, Outcome, Term, combined};
use crate::adaptive::curves::{LIBRARY, Place};
use crate::adaptive::memory::{Flow, Memory};
use crate::history::Period;

/// A sudden, lasting change in a unit's sales that spend and season do not explain.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// The first period after the change.
    pub period: Period,
    /// The sales after it over those before, at the same spend.
    pub factor: f64,
}

/// One observation of an outcome, as the model sees it. Sales are in the outcome's scale.
#[derive(Debug, Clone, Copy)]
pub(in crate::adaptive) struct Seen {
    pub period: u32,
    pub sales: f32,
    /// The factor on the effects of spend, against the planned period's.
    pub factor: f32,
    /// The sales expected, once all are reported.
    pub fitted: f32,
    /// The factor by which controls and price moved sales, against no event and usual values.
    pub controlled: f32,
    /// Its standardised one-step error; zero if it was set aside.
    pub surprise: f32,
}

#[derive(Debug, Clone, Default)]
pub(in crate::adaptive) struct Past {
    /// Earliest first.
    pub seen: Vec<Seen>,
    /// The observed sales as they would be under the planned period's conditions.
    pub adjusted_sales: Vec<f64>,
    pub changes: Vec<Change>,
    pub outliers: Vec<Period>,
    pub drifts: bool,
    /// The squared errors under the curves, over those under a flexible fit.
    pub misfit: f64,
}

/// A change in the size of one lever's effect.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(in crate::adaptive) struct Shift {
    /// The first period in which the effect has its present size.
    pub until: u32,
    /// The share by which its earlier size exceeded the present one.
    pub change: f32,
    /// Whether it got there by degrees from the first period on.
    pub is_gradual: bool,
}

impl Shift {
    /// The mean, over this many periods, of the part of its change that holds in each.
    pub fn earlier_share(self, periods: usize) -> f64 {
        f64::from(self.until) / periods as f64 * if self.is_gradual { 0.5 } else { 1.0 }
    }

    pub fn factor(self, period: usize) -> f32 {
        match self.until as usize {
            until if period >= until => 1.0,
            until if self.is_gradual => 1.0 + self.change * (1.0 - period as f32 / until as f32),
            _ => 1.0 + self.change,
        }
    }
}

/// Other spend than the history had: that of some levers, in some periods, times a factor.
#[derive(Debug, Clone)]
pub(in crate::adaptive) struct Otherwise {
    pub periods: Range<usize>,
    pub factor: f64,
}

/// One term's places on the curves at each observation, for the memories that its draws have.
struct Places(Vec<(Memory, Vec<Place>)>);

impl Places {
    fn new(term: &Term, flow: &Flow, seen: &[Seen]) -> Self {
        let mut places: Vec<(Memory, Vec<Place>)> = Vec::new();
        for memory in term.draws.iter().map(|draw| draw.memory) {
            if places.iter().all(|known| known.0 != memory) {
                let stocks = memory.stocks(flow);
                places.push((memory, seen.iter().map(|seen| Place::of(stocks.at(seen.period as usize))).collect()));
            }
        }
        Self(places)
    }

    /// The term's excess over its effect at the usual spend, in one draw.
    fn excess(&self, term: &Term, draw: usize, seen: &[Seen]) -> Vec<f64> {
        let (effect, shift) = (term.draws[draw], term.shifts.get(draw).copied().unwrap_or_default());
        let places = self.0.iter().find(|known| known.0 == effect.memory).map_or(&[][..], |known| &known.1);
        let library = &*LIBRARY;
        let excess = |(place, seen): (&Place, &Seen)| {
            shift.factor(seen.period as usize) * effect.at(library, *place) - effect.size
        };
        places.iter().zip(seen).map(excess).map(f64::from).collect()
    }
}

impl Beliefs {
    /// Goes over the sales that each term caused, against what it would have with other spend.
    ///
    /// `visit` gets the term's index, the draw, and the difference at each observation. `applies` picks the levers.
    pub fn caused(
        &self,
        outcome: &Outcome,
        (applies, otherwise): (impl Fn(usize) -> bool, &Otherwise),
        mut visit: impl FnMut(usize, usize, &[f64]),
    ) {
        let (seen, terms) = (&outcome.past.seen[..], &outcome.terms);
        let actual: Vec<Places> =
            terms.iter().map(|term| Places::new(term, &self.levers[term.lever].flow, seen)).collect();
        let other = |term: &Term| {
            let mut flow = self.levers[term.lever].flow.scaled(&otherwise.periods, otherwise.factor);
            if otherwise.periods.start == 0
                && otherwise.factor == 0.0
                && otherwise.periods.end >= flow.first + flow.values.len()
            {
                flow.values.clear();
            }
            Places::new(term, &flow, seen)
        };
        let others: Vec<Option<Places>> = terms.iter().map(|term| applies(term.lever).then(|| other(term))).collect();
        for draw in 0..self.draws {
            let excess: Vec<Vec<f64>> =
                terms.iter().zip(&actual).map(|(term, at)| at.excess(term, draw, seen)).collect();
            let synergy = self.synergy(draw);
            let products: Vec<f64> = match synergy {
                0.0 => vec![1.0; seen.len()],
                _ => (0..seen.len()).map(|row| excess.iter().map(|own| combined::part(own[row])).product()).collect(),
            };
            for (index, places) in others.iter().enumerate().filter_map(|(index, at)| Some((index, at.as_ref()?))) {
                let mut lost = places.excess(&terms[index], draw, seen);
                for (row, lost) in lost.iter_mut().enumerate() {
                    let own = excess[index][row];
                    let weight = combined::leverage(synergy, products[row] / combined::part(own));
                    *lost = outcome.scale * f64::from(seen[row].factor) * weight * (own - *lost);
                }
                visit(index, draw, &lost);
            }
        }
    }
}
