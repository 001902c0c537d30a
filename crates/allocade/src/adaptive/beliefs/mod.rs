//! What is believed about how sales respond to the plan. Both learners give this, and all else works from it alone.
//!
//! A **lever** is an amount that the plan sets, and an **outcome** is a series of sales. The beliefs are equally likely
//! draws of the whole response. Draws with the same index belong together, so uncertainty that units share stays shared.

pub(super) mod combined;
mod delivery;
mod past;
mod pricing;

use std::collections::HashMap;
use std::ops::Range;

pub(super) use delivery::{Ceiling, Delivery};
pub use past::Change;
pub(super) use past::{Contrast, Past, Seen, Shift};
pub(crate) use pricing::PriceList;
pub(super) use pricing::Pricing;

use combined::Combined;

use super::adstock::{ADSTOCKS, Adstock, Flow};
use super::curves::{Blend, LIBRARY, Library, Place};
use crate::effects::ControlEffect;
use crate::remark::Remark;
use crate::statistics::mean;

/// From here on, the data and not the assumptions decide a figure.
pub(super) const MOSTLY_DATA: f64 = 0.5;

/// Looks up a planned lever's amount, or a planned outcome's worth. Those that are not planned have none.
pub(super) fn or_zero(values: &[f64]) -> impl Fn(usize) -> f64 + Copy {
    |index| values.get(index).map_or(0.0, |value| value.max(0.0))
}

/// One draw of what a lever does to an outcome, in the outcome's scale. Most of the beliefs' memory goes to these.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Response {
    pub curve: u8,
    pub adstock: Adstock,
    /// The effect at the usual spend.
    pub size: f32,
}

impl Response {
    pub fn new(curve: usize, adstock: Adstock, size: f32) -> Self {
        Self { curve: curve as u8, adstock, size }
    }

    pub fn add_to(&self, blend: &mut Blend, weight: f32) {
        blend.sizes[usize::from(self.curve)] += weight * self.size;
    }

    #[inline(always)]
    pub fn at(&self, library: &Library, place: Place) -> f32 {
        self.size * library.height(usize::from(self.curve), place)
    }
}

/// What one lever does to one outcome.
#[derive(Debug, Clone)]
pub(super) struct Term {
    pub lever: usize,
    pub draws: Vec<Response>,
    /// The expected effect, which a learner may know more exactly than its draws show.
    pub mean: Blend,
    /// For each draw, or for none.
    pub shifts: Vec<Shift>,
    /// Whether it is the unit's own lever, or one that the user linked to it.
    pub is_named: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Lever {
    /// Where it acts through an exposure, this is the usual one at the planned period's price.
    pub usual_spend: f64,
    /// That price in each coming period, against the planned one's. Empty if there is none.
    pub later_prices: Vec<f64>,
    /// Its index in the history's channels, or zero.
    pub channel: usize,
    /// A national channel belongs to no unit. Its `outcome` is then the first.
    pub is_national: bool,
    pub flow: Flow,
    /// What is left in the planned period of the spend so far, under each adstock that its terms have.
    pub held: [f32; ADSTOCKS],
    pub total_spend: f64,
    /// The most that it has had, in multiples of the usual.
    pub reach: f64,
    /// The spread of the factor on all that it causes, which its draws lack: no history shows a curve below the least spend.
    pub discrepancy: f64,
    /// The outcome of its own unit.
    pub outcome: usize,
    /// Each outcome that it moves, with the index of its term there.
    pub terms: Vec<(usize, usize)>,
    /// Known where the history has planned amounts.
    pub delivery: Option<Delivery>,
    /// From 0 where its effect is assumption alone to 1 where the data decide it.
    pub from_data: f64,
    /// Whether that is so for the most part, and its own spend has varied enough to show its effect.
    pub is_informed: bool,
}

impl Lever {
    /// The amount that buys as much in the planned period as 1 does in this coming one.
    pub fn buying_power(&self, place: usize) -> f64 {
        self.later_prices.get(place).map_or(1.0, |price| price.recip())
    }

