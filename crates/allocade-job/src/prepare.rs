//! From a job's tables and options to a history and a request for each portfolio.

use std::collections::HashSet;
use std::sync::Arc;

use allocade::{History, Limits, Plan, Proposal, Remark, Request};
use allocade_report::{CHARTED_PORTFOLIOS, Terms};
use allocade_tables::{Download, Headers, Histories, PlanTable, Portfolio, ReadOptions, Source, Units, read_plans};
use rayon::prelude::*;

use crate::error::Error;
use crate::experiment::learn_from_design;
use crate::job::Job;
use crate::memory::{self, Work};
use crate::messages::Messages;
use crate::options::{MaxChange, Outcome, apply};
use crate::side_files::{AccountFiles, LimitFiles};
use crate::upload::Wishes;

const NOTHING_TO_PLAN: &str = "there is nothing to plan: give a history with rows of period, unit, spend and sales, \
    or start a new market with --units FILE (a column `unit` with the names) and --budget N";

/// One portfolio, ready for the engine.
pub struct Task {
    pub name: Option<String>,
    pub history: History,
    pub request: Request,
    /// What its files say of its campaigns and of single days.
    pub download: Arc<Download>,
    /// Its plans in the table of plans, earliest first.
    pub recorded: Vec<Plan>,
    /// The user's own split, or nothing.
    pub proposed: Vec<Proposal>,
    /// What the side files have to say about this portfolio.
    pub remarks: Vec<Remark>,
    /// Whether the portfolios are so few that a report charts them all.
    pub is_among_few: bool,
}

/// Each portfolio's result, with what reading the files had to say.
pub struct Done<T> {
    pub by: Option<String>,
    pub portfolios: Vec<T>,
    pub reading: Messages,
    pub terms: Terms,
    pub origin: Origin,
}

/// Where a history came from.
#[derive(Default)]
pub struct Origin {
    pub reading: ReadOptions,
    pub headers: Headers,
    pub wishes: Wishes,
    /// Each portfolio's download, also of those that got no result.
    pub downloads: Vec<(Option<String>, Arc<Download>)>,
}

impl Origin {
    /// A table of plans as CSV: the earlier one if there is one, with each portfolio's plan in it.
    pub fn record(
        &self,
        earlier: Option<&Source>,
        by: Option<&str>,
        plans: &[(Option<&str>, &History, &Plan)],
    ) -> Result<Vec<u8>, Error> {
        let read = |file| {
            let portfolios =
                plans.iter().map(|&(name, history, _)| Portfolio::new(name.map(str::to_owned), history.clone()));
            read_plans(file, &self.reading, &Histories::new(by.map(str::to_owned), portfolios.collect()))
        };
        let table: PlanTable = earlier.map(read).transpose()?.unwrap_or_default();
        Ok(table.record(by, &Vec::from_iter(plans.iter().map(|&(name, _, plan)| (name, plan))))?)
    }
}

