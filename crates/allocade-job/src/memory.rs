//! What a job will need of memory, so that one that would not fit is refused before it starts.
//!
//! The sizes in bytes are a little above those that `benchmarks/memory.py` measures.

use allocade::{Backtest, History, Model, Request, Schedule};
use allocade_tables::{Histories, has_memory_for};

use crate::error::Error;
use crate::options::apply;

/// A row of a result, with its text or its file.
const OF_A_RESULT: usize = 1800;

/// What is asked of each portfolio.
#[derive(Clone, Copy)]
pub enum Work {
    /// One result for each lever, with no model.
    Rule,
    /// The same with the model.
    Model,
    /// The same with two models: before the last plan, and now.
    Review,
    /// An amount for each lever in this many periods.
    Schedule(usize),
    /// A forecast for each unit in this many periods, or in as many as is quick.
    Backtest(Option<usize>),
}

/// What the portfolio needs while it is worked on, and what its result keeps.
fn needs(history: &History, request: &Request, work: Work) -> (usize, usize) {
    let (levers, model) = (history.units().len() * history.channels().len().max(1), Model::memory(history, request));
    match work {
        Work::Rule => (0, levers * OF_A_RESULT),
        Work::Model => (model, levers * OF_A_RESULT),
        Work::Review => (2 * model, levers * OF_A_RESULT),
        Work::Schedule(coming) => (Schedule::memory(history, request, coming), levers * OF_A_RESULT),
        Work::Backtest(last) => {
            (apply(Backtest::new(), last, Backtest::last).memory(history, request), history.units().len() * OF_A_RESULT)
        }
    }
}

/// Refuses work that would not fit. Otherwise says whether there is room to do portfolios side by side.
pub fn check(histories: &Histories, request_for: impl Fn(Option<&str>) -> Request, work: Work) -> Result<bool, Error> {
    let all: Vec<_> =
        histories.portfolios.iter().map(|one| needs(&one.history, &request_for(one.name.as_deref()), work)).collect();
    let results: usize = all.iter().map(|needs| needs.1).sum();
    // A portfolio's model is gone before its result is written out.
    let alone = all.iter().map(|&(working, own)| working.saturating_sub(own)).max().unwrap_or(0);
    if !has_memory_for(results + alone) {
        return Err(Error::Missing(format!(
            "this needs about {} MB of memory, more than there is; plan fewer units in one run, add rows up with --every, \
             or allow more memory",
            (results + alone) >> 20
        )));
    }
    Ok(has_memory_for(results + alone * all.len().min(2 * rayon::current_num_threads())))
}
