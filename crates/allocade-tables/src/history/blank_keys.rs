//! Rows with no period, unit or portfolio: totals, or rows under a merged cell. Their figures tell which.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::describe::warn_of_lost_units;
use super::entry::{BLANK, Entry, Names, Sum};
use super::layout::Layout;
use crate::error::{Error, Result};
use crate::header::Label;
use crate::remarks::{Remarks, RowTally};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Key {
    Portfolio,
    Period,
    Unit,
}

impl Key {
    const ALL: [Self; 3] = [Self::Portfolio, Self::Period, Self::Unit];

    fn of(self, entry: &Entry) -> u32 {
        keys(entry)[self as usize]
    }

    fn set(self, entry: &mut Entry, key: u32) {
        *[&mut entry.portfolio, &mut entry.period, &mut entry.unit][self as usize] = key;
    }

    fn noun(self) -> &'static str {
        ["portfolio", "period", "unit"][self as usize]
    }

    fn header(self, layout: &Layout) -> &str {
        let column =
            [layout.by, layout.period.map(|period| period.column), layout.unit.first().copied()][self as usize];
        column.map_or("", |column| &layout.headers[column].text)
    }
}

fn keys(entry: &Entry) -> [u32; 3] {
    [entry.portfolio, entry.period, entry.unit]
}

fn is_complete(entry: &Entry) -> bool {
    !keys(entry).contains(&BLANK)
}

/// Leaves only entries that have all their keys, and figures. `entries` are in the order of the file.
pub(super) fn settle(
    entries: &mut Vec<Entry>,
    layout: &Layout,
    units: &Names,
    (totals, texts): (&mut RowTally, &mut RowTally),
    remarks: &mut Remarks,
) -> Result<()> {
    if entries.iter().all(|entry| is_complete(entry) && entry.has_figures()) {
        return Ok(());
    }
    if entries.iter().any(|entry| !is_complete(entry) && entry.has_figures()) {
        drop_running_totals(entries, totals);
        for key in Key::ALL {
            if is_written_once(entries, key) && !are_totals(entries, key) {
                fill_down(entries, key);
                remarks.note("keys_filled_down", format!("rows with no {} were given the one above them", key.noun()));
            }
        }
        drop_totals(entries, layout, units, totals, remarks)?;
    }
    let is_skipped = |entry: &&Entry| !entry.has_figures() && layout.measure.is_none();
    entries.iter().filter(is_skipped).for_each(|entry| texts.add(entry.row));
    // A row with neither figures nor a period may be a heading.
    let is_unit = |entry: &&Entry| is_complete(entry) && units.label(entry.unit) < Label::All;
    let empty =
        BTreeSet::from_iter(entries.iter().filter(|entry| !entry.has_figures()).filter(is_unit).map(|e| e.unit));
    entries.retain(Entry::has_figures);
    warn_of_lost_units(empty, entries, units, "no row has their spend or their sales", remarks);
    Ok(())
}

/// Drops rows with neither period nor unit that add up the rows before or after them.
fn drop_running_totals(entries: &mut Vec<Entry>, totals: &mut RowTally) {
    let is_bare = |entry: &Entry| entry.period == BLANK && entry.unit == BLANK;
    let mut is_total = vec![false; entries.len()];
    for backwards in [false, true] {
        let (mut run, mut all) = (Sum::default(), Sum::default());
        for step in 0..entries.len() {
            let index = if backwards { entries.len() - 1 - step } else { step };
            let (entry, own) = (&entries[index], Sum::of([&entries[index]]));
            if is_total[index]
                || (is_bare(entry) && [run, all].iter().any(|sum| sum.count > 1 && !sum.is_zero() && sum.equals(&own)))
            {
                (is_total[index], run) = (true, Sum::default());
            } else {
                run.add(entry);
                all.add(entry);
            }
        }
    }
    let mut is_total = is_total.into_iter();
    entries.retain(|entry| {
        let is_total = is_total.next().unwrap_or(false);
        if is_total {
            totals.add(entry.row);
        }
        !is_total
    });
}

/// Whether the column looks as merged cells do: often blank, and never the same in two rows running.
fn is_written_once(entries: &[Entry], key: Key) -> bool {
    let rows = entries.chunk_by(|a, b| a.row == b.row).map(|row| &row[0]);
    let rows: Vec<&Entry> =
        rows.skip_while(|entry| key.of(entry) == BLANK && (entry.period, entry.unit) == (BLANK, BLANK)).collect();
    let blanks = rows.iter().filter(|entry| key.of(entry) == BLANK).count();
    let repeats = rows.windows(2).any(|pair| key.of(pair[0]) != BLANK && key.of(pair[0]) == key.of(pair[1]));
    // A name that comes back with a blank under it only now and then is a name that was forgotten there.
    let mut followed: HashMap<u32, [usize; 2]> = HashMap::default();
    for pair in rows.windows(2).filter(|pair| key.of(pair[0]) != BLANK) {
        followed.entry(key.of(pair[0])).or_default()[usize::from(key.of(pair[1]) == BLANK)] += 1;
    }
    let alone: usize = followed.values().filter(|counts| counts[0] + counts[1] > 1).map(|counts| counts[0]).sum();
    rows.first().is_some_and(|first| key.of(first) != BLANK)
        && blanks > 1
        && 10 * blanks >= 3 * rows.len()
        && !repeats
        && alone < blanks
}

