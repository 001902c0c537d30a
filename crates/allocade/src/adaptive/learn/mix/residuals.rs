//! What a state leaves of the sales and the lift tests, and how the baselines judge changes to it.

use super::baseline::{Baseline, Whitened};
use super::candidates::{Block, CANDIDATES, PerCurve, SLOTS, Slots};
use super::design::Design;
use super::outcome::Outcome;
use super::state::{ADDS, SYNERGY, State};
use crate::adaptive::beliefs::combined::part;
use crate::adaptive::simd::{each, vectorised};
use crate::algebra::{add_to, dot};
use crate::statistics::weighted_mean;

/// Up to this many outcomes, a change in one is followed through all. With more, [`Residuals::pull`] stands for the others.
pub(super) const FEW_OUTCOMES: usize = 4;

/// For each term and row, its curve's height less 1, times the factor of its shift.
pub(super) type Paths = Vec<Vec<f32>>;

#[derive(Clone)]
pub(super) struct Residuals {
    /// For each outcome and row: what is left, and the product of the levers' factors.
    own: Vec<Vec<f64>>,
    products: Vec<Vec<f32>>,
    /// The outcomes' weighted mean, if there are several.
    mean: Vec<f64>,
}

/// How one series sees a block of changes.
pub(super) struct View {
    pub series: usize,
    pub block: Whitened,
    /// What the effect's unplanned spend does to the series. Empty if nothing.
    pub unplanned: Vec<f64>,
    /// The weight of products with the residuals, and of those between changes.
    pub weights: [f64; 2],
    /// What the other outcomes add to the gradient of each column, and of the unplanned spend.
    pub pull: (Slots, f64),
}

pub(super) fn path(design: &Design, state: &State, term: usize) -> Vec<f32> {
    let (own, curves) = (&state.effects[design.terms[term].effect], &CANDIDATES.curves);
    let rows = design.terms[term].places.iter().zip(&design.shift_rows);
    rows.map(|(places, shifts)| {
        (curves.height(own.curve, places[own.adstock]) - 1.0) * (1.0 + own.change as f32 * shifts[own.shift])
    })
    .collect()
}

/// A term's lift in a test at size 1.
pub(super) fn lift(lifts: &[[PerCurve; SLOTS]; 2], state: &State, adstock: usize, curve: usize) -> f64 {
    f64::from(lifts[usize::from(state.account.form != ADDS)][adstock][curve])
}

/// What is left of each test's lift, in its standard errors.
pub(super) fn lifts_left(design: &Design, state: &State) -> Vec<f64> {
    let mut left = design.lifts.clone();
    for (index, term) in design.terms.iter().enumerate().filter(|_| !design.lifts.is_empty()) {
        let (own, size) = (&state.effects[term.effect], state.size(design, index));
        term.lifts.iter().for_each(|(test, lifts)| left[*test] -= size * lift(lifts, state, own.adstock, own.curve));
    }
    left
}

impl Residuals {
    pub fn new(design: &Design, state: &State, paths: &Paths) -> Self {
        let (count, rows) = (design.outcomes.len(), design.rows());
        let mut residuals =
            Self { own: vec![vec![0.0; rows]; count], products: vec![vec![1.0; rows]; count], mean: vec![0.0; rows] };
        for outcome in 0..count {
            residuals.renew(design, state, paths, outcome);
        }
        residuals
    }

    pub fn renew(&mut self, design: &Design, state: &State, paths: &Paths, index: usize) {
        vectorised!({
            let (outcome, products) = (&design.outcomes[index], &mut self.products[index]);
            let (mut left, mut excess) = (outcome.rest.clone(), vec![0.0; products.len()]);
            let synergy = state.account.synergy as f32;
            products.fill(1.0);
            for &term in &design.terms_of[index] {
                let (size, bias) = (state.size(design, term) as f32, state.effects[design.terms[term].effect].bias);
                if size != 0.0 && state.account.form == SYNERGY {
                    products
                        .iter_mut()
                        .zip(&paths[term])
                        .for_each(|(product, path)| *product *= part(size / synergy * path));
                } else if size != 0.0 {
                    excess.iter_mut().zip(&paths[term]).for_each(|(excess, path)| *excess += size * path);
                }
                if bias != 0.0 {
                    add_to(&mut left, -bias, &design.terms[term].unplanned);
                }
            }
            let factors = &outcome.factors[usize::from(state.account.form != ADDS)];
            for (((left, factor), excess), product) in left.iter_mut().zip(factors).zip(excess).zip(&*products) {
                *left -= f64::from(factor * (excess + synergy * (product - 1.0)));
            }
            for (((mean, weight), new), old) in
                self.mean.iter_mut().zip(&outcome.weights).zip(&left).zip(&self.own[index])
            {
                *mean += weight * (new - old);
            }
            self.own[index] = left;
        })
    }

    /// For each row, what a change in a term's effect does to its outcome's residual, if it shows.
    pub fn leverages(&self, design: &Design, state: &State, paths: &Paths, term: usize) -> Vec<f32> {
        let (outcome, size) = (design.terms[term].outcome, state.size(design, term) as f32);
        let factors = design.outcomes[outcome].factors[usize::from(state.account.form != ADDS)].iter();
        let works = f32::from(state.shows(design.terms[term].effect));
        if state.account.form != SYNERGY {
            return factors.map(|factor| works * factor).collect();
        }
        factors
            .zip(&self.products[outcome])
            .zip(&paths[term])
            .map(|((factor, all), path)| works * factor * all / part(size / state.account.synergy as f32 * path))
            .collect()
    }

