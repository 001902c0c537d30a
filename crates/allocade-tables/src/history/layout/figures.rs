//! What the numbers in the first rows of a table say about its columns.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::Candidate;
use crate::cell::{Row, cell_at, joined_name};
use crate::currency::Currency;
use crate::header::Label;
use crate::options::Decimal;
use crate::value::{Token, WrittenPeriod, token};

/// Fewer rows show no pattern.
const LEAST_ROWS: usize = 4;
/// A ratio is often shown with two decimals, or rounded to three digits.
const RATIO_ROUNDING: (f64, f64) = (0.006, 0.005);
/// How far an exchange rate may move within the first rows.
const RATE_DRIFT: f64 = 1.15;

/// One column's numbers, row by row. NaN stands for anything else.
pub(super) struct Numbers {
    values: Vec<f64>,
    pub currency: Option<Currency>,
    pub is_percent: bool,
}

impl Numbers {
    fn of(candidate: &Candidate, rows: &[&Row], column: usize) -> Self {
        let header = &candidate.headers[column];
        let number = |row: &&Row| {
            if let Token::Number(written) = token(cell_at(&row.cells, column)) { Some(written) } else { None }
        };
        let written = Vec::from_iter(rows.iter().map(number));
        let numbers = || written.iter().flatten();
        let has_commas = numbers().find_map(|number| number.evidence()).or(candidate.context.options.decimal)
            == Some(Decimal::Comma);
        let value = |point: Option<f64>, comma: Option<f64>| if has_commas { comma.or(point) } else { point.or(comma) };
        Self {
            values: written
                .iter()
                .map(|w| w.and_then(|w| value(w.point, w.comma)).map_or(f64::NAN, |v| header.scaled(v)))
                .collect(),
            currency: header.currency.or_else(|| numbers().find_map(|number| number.currency)),
            is_percent: 2 * numbers().filter(|number| number.percent).count() > numbers().count(),
        }
    }

    fn known(&self) -> impl Iterator<Item = f64> {
        self.values.iter().copied().filter(|value| !value.is_nan())
    }

    pub fn total(&self) -> f64 {
        self.known().map(f64::abs).sum()
    }

    pub fn mean(&self) -> f64 {
        self.total() / self.known().count().max(1) as f64
    }

    pub fn is_whole(&self) -> bool {
        self.known().all(|value| value.fract() == 0.0)
    }

    pub fn is_yes_or_no(&self) -> bool {
        self.known().all(|value| value == 0.0 || value == 1.0)
    }

    fn beside(&self, other: &Self) -> impl Iterator<Item = (f64, f64)> {
        let or_zero = |value: &f64| if value.is_nan() { 0.0 } else { value.abs() };
        self.values.iter().map(or_zero).zip(other.values.iter().map(or_zero))
    }

    pub fn differs_from(&self, other: &Self) -> bool {
        self.beside(other).any(|(own, other)| (own - other).abs() > RATIO_ROUNDING.0)
    }

    /// Whether the other could be a part of it.
    pub fn contains(&self, other: &Self) -> bool {
        other.total() > 0.0 && self.differs_from(other) && self.beside(other).all(|(own, other)| own >= other)
    }

    /// Whether it could be the other in another currency.
    pub fn goes_with(&self, other: &Self) -> bool {
        let rates = self.beside(other).filter(|&(own, other)| own.min(other) > 0.0).map(|(own, other)| own / other);
        let (low, high) = rates.fold((f64::INFINITY, 0.0_f64), |(low, high), rate| (low.min(rate), high.max(rate)));
        low.is_finite() && high <= RATE_DRIFT * low
    }

    /// Whether it is the one divided by the other: as it is, in percent, or per thousand.
    pub fn is_ratio_of(&self, above: &Self, below: &Self) -> bool {
        let rows = self
            .values
            .iter()
            .zip(above.beside(below))
            .filter(|(own, (above, below))| **own > 0.0 && above * below > 0.0);
        let rows = Vec::from_iter(rows.map(|(&own, (above, below))| (own, above / below, below)));
        let varies = |of: fn(&(f64, f64, f64)) -> f64| rows.iter().any(|row| of(row) != of(&rows[0]));
        let is_close = |own: f64, ratio: f64| (own - ratio).abs() <= RATIO_ROUNDING.0.max(RATIO_ROUNDING.1 * ratio);
        rows.len() >= LEAST_ROWS
            && varies(|row| row.0)
            && varies(|row| row.2)
            && [1.0, 100.0, 1000.0]
                .iter()
                .any(|factor| rows.iter().all(|&(own, ratio, _)| is_close(own, factor * ratio)))
    }
}

/// The numbers of some columns, in the rows that are observations.
pub(super) struct Figures {
    pub columns: BTreeMap<usize, Numbers>,
    units: Vec<String>,
}

impl Figures {
    pub fn new(
        candidate: &Candidate,
        columns: impl Iterator<Item = usize>,
        period: Option<usize>,
        unit: &[usize],
    ) -> Self {
        let is_observation = |row: &&Row| {
            period.is_none_or(|column| WrittenPeriod::parse(cell_at(&row.cells, column)).is_some())
                && Label::of(&joined_name(&row.cells, unit)) < Label::All
        };
        let rows = Vec::from_iter(candidate.below().iter().filter(is_observation));
        Self {
            columns: columns.map(|column| (column, Numbers::of(candidate, &rows, column))).collect(),
            units: rows.iter().map(|row| joined_name(&row.cells, unit)).collect(),
        }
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
