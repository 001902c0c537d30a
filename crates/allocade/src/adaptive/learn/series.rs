//! Smooths and forecasts one series that the whole portfolio shares.
//!
//! It is the sum of cycles, a level with a damped trend, shocks that pass, and now and then a spike or a jump.

use std::f64::consts::TAU;

use super::events::{Event, Rates, fit_with_events};
use super::filter::{Filter, Row, Step};
use super::panel::{Column, Timeline};
use super::priors::{
    AFTER_EVENT, CYCLE_SIZES, EVENT_VARIANCE, HARMONICS, LARGEST_EXCESS, NEW_WEEKDAY, PASSING_KEEP, SHARED_JUMP_RATE,
    SHARED_OUTLIER_RATE, SHARED_SIZES, TREND_KEEP, UNREAD_DEMAND,
};
use super::regression::Regression;
use crate::history::Cadence;
use crate::statistics::variance_from_changes;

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
    /// Each value without its white shock.
    pub lasting: Vec<f64>,
    /// The part of each value that cycles explain.
    pub seasonal: Vec<f64>,
    /// For the planned period and the later ones.
    pub outlook: Vec<f64>,
    /// That of the planned period's.
    pub variance: f64,
    /// What that variance has grown by in each of those periods.
    pub growing_doubt: Vec<f64>,
    pub cycle: Option<Cycle>,
    /// The period a year before the planned one, if it stood out then and in no earlier year.
    pub odd_last_year: Option<usize>,
    year_variance: Option<f64>,
    sizes: Sizes,
    events: Vec<Event>,
}

/// An index in each list of [`SHARED_SIZES`]: white shocks, shocks that pass slowly, wandering, and turns of the trend.
type Sizes = [usize; 4];

/// The readings, and after them the periods to come.
struct Problem<'a> {
    times: Vec<i64>,
    readings: Vec<Option<Reading>>,
    timeline: &'a Timeline,
}

