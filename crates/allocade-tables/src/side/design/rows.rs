//! The rows of a design, as they are written.

use std::ops::ControlFlow;

use allocade::experiment::Treatment;

use crate::cell::{Cell, cell_at, is_blank, is_rule, joined_name};
use crate::container::{Sheet, Width, pick_sheets};
use crate::error::{Error, Result};
use crate::header::{Header, Label, Role, listed, matching};
use crate::history::{PeriodKey, PeriodKeys};
use crate::number_columns::{Amount, NumberColumns};
use crate::options::ReadOptions;
use crate::remarks::Remarks;
use crate::size;
use crate::text::{counted, quoted, squash};
use crate::value::{PeriodCell, refuse_fault};

const HEADER: &str = "Start the table with a header: unit, arm, start, end, and optionally change, channel and wait.";
const ARM_HEADERS: [&str; 5] = ["arm", "test or control", "assignment", "cell", "group"];
/// `holdout` is not among them, as people call either arm that.
const ARMS: [(Arm, &[&str]); 3] = [
    (Arm::Test, &["test", "treatment", "treated", "t"]),
    (Arm::Control, &["control", "controls", "c"]),
    (Arm::Neither, &["excluded", "exclude", "neither"]),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arm {
    Test,
    Control,
    Neither,
}

/// A cell that is blank is `None`, and is as in the other rows.
pub struct Row {
    pub number: u32,
    pub portfolio: Option<String>,
    pub unit: String,
    pub arm: Arm,
    /// The start and the end, as places among the periods.
    pub time: [Option<usize>; 2],
    pub treatment: Option<Treatment>,
    pub channel: Option<String>,
    pub wait: Option<usize>,
}

pub struct Columns<'a> {
    pub sheet: &'a Sheet<'a>,
    rows_above: usize,
    headers: Vec<Header>,
    by: Option<usize>,
    unit: Vec<usize>,
    arm: Option<usize>,
    time: [Option<usize>; 2],
    change: Option<usize>,
    channel: Option<usize>,
    wait: Option<usize>,
}

