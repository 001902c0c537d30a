//! Lets the units tell each other which shapes and elasticities to expect.
//!
//! The posterior over the kinds of portfolio is exact on their grid, and so is each unit's posterior given it.

use rayon::prelude::*;

use super::bank::Bank;
use super::carry::{Carry, pool_carries};
use super::kinds::{BIN_OF, BINS, CENTRES, Kernel, Kind, MIXES, PerCentre, SPREADS, Standing, binned};
use crate::adaptive::lanes::{dot, each, ln, sum, vectorised};
use crate::adaptive::shapes::{PerShape, SHAPES};
use crate::adaptive::statistics::normalise_logs;

/// What is expected of any unit before its own data are looked at.
#[derive(Debug, Clone)]
pub(super) struct Expectation {
    pub shapes: PerShape,
    /// The chance that it is the potential that units have in common.
    pub potential: f32,
}

/// The chance of each kind of portfolio.
#[derive(Debug, Clone)]
pub(super) struct Portfolio(Vec<(Kind, f64)>);

impl Portfolio {
    /// `has_owner` is false if the history began with an equal split, which reflects nobody's knowledge.
    pub fn unknown(has_owner: bool) -> Self {
        Self::from_logs(Kind::all(has_owner), |_| 0.0)
    }

    fn from_logs(priors: Vec<(Kind, f64)>, log_likelihood: impl Fn(usize) -> f64) -> Self {
        let mut chances: Vec<f64> =
            priors.iter().enumerate().map(|(index, kind)| kind.1.ln() + log_likelihood(index)).collect();
        normalise_logs(&mut chances);
        Self(priors.into_iter().map(|(kind, _)| kind).zip(chances).collect())
    }

    pub fn expectation(&self) -> Expectation {
        let mut shapes = [0.0; SHAPES];
        for kinds in self.0.chunk_by(|a, b| a.0.mix == b.0.mix) {
            let (mix, chance) = (&MIXES[kinds[0].0.mix], kinds.iter().map(|kind| kind.1).sum::<f64>() as f32);
            shapes = each(|s| shapes[s] + chance * mix.shapes[s]);
        }
        let potential: f64 = self.0.iter().filter(|kind| SPREADS[kind.0.spread].of_potential).map(|kind| kind.1).sum();
        Expectation { shapes, potential: potential as f32 }
    }

    /// Equally likely kinds: those at evenly spaced quantiles.
    pub fn draws(&self) -> Vec<Kind> {
        const COUNT: f64 = 24.0;
        let (mut chosen, mut passed) = (Vec::new(), 0.0);
        for &(kind, chance) in &self.0 {
            passed += chance;
            chosen.resize((passed * COUNT).round() as usize, kind);
        }
        chosen
    }
}

/// One unit's likelihood, ready to be summed under any kind.
struct Witness<'a> {
    likelihood: PerShape,
    standing: &'a Standing,
    kernels: [Kernel; SPREADS.len()],
}

impl<'a> Witness<'a> {
    #[inline(always)]
    fn new(bank: &Bank, carry: &Carry, standing: &'a Standing) -> Self {
        let mut likelihood = [0.0; SHAPES];
        for filters in bank {
            let prior = carry.prior[filters.carry_index] as f32;
            likelihood = each(|s| likelihood[s] + prior * filters.weight[s]);
        }
        let mut kernels = [Kernel::new(&SPREADS[0], standing.generosity); SPREADS.len()];
        for (kernel, spread) in kernels.iter_mut().zip(&SPREADS).skip(1) {
            *kernel = Kernel::new(spread, standing.generosity);
        }
        Self { likelihood, standing, kernels }
    }

    /// Per spread and centre, the likelihood summed over a mix's shapes. The prior in it is not normalised.
    #[inline(always)]
    fn fit(&self, mix: usize) -> [PerCentre; SPREADS.len()] {
        let shapes = &MIXES[mix].shapes;
        let joint: PerShape = each(|s| shapes[s] * self.likelihood[s]);
        let bins = [binned(&joint), binned(&each(|s| joint[s] * self.standing.if_potential[s]))];
        let mut fits = [[0.0; CENTRES]; SPREADS.len()];
        for ((fit, kernel), spread) in fits.iter_mut().zip(&self.kernels).zip(&SPREADS) {
            *fit = kernel.apply(&bins[usize::from(spread.of_potential)]);
        }
        fits
    }

