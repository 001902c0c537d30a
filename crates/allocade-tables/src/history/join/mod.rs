//! Spend in some tables and sales in others, joined by period, and by unit where both have one.
//!
//! `sides` finds what each table gives, `calendar` brings them to common periods, and `merge` makes one row of both.

mod calendar;
mod merge;
mod sides;

pub(super) use merge::merge;
pub(super) use sides::add_tables;

use super::layout::Part;

/// A table's place in a join.
#[derive(Debug, Clone)]
pub(super) struct Member {
    pub side: Part,
    /// Tables of one group are downloads of the same thing, and may overlap. Those of different groups add up.
    pub group: String,
    /// Whether its units are those of the join. Otherwise its rows are added up over them.
    pub has_units: bool,
    /// Whether its channel is no more than the name of its file or platform.
    pub is_one_channel: bool,
}
