//! What the numbers in the first rows of one column are like, alone and beside those of another.

use super::Candidate;
use crate::cell::{Row, cell_at};
use crate::container::Dialect;
use crate::currency::Currency;
use crate::history::add_up;
use crate::options::Decimal;
use crate::value::{Token, token};

/// Fewer rows show no pattern.
pub(super) const LEAST_ROWS: usize = 4;
/// Fewer moves from one period to the next agree by chance too often.
pub(super) const LEAST_MOVES: usize = 8;
/// A ratio is often shown with two decimals, or rounded to three digits.
const RATIO_ROUNDING: (f64, f64) = (0.006, 0.005);
/// How far an exchange rate may move within the first rows.
const RATE_DRIFT: f64 = 1.15;
/// Credits make spend negative now and then, but not in this share of the periods.
const MOST_CREDITS: f64 = 0.1;
/// The search for a sum's parts tries this many columns. As each must fit in every row, few of them are wrong.
const MOST_TRIES: usize = 200;

/// Over fewer periods, spend may just have grown all the time.
const LEAST_RISES: usize = 20;

/// One column's numbers, row by row. NaN stands for anything else.
pub(super) struct Numbers {
    pub values: Vec<f64>,
    /// The sum of their sizes, which the search for ratios asks for with every pair of columns.
    total: f64,
    pub currency: Option<Currency>,
    /// Whether the currency stands in the cells.
    pub has_signs: bool,
    pub is_percent: bool,
}

impl Numbers {
    pub fn of(candidate: &Candidate, rows: &[&Row], column: usize) -> Self {
        let header = &candidate.headers[column];
        let number = |row: &&Row| {
            if let Token::Number(written) = token(cell_at(&row.cells, column)) { Some(written) } else { None }
        };
        let written = Vec::from_iter(rows.iter().map(number));
        let numbers = || written.iter().flatten();
        // Where no cell settles `1.234`, semicolons between the cells speak for decimal commas.
        let mark = numbers().find_map(|number| number.evidence()).or(candidate.context.options.decimal);
        let has_commas =
            mark.map_or(candidate.sheet.dialect == Dialect::Delimited(b';'), |mark| mark == Decimal::Comma);
        let value = |point: Option<f64>, comma: Option<f64>| if has_commas { comma.or(point) } else { point.or(comma) };
        let values = written.iter().map(|w| w.and_then(|w| value(w.point, w.comma)));
        Self {
            currency: header.currency.or_else(|| numbers().find_map(|number| number.currency)),
            has_signs: numbers().any(|number| number.currency.is_some()),
            is_percent: 2 * numbers().filter(|number| number.percent).count() > numbers().count(),
            ..Self::plain(values.map(|own| own.map_or(f64::NAN, |own| header.scaled(own))).collect())
        }
    }

    fn plain(values: Vec<f64>) -> Self {
        let total = values.iter().filter(|value| !value.is_nan()).map(|value| value.abs()).sum();
        Self { values, total, currency: None, has_signs: false, is_percent: false }
    }

    pub fn sum(parts: &[&Self]) -> Self {
        let rows = 0..parts.first().map_or(0, |part| part.values.len());
        Self::plain(rows.map(|row| add_up(parts.iter().map(|part| part.values[row].abs()))).collect())
    }

    fn known(&self) -> impl Iterator<Item = f64> {
        self.values.iter().copied().filter(|value| !value.is_nan())
    }

    pub fn total(&self) -> f64 {
        self.total
    }

    pub fn mean(&self) -> f64 {
        self.total() / self.count().max(1) as f64
    }

    pub fn count(&self) -> usize {
        self.known().count()
    }

    /// The mean where it is not zero, so that a channel in flights is as large as one that is always on.
    pub fn size(&self) -> f64 {
        self.total() / self.known().filter(|&value| value != 0.0).count().max(1) as f64
    }

    /// Whether it is zero or blank somewhere.
    pub fn has_gaps(&self) -> bool {
        self.values.iter().any(|value| value.is_nan() || *value == 0.0)
    }

    /// Whether it is often on both sides of zero. Costs that all have a minus are not.
    pub fn is_signed(&self) -> bool {
        let [below, above] = [-1.0, 1.0].map(|sign| self.known().filter(|value| value * sign > 0.0).count());
        below.min(above) as f64 > MOST_CREDITS * (below + above) as f64
    }

