//! One cell as a number, under both decimal marks. Its column decides between them.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::cell::{Cell, is_dash};
use crate::currency::Currency;
use crate::error::{Error, Result};
use crate::options::Decimal;
use crate::text::{is_invisible, quoted};

/// Stands in for a formula whose result the workbook does not hold.
pub(crate) const UNCALCULATED: &str = "=(formula with no saved result)";

const UNKNOWN: [&str; 12] = ["n/a", "na", "nan", "null", "none", "#n/a", "<na>", "n.a.", "n/d", "k.a.", "#nv", "\\n"];
/// What follows the `#` of an error value, in the languages of the headers. A hashtag is no error.
const ERRORS: &str = "N/A REF! VALUE! DIV/0! NAME? NUM! NULL! SPILL! CALC! FIELD! BLOCKED! BUSY! CONNECT! UNKNOWN! ERROR! \
    DATA! GETTING_DATA NV BEZUG! WERT! ZAHL! VALEUR! NOM? NOMBRE! NUL! N/D ¡REF! ¡VALOR! ¡DIV/0! ¿NOMBRE? ¡NUM! VALOR! \
    NOME? NÚM! RIF! VALORE! N/B VERW! WAARDE! DEEL/0! NAAM? GETAL! ADR! ARG! DZIEL/0! NAZWA? LICZBA! SAKNAS! REFERENS! \
    VÄRDEFEL! DIVISION/0! NAMN?";
const LONGEST: usize = 400;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Token {
    /// Empty, or dashes.
    Blank,
    /// `n/a` and the like.
    Unknown,
    Number(Written),
    Other,
}

/// A number's value if the decimal mark is a point, and if it is a comma. At least one is there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Written {
    pub point: Option<f64>,
    pub comma: Option<f64>,
    pub currency: Option<Currency>,
    pub percent: bool,
}

impl Written {
    fn plain(point: Option<f64>, comma: Option<f64>) -> Self {
        Self { point, comma, currency: None, percent: false }
    }

    /// The decimal mark that it proves.
    pub fn evidence(&self) -> Option<Decimal> {
        match (self.point, self.comma) {
            (Some(_), None) => Some(Decimal::Point),
            (None, Some(_)) => Some(Decimal::Comma),
            _ => None,
        }
    }
}

pub(crate) fn is_number(cell: &Cell) -> bool {
    matches!(token(cell), Token::Number(_))
}

/// Whether the cell is a number other than zero, or a fault in its place.
pub(crate) fn is_figure(cell: &Cell) -> bool {
    matches!(token(cell), Token::Number(written) if written.point.or(written.comma) != Some(0.0))
        || refuse_fault(cell).is_err()
}

/// Whether the cell says `n/a` or the like.
pub(crate) fn is_unknown(cell: &Cell) -> bool {
    token(cell) == Token::Unknown
}

/// Refuses a spreadsheet's error value, and a formula with no result.
pub(crate) fn refuse_fault(cell: &Cell) -> Result<()> {
    let Cell::Text(text) = cell else { return Ok(()) };
    if text == UNCALCULATED {
        return Err(Error::input("the formula here has no saved result")
            .advise("Open the workbook in a spreadsheet, have it calculated, and save it."));
    }
    // LibreOffice has `Err:502` and the like.
    let is_numbered = text.strip_prefix("Err:").is_some_and(|code| code.len() == 3 && code.parse::<u16>().is_ok());
    if is_numbered || text.strip_prefix('#').is_some_and(|name| ERRORS.split(' ').any(|error| error == name)) {
        return Err(
            Error::input(format!("{} is a spreadsheet error", quoted(text))).advise("Mend the cell and save again.")
        );
    }
    Ok(())
}

#[inline]
pub(crate) fn token(cell: &Cell) -> Token {
    match cell {
        Cell::Empty => Token::Blank,
        Cell::Number(number) if number.is_finite() => Token::Number(Written::plain(Some(*number), Some(*number))),
        Cell::Percent(share) => Token::Number(Written { percent: true, ..Written::plain(Some(*share), Some(*share)) }),
        Cell::Text(text) => simple(text).map_or_else(|| decorated(text), Token::Number),
        Cell::Number(_) | Cell::Date(_) => Token::Other,
    }
}

