//! What the periods before a test show of how the units move together.

use super::persistence::{Cycles, Filter};
use super::weights::Ridge;
use crate::algebra::{Matrix, dot};
use crate::statistics::{mean, median};

/// A period with less than this share of the usual sales, as when all shops close, is scaled as if it had that much.
const LEAST_DEMAND: f64 = 0.02;
/// A period in which all units are erratic counts less. This many ordinary periods temper that judgement.
const CALM_PERIODS: f64 = 2.0;
/// No series is taken to be steadier than this share of the usual variance, nor than a millionth of its sales.
const LEAST_VARIANCE: (f64, f64) = (1e-3, 1e-12);

/// The controls come first in each list by series.
pub struct Fit {
    pub controls: usize,
    /// The periods before the test.
    pub before: usize,
    /// Each series' mean sales in them.
    pub sizes: Vec<f64>,
    /// For each period: the controls' sales over their usual ones.
    pub demand: Vec<f64>,
    /// Each series' sales over its size and that demand, less their mean before the test.
    pub relative: Matrix,
    pub filter: Filter,
    pub surprises: Matrix,
    /// The surprises before the test as the regression weighs them. The first only finds the level, and is left out.
    pub weighted: Matrix,
    /// Of each series' weighted surprises about the controls' median.
    pub variances: Vec<f64>,
    pub ridge: Ridge,
}

impl Fit {
    /// Every series has sales before the test. The filter reaches over `periods` periods in all.
    pub fn new(sales: &[Vec<f64>], controls: usize, before: usize, cycles: &Cycles, periods: usize) -> Self {
        let centre = |series: &[f64]| mean(series[..before].iter().copied()).unwrap_or(0.0);
        let sizes = Vec::from_iter(sales.iter().map(|series| centre(series)));
        // Large units are steadier, but none should stand for all.
        let roots: f64 = sizes[..controls].iter().map(|size| size.sqrt()).sum();
        let of_period = |at: usize| (0..controls).map(|own| sales[own][at] / sizes[own].sqrt()).sum::<f64>() / roots;
        let demand = Vec::from_iter((0..sales[0].len()).map(|at| of_period(at).max(LEAST_DEMAND)));
        let relative = Vec::from_iter(sales.iter().zip(&sizes).map(|(series, size)| {
            let ratios = Vec::from_iter(series.iter().zip(&demand).map(|(sales, demand)| sales / size / demand));
            let level = centre(&ratios);
            Vec::from_iter(ratios.iter().map(|ratio| ratio - level))
        }));
        let filter = Filter::fit(&about_median(&relative[..controls], controls), cycles, periods);
        let surprises =
            Vec::from_iter(relative.iter().map(|series| unbiased_surprises(series, &filter, &demand[..before])));
        let weighted = calmed(Vec::from_iter(surprises.iter().map(|series| series[1..before].to_vec())), controls);
        let mut variances = Vec::from_iter(about_median(&weighted, controls).iter().map(|own| mean_square(own)));
        let usual = median(variances.iter().copied()).unwrap_or(0.0);
        variances.iter_mut().for_each(|own| *own = own.max(LEAST_VARIANCE.0 * usual).max(LEAST_VARIANCE.1));
        let ridge = Ridge::fit(&weighted[..controls], &variances[..controls]);
        Self { controls, before, sizes, demand, relative, filter, surprises, weighted, variances, ridge }
    }

    /// Each member's part in their sales together.
    pub fn shares(&self, members: &[usize]) -> Vec<f64> {
        let total: f64 = members.iter().map(|&member| self.sizes[member]).sum();
        members.iter().map(|&member| self.sizes[member] / total).collect()
    }
}

/// The controls' noise is in the demand too, so a ratio to it is high just where it counts least. On small counts that
/// would bias the lift. The test's periods are moved by what that did to the surprises before it.
fn unbiased_surprises(series: &[f64], filter: &Filter, demand: &[f64]) -> Vec<f64> {
    let (before, usual) = (demand.len(), mean(demand[1..].iter().copied()).unwrap_or(1.0));
    let past = filter.surprises(&series[..before]);
    let bias = mean((1..before).map(|at| past[at] * filter.deviation(at) * (demand[at] / usual - 1.0))).unwrap_or(0.0);
    let moved = series[before..].iter().map(|value| value - bias);
    filter.surprises(&Vec::from_iter(series[..before].iter().copied().chain(moved)))
}

fn mean_square(values: &[f64]) -> f64 {
    dot(values, values) / values.len() as f64
}

fn about_median(all: &[Vec<f64>], controls: usize) -> Matrix {
    let of_period = |at: usize| median(all[..controls].iter().map(|series| series[at])).unwrap_or(0.0);
    let medians = Vec::from_iter((0..all[0].len()).map(of_period));
    all.iter().map(|series| series.iter().zip(&medians).map(|(value, median)| value - median).collect()).collect()
}

fn calmed(mut surprises: Matrix, controls: usize) -> Matrix {
    let variances = Vec::from_iter(surprises[..controls].iter().map(|own| mean_square(own).max(LEAST_VARIANCE.1)));
    for at in 0..surprises[0].len() {
        let unrest = mean((0..controls).map(|own| surprises[own][at].powi(2) / variances[own])).unwrap_or(1.0);
        let weight = ((CALM_PERIODS + 1.0) / (CALM_PERIODS + unrest)).sqrt();
        surprises.iter_mut().for_each(|series| series[at] *= weight);
    }
    surprises
}
