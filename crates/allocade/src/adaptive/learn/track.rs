//! One unit's observations in its own scale, with what has been worked out about them so far.

use super::noise::Noise;
use crate::adaptive::statistics::{NORMAL_MEDIAN_DEVIATION, mean, median, quantile};
use crate::adaptive::tune::t;
use crate::history::Observation;

/// The first periods with spend stand for the split that the owner chose.
const EARLY_PERIODS: usize = 8;
const RECENT_PERIODS: usize = 26;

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

/// What is typical of the portfolio, for units that have shown little themselves.
#[derive(Debug, Clone, Copy)]
pub(super) struct Typical {
    pub spend: f64,
    pub sales_per_spend: f64,
}

/// A unit's usual spend and the sales that went with it, where it had any.
#[derive(Debug, Clone, Copy)]
pub(super) struct Usual {
    spend: Option<f64>,
    sales: Option<f64>,
}

impl Usual {
    /// `settled_until` is the first period after the split that the history began with.
    pub fn of(observations: &[Observation], settled_until: usize) -> Self {
        let funded = || observations.iter().filter(|o| o.spend > 0.0);
        let originals = funded().take_while(|o| o.period < settled_until).count();
        let early = || funded().take(if originals == 0 { EARLY_PERIODS } else { originals });
        let recent = median(funded().rev().take(RECENT_PERIODS).map(|o| o.spend));
        let spend = median(early().map(|o| o.spend)).zip(recent).map(|(early, now)| early.clamp(now / 4.0, now * 8.0));
        let sales = quantile(observations.iter().map(|o| o.sales).filter(|&sales| sales > 0.0), 0.7).map(|high| {
            let tamed = |o: &Observation| o.sales.clamp(0.0, 3.0 * high);
            let overall = mean(observations.iter().map(tamed)).unwrap_or(high);
            mean(early().map(tamed)).map_or(overall, |early| early.max(0.25 * overall))
        });
        Self { spend, sales }
    }
}

impl Typical {
    /// `None` if no unit has sold anything. Where none has had spend, the budget gives spend its scale.
    pub fn of(units: &[Usual], budget: Option<f64>) -> Option<Self> {
        /// With neither spend nor a budget nothing fixes the scale, and any value serves.
        const ASSUMED_SALES_PER_SPEND: f64 = 10.0;
        let total_sales = units.iter().filter_map(|unit| unit.sales).reduce(|a, b| a + b)?;
        let logs: Vec<f64> = units.iter().filter_map(|unit| Some((unit.sales? / unit.spend?).ln())).collect();
        let total_spend = units.iter().filter_map(|unit| unit.spend).reduce(|a, b| a + b);
        let overall = total_spend.or(budget.filter(|&b| b > 0.0)).map_or(ASSUMED_SALES_PER_SPEND, |x| total_sales / x);
        let centre = median(logs.iter().copied()).unwrap_or(overall.ln());

        let spend = median(units.iter().filter_map(|unit| unit.spend));
        Some(Self { spend: spend.unwrap_or(total_sales / overall / units.len() as f64), sales_per_spend: centre.exp() })
    }
}

#[derive(Debug, Clone)]
pub(super) struct Track {
    pub usual_spend: f64,
    /// The sales that count as 1: about those at the usual spend.
    pub scale: f64,
    /// The level that the unit's spend suggests, at the portfolio's typical sales per spend.
    pub expected_level: f64,
    /// The variance about 1 from which the filters start the level.
    pub vague_variance: f64,
    /// About the level at the start. It gives the tilt its scale.
    pub first_level: f64,
    pub has_spend: bool,
    /// The logarithm of spend per sales at the start, against the portfolio's typical value.
    pub generosity: f64,
    pub has_sales: bool,
    pub points: Vec<Point>,
    pub noise: Noise,
    /// How much more strongly than the portfolio this unit follows the season.
    pub season_loading: f64,
    /// The unit's own log factor for each phase of the portfolio's cycle. Empty if it has none.
    pub own_cycle: Vec<f64>,
}

