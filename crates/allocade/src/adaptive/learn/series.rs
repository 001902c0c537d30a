//! Smooths and forecasts one series that the whole portfolio shares.
//!
//! It is the sum of cycles, a level with a damped trend, shocks that pass, and now and then a spike or a jump.

use std::f64::consts::TAU;

use super::events::{Event, Rates, fit_with_events};
use super::filter::{Filter, Row, Step};
use super::priors::{
    AFTER_EVENT, CYCLE_DRIFT, CYCLE_SIZES, CYCLES_A_STRETCH, EVENT_VARIANCE, HARMONICS, LARGEST_EXCESS, MOST_STRETCHES,
    NEW_WEEKDAY, SHARED_JUMP_RATE, SHARED_OUTLIER_RATE, SHARED_SIZES, UNREAD_DEMAND, VAGUE,
};
use super::regression::{Normal, Regression};
use super::timeline::Timeline;
use crate::algebra::blend;
use crate::history::Cadence;
use crate::statistics::{canonical, mean, median, variance_from_changes};

/// A measured value with the variance of its error.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub value: f64,
    pub variance: f64,
}

/// A short pattern with an effect for each phase, such as the days of the week.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Cycle {
    pub length: usize,
    variance: f64,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Series {
    /// For each period of the history.
    pub values: Vec<f64>,
    /// The part of each value that cycles explain.
    pub seasonal: Vec<f64>,
    /// For the planned period and the later ones.
    pub outlook: Vec<f64>,
    /// That of the planned period's.
    pub variance: f64,
    /// What that variance has grown by in each of those periods.
    pub later_variances: Vec<f64>,
    pub cycle: Option<Cycle>,
    /// The period a year before the planned one, if it stood out then and in no earlier year.
    pub odd_last_year: Option<usize>,
    /// The likelihood of its elasticity in the level of prices.
    pub of_prices: Option<Normal>,
    peaks: Vec<Vec<usize>>,
    year_variance: Option<f64>,
    sizes: Sizes,
    events: Vec<Event>,
}

/// What is known of a series beside its readings.
#[derive(Debug, Clone, Default)]
pub(super) struct Known<'a> {
    /// An analysis of much the same readings, whose cycles are kept.
    pub earlier: Option<&'a Series>,
    /// The rows of each peak that comes back every year.
    pub peaks: Vec<Vec<usize>>,
    /// The logarithm of the level of prices in each period, or nothing.
    pub price_levels: Vec<f64>,
    /// Whether to leave out all but cycles and peaks.
    pub is_cycle_only: bool,
}

/// An index in each list of [`SHARED_SIZES`]: white shocks, shocks that pass slowly, wandering, and turns of the trend.
type Sizes = [usize; 4];

/// The readings, and after them the periods to come.
struct Problem<'a> {
    times: Vec<i64>,
    readings: Vec<Option<Reading>>,
    timeline: &'a Timeline,
    peaks: &'a [Vec<usize>],
}

