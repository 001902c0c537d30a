//! Reads the values of options. Each message says how to write the value instead.

use allocade::Period;

pub fn number(text: &str) -> Result<f64, String> {
    let value = text.trim().parse::<f64>().ok().filter(|value| value.is_finite());
    value.ok_or_else(|| "write a plain number, such as 2500 or 2500.50".to_owned())
}

pub fn at_least_zero(text: &str) -> Result<f64, String> {
    number(text).and_then(|value| if value >= 0.0 { Ok(value) } else { Err("it must be 0 or more".to_owned()) })
}

/// Takes `50,000.00` too, which is how plans print a budget.
pub fn budget(text: &str) -> Result<f64, String> {
    let mut groups = text.trim().split('.').next().unwrap_or_default().split(',');
    let leads = groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    let marks = if leads && groups.clone().all(|group| group.len() == 3) { groups.count() } else { 0 };
    at_least_zero(&text.replacen(',', "", marks))
}

pub fn above_zero(text: &str) -> Result<f64, String> {
    number(text).and_then(|value| if value > 0.0 { Ok(value) } else { Err("it must be above 0".to_owned()) })
}

pub fn percent(text: &str) -> Result<f64, String> {
    let value = at_least_zero(text.trim().trim_end_matches('%'));
    value.map_err(|_| "write a percentage of 0 or more, such as 20".to_owned())
}

pub fn share(text: &str) -> Result<f64, String> {
    text.trim().strip_suffix('%').map_or_else(|| above_zero(text), |percent| Ok(above_zero(percent)? / 100.0))
}

pub fn count(text: &str) -> Result<usize, String> {
    text.trim().parse().ok().filter(|&count| count > 0).ok_or_else(|| "write a whole number above 0".to_owned())
}

pub fn range(text: &str) -> Result<(f64, f64), String> {
    let ends = text.split_once(',').or_else(|| text.split_once("..")).or_else(|| text.split_once(':'));
    match ends.map(|(low, high)| (number(low), number(high))) {
        Some((Ok(low), Ok(high))) if low <= high => Ok((low, high)),
        _ => Err("write the lower and then the higher end, such as 0.05,0.4".to_owned()),
    }
}

pub fn period(text: &str) -> Result<Period, String> {
    let text = text.trim();
    let period = text.parse().map(Period::Number).or_else(|_| text.parse().map(Period::Date));
    period.map_err(|_| "write a period as `allocade read` prints it: a whole number, or YYYY-MM-DD".to_owned())
}
