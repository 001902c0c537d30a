//! One cell of a control: a number, a yes or no, or the name of an event.

use crate::cell::{Cell, cell_at};
use crate::error::Result;
use crate::header::{Header, Role, matching, means, named};
use crate::number_columns::{Amount, NumberColumns};
use crate::text::{fold, squash};
use crate::value::{Token, refuse_fault, token};

/// The event in the header of a column that holds the share of a period for which a yes or no was yes.
pub(crate) const SWITCHED_ON: &str = "yes";

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum ControlCell {
    Blank,
    /// Yes is 1, and no is 0.
    Number(f64),
    Event(String),
}

impl ControlCell {
    pub fn read(numbers: &mut NumberColumns, cells: &[Cell], row: u32, column: usize) -> Result<Self> {
        let cell = cell_at(cells, column);
        if token(cell) != Token::Other {
            return Ok(match numbers.read(cells, row, column)? {
                Amount::Number { value, .. } => Self::Number(value),
                Amount::Blank | Amount::Unknown => Self::Blank,
            });
        }
        refuse_fault(cell)?;
        let name = cell.name();
        let word = squash(&name);
        Ok(match name.as_str() {
            "✓" | "✔" | "☑" | "✅" => Self::Number(1.0),
            "✗" | "✘" | "☐" | "❌" => Self::Number(0.0),
            _ if means(&word, Role::Yes) => Self::Number(1.0),
            _ if means(&word, Role::No) => Self::Number(0.0),
            _ => Self::Event(name),
        })
    }
}

/// A column that holds a control.
#[derive(Debug, Clone)]
pub(crate) struct ControlColumn {
    pub column: usize,
    pub control: String,
    /// In `holiday: Easter`, the event whose share of the period the column holds.
    pub event: Option<String>,
}

impl ControlColumn {
    /// The column of this name, or else those of its events. There are none if the table lacks it.
    pub fn find(headers: &[Header], name: &str) -> Result<Vec<Self>> {
        // Apart from punctuation, `promo: ★` is the same as `promo`.
        let events = Self::of_events(headers, name);
        if matching(headers, name).iter().all(|&column| events.iter().any(|event| event.column == column)) {
            return Ok(events);
        }
        let column = named(headers, name, "control")?;
        Ok(vec![Self { column, control: headers[column].text.clone(), event: None }])
    }

    pub fn is_absent(headers: &[Header], name: &str) -> bool {
        Self::find(headers, name).is_ok_and(|columns| columns.is_empty())
    }

    /// The columns `name: event`, in which allocade writes a control of this name.
    fn of_events(headers: &[Header], name: &str) -> Vec<Self> {
        let split = |(column, header): (usize, &Header)| {
            let mut splits =
                header.text.match_indices(": ").map(|(at, _)| (&header.text[..at], &header.text[at + 2..]));
            let (control, event) = splits.find(|(control, _)| !matching(&[Header::plain(control)], name).is_empty())?;
            Some(Self { column, control: control.to_owned(), event: Some(event.to_owned()) })
        };
        headers.iter().enumerate().filter_map(split).collect()
    }

    /// The event that the header names, unless the column is a plain yes or no.
    pub fn named_event(&self) -> Option<&str> {
        self.event.as_deref().filter(|event| fold(event) != SWITCHED_ON)
    }
}
