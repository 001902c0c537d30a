//! JSON and JSON Lines: records, columns or rows, at the top or under a key.

use std::fmt;

use foldhash::HashMap;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::paging;
use crate::cell::{Cell, Row};
use crate::error::{Error, Result};
use crate::memory::{self, BYTES_A_CELL};
use crate::remarks::Remarks;
use crate::size;

const DEEPEST: usize = 8;

/// The JSON in this text, if that is what it holds. A code fence around it is left out.
pub(super) fn unwrap(text: &str) -> Option<&str> {
    let mut text = text.trim_start_matches('\u{feff}');
    if let Some(fenced) = text.trim().strip_prefix("```") {
        text = fenced.split_once('\n')?.1.trim_end_matches('`');
    }
    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    matches!((marks.next()?, marks.next()?), ('{', '"' | '}') | ('[', '{' | '[' | ']')).then_some(text)
}

/// An object's members in the order of the file.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        struct InOrder;
        impl<'de> Visitor<'de> for InOrder {
            type Value = Members<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<Self::Value, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<std::result::Result<_, _>>().map(Members)
            }
        }
        deserializer.deserialize_map(InOrder)
    }
}

pub(super) fn members(value: &RawValue) -> Option<Vec<(String, &RawValue)>> {
    value.get().starts_with('{').then(|| serde_json::from_str::<Members>(value.get()).ok()).flatten().map(|m| m.0)
}

pub(super) fn items(value: &RawValue) -> Option<Vec<&RawValue>> {
    value.get().starts_with('[').then(|| serde_json::from_str(value.get()).ok()).flatten()
}

fn is_nested(value: &RawValue) -> bool {
    value.get().starts_with(['{', '['])
}

fn cell(value: &RawValue) -> Cell<'static> {
    let raw = value.get();
    match raw.as_bytes().first() {
        Some(b'n') => Cell::Empty,
        Some(b'"') => Cell::from_text(serde_json::from_str::<String>(raw).unwrap_or_else(|_| raw.to_owned())),
        _ => Cell::from_literal(raw),
    }
}

pub(super) fn rows(text: &str, remarks: &mut Remarks) -> Result<Vec<Row>> {
    let values = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    let values = values.collect::<std::result::Result<Vec<_>, _>>().map_err(|error| {
        Error::input(format!("it is not valid JSON: {error}")).advise("Mend it there, or export it again.")
    })?;
    paging::warn_of_other_pages(&values, remarks);
    let mut table = Records::default();
    for value in values {
        table.add(value, 0)?;
    }
    let header = Row { number: 0, cells: table.headers };
    Ok(std::iter::once(header).chain((1..).zip(table.rows).map(|(number, cells)| Row { number, cells })).collect())
}

#[derive(Default)]
struct Records {
    headers: Vec<Cell<'static>>,
    columns: HashMap<String, usize>,
    rows: Vec<Vec<Cell<'static>>>,
    cells: usize,
}

impl Records {
    fn add(&mut self, value: &RawValue, depth: usize) -> Result<()> {
        if depth > DEEPEST {
            return Err(
                Error::input("its JSON is nested too deeply").advise("Give a list of objects, one for each row.")
            );
        }
        if let Some(items) = items(value) {
            if items.iter().any(|item| is_nested(item)) {
                return items.iter().try_for_each(|item| self.add(item, depth + 1));
            }
            return self.push(items.into_iter().map(cell).collect());
        }
        let Some(members) = members(value) else { return Ok(()) };
        let find = |keys: &[&str]| members.iter().find(|(key, value)| keys.contains(&key.as_str()) && is_nested(value));
        if let Some((_, rows)) = find(&["data", "rows", "results", "records", "values", "items", "list", "history"]) {
            if let Some(names) = find(&["columns", "headers"]).and_then(|(_, names)| items(names))
                && !names.iter().any(|name| is_nested(name))
            {
                self.push(names.into_iter().map(cell).collect())?;
            }
            return self.add(rows, depth + 1);
        }
        if depth == 0 {
            let lists: Vec<_> = members.iter().filter(|(_, value)| is_list_of_records(value)).collect();
            if let [(_, list)] = lists[..]
                && members.iter().filter(|(key, _)| crate::header::is_known(key)).count() < 3
            {
                return self.add(list, depth + 1);
            }
            if self.add_columns(&members)? {
                return Ok(());
            }
        }
        let mut row = Vec::new();
        self.flatten("", members, &mut row, depth)?;
        self.push(row)
    }

    /// Reads `{"column": [values]}`, and the forms of pandas whose rows have the keys 0, 1, 2.
    fn add_columns(&mut self, columns: &[(String, &RawValue)]) -> Result<bool> {
        let numbered = |members: &[(String, &RawValue)]| members.iter().all(|(key, _)| key.parse::<u64>().is_ok());
        if numbered(columns) {
            columns.iter().try_for_each(|(_, row)| self.add(row, 1))?;
            return Ok(true);
        }
        let keyed = |value| match items(value) {
            Some(items) => Some(items.into_iter().enumerate().map(|(row, item)| (row.to_string(), item)).collect()),
            None => members(value).filter(|members| numbered(members)),
        };
        let Some(values) = columns.iter().map(|(_, value)| keyed(value)).collect::<Option<Vec<Vec<_>>>>() else {
            return Ok(false);
        };
        if values.iter().any(|column| !column.iter().map(|m| &m.0).eq(values[0].iter().map(|m| &m.0))) {
            return Err(
                Error::input("its columns differ in their rows").advise("Give every column a value for each row.")
            );
        }
        self.push(columns.iter().map(|(header, _)| Cell::from_text(header.clone())).collect())?;
        (0..values[0].len())
            .try_for_each(|row| self.push(values.iter().map(|column| cell(column[row].1)).collect()))?;
        Ok(true)
    }

    /// Objects within a record become columns such as `metrics.cost`.
    fn flatten(
        &mut self,
        prefix: &str,
        record: Vec<(String, &RawValue)>,
        row: &mut Vec<Cell<'static>>,
        depth: usize,
    ) -> Result<()> {
        for (key, value) in record {
            let header = if prefix.is_empty() { key } else { format!("{prefix}.{key}") };
            size::NAME_BYTES.check(header.len())?;
            if let Some(inner) = members(value).filter(|_| depth < DEEPEST) {
                self.flatten(&header, inner, row, depth + 1)?;
                continue;
            }
            let column = *self.columns.entry(header).or_insert_with_key(|header| {
                self.headers.push(Cell::from_text(header.clone()));
                self.headers.len() - 1
            });
            size::COLUMNS.check(column)?;
            row.resize(row.len().max(column + 1), Cell::Empty);
            row[column] = cell(value);
        }
        Ok(())
    }

    fn push(&mut self, row: Vec<Cell<'static>>) -> Result<()> {
        self.cells += row.len().max(1);
        size::STORED_CELLS.check(self.cells)?;
        memory::require_growth(self.cells, row.len().max(1), BYTES_A_CELL)?;
        self.rows.push(row);
        Ok(())
    }
}

fn is_list_of_records(value: &RawValue) -> bool {
    value.get().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['{', '[']))
}