impl Problem<'_> {
    fn steps(&self, sizes: Sizes, events: &[Event]) -> Vec<Step> {
        let [white, passing, wandering, turning] = [0, 1, 2, 3].map(|part| SHARED_SIZES[part][sizes[part]].powi(2));
        let step = |row: usize| {
            let gap = if row == 0 { 1000 } else { (self.times[row] - self.times[row - 1]).min(1000) as i32 };
            let keep = if gap == 1 {
                [TREND_KEEP, PASSING_KEEP]
            } else {
                [TREND_KEEP.powi(gap), PASSING_KEEP.powi(gap.min(60))]
            };
            let reach = (1.0 - keep[0]) / (1.0 - TREND_KEEP);
            let level = if row == 0 {
                4.0
            } else {
                wandering * f64::from(gap) + turning * reach * reach * f64::from(gap - 1) / 3.0
            };
            let trend = turning * (1.0 - keep[0] * keep[0]) / (1.0 - TREND_KEEP * TREND_KEEP);
            let noise = self.readings[row].map_or(f64::INFINITY, |reading| reading.variance + white);
            Step {
                reach,
                keep,
                shock: [level, trend, passing * (1.0 - keep[1] * keep[1])],
                load: [1.0, 0.0, 1.0],
                noise,
            }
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
        if let Some(Cycle { length, variance }) = cycle {
            columns.extend(
                (0..length).map(|phase| (column(&|time| f64::from(time as usize % length == phase)), variance)),
            );
        }
        if let Some((year, variance)) = self.timeline.year().zip(year_variance) {
            for harmonic in (1..=HARMONICS.min(year as usize / 3)).map(|harmonic| harmonic as f64) {
                let wave = |shift: f64| {
                    (column(&|time| (TAU * (harmonic * time as f64 / year + shift)).sin()), variance / harmonic.powi(2))
                };
                columns.extend([wave(0.0), wave(0.25)]);
            }
        }
        columns.into_iter().unzip()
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
    /// `earlier` is an analysis of much the same readings, whose cycles are kept. `is_cycle_only` leaves out all else.
    pub fn of(readings: &[Option<Reading>], timeline: &Timeline, earlier: Option<&Self>, is_cycle_only: bool) -> Self {
        let times: Vec<i64> = timeline.times.iter().copied().chain(timeline.coming()).collect();
        let problem = Problem {
            readings: (0..times.len()).map(|row| readings.get(row).copied().flatten()).collect(),
            times,
            timeline,
        };
        let (cycle, year_variance) =
            earlier.map_or_else(|| problem.find_cycles(), |earlier| (earlier.cycle, earlier.year_variance));
        let ((columns, variances), values) = (problem.columns(cycle, year_variance), problem.values());
        let seasonal_of = |coefficients: &[f64]| {
            Vec::from_iter(
                (0..values.len())
                    .map(|row| columns.iter().zip(coefficients).map(|(column, c)| c * column[row]).sum::<f64>()),
            )
        };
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
        let mut series = Self { values, cycle, year_variance, sizes, events, ..Self::default() };
        series.outlook = if is_cycle_only { &seasonal } else { &lasting }[periods..].to_vec();
        let growth = |row: &Row| if is_cycle_only { 0.0 } else { (row.doubt - filter.rows[periods].doubt).max(0.0) };
        series.growing_doubt = filter.rows[periods..].iter().map(growth).collect();
        if !is_cycle_only {
            // The cycles' own error adds to the forecast's.
            let of_cycles = 1.0 + columns.len() as f64 / (periods as f64 + 1.0);
            let expected = filter.rows[periods].doubt + SHARED_SIZES[0][sizes[0]].powi(2);
            let expected = if readings.iter().any(Option::is_some) { expected } else { UNREAD_DEMAND };
            series.variance = expected.min(1.0) * of_cycles * turbulence(filter, &fit.residuals, readings);
            series.variance += series.unknowns(timeline);
            series.recall_spikes(&Vec::from_iter((0..periods).map(|row| series.values[row] - lasting[row])), timeline);
        }
        (series.seasonal, series.lasting) = (seasonal[..periods].to_vec(), lasting[..periods].to_vec());
        series
    }

    /// The variance that no fit to the readings shows: of a weekday not yet seen, and of an event that may not be over.
    fn unknowns(&self, timeline: &Timeline) -> f64 {
        let is_first_week = timeline.cadence == Cadence::Days(1) && timeline.planned < 7;
        let is_recent = |&(Event::Outlier(row) | Event::Jump(row)): &Event| row + 2 >= self.values.len();
        f64::from(is_first_week) * NEW_WEEKDAY + f64::from(self.events.iter().any(is_recent)) * AFTER_EVENT
    }

    /// The cycles' columns by period, against the planned one, each with the prior variance of its coefficient.
    pub fn cycles(&self, timeline: &Timeline) -> Vec<(Column, f64)> {
        let problem = Problem {
            times: timeline.times.iter().copied().chain([timeline.planned]).collect(),
            readings: Vec::new(),
            timeline,
        };
        // A year that the first look did not find may yet be there.
        let has_year = timeline.year().is_some_and(|year| timeline.planned as f64 > 0.75 * year);
        let (columns, variances) =
            problem.columns(self.cycle, self.year_variance.or(has_year.then_some(CYCLE_SIZES[0].powi(2) / 4.0)));
        let column = |mut values: Vec<f64>| {
            let planned = values.pop();
            Column::new(values, planned)
        };
        columns.into_iter().map(column).zip(variances).collect()
    }

    /// The variance of the planned period's value that no earlier one foretells, and that will not last.
    pub fn passing_variance(&self) -> f64 {
        SHARED_SIZES[0][self.sizes[0]].powi(2) + SHARED_SIZES[1][self.sizes[1]].powi(2)
    }

    /// The prior covariance of the periods' values, less the lasting part of the planned period's.
    pub fn covariance(&self, timeline: &Timeline) -> Vec<Vec<f64>> {
        // Another learner is to find the values anew, so the level must be free to move a little.
        let sizes = [self.sizes[0], self.sizes[1], self.sizes[2].max(1), self.sizes[3]];
        let [white, passing, wandering, turning] = [0, 1, 2, 3].map(|part| SHARED_SIZES[part][sizes[part]].powi(2));
        let (keep, cycles, times) = (TREND_KEEP, self.cycles(timeline), &timeline.times);
        let change = |periods: i64| {
            let count = periods.abs() as f64;
            let of_trend =
                count * (1.0 + keep) / (1.0 - keep) - 2.0 * keep * (1.0 - keep.powf(count)) / (1.0 - keep).powi(2);
            wandering * count + turning / (1.0 - keep * keep) * of_trend
        };
        let entry = |i: usize, j: usize| {
            let lasting = 0.5
                * (change(timeline.planned - times[i]) + change(timeline.planned - times[j])
                    - change(times[i] - times[j]));
            let of_event = |event: &Event| match *event {
                Event::Outlier(row) => f64::from(i == row && j == row),
                Event::Jump(row) => f64::from(i < row && j < row),
            };
            let of_cycles: f64 =
                cycles.iter().map(|(column, variance)| variance * column.past[i] * column.past[j]).sum();
            let passes =
                white * f64::from(i == j) + passing * PASSING_KEEP.powf((times[i] - times[j]).abs().min(60) as f64);
            lasting + passes + of_cycles + EVENT_VARIANCE * self.events.iter().map(of_event).sum::<f64>()
        };
        (0..times.len()).map(|i| (0..times.len()).map(|j| entry(i, j)).collect()).collect()
    }

    /// Expects a spike again where the same period had one in each of the last two years.
    fn recall_spikes(&mut self, spikes: &[f64], timeline: &Timeline) {
        let Some(year) = timeline.year().map(|year| if year > 300.0 { 364 } else { year.round() as i64 }) else {
            return;
        };
        let least = (3.0 * variance_from_changes(spikes).unwrap_or(0.0).sqrt()).max(0.1);
        for (place, time) in timeline.coming().enumerate() {
            let row = |years: i64| timeline.times.binary_search(&(time - years * year)).ok();
            let [last, before] = [1, 2].map(|years| row(years).map_or(0.0, |row| spikes[row]));
            if last.abs() > least && before * last.signum() > least {
                self.outlook[place] += last.signum() * last.abs().min(before.abs());
            } else if last.abs() > 2.0 * least && place == 0 {
                self.odd_last_year = row(1);
            }
        }
    }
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