/// The fast path: up to 15 digits with points or commas, and at most one currency sign.
#[inline]
fn simple(text: &str) -> Option<Written> {
    const POWERS: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let (digits, currency) = without_sign(text)?;
    let (mut mantissa, mut count, mut run) = (0_u64, 0, 0);
    let (mut last_mark, mut group_mark) = (None, None);
    for &byte in digits {
        match (byte, last_mark) {
            (b'0'..=b'9', _) if count < 15 => {
                (mantissa, count, run) = (mantissa * 10 + u64::from(byte - b'0'), count + 1, run + 1)
            }
            (b'.' | b',', None) => (last_mark, run) = (Some(byte), 0),
            // The mark before this one must then divide thousands.
            (b'.' | b',', Some(mark))
                if run == 3 && group_mark.map_or(count <= 6 && digits[0] != b'0', |group| group == mark) =>
            {
                (group_mark, last_mark, run) = (Some(mark), Some(byte), 0);
            }
            _ => return None,
        }
    }
    // Both are exact, so their quotient is the double nearest to the decimal.
    let value = Some(mantissa as f64 / POWERS[if last_mark.is_some() { run } else { 0 }]);
    let (point, comma) = match last_mark {
        None => (value, value),
        Some(_) if last_mark == group_mark || (run == 3 && count <= 6) => return None,
        Some(b'.') => (value, None),
        Some(_) => (None, value),
    };
    Some(Written { point, comma, currency, percent: false })
}

/// The part of the text from its first digit to its last, if nothing but one currency stands before or after it.
fn without_sign(text: &str) -> Option<(&[u8], Option<Currency>)> {
    let bytes = text.as_bytes();
    let (first, last) = (bytes.iter().position(u8::is_ascii_digit)?, bytes.iter().rposition(u8::is_ascii_digit)?);
    let currency = match (&text[..first], &text[last + 1..]) {
        ("", "") => None,
        (sign, "") | ("", sign) if !sign.contains('.') => {
            Some(Currency::parse(sign.trim_ascii().trim_matches('\u{a0}'))?)
        }
        _ => return None,
    };
    Some((&bytes[first..=last], currency))
}

#[inline(never)]
fn decorated(text: &str) -> Token {
    if text.len() > LONGEST {
        return Token::Other;
    }
    let text = plain_forms(text);
    // An apostrophe in front is how a number is typed as text.
    let text = text.trim().trim_start_matches('\'');
    let (Some(first), Some(last)) = (text.find(|c: char| c.is_ascii_digit()), text.rfind(|c: char| c.is_ascii_digit()))
    else {
        return without_digits(text);
    };
    // The point in `$.50` belongs to the number, and the one in `Rs.50` to the currency.
    let before_mark = text[..first].strip_suffix(['.', ',']).filter(|before| !before.ends_with(char::is_alphabetic));
    let start = before_mark.map_or(first, str::len);
    let (before, digits, after) = (&text[..start], &text[start..=last], &text[last + 1..]);
    // `380,-` is a whole amount, not a negative one.
    let whole = [",--", ",-", ".--", ".-", "."].iter().find_map(|end| after.strip_prefix(end));
    let Some(dress) = Dress::parse(before, whole.unwrap_or(after)) else { return Token::Other };
    let read = |mark: u8, unless_after: char| {
        let is_whole_mark = whole.is_some() && after.starts_with(unless_after) && digits.contains(['.', ',']);
        let value = magnitude(digits, mark, dress.exponent).filter(|_| !is_whole_mark)?;
        Some(if dress.negative { -value } else { value } + 0.0)
    };
    match (read(b'.', ','), read(b',', '.')) {
        (None, None) => Token::Other,
        (point, comma) => Token::Number(Written { point, comma, currency: dress.currency, percent: dress.percent }),
    }
}

/// Full-width and Arabic digits, unusual spaces, dashes and apostrophes as their plain forms.
fn plain_forms(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    let mut plain = String::with_capacity(text.len());
    for c in text.chars().filter(|&c| !is_invisible(c)) {
        match c {
            '’' | '‘' | '´' | 'ʼ' | '٬' => plain.push('\''),
            '٫' => plain.push('.'),
            '٠'..='٩' | '۰'..='۹' => plain.push(char::from(b'0' + (c as u32 & 0xf) as u8)),
            // Only these: the full mapping would turn a footnote's ² into a digit.
            '\u{ff01}'..='\u{ff5e}' | '\u{ffe0}'..='\u{ffe6}' => plain.extend(std::iter::once(c).nfkc()),
            _ if is_dash(c) => plain.push('-'),
            _ if c.is_whitespace() => plain.push(' '),
            _ => plain.push(c),
        }
    }
    Cow::Owned(plain)
}

