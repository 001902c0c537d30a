//! From a history's rows to a full table of sales by unit and period.

use std::ops::Range;

use super::estimator::Cycles;
use crate::history::{History, Period};
use crate::statistics::mean;

/// Two years of days and a little more, so that every season is seen twice. Older periods would only cost time.
const MOST_BEFORE: usize = 740;
/// A control needs a row in this share of the periods, both before the test and in it.
const LEAST_PRESENT: f64 = 0.8;
/// A missing row is filled in from this many of the unit's earlier ones.
const ROWS_TO_FILL_FROM: usize = 8;
/// Beyond this many series the smallest units are pooled, as the work grows with the cube of their number.
pub(super) const MOST_SERIES: usize = 240;

/// The periods of a history that a comparison uses.
pub(super) struct Panel<'a> {
    pub history: &'a History,
    pub periods: Range<usize>,
    /// How many of them lie before the test.
    pub before: usize,
}

impl<'a> Panel<'a> {
    /// It begins no earlier than `first`, nor before half of these units have begun.
    pub fn new(history: &'a History, units: &[usize], first: usize, test: Range<usize>) -> Self {
        let mut starts = Vec::from_iter(units.iter().map(|&unit| first_period(history, unit)));
        starts.sort_unstable();
        let usual = starts.get(starts.len().saturating_sub(1) / 2).copied().unwrap_or(0);
        let first = first.max(usual).max(test.start.saturating_sub(MOST_BEFORE)).min(test.start);
        Self { history, periods: first..test.end, before: test.start - first }
    }

    pub fn dates(&self) -> &'a [Period] {
        &self.history.periods()[self.periods.clone()]
    }

    pub fn names(&self, units: &[usize]) -> Vec<String> {
        units.iter().map(|&unit| self.history.units()[unit].name().to_owned()).collect()
    }

    /// A figure of each of the unit's rows, which `of` is given by their places.
    pub fn column(&self, unit: usize, of: impl Fn(usize) -> f64) -> Vec<Option<f64>> {
        let mut column = vec![None; self.periods.len()];
        for (row, seen) in self.history.units()[unit].observations().iter().enumerate() {
            if self.periods.contains(&seen.period) {
                column[seen.period - self.periods.start] = Some(of(row));
            }
        }
        column
    }

    pub fn sales(&self, unit: usize) -> Vec<Option<f64>> {
        self.column(unit, |row| self.history.units()[unit].observations()[row].sales)
    }

    /// The unit's mean sales before the test.
    pub fn size(&self, unit: usize) -> f64 {
        mean(self.sales(unit)[..self.before].iter().flatten().copied()).unwrap_or(0.0)
    }

    /// Whether the unit has enough sales and rows to be compared with.
    pub fn is_usable(&self, unit: usize) -> bool {
        let sales = self.sales(unit);
        let is_present =
            |part: &[Option<f64>]| part.iter().flatten().count() as f64 >= LEAST_PRESENT * part.len() as f64;
        self.size(unit) > 0.0 && is_present(&sales[..self.before]) && is_present(&sales[self.before..])
    }

    /// In each period, the sales of those of these units that have a row, over what they usually sell.
    pub fn demand(&self, units: &[usize]) -> Vec<f64> {
        let mut sums = vec![(0.0, 0.0); self.periods.len()];
        for &unit in units {
            let size = self.size(unit);
            for (sum, sales) in sums.iter_mut().zip(self.sales(unit)) {
                *sum = sales.map_or(*sum, |sales| (sum.0 + sales, sum.1 + size));
            }
        }
        sums.into_iter().map(|(sales, usual)| if usual > 0.0 { sales / usual } else { 1.0 }).collect()
    }

    /// The units' sales together. A missing row counts as the unit's usual share of `demand`, so it adds no lift.
    pub fn total(&self, units: &[usize], demand: &[f64]) -> Vec<f64> {
        let mut total = vec![0.0; self.periods.len()];
        for &unit in units {
            let (sales, size) = (self.sales(unit), self.size(unit));
            let usual = |period: usize| {
                let earlier = (0..period.min(self.before)).rev().filter_map(|at| Some((sales[at]?, demand[at])));
                let (sold, wanted) = earlier.take(ROWS_TO_FILL_FROM).fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
                demand[period] * if wanted > 0.0 { sold / wanted } else { size }
            };
            total
                .iter_mut()
                .enumerate()
                .for_each(|(period, sum)| *sum += sales[period].unwrap_or_else(|| usual(period)));
        }
        total
    }

    /// At most `most` sets: the largest as they are, and the others dealt into bundles. Sets that sold nothing before
    /// the test join the largest.
    pub fn pooled(&self, sets: impl IntoIterator<Item = Vec<usize>>, most: usize) -> Vec<Vec<usize>> {
        let sized = |set: Vec<usize>| (set.iter().map(|&unit| self.size(unit)).sum::<f64>(), set);
        let mut sets = Vec::from_iter(sets.into_iter().map(sized));
        sets.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut pools: Vec<Vec<usize>> = Vec::new();
        for (rank, (size, set)) in sets.into_iter().enumerate() {
            match rank {
                1.. if size <= 0.0 => pools[0].extend(set),
                _ if rank < most => pools.push(set),
                _ => pools[most - 1 - rank % most.div_ceil(2)].extend(set),
            }
        }
        pools
    }

    /// The week and the year in periods. Numbered periods may be days, weeks or months, so each is tried.
    pub fn cycles(&self) -> Cycles {
        let [first @ Period::Date(_), .., last] = *self.dates() else {
            return Cycles { week: Some(7), years: vec![12.0, 52.0] };
        };
        let days = (last.place() - first.place()) as f64 / (self.periods.len() - 1) as f64;
        // Shops that close on Sundays have a week of six periods.
        Cycles { week: (days < 2.0).then(|| (7.0 / days).round() as usize), years: vec![365.25 / days] }
    }
}

pub(super) fn first_period(history: &History, unit: usize) -> usize {
    history.units()[unit].observations().first().map_or(usize::MAX, |row| row.period)
}