    /// The share of this spend that lies beyond the most that it has had.
    fn beyond(&self, spend: f64) -> f32 {
        (1.0 - self.reach / spend).max(0.0) as f32
    }

    /// The spend in effect in the planned period. Both are in multiples of the usual.
    fn in_effect(&self, adstock: Adstock, spend: f64) -> f64 {
        f64::from(self.held[adstock.index()]) + adstock.prompt() * spend
    }
}

/// How observed sales scatter about their expected value, in the outcome's scale.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scatter {
    /// The variance is `fixed + linear · sales + relative · sales²`.
    pub fixed: f64,
    pub linear: f64,
    pub relative: f64,
    /// The number of observations that this rests on.
    pub freedom: f64,
}

impl Scatter {
    pub fn variance(&self, sales: f64) -> f64 {
        let sales = sales.max(0.0);
        self.fixed + sales * (self.linear + sales * self.relative)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Outcome {
    /// The levers of its own unit.
    pub levers: Range<usize>,
    /// The sales that count as 1.
    pub scale: f64,
    /// The effect of a lever that caused all of its sales.
    pub whole: f64,
    /// Per draw, the planned period's sales with every lever at its usual spend.
    pub levels: Vec<f32>,
    pub terms: Vec<Term>,
    pub scatter: Scatter,
    /// The relative variance from demand that shows only once the period has begun.
    pub unforeseen: f64,
    pub pricing: Option<Pricing>,
    /// For the planned period, and each after it that was asked about.
    pub later: Vec<Later>,
    /// Whether a declared event is on in the planned period, or was in one of the two before it.
    pub has_event_near: bool,
    pub past: Past,
}

/// The factors by which a coming period differs from the planned one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Later {
    pub of_level: f64,
    pub of_effects: f64,
    /// What the variance of their logarithm has grown by.
    pub variance: f64,
    /// Whether a declared event is on.
    pub has_event: bool,
}

/// How long an amount has been set for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kept {
    /// This many periods, from the planned one on.
    For(u8),
    /// Until all of its effect has come.
    Up,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Beliefs {
    pub draws: usize,
    /// The planned ones come first, in the order of the plan's rows. So do their outcomes.
    pub levers: Vec<Lever>,
    pub outcomes: Vec<Outcome>,
    /// For each draw or for none: the share of an outcome's whole in which the levers multiply each other, if they do.
    pub synergies: Vec<Option<f64>>,
    /// For each draw, the share by which all levers' curves are off far beyond their reach.
    pub far_misfits: Vec<f32>,
    /// For each draw, the standard normal value behind all levers' discrepancies.
    pub discrepancies: Vec<f64>,
    /// For each draw, the elasticity of every unit's quantity in the level of all prices.
    pub cross_elasticities: Vec<f64>,
    /// The factor that all units share in each period, against the planned one.
    pub demand: Vec<f64>,
    /// The variance of the logarithm of the planned period's.
    pub demand_variance: f64,
    /// For each draw, the factor on all effects over the periods for which a split is kept up, against the planned one's.
    /// `None` stands for each outcome's factor in a typical period.
    pub lasting_demands: Vec<Option<f64>>,
    pub outlier_rate: f64,
    pub controls: Vec<ControlEffect>,
    /// What the learner has to say, whatever is asked of the beliefs.
    pub remarks: Vec<Remark>,
}

impl Beliefs {
    /// The sales that the levers' factors multiply in this draw, if they do.
    pub fn synergy(&self, outcome: &Outcome, draw: usize) -> Option<f64> {
        self.synergies.get(draw)?.map(|share| share * outcome.whole)
    }

    /// The outcomes of the first levers, which are the planned ones.
    pub fn planned_outcomes(&self, levers: usize) -> &[Outcome] {
        &self.outcomes[..self.outcomes.partition_point(|outcome| outcome.levers.start < levers)]
    }

    /// Whether some outcome has more than one lever.
    pub fn shares_outcomes(&self) -> bool {
        self.outcomes.iter().any(|outcome| outcome.terms.len() > 1)
    }

