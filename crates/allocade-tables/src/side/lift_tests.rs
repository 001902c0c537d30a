//! The results of lift tests.

use allocade::{History, LiftTest, Period};

use super::item::Item;
use super::listing::Listing;
use super::placed::{SideFile, require_channel, require_unit};
use super::{Kind, Rows};
use crate::error::{Error, Result};
use crate::header::Role;
use crate::history::Histories;
use crate::options::ReadOptions;
use crate::source::Source;

const TESTS: Kind = Kind {
    name: "tests",
    key: Role::Unit,
    rows: Rows::Spans,
    numbers: &[Role::Lift, Role::LiftLow, Role::LiftHigh, Role::Spend],
    texts: &[Role::Start, Role::End],
    header: "unit or channel or both, start, end, lift, lift_low, lift_high, and optionally spend",
};

/// Reads a table with `unit` or `channel` or both, `start`, `end`, `lift`, `lift_low`, `lift_high` and optionally
/// `spend`. The options apply as in [`read_units`](crate::read_units).
///
/// # Errors
/// If the table cannot be read, a row lacks a value or contradicts itself, or the histories lack its unit or channel.
pub fn read_tests(source: &Source, options: &ReadOptions, histories: &Histories) -> Result<SideFile<Vec<LiftTest>>> {
    let mut listing = Listing::read(source, options, &TESTS)?;
    let lie_within = |periods: &[Period], history: &History| {
        let span = history.periods().first().map(|&first| first..history.next_period());
        span.is_some_and(|span| periods.iter().all(|period| span.contains(period)))
    };
    let periods = listing.settle_periods(histories, lie_within)?;
    SideFile::gather(&listing, histories, |tests: &mut Vec<LiftTest>, item, history| {
        let mut test = test(item, &periods)?;
        let (unit, channel) = item.lever(history);
        test.unit = Some(unit).filter(|unit| !unit.is_empty());
        test.channel = channel;
        if test.unit.is_none() && test.channel.is_none() && history.units().len() * history.channels().len().max(1) > 1
        {
            return Err(Error::input("this test names no unit and no channel").advise("Say whose spend was tested."));
        }
        test.unit.iter().try_for_each(|unit| require_unit(history, unit))?;
        test.channel.iter().try_for_each(|channel| require_channel(history, channel))?;
        tests.push(test);
        Ok(())
    })
}

fn test(item: &Item, periods: &[Period]) -> Result<LiftTest> {
    let refuse = |cause: String| Error::input(cause).advise(format!("A test has {}.", TESTS.header));
    let number = |role: Role| {
        item.number(role).ok_or_else(|| refuse(format!("this test has no {}", role.name().replace(' ', "_"))))
    };
    let [start, end] = item.periods[..] else { return Err(refuse("this test lacks its start or its end".into())) };
    let (start, end) = (periods[start], periods[end]);
    let (lift, low, high) = (number(Role::Lift)?, number(Role::LiftLow)?, number(Role::LiftHigh)?);
    let mut test = LiftTest::new(start, end, lift, low, high);
    test.spend = item.number(Role::Spend);
    let cause = match test.spend {
        _ if end < start => format!("this test ends in {end}, before its start in {start}"),
        _ if low >= high || !(low..=high).contains(&lift) => {
            format!("{low} to {high} is no interval around the lift, {lift}")
        }
        Some(spend) if spend <= 0.0 => format!("the spend of this test is {spend}, and must be above 0"),
        _ => return Ok(test),
    };
    Err(Error::input(cause).advise("Correct the row."))
}
