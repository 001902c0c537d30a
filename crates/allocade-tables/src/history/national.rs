//! Channels whose one amount stands on the row of every unit, and must count once.

use super::details::{Detail, Details, Merge};
use super::entry::{Entry, Names, period_at};
use crate::error::{Error, Result};
use crate::remarks::Remarks;
use crate::text::{quoted, shell_word};

/// What follows a national channel's name in the header of its planned amounts, in a sheet to fill in.
pub(crate) const NATIONAL: &str = " (national)";
/// The rows of a period may differ by this share, which covers rounding.
const ROUNDING: f64 = 1e-3;
/// In fewer periods, the same amount for all units may be an even split.
const LEAST_PERIODS: usize = 4;
/// The share of periods that must repeat their amount. The rest may be slips.
const NEARLY_ALL: f64 = 0.9;

fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= ROUNDING * a.max(b)
}

/// Leaves each period's national amounts on its first row alone, so that days and units can be added up.
/// `entries` are sorted.
pub(super) fn count_once(entries: &mut [Entry], details: &mut Details, units: &Names, dated: bool) -> Result<()> {
    let keys = details.national_keys();
    if keys.is_empty() {
        return Ok(());
    }
    for period in entries.chunk_by_mut(Entry::same_period) {
        let mut amounts: Vec<Detail> = Vec::new();
        for &key in &keys {
            let mut stated = period.iter().filter_map(|entry| Some((details.value(entry, key)?, entry)));
            let Some((amount, first)) = stated.next() else { continue };
            if let Some((own, other)) = stated.find(|(own, _)| !agree(*own, amount)) {
                let [channel, first, unit] =
                    [details.field(key).channel().unwrap_or_default(), units.name(first.unit), units.name(other.unit)]
                        .map(quoted);
                let when = period_at(other.position(), dated);
                return Err(Error::input(format!(
                    "{channel} is national, but in period {when} it has {amount} for {first} and {own} for {unit}"
                ))
                .advise(
                    "Repeat the whole amount on every unit's row, or leave out --national if each unit has its own.",
                )
                .settled_by("national"));
            }
            amounts.push((key, amount));
        }
        for (place, entry) in period.iter_mut().enumerate() {
            details.replace(entry, &keys, if place == 0 { &amounts } else { &[] })?;
        }
    }
    Ok(())
}

/// Puts each period's national amounts on all of its rows again, as the engine takes them.
pub(super) fn repeat(entries: &mut [Entry], details: &mut Details) -> Result<()> {
    let keys = details.national_keys();
    if keys.is_empty() {
        return Ok(());
    }
    for period in entries.chunk_by_mut(Entry::same_period) {
        let whole = details.added(period, Merge::Days)?;
        let amounts = Vec::from_iter(details.of(&whole).iter().copied().filter(|detail| keys.contains(&detail.0)));
        period.iter_mut().try_for_each(|entry| details.replace(entry, &keys, &amounts))?;
    }
    Ok(())
}

/// Points out channels that look national, and are not named so. `entries` are sorted.
pub(super) fn warn_of_unnamed(entries: &[Entry], details: &Details, remarks: &mut Remarks) {
    for key in details.channel_keys().filter(|&key| !details.is_national(key)) {
        let amount = |entry: &Entry| details.value(entry, key).unwrap_or(0.0);
        let is_repeated = |portfolio: &[Entry]| {
            let is_spent = |period: &&[Entry]| period.len() > 1 && period.iter().any(|entry| amount(entry) > 0.0);
            let is_same = |period: &[Entry]| period.iter().all(|entry| agree(amount(entry), amount(&period[0])));
            let periods = Vec::from_iter(portfolio.chunk_by(Entry::same_period).filter(is_spent).map(is_same));
            let same = periods.iter().filter(|&&is_same| is_same).count();
            same >= LEAST_PERIODS && same as f64 >= NEARLY_ALL * periods.len() as f64
        };
        let name = details.field(key).channel().unwrap_or_default();
        if !entries.chunk_by(|a, b| a.portfolio == b.portfolio).any(is_repeated) {
            continue;
        }
        let text = format!(
            "{} has the same amount for all units, and counts once for each of them; if it is one amount for all, give \
             --national {}",
            quoted(name),
            shell_word(name)
        );
        remarks.warn("may_be_national", text);
    }
}
