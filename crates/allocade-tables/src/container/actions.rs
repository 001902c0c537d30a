//! Meta's lists of actions, such as `[{"action_type": "purchase", "value": "25.5"}]`, as a column for each type.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::cell::{Cell, Row, cell_at};
use crate::error::Result;
use crate::size;

/// Meta lists the same purchases under each of these. The first that a row has stands for them all.
const PURCHASES: [&str; 3] = ["purchase", "omni_purchase", "offsite_conversion.fb_pixel_purchase"];

pub(super) fn is_list(cell: &Cell) -> bool {
    matches!(cell, Cell::Text(text) if text.starts_with('[') && text.contains("action_type") || text == "action_values")
}

/// The value of each type of action. A list that is broken down, as by device, has a type several times.
fn values(cell: &Cell) -> Option<BTreeMap<String, f64>> {
    let Cell::Text(text) = cell else { return None };
    // A data frame saves its lists as Python prints them.
    let list: Vec<Value> =
        serde_json::from_str(text).or_else(|_| serde_json::from_str(&text.replace('\'', "\""))).ok()?;
    let mut values = BTreeMap::new();
    for action in &list {
        let value =
            action.get("value").map_or(Some(0.0), |value| value.as_f64().or_else(|| value.as_str()?.parse().ok()));
        *values.entry(action.get("action_type")?.as_str()?.to_owned()).or_default() += value?;
    }
    if let Some(&value) = PURCHASES.iter().find_map(|name| values.get(*name)) {
        values.insert(PURCHASES[0].to_owned(), value);
    }
    Some(values)
}

/// Puts columns such as `action_values.purchase` in the place of each column of lists.
pub(super) fn spread(rows: &mut [Row]) -> Result<()> {
    let lists = rows.iter().flat_map(|row| row.cells.iter().enumerate().filter(|(_, cell)| is_list(cell)));
    for column in lists.map(|(column, _)| column).collect::<BTreeSet<_>>().into_iter().rev() {
        let values = Vec::from_iter(rows.iter().map(|row| values(cell_at(&row.cells, column))));
        let types: BTreeSet<&String> = values.iter().flatten().flat_map(BTreeMap::keys).collect();
        let first_list = values.iter().position(Option::is_some).unwrap_or(0);
        let Some(header) = rows[..first_list].iter().rposition(|row| !cell_at(&row.cells, column).is_empty()) else {
            continue;
        };
        let width = rows[header].cells.len() + types.len();
        size::COLUMNS.check(width)?;
        size::STORED_CELLS.check(width.saturating_mul(rows.len()))?;
        let name = rows[header].cells[column].name();
        for (index, (row, values)) in
            rows.iter_mut().zip(&values).enumerate().filter(|(_, (row, _))| column < row.cells.len())
        {
            let own = std::mem::replace(&mut row.cells[column], Cell::Empty);
            let cells = types.iter().map(|&kind| match values {
                Some(values) => values.get(kind).map_or(Cell::Empty, |&value| Cell::Number(value)),
                None if index == header => Cell::from_text(format!("{name}.{kind}")),
                // What is no list is refused where its column is used.
                None => own.clone(),
            });
            row.cells.splice(column..=column, cells);
        }
    }
    Ok(())
}
