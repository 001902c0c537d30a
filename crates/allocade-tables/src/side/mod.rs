//! The files beside a history: units, groups and curves. Each has one row per name.

mod curves;
mod groups;
mod listing;
mod locate;
mod units;

pub use curves::{Curves, read_curves};
pub use groups::{Groups, read_groups};
pub use units::{Units, read_units};

use crate::header::Role;

/// What one kind of file holds.
struct Kind {
    /// `units`: the word for the file, and the name of its sheet in a workbook of several.
    name: &'static str,
    key: Role,
    numbers: &'static [Role],
    texts: &'static [Role],
}
