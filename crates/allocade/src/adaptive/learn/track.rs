//! One unit's observations in its own scale, with what has been worked out about them so far.

use super::carry::stocks;
use super::noise::Noise;
use super::outages::mark_outages;
use super::rough_curve::rough_curve;
use super::scales::{Typical, Usual};
use crate::adaptive::statistics::{canonical, median};
use crate::history::Observation;

/// Sales are cut off at this many times the unit's scale, so that a typing error cannot overflow a filter.
const LARGEST_RATIO: f64 = 1e4;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Point {
    pub period: usize,
    /// In multiples of the usual spend.
    pub spend: f64,
    /// In multiples of the scale.
    pub sales: f64,
    /// The periods since the unit's previous observation.
    pub elapsed: f64,
    /// The factor by which season and trend lift this unit in this period.
    pub demand: f64,
    /// The best curve so far at this spend, and two ways in which it may be wrong.
    pub curve: [f64; 3],
    /// The factor on the curve, which drifts and jumps.
    pub level: f64,
    /// The sales that the fit expects.
    pub fitted: f64,
    /// The variance of the ordinary noise, as a multiple of the unit's typical variance.
    pub spread: f64,
    /// The variance added because the observation is an outlier.
    pub outlier: f64,
    /// The variance added to the level because it jumped just before this observation.
    pub jump: f64,
    /// Whether the sales were evidently not recorded.
    pub outage: bool,
}

impl Point {
    pub fn is_ordinary(&self) -> bool {
        !self.outage && self.outlier == 0.0
    }
}

#[derive(Debug, Clone)]
pub(super) struct Track {
    pub usual_spend: f64,
    /// The usual spend over the portfolio's typical one.
    pub relative_spend: f64,
    /// The sales that count as 1: about those at the usual spend.
    pub scale: f64,
    /// The level that the unit's spend suggests, at the portfolio's typical sales per spend.
    pub expected_level: f64,
    /// About the level at the start.
    pub first_level: f64,
    pub has_spend: bool,
    pub has_sales: bool,
    pub points: Vec<Point>,
    pub noise: Noise,
    /// How much more strongly than the portfolio this unit follows the season.
    pub season_loading: f64,
    /// The unit's own log factor for each phase of the portfolio's cycle. Empty if it has none.
    pub own_cycle: Vec<f64>,
    /// The share of an observation's error that fitting that cycle takes over.
    pub cycle_leverage: f64,
}

impl Track {
    /// `times` counts periods from the first, gaps included.
    pub fn new(observations: &[Observation], usual: Usual, typical: Typical, times: &[i64]) -> Self {
        let by_size = usual.sales.map(|sales| sales / typical.sales_per_spend);
        let usual_spend = usual.spend.or(by_size).unwrap_or(typical.spend);
        let expected = usual_spend * typical.sales_per_spend;
        let funded = observations.iter().filter(|o| o.spend > 0.0).count();
        let scale = usual.sales.unwrap_or(expected / (1.0 + funded as f64));
        // No curve goes below zero, so a unit that only ever lost counts as one without sales.
        let least_sales = if usual.sales.is_some() { -LARGEST_RATIO } else { 0.0 };
        let mut previous = None;
        let point = |o: &Observation| Point {
            period: o.period,
            spend: canonical((o.spend / usual_spend).min(LARGEST_RATIO)),
            sales: canonical((o.sales / scale).clamp(least_sales, LARGEST_RATIO)),
            elapsed: previous.replace(times[o.period]).map_or(0.0, |before| (times[o.period] - before) as f64),
            demand: 1.0,
            ..Point::default()
        };
        let mut points: Vec<Point> = observations.iter().map(point).collect();
        mark_outages(&mut points);
        let mut track = Self {
            usual_spend,
            scale,
            expected_level: canonical((expected / scale).clamp(1e-3, 1e3)),
            relative_spend: canonical((usual_spend / typical.spend).clamp(1e-30, 1e30)),
            first_level: 1.0,
            has_spend: usual.spend.is_some(),
            has_sales: usual.sales.is_some(),
            points,
            noise: Noise::rough(&[]),
            season_loading: 0.0,
            own_cycle: Vec::new(),
            cycle_leverage: 0.0,
        };
        track.start();
        track
    }

