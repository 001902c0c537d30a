//! What the beliefs say that spend caused over the history.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::Model;
use crate::adaptive::beliefs::{Beliefs, Contrast, Outcome, Term};
use crate::adaptive::interval::{Moments, of_draws, summary};
use crate::algebra::add_to;
use crate::effects::{Causes, Effect, Effects, LinkEffect, PriceEffect};
use crate::finding::Finding;
use crate::remark::Level;
use crate::statistics::{mean, weighted_mean};

/// The marginal return is that of this share more spend in every period.
const NUDGE: f64 = 0.04;
/// A link that was looked for is reported from this chance on.
const FOUND: f64 = 0.5;

/// What one term caused.
#[derive(Debug, Clone, Default)]
struct Caused {
    /// With its lever's discrepancy, which leaves the mean alone.
    draws: Vec<f64>,
    mean: f64,
    /// The mean in each period that its outcome was observed in.
    by_row: Vec<f64>,
    /// What more spend would have added in each draw, for each share more.
    nudged: Vec<f64>,
}

fn caused(beliefs: &Beliefs, outcome: &Outcome, shares: &[f64]) -> Vec<Caused> {
    let within = |caused: &[f64]| -> f64 {
        caused.iter().zip(&outcome.past.seen).map(|(caused, seen)| caused * shares[seen.period as usize]).sum()
    };
    let empty = Caused {
        draws: vec![0.0; beliefs.draws],
        mean: 0.0,
        by_row: vec![0.0; outcome.past.seen.len()],
        nudged: vec![0.0; beliefs.draws],
    };
    let (mut terms, share) = (vec![empty; outcome.terms.len()], 1.0 / beliefs.draws as f64);
    beliefs.caused(outcome, (|_| true, &Contrast::throughout(0.0)), |term, draw, caused| {
        let (own, all) = (&outcome.terms[term], within(caused));
        // No lever causes more than all of the sales.
        let most = f64::from(outcome.levels[draw] / own.draws[draw].size.abs()).max(1.0);
        let factor = (beliefs.levers[own.lever].discrepancy * beliefs.discrepancies[draw]).exp().min(most);
        (terms[term].draws[draw], terms[term].mean) = (factor * all, terms[term].mean + share * all);
        terms[term].by_row.iter_mut().zip(caused).for_each(|(mean, caused)| *mean += share * caused);
    });
    beliefs.caused(outcome, (|_| true, &Contrast::throughout(1.0 + NUDGE)), |term, draw, lost| {
        terms[term].nudged[draw] = -within(lost) / NUDGE
    });
    terms
}

impl Model {
    /// What spend caused over the history, in the units that it was learnt for. Empty in a blank model.
    pub fn effects(&self) -> Effects {
        let levers = self.beliefs().into_iter().flat_map(|beliefs| &beliefs.levers);
        self.effects_within(&vec![1.0; self.periods.len()], &Vec::from_iter(levers.map(|lever| lever.total_spend)))
    }

    /// The same for this share of each period, in which each lever had this spend.
    pub(crate) fn effects_within(&self, shares: &[f64], spends: &[f64]) -> Effects {
        let Some(beliefs) = self.beliefs() else { return Effects::default() };
        let outcomes = beliefs.planned_outcomes(self.units.len());
        let all: Vec<Vec<Caused>> = outcomes.par_iter().map(|outcome| caused(beliefs, outcome, shares)).collect();
        let effect = |levers: &mut dyn Iterator<Item = usize>, unit: Option<&str>, channel: Option<&str>| {
            let [mut draws, mut nudged] = [(); 2].map(|()| vec![0.0; beliefs.draws]);
            let (mut mean, mut spend, mut from_data) = (0.0, 0.0, Vec::new());
            for (lever, own) in levers.map(|lever| (&beliefs.levers[lever], spends[lever])) {
                spend += own;
                from_data.push((lever.from_data, lever.total_spend));
                for caused in lever.terms.iter().filter_map(|&(outcome, term)| Some(&all.get(outcome)?[term])) {
                    mean += caused.mean;
                    add_to(&mut draws, 1.0, &caused.draws);
                    add_to(&mut nudged, 1.0, &caused.nudged);
                }
            }
            let (contribution, marginal) =
                (self.estimate(mean, &draws), self.estimate(Moments::of(&nudged).mean, &nudged));
            let per_spend = |sales: f64| (spend > 0.0).then(|| sales / spend);
            Effect {
                unit: unit.map(str::to_owned),
                channel: channel.map(str::to_owned),
                spend,
                contribution,
                return_on_spend: per_spend(contribution.mean),
                marginal_return: per_spend(marginal.mean),
                marginal_return_range: per_spend(marginal.low).zip(per_spend(marginal.high)),
                from_data: weighted_mean(from_data).unwrap_or(0.0),
            }
        };
        let count = self.units.len();
        let total = |(index, channel): (usize, &str)| {
            effect(&mut (0..count).filter(|&lever| beliefs.levers[lever].channel == index), None, Some(channel))
        };
        let totals = self.channels().into_iter().enumerate().map(total);
        let named =
            self.units.iter().enumerate().filter(|(_, unit)| unit.channel().is_none() || !unit.name().is_empty());
        let mut remarks = self.remarks.clone();
        // What concerns the periods to come does not bear on the past.
        remarks.retain(|remark| remark.level == Level::Warning);
        remarks.extend(
            Finding::CannotTell.about(
                self.units
                    .iter()
                    .filter(|unit| !unit.is_informed() && unit.spend_seen().is_some_and(|seen| seen.1 > 0.0))
                    .map(|unit| unit.label()),
            ),
        );
        remarks.extend(self.losses.clone());
        remarks.splice(0..0, self.warning_on_assumptions(Finding::EffectsAssumed));
        Effects {
            rows: totals
                .chain(named.map(|(lever, unit)| effect(&mut (lever..=lever), Some(unit.name()), unit.channel())))
                .collect(),
            total: effect(&mut (0..count), None, None),
            periods: self.causes(beliefs, &all, shares),
            controls: beliefs.controls.clone(),
            links: self.links(beliefs, &all),
            prices: self.prices(outcomes),
            window: None,
            remarks,
        }
    }

