//! Several tables as one: they must fit together, and what they share counts once.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};

use super::Shared;
use super::details::{Details, Merge};
use super::entry::{self, Entry, Names, Sum, merge_runs, period_at};
use super::table::Table;
use super::timing::rhythm;
use crate::error::{Error, Result};
use crate::header::Role;
use crate::options::{Every, Overlap, ReadOptions};
use crate::remarks::Remarks;
use crate::size;
use crate::text::{counted, quoted};

/// Leaves one entry per portfolio, period and unit, sorted. Returns whether the periods are dates.
pub(super) fn combine(
    entries: &mut Vec<Entry>,
    tables: &[Table],
    shared: &mut Shared,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<bool> {
    let Shared { units, details, sightings, .. } = shared;
    let filled: BTreeSet<u16> = entries.chunk_by(|a, b| a.table == b.table).map(|run| run[0].table).collect();
    let filled: Vec<&Table> = filled.into_iter().map(|index| &tables[usize::from(index)]).collect();
    let dated = filled.first().is_some_and(|table| table.dated);
    if filled.len() > 1 {
        check_kinds(&filled)?;
        let positions = || entries.iter().map(|entry| i64::from(entry.position()));
        let span = positions().max().unwrap_or(0) - positions().min().unwrap_or(0);
        if dated { size::SPAN_DAYS } else { size::SPAN_NUMBERS }.check(span)?;
        if options.overlap == Some(Overlap::Separate) {
            keep_apart(entries, tables, units)?;
        }
        entry::sort(entries);
        for portfolio in entries.chunk_by(|a, b| a.portfolio == b.portfolio).filter(|_| dated) {
            check_rhythms(portfolio, tables, options.every)?;
        }
        for run in entries.chunk_by(Entry::same_cell).filter(|run| run.len() > 1) {
            sightings.merge(run, options.overlap == Some(Overlap::Add));
        }
        merge_overlap(entries, tables, units, details, options.overlap, remarks)?;
        warn_of_early_ends(entries, tables, units, options.every, remarks);
    }
    check_doubtful_periods(entries, tables)?;
    Ok(dated)
}

pub(super) fn check_dates(tables: &[&Table]) -> Result<()> {
    if let (Some(dates), Some(numbers)) = (tables.iter().find(|t| t.dated), tables.iter().find(|t| !t.dated)) {
        let cause = format!("its periods are numbers, and those of {} are dates", dates.place);
        return Err(
            numbers.error(Error::input(cause).advise("Use dates in both. For numbered weeks or months, give --year."))
        );
    }
    Ok(())
}

fn check_kinds(tables: &[&Table]) -> Result<()> {
    check_dates(tables)?;
    if let (Some(with), Some(without)) =
        (tables.iter().find(|t| t.has_channels), tables.iter().find(|t| !t.has_channels))
    {
        let cause = format!("it has no channels that share an outcome, and {} has", with.place);
        return Err(without.error(Error::input(cause).advise("Give all files the same columns.").settled_by("channel")));
    }
    let of_kind = |counts: bool| tables.iter().find(|table| table.counts == Some(counts));
    if let (Some(count), Some(value)) = (of_kind(true), of_kind(false)) {
        let cause = format!(
            "its outcome {} is a count, and {} in {} is a value",
            quoted(&count.sales),
            quoted(&value.sales),
            value.place
        );
        let remedy = "Export both with the same outcome, or name each file's column by repeating --sales.";
        return Err(count.error(Error::ambiguous(cause, "sales").advise(remedy)));
    }
    Ok(())
}

/// Adds the table's name to each unit that several tables have.
fn keep_apart(entries: &mut [Entry], tables: &[Table], units: &mut Names) -> Result<()> {
    let pairs: BTreeSet<(u32, u16)> = entries.iter().map(|entry| (entry.unit, entry.table)).collect();
    let mut renamed = HashMap::default();
    for &(unit, table) in pairs.iter().filter(|(unit, _)| pairs.range((*unit, 0)..=(*unit, u16::MAX)).count() > 1) {
        let own = &tables[usize::from(table)];
        let is_unique = tables.iter().filter(|other| other.own_name == own.own_name).count() == 1;
        let suffix = if is_unique { own.own_name.clone() } else { format!("{} {}", own.own_name, table + 1) };
        let name = if units.name(unit).is_empty() { suffix } else { format!("{} ({suffix})", units.name(unit)) };
        renamed.insert((unit, table), units.key(&name)?);
    }
    entries
        .iter_mut()
        .for_each(|entry| entry.unit = renamed.get(&(entry.unit, entry.table)).copied().unwrap_or(entry.unit));
    Ok(())
}

/// Each table's different periods, in order.
pub(crate) fn periods_by_table(entries: &[Entry]) -> BTreeMap<u16, Vec<i32>> {
    let mut periods: BTreeMap<u16, BTreeSet<i32>> = BTreeMap::new();
    for entry in entries.chunk_by(|a, b| (a.period, a.table) == (b.period, b.table)).map(|run| &run[0]) {
        periods.entry(entry.table).or_default().insert(entry.position());
    }
    periods.into_iter().map(|(table, own)| (table, Vec::from_iter(own))).collect()
}

/// A week's spend beside a day's would look seven times as large.
fn check_rhythms(portfolio: &[Entry], tables: &[Table], every: Option<Every>) -> Result<()> {
    let periods = periods_by_table(portfolio);
    let rhythms = periods
        .iter()
        .filter_map(|(&table, days)| Some((rhythm(days)?, days[days.len() - 1], &tables[usize::from(table)])));
    let rhythms: Vec<(Every, i32, &Table)> = rhythms.collect();
    let Some(&(longest, day, coarse)) = rhythms.iter().max_by_key(|found| found.0 as u8) else { return Ok(()) };
    let start = |day: i32| {
        if longest == Every::Week { day.rem_euclid(7) } else { crate::value::date_of(day).day().min(28).into() }
    };
    let misfit =
        rhythms.iter().find(|other| other.0 != longest || (longest != Every::Day && start(other.1) != start(day)));
    match misfit {
        Some(&(other, _, table)) if every.is_none_or(|every| (every as u8) < longest as u8) => {
            let cause = if other == longest {
                format!("its {}s are dated by another day than those of {}", longest.name(), coarse.place)
            } else {
                format!("it has a row per {}, and {} has one per {}", other.name(), coarse.place, longest.name())
            };
            let remedy = format!("Give --every {}, or export both by day.", longest.name());
            Err(table.error(Error::ambiguous(cause, "every").advise(remedy)))
        }
        _ => Ok(()),
    }
}

fn merge_overlap(
    entries: &mut Vec<Entry>,
    tables: &[Table],
    units: &Names,
    details: &mut Details,
    rule: Option<Overlap>,
    remarks: &mut Remarks,
) -> Result<()> {
    let (mut same, mut different, mut shared_units) = (0, 0, HashSet::default());
    merge_runs(entries, Entry::same_cell, |run| {
        let first = run[0];
        shared_units.insert(first.unit);
        let agree = |a: f64, b: f64| a == b || (a.is_nan() && (b.is_nan() || b == 0.0)) || (a == 0.0 && b.is_nan());
        let rival = run.iter().find(|other| {
            !(agree(first.spend, other.spend) && agree(first.sales, other.sales) && details.agree(&first, other))
        });
        *if rival.is_some() { &mut different } else { &mut same } += 1;
        match (rule, rival) {
            (Some(Overlap::Add), _) => details.added(run, Merge::Parts { repeat_planned: false }),
            (Some(Overlap::Last), _) | (_, None) => details.latest(run),
            (_, Some(rival)) => {
                let (here, there) = (&tables[usize::from(rival.table)], &tables[usize::from(first.table)]);
                let figures =
                    |entry: &Entry| format!("spend {}, sales {}", Sum::of([entry]).spend, Sum::of([entry]).sales);
                let cause = format!(
                    "the files overlap: {} in period {} has {} here, and {} in {}, row {}",
                    if units.name(first.unit).is_empty() {
                        "the total".to_owned()
                    } else {
                        quoted(units.name(first.unit))
                    },
                    period_at(first.position(), here.dated),
                    figures(rival),
                    figures(&first),
                    there.place,
                    first.row
                ) + if details.agree(&first, rival) {
                    ""
                } else {
                    "; their channels, planned amounts, controls or prices differ"
                };
                let remedy = "Give --overlap last if the later file is a newer download, --overlap separate if they are \
                    different units of one name, or --overlap add to add them up.";
                Err(here.error(Error::ambiguous(cause, "overlap").advise(remedy).at_row(rival.row)))
            }
        }
    })?;
    let shared = format!("the files overlap in {}", counted(same + different, "row"));
    match rule {
        _ if same + different == 0 => return Ok(()),
        Some(Overlap::Add) => remarks.note("overlap_added", format!("{shared}, which were added up")),
        _ if different > 0 => remarks
            .note("overlap_replaced", format!("{shared}, of which {different} differ; the last file's were used")),
        _ => remarks.warn("overlap_counted_once", format!("{shared} with the same figures, which were counted once")),
    }
    .about(shared_units.into_iter().map(|unit| units.name(unit)));
    Ok(())
}

/// Units are planned only if they have a row in the latest period, so a file that ends early drops out.
fn warn_of_early_ends(entries: &[Entry], tables: &[Table], units: &Names, every: Option<Every>, remarks: &mut Remarks) {
    let mut warned = HashSet::default();
    for portfolio in entries.chunk_by(|a, b| a.portfolio == b.portfolio) {
        let end = portfolio[portfolio.len() - 1].position();
        let current: HashSet<u32> =
            portfolio.iter().rev().take_while(|entry| entry.position() == end).map(|entry| entry.unit).collect();
        let continued: HashSet<u16> =
            portfolio.iter().filter(|entry| current.contains(&entry.unit)).map(|entry| entry.table).collect();
        for (index, days) in periods_by_table(portfolio).into_iter().filter(|(index, _)| !continued.contains(index)) {
            let (table, last) = (&tables[usize::from(index)], days[days.len() - 1]);
            let covers = match rhythm(&days).filter(|_| every.is_some()) {
                Some(Every::Week) => 6,
                Some(Every::Month) => 30,
                _ => 0,
            };
            if i64::from(last) + covers < end.into() && warned.insert(index) {
                let [last, end] = [last, end].map(|position| period_at(position, table.dated));
                remarks
                    .warn(
                        "file_ends_early",
                        format!(
                            "{} ends in period {last} and other files in {end}, so its units lack the latest figures",
                            table.place
                        ),
                    )
                    .about(
                        portfolio
                            .iter()
                            .filter(|entry| entry.table == index && entry.position() == days[days.len() - 1])
                            .map(|entry| units.name(entry.unit)),
                    );
            }
        }
    }
}

/// A start date is a period only if the units share their start dates, and each has several.
fn check_doubtful_periods(entries: &[Entry], tables: &[Table]) -> Result<()> {
    let is_doubtful = |entry: &&Entry| tables[usize::from(entry.table)].doubtful_period.is_some();
    let Some(first) = entries.iter().find(is_doubtful) else { return Ok(()) };
    let table = &tables[usize::from(first.table)];
    let Some((header, role)) = &table.doubtful_period else { return Ok(()) };
    let doubtful = || entries.iter().filter(is_doubtful);
    let units: HashSet<(u32, u32)> = doubtful().map(|entry| (entry.portfolio, entry.unit)).collect();
    let periods: HashSet<u32> = doubtful().map(|entry| entry.period).collect();
    let rows = entries.iter().filter(|entry| units.contains(&(entry.portfolio, entry.unit))).count();
    let are_shared = units.len() == 1 || (rows >= 2 * units.len() && 2 * doubtful().count() >= 3 * periods.len());
    if rows > units.len() && (*role == Role::ReportStart || are_shared) {
        return Ok(());
    }
    let cause = format!("there is no column of periods: {} only says when a unit or the report began", quoted(header));
    let remedy = format!(
        "A history needs a row per period and unit: in the ad platform, segment or break the report down by day or week, \
         and export it again. If the column does hold the periods, give --period {}.",
        quoted(header)
    );
    Err(table.error(Error::input(cause).advise(remedy).settled_by("period")))
}
