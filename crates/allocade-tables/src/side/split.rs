//! A split of the user's own.

use allocade::Proposal;

use super::listing::Listing;
use super::placed::SideFile;
use super::{Kind, Rows};
use crate::error::{Error, Result};
use crate::header::Role;
use crate::history::Histories;
use crate::options::ReadOptions;
use crate::source::Source;
use crate::text::quoted;

const SPLIT: Kind = Kind {
    name: "split",
    key: Role::Unit,
    rows: Rows::Levers,
    numbers: &[Role::Spend],
    texts: &[],
    header: "unit or channel or both, and spend",
};

/// Reads a table with `unit` or `channel` or both, and `spend`. The options apply as in [`read_units`](crate::read_units).
///
/// # Errors
/// If the table cannot be read, or a row has no amount or a negative one.
pub fn read_split(source: &Source, options: &ReadOptions, histories: &Histories) -> Result<SideFile<Vec<Proposal>>> {
    let listing = Listing::read(source, options, &SPLIT)?;
    SideFile::gather(&listing, histories, |split: &mut Vec<Proposal>, item, history| {
        let (unit, channel) = item.lever(history);
        let is_total = item.doubtful && channel.is_none() && history.unit(&unit).is_none();
        let spend = item.number(Role::Spend).filter(|&spend| spend >= 0.0 && !is_total).ok_or_else(|| {
            Error::input(format!("{} has no amount of 0 or more", quoted(channel.as_ref().unwrap_or(&unit))))
                .advise("Give each row its amount under \"spend\".")
        })?;
        split.push(Proposal::new(unit, channel, spend));
        Ok(())
    })
}
