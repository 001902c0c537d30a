//! From files and options to results, with no printing.

mod backtest;
pub mod files;
mod messages;
mod plans;
pub(crate) mod settings;
mod study;
mod values;
mod what_if;

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use allocade::{History, Limits, Request};
use allocade_tables::{Groups, Histories, Portfolio, ReadOptions, Source, Table, Units, Value};
use rayon::prelude::*;

pub use backtest::Backtests;
pub use messages::Messages;
pub use plans::{PlannedPortfolio, Plans};
use settings::{Settings, apply};
pub(crate) use study::design_names;
pub use study::{StudyJob, StudyOptions};
pub(crate) use what_if::latest_spend;
pub use what_if::{Outlooks, PortfolioOutlook};

use crate::Error;

/// The files and options of one run of a command.
#[derive(Clone, Default)]
pub struct Job {
    pub(crate) history: Vec<Source>,
    pub(crate) units: Option<Source>,
    pub(crate) groups: Option<Source>,
    pub(crate) reading: ReadOptions,
    pub(crate) settings: Settings,
    stop: Arc<AtomicBool>,
}

impl Job {
    /// A job with no files and every option at its default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a history file.
    pub fn history(mut self, source: Source) -> Self {
        self.history.push(source);
        self
    }

    /// Sets the table of `--units`.
    pub fn units(mut self, source: Source) -> Self {
        self.units = Some(source);
        self
    }

    /// Sets the table of `--groups`.
    pub fn groups(mut self, source: Source) -> Self {
        self.groups = Some(source);
        self
    }

    /// Once another thread sets this flag, the job ends with [`Error::Stopped`] before its next portfolio or
    /// backtest period.
    pub fn stop_when(mut self, flag: Arc<AtomicBool>) -> Self {
        self.stop = flag;
        self
    }

    /// Sets any option that names no file, as it is typed on the command line: `set("max-change", "20")`.
    /// `_` may stand for `-`. An option that can be repeated, such as `spend`, is set once for each value.
    pub fn set(&mut self, option: &str, value: &str) -> Result<(), Error> {
        let option = option.replace('_', "-");
        if ReadOptions::FLAGS.iter().any(|flag| flag.name == option) {
            self.reading.set(&option, value)?;
            return Ok(());
        }
        self.settings.set(&option, value)
    }

    /// The history as it was understood.
    pub fn read(&self) -> Result<Histories, Error> {
        self.require_history()?;
        Ok(allocade_tables::read_history(&self.history, &self.reading)?)
    }

    /// Every table that the job reads, so that none is written over.
    pub fn sources(&self) -> Vec<Source> {
        self.history.iter().chain(&self.units).chain(&self.groups).cloned().collect()
    }

    fn require_history(&self) -> Result<(), Error> {
        if self.history.is_empty() {
            return Err(Error::Missing("no history was given: name a file with period, unit, spend and sales".into()));
        }
        Ok(())
    }

    fn prepare_with_history(&self) -> Result<Prepared, Error> {
        self.require_history()?;
        self.prepare()
    }

    /// Reads the files, and pairs each portfolio with what is asked of it.
    fn prepare(&self) -> Result<Prepared, Error> {
        let request = apply(Request::new().policy(self.settings.policy()?), self.settings.policy.seed, Request::seed);
        let request = apply(request, self.settings.amounts.budget, Request::budget);
        let mut messages = Messages::default();
        let limit_files = self.read_limit_files(&mut messages)?;
        let histories = match &limit_files.units {
            Some(units) if self.history.is_empty() => self.new_markets(units),
            None if self.history.is_empty() => return Err(Error::Missing(NOTHING_TO_PLAN.into())),
            _ => self.read()?,
        };
        messages.add(&histories.notes, &histories.warnings);
        if histories.portfolios.is_empty() {
            return Err(Error::Missing(NOTHING_TO_PLAN.into()));
        }
        let listed = limit_files.units.iter().flat_map(Units::portfolios);
        let known: HashSet<&str> = histories.portfolios.iter().filter_map(|one| one.name.as_deref()).collect();
        for name in listed.filter(|name| !known.contains(name)) {
            messages.warnings.push(format!(
                "the units file names the portfolio \"{name}\", which the history does not have, so it is not planned; \
                 check the name, or start it in a run with no history"
            ));
        }
        let task = |Portfolio { name, history, .. }| {
            let (limits, warnings) = self.limits(&limit_files, name.as_deref(), &history);
            Task { name, history, request: request.clone().limits(limits), warnings }
        };
        Ok(Prepared { by: histories.by, tasks: histories.portfolios.into_iter().map(task).collect(), messages })
    }

