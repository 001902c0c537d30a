//! One entry of both sides for each period and unit, and a word on all that only one side has.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::Member;
use super::calendar::Calendar;
use crate::error::{Error, Result};
use crate::history::details::Merge;
use crate::history::entry::{self, Entry, merge_runs, period_at};
use crate::history::layout::Part;
use crate::history::table::Table;
use crate::history::{Shared, blank_amounts, combine};
use crate::options::{Missing, ReadOptions};
use crate::remarks::Remarks;
use crate::text::{counted, quoted, some_of, squash};

const PARTS: Merge = Merge::Parts { repeat_planned: false };
/// Downloads made for the same time may end this many days apart. One that is further off has had no spend there.
const MOST_DAYS_APART: i32 = 7;

/// The tables that are downloads of one thing.
struct Group {
    member: Member,
    tables: BTreeSet<u16>,
    entries: Vec<Entry>,
}

struct Join<'a> {
    shared: &'a mut Shared,
    remarks: &'a mut Remarks,
    tables: &'a [Table],
    dated: bool,
    sales: Group,
    spend: Vec<Group>,
}

/// Leaves one entry per portfolio, period and unit, sorted. Returns whether the periods are dates.
pub(in crate::history) fn merge(
    entries: &mut Vec<Entry>,
    tables: &mut [Table],
    shared: &mut Shared,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<bool> {
    let mut groups: BTreeMap<String, Group> = BTreeMap::new();
    for table in tables.iter() {
        let (Some(member), own) = (table.member.clone(), entries.iter().filter(|entry| entry.table == table.index))
        else {
            continue;
        };
        let new = Group { member: member.clone(), tables: BTreeSet::new(), entries: Vec::new() };
        let group = groups.entry(member.group).or_insert(new);
        group.tables.extend(own.clone().next().map(|_| table.index));
        group.entries.extend(own);
    }
    combine::check_dates(&Vec::from_iter(
        tables.iter().filter(|table| groups.values().any(|g| g.tables.contains(&table.index))),
    ))?;
    let calendar = Calendar::new(entries, tables, options.every, remarks)?;
    let (mut dated, mut unknown) = (false, BTreeSet::new());
    for group in groups.values_mut().filter(|group| !group.entries.is_empty()) {
        dated = combine::combine(&mut group.entries, tables, shared, options, remarks)?;
        let is_skipped = |entry: &&Entry| tables[usize::from(entry.table)].missing == Some(Missing::Skip);
        let blank = group.entries.iter().filter(|entry| blank_amounts::is_blank(entry)).filter(is_skipped);
        unknown.extend(blank.map(|entry| (entry.portfolio, calendar.period(entry.table, entry.position()))));
        blank_amounts::settle(&mut group.entries, tables, &shared.units, dated, remarks)?;
    }
    let groups = groups.into_values().filter(|group| !group.entries.is_empty());
    let (mut sales, spend): (Vec<_>, Vec<_>) = groups.partition(|group| group.member.side == Part::Sales);
    let Some(sales) = sales.pop().filter(|_| !spend.is_empty()) else {
        let empty = tables.iter().find(|table| entries.iter().all(|entry| entry.table != table.index));
        let error = Error::input("it has no figures to join with the other files").advise("Export it again.");
        return Err(empty.unwrap_or(&tables[0]).error(error));
    };
    let mut join = Join { shared, remarks, tables, dated, sales, spend };
    join.describe();
    join.match_units()?;
    join.match_periods(&calendar, options)?;
    join.warn_of_copies();
    *entries = join.into_rows()?;
    // A period's spend is not known if a part of it is skipped.
    entries.retain(|entry| !unknown.contains(&(entry.portfolio, entry.position())));
    // Campaigns and their days are no part of the joined history.
    (0..tables.len()).for_each(|table| shared.sightings.set(table, None));
    shared.cut_ends.clear();
    Ok(dated)
}

impl Join<'_> {
    fn places(&self, group: &Group) -> String {
        some_of(group.tables.iter().map(|&table| self.tables[usize::from(table)].place.clone()), 4)
    }

    /// `2 periods (2026-01-05, 2026-01-12)`, or the first and the last of more.
    fn periods(&self, positions: &BTreeSet<i32>) -> String {
        let names = Vec::from_iter(positions.iter().map(|&position| period_at(position, self.dated).to_string()));
        let shown = match &names[..] {
            [first @ .., _, _, last] if first.len() > 3 => format!("{}, …, {last}", first[..4].join(", ")),
            all => all.join(", "),
        };
        format!("{} ({shown})", counted(names.len(), "period"))
    }

    fn describe(&mut self) {
        let spend = some_of(self.spend.iter().map(|group| self.places(group)), 8);
        let (sales, by) =
            (self.places(&self.sales), if self.sales.member.has_units { "period and unit" } else { "period" });
        let text = format!("joined the spend in {spend} with the sales in {sales} by {by}; no other outcome is used");
        self.remarks.note("files_joined", text);
    }

    /// Gives all entries the units of the sales, or the whole business, and adds up what then falls together.
    fn match_units(&mut self) -> Result<()> {
        let units = &mut self.shared.units;
        let sold: HashMap<String, u32> = self
            .sales
            .entries
            .iter()
            .map(|entry| entry.unit)
            .collect::<BTreeSet<_>>()
            .into_iter()
            .map(|unit| (squash(units.name(unit)), unit))
            .collect();
        let (whole, mut keys) = (units.whole(), HashMap::default());
        for group in self.spend.iter_mut().chain([&mut self.sales]) {
            for entry in &mut group.entries {
                let as_sold = |unit: &u32| sold.get(&squash(units.name(*unit))).copied().unwrap_or(*unit);
                entry.unit = match group.member {
                    Member { has_units: false, .. } => whole,
                    Member { side: Part::Spend, .. } => *keys.entry(entry.unit).or_insert_with_key(as_sold),
                    _ => entry.unit,
                };
            }
            entry::sort(&mut group.entries);
            merge_runs(&mut group.entries, Entry::same_cell, |run| self.shared.details.added(run, PARTS))?;
        }
        if !self.sales.member.has_units {
            return Ok(());
        }
        let (spent, sold) =
            (BTreeSet::from_iter(keys.into_values()), BTreeSet::from_iter(self.sales.entries.iter().map(|e| e.unit)));
        let names = |own: &BTreeSet<u32>, other| Vec::from_iter(own.difference(other).map(|&unit| units.name(unit)));
        let (unsold, unspent) = (names(&spent, &sold), names(&sold, &spent));
        let [unsold_names, unspent_names] =
            [&unsold, &unspent].map(|names| some_of(names.iter().map(|name| quoted(name)), 6));
        if spent.is_disjoint(&sold) {
            return Err(Error::input(format!(
                "the spend is for {unsold_names}, and the sales are for {unspent_names}"
            ))
            .advise("Spell the units alike in both, or remove their column from one to join by period alone."));
        }
        if !unsold.is_empty() {
            let text =
                format!("left out the spend of {unsold_names}, for which there are no sales; spell the units alike");
            self.remarks.warn("units_on_one_side", text).about(unsold);
        }
        if !unspent.is_empty() {
            let text = format!("there are sales and no spend for {unspent_names}, so the spend there counts as zero");
            self.remarks.warn("units_on_one_side", text).about(unspent);
        }
        for group in self.spend.iter_mut().filter(|group| group.member.has_units) {
            group.entries.retain(|entry| sold.contains(&entry.unit));
        }
        Ok(())
    }

    /// Adds days up to the common periods, and keeps those that both sides cover: in full, or on request in part.
    fn match_periods(&mut self, calendar: &Calendar, options: &ReadOptions) -> Result<()> {
        let (missing, keeps_partial) = (options.missing, options.keep_partial == Some(true));
        let reach = |group: &Group| {
            let reaches = group.tables.iter().map(|&table| calendar.reach(table));
            reaches.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
        };
        let (sold, spent) = (reach(&self.sales), Vec::from_iter(self.spend.iter().map(reach)));
        let first = spent.iter().map(|own| own.0).min().unwrap_or(0).max(sold.0);
        let last = spent.iter().map(|own| own.1).max().unwrap_or(0).min(sold.1);
        let apart = if missing == Some(Missing::Skip) { i32::MAX } else { MOST_DAYS_APART * i32::from(self.dated) };
        let first = spent.iter().map(|own| own.0).filter(|day| day - first <= apart).fold(first, i32::max);
        let last = spent.iter().map(|own| own.1).filter(|day| last - day <= apart).fold(last, i32::min);
        let is_whole = |period: i32, (first, last): (i32, i32)| {
            first <= calendar.span(period).0 && calendar.span(period).1 <= last
        };
        let is_within = |period: i32, (first, last): (i32, i32)| match calendar.span(period) {
            (start, end) if keeps_partial => first.max(start) <= last.min(end),
            _ => is_whole(period, (first, last)),
        };

        let days = self.sales.tables.iter().flat_map(|&table| calendar.missing_days(table));
        let days =
            some_of(days.filter(|day| (first..=last).contains(day)).map(|day| period_at(day, true).to_string()), 4);
        if !days.is_empty() {
            let text = format!("{} has no row for {days}, so nothing counts as sold then", self.places(&self.sales));
            self.remarks.warn("days_without_sales", text);
        }
        for group in self.spend.iter_mut().chain([&mut self.sales]) {
            group
                .entries
                .iter_mut()
                .for_each(|entry| entry.set_position(calendar.period(entry.table, entry.position())));
            entry::sort(&mut group.entries);
            merge_runs(&mut group.entries, Entry::same_cell, |run| self.shared.details.added(run, Merge::Days))?;
        }
        let periods = |group: &Group| BTreeSet::from_iter(group.entries.iter().map(Entry::position));
        let (of_sales, of_spend) = (periods(&self.sales), BTreeSet::from_iter(self.spend.iter().flat_map(periods)));
        let kept = BTreeSet::from_iter(of_sales.iter().copied().filter(|&period| is_within(period, (first, last))));
        if kept.is_empty() {
            let (spend, sales) = (self.periods(&of_spend), self.periods(&of_sales));
            return Err(Error::input(format!(
                "the spend is for {spend} and the sales for {sales}, with no whole period in common"
            ))
            .advise("Export both for the same dates."));
        }
        for (left_out, what) in [
            (&of_spend - &of_sales, "with spend and no sales"),
            (&(&of_sales - &of_spend) - &kept, "with sales and no spend"),
            (&(&of_sales & &of_spend) - &kept, "that not all files cover in full"),
        ] {
            if !left_out.is_empty() {
                self.remarks.warn("periods_on_one_side", format!("left out {} {what}", self.periods(&left_out)));
            }
        }
        let partial = BTreeSet::from_iter(kept.iter().copied().filter(|&period| !is_whole(period, (first, last))));
        if !partial.is_empty() {
            let text = format!("kept {} that not all files cover in full", self.periods(&partial));
            self.remarks.warn("partial_period_kept", text);
        }
        for (group, &reach) in self.spend.iter().zip(&spent) {
            // A platform has no rows while it is paused, and so a gap is in doubt only if all have it.
            let is_lacking = |period: &i32| !is_within(*period, reach) || !of_spend.contains(period);
            let lacking = BTreeSet::from_iter(kept.iter().copied().filter(is_lacking));
            if !lacking.is_empty() && missing != Some(Missing::Zero) {
                let (place, periods) = (self.places(group), self.periods(&lacking));
                let text = format!(
                    "{place} does not cover {periods}, so it counts as having spent nothing there; if that is wrong, \
                     export it for all dates or give --missing skip"
                );
                self.remarks.warn("periods_without_spend", text);
            }
        }
        let is_kept = |entry: &Entry| {
            kept.contains(&entry.position()) && (missing != Some(Missing::Skip) || of_spend.contains(&entry.position()))
        };
        self.spend.iter_mut().chain([&mut self.sales]).for_each(|group| group.entries.retain(is_kept));
        Ok(())
    }

    /// A second download under another name would be a second channel.
    fn warn_of_copies(&mut self) {
        let mut firsts = HashMap::default();
        let mut copies: BTreeMap<(usize, usize), BTreeSet<u64>> = BTreeMap::new();
        for (place, group) in self.spend.iter().enumerate() {
            for entry in group.entries.iter().filter(|entry| entry.spend > 0.0) {
                let first =
                    *firsts.entry((entry.portfolio, entry.period, entry.unit, entry.spend.to_bits())).or_insert(place);
                copies.entry((first, place)).or_default().insert(entry.spend.to_bits());
            }
        }
        // One round amount may well be the budget of two channels.
        for ((first, second), _) in
            copies.into_iter().filter(|((first, second), amounts)| first != second && amounts.len() > 1)
        {
            let [first, second] = [first, second].map(|place| self.places(&self.spend[place]));
            let text = format!(
                "{first} and {second} have the same spend in several periods; if one repeats the other, leave it out"
            );
            self.remarks.warn("spend_counted_twice", text);
        }
    }

    fn into_rows(mut self) -> Result<Vec<Entry>> {
        let (by_unit, sales_table) = (self.sales.member.has_units, self.sales.tables.first().copied().unwrap_or(0));
        let mut rows = self.sales.entries.clone();
        for group in &self.spend {
            if group.member.has_units || !by_unit {
                rows.extend(&group.entries);
                continue;
            }
            for entry in &group.entries {
                let sold = &self.sales.entries[self
                    .sales
                    .entries
                    .partition_point(|own| (own.portfolio, own.period) < (entry.portfolio, entry.period))..];
                rows.extend(
                    sold.iter().take_while(|own| own.same_period(entry)).map(|own| Entry { unit: own.unit, ..*entry }),
                );
                self.shared.details.make_national(entry);
            }
            let text =
                format!("{} has no units, so its spend is national: one amount for all of them", self.places(group));
            self.remarks.note("taken_as_national", text);
        }
        entry::sort(&mut rows);
        let (mut joined, mut unsold) = (Vec::new(), (BTreeSet::new(), BTreeSet::new()));
        for run in rows.chunk_by(Entry::same_cell) {
            match run.iter().find(|entry| self.sales.tables.contains(&entry.table)) {
                Some(sold) => {
                    joined.push(Entry { table: sales_table, row: sold.row, ..self.shared.details.added(run, PARTS)? })
                }
                None => _ = (unsold.0.insert(run[0].position()), unsold.1.insert(run[0].unit)),
            }
        }
        if !unsold.0.is_empty() {
            let names = Vec::from_iter(unsold.1.iter().map(|&unit| self.shared.units.name(unit)));
            let whose =
                if by_unit { some_of(names.iter().map(|name| quoted(name)), 5) } else { "a portfolio".to_owned() };
            let text =
                format!("left out spend of {whose} in {} for which it has no row of sales", self.periods(&unsold.0));
            self.remarks.warn("periods_on_one_side", text).about(names);
        }
        if by_unit && self.spend.iter().all(|group| group.member.is_one_channel) {
            self.drop_needless_channels(&mut joined)?;
        }
        Ok(joined)
    }

    /// Where each unit has one platform's spend and its own sales, no channels share an outcome.
    fn drop_needless_channels(&mut self, rows: &mut [Entry]) -> Result<()> {
        let details = &mut self.shared.details;
        let (channels, mut owners) = (Vec::from_iter(details.channel_keys()), HashMap::default());
        let is_plain = |row: &Entry| {
            let mut own =
                details.of(row).iter().map(|detail| detail.0).filter(|&key| details.field(key).channel().is_some());
            own.all(|key| channels.contains(&key) && *owners.entry((row.portfolio, row.unit)).or_insert(key) == key)
        };
        if details.national.is_empty() && rows.iter().all(is_plain) {
            for row in rows {
                let others = Vec::from_iter(details.of(row).iter().copied().filter(|own| !channels.contains(&own.0)));
                details.attach(row, &others)?;
            }
        }
        Ok(())
    }
}
