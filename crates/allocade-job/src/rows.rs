//! What the tables of all results share.

use allocade_tables::{Table, Value};

/// A table whose first column names each row's portfolio, if there are several.
pub fn table_by<'a>(
    by: Option<&str>,
    columns: impl IntoIterator<Item = &'static str> + Clone,
    rows: impl Iterator<Item = (Option<&'a str>, Vec<Value>)>,
) -> Table {
    let is_taken = |header: &str| columns.clone().into_iter().any(|column| column == header);
    let by = by.map(|header| if is_taken(header) { "portfolio" } else { header });
    let mut table = Table::new(by.into_iter().map(str::to_owned).chain(columns.into_iter().map(str::to_owned)));
    rows.for_each(|(name, row)| table.push(by.map(|_| name.into()).into_iter().chain(row)));
    table
}

/// An estimate in a file, cut to more digits than it is good for.
pub fn figure(value: Option<f64>) -> Value {
    value.and_then(|value| format!("{value:.6e}").parse::<f64>().ok()).into()
}