/// The sums of the complete entries, for each pattern of keys and blanks that some entry has. Entries with one of
/// the flags in `left_out` do not count.
fn sums(entries: &[Entry], left_out: u8) -> HashMap<[u32; 3], Sum> {
    let mut sums: HashMap<[u32; 3], Sum> =
        entries.iter().filter(|e| !is_complete(e)).map(|e| (keys(e), Sum::default())).collect();
    let mut patterns: Vec<[bool; 3]> = sums.keys().map(|keys| keys.map(|key| key == BLANK)).collect();
    patterns.sort_unstable();
    patterns.dedup();
    for entry in entries.iter().filter(|entry| is_complete(entry) && !entry.has(left_out)) {
        for pattern in &patterns {
            let wider = std::array::from_fn(|index| if pattern[index] { BLANK } else { keys(entry)[index] });
            sums.entry(wider).and_modify(|sum| sum.add(entry));
        }
    }
    sums
}

fn are_totals(entries: &[Entry], key: Key) -> bool {
    let sums = sums(entries, Entry::SAYS_TOTAL);
    let blank = || entries.iter().filter(|entry| key.of(entry) == BLANK && !Sum::of([*entry]).is_zero());
    // Two units with the same figures are no total and its one part.
    let adds_up =
        |entry: &&Entry| sums.get(&keys(entry)).is_some_and(|sum| sum.count > 1 && sum.equals(&Sum::of([*entry])));
    2 * blank().filter(adds_up).count() > blank().count()
}

fn fill_down(entries: &mut [Entry], key: Key) {
    let mut above = BLANK;
    for entry in entries {
        if key.of(entry) == BLANK {
            key.set(entry, above);
        }
        above = key.of(entry);
    }
}

fn drop_totals(
    entries: &mut Vec<Entry>,
    layout: &Layout,
    units: &Names,
    totals: &mut RowTally,
    remarks: &mut Remarks,
) -> Result<()> {
    let [sums, without_all] =
        [Entry::SAYS_TOTAL, Entry::SAYS_TOTAL | Entry::SAYS_ALL].map(|flags| sums(entries, flags));
    let whole = Sum::of(entries.iter().filter(|entry| is_complete(entry)));
    let mut rows = entries.iter().filter(|entry| entry.has_figures()).map(|entry| entry.row);
    let ends = [rows.next(), rows.next_back()];
    let (mut unverified, mut unattributed, mut last_row) = (RowTally::default(), RowTally::default(), None);
    for entry in entries.iter().filter(|entry| !is_complete(entry) && entry.has_figures()) {
        let (own, parts) = (Sum::of([entry]), sums[&keys(entry)]);
        let is_labelled = units.label(entry.unit) > Label::Plain && parts.count == 0;
        let is_bare = entry.period == BLANK && (entry.unit == BLANK || layout.unit.is_empty());
        let tally = if own.equals(&parts)
            || (parts.count == 0 && whole.count > 1 && own.equals(&whole))
            || own.equals(&without_all[&keys(entry)])
            || own.is_zero()
            || is_labelled
        {
            &mut *totals
        } else if is_bare && ends.contains(&Some(entry.row)) && own.spend >= parts.spend * 0.2 {
            &mut unverified
        } else if entry.unit == BLANK && own.spend == 0.0 {
            &mut unattributed
        } else {
            let key = Key::ALL.into_iter().rfind(|key| key.of(entry) == BLANK).unwrap_or(Key::Unit);
            return Err(Error::input(format!("this row has no {}, and is not the total of other rows", key.noun()))
                .advise("Fill in the cell, or remove the row.")
                .at_row(entry.row)
                .in_column(key.header(layout)));
        };
        if last_row.replace(entry.row) != Some(entry.row) {
            tally.add(entry.row);
        }
    }
    if let Some(rows) = unverified.describe("row") {
        remarks.warn(
            "unverified_total",
            format!("skipped {rows} with no period as a total, though the other rows add up to something else"),
        );
    }
    if let Some(rows) = unattributed.describe("row") {
        remarks.warn("sales_without_unit", format!("skipped {rows} with sales but no unit and no spend"));
    }
    entries.retain(|entry| is_complete(entry) || !entry.has_figures());
    Ok(())
}
