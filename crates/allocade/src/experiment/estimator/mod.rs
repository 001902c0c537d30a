//! What a group would have sold with no test, and how far off that may be. `docs/experiment-method.md` has the method.
//!
//! It is a synthetic control with weights on both units and periods (Arkhangelsky and others 2021), with a ridge
//! penalty (Ben-Michael, Feller and Rothstein 2021), and an interval from placebos over both units and time.

mod contrast;
mod fit;
mod persistence;
mod weights;

use crate::algebra::{blend, dot};
use contrast::Contrast;
pub(super) use fit::Fit;
pub(super) use persistence::Cycles;
use rand::SeedableRng;
use rand::seq::index::sample;
use rand_chacha::ChaCha8Rng;

use crate::statistics::{mean, quantile, variance};

/// With fewer periods before a test, its noise cannot be judged.
pub(super) const FEWEST_PERIODS: usize = 6;
/// A placebo needs one control to stand in for the test, and two to be compared with.
pub(super) const FEWEST_CONTROLS: usize = 3;

/// Placebo groups drawn, each of at most a third of the controls.
const PLACEBOS: usize = 200;
const COVERAGE: f64 = 0.9;
/// The deviations that 9 in 10 errors stay within on real sales, whose tails are heavy; and how many controls' placebos
/// that knowledge is worth.
const USUAL_REACH: (f64, f64) = (1.8, 15.0);
/// Before the end, the interval is wider by this factor, times this power of the test's length over its length so far.
/// Looking in every period then adds few false alarms to those of the last look (Wang and Tsiatis 1987).
const EARLY_LOOK: (f64, f64) = (1.35, 0.25);

/// A test group against its controls.
pub(super) struct Comparison {
    fit: Fit,
    /// The group's mean sales before the test.
    size: f64,
    own: Contrast,
    placebos: Vec<Contrast>,
    /// How many deviations the 90% interval reaches to each side. `None` with too few controls.
    reach: Option<f64>,
    /// The group's sales in each period.
    pub sales: Vec<f64>,
    /// Before the test, those foretold from the controls and the earlier periods. In it, those with no test.
    pub expected: Vec<f64>,
    /// The share of the variance in the group's sales before the test that the controls alone explain.
    pub tracking: f64,
}

impl Comparison {
    /// Each series has `before` periods and then those of the test so far. It can be asked about tests of up to
    /// `longest` periods.
    pub fn new(mut series: Vec<Vec<f64>>, test: Vec<Vec<f64>>, before: usize, cycles: &Cycles, longest: usize) -> Self {
        let (controls, periods) = (series.len(), test[0].len());
        let sales = blend(&vec![1.0; test.len()], &test, periods);
        series.extend(test);
        let fit = Fit::new(&series, controls, before, cycles, periods.max(before + longest));
        let members = Vec::from_iter(controls..series.len());
        let (shares, size) = (fit.shares(&members), fit.sizes[controls..].iter().sum::<f64>());
        let impacts = fit.filter.impacts(before, &fit.demand[before..]);

        let group = blend(&shares, &fit.weighted[controls..], before - 1);
        let products = Vec::from_iter(fit.weighted[..controls].iter().map(|own| dot(own, &group)));
        let errors = Vec::from_iter(fit.surprises[..controls].iter().map(|own| dot(&impacts, &own[before..])));
        let weights = fit.ridge.weights(&products, &errors);
        let parts = Vec::from_iter(weights.iter().map(|weight| -weight).chain(shares));
        let own = Contrast::new(&fit, &parts, 1.0);

        let placebos = placebos(&fit, members.len());
        let ratios = placebos.iter().map(|one| dot(&impacts, &one.during).abs() / one.deviation(&impacts));
        let ((usual, worth), count) = (USUAL_REACH, controls as f64);
        let reach = quantile(ratios, COVERAGE)
            .map(|seen| ((count * seen * seen + worth * usual * usual) / (count + worth)).sqrt());

        let in_sales = |(gap, demand): (f64, &f64)| gap * demand * size;
        let missed = own.past.iter().zip(1..).map(|(surprise, period)| surprise * fit.filter.deviation(period));
        let missed = [0.0].into_iter().chain(missed).chain(fit.filter.errors(before, &own.during));
        let expected =
            missed.zip(&fit.demand).map(in_sales).zip(&sales).map(|(missed, sales)| sales - missed).collect();
        let gaps = Vec::from_iter(blend(&parts, &fit.relative, before).into_iter().zip(&fit.demand).map(in_sales));
        let unexplained = variance(gaps) / variance(sales[..before].iter().copied()).max((1e-9 * size).powi(2));
        Self { fit, size, own, placebos, reach, sales, expected, tracking: 1.0 - unexplained }
    }

    /// Periods to come are taken to have the demand of the test so far.
    fn impacts(&self, periods: usize) -> Vec<f64> {
        let seen = &self.fit.demand[self.fit.before..];
        let demand = seen.iter().copied().chain(std::iter::repeat(mean(seen.iter().copied()).unwrap_or(1.0)));
        self.fit.filter.impacts(self.fit.before, &Vec::from_iter(demand.take(periods)))
    }

    /// Half of the 90% interval, in sales, after so many periods of a test that lasts `planned`.
    pub fn margin(&self, periods: usize, planned: usize) -> Option<f64> {
        let (factor, power) = EARLY_LOOK;
        let caution = if periods < planned { factor * (planned as f64 / periods as f64).powf(power) } else { 1.0 };
        Some(caution * self.reach? * self.own.deviation(&self.impacts(periods)) * self.size)
    }

    /// The running total of each placebo's lift, scaled to the test group's size and noise.
    pub fn placebos(&self) -> Vec<Vec<f64>> {
        let Fit { before, filter, demand, .. } = &self.fit;
        let impacts = self.impacts(self.own.during.len());
        let noise = self.size * self.own.deviation(&impacts);
        let path = |one: &Contrast| {
            let scale = noise / one.deviation(&impacts);
            let lifts = filter.errors(*before, &one.during).into_iter().zip(&demand[*before..]);
            let add = |total: &mut f64, (error, demand): (f64, &f64)| {
                *total += scale * error * demand;
                Some(*total)
            };
            lifts.scan(0.0, add).collect()
        };
        self.placebos.iter().map(path).collect()
    }
}

/// Groups of controls, as large as the test group if there is room, each against the other controls.
fn placebos(fit: &Fit, tested: usize) -> Vec<Contrast> {
    let size = tested.min(fit.controls / FEWEST_CONTROLS);
    // The same sales must always give the same interval.
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let groups = match size {
        0 => Vec::new(),
        1 => Vec::from_iter((0..fit.controls).map(|control| vec![control])),
        _ => Vec::from_iter((0..PLACEBOS).map(|_| sample(&mut random, fit.controls, size).into_vec())),
    };
    let used = 1.0 - size as f64 / fit.controls as f64;
    groups.iter().map(|group| Contrast::new(fit, &fit.ridge.contrast(group, &fit.shares(group)), used)).collect()
}