    /// As the history has them.
    fn channels(&self) -> BTreeSet<&str> {
        self.units.iter().filter_map(|unit| unit.channel()).collect()
    }

    fn causes(&self, beliefs: &Beliefs, all: &[Vec<Caused>], shares: &[f64]) -> Vec<Causes> {
        let channels = vec![0.0; self.channels().len()];
        let empty = |&period| Causes {
            period,
            sales: 0.0,
            baseline: 0.0,
            controls: 0.0,
            spend: 0.0,
            channels: channels.clone(),
        };
        let mut periods: Vec<Causes> = self.periods.iter().map(empty).collect();
        for (outcome, terms) in beliefs.outcomes.iter().zip(all) {
            for (row, seen) in outcome.past.seen.iter().enumerate() {
                let causes = &mut periods[seen.period as usize];
                let spend: f64 = terms.iter().map(|caused| caused.by_row[row]).sum();
                let rest = (outcome.scale * f64::from(seen.fitted) - spend).max(0.0);
                let baseline = rest / f64::from(seen.controlled);
                causes.sales += outcome.scale * f64::from(seen.sales);
                (causes.baseline, causes.controls, causes.spend) =
                    (causes.baseline + baseline, causes.controls + rest - baseline, causes.spend + spend);
                for (term, caused) in outcome.terms.iter().zip(terms).filter(|_| !channels.is_empty()) {
                    causes.channels[beliefs.levers[term.lever].channel] += caused.by_row[row];
                }
            }
        }
        let part = |(mut causes, share): (Causes, &f64)| {
            let figures = [&mut causes.sales, &mut causes.baseline, &mut causes.controls, &mut causes.spend];
            figures.into_iter().chain(&mut causes.channels).for_each(|figure| *figure *= share);
            causes
        };
        periods.into_iter().zip(shares).filter(|(_, share)| **share > 0.0).map(part).collect()
    }

    fn links(&self, beliefs: &Beliefs, all: &[Vec<Caused>]) -> Vec<LinkEffect> {
        let chance = |term: &Term| mean(term.draws.iter().map(|draw| f64::from(draw.size != 0.0))).unwrap_or(0.0);
        let mut links = Vec::new();
        for (outcome, terms) in beliefs.outcomes.iter().zip(all) {
            let is_foreign = |lever: usize| !outcome.levers.contains(&lever) && !beliefs.levers[lever].is_national;
            let foreign = outcome.terms.iter().zip(terms).filter(|(term, _)| is_foreign(term.lever));
            for (term, caused) in foreign.filter(|(term, _)| term.is_named || chance(term) >= FOUND) {
                let Some(from) = self.units.get(term.lever) else { continue };
                let (contribution, to) =
                    (of_draws(caused.mean, &caused.draws), self.units[outcome.levers.start].name().to_owned());
                links.push(LinkEffect { from: from.label(), to, contribution, chance: chance(term) });
            }
        }
        links.sort_by(|a, b| (&a.from, &a.to).cmp(&(&b.from, &b.to)));
        links
    }

    fn prices(&self, outcomes: &[Outcome]) -> Vec<PriceEffect> {
        let effect = |outcome: &Outcome| {
            let (pricing, unit) = (outcome.pricing.as_ref()?, self.units[outcome.levers.start].name().to_owned());
            // Its own price is a part of the level of all prices too.
            let own = |(own, cross): (&[f64; 2], &f64)| own[0] + pricing.weight * cross;
            let elasticity =
                summary(&Vec::from_iter(pricing.draws.iter().zip(&self.beliefs()?.cross_elasticities).map(own)));
            Some(PriceEffect { unit, elasticity, is_informed: pricing.is_informed })
        };
        outcomes.iter().filter_map(effect).collect()
    }
}
