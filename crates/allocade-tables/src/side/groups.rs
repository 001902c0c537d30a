//! Limits on groups of units.

use allocade::{GroupLimits, Level, Remark, UnitLimits};
use foldhash::HashSet;

use super::listing::Listing;
use super::{Kind, Rows};
use crate::error::Result;
use crate::header::Role;
use crate::names::NearNames;
use crate::options::ReadOptions;
use crate::remarks::{Remarks, texts};
use crate::source::Source;
use crate::text::quoted;

const GROUPS: Kind = Kind {
    name: "groups",
    key: Role::Group,
    numbers: &[Role::Min, Role::Max],
    texts: &[],
    rows: Rows::Names,
    header: "group, and any of min, max",
};

/// A groups file.
#[derive(Debug, Clone)]
pub struct Groups(Listing);

/// Reads a table with `group` and any of `min` and `max`. The options apply as in [`read_units`](crate::read_units).
///
/// # Errors
/// If the table cannot be read, lists nothing, or has values that contradict each other.
pub fn read_groups(source: &Source, options: &ReadOptions) -> Result<Groups> {
    let listing = Listing::read(source, options, &GROUPS)?;
    listing.check_ranges(&[(Role::Min, Role::Max)])?;
    Ok(Groups(listing.finish()))
}

impl Groups {
    /// Which columns were used, and what was skipped.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// What to check in the file.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// The notes and warnings, each with its code.
    pub fn remarks(&self) -> &[Remark] {
        &self.0.remarks.0
    }

    /// One portfolio's groups, and warnings about names that are close to, but not, a group of these units.
    pub fn resolve(&self, portfolio: Option<&str>, units: &[UnitLimits]) -> (Vec<GroupLimits>, Vec<String>) {
        let (groups, remarks) = self.limits(portfolio, units);
        (groups, texts(&remarks, Level::Warning))
    }

    /// As [`Groups::resolve`], with the warnings as data.
    pub fn limits(&self, portfolio: Option<&str>, units: &[UnitLimits]) -> (Vec<GroupLimits>, Vec<Remark>) {
        let known: HashSet<&str> = units.iter().filter_map(|unit| unit.group.as_deref()).collect();
        let mut near = NearNames::new(known.iter().copied());
        let (mut groups, mut remarks) = (Vec::new(), Remarks::default());
        for item in self.0.items_of(portfolio) {
            let name = quoted(&item.name);
            if !known.contains(item.name.as_str()) {
                if item.doubtful {
                    let text = format!("{name} was taken for a total or a remark, not a group");
                    remarks.warn("row_not_a_name", self.0.about(item, &text));
                    continue;
                }
                if let Some(close) = near.nearest(&item.name) {
                    let text = format!("no unit is in the group {name}; did you mean {}?", quoted(close));
                    remarks.warn("name_may_be_misspelt", self.0.about(item, &text));
                }
            }
            let mut group = GroupLimits::new(&item.name);
            (group.min, group.max) = (item.number(Role::Min), item.number(Role::Max));
            groups.push(group);
        }
        (groups, remarks.0)
    }
}
