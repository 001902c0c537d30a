//! What the user may say about how a table is to be read.

use encoding_rs::Encoding;
use jiff::civil::Weekday;

use crate::download::StatedPlatform;
use crate::error::{Error, Result};
use crate::text::quoted;

/// The period to which rows are added up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Every {
    /// Calendar days.
    Day,
    /// Weeks, named by their first day.
    Week,
    /// Calendar months, named by their first day.
    Month,
}

impl Every {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Day => "day",
            Self::Week => "week",
            Self::Month => "month",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum WeekNumbers {
    Iso,
    /// Counted from 1 January, and starting on this day.
    From(Weekday),
    /// Of a calendar that is not known, so that they stay numbers.
    Count,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Overlap {
    Last,
    Add,
    Separate,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Missing {
    Zero,
    Skip,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NegativeSpend {
    Zero,
    Flip,
}

/// One option of [`ReadOptions::set`], described for a command line or a form.
#[derive(Debug, Clone, Copy, serde::Serialize)]
#[non_exhaustive]
pub struct Flag {
    /// The name, without leading dashes.
    pub name: &'static str,
    /// A placeholder for the value.
    pub value_name: &'static str,
    /// One line of help.
    pub help: &'static str,
    /// The values that it takes; empty for free text.
    pub choices: &'static [&'static str],
    /// Whether it may be given several times.
    pub repeatable: bool,
}

impl Flag {
    const fn text(name: &'static str, value_name: &'static str, help: &'static str) -> Self {
        Self { name, value_name, help, choices: &[], repeatable: false }
    }

    const fn list(name: &'static str, value_name: &'static str, help: &'static str) -> Self {
        Self { repeatable: true, ..Self::text(name, value_name, help) }
    }

    const fn choice(name: &'static str, value_name: &'static str, choices: Choices, help: &'static str) -> Self {
        Self { choices, ..Self::text(name, value_name, help) }
    }

    /// The item of `values` that stands where `value` stands in the choices.
    fn pick<T: Copy>(&self, value: &str, values: &[T]) -> Result<Option<T>> {
        match self.choices.iter().position(|choice| choice.eq_ignore_ascii_case(value.trim())) {
            Some(index) => Ok(Some(values[index])),
            None => Err(self.refuse(value, &format!("one of {}", self.choices.join(", ")))),
        }
    }

    fn refuse(&self, value: &str, wanted: &str) -> Error {
        Error::input(format!("--{} cannot be {}", self.name, quoted(value)))
            .advise(format!("Give {wanted}."))
            .settled_by(self.name)
    }
}

type Choices = &'static [&'static str];

/// How to read a table. The default finds everything out, and stops where a file is ambiguous.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ReadOptions {
    pub(crate) period: Option<String>,
    pub(crate) unit: Vec<String>,
    pub(crate) spend: Vec<String>,
    pub(crate) sales: Vec<String>,
    pub(crate) planned: Vec<String>,
    pub(crate) control: Vec<String>,
    pub(crate) channel: Vec<String>,
    /// Each with its channel first, and then its column.
    pub(crate) exposure: Vec<(String, String)>,
    pub(crate) national: Vec<String>,
    pub(crate) price: Option<String>,
    pub(crate) by: Option<String>,
    pub(crate) platform: Vec<StatedPlatform>,
    pub(crate) every: Option<Every>,
    pub(crate) sheet: Vec<String>,
    pub(crate) separator: Option<u8>,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) year: Option<i16>,
    pub(crate) week_start: Option<Weekday>,
    pub(crate) week_numbers: Option<WeekNumbers>,
    pub(crate) keep_partial: Option<bool>,
    pub(crate) add_duplicates: Option<bool>,
    pub(crate) overlap: Option<Overlap>,
    pub(crate) missing: Option<Missing>,
    pub(crate) negative_spend: Option<NegativeSpend>,
    pub(crate) ignore_currencies: Option<bool>,
}

