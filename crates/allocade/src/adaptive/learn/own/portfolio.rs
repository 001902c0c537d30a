//! Lets the units tell each other which levels, carry-overs, shapes and coupling to expect.

use rayon::prelude::*;

use super::candidates::{Expected, Sheet};
use super::evidence::Evidence;
use super::kinds::{EXPECTED, Generosity, KINDS, log_likelihoods, log_priors};
use super::shapes::{PerShape, SHAPES, agreement};
use crate::adaptive::lanes::{dot, each, exp, vectorised};
use crate::adaptive::learn::conditions::Course;
use crate::adaptive::learn::frame::log_factors;
use crate::adaptive::learn::panel::{Panel, Regressor};
use crate::adaptive::learn::priors::{COUPLING_CHANCES, COUPLINGS, HOPELESS, KIND_DRAWS, LEVEL_WIDTHS, carry_kinds};
use crate::adaptive::learn::regression::Normal;
use crate::adaptive::memory::CARRIES;
use crate::statistics::{Mixture, mean, median, normalise_logs, spread_over, weighted_mean};

pub(super) type PerCarry = [f64; CARRIES.len()];

/// How the units' sales per spend lie.
#[derive(Debug, Clone, Copy)]
pub(super) struct Levels {
    /// The weights of all witnesses, and their weighted sum.
    sums: (f64, f64),
    variance: f64,
    /// The same at the start of the history.
    first_centre: f64,
}

/// The logarithm of a unit's level over what its spend suggests.
fn standing(course: &Course) -> Option<Normal> {
    let (track, count) = (&course.track, course.track.points.len() as f64);
    let variance = course.noise.relative_variance() / count + 0.01;
    (track.has_spend && track.has_sales).then(|| Normal { mean: course.level() - track.expected_level.ln(), variance })
}

/// The same over the first periods, when the owner chose the split.
fn first_standing(panel: &Panel, course: &Course) -> Option<f64> {
    Some(standing(course)?.mean + mean(log_factors(panel, course).into_iter().rev().take(8))?)
}

impl Levels {
    pub fn learn(panel: &Panel, courses: &[Course]) -> Self {
        let all: Vec<Normal> = courses.iter().filter_map(standing).collect();
        let middle = median(all.iter().map(|own| own.mean)).unwrap_or(0.0);
        // Student's distribution keeps one odd unit from widening the prior of all.
        let fit = |own: &Normal, width: f64| {
            let variance = own.variance + width * width;
            -0.5 * variance.ln() - 4.0 * ((own.mean - middle).powi(2) / variance / 7.0).ln_1p()
        };
        let mut chances = LEVEL_WIDTHS
            .map(|(prior, width)| prior.ln() + width.ln() + all.iter().map(|own| fit(own, width)).sum::<f64>());
        normalise_logs(&mut chances);
        let variance = chances.iter().zip(LEVEL_WIDTHS).map(|(chance, (_, width))| chance * width * width).sum();
        let first_centre = median(courses.iter().filter_map(|course| first_standing(panel, course))).unwrap_or(0.0);
        let weights = || all.iter().map(|own| (own.mean, 1.0 / (own.variance + variance)));
        let total = weights().map(|(_, weight)| weight).sum::<f64>() + 0.3;
        Self { sums: (total, (total - 0.3) * weighted_mean(weights()).unwrap_or(0.0)), variance, first_centre }
    }

    fn expected(&self, course: &Course, is_witness: bool) -> Expected {
        let own = standing(course);
        let (weight, value) =
            own.filter(|_| is_witness).map_or((0.0, 0.0), |own| (1.0 / (own.variance + self.variance), own.mean));
        let (total, sum) = (self.sums.0 - weight, self.sums.1 - weight * value);
        // A unit that has had no spend has a usual spend that is itself a guess.
        let variance = self.variance + (1.0 / total).min(1.0) + if course.track.has_spend { 0.0 } else { 0.25 };
        // A unit that is far from the others is not one of them.
        let distance = own.map_or(0.0, |own| (own.mean - sum / total).powi(2) / 4.0 - own.variance);
        let prior = Normal { mean: course.track.expected_level.ln() + sum / total, variance: variance.max(distance) };
        Expected { prior, level: if course.track.has_spend { course.level() } else { prior.mean }.exp() }
    }
}