impl Problem<'_> {
    fn steps(&self, sizes: Sizes, events: &[Event]) -> Vec<Step> {
        let [white, passing, wandering, turning] = [0, 1, 2, 3].map(|part| SHARED_SIZES[part][sizes[part]].powi(2));
        let step = |row: usize| {
            let gap = if row == 0 { 1000 } else { (self.times[row] - self.times[row - 1]).min(1000) as i32 };
            let level = if row == 0 { VAGUE } else { wandering * f64::from(gap) };
            let noise = self.readings[row].map_or(f64::INFINITY, |reading| reading.variance + white);
            Step::with_trend(gap, [level, turning, passing], noise)
        };
        let mut steps: Vec<Step> = (0..self.times.len()).map(step).collect();
        events.iter().for_each(|event| event.apply(&mut steps));
        steps
    }

    fn values(&self) -> Vec<f64> {
        self.readings.iter().map(|reading| reading.map_or(0.0, |reading| reading.value)).collect()
    }

    fn columns(&self, cycle: Option<Cycle>, year_variance: Option<f64>) -> (Vec<Vec<f64>>, Vec<f64>) {
        let column = |value: &dyn Fn(i64) -> f64| Vec::from_iter(self.times.iter().map(|&time| value(time)));
        let mut columns = Vec::new();
        if let Some((year, variance)) = self.timeline.year().zip(year_variance) {
            for harmonic in (1..=HARMONICS.min(year as usize / 3)).map(|harmonic| harmonic as f64) {
                let wave = |shift: f64| {
                    (column(&|time| (TAU * (harmonic * time as f64 / year + shift)).sin()), variance / harmonic.powi(2))
                };
                columns.extend([wave(0.0), wave(0.25)]);
            }
        }
        if let Some(Cycle { length, variance }) = cycle {
            columns.extend(
                (0..length).map(|phase| (column(&|time| f64::from(time as usize % length == phase)), variance)),
            );
        }
        let peak = |rows: &Vec<usize>| Vec::from_iter((0..self.times.len()).map(|row| f64::from(rows.contains(&row))));
        columns.into_iter().chain(self.peaks.iter().map(|rows| (peak(rows), EVENT_VARIANCE))).unzip()
    }

    fn log_likelihood(
        &self,
        steps: Vec<Step>,
        (columns, variances): &(Vec<Vec<f64>>, Vec<f64>),
        values: &[f64],
    ) -> f64 {
        let (regression, fit) = Regression::fit(Filter::new(steps), columns, variances, values);
        -0.5 * (regression.log_determinant(variances) + fit.misfit)
    }

    /// The cycles that the readings show. Each candidate gets the white noise that suits it best.
    fn find_cycles(&self) -> (Option<Cycle>, Option<f64>) {
        let (values, span) = (self.values(), self.timeline.times.last().map_or(0, |last| last + 1) as usize);
        let evidence = |cycle: Option<Cycle>, year: Option<f64>| {
            let columns = self.columns(cycle, year);
            let fit = |white: usize| self.log_likelihood(self.steps([white, 0, 2, 0], &[]), &columns, &values);
            [0, 2, 4].map(fit).into_iter().fold(f64::NEG_INFINITY, f64::max)
        };
        // Weekdays on a calendar are expected. Anything else needs odds of twenty to one, and to have come round twice.
        let (lengths, needed): (&[usize], f64) = match self.timeline.cadence {
            Cadence::Days(1) => (&[7], 0.5),
            Cadence::Months(1) => (&[12], 3.0),
            Cadence::Months(3) => (&[4], 3.0),
            Cadence::Numbers(_) => (&[4, 7, 12], 3.0),
            _ => (&[], 0.0),
        };
        let has_come_round = |&&length: &&usize| span >= if needed < 1.0 { length - 1 } else { 2 * length };
        let cycles = lengths
            .iter()
            .filter(has_come_round)
            .flat_map(|&length| CYCLE_SIZES.map(|size| Cycle { length, variance: size * size }));
        let plain = evidence(None, None);
        let best = cycles.map(|cycle| (evidence(Some(cycle), None) - needed, Some(cycle)));
        let (found, cycle) = best.fold((plain, None), |best, next| if next.0 > best.0 { next } else { best });
        let found = found + cycle.map_or(0.0, |_| needed);
        let has_year = self.timeline.year().is_some_and(|year| span as f64 > 1.1 * year)
            && cycle.is_none_or(|cycle| cycle.length == 7);
        let years = CYCLE_SIZES
            .iter()
            .filter(|_| has_year)
            .map(|size| (evidence(cycle, Some(size * size)) - 2.0, Some(size * size)));
        (cycle, years.fold((found, None), |best, next| if next.0 > best.0 { next } else { best }).1)
    }

    /// Climbs from these sizes to the likeliest. Each part is absent with a prior chance of about two in three.
    fn find_sizes(&self, mut sizes: Sizes, events: &[Event], values: &[f64]) -> Sizes {
        let merit = |sizes: Sizes| {
            let parts = sizes.iter().filter(|&&size| size > 0).count() as f64;
            self.log_likelihood(self.steps(sizes, events), &(Vec::new(), Vec::new()), values) - 1.5 * parts
        };
        let mut best = merit(sizes);
        for _ in 0..4 {
            let before = sizes;
            for part in [2, 0, 3, 1] {
                let now = sizes[part];
                let near = [0, now.saturating_sub(1), now + 1, if now == 0 { 3 } else { 0 }];
                for (place, &size) in near.iter().enumerate() {
                    let mut other = sizes;
                    other[part] = size;
                    if size != now && size < SHARED_SIZES[part].len() && !near[..place].contains(&size) {
                        let merit = merit(other);
                        (best, sizes) = if merit > best { (merit, other) } else { (best, sizes) };
                    }
                }
            }
            if sizes == before {
                break;
            }
        }
        sizes
    }
}