    /// Whether it rises by 1 from row to row, and may start again.
    pub fn counts_rows(&self) -> bool {
        let is_next = |pair: &[f64]| pair[1] == pair[0] + 1.0 || pair[1] == self.values[0] && pair[1] < pair[0];
        self.values.len() >= LEAST_MOVES && self.values.windows(2).all(is_next)
    }

    pub fn are_years(&self) -> bool {
        let (low, high) = self.known().fold((f64::MAX, 0.0_f64), |(low, high), own| (low.min(own), high.max(own)));
        // A history has a dozen periods or more in each year.
        self.is_whole() && low >= 1990.0 && high <= 2100.0 && 12.0 * (high - low) < self.count() as f64 && low < high
    }

    /// Whether it rises in nearly all periods, from next to nothing. It may start again each year.
    pub fn is_running_total(&self) -> bool {
        let rises = self.values.windows(2).filter(|pair| pair[1] > pair[0]).count();
        rises >= LEAST_RISES && 10 * rises >= 9 * self.values.len() && self.known().any(|own| own < self.mean() / 5.0)
    }

    /// The standard deviation of the logarithm of its share of the other.
    pub fn spread_beside(&self, other: &Self) -> f64 {
        let shares = Vec::from_iter(self.beside(other).map(|(own, other)| (own / other).ln()));
        let mean = shares.iter().sum::<f64>() / shares.len() as f64;
        (shares.iter().map(|share| (share - mean).powi(2)).sum::<f64>() / shares.len() as f64).sqrt()
    }

    /// Whether it is above zero wherever the other is.
    pub fn covers(&self, other: &Self) -> bool {
        self.beside(other).all(|(own, other)| own > 0.0 || other == 0.0)
    }

    /// The places of those among the others, largest first, that add up to it in every row. Empty if none do.
    pub fn parts_among(&self, others: &[&Self]) -> Vec<usize> {
        let whole = Vec::from_iter(self.beside(self).map(|(own, _)| own));
        let (mut parts, mut tries) = (Vec::new(), MOST_TRIES);
        self.add_parts(&whole, others, &mut parts, &mut tries);
        parts
    }

    fn add_parts(&self, rest: &[f64], others: &[&Self], parts: &mut Vec<usize>, tries: &mut usize) -> bool {
        let slack = |own: f64| RATIO_ROUNDING.0.max(RATIO_ROUNDING.1 * own);
        if self.beside(self).zip(rest).all(|((own, _), rest)| rest.abs() <= slack(own)) {
            return true;
        }
        for place in parts.last().map_or(0, |last| last + 1)..others.len() {
            let after = || self.beside(others[place]).zip(rest).map(|((own, part), rest)| (rest - part, slack(own)));
            if *tries > 0 && after().all(|(rest, slack)| rest >= -slack) {
                *tries -= 1;
                parts.push(place);
                if self.add_parts(&Vec::from_iter(after().map(|(rest, _)| rest)), others, parts, tries) {
                    return true;
                }
                parts.pop();
            }
        }
        false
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

    /// Whether it is always the same share of the other, apart from rounding.
    pub fn is_share_of(&self, other: &Self) -> bool {
        self.count() >= LEAST_MOVES && self.spread_beside(other) < RATIO_ROUNDING.1
    }

    /// Whether it is the one divided by the other: as it is, in percent, or per thousand.
    pub fn is_ratio_of(&self, above: &Self, below: &Self) -> bool {
        let rows = || {
            let rows = self.values.iter().zip(above.beside(below));
            let rows = rows.filter(|(own, (above, below))| **own > 0.0 && above * below > 0.0);
            rows.map(|(&own, (above, below))| [own, above / below, below])
        };
        let varies = |place: usize| rows().zip(rows().skip(1)).any(|(a, b)| a[place] != b[place]);
        let is_close = |own: f64, ratio: f64| (own - ratio).abs() <= RATIO_ROUNDING.0.max(RATIO_ROUNDING.1 * ratio);
        [1.0, 100.0, 1000.0].iter().any(|factor| rows().all(|[own, ratio, _]| is_close(own, factor * ratio)))
            && rows().count() >= LEAST_ROWS
            && varies(0)
            && varies(2)
    }
}
