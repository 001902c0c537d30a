//! Sums over the planned units. Draws are added up one by one, so uncertainty that the units share does not average out.

use std::collections::HashMap;

use rayon::prelude::*;

use super::{Known, Model, UnitModel};
use crate::adaptive::beliefs::{Beliefs, Kept, Outcome, PriceList, Term, or_zero};
use crate::adaptive::interval::{Moments, Z_95, positive, summary};
use crate::estimate::Estimate;
use crate::statistics::mean;

/// The sum of the parts' draws, and the sum of the variances that come with them.
fn add_up(draws: usize, parts: impl IndexedParallelIterator<Item = (Vec<f64>, f64)>) -> (Vec<f64>, f64) {
    let add = |(mut sums, variances): (Vec<f64>, f64), (part, variance): (Vec<f64>, f64)| {
        sums.iter_mut().zip(part).for_each(|(sum, value)| *sum += value);
        (sums, variances + variance)
    };
    // Fixed blocks keep the order of the sum the same at any thread count.
    let blocks: Vec<_> = parts.fold_chunks(64, || (vec![0.0; draws], 0.0), add).collect();
    blocks.into_iter().fold((vec![0.0; draws], 0.0), add)
}

/// The demand at which a gain's interval holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::adaptive) enum Demand {
    Planned,
    /// That of the periods for which a split is kept up.
    Lasting,
}

