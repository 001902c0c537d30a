//! Finds the sheet, the header and the columns of a side file.

use super::{Kind, Rows};
use crate::cell::cell_at;
use crate::container::{Sheet, pick_sheets};
use crate::control::ControlColumn;
use crate::error::{Error, Result};
use crate::header::{Header, Role, listed, matching, means};
use crate::history::{PeriodColumns, find_period};
use crate::options::ReadOptions;
use crate::text::{quoted, some_of, squash};
use crate::value::is_number;

pub(super) struct Located<'a> {
    pub sheet: &'a Sheet<'a>,
    /// How many rows of the sheet's head lie above the data.
    pub rows_above: usize,
    pub headers: Vec<Header>,
    /// Several columns are joined, as in the history.
    pub key: Vec<usize>,
    /// The column of channels beside that of units, or the other way round.
    pub beside: Option<usize>,
    pub by: Option<usize>,
    pub period: Option<PeriodColumns>,
    pub controls: Vec<ControlColumn>,
    pub columns: Vec<(Role, usize)>,
}

pub(super) fn locate<'a>(sheets: &'a [Sheet<'a>], kind: &Kind, options: &ReadOptions) -> Result<Located<'a>> {
    let picked = pick_sheets(sheets, &options.sheet)?;
    let mut found: Vec<Located> = picked.iter().filter_map(|sheet| in_sheet(sheet, kind, options)).collect();
    let merit = |table: &Located| {
        let has_its_name = table.sheet.name.as_deref().is_some_and(|name| squash(name) == kind.name);
        let lists_others = kind.key == Role::Group && table.headers.iter().any(|header| header.is(Role::Unit));
        (
            has_its_name,
            !table.sheet.hidden,
            table.merit() > 0,
            !lists_others,
            !table.headers.iter().any(|header| table.period.is_some() && header.is(Role::Spend)),
        )
    };
    let best = found.iter().map(merit).max();
    found.retain(|table| Some(merit(table)) == best);
    if found.len() > 1 {
        let names = some_of(found.iter().map(|table| quoted(table.sheet.name.as_deref().unwrap_or_default())), 10);
        return Err(Error::input(format!("several sheets could hold the {}: {names}", kind.name))
            .advise(format!("Name the right sheet \"{}\".", kind.name)));
    }
    let table = found.pop().ok_or_else(|| {
        let top = picked.iter().flat_map(|sheet| sheet.head.iter().take(10)).rev();
        let widest = top.max_by_key(|row| row.cells.iter().filter(|cell| !cell.is_empty()).count());
        let seen = listed(&widest.map(|row| Header::of_row(&row.cells)).unwrap_or_default());
        let key = if kind.rows.need_names() {
            kind.key.name()
        } else if kind.rows == Rows::Spans {
            "lift"
        } else {
            "period"
        };
        Error::input(format!("there is no column \"{key}\" among {seen}"))
            .advise(format!("Start the table with a header: {}.", kind.header))
    })?;
    table.refuse_gaps(kind)?;
    table.refuse_doubles().map_err(|error| error.at_row(table.sheet.head[table.rows_above - 1].number))?;
    Ok(table)
}

fn in_sheet<'a>(sheet: &'a Sheet<'a>, kind: &Kind, options: &ReadOptions) -> Option<Located<'a>> {
    let candidates = (0..sheet.head.len().min(100)).filter_map(|row| at_row(sheet, row, kind, options));
    // Of equal rows the first wins, because a unit may be called "Brand" or "Region".
    candidates.rev().max_by_key(|table| table.merit() + usize::from(table.by.is_some()))
}

fn at_row<'a>(sheet: &'a Sheet<'a>, row: usize, kind: &Kind, options: &ReadOptions) -> Option<Located<'a>> {
    if sheet.head[row].cells.iter().any(is_number) {
        return None;
    }
    let headers = Header::of_row(&sheet.head[row].cells);
    let by = options
        .by
        .as_deref()
        .and_then(|by| matching(&headers, by).first().or(matching(&headers, "portfolio").first()).copied());
    let (mut period, mut controls) = (None, Vec::new());
    if let Rows::Periods(names) = kind.rows {
        period = Some(find_period(sheet, row, options, by)?);
        controls = names.iter().flat_map(|name| ControlColumn::find(&headers, name).unwrap_or_default()).collect();
        controls.sort_by_key(|control| control.column);
        controls.dedup_by_key(|control| control.column);
    }
    let free = |column: &usize| Some(*column) != by && controls.iter().all(|control| control.column != *column);
    let best = |role: Role, taken: &[usize]| {
        let columns = (0..headers.len()).filter(free).filter(|column| !taken.contains(column));
        columns.filter_map(|c| Some((headers[c].rank(role)?, c))).min().map(|(_, column)| column)
    };
    // Beside `to`, `from` is a test's start.
    let start = |role: Role| best(Role::ReportStart, &[]).filter(|_| role == Role::Start);
    let roles = kind.numbers.iter().chain(kind.texts);
    let columns: Vec<(Role, usize)> =
        roles.filter_map(|&role| Some((role, best(role, &[]).or_else(|| start(role))?))).collect();
    // Beside known columns, the only other column of text must be the names.
    let only_text = |taken: &[usize]| {
        let holds_text = |column: &usize| {
            let mut cells = sheet.head[row + 1..].iter().map(|row| cell_at(&row.cells, *column));
            cells.any(|cell| !cell.is_empty() && !is_number(cell))
        };
        let others =
            (0..headers.len()).filter(free).filter(|c| !taken.contains(c) && columns.iter().all(|used| used.1 != *c));
        Some(others.filter(holds_text).collect::<Vec<_>>()).filter(|key| key.len() == 1 && !columns.is_empty())
    };
    let as_in_history = options.unit.iter().map(|name| matching(&headers, name).first().copied());
    let as_in_history =
        as_in_history.collect::<Option<Vec<_>>>().filter(|key| kind.key == Role::Unit && !key.is_empty());
    let by_its_name = matching(&headers, kind.key.name()).first().map(|&column| vec![column]);
    let key = by_its_name.or(as_in_history).or_else(|| Some(vec![best(kind.key, &[])?])).or_else(|| only_text(&[]));
    let key = match kind.rows {
        Rows::Periods(_) => key.unwrap_or_default(),
        Rows::Spans => key.or(Some(Vec::new())).filter(|_| !columns.is_empty())?,
        _ => key?,
    };
    let beside = match key[..] {
        _ if !matches!(kind.rows, Rows::Levers | Rows::Spans | Rows::Arms) => None,
        [column] if headers[column].is(Role::Channel) => best(Role::Unit, &key),
        _ => best(Role::Channel, &key),
    };
    // In a list with no header, a unit called "Brand" must not pass for one, and be lost with those above it.
    if headers.len() == 1 && options.unit.is_empty() && means(&squash(&headers[0].text), Role::CommonName) {
        return None;
    }
    Some(Located { sheet, rows_above: row + 1, headers, key, beside, by, period, controls, columns })
}

impl Located<'_> {
    fn merit(&self) -> usize {
        self.columns.len() + self.controls.len()
    }

    /// Refuses a table that lacks a column that every row needs.
    fn refuse_gaps(&self, kind: &Kind) -> Result<()> {
        let needed: &[Role] = match kind.rows {
            Rows::Pairs => &[Role::To],
            Rows::Arms => &[Role::Start, Role::End],
            Rows::Spans => &[Role::Start, Role::End, Role::Lift, Role::LiftLow, Role::LiftHigh],
            _ => &[],
        };
        let lacking = needed.iter().filter(|&&role| self.columns.iter().all(|used| used.0 != role));
        let lacking = match kind.rows {
            Rows::Periods(names) if self.controls.is_empty() => {
                format!("for any control of the history ({})", some_of(names.iter().map(|name| quoted(name)), 8))
            }
            _ => some_of(lacking.map(|role| quoted(&role.name().replace(' ', "_"))), 5),
        };
        if lacking.is_empty() {
            return Ok(());
        }
        Err(Error::input(format!("there is no column {lacking} among {}", listed(&self.headers)))
            .advise(format!("Start the table with a header: {}.", kind.header)))
    }

    fn refuse_doubles(&self) -> Result<()> {
        for &(role, column) in &self.columns {
            let rivals: Vec<&Header> = self.headers.iter().filter(|header| header.is(role)).collect();
            if rivals.len() > 1 {
                return Err(Error::input(format!("the columns {} all mean {}", listed(rivals), role.name()))
                    .advise("Keep one of them.")
                    .in_column(&self.headers[column].text));
            }
        }
        Ok(())
    }

    pub fn is_used(&self, column: usize) -> bool {
        let period = self.period.iter().flat_map(|period| [Some(period.column), period.year, period.month]);
        self.key.contains(&column)
            || period.chain([self.by, self.beside]).any(|used| used == Some(column))
            || self.controls.iter().any(|control| control.column == column)
            || self.columns.iter().any(|used| used.1 == column)
    }
}