    /// In each draw, the share of a lever's effect on its own outcome that comes in later periods.
    pub fn later_shares(&self, lever: usize) -> impl Iterator<Item = f64> {
        let own = self.outcomes[self.levers[lever].outcome].terms.iter().filter(move |term| term.lever == lever);
        own.flat_map(|term| &term.draws).map(|draw| 1.0 - draw.adstock.prompt())
    }

    pub fn carry_over(&self, lever: usize) -> f64 {
        mean(self.later_shares(lever)).unwrap_or(0.0)
    }

    pub fn expected_spend(&self, lever: usize, amount: f64) -> f64 {
        let Lever { usual_spend, delivery, .. } = &self.levers[lever];
        delivery.as_ref().map_or(amount, |delivery| usual_spend * delivery.expected(amount / usual_spend))
    }

    /// The expected effect of a blend of curves when this amount is set for the lever.
    #[inline(always)]
    pub fn expected_effect(&self, lever: usize, blend: &Blend, amount: f64) -> f64 {
        let Lever { usual_spend, delivery, .. } = &self.levers[lever];
        let Some(delivery) = delivery else { return blend.at(amount / usual_spend) };
        delivery.outcomes(amount / usual_spend).map(|(chance, spend)| chance * blend.at(spend)).sum()
    }

    /// Goes over the draws of a term's excess over its effect at the usual spend.
    #[inline(always)]
    pub fn each_excess(&self, term: &Term, amount: f64, kept: Kept, mut visit: impl FnMut(usize, f32)) {
        let (lever, library) = (&self.levers[term.lever], &*LIBRARY);
        let spend = amount.max(0.0) / lever.usual_spend;
        let place = |adstock: Adstock, spend: f64| match kept {
            Kept::For(periods) if adstock != Adstock::default() => {
                let first = lever.in_effect(adstock, spend);
                Place::of(spend + (first - spend) * (1.0 - adstock.prompt()).powi(i32::from(periods) - 1))
            }
            _ => Place::of(spend),
        };
        let spends = lever.delivery.as_ref().map(|delivery| delivery.draws(spend, self.draws, term.lever));
        let (heights, mut places) = (library.heights(Place::of(spend)), [None; ADSTOCKS]);
        let beyond = lever.beyond(spend);
        for (draw, (response, misfit)) in term.draws.iter().zip(&self.far_misfits).enumerate() {
            let adstock = response.adstock;
            let effect = match &spends {
                Some(spends) => response.at(library, place(adstock, spends[draw])),
                None if kept == Kept::Up || adstock == Adstock::default() => {
                    response.size * heights[usize::from(response.curve)]
                }
                None => response.at(library, *places[adstock.index()].get_or_insert_with(|| place(adstock, spend))),
            };
            visit(draw, (effect - response.size) * (1.0 + beyond * misfit));
        }
    }

    /// The same as a list.
    pub fn excess(&self, term: &Term, amount: f64, kept: Kept) -> Vec<f64> {
        let mut excess = vec![0.0; self.draws];
        self.each_excess(term, amount, kept, |draw, value| excess[draw] = f64::from(value));
        excess
    }

    /// As [`Beliefs::excess`], moved so that the draws' own error in the mean is gone.
    pub fn centred_excess(&self, term: &Term, amount: f64, kept: Kept) -> Vec<f64> {
        let mut excess = self.excess(term, amount, kept);
        let lever = &self.levers[term.lever];
        let in_effect = |draw: &Response| lever.usual_spend * lever.in_effect(draw.adstock, amount / lever.usual_spend);
        let (amount, drawn) = match kept {
            Kept::Up => (amount, mean(excess.iter().copied())),
            Kept::For(_) => {
                let amount = mean(term.draws.iter().map(in_effect)).unwrap_or(amount);
                (amount, mean(self.excess(term, amount, Kept::Up)))
            }
        };
        let exact = self.expected_effect(term.lever, &term.mean, amount.max(0.0)) - term.mean.at(1.0);
        excess.iter_mut().for_each(|value| *value += exact - drawn.unwrap_or(0.0));
        excess
    }

