//! The gain over what the user would otherwise do, where amounts may come and go in flights.

use super::{Demand, Model, UnitModel};
use crate::adaptive::adstock::{ADSTOCKS, Flow};
use crate::adaptive::beliefs::{Beliefs, Kept, Outcome, Term};
use crate::adaptive::curves::{LIBRARY, Place};
use crate::error::Result;
use crate::estimate::Estimate;
use crate::history::History;
use crate::limits::Limits;
use crate::statistics::{mean, weighted_mean};
use crate::unit::planned_units;
use crate::usual::UsualSplit;

/// A cycle is repeated for at least this many periods before it is valued, so that carry-over has settled into it.
const RUN_IN: usize = 40;

/// A term's excess in each draw, on average over amounts that repeat for ever: as drawn, and free of the draws' own error.
/// `weight` is what each place in the cycle counts for.
pub(in crate::adaptive) fn excess_over_cycle(
    beliefs: &Beliefs,
    term: &Term,
    cycles: &[Vec<f64>],
    weight: impl Fn(usize) -> f64,
) -> [Vec<f64>; 2] {
    let cycle = cycles.get(term.lever).map_or(&[0.0][..], Vec::as_slice);
    let level = mean(cycle.iter().copied()).unwrap_or(0.0);
    let [steady, centred] = [beliefs.excess(term, level, Kept::Up), beliefs.centred_excess(term, level, Kept::Up)];
    if cycle.iter().all(|&amount| amount == cycle[0]) {
        return [steady, centred];
    }
    let start = RUN_IN.next_multiple_of(cycle.len());
    let relative = |&amount: &f64| beliefs.expected_spend(term.lever, amount) / beliefs.levers[term.lever].usual_spend;
    let flow = Flow { first: 0, values: cycle.iter().map(relative).cycle().take(start + cycle.len()).collect() };
    let mut stocks: [Option<Flow>; ADSTOCKS] = Default::default();
    let drawn = Vec::from_iter(term.draws.iter().map(|response| {
        let stocks = stocks[response.adstock.index()].get_or_insert_with(|| response.adstock.stocks(&flow));
        let excess = |place| f64::from(response.at(&LIBRARY, Place::of(stocks.at(start + place))) - response.size);
        weighted_mean((0..cycle.len()).map(|place| (excess(place), weight(place)))).unwrap_or(0.0)
    }));
    let centred = drawn.iter().map(|excess| excess + centred[0] - steady[0]).collect();
    [drawn, centred]
}

impl Model {
    /// What a split adds to the contribution per period, once kept up, over the usual split of the same budget.
    ///
    /// That is the latest one, but channels that run in flights go on doing so, units that have ended get nothing, and
    /// a change of budget takes no unit over a limit that it now keeps.
    ///
    /// `history` and `limits` are those learnt with. `None` if nothing is usually spent.
    ///
    /// # Errors
    /// If the limits do not fit the history.
    pub fn gain_over_usual(&self, history: &History, limits: &Limits, split: &[f64]) -> Result<Option<Estimate>> {
        let usual = UsualSplit::at_budget(&planned_units(history, limits)?, split.iter().sum());
        Ok(usual.map(|usual| self.gain_from_usual(&usual, split, |_, unit, _| [unit.margin(); 2], Demand::Planned)))
    }

    pub(in crate::adaptive) fn gain_from_usual(
        &self,
        usual: &UsualSplit,
        split: &[f64],
        worth: impl Fn(&Outcome, &UnitModel, usize) -> [f64; 2] + Sync,
        demand: Demand,
    ) -> Estimate {
        let steady = Vec::from_iter(split.iter().map(|&amount| vec![amount]));
        let excess = |beliefs: &Beliefs, _: &Outcome, term: &Term| {
            [usual.cycles(), &steady].map(|cycles| excess_over_cycle(beliefs, term, cycles, |_| 1.0))
        };
        self.gain_of(excess, worth, demand)
    }
}