impl Series {
    /// What another analysis of much the same readings starts from.
    pub fn known(&self, is_cycle_only: bool) -> Known<'_> {
        Known { earlier: Some(self), peaks: self.peaks.clone(), price_levels: Vec::new(), is_cycle_only }
    }

    pub fn of(readings: &[Option<Reading>], timeline: &Timeline, known: Known) -> Self {
        let Known { earlier, peaks, mut price_levels, is_cycle_only } = known;
        let times: Vec<i64> = timeline.times.iter().copied().chain(timeline.coming()).collect();
        let problem = Problem {
            readings: (0..times.len()).map(|row| readings.get(row).copied().flatten()).collect(),
            times,
            timeline,
            peaks: &peaks,
        };
        let (cycle, year_variance) =
            earlier.map_or_else(|| problem.find_cycles(), |earlier| (earlier.cycle, earlier.year_variance));
        let ((mut columns, mut variances), values) = (problem.columns(cycle, year_variance), problem.values());
        let has_prices = !price_levels.is_empty();
        if has_prices {
            price_levels.resize(values.len(), 0.0);
            columns.push(price_levels);
            variances.push(25.0 * VAGUE);
        }
        let seasonal_of = |coefficients: &[f64]| blend(coefficients, &columns, values.len());
        let rates =
            Rates { outlier: SHARED_OUTLIER_RATE, jump: SHARED_JUMP_RATE, freedom: readings.len() as f64 + 4.0 };
        let fit = |sizes: Sizes| {
            let mut steps = problem.steps(sizes, &[]);
            fit_with_events(&mut steps, (&columns, &variances), &values, rates)
        };
        let mut sizes = earlier.map_or([2, 0, 3, 0], |earlier| earlier.sizes);
        let (_, first, events) = fit(sizes);
        let adjusted: Vec<f64> =
            values.iter().zip(seasonal_of(&first.coefficients)).map(|(value, seasonal)| value - seasonal).collect();
        sizes = problem.find_sizes(sizes, &events, &adjusted);
        let (regression, fit, events) = fit(sizes);

        let (filter, seasonal, periods) = (&regression.filter, seasonal_of(&fit.coefficients), readings.len());
        let lasting: Vec<f64> = filter
            .smooth(&fit.residuals)
            .iter()
            .zip(&seasonal)
            .map(|(state, seasonal)| state[0] + state[2] + seasonal)
            .collect();
        let scores = filter.scores(&fit.residuals);
        let smoothed = |row: usize| match readings[row] {
            _ if is_cycle_only => seasonal[row],
            Some(Reading { value, variance }) => value - variance * scores[row].noise,
            None => lasting[row],
        };
        let values = (0..periods).map(smoothed).collect();
        let mut series = Self { values, cycle, year_variance, sizes, events, peaks: peaks.clone(), ..Self::default() };
        let last = fit.coefficients.last().filter(|_| has_prices).zip(regression.variances().pop());
        series.of_prices = last.map(|(&mean, variance)| Normal { mean, variance });
        series.outlook = if is_cycle_only { &seasonal } else { &lasting }[periods..].to_vec();
        let growth = |row: &Row| {
            if is_cycle_only { 0.0 } else { (row.state_variance - filter.rows[periods].state_variance).max(0.0) }
        };
        series.later_variances = filter.rows[periods..].iter().map(growth).collect();
        if !is_cycle_only {
            // The cycles' own error adds to the forecast's.
            let of_cycles = 1.0 + columns.len() as f64 / (periods as f64 + 1.0);
            let expected = filter.rows[periods].state_variance + SHARED_SIZES[0][sizes[0]].powi(2);
            let expected = if readings.iter().any(Option::is_some) { expected } else { UNREAD_DEMAND };
            series.variance = expected.min(1.0) * of_cycles * turbulence(filter, &fit.residuals, readings);
            series.variance += series.unknowns(timeline);
            series.odd_last_year =
                odd_last_year(&Vec::from_iter((0..periods).map(|row| series.values[row] - lasting[row])), timeline);
        }
        series.seasonal = seasonal[..periods].to_vec();
        series
    }

    /// The variance that no fit to the readings shows: of a weekday not yet seen, and of an event that may not be over.
    fn unknowns(&self, timeline: &Timeline) -> f64 {
        let is_first_week = timeline.cadence == Cadence::Days(1) && timeline.planned < 7;
        let is_recent = |&(Event::Outlier(row) | Event::Jump(row)): &Event| row + 2 >= self.values.len();
        f64::from(is_first_week) * NEW_WEEKDAY + f64::from(self.events.iter().any(is_recent)) * AFTER_EVENT
    }

    /// The columns of the cycles and peaks against the planned period, which is their last row, each with the prior
    /// variance of its coefficient. Also the number of the year's waves, which come first and have a size of 1.
    pub fn cycles(&self, timeline: &Timeline) -> (Vec<(Vec<f64>, f64)>, usize) {
        let times = timeline.times.iter().copied().chain([timeline.planned]).collect();
        let problem = Problem { times, readings: Vec::new(), timeline, peaks: &self.peaks };
        // A year that the first look did not find may yet be there.
        let has_year = timeline.year().is_some_and(|year| timeline.planned as f64 > 0.75 * year);
        let (mut columns, mut variances) = problem.columns(self.cycle, has_year.then_some(1.0));
        let waves = columns.len() - self.peaks.len() - self.cycle.map_or(0, |cycle| cycle.length);
        columns.extend(self.depths_of_cycle(&problem.times));
        variances.resize(columns.len(), CYCLE_DRIFT * CYCLE_DRIFT);
        let against_planned = |column: Vec<f64>| column.iter().map(|value| value - column[column.len() - 1]).collect();
        (columns.into_iter().map(against_planned).zip(variances).collect(), waves)
    }

    /// Columns that deepen or flatten the cycle, each for a stretch of time. Weekends do not keep one depth all year, and
    /// without these a slow effect of spend would be called in to explain that.
    fn depths_of_cycle(&self, times: &[i64]) -> Vec<Vec<f64>> {
        let Some(Cycle { length, .. }) = self.cycle else { return Vec::new() };
        let phase = |time: i64| time as usize % length;
        let of_phase = |own: usize| {
            median(self.seasonal.iter().zip(times).filter(|(_, time)| phase(**time) == own).map(|(value, _)| *value))
        };
        let shape = Vec::from_iter((0..length).map(|own| of_phase(own).unwrap_or(0.0)));
        let (centre, span) = (mean(shape.iter().copied()).unwrap_or(0.0), times[times.len() - 1] as f64);
        let stretches = (span as usize / (CYCLES_A_STRETCH * length)).min(MOST_STRETCHES);
        let column = |knot: usize| {
            let nearness = |time: i64| (1.0 - (time as f64 / span * stretches as f64 - knot as f64).abs()).max(0.0);
            Vec::from_iter(times.iter().map(|&time| canonical(nearness(time) * (shape[phase(time)] - centre))))
        };
        (0..=stretches).filter(|_| stretches > 0).map(column).collect()
    }

    pub fn outliers(&self) -> impl Iterator<Item = usize> {
        self.events.iter().filter_map(|event| if let Event::Outlier(row) = *event { Some(row) } else { None })
    }

    pub fn jumps(&self) -> impl Iterator<Item = usize> {
        self.events.iter().filter_map(|event| if let Event::Jump(row) = *event { Some(row) } else { None })
    }

    /// The variance of the planned period's value that no earlier one foretells, and that will not last.
    pub fn passing_variance(&self) -> f64 {
        SHARED_SIZES[0][self.sizes[0]].powi(2) + SHARED_SIZES[1][self.sizes[1]].powi(2)
    }
}

/// The period a year before the planned one, if it stood out from these spikes.
fn odd_last_year(spikes: &[f64], timeline: &Timeline) -> Option<usize> {
    let year = timeline.year().map(|year| if year > 300.0 { 364 } else { year.round() as i64 })?;
    let least = 2.0 * (3.0 * variance_from_changes(spikes).unwrap_or(0.0).sqrt()).max(0.1);
    timeline.times.binary_search(&(timeline.planned - year)).ok().filter(|&row| spikes[row].abs() > least)
}

/// The factor by which recent surprises have exceeded the variance expected. At least 1.
fn turbulence(filter: &Filter, surprises: &[f64], readings: &[Option<Reading>]) -> f64 {
    let (mut recent, mut overall) = (1.0_f64, 1.0);
    for ((row, surprise), _) in filter.rows.iter().zip(surprises).zip(readings).filter(|(_, reading)| reading.is_some())
    {
        let excess = if row.sharpness > 0.0 { surprise.powi(2).min(LARGEST_EXCESS) } else { LARGEST_EXCESS };
        recent += 0.25 * (excess - recent);
        overall += 0.03 * (excess - overall);
    }
    recent.midpoint(overall).max(1.0)
}
