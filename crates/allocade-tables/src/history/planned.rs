//! Planned amounts that are probably something else.

use std::collections::BTreeMap;

use super::details::Details;
use super::entry::{Entry, Names};
use crate::options::ReadOptions;
use crate::remarks::Remarks;

/// Platforms spend up to twice a day's budget, and never more over a longer time.
const MOST_OVERSPENT: f64 = 2.0;
/// In fewer periods, a budget that never changed is no surprise.
const LEAST_PERIODS: usize = 8;

pub(super) fn check(entries: &[Entry], details: &Details, units: &Names, options: &ReadOptions, remarks: &mut Remarks) {
    if details.is_empty() {
        return;
    }
    let (mut planned, mut spent) = (0.0, 0.0);
    // Each unit's first amount, in how many periods it had one, and whether it ever changed.
    let mut seen: BTreeMap<(u32, u32), (f64, usize, bool)> = BTreeMap::new();
    for entry in entries {
        let Some(amount) = details.planned(entry) else { continue };
        (planned, spent) = (planned + amount, spent + entry.spend);
        let (first, periods, changed) = seen.entry((entry.portfolio, entry.unit)).or_insert((amount, 0, false));
        *periods += 1;
        *changed |= amount != *first;
    }
    let is_from_platform = options.planned.iter().any(|name| !name.eq_ignore_ascii_case("planned"));
    let names = || seen.keys().map(|&(_, unit)| units.name(unit));
    if planned > 0.0 && spent > MOST_OVERSPENT * planned {
        let text = format!(
            "the spend is {:.1} times the planned amounts; if they are for a day, give the amount for the whole period",
            spent / planned
        );
        remarks.warn("planned_far_below_spend", text).about(names());
    } else if is_from_platform && seen.values().all(|unit| !unit.2) && seen.values().any(|unit| unit.1 >= LEAST_PERIODS)
    {
        let text = "no planned amount ever changes; if the column repeats today's budget on every row, leave it out";
        remarks.warn("planned_never_changes", text).about(names());
    }
}
