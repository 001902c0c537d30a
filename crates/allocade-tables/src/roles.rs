//! What each column of a table seems to hold, for people to check.

use crate::text::terminal_text;

/// Longer headers push their row out, so that one of them does not widen the whole table.
const WIDEST_HEADER: usize = 36;

/// What one column seems to hold, and why.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct ColumnRole {
    /// The column's header.
    pub header: String,
    /// `period`, `unit`, `outcome`, `own spend`, `exposure`, `rival`, `event`, `control`, `sum` or `unknown`.
    pub role: &'static str,
    /// What in its header and its cells speaks for that role.
    pub evidence: String,
}

/// The roles as aligned lines that are safe to print.
pub fn roles_text(roles: &[ColumnRole]) -> String {
    let rows = roles.iter().map(|one| [one.header.as_str(), one.role, &one.evidence].map(terminal_text));
    let rows = Vec::from_iter(std::iter::once(["column", "role", "why"].map(terminal_text)).chain(rows));
    let width = |place: usize| rows.iter().map(|row| row[place].chars().count()).max().unwrap_or(0).min(WIDEST_HEADER);
    let (first, second) = (width(0), width(1));
    let line = |[header, role, why]: &[_; 3]| format!("{header:first$}  {role:second$}  {why}").trim_end().to_owned();
    rows.iter().map(|row| line(row) + "\n").collect()
}