    /// For each outcome, the share by which its sales exceed the model's on average.
    pub fn means(&self, design: &Design) -> impl Iterator<Item = f64> {
        let of_outcome =
            |(own, outcome): (&Vec<f64>, &Outcome)| weighted_mean(own.iter().copied().zip(outcome.precisions()));
        self.own.iter().zip(&design.outcomes).map(of_outcome).map(|mean| mean.unwrap_or(0.0))
    }

    /// The values that a series of the baseline has to explain.
    pub fn values(&self, design: &Design, series: usize) -> Vec<f64> {
        let Some(outcome) = design.outcomes.get(series) else {
            return design.demand.iter().zip(&self.mean).map(|(demand, mean)| demand + mean).collect();
        };
        let mut values = outcome.baseline.clone();
        add_to(&mut values, 1.0, &self.own[series]);
        add_to(&mut values, -f64::from(design.outcomes.len() > 1), &self.mean);
        values
    }

    /// For each row, the gradient of all outcomes' log likelihood in a rise of their mean. A change in one outcome hardly
    /// moves it, so it serves for a whole sweep. Left out, it would push what all outcomes share the same way for ever.
    pub fn pull(&self, design: &Design, baselines: &[Baseline]) -> Vec<f64> {
        let mut pull = vec![0.0; design.rows()];
        for series in (0..design.outcomes.len()).filter(|_| design.outcomes.len() > FEW_OUTCOMES) {
            let own = baselines[series].precision_times(self.values(design, series));
            pull.iter_mut().zip(own).for_each(|(sum, own)| *sum += design.weight(series) * own);
        }
        pull
    }

    pub fn log_likelihood(&self, design: &Design, state: &State, baselines: &[Baseline]) -> f64 {
        let mut squares: f64 = lifts_left(design, state).iter().map(|left| left * left).sum();
        for (series, baseline) in baselines.iter().enumerate() {
            let [left] = baseline.residualise([self.values(design, series)]);
            squares += design.weight(series) * left.with(&left);
        }
        -0.5 * squares
    }
}

impl Design<'_> {
    /// The departures from the mean add up to zero, so together they count for one series fewer than there are.
    fn weight(&self, series: usize) -> f64 {
        self.outcomes.get(series).filter(|_| self.outcomes.len() > 1).map_or(1.0, |outcome| 1.0 - outcome.weight)
    }

    /// How the series see changes to some outcomes. Each comes with its outcome, and with its unplanned spend or nothing.
    pub fn views(&self, baselines: &[Baseline], pull: &[f64], mut changes: Vec<(usize, Block, &[f64])>) -> Vec<View> {
        vectorised!({
            let (count, mut all) = (self.outcomes.len(), Vec::new());
            let mut pulled = ([0.0; SLOTS], 0.0);
            if count > 1 {
                let rows = if changes.iter().all(|change| change.2.is_empty()) { 0 } else { self.rows() };
                let (mut mean, mut unplanned): (Block, _) = (vec![[0.0; SLOTS]; self.rows()], vec![0.0; rows]);
                for (outcome, block, own) in &changes {
                    let weights = &self.outcomes[*outcome].weights;
                    for ((mean, row), &weight) in mean.iter_mut().zip(block).zip(weights) {
                        *mean = each(|slot| mean[slot] + weight as f32 * row[slot]);
                    }
                    unplanned.iter_mut().zip(*own).zip(weights).for_each(|((sum, own), weight)| *sum += weight * own);
                }
                if changes.len() > 1 || count <= FEW_OUTCOMES {
                    let is_changed =
                        Vec::from_iter((0..count).map(|outcome| changes.iter().any(|change| change.0 == outcome)));
                    changes.extend(
                        (0..count)
                            .filter(|&outcome| !is_changed[outcome])
                            .map(|outcome| (outcome, vec![[0.0; SLOTS]; self.rows()], &[][..])),
                    );
                    for (outcome, mut block, own) in changes.drain(..) {
                        for (row, mean) in block.iter_mut().zip(&mean) {
                            *row = each(|slot| row[slot] - mean[slot]);
                        }
                        let own = Vec::from_iter(
                            unplanned.iter().enumerate().map(|(row, mean)| own.get(row).unwrap_or(&0.0) - mean),
                        );
                        all.push((outcome, block, own, [self.weight(outcome); 2]));
                    }
                } else {
                    for (row, &pull) in mean.iter().zip(pull) {
                        pulled.0 = each(|slot| pulled.0[slot] - pull as f32 * row[slot]);
                    }
                    pulled.1 = -dot(&unplanned, &pull[..rows]);
                }
                all.push((count, mean, unplanned, [1.0; 2]));
            }
            for (outcome, block, own) in changes {
                all.push((outcome, block, own.to_vec(), [self.weight(outcome), self.weight(outcome).powi(2)]));
            }
            let mut views = Vec::with_capacity(all.len());
            for (series, block, unplanned, weights) in all {
                let pull = if series == count { pulled } else { Default::default() };
                views.push(View { series, block: baselines[series].whiten(block), unplanned, weights, pull });
            }
            views
        })
    }
}
