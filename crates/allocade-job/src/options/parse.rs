//! Checks the values of options. Each refusal says how to write the value instead.

use allocade::experiment::Treatment;
use allocade::{Lag, Period, Policy};
use allocade_tables::Source;

use super::value::Value;

type Parsed<T> = Result<T, String>;

/// How far a unit may move from one period to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum MaxChange {
    /// By this percentage at most.
    Percent(f64),
    /// Any distance: the adaptive policy does not restrain itself either.
    Off,
}

pub fn number(value: &Value) -> Parsed<f64> {
    let number = match value {
        Value::Number(number) => Some(*number),
        Value::Whole(number) => Some(*number as f64),
        other => other.text().and_then(|text| text.parse().ok()),
    };
    number.filter(|number| number.is_finite()).ok_or_else(|| "write a plain number, such as 2500 or 2500.50".to_owned())
}

pub fn at_least_zero(value: &Value) -> Parsed<f64> {
    number(value).and_then(|number| if number >= 0.0 { Ok(number) } else { Err("it must be 0 or more".to_owned()) })
}

pub fn above_zero(value: &Value) -> Parsed<f64> {
    number(value).and_then(|number| if number > 0.0 { Ok(number) } else { Err("it must be above 0".to_owned()) })
}

/// Takes `50,000.00` too, which is how plans print a budget.
pub fn amount(value: &Value) -> Parsed<f64> {
    let Some(text) = value.text() else { return at_least_zero(value) };
    let mut groups = text.split('.').next().unwrap_or_default().split(',');
    let leads = groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    let marks = if leads && groups.clone().all(|group| group.len() == 3) { groups.count() } else { 0 };
    at_least_zero(&Value::Text(text.replacen(',', "", marks)))
}

/// The text before one of these endings.
fn before(value: &Value, endings: &[&str]) -> Option<Value> {
    endings.iter().find_map(|ending| value.text()?.strip_suffix(ending)).map(Value::from)
}

pub fn percent(value: &Value) -> Parsed<f64> {
    let number = at_least_zero(before(value, &["%"]).as_ref().unwrap_or(value));
    number.map_err(|_| "write a percentage of 0 or more, such as 20".to_owned())
}

pub fn max_change(value: &Value) -> Parsed<MaxChange> {
    if value.text().is_some_and(|text| text.eq_ignore_ascii_case("off")) {
        return Ok(MaxChange::Off);
    }
    percent(value).map(MaxChange::Percent).map_err(|remedy| remedy + ", or off")
}

pub fn treatment(value: &Value) -> Parsed<Treatment> {
    if value.text().is_some_and(|text| text.eq_ignore_ascii_case("plan")) {
        return Ok(Treatment::Plan);
    }
    let percent = number(before(value, &["%"]).as_ref().unwrap_or(value)).ok().filter(|&percent| percent >= -100.0);
    percent
        .map(Treatment::Percent)
        .ok_or_else(|| "write a percentage from -100 up, such as -100 or 50, or plan".to_owned())
}

pub fn name(value: &Value) -> Parsed<String> {
    Some(value.to_string().trim().to_owned()).filter(|name| !name.is_empty()).ok_or_else(|| "give a name".to_owned())
}

pub fn names(value: &Value) -> Parsed<Vec<String>> {
    value.items().iter().map(name).collect()
}

pub fn share(value: &Value) -> Parsed<f64> {
    before(value, &["%"]).map_or_else(|| above_zero(value), |percent| Ok(above_zero(&percent)? / 100.0))
}

pub fn lag(value: &Value) -> Parsed<Lag> {
    let lag = match before(value, &["days", "day", "d"]) {
        Some(days) => at_least_zero(&days).map(Lag::Days),
        None => at_least_zero(value).map(Lag::Periods),
    };
    lag.map_err(|_| "write a number of periods, such as 1.5, or of days, such as 3d".to_owned())
}

fn integer<T: TryFrom<i128>>(value: &Value) -> Option<T> {
    let integer = match value {
        Value::Whole(number) => Some(*number),
        Value::Number(number) => (number.fract() == 0.0).then_some(*number as i128),
        other => other.text()?.parse().ok(),
    };
    integer?.try_into().ok()
}

pub fn whole(value: &Value) -> Parsed<u64> {
    integer(value).ok_or_else(|| "write a whole number that is not negative".to_owned())
}

pub fn count_from_zero(value: &Value) -> Parsed<usize> {
    integer(value).ok_or_else(|| "write a whole number of periods, or 0".to_owned())
}

pub fn count(value: &Value) -> Parsed<usize> {
    integer(value).filter(|&count| count > 0).ok_or_else(|| "write a whole number above 0".to_owned())
}

pub fn range(value: &Value) -> Parsed<(f64, f64)> {
    let halves = value.text().and_then(|text| [",", "..", ":"].into_iter().find_map(|mark| text.split_once(mark)));
    let ends = halves.map_or_else(|| value.items().to_vec(), |(low, high)| vec![low.into(), high.into()]);
    match Vec::from_iter(ends.iter().map(number))[..] {
        [Ok(low), Ok(high)] if low <= high => Ok((low, high)),
        _ => Err("write the lower and then the higher end, such as 0.05,0.4".to_owned()),
    }
}

pub fn period(value: &Value) -> Parsed<Period> {
    let period = integer(value).map(Period::Number).or_else(|| value.text()?.parse().ok().map(Period::Date));
    period.ok_or_else(|| "write a period as `allocade read` prints it: a whole number, or YYYY-MM-DD".to_owned())
}

pub fn switch(value: &Value) -> Parsed<bool> {
    match (value, value.text()) {
        (Value::Switch(is_on), _) => Ok(*is_on),
        (_, Some("true" | "yes" | "on")) => Ok(true),
        (_, Some("false" | "no" | "off")) => Ok(false),
        _ => Err("write true or false".to_owned()),
    }
}

pub fn policy(value: &Value) -> Parsed<Policy> {
    value.text().and_then(|name| name.parse().ok()).ok_or_else(|| format!("choose one of {}", Policy::NAMES.join(", ")))
}

pub fn table(value: &Value) -> Parsed<Source> {
    if let Value::Table(table) = value { Ok(table.clone()) } else { Err("give one table".to_owned()) }
}

/// What a history's outcome is measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Money, in the currency of the spend.
    Money,
    /// Anything else, such as conversions.
    Count,
}

pub fn outcome(value: &Value) -> Result<Outcome, String> {
    match value.to_string().trim() {
        "money" => Ok(Outcome::Money),
        "count" => Ok(Outcome::Count),
        _ => Err("write money or count".into()),
    }
}