impl Track {
    /// `times` counts periods from the first, gaps included.
    pub fn new(observations: &[Observation], usual: Usual, typical: Typical, times: &[i64]) -> Self {
        let usual_spend =
            usual.spend.or(usual.sales.map(|sales| sales / typical.sales_per_spend)).unwrap_or(typical.spend);
        let expected = usual_spend * typical.sales_per_spend;
        let funded = observations.iter().filter(|o| o.spend > 0.0).count();
        let scale = usual.sales.unwrap_or(expected / (1.0 + funded as f64));
        let generosity = if usual.sales.is_some() { (expected / scale).ln() } else { 0.0 };
        let expected_level = (expected / scale).clamp(1e-3, 1e3);
        let mut previous = None;
        let point = |o: &Observation| Point {
            period: o.period,
            spend: (o.spend / usual_spend).min(LARGEST_RATIO),
            sales: (o.sales / scale).clamp(-LARGEST_RATIO, LARGEST_RATIO),
            elapsed: previous.replace(times[o.period]).map_or(0.0, |before| (times[o.period] - before) as f64),
            demand: 1.0,
            level: 1.0,
            spread: 1.0,
            ..Point::default()
        };
        let mut points: Vec<Point> = observations.iter().map(point).collect();
        mark_outages(&mut points);
        let noise = Noise::rough(&[]);
        let has_sales = usual.sales.is_some();
        Self {
            usual_spend,
            scale,
            expected_level,
            vague_variance: (2.0 * expected_level).clamp(3.0, 30.0).powi(2),
            first_level: 1.0,
            has_spend: usual.spend.is_some(),
            generosity,
            has_sales,
            points,
            noise,
            season_loading: 0.0,
            own_cycle: Vec::new(),
        }
    }

    /// Sets the curve that the nuisance fit starts from, given its value at each point and the carry-over.
    pub fn set_curve(&mut self, values: impl IntoIterator<Item = f64>, carry: f64, doubt: f64) {
        let stocks: Vec<f64> = stocks(&self.points, carry).collect();
        for ((point, value), stock) in self.points.iter_mut().zip(values).zip(stocks) {
            let concave = 1.5 * stock / (stock + 0.5);
            let s_shaped = 2.5 * stock * stock / (1.5 + stock * stock);
            point.curve = [value, doubt * (concave - 1.0), doubt * t!("SDOUBT", 0.6) * (s_shaped - concave)];
        }
    }

    /// Traces the level that the bank found for now back to the start.
    pub fn set_first_level(&mut self, level_now: f64) {
        let growth = self.points.first().zip(self.points.last()).map_or(1.0, |(first, last)| last.level / first.level);
        self.first_level = (level_now / growth).clamp(0.2, 50.0);
        if self.has_spend {
            self.generosity = (self.expected_level / self.first_level).ln();
        }
    }

    /// Starts the fit from a middling curve and a running robust mean of the level.
    pub fn start(&mut self) {
        let middling = |point: &Point| 0.25 + 0.75 * 1.6 * point.spend / (point.spend + 0.6);
        let values: Vec<f64> = self.points.iter().map(middling).collect();
        self.set_curve(values, 0.1, t!("DOUBT0", 0.8));
        self.noise = Noise::rough(&self.points);
        let ratios: Vec<f64> = self.points.iter().map(|point| point.sales / (point.demand * point.curve[0])).collect();
        for (index, point) in self.points.iter_mut().enumerate() {
            let first = index.saturating_sub(3).min(ratios.len().saturating_sub(5));
            let near = &ratios[first..ratios.len().min(first + 7).min(index.max(1) + 4)];
            let steady = if self.noise.is_erratic() { None } else { median(near.iter().copied()) };
            point.level = steady.unwrap_or(1.0).max(0.1);
            point.fitted = point.level * point.demand * point.curve[0];
            point.spread = self.noise.spread(point.fitted);
            // A glaring outlier would bend the first fit so far that it passed for a change.
            let excess = (point.sales - point.fitted).powi(2);
            let is_glaring = near.len() >= 4
                && excess > 25.0 * self.noise.variance * point.spread
                && point.sales > t!("GLARE", 2.0) * point.fitted;
            point.outlier = if is_glaring { 8.0 * excess } else { 0.0 };
        }
    }
}