impl<'a> Columns<'a> {
    /// The header is the first row with the most columns that a design has.
    pub fn find(sheets: &'a [Sheet<'a>], options: &ReadOptions) -> Result<Self> {
        let picked = pick_sheets(sheets, &options.sheet)?;
        let all =
            picked.iter().flat_map(|sheet| (0..sheet.head.len().min(100)).map(|row| Self::at(sheet, row, options)));
        let best = all.rev().max_by_key(|columns| (columns.used().len(), !columns.sheet.hidden));
        let best = best.ok_or_else(|| Error::input("it is empty").advise(HEADER))?;
        let needed = [("unit", best.unit.first().copied()), ("start", best.time[0]), ("end", best.time[1])];
        if let Some((name, _)) = needed.into_iter().find(|(_, column)| column.is_none()) {
            return Err(
                Error::input(format!("there is no column \"{name}\" among {}", listed(&best.headers))).advise(HEADER)
            );
        }
        for header in best.used().into_iter().map(|column| &best.headers[column]) {
            if matching(&best.headers, &header.text).len() > 1 {
                return Err(
                    Error::input(format!("several columns are called {}", quoted(&header.text))).advise("Keep one.")
                );
            }
        }
        Ok(best)
    }

    fn at(sheet: &'a Sheet<'a>, row: usize, options: &ReadOptions) -> Self {
        let headers = Header::of_row(&sheet.head[row].cells);
        let called = |names: &[&str]| names.iter().find_map(|name| matching(&headers, name).first().copied());
        let by = options.by.as_deref().and_then(|by| called(&[by, "portfolio"]));
        let meaning = |role: Role| {
            let free = (0..headers.len()).filter(|&column| Some(column) != by);
            free.filter_map(|column| Some((headers[column].rank(role)?, column))).min().map(|best| best.1)
        };
        let as_in_history = options.unit.iter().map(|name| called(&[name])).collect::<Option<Vec<_>>>();
        let unit = called(&["unit"]).map(|column| vec![column]).or(as_in_history.filter(|columns| !columns.is_empty()));
        let unit = unit.unwrap_or_else(|| Vec::from_iter(meaning(Role::Unit)));
        Self {
            sheet,
            rows_above: row + 1,
            by,
            arm: called(&ARM_HEADERS),
            time: [meaning(Role::Start).or(meaning(Role::ReportStart)), meaning(Role::End)],
            change: called(&["change", "change %", "change (%)", "change in %"]),
            channel: called(&["channel", "test channel"])
                .filter(|column| !unit.contains(column) && Some(*column) != by),
            wait: called(&["wait", "cooldown"]),
            unit,
            headers,
        }
    }

    fn used(&self) -> Vec<usize> {
        let single = [self.by, self.arm, self.time[0], self.time[1], self.change, self.channel, self.wait];
        self.unit.iter().copied().chain(single.into_iter().flatten()).collect()
    }

    /// The rows, and the periods that they refer to.
    pub fn read(&self, options: &ReadOptions, remarks: &mut Remarks) -> Result<(Vec<Row>, Vec<PeriodCell>)> {
        let figures = Vec::from_iter(self.change.into_iter().chain(self.wait));
        let mut numbers = NumberColumns::new(self.sheet, &self.headers, self.rows_above, figures, options.decimal);
        let (mut periods, mut rows) = (PeriodKeys::new(self.sheet), Vec::new());
        let (header, width) = (&self.sheet.head[self.rows_above - 1].cells, Width::of(self.sheet, self.rows_above));
        self.sheet.scan(self.rows_above, |number, cells| {
            let (name, filled) = (
                joined_name(cells, &self.unit),
                self.used().into_iter().filter(|&own| !is_blank(cell_at(cells, own))).count(),
            );
            let is_aside = filled <= 1
                && (name.is_empty() || Label::is_remark(&name) || self.arm.is_some() && name.split(' ').count() > 4);
            let is_total = Label::of(&name) >= Label::Total && self.arm.is_none_or(|arm| is_blank(cell_at(cells, arm)));
            if !(is_aside || is_total || cells.iter().all(is_rule) || name == joined_name(header, &self.unit)) {
                size::UNITS.check(rows.len() + 1)?;
                let row = width.refuse_long(cells).and_then(|()| self.row(number, cells, &mut numbers, &mut periods));
                rows.push(row.map_err(|error| error.at_row(number))?);
            }
            Ok(ControlFlow::Continue(()))
        })?;
        let (used, headers) = (self.used(), || self.headers.iter().enumerate());
        let [used, unused] = [true, false]
            .map(|wanted| listed(headers().filter(|own| used.contains(&own.0) == wanted).map(|own| own.1)));
        remarks.note("columns_used", format!("read {} with the columns {used}", counted(rows.len(), "row")));
        match (unused.is_empty(), self.arm) {
            (true, _) => {}
            (false, Some(_)) => _ = remarks.note("columns_not_used", format!("did not use {unused}")),
            (false, None) => {
                _ = remarks.warn(
                    "arm_missing",
                    format!("there is no column \"arm\", so every unit listed is a test unit; did not use {unused}"),
                )
            }
        }
        numbers.finish(remarks);
        Ok((rows, periods.cells))
    }

    fn row(&self, number: u32, cells: &[Cell], numbers: &mut NumberColumns, periods: &mut PeriodKeys) -> Result<Row> {
        let filled = |column: Option<usize>| column.filter(|&column| !is_blank(cell_at(cells, column)));
        let refuse = |column: usize, what: &str, remedy: &str| {
            let cause = format!("{} is {what}", quoted(&cell_at(cells, column).text()));
            Error::input(cause).advise(remedy).in_column(&self.headers[column].text)
        };
        for column in self.used() {
            refuse_fault(cell_at(cells, column)).map_err(|error| error.in_column(&self.headers[column].text))?;
        }
        let unit = joined_name(cells, &self.unit);
        if unit.is_empty() {
            return Err(Error::input("this row has no unit").advise("Fill in the name, or remove the row."));
        }
        let arm = |column: usize| {
            let word = squash(&cell_at(cells, column).text());
            let found = ARMS.iter().find(|(_, words)| words.contains(&word.as_str()));
            found.map(|(arm, _)| *arm).ok_or_else(|| refuse(column, "no arm", "Write test, control or excluded."))
        };
        let mut period = |column: usize| match periods.key(cell_at(cells, column), None, number)? {
            PeriodKey::Period(key) => Ok(key as usize),
            _ => Err(refuse(column, "not a date or a period", "Write it as YYYY-MM-DD or as a whole number.")),
        };
        let mut treatment = |column: usize| match numbers.read(cells, number, column) {
            _ if squash(&cell_at(cells, column).text()) == "plan" => Ok(Treatment::Plan),
            // A cell that is itself a percentage has been divided by 100.
            Ok(Amount::Number { value, percent, currency: None }) => {
                Ok(Treatment::Percent(if percent { (value * 1e10).round() / 1e8 } else { value }))
            }
            _ => Err(refuse(column, "no change", "Write a percentage, such as -100 or 50, or plan.")),
        };
        let treatment = filled(self.change).map(&mut treatment).transpose()?;
        let wait = |column: usize| match numbers.read(cells, number, column) {
            Ok(Amount::Number { value, percent: false, .. }) if value >= 0.0 && value.fract() == 0.0 => {
                Ok(value as usize)
            }
            _ => Err(refuse(column, "no number of periods", "Write a whole number, or empty the cell.")),
        };
        Ok(Row {
            number,
            portfolio: filled(self.by).map(|column| joined_name(cells, &[column])),
            unit,
            arm: self.arm.map_or(Ok(Arm::Test), arm)?,
            time: [
                filled(self.time[0]).map(&mut period).transpose()?,
                filled(self.time[1]).map(&mut period).transpose()?,
            ],
            treatment,
            channel: filled(self.channel).map(|column| cell_at(cells, column).name()),
            wait: filled(self.wait).map(wait).transpose()?,
        })
    }
}
