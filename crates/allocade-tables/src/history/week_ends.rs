//! Files that date their weeks by the last day, beside files that date them by the first.

use super::combine::periods_by_table;
use super::entry::Entry;
use super::table::Table;
use super::timing::rhythm;
use crate::options::Every;
use crate::remarks::Remarks;

/// Moves the weeks that are dated by their end to the dates that the other tables have for them.
pub(super) fn line_up(entries: &mut [Entry], tables: &[Table], every: Option<Every>, remarks: &mut Remarks) {
    let table = |index: u16| &tables[usize::from(index)];
    if tables.iter().all(|table| table.names_week_end)
        || tables.iter().any(|table| !table.dated)
        || !tables.iter().any(|table| table.names_week_end)
    {
        return;
    }
    let days = Vec::from_iter(periods_by_table(entries));
    let is_weekly = |days: &[i32]| rhythm(days).is_none_or(|rhythm| rhythm == Every::Week);
    let others = days.iter().find(|(index, days)| !table(*index).names_week_end && is_weekly(days));
    for (index, own) in days.iter().filter(|(index, days)| table(*index).names_week_end && is_weekly(days)) {
        let place = &table(*index).place;
        // From the first day of one of its weeks to the nearest date of the other table.
        let offset = others.map(|(other, days)| (table(*other), days, (days[0] - own[0] + 9).rem_euclid(7) - 3));
        let shift = match offset {
            Some((other, _, 0)) => {
                remarks.note(
                    "weeks_lined_up",
                    format!(
                        "{place} dates its weeks by their end; they were dated by their start, as in {}",
                        other.place
                    ),
                );
                -6
            }
            // On the same weekday, a plain `Week` can be either end. The first and last weeks of two downloads agree.
            Some((other, days, -1)) if !other.names_week_start && (days[0], days.last()) == (own[0], own.last()) => 0,
            Some((other, days, -1))
                if !other.names_week_start
                    && (days[0] + 7, days[days.len() - 1] + 7) != (own[0], own[own.len() - 1]) =>
            {
                remarks.warn("week_starts_differ", format!(
                    "{place} dates its weeks by their end, and {} was taken to do so too; if it has their start, call its column \"Week starting\"",
                    other.place
                ));
                0
            }
            Some((other, _, offset @ (-1 | 1))) => {
                remarks.warn("weeks_lined_up", format!(
                    "{place} dates its weeks by their end; they were matched with those of {}, which start a day {}",
                    other.place,
                    if offset < 0 { "earlier" } else { "later" }
                ));
                offset - 6
            }
            // A week counts where most of its days are.
            _ if every == Some(Every::Week) => -3,
            _ => 0,
        };
        entries
            .iter_mut()
            .filter(|entry| entry.table == *index)
            .for_each(|entry| entry.set_position(entry.position() + shift));
    }
}
