//! Exposures that are missing where their channel spent.

use foldhash::HashMap;

use super::details::{Details, Field};
use super::entry::Entry;
use crate::error::{Error, Result};
use crate::remarks::{Remarks, RowTally};
use crate::text::quoted;

/// Gives those rows what their spend bought at the unit's latest known price: a zero would say that the money bought
/// nothing. `entries` are sorted.
pub(super) fn fill_gaps(entries: &mut [Entry], details: &mut Details, remarks: &mut Remarks) -> Result<()> {
    for key in details.keys() {
        let Field::Exposure(channel, name) = details.field(key).clone() else { continue };
        let Some(channel) = details.find(&Field::Channel(channel)) else { continue };
        let spend = |details: &Details, entry: &Entry| details.value(entry, channel).filter(|&spend| spend > 0.0);
        let per_money = |details: &Details, entry: &Entry| {
            Some(details.value(entry, key).filter(|&exposure| exposure > 0.0)? / spend(details, entry)?)
        };
        // Before a unit's first known price that one holds, and for a unit with none its portfolio's last.
        let known = || entries.iter().filter_map(|entry| Some((entry, per_money(details, entry)?)));
        let of_portfolios: HashMap<u32, f64> = known().map(|(entry, rate)| (entry.portfolio, rate)).collect();
        let mut rates: HashMap<_, f64> =
            known().rev().map(|(entry, rate)| ((entry.portfolio, entry.unit), rate)).collect();
        let mut filled = RowTally::default();
        for entry in entries.iter_mut() {
            let owner = (entry.portfolio, entry.unit);
            rates.extend(per_money(details, entry).map(|rate| (owner, rate)));
            let Some(spend) = spend(details, entry).filter(|_| details.value(entry, key).is_none()) else { continue };
            let Some(rate) = rates.get(&owner).or(of_portfolios.get(&entry.portfolio)) else {
                return Err(Error::input(format!("{} has no figures where its channel spent", quoted(&name)))
                    .advise("Fill it in, or leave out its --exposure.")
                    .settled_by("exposure"));
            };
            details.replace(entry, &[key], &[(key, spend * rate)])?;
            filled.add(entry.row);
        }
        if let Some(rows) = filled.describe("row") {
            let text = format!(
                "{} is missing in {rows} with spend, and was estimated at the latest known price",
                quoted(&name)
            );
            remarks.warn("exposure_estimated", text);
        }
    }
    Ok(())
}
