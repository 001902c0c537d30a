//! The pairs of units in which one's spend may move the other's sales.

use allocade::Link;

use super::listing::Listing;
use super::placed::{SideFile, require_unit};
use super::{Kind, Rows};
use crate::error::{Error, Result};
use crate::header::Role;
use crate::history::Histories;
use crate::options::ReadOptions;
use crate::source::Source;
use crate::text::quoted;

const LINKS: Kind =
    Kind { name: "links", key: Role::From, rows: Rows::Pairs, numbers: &[], texts: &[Role::To], header: "from, to" };

/// Reads a table with `from` and `to`. The options apply as in [`read_units`](crate::read_units).
///
/// # Errors
/// If the table cannot be read, or a row does not name two different units of the histories.
pub fn read_links(source: &Source, options: &ReadOptions, histories: &Histories) -> Result<SideFile<Vec<Link>>> {
    let listing = Listing::read(source, options, &LINKS)?;
    SideFile::gather(&listing, histories, |links: &mut Vec<Link>, item, history| {
        let refuse = |what: &str| {
            Error::input(format!("the link from {} {what}", quoted(&item.name)))
                .advise("Name another unit under \"to\".")
        };
        let to = item.text(Role::To).ok_or_else(|| refuse("leads nowhere"))?;
        require_unit(history, &item.name).and_then(|()| require_unit(history, to))?;
        if to == item.name {
            return Err(refuse("leads to itself"));
        }
        let link = Link::new(&item.name, to);
        if let Err(place) = links.binary_search(&link) {
            links.insert(place, link);
        }
        Ok(())
    })
}
