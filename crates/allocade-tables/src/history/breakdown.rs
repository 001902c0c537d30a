//! Several rows of one table for the same period and unit: parts to add up, their subtotal, or duplicates.

use super::details::{Details, Merge};
use super::entry::{Entry, Sum, merge_runs};
use super::layout::Layout;
use super::one_total;
use crate::error::Result;
use crate::remarks::RowTally;

const WORDS: u8 = Entry::SAYS_ALL | Entry::SAYS_TOTAL;

#[derive(Default)]
pub(super) struct Merged {
    /// Whether the parts each show the planned amount for all of them, and whether channels each show their total.
    pub repeat_planned: bool,
    pub repeat_total: bool,
    pub duplicates: RowTally,
    /// Subtotals that differ from their parts.
    pub unequal: RowTally,
    /// How many periods of units had parts that differ in another cell, and two such rows.
    pub split: (usize, Vec<(u32, u32)>),
    /// How many of those had the same spend in both rows, or a row that is the sum of the others.
    pub alike: usize,
    /// How many had parts that differ in nothing but their figures, and two such rows.
    pub unexplained: (usize, Option<(u32, u32)>),
}

/// Leaves one entry per period and unit. `entries` are sorted.
pub(super) fn merge(
    entries: &mut Vec<Entry>,
    layout: &Layout,
    add_duplicates: bool,
    details: &mut Details,
    totals: &mut RowTally,
) -> Result<Merged> {
    let habit = Habit::of(entries);
    let repeat_total = layout.details.channel_names.is_some() && one_total::is_repeated(entries)?;
    let mut merged = Merged { repeat_planned: details.repeat_planned(entries), repeat_total, ..Merged::default() };
    let mut kept = Vec::new();
    merge_runs(entries, Entry::same_cell, |run| {
        let content = |entry: &Entry| (entry.spend.to_bits(), entry.sales.to_bits(), details.fingerprint(entry));
        run.sort_unstable_by_key(|entry| (content(entry), entry.row));
        kept.clear();
        for entry in run.iter() {
            let repeats =
                kept.last().is_some_and(|last| content(last) == content(entry)) && !Sum::of([entry]).is_zero();
            if repeats && !add_duplicates { merged.duplicates.add(entry.row) } else { kept.push(*entry) }
        }
        let marked = marked(&kept);
        let mut subtotals = None;
        if marked != 0 && habit.has_subtotals(&kept, marked) {
            subtotals = verified(&kept, marked).or_else(|| {
                let total = *largest(&kept, marked).unwrap_or(&kept[0]);
                merged.unequal.add(total.row);
                Some(kept.iter().copied().filter(|entry| entry.open == total.open).collect())
            });
            kept.iter().filter(|entry| entry.open & marked != 0).for_each(|entry| totals.add(entry.row));
            kept.retain(|entry| entry.open & marked == 0);
        }
        merged.count(&kept, details);
        let parts = subtotals.as_ref().unwrap_or(&kept);
        let mut sum = details.added(parts, Merge::Parts { repeat_planned: merged.repeat_planned })?;
        if repeat_total {
            sum.sales = parts.iter().map(|part| part.sales).find(|sales| sales.abs() > 0.0).unwrap_or(sum.sales);
        }
        // Some tables have spend and sales in rows of their own, or write the channels' total only once.
        if layout.measure.is_some() {
            sum.flags &= !(Entry::SPEND_GAP | Entry::SALES_GAP);
        } else if layout.details.channel_names.is_some() {
            sum.flags &= !Entry::SALES_GAP;
        }
        Ok(sum)
    })?;
    Ok(merged)
}

impl Merged {
    fn count(&mut self, parts: &[Entry], details: &Details) {
        let [first, rest @ ..] = parts else { return };
        let rows = |a: &Entry, b: &Entry| (a.row.min(b.row), a.row.max(b.row));
        if let Some(other) = rest.iter().find(|other| details.fingerprint(other) != details.fingerprint(first)) {
            self.split.0 += 1;
            let whole = Sum::of(parts);
            let is_total = |part: &Entry| !whole.is_zero() && Sum::of([part]).is_half_of(&whole);
            self.alike += usize::from(first.spend > 0.0 && first.spend == other.spend || parts.iter().any(is_total));
            // Examples from all over the table, ever more thinly.
            if self.split.0 <= 8 || self.split.0.is_power_of_two() {
                self.split.1.push(rows(first, other));
            }
        } else if let Some(other) = rest.iter().find(|other| !Sum::of([*other]).is_zero()) {
            self.unexplained = (self.unexplained.0 + 1, self.unexplained.1.or(Some(rows(first, other))));
        }
    }
}

/// The breakdowns that are open in some of these rows but not in all.
fn marked(run: &[Entry]) -> u8 {
    run.iter().fold(0, |any, entry| any | entry.open) & !run.iter().fold(u8::MAX, |all, entry| all & entry.open)
}

fn largest(run: &[Entry], marked: u8) -> Option<&Entry> {
    let size = |entry: &Entry| (Sum::of([entry]).spend, (entry.open & marked).count_ones());
    let open = run.iter().filter(|entry| entry.open & marked != 0);
    open.max_by(|a, b| size(a).partial_cmp(&size(b)).unwrap_or(std::cmp::Ordering::Equal))
}

/// The open rows that make up the whole, if they add up the others.
fn verified(run: &[Entry], marked: u8) -> Option<Vec<Entry>> {
    for bit in (0..8).map(|shift| 1 << shift).filter(|bit| marked & bit != 0) {
        let (open, parts): (Vec<Entry>, Vec<Entry>) = run.iter().partition(|entry| entry.open & bit != 0);
        if Sum::of(&open).equals(&Sum::of(&parts)) {
            return Some(open);
        }
    }
    // Under nested breakdowns, the other rows hold the whole once for each level.
    let total = largest(run, marked)?;
    let rest = Sum::of(run.iter().filter(|entry| !std::ptr::eq(*entry, total)));
    let levels = (1_u32 << (total.open & marked).count_ones()) - 1;
    (1..=levels).any(|times| Sum::of([total]).times(times.into()).equals(&rest)).then(|| vec![*total])
}

/// Whether "All", and a blank, mark subtotals in this table. Either can also be a part like any other.
struct Habit {
    all: bool,
    blank: bool,
}

impl Habit {
    fn of(entries: &[Entry]) -> Self {
        let (mut votes, mut has_real_sum) = ([0_i64; 2], false);
        for run in entries.chunk_by(Entry::same_cell).filter(|run| run.len() > 1) {
            let marked = marked(run);
            if marked != 0 && !Sum::of(run).is_zero() {
                let (adds_up, is_blank) = (verified(run, marked).is_some(), !says(run, marked, WORDS));
                votes[usize::from(is_blank)] += if adds_up { 1 } else { -1 };
                has_real_sum |= adds_up && is_blank && run.len() > 2;
            }
        }
        Self { all: votes[0] > 0, blank: votes[1] > 0 && has_real_sum }
    }

    fn has_subtotals(&self, run: &[Entry], marked: u8) -> bool {
        let says_total = says(run, marked, Entry::SAYS_TOTAL) && run.iter().any(|entry| !entry.has(Entry::SAYS_TOTAL));
        says_total || if says(run, marked, WORDS) { self.all } else { self.blank }
    }
}

fn says(run: &[Entry], marked: u8, words: u8) -> bool {
    run.iter().any(|entry| entry.open & marked != 0 && entry.has(words))
}