/// The spend in effect at each point when this share of it lasts into the next period.
pub(super) fn stocks(points: &[Point], carry: f64) -> impl Iterator<Item = f64> {
    let start = points.first().map_or((0.0, 0), |first| (first.spend, first.period));
    points.iter().scan(start, move |(stock, period), point| {
        // A unit that had no row while others did is taken to have had no spend.
        let absent = point.period.saturating_sub(*period + 1);
        let kept = if absent == 0 { *stock } else { *stock * carry.powi(absent.min(100) as i32) };
        (*stock, *period) = (carry * kept + (1.0 - carry) * point.spend, point.period);
        Some(*stock)
    })
}

/// Marks sales of exactly zero, on normal spend, in a unit whose sales are otherwise far from zero.
///
/// A run of three or more that has not ended is left alone: it may be real.
fn mark_outages(points: &mut [Point]) {
    let selling = || points.iter().filter(|point| point.sales > 0.0);
    let count = selling().count();
    if count < 4 || count == points.len() || 3 * count < 2 * points.iter().filter(|point| point.spend > 0.0).count() {
        return;
    }
    let mut sales: Vec<f64> = selling().map(|point| point.sales).collect();
    let changes = median(sales.windows(2).map(|pair| (pair[1] / pair[0]).ln().abs())).unwrap_or(0.0);
    sales.sort_unstable_by(f64::total_cmp);
    let finest = sales.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0).fold(sales[0], f64::min);
    let are_few_counts = finest > 0.12 * sales[count / 2];
    if are_few_counts || changes > 0.28 * NORMAL_MEDIAN_DEVIATION * std::f64::consts::SQRT_2 {
        return;
    }
    let least_spend = quantile(selling().map(|point| point.spend), 0.1).unwrap_or(0.0);
    let open = points.iter().rev().take_while(|point| point.sales == 0.0).count();
    let end = points.len() - if open >= 3 { open } else { 0 };
    for point in points[..end].iter_mut().skip_while(|point| point.sales == 0.0) {
        point.outage = point.sales == 0.0 && point.spend >= 0.8 * least_spend;
    }
}

/// How the history began.
#[derive(Debug, Clone, Copy)]
pub(super) struct Beginning {
    /// Whether the first split reflects somebody's judgement. An equal one does not.
    pub has_owner: bool,
    /// The first period that reshuffled that split, or the end of the early periods.
    pub settled_until: usize,
}

impl Beginning {
    pub fn of(units: &[&[Observation]]) -> Self {
        let spends = |period: usize| -> Vec<f64> {
            let spend = |unit: &&[Observation]| {
                unit.iter().take(period + 1).find(|o| o.period == period).map_or(0.0, |o| o.spend)
            };
            units.iter().map(spend).collect()
        };
        let first = spends(0);
        let funded = || first.iter().copied().filter(|&spend| spend > 0.0);
        let has_owner = mean(funded()).is_some_and(|equal| funded().any(|spend| (spend - equal).abs() > 0.05 * equal));
        // The spread between units of their change since the first period.
        let reshuffle = |period: usize| {
            let pairs = spends(period).into_iter().zip(&first).filter(|&(now, &then)| now > 0.0 && then > 0.0);
            let changes: Vec<f64> = pairs.map(|(now, then)| (now / then).ln()).collect();
            let centre = mean(changes.iter().copied())?;
            mean(changes.iter().map(|change| (change - centre).powi(2))).map(f64::sqrt)
        };
        let mut allowed = if has_owner { 0.35 } else { 0.05 };
        let is_reshuffled = |&period: &usize| {
            let Some(size) = reshuffle(period) else { return false };
            let is_large = size > allowed;
            if period == 1 && has_owner {
                allowed = 2.0 * size + 0.1;
            }
            is_large
        };
        let settled_until = (1..EARLY_PERIODS).find(is_reshuffled).unwrap_or(EARLY_PERIODS);
        // Where spend swings from the start, no single period stands for the owner's split.
        Self { has_owner, settled_until: if has_owner && settled_until == 1 { 3 } else { settled_until } }
    }
}

/// Like the logarithm near the usual spend, and finite at zero.
pub(super) fn log_spend(spend: f64) -> f64 {
    1.15 * (spend + 0.15).ln()
}
