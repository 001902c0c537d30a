//! Ties the rows of a side file to the portfolios, units and channels of the histories.

use std::collections::BTreeMap;

use allocade::{History, Remark, Series};

use super::item::Item;
use super::listing::Listing;
use crate::error::{Error, Result};
use crate::history::Histories;
use crate::names::NearNames;
use crate::text::{quoted, some_of};

/// What a file says about each portfolio.
#[derive(Debug, Clone)]
pub struct SideFile<T> {
    portfolios: BTreeMap<Option<String>, T>,
    remarks: Vec<Remark>,
}

impl<T: Clone + Default> SideFile<T> {
    /// What holds for one portfolio, by its name if there are several.
    pub fn of(&self, portfolio: Option<&str>) -> T {
        self.portfolios.get(&portfolio.map(str::to_owned)).cloned().unwrap_or_default()
    }

    /// Which columns were used, and what to check in the file.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }

    /// Adds each item to its own portfolio, or else to all that it fits. An item that fits none is an error.
    pub(super) fn gather(
        listing: &Listing,
        histories: &Histories,
        mut add: impl FnMut(&mut T, &Item, &History) -> Result<()>,
    ) -> Result<Self> {
        let known: BTreeMap<&Option<String>, &History> =
            histories.portfolios.iter().map(|p| (&p.name, &p.history)).collect();
        let mut portfolios: BTreeMap<Option<String>, T> = BTreeMap::new();
        let mut remarks = listing.remarks.clone();
        for item in &listing.items {
            let own = item.portfolio.as_ref().map(|name| known.get_key_value(&item.portfolio).ok_or(name));
            let targets = match own {
                Some(Ok(own)) => vec![own],
                None => Vec::from_iter(&known),
                Some(Err(name)) => {
                    let error = unknown("portfolio", name, known.keys().filter_map(|name| name.as_deref()));
                    return Err(listing.error(item, error));
                }
            };
            let (mut fits, mut refusal) = (false, None);
            for (&name, history) in targets {
                match add(portfolios.entry(name.clone()).or_default(), item, history) {
                    Ok(()) => fits = true,
                    Err(error) => refusal = refusal.or(Some(error)),
                }
            }
            match refusal.filter(|_| !fits) {
                Some(_) if item.doubtful => {
                    let text = format!("skipped {}, a total or a remark", quoted(&item.name));
                    remarks.note("row_not_a_name", listing.about(item, &text));
                }
                Some(error) => return Err(listing.error(item, error)),
                None => {}
            }
        }
        Ok(Self { portfolios, remarks: remarks.0 })
    }
}

fn unknown<'a>(noun: &str, name: &str, known: impl Iterator<Item = &'a str> + Clone) -> Error {
    let named = known.filter(|name| !name.is_empty());
    let remedy = match (NearNames::new(named.clone()).nearest(name), some_of(named.map(quoted), 8)) {
        (Some(near), _) => format!("Did you mean {}?", quoted(near)),
        (None, all) if all.is_empty() => format!("It has no {noun}s, so leave the cell empty."),
        (None, all) => format!("Correct the name or remove the row. It has {all}."),
    };
    Error::input(format!("the history has no {noun} {}", quoted(name))).advise(remedy)
}

pub(super) fn require_unit(history: &History, name: &str) -> Result<()> {
    history.unit(name).map(drop).ok_or_else(|| unknown("unit", name, history.units().iter().map(Series::name)))
}

pub(super) fn require_channel(history: &History, name: &str) -> Result<()> {
    let channels = history.channels().iter().map(String::as_str);
    if channels.clone().any(|known| known == name) { Ok(()) } else { Err(unknown("channel", name, channels)) }
}
