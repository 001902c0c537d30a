//! The results of lift tests.

use allocade::experiment::Lift;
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
use crate::write::{Table, figure};

/// In the column `group`, this leads the test units of one of our own experiments, which `;` divides.
const TEST_UNITS: &str = "test units: ";
/// The first few are enough to know the experiment by, and a cell has room for no more.
const MOST_NAMED: usize = 20;

const TESTS: Kind = Kind {
    name: "tests",
    key: Role::Unit,
    rows: Rows::Spans,
    numbers: &[Role::Lift, Role::LiftLow, Role::LiftHigh, Role::Spend],
    texts: &[Role::Start, Role::End, Role::Group],
    header: "unit or channel or both, start, end, lift, lift_low, lift_high, and optionally spend",
};

/// Reads a table with `unit` or `channel` or both, `start`, `end`, `lift`, `lift_low`, `lift_high` and optionally
/// `spend`. The options apply as in [`read_units`](crate::read_units).
///
/// A row from [`lift_test_table`] is left out of a history that has its test units, since that holds the experiment.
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
    let is_held = |item: &&Item| histories.portfolios.iter().any(|one| is_in_history(item, &one.history));
    let text = "this history holds that experiment's own sales, so the test is not counted a second time; give its design with --design";
    for text in Vec::from_iter(listing.items.iter().filter(is_held).map(|item| listing.about(item, text))) {
        listing.remarks.warn("test_counted_once", text);
    }
    SideFile::gather(&listing, histories, |tests: &mut Vec<LiftTest>, item, history| {
        let mut test = test(item, &periods)?;
        if is_in_history(item, history) {
            return Ok(());
        }
        let (mut unit, channel) = item.lever(history);
        let is_from_regions = test_units(item).is_some() && history.unit(&unit).is_none();
        if is_from_regions && test.spend.is_none() {
            return Err(Error::input("this test was of a few units, and does not say how much spend it was of")
                .advise("Fill in under \"spend\" what the test added or withheld."));
        }
        unit.retain(|_| !is_from_regions);
        test.unit = Some(unit).filter(|unit| !unit.is_empty());
        test.channel = channel;
        let has_choice = history.units().len() * history.channels().len().max(1) > 1;
        if test.unit.is_none() && test.channel.is_none() && has_choice && !is_from_regions {
            return Err(Error::input("this test names no unit and no channel").advise("Say whose spend was tested."));
        }
        test.unit.iter().try_for_each(|unit| require_unit(history, unit))?;
        test.channel.iter().try_for_each(|channel| require_channel(history, channel))?;
        tests.push(test);
        Ok(())
    })
}

fn test_units(item: &Item) -> Option<&str> {
    item.text(Role::Group)?.strip_prefix(TEST_UNITS)
}

/// A name may itself have a `;`, so the list is not split.
fn is_in_history(item: &Item, history: &History) -> bool {
    let has = |names: &str| {
        let ends = names.match_indices("; ").map(|(end, _)| end).chain([names.len()]);
        ends.into_iter().any(|end| history.unit(&names[..end]).is_some())
    };
    test_units(item).is_some_and(has)
}

/// The results of experiments in the form that [`read_tests`] reads, each with the name of its portfolio.
///
/// # Errors
/// As [`Lift::as_test`].
pub fn lift_test_table(
    by: Option<&str>,
    lifts: &[(Option<&str>, &Lift)],
) -> std::result::Result<Table, allocade::Error> {
    const COLUMNS: [&str; 9] = ["unit", "channel", "start", "end", "lift", "lift_low", "lift_high", "spend", "group"];
    let by = by.map(|header| if COLUMNS.contains(&header) { "portfolio" } else { header });
    let mut table = Table::new(by.into_iter().chain(COLUMNS));
    for &(portfolio, lift) in lifts {
        let (test, units) = (lift.as_test()?, &lift.design.test);
        let group = format!("{TEST_UNITS}{}", units[..units.len().min(MOST_NAMED)].join("; "));
        let names = [test.unit.into(), test.channel.into(), test.start.into(), test.end.into()];
        let figures = [Some(test.lift), Some(test.interval.0), Some(test.interval.1), test.spend].map(figure);
        table.push(by.map(|_| portfolio.into()).into_iter().chain(names).chain(figures).chain([group.into()]));
    }
    Ok(table)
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