    fn new_markets(&self, units: &Units) -> Histories {
        let empty = |name: Option<&str>| Portfolio::new(name.map(str::to_owned), History::default());
        match units.portfolios().as_slice() {
            [] => Histories::new(None, vec![empty(None)]),
            names => {
                Histories::new(units.by().map(str::to_owned), names.iter().map(|name| empty(Some(name))).collect())
            }
        }
    }

    fn read_limit_files(&self, messages: &mut Messages) -> Result<LimitFiles, Error> {
        let units = self.units.as_ref().map(|file| allocade_tables::read_units(file, &self.reading)).transpose()?;
        let groups = self.groups.as_ref().map(|file| allocade_tables::read_groups(file, &self.reading)).transpose()?;
        units.iter().for_each(|units| messages.add(units.notes(), units.warnings()));
        groups.iter().for_each(|groups| messages.add(groups.notes(), groups.warnings()));
        Ok(LimitFiles { units, groups })
    }

    fn limits(&self, files: &LimitFiles, portfolio: Option<&str>, history: &History) -> (Limits, Vec<String>) {
        let (units, mut warnings) = files.units.as_ref().map(|all| all.resolve(portfolio, history)).unwrap_or_default();
        let (groups, more) = files.groups.as_ref().map(|all| all.resolve(portfolio, &units)).unwrap_or_default();
        warnings.extend(more);
        if files.units.is_some() && units.is_empty() {
            warnings.push("The units file has no row for this portfolio, so its units have no limits.".to_owned());
        }
        let limits = apply(Limits::new().groups(groups), (!units.is_empty()).then_some(units), Limits::units);
        let limits = apply(limits, self.settings.amounts.max_change, Limits::max_change);
        (apply(limits, self.settings.amounts.step, Limits::step), warnings)
    }

    /// Does the work for each portfolio in parallel. Of several failures, the first by name is reported.
    fn for_each<T: Send>(
        &self,
        tasks: Vec<Task>,
        work: impl Fn(Task) -> Result<T, allocade::Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let attempt = |task: Task| {
            self.check_stop()?;
            let portfolio = task.name.clone();
            work(task).map_err(|cause| Error::Engine { portfolio, cause })
        };
        let outcomes: Vec<_> = tasks.into_par_iter().map(attempt).collect();
        self.check_stop()?;
        outcomes.into_iter().collect()
    }

    fn check_stop(&self) -> Result<(), Error> {
        if self.stop.load(Ordering::Relaxed) { Err(Error::Stopped) } else { Ok(()) }
    }
}

/// A table whose first column names each row's portfolio, if there are several.
pub(crate) fn table_by<'a>(
    by: Option<&str>,
    columns: impl IntoIterator<Item = &'static str> + Clone,
    rows: impl Iterator<Item = (Option<&'a str>, Vec<Value>)>,
) -> Table {
    let is_taken = |header: &str| columns.clone().into_iter().any(|column| column == header);
    let by = by.map(|header| if is_taken(header) { "portfolio" } else { header });
    let mut table = Table::new(by.into_iter().map(str::to_owned).chain(columns.into_iter().map(str::to_owned)));
    rows.for_each(|(name, row)| table.push(by.map(|_| name.into()).into_iter().chain(row)));
    table
}

/// An estimate in a file, cut to more digits than it is good for.
fn figure(value: Option<f64>) -> Value {
    value.and_then(|value| format!("{value:.6e}").parse::<f64>().ok()).into()
}

const NOTHING_TO_PLAN: &str = "there is nothing to plan: give a history with rows of period, unit, spend and sales, \
    or start a new market with --units FILE (a column `unit` with the names) and --budget N";

struct LimitFiles {
    units: Option<Units>,
    groups: Option<Groups>,
}

struct Prepared {
    by: Option<String>,
    tasks: Vec<Task>,
    messages: Messages,
}

/// One portfolio, ready for the engine.
struct Task {
    name: Option<String>,
    history: History,
    request: Request,
    warnings: Vec<String>,
}