    /// The variance about 1 from which the filters start the level. Single precision cannot take a much larger one.
    pub fn vague_variance(&self) -> f64 {
        (2.0 * self.expected_level).clamp(3.0, 30.0).powi(2)
    }

    /// The logarithm of spend per sales at the start, against the portfolio's typical value.
    pub fn generosity(&self) -> f64 {
        if self.has_spend && self.has_sales { (self.expected_level / self.first_level).ln() } else { 0.0 }
    }

    /// The logarithm of the unit's demand, given the portfolio's.
    pub fn log_demand(&self, season: f64, time: i64) -> f64 {
        let own = if self.own_cycle.is_empty() { 0.0 } else { self.own_cycle[time as usize % self.own_cycle.len()] };
        season * (1.0 + self.season_loading) + own
    }

    /// `doubt` is how far the flexible fit may bend the curve, towards a concave one and towards an S.
    fn set_curve(&mut self, values: Vec<f64>, carry: f64, doubt: f64) {
        let stocks: Vec<f64> = stocks(&self.points, carry).collect();
        for ((point, value), stock) in self.points.iter_mut().zip(values).zip(stocks) {
            let concave = 1.5 * stock / (stock + 0.5);
            let s_shaped = 2.5 * stock * stock / (1.5 + stock * stock);
            point.curve = [value, doubt * (concave - 1.0), doubt * 0.6 * (s_shaped - concave)];
        }
        // A correction that ran parallel to the curve would stand in for the level, and fit its noise a second time.
        let product = |part: usize| self.points.iter().map(|point| point.curve[0] * point.curve[part]).sum::<f64>();
        let overlaps = [1, 2].map(|part| (part, product(part) / (product(0) + 1e-6)));
        for point in &mut self.points {
            overlaps.iter().for_each(|&(part, overlap)| point.curve[part] -= overlap * point.curve[0]);
        }
    }

    /// Starts the fit from a rough curve and a running median of the level.
    pub fn start(&mut self) {
        self.set_curve(rough_curve(&self.points), 0.1, 0.8);
        self.noise = Noise::rough(&self.points);
        // Where the curve is near zero, sales say nothing about the level.
        let is_telling = |point: &Point| point.curve[0] > 0.2;
        let ratio = |point: &Point| point.sales / (point.demand * point.curve[0]);
        let ratios: Vec<f64> = self.points.iter().filter(|point| is_telling(point)).map(ratio).collect();
        let mut index = 0_usize;
        for point in &mut self.points {
            let first = index.saturating_sub(3).min(ratios.len().saturating_sub(5));
            let near = &ratios[first..ratios.len().min(first + 7).min(index.max(1) + 4)];
            index += usize::from(is_telling(point));
            let steady = if self.noise.is_erratic() { None } else { median(near.iter().copied()) };
            point.level = steady.unwrap_or(1.0).max(0.1);
            point.fitted = point.level * point.demand * point.curve[0];
            point.spread = self.noise.spread(point.fitted);
            // A glaring outlier would bend the first fit so far that it passed for a change.
            let excess = (point.sales - point.fitted).powi(2);
            let is_glaring = near.len() >= 4
                && excess > 25.0 * self.noise.variance * point.spread
                && point.sales > 2.0 * point.fitted;
            point.outlier = if is_glaring { 8.0 * excess } else { 0.0 };
        }
    }

    /// Takes over what the bank of filters found: the curve at each point, the present level and the carry-over.
    pub fn refine(&mut self, curve: Vec<f64>, level_now: f64, carry: f64) {
        let growth = self.points.first().zip(self.points.last()).map_or(1.0, |(first, last)| last.level / first.level);
        self.first_level = (level_now / growth).clamp(0.2, 50.0);
        self.set_curve(curve, carry, 0.4);
    }
}

/// Like the logarithm near the usual spend, and finite at zero.
pub(super) fn log_spend(spend: f64) -> f64 {
    1.15 * (spend + 0.15).ln()
}