    /// Per draw, an outcome's expected sales at its latest price, given each lever's amount.
    pub fn sales(&self, outcome: &Outcome, amount: impl Fn(usize) -> f64, kept: Kept) -> Vec<f64> {
        self.sales_from(outcome, |term| self.centred_excess(term, amount(term.lever), kept))
    }

    /// The same from the draws of each term's excess.
    pub fn sales_from(&self, outcome: &Outcome, excess: impl Fn(&Term) -> Vec<f64>) -> Vec<f64> {
        let mut all = vec![Combined::default(); self.draws];
        for term in &outcome.terms {
            all.iter_mut()
                .zip(excess(term))
                .enumerate()
                .for_each(|(draw, (all, own))| all.add(own, self.synergy(outcome, draw)));
        }
        all.iter().zip(&outcome.levels).map(|(all, &level)| outcome.scale * (f64::from(level) + all.excess)).collect()
    }

    /// The same for each coming period, given each lever's amount in each.
    pub fn coming_sales(&self, outcome: &Outcome, amounts: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut parts = vec![vec![Combined::default(); self.draws]; amounts.len()];
        for term in &outcome.terms {
            let (lever, mut stocks) = (&self.levers[term.lever], HashMap::<Adstock, Flow>::new());
            let amounts = || amounts.iter().map(|split| or_zero(split)(term.lever));
            let (mut flow, next) = (lever.flow.clone(), lever.flow.first + lever.flow.values.len());
            flow.values.extend(amounts().map(|amount| self.expected_spend(term.lever, amount) / lever.usual_spend));
            for (place, (parts, amount)) in parts.iter_mut().zip(amounts()).enumerate() {
                let error = self.centred_excess(term, amount, Kept::Up)[0] - self.excess(term, amount, Kept::Up)[0];
                for (draw, (all, response)) in parts.iter_mut().zip(&term.draws).enumerate() {
                    let stock = stocks
                        .entry(response.adstock)
                        .or_insert_with(|| response.adstock.stocks(&flow))
                        .at(next + place);
                    let excess = response.at(&LIBRARY, Place::of(stock)) - response.size;
                    let excess = f64::from(excess * (1.0 + lever.beyond(stock) * self.far_misfits[draw])) + error;
                    all.add(excess, self.synergy(outcome, draw));
                }
            }
        }
        let of_period = |(parts, later): (Vec<Combined>, &Later)| {
            let sales = |(all, &level): (&Combined, &f32)| {
                outcome.scale * (later.of_level * f64::from(level) + later.of_effects * all.excess)
            };
            parts.iter().zip(&outcome.levels).map(sales).collect()
        };
        parts.into_iter().zip(&outcome.later).map(of_period).collect()
    }

    /// The mean of [`Beliefs::sales`] once the amounts are kept up.
    pub fn expected_sales(&self, outcome: &Outcome, amount: impl Fn(usize) -> f64) -> f64 {
        if !self.synergies.is_empty() {
            return mean(self.sales(outcome, amount, Kept::Up)).unwrap_or(0.0);
        }
        let excess = |term: &Term| self.expected_effect(term.lever, &term.mean, amount(term.lever)) - term.mean.at(1.0);
        let level = mean(outcome.levels.iter().map(|&level| f64::from(level))).unwrap_or(0.0);
        outcome.scale * (level + outcome.terms.iter().map(excess).sum::<f64>())
    }

    /// Per draw, what the excess of one of an outcome's terms counts for while the others have these amounts.
    pub fn leverage(&self, outcome: &Outcome, place: usize, amount: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut products = vec![1.0; self.draws];
        for (_, term) in
            outcome.terms.iter().enumerate().filter(|(other, _)| *other != place && !self.synergies.is_empty())
        {
            self.each_excess(term, amount(term.lever), Kept::Up, |draw, excess| {
                products[draw] *=
                    self.synergy(outcome, draw).map_or(1.0, |whole| combined::part(excess / whole as f32).into());
            });
        }
        products
    }
}
