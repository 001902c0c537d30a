//! Amounts that are blank: not in yet, zero, or unknown.

use std::collections::{BTreeMap, BTreeSet};

use super::entry::{Entry, Names, period_at};
use super::table::Table;
use crate::error::{Error, Result};
use crate::options::Missing;
use crate::remarks::{Remarks, RowTally};
use crate::text::some_of;

const UNKNOWN: u8 = Entry::SPEND_UNKNOWN | Entry::SALES_UNKNOWN;
const LACKING: u8 = UNKNOWN | Entry::SPEND_GAP | Entry::SALES_GAP;

pub(super) fn is_blank(entry: &Entry) -> bool {
    entry.spend.is_nan() || entry.sales.is_nan() || entry.has(LACKING)
}

/// Leaves no blank amount. `entries` are sorted.
pub(super) fn settle(
    entries: &mut Vec<Entry>,
    tables: &mut [Table],
    units: &Names,
    dated: bool,
    remarks: &mut Remarks,
) -> Result<()> {
    if !entries.iter().any(is_blank) {
        return Ok(());
    }
    refuse_empty_columns(entries, tables)?;
    drop_pending(entries, tables, dated, remarks);
    let mut tallies = vec![<[(RowTally, BTreeSet<u32>); 2]>::default(); tables.len()];
    for entry in entries.iter_mut().filter(|entry| is_blank(entry)) {
        let table = &tables[usize::from(entry.table)];
        if entry.has(UNKNOWN) && table.missing.is_none() {
            let (what, column) =
                if entry.has(Entry::SPEND_UNKNOWN) { ("spend", &table.spend) } else { ("outcome", &table.sales) };
            let error = Error::ambiguous(format!("the {what} is marked as not available"), "missing").advise(
                "Fill it in, or give --missing skip to leave such rows out, or --missing zero to count them as zero.",
            );
            return Err(table.error(error.at_row(entry.row).in_column(column)));
        }
        let side = usize::from(!(entry.spend.is_nan() || entry.has(Entry::SPEND_UNKNOWN | Entry::SPEND_GAP)));
        let (rows, blank_units) = &mut tallies[usize::from(entry.table)][side];
        rows.add(entry.row);
        blank_units.insert(entry.unit);
        if table.missing != Some(Missing::Skip) {
            entry.flags &= !LACKING;
            [&mut entry.spend, &mut entry.sales]
                .into_iter()
                .filter(|amount| amount.is_nan())
                .for_each(|amount| *amount = 0.0);
        }
    }
    entries.retain(|entry| !is_blank(entry));
    for (table, tallies) in tables.iter_mut().zip(tallies) {
        for (what, (rows, blank_units)) in ["spend", "sales"].into_iter().zip(tallies) {
            let Some(rows) = rows.describe("row") else { continue };
            let zero = format!("counted blank {what} as zero in {rows}");
            match table.missing {
                Some(Missing::Skip) => {
                    table.remarks.note("blank_amounts_skipped", format!("skipped {rows} with blank {what}"))
                }
                None if !table.is_export || what == "spend" => table
                    .remarks
                    .warn("blank_amounts_as_zero", zero + "; if the figure is unknown, give --missing skip"),
                _ => table.remarks.note("blank_amounts_as_zero", zero),
            }
            .about(blank_units.iter().map(|&unit| units.name(unit)));
        }
    }
    Ok(())
}

/// A first plan's sheet has one period with no sales yet. More than that is a column that was never filled.
fn refuse_empty_columns(entries: &[Entry], tables: &[Table]) -> Result<()> {
    let mut seen: BTreeMap<u16, (u32, bool, bool, bool)> = BTreeMap::new();
    for entry in entries {
        let (period, several, spend, sales) = seen.entry(entry.table).or_insert((entry.period, false, false, false));
        *several |= entry.period != *period;
        *spend |= !entry.spend.is_nan();
        *sales |= !entry.sales.is_nan();
    }
    let any_sales = seen.values().any(|found| found.3);
    for (index, (_, several, has_spend, has_sales)) in seen {
        let table = &tables[usize::from(index)];
        let (flag, column) = match (has_spend, has_sales) {
            (false, _) => ("spend", &table.spend),
            (_, false) if several && !(any_sales && table.is_export) => ("sales", &table.sales),
            _ => continue,
        };
        let error = Error::input(format!("the {flag} column has no figures at all")).settled_by(flag);
        return Err(table.error(error.advise(format!("Fill it in, or name another with --{flag}.")).in_column(column)));
    }
    Ok(())
}

/// Drops each portfolio's last periods while they have no outcomes.
fn drop_pending(entries: &mut Vec<Entry>, tables: &[Table], dated: bool, remarks: &mut Remarks) {
    let (mut first_pending, mut positions) = (BTreeMap::new(), BTreeSet::new());
    for portfolio in entries.chunk_by(|a, b| a.portfolio == b.portfolio) {
        for (age, period) in portfolio.chunk_by(Entry::same_period).rev().enumerate() {
            let mut has_sales: BTreeMap<u16, bool> = BTreeMap::new();
            period.iter().for_each(|entry| *has_sales.entry(entry.table).or_default() |= !entry.sales.is_nan());
            // In an export a blank is also a zero, so only the very last period is in doubt.
            let is_pending = match age {
                0 => has_sales.values().any(|has_sales| !has_sales),
                _ => has_sales.iter().all(|(&table, has_sales)| !has_sales && !tables[usize::from(table)].is_export),
            };
            if !is_pending {
                break;
            }
            first_pending.insert(period[0].portfolio, period[0].period);
            positions.insert(period[0].position());
        }
    }
    if !positions.is_empty() {
        entries.retain(|entry| first_pending.get(&entry.portfolio).is_none_or(|&first| entry.period < first));
        let periods = some_of(positions.iter().map(|&position| period_at(position, dated).to_string()), 4);
        let plural = if positions.len() > 1 { "s" } else { "" };
        remarks.warn(
            "sales_not_in_yet",
            format!("left out period{plural} {periods}: the sales are all blank, so they are taken as not in yet"),
        );
    }
}