/// One unit, ready to be judged under any coupling.
pub(super) struct Case {
    pub evidence: Evidence,
    pub expected: Expected,
    pub generosity: Generosity,
    agreement: Option<Box<PerShape>>,
}

/// The likelihoods of a unit's shapes under one carry-over.
pub(super) struct Layer {
    pub carry: usize,
    pub sheet: Sheet,
    pub likelihoods: PerShape,
}

impl Case {
    pub fn new(panel: &Panel, course: &Course, evidence: Evidence, levels: &Levels, is_witness: bool) -> Self {
        let recent = course.track.points.iter().map(|point| point.spend).filter(|&spend| spend > 0.0).take(4);
        let agreement =
            course.track.levers[0].stated.map(|range| Box::new(agreement(range, median(recent).unwrap_or(1.0))));
        let generosity = first_standing(panel, course).map_or(0.0, |standing| levels.first_centre - standing);
        let first_spend = course.track.points.iter().map(|point| point.spend).rfind(|&spend| spend > 0.0);
        let generosity = [generosity, generosity + first_spend.map_or(0.0, f64::ln)];
        Self { evidence, expected: levels.expected(course, is_witness), generosity, agreement }
    }

    /// The likelihoods under these carry-overs, and the logarithm of the factor that was taken out of them.
    #[inline(always)]
    pub fn layers(&self, coupling: f64, is_wanted: impl Fn(usize) -> bool) -> (Vec<Layer>, f64) {
        let (mut layers, mut best) = (Vec::with_capacity(CARRIES.len()), [f32::MIN; 8]);
        for (carry, products) in self.evidence.by_carry.iter().enumerate().filter(|(carry, _)| is_wanted(*carry)) {
            let Some(products) = products else { continue };
            let sheet = Sheet::new(&self.evidence, products, coupling, self.expected);
            let likelihoods = sheet.log_likelihoods();
            for eight in likelihoods.as_chunks::<8>().0 {
                best = each(|lane| if eight[lane] > best[lane] { eight[lane] } else { best[lane] });
            }
            layers.push(Layer { carry, sheet, likelihoods });
        }
        let best = best.into_iter().fold(f32::MIN, f32::max);
        for layer in &mut layers {
            layer.likelihoods = each(|shape| exp(layer.likelihoods[shape] - best));
            if let Some(agreement) = &self.agreement {
                layer.likelihoods = each(|shape| layer.likelihoods[shape] * agreement[shape]);
            }
        }
        (layers, f64::from(best))
    }
}

/// The likelihood of each shape, whatever the carry-over.
#[inline(always)]
pub(super) fn collapsed(layers: &[Layer], carry_prior: &PerCarry) -> PerShape {
    let mut sum = [1e-30; SHAPES];
    for layer in layers {
        let prior = carry_prior[layer.carry] as f32;
        sum = each(|shape| sum[shape] + prior * layer.likelihoods[shape]);
    }
    sum
}

/// What holds under one strength of coupling.
pub(super) struct Coupled {
    pub coupling: f64,
    pub carries: Mixture<{ CARRIES.len() }>,
    /// Each witness's likelihood of the carry-overs.
    pub heard: Vec<PerCarry>,
    /// The kinds of portfolio that were drawn with it.
    pub kinds: Vec<usize>,
}

/// The posterior of the portfolio, as draws.
pub(super) struct Portfolio(pub Vec<Coupled>);