impl ReadOptions {
    /// Every option that [`ReadOptions::set`] takes.
    pub const FLAGS: &'static [Flag] = &[
        Flag::text("period", "COL", "The column of dates or period numbers"),
        Flag::list("unit", "COL", "The column that names the units; repeat it to join several"),
        Flag::list("spend", "COL", "The column of spend; repeat it to add several up"),
        Flag::list("sales", "COL", "The column of the outcome; repeat it to add several up"),
        Flag::list("planned", "COL", "The column of the amounts that were set beforehand; repeat it for each channel"),
        Flag::list("control", "COL", "A column of something else that moves sales: a number, yes or no, or events"),
        Flag::list("channel", "COL", "A column of spend with its own effect on the row's one outcome; repeat it"),
        Flag::list(
            "exposure",
            "CHANNEL=COL",
            "The impressions or rating points through which a channel acts; repeat it",
        ),
        Flag::list("national", "CHANNEL", "A channel with one amount for all units, repeated on their rows; repeat it"),
        Flag::text("price", "COL", "The column of prices, which the plan then sets too; sales are a quantity"),
        Flag::text("by", "COL", "The column that names independent portfolios"),
        Flag::choice("every", "PERIOD", &["day", "week", "month"], "Add the rows up to this period first"),
        Flag::list(
            "platform",
            "[FILE=]NAME",
            "Where campaigns run, if their columns do not say: google, microsoft or other",
        ),
        Flag::list("sheet", "NAME", "The sheet of a workbook, by name or number; repeat it, or give '*', for several"),
        Flag::text("separator", "CHAR", "What stands between the cells of a text file, such as ';' or tab"),
        Flag::text("encoding", "NAME", "The code page of a text file that is not Unicode, such as windows-1252"),
        Flag::choice("decimal", "MARK", &["point", "comma"], "The decimal mark, where 1.234 could be either"),
        Flag::choice("date-order", "ORDER", &["dmy", "mdy", "ymd"], "The order of day, month and year in 01/02/2026"),
        Flag::text("year", "YEAR", "The year of the first period, where the file gives none"),
        Flag::choice(
            "week-start",
            "DAY",
            &["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"],
            "The first day of a week for --every week (default: monday)",
        ),
        Flag::choice(
            "week-numbers",
            "HOW",
            &["iso", "sunday", "monday", "count"],
            "Numbered weeks: ISO, from 1 January and starting on this day, or just counted on",
        ),
        Flag::choice("partial", "HOW", &["drop", "keep"], "An incomplete first or last period (default: drop)"),
        Flag::choice("duplicates", "HOW", &["drop", "add"], "Rows that repeat another exactly (default: drop)"),
        Flag::choice(
            "overlap",
            "HOW",
            &["last", "add", "separate"],
            "Files that differ on a unit and period: take the last, add them up, or keep their units apart",
        ),
        Flag::choice("missing", "HOW", &["zero", "skip"], "Amounts that are blank or n/a: count zero, or skip the row"),
        Flag::choice("negative-spend", "HOW", &["zero", "flip"], "Negative spend: count zero, or flip every sign"),
        Flag::choice("currencies", "HOW", &["check", "ignore"], "Refuse or accept mixed currencies (default: check)"),
    ];

    /// No options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets one of [`ReadOptions::FLAGS`] from text. An underscore in the name counts as a hyphen.
    ///
    /// # Errors
    /// If there is no such option, or it does not take this value.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let unknown = || Error::input(format!("there is no option {} for reading tables", quoted(name)));
        let flag = Self::FLAGS.iter().find(|flag| flag.name == name.replace('_', "-")).ok_or_else(unknown)?;
        match flag.name {
            "period" => self.period = Some(value.to_owned()),
            "unit" => self.unit.push(value.to_owned()),
            "spend" => self.spend.push(value.to_owned()),
            "sales" => self.sales.push(value.to_owned()),
            "planned" => self.planned.push(value.to_owned()),
            "control" => self.control.push(value.to_owned()),
            "channel" => self.channel.push(value.to_owned()),
            "exposure" => {
                let pair = value.split_once('=').map(|(channel, column)| (channel.trim(), column.trim()));
                let pair = pair.filter(|(channel, column)| !channel.is_empty() && !column.is_empty());
                let (channel, column) =
                    pair.ok_or_else(|| flag.refuse(value, "a channel and a column, such as tv=tv_grps"))?;
                self.exposure.push((channel.to_owned(), column.to_owned()));
            }
            "national" => self.national.push(value.to_owned()),
            "price" => self.price = Some(value.to_owned()),
            "by" => self.by = Some(value.to_owned()),
            "every" => self.every = flag.pick(value, &[Every::Day, Every::Week, Every::Month])?,
            "platform" => {
                let wanted = || flag.refuse(value, "google, microsoft or other, or for one file FILE=google");
                self.platform.push(StatedPlatform::parse(value).ok_or_else(wanted)?);
            }
            "sheet" => self.sheet.push(value.to_owned()),
            "separator" => {
                let wanted = || flag.refuse(value, "one punctuation mark, tab or space");
                self.separator = Some(separator(value).ok_or_else(wanted)?);
            }
            "encoding" => {
                let wanted = || flag.refuse(value, "a name such as utf-8, windows-1252, macintosh or shift_jis");
                self.encoding = Some(encoding(value).ok_or_else(wanted)?);
            }
            "decimal" => self.decimal = flag.pick(value, &[Decimal::Point, Decimal::Comma])?,
            "date-order" => self.date_order = flag.pick(value, &[DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd])?,
            "year" => {
                let year = value.trim().parse().ok().filter(|year| (1900..=2200).contains(year));
                self.year = Some(year.ok_or_else(|| flag.refuse(value, "a year from 1900 to 2200"))?);
            }
            "week-start" => {
                self.week_start = flag.pick(value, &Weekday::Monday.cycle_forward().take(7).collect::<Vec<_>>())?;
            }
            "week-numbers" => {
                let [sunday, monday] = [Weekday::Sunday, Weekday::Monday].map(WeekNumbers::From);
                self.week_numbers = flag.pick(value, &[WeekNumbers::Iso, sunday, monday, WeekNumbers::Count])?;
            }
            "partial" => self.keep_partial = flag.pick(value, &[false, true])?,
            "duplicates" => self.add_duplicates = flag.pick(value, &[false, true])?,
            "overlap" => self.overlap = flag.pick(value, &[Overlap::Last, Overlap::Add, Overlap::Separate])?,
            "missing" => self.missing = flag.pick(value, &[Missing::Zero, Missing::Skip])?,
            "negative-spend" => self.negative_spend = flag.pick(value, &[NegativeSpend::Zero, NegativeSpend::Flip])?,
            "currencies" => self.ignore_currencies = flag.pick(value, &[false, true])?,
            _ => return Err(unknown()),
        }
        Ok(())
    }

    /// Names the column of periods.
    #[must_use]
    pub fn period(self, column: impl Into<String>) -> Self {
        Self { period: Some(column.into()), ..self }
    }

    /// Names a column of units. Several are joined with ` / `.
    #[must_use]
    pub fn unit(mut self, column: impl Into<String>) -> Self {
        self.unit.push(column.into());
        self
    }

    /// Names a column of spend. Several are added up.
    #[must_use]
    pub fn spend(mut self, column: impl Into<String>) -> Self {
        self.spend.push(column.into());
        self
    }

    /// Names a column of the outcome. Several are added up.
    #[must_use]
    pub fn sales(mut self, column: impl Into<String>) -> Self {
        self.sales.push(column.into());
        self
    }

    /// Names a column of planned amounts. With channels, name one for each, in their order.
    #[must_use]
    pub fn planned(mut self, column: impl Into<String>) -> Self {
        self.planned.push(column.into());
        self
    }

    /// Names a column of something else that moves sales.
    #[must_use]
    pub fn control(mut self, column: impl Into<String>) -> Self {
        self.control.push(column.into());
        self
    }

    /// Names a column of spend that has its own effect on the outcome.
    #[must_use]
    pub fn channel(mut self, column: impl Into<String>) -> Self {
        self.channel.push(column.into());
        self
    }

    /// Names the column through which a channel acts, such as its impressions.
    #[must_use]
    pub fn exposure(mut self, channel: impl Into<String>, column: impl Into<String>) -> Self {
        self.exposure.push((channel.into(), column.into()));
        self
    }

    /// Names a channel whose amount is one for all units, repeated on their rows.
    #[must_use]
    pub fn national(mut self, channel: impl Into<String>) -> Self {
        self.national.push(channel.into());
        self
    }

    /// Names the column of prices.
    #[must_use]
    pub fn price(self, column: impl Into<String>) -> Self {
        Self { price: Some(column.into()), ..self }
    }

    /// Names the column of independent portfolios.
    #[must_use]
    pub fn by(self, column: impl Into<String>) -> Self {
        Self { by: Some(column.into()), ..self }
    }

    /// Adds the rows up to this period.
    #[must_use]
    pub fn every(self, period: Every) -> Self {
        Self { every: Some(period), ..self }
    }

    /// Names a sheet to read. Several are combined like files.
    #[must_use]
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.sheet.push(name.into());
        self
    }

    /// Each flag that names columns of a history, with the names that it was given.
    pub(crate) fn columns(&self) -> [(&'static str, &[String]); 9] {
        [
            ("period", self.period.as_slice()),
            ("unit", &self.unit),
            ("spend", &self.spend),
            ("sales", &self.sales),
            ("planned", &self.planned),
            ("control", &self.control),
            ("channel", &self.channel),
            ("price", self.price.as_slice()),
            ("by", self.by.as_slice()),
        ]
    }

    /// The flags that finding a table's columns depends on, with their values.
    pub(crate) fn given(&self) -> Vec<(&'static str, String)> {
        let lists = self.columns().into_iter().chain([("national", &self.national[..]), ("sheet", &self.sheet)]);
        let lists = lists.flat_map(|(flag, values)| values.iter().map(move |value| (flag, value.clone())));
        let lists =
            lists.chain(self.exposure.iter().map(|(channel, column)| ("exposure", format!("{channel}={column}"))));
        let separator = self
            .separator
            .map(|byte| ("separator", if byte == b'\t' { "tab".into() } else { char::from(byte).into() }));
        lists.chain(separator).chain(self.encoding.map(|encoding| ("encoding", encoding.name().into()))).collect()
    }

    /// These options, with `general` filling in what they leave open.
    pub(crate) fn over(&self, general: &Self) -> Self {
        let list = |own: &Vec<String>, general: &Vec<String>| if own.is_empty() { general } else { own }.clone();
        Self {
            period: self.period.clone().or_else(|| general.period.clone()),
            unit: list(&self.unit, &general.unit),
            spend: list(&self.spend, &general.spend),
            sales: list(&self.sales, &general.sales),
            planned: list(&self.planned, &general.planned),
            control: list(&self.control, &general.control),
            channel: list(&self.channel, &general.channel),
            exposure: if self.exposure.is_empty() { &general.exposure } else { &self.exposure }.clone(),
            national: list(&self.national, &general.national),
            price: self.price.clone().or_else(|| general.price.clone()),
            by: self.by.clone().or_else(|| general.by.clone()),
            platform: [&general.platform[..], &self.platform].concat(),
            sheet: list(&self.sheet, &general.sheet),
            separator: self.separator.or(general.separator),
            encoding: self.encoding.or(general.encoding),
            decimal: self.decimal.or(general.decimal),
            date_order: self.date_order.or(general.date_order),
            year: self.year.or(general.year),
            add_duplicates: self.add_duplicates.or(general.add_duplicates),
            missing: self.missing.or(general.missing),
            negative_spend: self.negative_spend.or(general.negative_spend),
            every: self.every.or(general.every),
            week_start: self.week_start.or(general.week_start),
            week_numbers: self.week_numbers.or(general.week_numbers),
            keep_partial: self.keep_partial.or(general.keep_partial),
            overlap: self.overlap.or(general.overlap),
            ignore_currencies: self.ignore_currencies.or(general.ignore_currencies),
        }
    }
}

fn separator(value: &str) -> Option<u8> {
    match (value, value.as_bytes()) {
        ("tab" | "\\t" | "\t", _) => Some(b'\t'),
        ("space" | " ", _) => Some(b' '),
        ("comma", _) => Some(b','),
        ("semicolon", _) => Some(b';'),
        (_, &[byte]) if byte.is_ascii_punctuation() && byte != b'"' => Some(byte),
        _ => None,
    }
}

fn encoding(value: &str) -> Option<&'static Encoding> {
    let label = match value.to_ascii_lowercase().replace(['-', '_'], "").as_str() {
        "latin1" | "ansi" => "windows-1252",
        "macroman" => "macintosh",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => value,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
}
