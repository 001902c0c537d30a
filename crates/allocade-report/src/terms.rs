//! What the owner of a budget calls units and sales, and the currency.

use allocade::History;

use crate::number::fixed;

/// A part of a header, with the noun that it stands for and its plural. The first that fits wins.
const UNITS: [(&str, &str, &str); 17] = [
    ("ad group", "ad group", "ad groups"),
    ("ad set", "ad set", "ad sets"),
    ("adset", "ad set", "ad sets"),
    ("keyword", "keyword", "keywords"),
    ("campa", "campaign", "campaigns"),
    ("kampagne", "campaign", "campaigns"),
    ("channel", "channel", "channels"),
    ("kanal", "channel", "channels"),
    ("region", "region", "regions"),
    ("geo", "region", "regions"),
    ("country", "country", "countries"),
    ("district", "district", "districts"),
    ("territory", "territory", "territories"),
    ("store", "store", "stores"),
    ("product", "product", "products"),
    ("platform", "platform", "platforms"),
    ("city", "city", "cities"),
];

/// A part of a header, with the noun that it stands for and whether that is money. The first that fits wins.
const OUTCOMES: [(&str, &str, bool); 16] = [
    ("revenue", "revenue", true),
    ("umsatz", "revenue", true),
    ("receita", "revenue", true),
    ("profit", "profit", true),
    ("value", "revenue", true),
    ("valor", "revenue", true),
    ("wert", "revenue", true),
    ("amount", "revenue", true),
    ("conv", "conversions", false),
    ("purchase", "purchases", false),
    ("order", "orders", false),
    ("lead", "leads", false),
    ("install", "installs", false),
    ("booking", "bookings", false),
    ("sign", "sign-ups", false),
    ("click", "clicks", false),
];

/// A row seldom has more conversions than this on average.
const LARGEST_USUAL_COUNT: f64 = 500.0;

const SIGNS: [(&str, &str); 4] = [("USD", "$"), ("EUR", "€"), ("GBP", "£"), ("JPY", "¥")];

/// The words of a report. By default they are "units" and "sales", and amounts have no currency.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Terms {
    pub(crate) unit: &'static str,
    pub(crate) units: &'static str,
    pub(crate) sales: &'static str,
    pub(crate) sales_are_money: bool,
    currency: Option<String>,
}

pub(crate) static PLAIN: Terms =
    Terms { unit: "unit", units: "units", sales: "sales", sales_are_money: false, currency: None };

impl Default for Terms {
    fn default() -> Self {
        PLAIN.clone()
    }
}

impl Terms {
    /// From the headers of a history's units and outcome, and the code or sign of its spend's currency.
    ///
    /// An outcome that may be a count, as "sales" may, gets no currency.
    pub fn of_headers(unit: &[String], sales: &[String], currency: Option<&str>) -> Self {
        let has = |header: &String, part: &str| {
            let header = header.to_lowercase().replace(['_', '.', '-', '('], " ");
            header.starts_with(part) || header.contains(&format!(" {part}"))
        };
        let own_unit = UNITS.iter().find(|(part, ..)| matches!(unit, [header] if has(header, part)));
        let own_sales =
            OUTCOMES.iter().find(|(part, ..)| !sales.is_empty() && sales.iter().all(|header| has(header, part)));
        let (_, unit, units) = own_unit.copied().unwrap_or(("", PLAIN.unit, PLAIN.units));
        let (_, sales, sales_are_money) = own_sales.copied().unwrap_or(("", PLAIN.sales, false));
        let sign = |code: &str| SIGNS.iter().find(|known| known.0 == code).map_or(code, |known| known.1).to_owned();
        Self { unit, units, sales, sales_are_money, currency: currency.map(sign) }
    }

    /// Whether a history's outcome is evidently money: its header says so, or it names no count and the figures
    /// have cents or are large.
    pub fn takes_for_money(&self, history: &History) -> bool {
        let rows = || history.units().iter().flat_map(|unit| unit.observations());
        let has_cents = || 2 * rows().filter(|row| row.sales.fract() != 0.0).count() > rows().count();
        let is_large = || rows().map(|row| row.sales - LARGEST_USUAL_COUNT).sum::<f64>() > 0.0;
        // Conversions that a platform shares out have fractions too, but are far fewer than the money spent.
        let exceeds_spend = || rows().map(|row| row.sales - row.spend).sum::<f64>() > 0.0;
        self.sales_are_money
            || self.sales == PLAIN.sales && !history.has_prices() && (has_cents() || is_large()) && exceeds_spend()
    }

    /// Says whether the outcome is money, whatever its header suggests. Returns are then a ROAS, and otherwise a CPA.
    #[must_use]
    pub fn sales_are_money(self, sales_are_money: bool) -> Self {
        Self { sales_are_money, ..self }
    }

    /// Whether the outcome is money.
    pub fn is_money(&self) -> bool {
        self.sales_are_money
    }

    /// With channels, a row of a plan is no longer a unit.
    #[must_use]
    pub fn for_rows_of(&self, history: &History) -> Self {
        let (unit, units) = match history.channels() {
            [] => (self.unit, self.units),
            _ if history.has_one_total() => ("channel", "channels"),
            _ => ("budget line", "budget lines"),
        };
        let sales = if history.has_prices() && self.sales == PLAIN.sales { "items" } else { self.sales };
        Self { unit, units, sales, ..self.clone() }
    }

    /// `1 campaign`, `3,000 campaigns`.
    pub(crate) fn count(&self, units: usize) -> String {
        format!("{} {}", fixed(units as f64, 0), if units == 1 { self.unit } else { self.units })
    }

    /// A formatted amount of spend, with its currency: `+€1,200`, `1,200 CHF`.
    pub(crate) fn money(&self, number: String) -> String {
        match &self.currency {
            None => number,
            Some(code) if code.chars().all(char::is_alphabetic) => format!("{number}\u{a0}{code}"),
            Some(sign) => {
                let (plus_or_minus, digits) = number.split_at(usize::from(number.starts_with(['+', '-'])));
                format!("{plus_or_minus}{sign}{digits}")
            }
        }
    }

    /// A formatted amount of the outcome.
    pub(crate) fn sold(&self, number: String) -> String {
        if self.sales_are_money { self.money(number) } else { number }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn terms(unit: &str, sales: &str, currency: Option<&str>) -> Terms {
        Terms::of_headers(&[unit.to_owned()], &[sales.to_owned()], currency)
    }

    #[test]
    fn a_count_is_never_shown_as_money() {
        let counted = terms("Campaign name", "Conversions", Some("EUR"));
        assert_eq!(
            [counted.count(2), counted.money("-5".into()), counted.sold("7".into())],
            ["2 campaigns", "-€5", "7"]
        );
        let valued = terms("Country", "Conv. value", Some("CHF"));
        assert_eq!([valued.count(2), valued.sold("7".into())], ["2 countries", "7\u{a0}CHF"]);
    }

    #[test]
    fn unknown_headers_keep_the_plain_words() {
        assert_eq!(terms("capacity", "design score", None), Terms::default());
    }
}
