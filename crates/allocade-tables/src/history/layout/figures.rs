//! How the columns of a table move from period to period, and from unit to unit.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::numbers::{LEAST_MOVES, LEAST_ROWS, Numbers};
use super::{Candidate, PeriodColumns};
use crate::cell::{Row, cell_at, joined_name};
use crate::header::Label;
use crate::value::WrittenPeriod;

/// The numbers of some columns, in the rows that are observations.
pub(super) struct Figures {
    pub columns: BTreeMap<usize, Numbers>,
    units: Vec<String>,
    /// Each row with the one before it of the same unit, and with the one before it of the same period.
    moves: Vec<(usize, usize)>,
    neighbours: Vec<(usize, usize)>,
}

fn product(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Each place with the last one before it that has the same key.
fn successive(keys: &[String]) -> Vec<(usize, usize)> {
    let mut last = HashMap::default();
    keys.iter().enumerate().filter_map(|(place, key)| Some((last.insert(key, place)?, place))).collect()
}

impl Figures {
    pub fn new(
        candidate: &Candidate,
        rows: &[Row],
        columns: impl Iterator<Item = usize>,
        period: Option<PeriodColumns>,
        unit: &[usize],
    ) -> Self {
        let is_observation = |row: &&Row| {
            period.is_none_or(|period| WrittenPeriod::parse(cell_at(&row.cells, period.column)).is_some())
                && Label::of(&joined_name(&row.cells, unit)) < Label::All
        };
        let rows = Vec::from_iter(rows.iter().filter(is_observation));
        let names = |columns: &[usize]| Vec::from_iter(rows.iter().map(|row| joined_name(&row.cells, columns)));
        let (units, by) = (names(unit), candidate.by().unwrap_or_default());
        Self {
            columns: columns.map(|column| (column, Numbers::of(candidate, &rows, column))).collect(),
            moves: successive(&units),
            neighbours: period
                .map_or(Vec::new(), |period| successive(&names(&Vec::from_iter(period.columns().chain(by))))),
            units,
        }
    }

    pub fn repeats_periods(&self) -> bool {
        !self.neighbours.is_empty()
    }

    /// The changes from each period to the next. Unlike levels, they do not agree just because regions differ in size.
    fn changes(&self, column: usize) -> impl Iterator<Item = f64> {
        let values = &self.columns[&column].values;
        let value = |row: usize| if values[row].is_nan() { 0.0 } else { values[row] };
        self.moves.iter().map(move |&(before, after)| value(after) - value(before))
    }

    /// The mean change over the mean, if there are periods enough to tell.
    pub fn movement(&self, column: usize) -> Option<f64> {
        let mean = self.changes(column).map(f64::abs).sum::<f64>() / self.moves.len() as f64;
        (self.moves.len() >= LEAST_MOVES).then(|| mean / self.columns[&column].mean())
    }

    /// The changes without their trend: two columns that only both rise do not move together.
    fn swings(&self, column: usize) -> Vec<f64> {
        let trend = self.changes(column).sum::<f64>() / self.moves.len() as f64;
        self.changes(column).map(|change| change - trend).collect()
    }

    /// The correlation of two columns' changes, if there are periods enough to tell.
    pub fn correlation(&self, a: usize, b: usize) -> Option<f64> {
        let (a, b) = (self.swings(a), self.swings(b));
        (self.moves.len() >= LEAST_MOVES).then(|| product(&a, &b) / (product(&a, &a) * product(&b, &b)).sqrt())
    }

    /// The t-value of each cause, in one regression of the outcome's changes on theirs. NaN where they cannot tell.
    pub fn effects(&self, causes: &[usize], outcome: usize) -> Vec<f64> {
        let swings = Vec::from_iter(causes.iter().chain([&outcome]).map(|&column| self.swings(column)));
        let mut sums = Vec::from_iter(swings.iter().map(|a| Vec::from_iter(swings.iter().map(|b| product(a, b)))));
        let (last, mut is_solved) = (causes.len(), vec![false; causes.len()]);
        // Gauss-Jordan in place, which leaves the inverse where the causes were, and their slopes in the last column.
        for cause in 0..last {
            let pivot = sums[cause][cause];
            is_solved[cause] = pivot > 1e-9 * product(&swings[cause], &swings[cause]);
            if is_solved[cause] {
                sums[cause][cause] = 1.0;
                let row = Vec::from_iter(sums[cause].iter().map(|sum| sum / pivot));
                for other in &mut sums {
                    let factor = std::mem::take(&mut other[cause]);
                    other.iter_mut().zip(&row).for_each(|(sum, own)| *sum -= factor * own);
                }
                sums[cause] = row;
            }
        }
        let freedom = self.moves.len().saturating_sub(last);
        let t = |cause: usize| sums[cause][last] / (sums[last][last] / freedom as f64 * sums[cause][cause]).sqrt();
        (0..last).map(|cause| if is_solved[cause] && freedom >= LEAST_MOVES { t(cause) } else { f64::NAN }).collect()
    }

    /// Whether the units of a period all show one amount, which changes over time.
    pub fn is_same_for_all_units(&self, column: usize) -> bool {
        let values = &self.columns[&column].values;
        let pairs = || self.neighbours.iter().filter(|&&(a, b)| self.units[a] != self.units[b]);
        pairs().all(|&(a, b)| values[a].total_cmp(&values[b]).is_eq())
            && pairs().filter(|&&(a, _)| values[a] > 0.0).count() >= LEAST_ROWS
            && !self.is_constant(column)
    }

    /// Whether no unit's figure ever changes, as a cap or a goal does not.
    pub fn is_constant(&self, column: usize) -> bool {
        let (mut firsts, mut rows) = (HashMap::default(), 0);
        let mut values = self.units.iter().zip(&self.columns[&column].values).filter(|(_, value)| value.abs() > 0.0);
        let never_changes = values.all(|(unit, value)| {
            rows += 1;
            *firsts.entry(unit).or_insert(value) == value
        });
        let is_one_value = || firsts.values().all(|value| Some(value) == firsts.values().next());
        never_changes && rows >= LEAST_ROWS && (rows >= 2 * firsts.len() || is_one_value())
    }
}