impl Job {
    /// Does the work for each portfolio in parallel. Of several failures, the first by name is reported.
    pub(crate) fn for_each<T: Send>(
        &self,
        kind: Work,
        work: impl Fn(Task) -> Result<T, allocade::Error> + Sync,
    ) -> Result<Done<T>, Error> {
        let request = self.request()?;
        let [mut reading, mut on_limits] = [(); 2].map(|()| Messages::default());
        let files = LimitFiles::read(self, &mut on_limits)?;
        let mut histories = self.histories(&files, &mut reading)?;
        // How the history was read matters most, so it is said first.
        reading.add(&Vec::from_iter(on_limits.remarks.into_iter().map(|(_, remark)| remark)));
        let account = AccountFiles::read(self, &histories, &mut reading)?;
        let of_headers =
            Terms::of_headers(&histories.headers.unit, &histories.headers.sales, histories.currency.as_deref());
        let is_money = |history: &History| {
            self.options.outcome.map_or_else(|| of_headers.takes_for_money(history), |kind| kind == Outcome::Money)
        };
        let terms = of_headers.clone().sales_are_money(histories.portfolios.iter().all(|one| is_money(&one.history)));
        let request_for = |name: Option<&str>| account.add_to(request.clone(), name);
        let count = histories.portfolios.len();
        let in_turn = if memory::check(&histories, request_for, kind)? { 1 } else { count };
        self.progress.begin("going through the portfolios", count);
        let all = std::mem::take(&mut histories.portfolios);
        let attempt = |Portfolio { name, mut history, .. }| {
            self.check_stop()?;
            let mut request = request_for(name.as_deref());
            request.progress = if count > 1 { self.progress.within() } else { self.progress.clone() };
            request.sales_are_money = is_money(&history);
            let mut remarks = files.add_to(&mut request.limits, name.as_deref(), &history);
            let portfolio = name.clone();
            let (recorded, proposed) = (account.recorded(name.as_deref()), account.proposed(name.as_deref()));
            let outcome = PlanTable::set_planned(&recorded, &mut history).and_then(|on_plans| {
                remarks.extend(on_plans);
                if let Some(design) = &mut request.design {
                    design.wait = self.options.wait.unwrap_or(design.wait);
                }
                // Measuring needs no model.
                if !(self.is_of_experiment && matches!(kind, Work::Rule)) {
                    remarks.extend(learn_from_design(&mut history, &mut request)?);
                }
                let download = histories.download(name.as_deref());
                work(Task {
                    name,
                    history,
                    request,
                    download,
                    recorded,
                    proposed,
                    remarks,
                    is_among_few: count <= CHARTED_PORTFOLIOS,
                })
            });
            self.progress.advance();
            outcome.map_err(|cause| Error::Engine { portfolio, cause })
        };
        let names: Vec<_> = all.iter().map(|one| one.name.clone()).collect();
        let outcomes: Vec<_> = all.into_par_iter().with_min_len(in_turn).map(attempt).collect();
        self.check_stop()?;
        let goes_on = self.options.keep_going == Some(true) && outcomes.iter().any(Result::is_ok);
        let mut portfolios = Vec::new();
        for (name, outcome) in names.into_iter().zip(outcomes) {
            match outcome {
                Ok(result) => portfolios.push(result),
                Err(error) if goes_on => reading.add_failure(name.unwrap_or_default(), &error),
                Err(error) => return Err(error),
            }
        }
        let microsoft_account = self.options.microsoft_account.map(|id| id.to_string());
        let wishes = Wishes { uploads: self.uploads.clone(), microsoft_account };
        let downloads = histories.downloads().map(|(name, own)| (name.map(str::to_owned), own.clone())).collect();
        let origin = Origin { reading: self.reading.clone(), headers: histories.headers, wishes, downloads };
        Ok(Done { by: histories.by, portfolios, reading, terms, origin })
    }

    /// What the options ask of every portfolio.
    fn request(&self) -> Result<Request, Error> {
        let options = &self.options;
        let mut request = Request::new().policy(options.chosen_policy()?).limits(self.limits());
        (request.budget, request.lag, request.spillover) =
            (options.budget, options.lag, options.spillover == Some(true));
        Ok(apply(request, options.seed, Request::seed))
    }

    /// The limits that need no table.
    pub(crate) fn limits(&self) -> Limits {
        let limits = match self.options.max_change {
            Some(MaxChange::Percent(percent)) => Limits::new().max_change(percent),
            Some(MaxChange::Off) => Limits::new().unrestrained(),
            None => Limits::new(),
        };
        apply(limits, self.options.step, Limits::step)
    }

    fn histories(&self, files: &LimitFiles, messages: &mut Messages) -> Result<Histories, Error> {
        let histories = match &files.units {
            Some(units) if self.history.is_empty() => new_markets(units),
            None if self.history.is_empty() => return Err(Error::Missing(NOTHING_TO_PLAN.into())),
            _ => self.read()?,
        };
        messages.add(&histories.remarks);
        if histories.portfolios.is_empty() {
            return Err(Error::Missing(NOTHING_TO_PLAN.into()));
        }
        let known: HashSet<&str> = histories.portfolios.iter().filter_map(|one| one.name.as_deref()).collect();
        for (option, file) in [("units", &files.units), ("limits", &files.limits)] {
            for name in file.iter().flat_map(Units::portfolios).filter(|name| !known.contains(name)) {
                let text = format!(
                    "the {option} file names the portfolio \"{name}\", which the history does not have, so it is not \
                     planned; check the name, or start it in a run with no history"
                );
                messages.add(&[Remark::warning("unknown_portfolio", text)]);
            }
        }
        Ok(histories)
    }
}

fn new_markets(units: &Units) -> Histories {
    let empty = |name: Option<&str>| Portfolio::new(name.map(str::to_owned), History::default());
    match units.portfolios().as_slice() {
        [] => Histories::new(None, vec![empty(None)]),
        names => Histories::new(units.by().map(str::to_owned), names.iter().map(|name| empty(Some(name))).collect()),
    }
}
