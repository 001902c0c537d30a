//! The design of an experiment.

use std::collections::BTreeMap;

use allocade::experiment::{Design, Treatment};
use allocade::{History, Period, Remark};

use super::item::Item;
use super::listing::Listing;
use super::placed::{SideFile, require_channel, require_unit};
use super::{Kind, Rows};
use crate::cell::Cell;
use crate::error::{Error, Result};
use crate::header::Role;
use crate::history::Histories;
use crate::options::ReadOptions;
use crate::source::Source;
use crate::text::{quoted, squash};
use crate::value::{Token, token};

const DESIGN: Kind = Kind {
    name: "design",
    key: Role::Unit,
    rows: Rows::Arms,
    numbers: &[],
    texts: &[Role::Start, Role::End, Role::Arm, Role::Group, Role::Change, Role::Wait],
    header: "unit, arm, start, end, and optionally change, channel and wait",
};

/// `holdout` is not among them, as people call either arm that.
const ARMS: [(Arm, &[&str]); 3] = [
    (Arm::Test, &["test", "treatment", "treated", "t"]),
    (Arm::Control, &["control", "controls", "c"]),
    (Arm::Neither, &["excluded", "exclude", "neither"]),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Arm {
    Test,
    Control,
    Neither,
}

#[derive(Clone)]
struct Row {
    number: u32,
    unit: String,
    arm: Arm,
    start: Option<Period>,
    end: Option<Period>,
    treatment: Option<Treatment>,
    channel: Option<String>,
    wait: Option<usize>,
}

/// The design of each portfolio that has one.
#[derive(Debug, Clone)]
pub struct DesignFile {
    designs: BTreeMap<Option<String>, Design>,
    remarks: Vec<Remark>,
}

impl DesignFile {
    /// The design of one portfolio, by its name if there are several.
    pub fn of(&self, portfolio: Option<&str>) -> Option<&Design> {
        self.designs.get(&portfolio.map(str::to_owned))
    }

    /// Which columns were used, and what to check in the file.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }
}

/// Reads a table with `unit`, `arm`, `start`, `end` and optionally `change`, `channel` and `wait`. If it lists no
/// controls, all other units are. The options apply as in [`read_units`](crate::read_units).
///
/// # Errors
/// If the table cannot be read, its rows contradict each other, or the histories lack one of its names.
pub fn read_design(source: &Source, options: &ReadOptions, histories: &Histories) -> Result<DesignFile> {
    let mut listing = Listing::read(source, options, &DESIGN)?;
    // Of two readings of 03/04, that one fits which starts within the history or right after it.
    let fits = |periods: &[Period], history: &History| {
        let first = history.periods().first().zip(periods.iter().min());
        first.is_some_and(|(first, start)| (*first..=history.next_period()).contains(start))
    };
    let periods = listing.settle_periods(histories, fits)?;
    let arms = [Role::Arm, Role::Group].into_iter().find(|role| listing.roles.contains(role));
    if arms.is_none() && listing.remarks.0.iter().any(|remark| remark.code.ends_with("_not_used")) {
        let text = format!("{}: there is no column \"arm\", so every unit listed is a test unit", listing.file);
        listing.remarks.warn("arm_missing", text);
    }
    let rows = SideFile::gather(&listing, histories, |rows: &mut Vec<Row>, item, history| {
        row(item, arms, &periods, history).map(|row| rows.push(row))
    })?;
    let mut designs = BTreeMap::new();
    for portfolio in &histories.portfolios {
        let own = rows.of(portfolio.name.as_deref());
        if !own.is_empty() {
            let in_file = |error: Error| error.in_file(&listing.file, listing.sheet.as_deref());
            designs.insert(portfolio.name.clone(), design(&own, &portfolio.history).map_err(in_file)?);
        }
    }
    Ok(DesignFile { designs, remarks: rows.remarks().to_vec() })
}

/// `arms` is the role of the column that names them, if there is one.
fn row(item: &Item, arms: Option<Role>, periods: &[Period], history: &History) -> Result<Row> {
    let (unit, channel) = item.lever(history);
    require_unit(history, &unit)?;
    channel.iter().try_for_each(|channel| require_channel(history, channel))?;
    let text = |role: Role| item.text(role).unwrap_or_default();
    let refuse = |role: Role, what: &str, remedy: &str| {
        Error::input(format!("{} is {what}", quoted(text(role)))).advise(remedy).in_column(role.name())
    };
    let number = |text: &str| match token(&Cell::from_text(text)) {
        Token::Number(written) if written.currency.is_none() => written.point.or(written.comma),
        _ => None,
    };
    let arm = |role: Role| {
        let found = ARMS.iter().find(|(_, words)| words.contains(&squash(text(role)).as_str()));
        found.map(|(arm, _)| *arm).ok_or_else(|| refuse(role, "no arm", "Write test, control or excluded."))
    };
    let treatment = |text: &str| match number(text.trim_end_matches('%')) {
        Some(percent) => Ok(Treatment::Percent(percent)),
        None if squash(text) == "plan" => Ok(Treatment::Plan),
        None => Err(refuse(Role::Change, "no change", "Write a percentage, such as -100 or 50, or plan.")),
    };
    let wait = |text: &str| match number(text) {
        Some(count) if count >= 0.0 && count.fract() == 0.0 && !text.contains('%') => Ok(count as usize),
        _ => Err(refuse(Role::Wait, "no number of periods", "Write a whole number, or empty the cell.")),
    };
    Ok(Row {
        number: item.row,
        unit,
        arm: arms.map_or(Ok(Arm::Test), arm)?,
        start: item.text(Role::Start).and(item.periods.first()).map(|&place| periods[place]),
        end: item.text(Role::End).and(item.periods.last()).map(|&place| periods[place]),
        treatment: item.text(Role::Change).map(treatment).transpose()?,
        channel: channel.or(Some(item.beside.clone()).filter(|name| !name.is_empty())),
        wait: item.text(Role::Wait).map(wait).transpose()?,
    })
}

fn design(rows: &[Row], history: &History) -> Result<Design> {
    let mut arms: BTreeMap<&str, &Row> = BTreeMap::new();
    for row in rows {
        if let Some(other) = arms.insert(&row.unit, row).filter(|other| other.arm != row.arm) {
            let cause = format!("{} is also in row {}, in another arm", quoted(&row.unit), other.number);
            return Err(Error::input(cause).advise("Keep one row for it.").at_row(row.number));
        }
    }
    let lists_controls = rows.iter().any(|row| row.arm == Arm::Control);
    let unlisted = if lists_controls { Arm::Neither } else { Arm::Control };
    let names = || history.units().iter().map(|unit| unit.name());
    let of_arm =
        |arm: Arm| Vec::from_iter(names().filter(|name| arms.get(name).map_or(unlisted, |row| row.arm) == arm));
    let period = |name: &str, of: fn(&Row) -> Option<Period>| {
        shared(rows, name, of)?.ok_or_else(|| Error::input(format!("the design has no {name}")).advise("Fill it in."))
    };
    let (start, end) = (period("start", |row| row.start)?, period("end", |row| row.end)?);
    let mut design = Design::new(of_arm(Arm::Test), of_arm(Arm::Control), start, end);
    // A control's row may say that nothing changes in it.
    let change = |row: &Row| row.treatment.filter(|&own| row.arm == Arm::Test || own != Treatment::Percent(0.0));
    design.treatment = shared(rows, "change", change)?;
    design.wait = shared(rows, "wait", |row| row.wait)?.unwrap_or(0);
    design.channel = shared(rows, "channel", |row| row.channel.clone())?;
    Ok(design)
}

/// The value that all rows have which have one.
fn shared<T: PartialEq>(rows: &[Row], name: &str, of: impl Fn(&Row) -> Option<T>) -> Result<Option<T>> {
    let mut values = rows.iter().filter_map(|row| Some((row.number, of(row)?)));
    let Some((first_row, first)) = values.next() else { return Ok(None) };
    match values.find(|(_, value)| *value != first) {
        None => Ok(Some(first)),
        Some((row, _)) => Err(Error::input(format!("this row has another {name} than row {first_row}"))
            .advise(format!("A design has one {name}. Give each experiment a file of its own."))
            .at_row(row)),
    }
}
