//! Numbers and lists as they appear in messages.

/// A number with all its digits, less the noise of binary fractions.
pub(crate) fn exact(value: f64) -> String {
    let clean: f64 = format!("{value:.14e}").parse().unwrap_or(value);
    if clean == 0.0 || (1e-9..1e21).contains(&clean.abs()) { format!("{}", clean + 0.0) } else { format!("{clean:e}") }
}

/// A number to three significant digits.
pub(crate) fn rough(value: f64) -> String {
    exact(format!("{value:.2e}").parse().unwrap_or(value))
}

/// A fraction as a percentage with no more digits than a reader needs.
pub(crate) fn percent(fraction: f64) -> String {
    let value = 100.0 * fraction;
    if value.abs() < 9.95 && value != 0.0 { format!("{value:.1}%") } else { format!("{value:.0}%") }
}

/// `1 unit`, `3 units`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A unit, a channel, or a unit's channel.
pub(crate) fn label(unit: &str, channel: Option<&str>) -> String {
    match channel {
        Some(channel) if !unit.is_empty() => format!("{unit} / {channel}"),
        _ => channel.unwrap_or(unit).to_owned(),
    }
}

/// The first few names in quotes and the number of the rest; `None` for no names.
pub(crate) fn list<'a>(names: impl IntoIterator<Item = &'a str>) -> Option<String> {
    const SHOWN: usize = 8;
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(SHOWN).map(|name| format!("\"{name}\"")).collect();
    match (shown.is_empty(), names.count()) {
        (true, _) => None,
        (false, 0) => Some(shown.join(", ")),
        (false, rest) => Some(format!("{} and {rest} more", shown.join(", "))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_lose_binary_noise_but_no_digits() {
        assert_eq!(exact(0.1 + 0.2), "0.3");
        assert_eq!(exact(1234567.89), "1234567.89");
        assert_eq!(exact(-0.0), "0");
        assert_eq!(exact(1e300), "1e300");
        assert_eq!(rough(1234.5), "1230");
    }

    #[test]
    fn long_lists_are_cut() {
        assert_eq!(list([]), None);
        assert!(list(["a"; 11]).unwrap().ends_with("\"a\" and 3 more"));
    }
}
