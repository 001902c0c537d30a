//! Numbers as people read them, the same on a page and in a terminal.

/// What stands for a number that is not known.
pub const UNKNOWN: &str = "n/a";

/// A number with thousands marks and a fixed count of decimals: `1,234.50`.
pub fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return UNKNOWN.to_owned();
    }
    let digits = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let mut text = String::from(if value < 0.0 && has_size(&digits) { "-" } else { "" });
    for (index, digit) in whole.chars().enumerate() {
        if index > 0 && (whole.len() - index) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

/// An estimate, with three significant digits but never rounded above the ones: `12,346`, `4.20`, `0.0135`.
pub fn estimate(value: f64) -> String {
    fixed(value, decimals_for_three_digits(value))
}

/// A number with the decimals that an estimate of `reference` would have, so that the two read well together.
pub(crate) fn beside(value: f64, reference: f64) -> String {
    fixed(value, decimals_for_three_digits(reference))
}

/// A short form for charts and headlines: `950`, `12.3k`, `4.5M`.
pub fn compact(value: f64) -> String {
    let (divisor, suffix) = magnitude(value);
    trim_zeros(estimate(value / divisor)) + suffix
}

/// A share as a percentage: 0.123 with one decimal is `12.3%`.
pub fn percent(share: f64, decimals: usize) -> String {
    if share.is_finite() { fixed(share * 100.0, decimals) + "%" } else { UNKNOWN.to_owned() }
}

/// Puts a plus sign before a formatted number that is above zero.
pub fn signed(number: String) -> String {
    if has_size(&number) && !number.starts_with('-') { format!("+{number}") } else { number }
}

/// The decimals needed to write every multiple of `step`: 2 for 0.01 and for 0.25, 0 for 50.
pub fn decimals_of(step: f64) -> usize {
    let is_whole = |scaled: f64| (scaled - scaled.round()).abs() <= 1e-9 * scaled.abs();
    (0..15).find(|&decimals| is_whole(step * 10f64.powi(decimals))).unwrap_or(15) as usize
}

/// A count with its noun: `1 unit`, `3,000 units`.
pub fn count(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", fixed(count as f64, 0), if count == 1 { "" } else { "s" })
}

pub(crate) fn magnitude(value: f64) -> (f64, &'static str) {
    let steps = [(1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")];
    steps.into_iter().find(|(size, _)| value.is_finite() && value.abs() >= size * 0.9995).unwrap_or((1.0, ""))
}

pub(crate) fn trim_zeros(number: String) -> String {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.').to_owned() } else { number }
}

fn decimals_for_three_digits(value: f64) -> usize {
    if value == 0.0 { 0 } else { (2.0 - (value.abs() * 1.0005).log10().floor()).clamp(0.0, 12.0) as usize }
}

fn has_size(number: &str) -> bool {
    number.bytes().any(|byte| matches!(byte, b'1'..=b'9'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_marked_and_zero_has_no_sign() {
        assert_eq!(fixed(-1234567.891, 2), "-1,234,567.89");
        assert_eq!(fixed(999.999, 2), "1,000.00");
        assert_eq!(fixed(-0.001, 2), "0.00");
        assert_eq!(signed(fixed(0.001, 2)), "0.00");
        assert_eq!(signed(percent(0.052, 1)), "+5.2%");
    }

    #[test]
    fn estimates_keep_three_digits_at_any_scale() {
        assert_eq!([12345.6, 4.2, 0.013456, 99.99, 0.0].map(estimate), ["12,346", "4.20", "0.0135", "100", "0"]);
        assert_eq!([950.0, 12345.0, 999_990.0, -4.5e6].map(compact), ["950", "12.3k", "1M", "-4.5M"]);
    }

    #[test]
    fn unknown_numbers_are_never_printed_as_nan() {
        assert_eq!([estimate(f64::NAN), compact(f64::INFINITY), percent(f64::NAN, 1)], [UNKNOWN; 3]);
    }

    #[test]
    fn a_step_gives_its_decimals() {
        assert_eq!([0.01, 0.25, 50.0, 1e-5, 0.1].map(decimals_of), [2, 2, 0, 5, 1]);
    }
}
