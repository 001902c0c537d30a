//! Totals that stand among the units. `North Total` goes if it adds up others, and `Total Wine` stays.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::entry::{Entry, Names, Sum};
use crate::header::{Label, Role, means};
use crate::remarks::Remarks;
use crate::text::{quoted, some_of, squash};

/// Past this many labelled units in a period, each is compared with this many neighbours, to keep the time linear.
const MOST_LABELLED: usize = 200;

/// In how many periods a unit's figures were what.
#[derive(Default, Clone, Copy)]
struct Record {
    periods: usize,
    /// Equal to the sum of other units.
    adds_up: usize,
    /// Equal to the row next to it.
    copies: usize,
    /// At least the spend of all of several other units, as an account's total is beside some of its campaigns.
    covers: usize,
}

/// Drops such totals. `entries` are sorted, with one for each period and unit.
pub(super) fn drop(entries: &mut Vec<Entry>, units: &Names, remarks: &mut Remarks) {
    let mut records: BTreeMap<(u32, u32), Record> = BTreeMap::new();
    let mut halves: HashMap<(u32, u32), usize> = HashMap::default();
    let mut periods: HashMap<u32, usize> = HashMap::default();
    for period in entries.chunk_by(Entry::same_period) {
        let whole = Sum::of(period);
        *periods.entry(period[0].portfolio).or_default() += usize::from(!whole.is_zero());
        if period.iter().any(|entry| units.label(entry.unit) > Label::Plain) {
            examine(period, units, &mut records);
        }
        let is_half = |entry: &&Entry| entry.spend > 0.4 * whole.spend && Sum::of([*entry]).is_half_of(&whole);
        for entry in period.iter().filter(|_| period.len() > 2).filter(is_half) {
            *halves.entry((entry.portfolio, entry.unit)).or_default() += 1;
        }
    }
    let (mut dropped, mut said) = (HashSet::default(), [const { Vec::new() }; 4]);
    for (&key, record) in &records {
        let label = units.label(key.1);
        let fate = match record {
            Record { periods, adds_up, .. } if 2 * adds_up > *periods => 0,
            Record { periods, covers, .. } if label >= Label::All && *periods > 0 && covers == periods => 1,
            Record { periods: periods @ 2.., copies, .. } if copies == periods => 2,
            _ if label == Label::Total => 2,
            _ => continue,
        };
        dropped.extend((fate < 2).then_some(key));
        said[fate].push(key.1);
    }
    let is_hidden_total =
        |(key, count): (&(u32, u32), &usize)| *count > 1 && *count == periods[&key.0] && !dropped.contains(key);
    said[3] = halves.iter().filter(|&half| is_hidden_total(half)).map(|(key, _)| key.1).collect();
    said[3].extend(unlabelled_subtotals(entries).into_iter().filter(|key| !dropped.contains(key)).map(|key| key.1));
    for (fate, mut keys) in said.into_iter().enumerate().filter(|(_, keys)| !keys.is_empty()) {
        keys.sort_unstable();
        keys.dedup();
        let names = some_of(keys.iter().map(|&key| quoted(units.name(key))), 5);
        match fate {
            0 => remarks.note("total_units_skipped", format!("skipped {names}: the total or average of other units")),
            1 => remarks.warn(
                "total_exceeds_units",
                format!("skipped {names} as a total, though it is more than the units add up to; are some missing?"),
            ),
            2 => remarks.warn(
                "total_as_unit",
                format!(
                    "{names} counts as a unit, because it is not the sum of several others; if it is a total, remove it"
                ),
            ),
            _ => remarks.warn(
                "unit_equals_sum",
                format!("{names} equals the sum of other units period after period; if it is their total, remove it"),
            ),
        }
        .about(keys.iter().map(|&key| units.name(key)));
    }
    if !dropped.is_empty() {
        entries.retain(|entry| !dropped.contains(&(entry.portfolio, entry.unit)));
    }
}