    /// Adds the unit's log likelihood of every kind.
    #[inline(always)]
    fn testify(&self, logs: &mut [[PerCentre; SPREADS.len()]]) {
        for (mix, logs) in logs.iter_mut().enumerate() {
            for ((log, fit), kernel) in logs.iter_mut().zip(self.fit(mix)).zip(&self.kernels) {
                let total = kernel.apply(&MIXES[mix].bins);
                *log = each(|centre| log[centre] + ln(fit[centre] / total[centre]));
            }
        }
    }

    /// The prior over shapes that the other units give this one.
    #[inline(always)]
    fn prior(&self, portfolio: &Portfolio) -> PerShape {
        const NEGLIGIBLE: f64 = 1e-6;
        let (mut prior, bin_of) = ([0.0; SHAPES], &*BIN_OF);
        for (mix, kinds) in portfolio.0.chunks(SPREADS.len() * CENTRES).enumerate() {
            if kinds.iter().all(|kind| kind.1 < NEGLIGIBLE) {
                continue;
            }
            let (fits, mut by_likeness) = (self.fit(mix), [[0.0; BINS]; 2]);
            for (index, &(kind, chance)) in kinds.iter().enumerate().filter(|(_, kind)| kind.1 >= NEGLIGIBLE) {
                let (kernel, centre) = (&self.kernels[kind.spread], index % CENTRES);
                let share = chance as f32 / fits[kind.spread][centre];
                let bins = &mut by_likeness[usize::from(SPREADS[kind.spread].of_potential)];
                *bins = each(|bin| bins[bin] + share * kernel.weight(centre, bin));
            }
            let weight =
                |s: usize| by_likeness[0][bin_of[s]] + self.standing.if_potential[s] * by_likeness[1][bin_of[s]];
            let shapes = &MIXES[mix].shapes;
            prior = each(|s| prior[s] + shapes[s] * weight(s));
        }
        let total = sum(&prior);
        each(|s| prior[s] / total)
    }
}

/// Turns the banks' likelihoods into posterior probabilities. Returns the portfolio's kind and each unit's prior.
pub(super) fn pool_shapes(
    banks: &mut [Bank],
    carries: &mut [Carry],
    standings: &[Standing],
    expectation: &Expectation,
    has_owner: bool,
) -> (Portfolio, Vec<PerShape>) {
    carries.iter_mut().zip(&*banks).for_each(|(carry, bank)| carry.hear(bank, &expectation.shapes));
    pool_carries(carries);

    // Fixed blocks keep the order of the sum the same at any thread count.
    let units: Vec<usize> = (0..banks.len()).collect();
    let block = |units: &[usize]| {
        let mut logs = vec![[[0.0; CENTRES]; SPREADS.len()]; MIXES.len()];
        for &unit in units {
            vectorised!(Witness::new(&banks[unit], &carries[unit], &standings[unit]).testify(&mut logs));
        }
        logs.into_flattened().into_flattened()
    };
    let blocks: Vec<Vec<f32>> = units.par_chunks(32).map(block).collect();
    let portfolio =
        Portfolio::from_logs(Kind::all(has_owner), |kind| blocks.iter().map(|logs| f64::from(logs[kind])).sum());
    let prior =
        |&unit: &usize| vectorised!(Witness::new(&banks[unit], &carries[unit], &standings[unit]).prior(&portfolio));
    let priors: Vec<PerShape> = units.par_iter().map(prior).collect();

    carries.iter_mut().zip(&*banks).zip(&priors).for_each(|((carry, bank), prior)| carry.hear(bank, prior));
    pool_carries(carries);
    banks.par_iter_mut().zip(&priors).zip(&*carries).for_each(|((bank, prior), carry)| {
        let total: f64 = bank.iter().map(|f| f64::from(dot(&f.weight, prior)) * carry.prior[f.carry_index]).sum();
        for filters in bank {
            let share = (carry.prior[filters.carry_index] / total) as f32;
            filters.weight = each(|s| filters.weight[s] * share * prior[s]).map(|w| if w > 1e-9 { w } else { 0.0 });
        }
    });
    (portfolio, priors)
}