fn without_digits(text: &str) -> Token {
    // The accounting format writes zero as a dash beside the currency sign.
    let sign = text.trim_matches(['-', ' ']);
    if sign.is_empty() {
        Token::Blank
    } else if let Some(currency) = Currency::parse(sign).filter(|_| text.contains('-')) {
        Token::Number(Written { currency: Some(currency), ..Written::plain(Some(0.0), Some(0.0)) })
    } else if UNKNOWN.iter().any(|word| word.eq_ignore_ascii_case(text)) {
        Token::Unknown
    } else {
        Token::Other
    }
}

/// What stands around the digits.
#[derive(Default)]
struct Dress {
    negative: bool,
    percent: bool,
    exponent: i32,
    currency: Option<Currency>,
}

impl Dress {
    fn parse(before: &str, after: &str) -> Option<Self> {
        let count = |text: &str, c: char| text.matches(c).count();
        let (open, close) = (count(before, '('), count(after, ')'));
        let minus = count(before, '-') + count(after, '-');
        if open != close || open + minus + count(before, '+') > 1 {
            return None;
        }
        let mut dress = Self { negative: open + minus == 1, ..Self::default() };
        for word in before.split(['(', '-', '+', ' ']).filter(|word| !word.is_empty()) {
            dress.add_currency(word)?;
        }
        for (index, word) in after.split([')', '-', ' ']).filter(|word| !word.is_empty()).enumerate() {
            match word.strip_prefix(['k', 'K']) {
                _ if word == "%" && index == 0 => (dress.percent, dress.exponent) = (true, -2),
                // A bare M can also mean a thousand.
                _ if word == "M" && index == 0 && dress.currency.is_some() => dress.exponent = 6,
                _ if ["Mio", "Mio."].contains(&word) && index == 0 => dress.exponent = 6,
                Some("") if index == 0 => dress.exponent = 3,
                Some(sign @ ("€" | "$" | "£")) if index == 0 => {
                    dress.exponent = 3;
                    dress.add_currency(sign)?;
                }
                _ => dress.add_currency(word)?,
            }
        }
        Some(dress)
    }

    fn add_currency(&mut self, word: &str) -> Option<()> {
        let currency = Currency::parse(word)?;
        match self.currency {
            Some(known) if !known.agrees_with(currency) => return None,
            Some(_) if word == "$" => {}
            _ => self.currency = Some(currency),
        }
        Some(())
    }
}

/// The digits' value with this decimal mark, times a power of ten, if they are well formed with it.
fn magnitude(digits: &str, mark: u8, power: i32) -> Option<f64> {
    let (digits, exponent) = match digits.split_once(['e', 'E']) {
        Some((digits, exponent)) => (digits, Some(exponent.parse::<i16>().ok()?)),
        None => (digits, None),
    };
    let (whole, fraction) = digits.split_once(char::from(mark)).unwrap_or((digits, ""));
    let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let mut plain = String::with_capacity(digits.len() + 8);
    match whole.chars().find(|c| !c.is_ascii_digit()) {
        None => plain.push_str(whole),
        Some(group @ ('.' | ',' | ' ' | '\'' | '_')) if exponent.is_none() && is_grouped(whole, group) => {
            plain.extend(whole.split(group));
        }
        Some(_) => return None,
    }
    if !all_digits(&plain) || !all_digits(fraction) {
        return None;
    }
    plain.extend([".", fraction]);
    let power = power + i32::from(exponent.unwrap_or(0));
    if power != 0 {
        plain.extend(["e", &power.to_string()]);
    }
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

/// Groups of three, or the Indian groups of two before the last three.
fn is_grouped(whole: &str, group: char) -> bool {
    let Some((first, rest)) = whole.split_once(group) else { return false };
    let mut groups = rest.rsplit(group).map(str::len);
    let indian = group == ',' && first.len() <= 2 && groups.clone().skip(1).all(|length| length == 2);
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.next() == Some(3)
        && (indian || groups.all(|length| length == 3))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 5000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_fast_path_agrees_with_the_full_one(text in "[$]?[0-9]{1,5}([.,][0-9]{3}){0,4}([.,][0-9]{0,6})?( €)?") {
            if let Some(written) = simple(&text) {
                prop_assert_eq!(decorated(&text), Token::Number(written));
            }
        }
    }
}
