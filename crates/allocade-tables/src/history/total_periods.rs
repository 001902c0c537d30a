//! Totals that stand among the periods under a date, such as a month's sum headed by its first day.

use std::collections::{BTreeMap, BTreeSet};

use super::details::Details;
use super::entry::{Entry, Sum, period_at};
use super::layout::Layout;
use crate::remarks::Remarks;
use crate::text::some_of;

/// Totals are typed into sheets. A longer table is a program's work, and is spared the search.
const MOST_ROWS: usize = 100_000;
/// Smaller amounts add up to each other by chance.
const LEAST_AMOUNT: f64 = 100.0;
/// How many periods a total must add up: if its date has another row, and if it has none.
const LEAST_PARTS: [usize; 2] = [2, 4];
/// No total is of more rows than a year has days.
const MOST_PARTS: usize = 366;

/// What a total adds up over time: one unit's rows, or those of one of its channels or of its spend alone.
struct Line<'a> {
    rows: Vec<(usize, &'a Entry)>,
    /// Whether spend and sales have lines of their own, so that one of them must do as evidence.
    is_one_sided: bool,
    /// The places of its totals among the rows.
    totals: BTreeSet<usize>,
}

/// Drops the rows that add up the periods from their date on, or up to it, where most lines have one. `entries` are sorted.
pub(super) fn drop(entries: &mut Vec<Entry>, layout: &Layout, details: &Details, dated: bool, remarks: &mut Remarks) {
    if entries.len() > MOST_ROWS {
        return;
    }
    let (mut lines, is_one_sided) = (BTreeMap::new(), layout.measure.is_some());
    for (index, entry) in entries.iter().enumerate() {
        let channel = layout.details.channel_names.and_then(|_| Some(details.of(entry).first()?.0));
        let key = (entry.portfolio, entry.unit, channel, is_one_sided && entry.spend.is_nan());
        lines
            .entry(key)
            .or_insert(Line { rows: Vec::new(), is_one_sided, totals: BTreeSet::new() })
            .rows
            .push((index, entry));
    }
    lines.values_mut().for_each(Line::find_totals);
    let totals = lines.values().flat_map(|line| line.totals.iter().map(|&place| line.rows[place].1));
    let (mut dropped, mut periods) = (BTreeSet::new(), BTreeSet::new());
    for (portfolio, period) in totals.map(|entry| (entry.portfolio, entry.period)).collect::<BTreeSet<_>>() {
        let own = lines.values().filter(|line| line.rows[0].1.portfolio == portfolio);
        let largest = Vec::from_iter(own.filter_map(|line| Some((line, line.largest_in(period)?))));
        let (large, small): (Vec<_>, Vec<_>) =
            largest.into_iter().partition(|&(line, place)| size(line.rows[place].1) >= LEAST_AMOUNT);
        if 2 * large.iter().filter(|(line, place)| line.totals.contains(place)).count() <= large.len() {
            continue;
        }
        // Where the others have a total, a small line's second row of that date is one too.
        let small = small.into_iter().filter(|(line, _)| line.places_in(period).len() > 1);
        dropped.extend(small.map(|(line, place)| line.rows[place].0));
        for (line, _) in large {
            let own = line.totals.range(line.places_in(period)).map(|&place| line.rows[place]);
            own.for_each(|(index, entry)| _ = (dropped.insert(index), periods.insert(entry.position())));
        }
    }
    if !periods.is_empty() {
        let mut indices = 0..;
        entries.retain(|_| indices.next().is_some_and(|index| !dropped.contains(&index)));
        let periods = some_of(periods.into_iter().map(|position| period_at(position, dated).to_string()), 4);
        remarks.warn(
            "total_periods_skipped",
            format!("skipped figures under {periods} that are the total of several periods"),
        );
    }
}

fn size(entry: &Entry) -> f64 {
    let sum = Sum::of([entry]);
    sum.spend.abs() + sum.sales.abs()
}

impl Line<'_> {
    fn places_in(&self, period: u32) -> std::ops::Range<usize> {
        self.rows.partition_point(|row| row.1.period < period)..self.rows.partition_point(|row| row.1.period <= period)
    }

    fn largest_in(&self, period: u32) -> Option<usize> {
        self.places_in(period).max_by(|&a, &b| size(self.rows[a].1).total_cmp(&size(self.rows[b].1)))
    }

    fn find_totals(&mut self) {
        // Small ones first, so that a year's total can leave out those of its months.
        let mut places = Vec::from_iter((0..self.rows.len()).filter(|&place| size(self.rows[place].1) >= LEAST_AMOUNT));
        places.sort_by(|&a, &b| size(self.rows[a].1).total_cmp(&size(self.rows[b].1)));
        for place in places {
            let date = self.places_in(self.rows[place].1.period);
            let adds_up = |others: &mut dyn Iterator<Item = usize>| self.adds_up(place, others, date.len() > 1);
            if adds_up(&mut (date.start..self.rows.len()))
                || adds_up(&mut (0..date.end).rev())
                || adds_up(&mut (0..date.start).rev())
            {
                self.totals.insert(place);
            }
        }
    }

    /// Whether a row is the sum of the first few of these others.
    fn adds_up(&self, place: usize, others: &mut dyn Iterator<Item = usize>, shares_date: bool) -> bool {
        let (whole, own) = (size(self.rows[place].1), Sum::of([self.rows[place].1]));
        let others = others.take(MOST_PARTS).filter(|other| *other != place && !self.totals.contains(other));
        let (mut sum, mut periods, mut last, mut is_varied) = (Sum::default(), 0, None, self.is_one_sided);
        // A year's total may stand under the date of its first month's.
        let others = others.map(|other| self.rows[other].1);
        let others = others.filter(|other| size(other) < whole || !other.same_period(self.rows[place].1));
        for other in others.take_while(|other| size(other) < whole) {
            sum.add(other);
            periods += usize::from(size(other) > 0.0 && last.replace(other.period) != Some(other.period));
            // Where sales are a fixed multiple of spend, or one of them is zero, their sums are one piece of evidence.
            is_varied |= size(other) > 0.0 && !Sum::of([other]).equals(&own.times(size(other) / whole));
            if sum.equals(&own) {
                return periods >= LEAST_PARTS[usize::from(!shares_date)] && (shares_date || is_varied);
            } else if sum.spend + sum.sales > 2.0 * whole {
                break;
            }
        }
        false
    }
}
