//! Axes: the range that a chart shows, and round values to mark on it.

use crate::number;

const MOST_INTERVALS: f64 = 5.0;

/// One side of a chart.
#[derive(Clone, Debug)]
pub struct Axis {
    pub(super) title: String,
    kind: Kind,
    zero: bool,
    range: Option<(f64, f64)>,
}

#[derive(Clone, Debug)]
enum Kind {
    Numbers,
    Percent,
    Categories(Vec<String>),
    Sequence(Vec<String>),
}

impl Axis {
    /// Plain numbers, widened to round ends.
    pub fn numbers(title: impl Into<String>) -> Self {
        Self::new(title, Kind::Numbers)
    }

    /// Shares, written as percentages: 0.5 reads `50%`.
    pub fn percent(title: impl Into<String>) -> Self {
        Self::new(title, Kind::Percent)
    }

    /// Named slots at 0, 1, 2 and so on, each labelled. Down the side of a chart, they turn bars and boxes sideways.
    pub fn categories(title: impl Into<String>, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(title, Kind::Categories(names.into_iter().map(Into::into).collect()))
    }

    /// Named positions at 0, 1, 2 and so on, such as dates, of which a few are labelled.
    pub fn sequence(title: impl Into<String>, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(title, Kind::Sequence(names.into_iter().map(Into::into).collect()))
    }

    /// Shows zero whatever the data.
    pub fn with_zero(mut self) -> Self {
        self.zero = true;
        self
    }

    /// Shows exactly this range, and cuts off what lies outside it.
    pub fn range(mut self, low: f64, high: f64) -> Self {
        self.range = (low < high && (high - low).is_finite()).then_some((low, high));
        self
    }

    fn new(title: impl Into<String>, kind: Kind) -> Self {
        Self { title: title.into(), kind, zero: false, range: None }
    }

    pub(super) fn category_names(&self) -> Option<&[String]> {
        if let Kind::Categories(names) = &self.kind { Some(names) } else { None }
    }

    pub(super) fn is_sequence(&self) -> bool {
        matches!(self.kind, Kind::Sequence(_))
    }

    /// Fits the axis to the values drawn along it.
    pub(super) fn scale(&self, values: impl Iterator<Item = f64>) -> Scale {
        match &self.kind {
            Kind::Categories(names) => {
                Scale { low: -0.5, high: names.len().max(1) as f64 - 0.5, ticks: labelled(names, 1), has_names: true }
            }
            Kind::Sequence(names) => {
                let last = names.len().saturating_sub(1);
                let room = if last == 0 { 0.5 } else { 0.0 };
                let longest = names.iter().map(String::len).max().unwrap_or(0);
                let stride = last.div_ceil(if longest > 5 { 4 } else { 8 }).max(1);
                Scale { low: -room, high: last as f64 + room, ticks: labelled(names, stride), has_names: false }
            }
            Kind::Numbers | Kind::Percent => self.numeric_scale(values),
        }
    }

    fn numeric_scale(&self, values: impl Iterator<Item = f64>) -> Scale {
        let (mut low, mut high) = self.range.unwrap_or_else(|| extent(values.chain(self.zero.then_some(0.0))));
        let step = round_step((high - low) / MOST_INTERVALS);
        if self.range.is_none() {
            (low, high) = ((low / step + 1e-9).floor() * step, (high / step - 1e-9).ceil() * step);
        }
        let (divisor, suffix) = match self.kind {
            Kind::Percent => (0.01, "%"),
            _ if low.abs().max(high.abs()) < 5000.0 => (1.0, ""),
            _ => number::magnitude(low.abs().max(high.abs())),
        };
        let label = |value: f64| match number::fixed(value / divisor, number::decimals_of(step / divisor)) {
            _ if value == 0.0 && suffix != "%" => "0".to_owned(),
            text if divisor > 1.0 => number::trim_zeros(text) + suffix,
            text => text + suffix,
        };
        let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        Scale {
            low,
            high,
            ticks: multiples.map(|n| n as f64 * step).map(|value| (value, label(value))).collect(),
            has_names: false,
        }
    }
}

/// An axis fitted to its data.
pub(super) struct Scale {
    low: f64,
    high: f64,
    pub ticks: Vec<(f64, String)>,
    /// Whether the labels are the names of categories, which may be long.
    pub has_names: bool,
}

impl Scale {
    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }
}

fn labelled(names: &[String], stride: usize) -> Vec<(f64, String)> {
    names.iter().enumerate().step_by(stride).map(|(index, name)| (index as f64, name.clone())).collect()
}

/// The lowest and highest value, moved apart if they coincide.
fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    let (low, high) = values.filter(|value| value.abs() < 1e100).fold((f64::MAX, f64::MIN), widen);
    let size = low.abs().max(high.abs());
    if low > high || size < 1e-100 {
        (0.0, 1.0)
    } else if high - low < 1e-9 * size {
        (low - 0.1 * size, high + 0.1 * size)
    } else {
        (low, high)
    }
}

/// The smallest of 1, 2 or 5 times a power of ten that is at least `rough`.
fn round_step(rough: f64) -> f64 {
    let power = 10f64.powf(rough.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough * (1.0 - 1e-9)).unwrap_or(10.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, values: [f64; 2]) -> Vec<String> {
        axis.scale(values.into_iter()).ticks.into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_and_cover_the_data() {
        assert_eq!(labels(Axis::numbers("").with_zero(), [900.0, 1900.0]), ["0", "500", "1,000", "1,500", "2,000"]);
        assert_eq!(labels(Axis::numbers(""), [-0.13, 0.21]), ["-0.2", "-0.1", "0", "0.1", "0.2", "0.3"]);
        assert_eq!(labels(Axis::percent(""), [0.81, 0.99]), ["80%", "85%", "90%", "95%", "100%"]);
    }

    #[test]
    fn close_values_get_distinct_labels() {
        assert_eq!(labels(Axis::numbers(""), [9000.0, 9003.0]), ["9k", "9.001k", "9.002k", "9.003k"]);
    }
}
