//! The files beside a history: units, limits, groups, curves, the controls' future, lift tests, links and designs.

mod curves;
mod design;
mod future;
mod groups;
mod item;
mod lift_tests;
mod links;
mod listing;
mod locate;
mod periods;
mod placed;
mod plans;
mod split;
mod units;

pub use curves::{Curves, read_curves};
pub use design::{DesignFile, read_design};
pub use future::read_future;
pub use groups::{Groups, read_groups};
pub use lift_tests::{lift_test_table, read_tests};
pub use links::read_links;
pub use placed::SideFile;
pub use plans::{PlanTable, read_plans};
pub use split::read_split;
pub use units::{Units, read_limits, read_units};

use crate::header::Role;

/// What one kind of file holds.
struct Kind<'a> {
    /// `units`: the word for the file, and the name of its sheet in a workbook of several.
    name: &'static str,
    key: Role,
    rows: Rows<'a>,
    numbers: &'static [Role],
    texts: &'static [Role],
    /// The header to suggest for a file that lacks one.
    header: &'static str,
}

/// What a row stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rows<'a> {
    /// A name, which has no other row.
    Names,
    /// A unit, a channel, or a channel in a unit.
    Levers,
    /// Two units.
    Pairs,
    /// A lever or the whole business, from a start to an end.
    Spans,
    /// A unit in an experiment. A cell that is blank is as in the other rows.
    Arms,
    /// A period of one unit or of all, with the values of the controls in these columns.
    Periods(&'a [String]),
}

impl Rows<'_> {
    fn need_names(self) -> bool {
        matches!(self, Self::Names | Self::Levers | Self::Pairs | Self::Arms)
    }
}