impl Model {
    /// The planned outcomes, each with its first row.
    fn outcomes<'a>(
        &'a self,
        beliefs: &'a Beliefs,
    ) -> impl IndexedParallelIterator<Item = (&'a Outcome, &'a UnitModel)> {
        beliefs
            .planned_outcomes(self.units.len())
            .par_iter()
            .map(|outcome| (outcome, &self.units[outcome.levers.start]))
    }

    /// The total of the units' sales at one amount for each of [`Model::units`], once those are kept up.
    pub fn total_sales(&self, split: &[f64]) -> Estimate {
        self.total(split, |_| 1.0)
    }

    /// The same, with each unit's sales times its margin.
    pub fn total_contribution(&self, split: &[f64]) -> Estimate {
        self.total(split, UnitModel::margin)
    }

    /// The total sales that will be observed in the planned period, noise and all.
    pub fn total_forecast(&self, split: &[f64]) -> Estimate {
        let Some(beliefs) = self.beliefs() else { return Estimate::default() };
        let with_noise = |(outcome, _): (&Outcome, _)| {
            let sales = beliefs.sales(outcome, or_zero(split), Kept::For(1));
            let level = Moments::of(&sales).mean / outcome.scale;
            (sales, outcome.scale.powi(2) * (outcome.scatter.variance(level) + outcome.unforeseen * level * level))
        };
        let (total, noise) = add_up(beliefs.draws, self.outcomes(beliefs).map(with_noise));
        let total = Moments::of(&total).blurred(beliefs.demand_variance);
        positive(Moments { variance: total.variance + noise, ..total }, Z_95, 1.0)
    }

    /// The sales that will be observed of one planned outcome, at these amounts and prices.
    pub(crate) fn forecast(&self, index: usize, split: &[f64], prices: &PriceList) -> Estimate {
        let Some((beliefs, outcome)) = self.beliefs().map(|beliefs| (beliefs, &beliefs.outcomes[index])) else {
            return Estimate::default();
        };
        let mut sales = beliefs.sales(outcome, or_zero(split), Kept::For(1));
        sales.iter_mut().enumerate().for_each(|(draw, sales)| *sales *= beliefs.price_factor(index, prices, draw));
        beliefs.observed(outcome, &sales, 0.0)
    }

    /// From a price or none for each planned outcome.
    pub(crate) fn price_list(&self, prices: Vec<Option<f64>>) -> PriceList {
        self.beliefs().map(|beliefs| beliefs.price_list(prices)).unwrap_or_default()
    }

    /// The sales that a channel causes if it gets this total, split over the units as it usually is.
    pub fn channel_contribution(&self, channel: &str, total_spend: f64) -> Estimate {
        let Some(Known { beliefs, latest }) = self.known.as_deref() else { return Estimate::default() };
        let levers: Vec<usize> =
            (0..self.units.len()).filter(|&lever| self.units[lever].channel() == Some(channel)).collect();
        let growth = total_spend / levers.iter().map(|&lever| beliefs.levers[lever].usual_spend).sum::<f64>();
        let caused = |&lever: &usize| {
            (beliefs.difference(lever, [0.0, growth * beliefs.levers[lever].usual_spend], latest, |_| 1.0), 0.0)
        };
        summary(&add_up(beliefs.draws, levers.par_iter().map(caused)).0)
    }

    /// The mean of [`Model::total_sales`], without the work of its interval.
    pub(crate) fn expected_sales(&self, split: &[f64]) -> f64 {
        self.expected_total(split, |_| 1.0)
    }

    /// The same for [`Model::total_contribution`].
    pub(crate) fn expected_contribution(&self, split: &[f64]) -> f64 {
        self.expected_total(split, UnitModel::margin)
    }

    fn expected_total(&self, split: &[f64], weight: impl Fn(&UnitModel) -> f64 + Sync) -> f64 {
        let Some(beliefs) = self.beliefs() else { return 0.0 };
        let sales =
            |(outcome, unit): (&Outcome, &UnitModel)| weight(unit) * beliefs.expected_sales(outcome, or_zero(split));
        self.outcomes(beliefs).map(sales).collect::<Vec<f64>>().iter().sum::<f64>().max(0.0)
    }

    /// What going from one split to another, and staying there, adds to the total contribution per period.
    pub fn gain(&self, from: &[f64], to: &[f64]) -> Estimate {
        self.gain_with(from, to, |_, unit, _| [unit.margin(); 2], Demand::Planned)
    }

    /// `worth` gives what one unit of an outcome's sales contributes in a draw, before and after.
    pub(in crate::adaptive) fn gain_with(
        &self,
        from: &[f64],
        to: &[f64],
        worth: impl Fn(&Outcome, &UnitModel, usize) -> [f64; 2] + Sync,
        demand: Demand,
    ) -> Estimate {
        let excess = |beliefs: &Beliefs, _: &Outcome, term: &Term| {
            [from, to]
                .map(|split| or_zero(split)(term.lever))
                .map(|amount| [beliefs.excess(term, amount, Kept::Up), beliefs.centred_excess(term, amount, Kept::Up)])
        };
        self.gain_of(excess, worth, demand)
    }

    /// The same in sales, whatever the margins.
    pub(crate) fn sales_change(&self, from: &[f64], to: &[f64]) -> Estimate {
        self.gain_with(from, to, |_, _, _| [1.0; 2], Demand::Planned)
    }

    /// `excess` gives a term's draws before and after, each as drawn and centred.
    pub(in crate::adaptive) fn gain_of(
        &self,
        excess: impl Fn(&Beliefs, &Outcome, &Term) -> [[Vec<f64>; 2]; 2] + Sync,
        worth: impl Fn(&Outcome, &UnitModel, usize) -> [f64; 2] + Sync,
        demand: Demand,
    ) -> Estimate {
        let Some(beliefs) = self.beliefs() else { return Estimate::default() };
        let gain = |(outcome, unit): (&Outcome, &UnitModel)| {
            let terms: HashMap<usize, _> =
                outcome.terms.iter().map(|term| (term.lever, excess(beliefs, outcome, term))).collect();
            // The mean is free of the draws' own error. The interval keeps the draws in which nothing works at zero.
            let [mut drawn, centred] = [0, 1].map(|kind| {
                let [before, after] =
                    [0, 1].map(|side| beliefs.sales_from(outcome, |term| terms[&term.lever][side][kind].clone()));
                let gain = |(draw, worth): (usize, [f64; 2])| worth[1] * after[draw] - worth[0] * before[draw];
                Vec::from_iter((0..beliefs.draws).map(|draw| worth(outcome, unit, draw)).enumerate().map(gain))
            });
            let typical = mean(outcome.past.seen.iter().map(|seen| f64::from(seen.factor))).unwrap_or(1.0);
            let factors = beliefs.lasting_demands.iter().filter(|_| demand == Demand::Lasting);
            drawn.iter_mut().zip(factors).for_each(|(gain, factor)| *gain *= factor.unwrap_or(typical));
            (drawn, Moments::of(&centred).mean)
        };
        let (draws, mean) = add_up(beliefs.draws, self.outcomes(beliefs).map(gain));
        self.estimate(mean, &draws)
    }

    fn total(&self, split: &[f64], weight: impl Fn(&UnitModel) -> f64 + Sync) -> Estimate {
        let Some(beliefs) = self.beliefs() else { return Estimate::default() };
        let sales = |(outcome, unit): (&Outcome, &UnitModel)| {
            let sales = beliefs.sales(outcome, or_zero(split), Kept::Up);
            (sales.into_iter().map(|sales| weight(unit) * sales).collect(), 0.0)
        };
        let total = Moments::of(&add_up(beliefs.draws, self.outcomes(beliefs).map(sales)).0);
        positive(total.blurred(beliefs.demand_variance), Z_95, 1.0)
    }
}
