//! The design of an experiment.

mod rows;

use std::collections::BTreeMap;

use allocade::experiment::{Design, Treatment};
use allocade::{History, Period, Remark};
use rows::{Arm, Columns, Row};

use super::periods::settle;
use super::placed::{require_channel, require_unit};
use crate::container;
use crate::error::{Error, Result};
use crate::header::Role;
use crate::history::Histories;
use crate::options::ReadOptions;
use crate::remarks::Remarks;
use crate::source::Source;
use crate::text::{quoted, squash};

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
    let options = source.options.over(&ReadOptions { sheet: Vec::new(), separator: None, ..options.clone() });
    let sheets = container::open(source, &options)?;
    let columns = Columns::find(&sheets, &options).map_err(|error| error.in_file(source.name(), None))?;
    let (mut own, mut remarks) = (columns.sheet.remarks.clone(), Remarks::default());
    let designs = designs(&columns, &options, histories, &mut own)
        .map_err(|error| error.in_file(source.name(), columns.sheet.name.as_deref()))?;
    remarks.absorb(&columns.sheet.place(source.name()), own);
    Ok(DesignFile { designs, remarks: remarks.0 })
}

fn designs(
    columns: &Columns,
    options: &ReadOptions,
    histories: &Histories,
    remarks: &mut Remarks,
) -> Result<BTreeMap<Option<String>, Design>> {
    let (rows, cells) = columns.read(options, remarks)?;
    if rows.is_empty() {
        return Err(Error::input("it lists no units").advise("Add a row for each under the header."));
    }
    // Of two readings of 03/04, that one fits which starts within the history or right after it.
    let fits = |periods: &[Period], history: &History| {
        let first = history.periods().first().zip(periods.iter().min());
        first.is_some_and(|(first, start)| (*first..=history.next_period()).contains(start))
    };
    let periods = settle(&cells, Role::Time, options, histories, fits, remarks)?;
    let is_known =
        |row: &&Row| row.portfolio.is_none() || histories.portfolios.iter().any(|one| one.name == row.portfolio);
    if let Some(row) = rows.iter().find(|row| !is_known(row)) {
        let cause = format!("the history has no portfolio {}", quoted(row.portfolio.as_deref().unwrap_or_default()));
        return Err(Error::input(cause).advise("Correct the name or remove the row.").at_row(row.number));
    }
    let mut designs = BTreeMap::new();
    for portfolio in &histories.portfolios {
        let own = Vec::from_iter(rows.iter().filter(|row| row.portfolio.is_none() || row.portfolio == portfolio.name));
        if !own.is_empty() {
            designs.insert(portfolio.name.clone(), design(&own, &periods, &portfolio.history)?);
        }
    }
    Ok(designs)
}

fn design(rows: &[&Row], periods: &[Period], history: &History) -> Result<Design> {
    let mut arms: BTreeMap<&str, &Row> = BTreeMap::new();
    for row in rows {
        require_unit(history, &row.unit).map_err(|error| error.at_row(row.number))?;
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
    let [start, end] = [(0, "start"), (1, "end")].map(|(side, name)| {
        let lacking = || Error::input(format!("the design has no {name}")).advise("Fill it in.");
        shared(rows, name, |row| Some(periods[row.time[side]?]))?.ok_or_else(lacking)
    });
    let mut design = Design::new(of_arm(Arm::Test), of_arm(Arm::Control), start?, end?);
    // A control's row may say that nothing changes in it.
    let change = |row: &Row| row.treatment.filter(|&own| row.arm == Arm::Test || own != Treatment::Percent(0.0));
    design.treatment = shared(rows, "change", change)?;
    design.wait = shared(rows, "wait", |row| row.wait)?.unwrap_or(0);
    design.channel = shared(rows, "channel", |row| row.channel.clone())?;
    let channels = history.channels();
    if let Some(name) = design.channel.as_ref().filter(|name| !channels.is_empty() && !channels.contains(name)) {
        match channels.iter().find(|known| squash(known) == squash(name)) {
            Some(known) => design.channel = Some(known.clone()),
            None => require_channel(history, name)?,
        }
    }
    Ok(design)
}

/// The value that all rows have which have one.
fn shared<T: PartialEq>(rows: &[&Row], name: &str, of: impl Fn(&Row) -> Option<T>) -> Result<Option<T>> {
    let mut values = rows.iter().filter_map(|row| Some((row.number, of(row)?)));
    let Some((first_row, first)) = values.next() else { return Ok(None) };
    match values.find(|(_, value)| *value != first) {
        None => Ok(Some(first)),
        Some((row, _)) => Err(Error::input(format!("this row has another {name} than row {first_row}"))
            .advise(format!("A design has one {name}. Give each experiment a file of its own."))
            .at_row(row)),
    }
}