impl Portfolio {
    pub fn learn(panel: &Panel, courses: &[Course], cases: &[Case]) -> Self {
        let ratio = |course: &Course| {
            let noise =
                course.noise.relative_variance() * (course.noise.dynamics.white + course.noise.dynamics.passing);
            Some((noise / course.track.levers[0].wobble.variance()?).sqrt())
        };
        let unit = median(courses.iter().filter(|course| course.track.has_sales).filter_map(ratio));
        let chance = COUPLING_CHANCES
            [if panel.has_fixed_totals() { 0 } else { 1 + usize::from(panel.find(Regressor::Spike).is_some()) }];
        let (priors, mut all, mut logs, mut best) = (log_priors(), Vec::<Coupled>::new(), Vec::new(), f64::MIN);
        for (index, strength) in
            COUPLINGS.into_iter().enumerate().take(if unit.is_some() { COUPLINGS.len() } else { 1 })
        {
            // No demand makes sales rise by more than a few times the spend that follows it.
            let coupling = (strength * unit.unwrap_or(0.0)).min(0.6 * index as f64);
            let (coupled, mut own) = weigh(cases, coupling);
            let prior = if index == 0 { 1.0 - chance } else { chance / (COUPLINGS.len() - 1) as f64 };
            own.iter_mut().zip(&priors).for_each(|(log, kind)| *log += kind + prior.ln());
            let total = normalise_logs(&mut own.clone());
            all.push(coupled);
            logs.extend(own);
            best = best.max(total);
            if total < best - HOPELESS {
                break;
            }
        }
        normalise_logs(&mut logs);
        spread_over(&logs, KIND_DRAWS).into_iter().for_each(|drawn| all[drawn / KINDS].kinds.push(drawn % KINDS));
        all.retain(|coupled| !coupled.kinds.is_empty());
        Self(all)
    }

    pub fn mean_coupling(&self) -> f64 {
        self.0.iter().map(|coupled| coupled.coupling * coupled.kinds.len() as f64).sum::<f64>() / KIND_DRAWS as f64
    }

    pub fn chance_of_coupling(&self) -> f64 {
        self.0.iter().filter(|coupled| coupled.coupling > 0.0).map(|coupled| coupled.kinds.len() as f64).sum::<f64>()
            / KIND_DRAWS as f64
    }
}

/// The log likelihood of every kind under one coupling. Carry-overs are pooled first, under the expected shapes.
fn weigh(cases: &[Case], coupling: f64) -> (Coupled, Vec<f64>) {
    let layers: Vec<(Vec<Layer>, f64)> =
        cases.par_iter().map(|case| vectorised!(case.layers(coupling, |_| true))).collect();
    let of_carries = |(layers, _): &(Vec<Layer>, f64)| {
        let mut heard = [0.0; CARRIES.len()];
        layers.iter().for_each(|layer| heard[layer.carry] = f64::from(dot(&layer.likelihoods, &EXPECTED)));
        heard
    };
    let heard: Vec<PerCarry> = layers.iter().map(of_carries).collect();
    let carries = Mixture::learn(carry_kinds(), &heard);
    let testify = |((case, (layers, taken)), heard): ((&Case, &(Vec<Layer>, f64)), &PerCarry)| {
        vectorised!({
            let likelihoods = collapsed(layers, &carries.prior(Some(heard)));
            (log_likelihoods(&likelihoods, case.generosity), taken - f64::from(dot(&likelihoods, &EXPECTED)).ln())
        })
    };
    let testimonies: Vec<(Vec<f32>, f64)> = cases.par_iter().zip(&layers).zip(&heard).map(testify).collect();
    let mut logs = vec![carries.log_evidence + testimonies.iter().map(|testimony| testimony.1).sum::<f64>(); KINDS];
    for (own, _) in &testimonies {
        logs.iter_mut().zip(own).for_each(|(sum, log)| *sum += f64::from(*log));
    }
    (Coupled { coupling, carries, heard, kinds: Vec::new() }, logs)
}