/// Units that equal the sum of the rows below or above them, as `Search` does over `Brand` and `Generic`.
///
/// Each portfolio's first periods are enough to tell.
fn unlabelled_subtotals(entries: &[Entry]) -> Vec<(u32, u32)> {
    const PERIODS: usize = 6;
    const MOST_PARTS: usize = 50;
    let mut found = Vec::new();
    for portfolio in entries.chunk_by(|a, b| a.portfolio == b.portfolio) {
        let (mut counts, mut periods) = (BTreeMap::<u32, usize>::new(), 0);
        for period in portfolio.chunk_by(Entry::same_period).filter(|rows| !Sum::of(*rows).is_zero()).take(PERIODS) {
            let rows = in_file_order(period);
            for (index, &entry) in rows.iter().enumerate().filter(|(_, entry)| entry.spend > 0.0) {
                let is_run = |parts: &mut dyn Iterator<Item = &&Entry>| {
                    let smaller = parts.take(MOST_PARTS).take_while(|part| part.spend < entry.spend);
                    Sum::of([entry]).is_sum_of_first(smaller.copied(), 2)
                };
                if is_run(&mut rows[index + 1..].iter()) || is_run(&mut rows[..index].iter().rev()) {
                    *counts.entry(entry.unit).or_default() += 1;
                }
            }
            periods += 1;
        }
        let always = counts.into_iter().filter(|&(_, count)| count > 1 && count == periods);
        found.extend(always.map(|(unit, _)| (portfolio[0].portfolio, unit)));
    }
    found
}

fn in_file_order(period: &[Entry]) -> Vec<&Entry> {
    let mut rows: Vec<&Entry> = period.iter().collect();
    rows.sort_unstable_by_key(|entry| (entry.row, entry.unit));
    rows
}

fn examine(period: &[Entry], units: &Names, records: &mut BTreeMap<(u32, u32), Record>) {
    let in_file = in_file_order(period);
    let label = |entry: &Entry| units.label(entry.unit);
    let plain = Sum::of(period.iter().filter(|entry| label(entry) == Label::Plain));
    let wholes = [plain, Sum::of(period.iter().filter(|entry| label(entry) < Label::All))];
    let whole = Sum::of(period);
    // Small ones first, so that a grand total can leave out the subtotals.
    let mut labelled: Vec<usize> = (0..in_file.len()).filter(|&index| label(in_file[index]) > Label::Plain).collect();
    labelled.sort_by(|&a, &b| Sum::of([in_file[a]]).spend.total_cmp(&Sum::of([in_file[b]]).spend));
    let reach = if labelled.len() > MOST_LABELLED { MOST_LABELLED } else { usize::MAX };
    let adds_up = |index: usize, least: usize, is_total: &[bool]| {
        let own = Sum::of([in_file[index]]);
        let is_run = |rows: &mut dyn Iterator<Item = usize>| {
            own.is_sum_of_first(rows.take(reach).filter(|&other| !is_total[other]).map(|other| in_file[other]), least)
        };
        let wholes = &wholes[..if label(in_file[index]) >= Label::All { 2 } else { 1 }];
        if means(&squash(units.name(in_file[index].unit)), Role::Average) {
            return plain.count > 1 && own.times(plain.count as f64).equals(&plain);
        }
        wholes.iter().any(|sum| sum.count >= least && sum.equals(&own))
            || (period.len() > least && own.is_half_of(&whole))
            || is_run(&mut (0..index).rev())
            || is_run(&mut (index + 1..in_file.len()))
    };
    labelled.retain(|&index| {
        records.entry((in_file[index].portfolio, in_file[index].unit)).or_default();
        !Sum::of([in_file[index]]).is_zero()
    });
    let mut is_total = vec![false; in_file.len()];
    for &index in &labelled {
        is_total[index] = adds_up(index, if label(in_file[index]) >= Label::All { 1 } else { 2 }, &is_total);
    }
    // Two units can have the same figures, so a copy of one row is a subtotal only beside other subtotals.
    let has_subtotals = labelled.iter().any(|&index| is_total[index] && label(in_file[index]) == Label::Maybe);
    for index in labelled {
        let (entry, own) = (in_file[index], Sum::of([in_file[index]]));
        let mut neighbours = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|other| in_file.get(other));
        let copied = neighbours.find(|other| Sum::of([**other]).equals(&own));
        let names_it = |other: &&Entry| units.name(entry.unit).starts_with(&format!("{} ", units.name(other.unit)));
        let record = records.entry((entry.portfolio, entry.unit)).or_default();
        record.periods += 1;
        record.adds_up += usize::from(is_total[index] || copied.is_some_and(|other| has_subtotals || names_it(other)));
        record.copies += usize::from(copied.is_some());
        record.covers +=
            usize::from(plain.count > 1 && own.spend >= plain.spend * 0.998 && own.sales >= plain.sales * 0.998);
    }
}
