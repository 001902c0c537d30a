//! Collects all runs of a study, and then plays each once, in parallel.
//!
//! Sweeps and named designs repeat many of each other's runs, and knowing all of them first gives an exact progress.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::market::Market;
use super::run::{Procedure, Total, play};
use crate::error::{Error, Result};

/// How far a study has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The runs that have ended.
    pub done: usize,
    /// All runs, with those of the sweeps and the named designs.
    pub total: usize,
}

pub(crate) type Observer<'a> = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync + 'a;

/// The replications of one procedure in one market.
struct Job {
    market: Arc<Market>,
    procedure: Procedure,
    replications: usize,
    /// The first scored periods that were asked for.
    windows: Vec<usize>,
}

/// Where to find one procedure's runs in each of some markets.
pub(crate) struct Batch {
    jobs: Vec<usize>,
    score_from: usize,
}

pub(crate) struct Schedule {
    seed: u64,
    horizon: usize,
    jobs: Vec<Job>,
    /// By the market's address, the procedure with its settings, and the replications.
    known: HashMap<(usize, String, usize), usize>,
}

struct JobResult {
    /// For each window, each replication's mean over its periods.
    means: HashMap<usize, Vec<Total>>,
    /// Each period's mean over the replications.
    by_period: Vec<Total>,
}

pub(crate) struct Results(Vec<JobResult>);

impl Schedule {
    pub fn new(seed: u64, horizon: usize) -> Self {
        Self { seed, horizon, jobs: Vec::new(), known: HashMap::new() }
    }

    pub fn add(
        &mut self,
        markets: &[Arc<Market>],
        procedure: &Procedure,
        replications: usize,
        score_from: usize,
    ) -> Batch {
        let settings = format!("{procedure:?}");
        let jobs = markets.iter().map(|market| {
            let key = (Arc::as_ptr(market).addr(), settings.clone(), replications);
            let job = *self.known.entry(key).or_insert_with(|| {
                let (market, procedure) = (Arc::clone(market), procedure.clone());
                self.jobs.push(Job { market, procedure, replications, windows: Vec::new() });
                self.jobs.len() - 1
            });
            if !self.jobs[job].windows.contains(&score_from) {
                self.jobs[job].windows.push(score_from);
            }
            job
        });
        Batch { jobs: jobs.collect(), score_from }
    }

    /// Every sum runs in the order of the replications, so the number of threads changes no digit.
    pub fn run(&self, observer: &Observer<'_>) -> Result<Results> {
        let total = self.jobs.iter().map(|job| job.replications).sum();
        let (done, stopped) = (AtomicUsize::new(0), AtomicBool::new(observer(Progress { done: 0, total }).is_break()));
        let one_run = |job: &Job, replication: usize| {
            if stopped.load(Relaxed) {
                return Err(Error::Cancelled);
            }
            let played = play(&job.market, &job.procedure, self.seed, replication, self.horizon);
            if played.is_err() || observer(Progress { done: done.fetch_add(1, Relaxed) + 1, total }).is_break() {
                stopped.store(true, Relaxed);
            }
            Ok(played?.totals)
        };
        let results = self.jobs.par_iter().with_max_len(1).map(|job| {
            let runs = (1..job.replications + 1).into_par_iter().map(|replication| one_run(job, replication));
            Ok(JobResult::new(job, &all_or_failure(runs.collect())?))
        });
        let results = all_or_failure(results.collect())?;
        if stopped.into_inner() { Err(Error::Cancelled) } else { Ok(Results(results)) }
    }
}

/// A failure stops the other runs too, and must not be reported as their cancellation.
fn all_or_failure<T>(results: Vec<Result<T>>) -> Result<Vec<T>> {
    match results.iter().filter_map(|result| result.as_ref().err()).find(|error| **error != Error::Cancelled) {
        Some(failure) => Err(failure.clone()),
        None => results.into_iter().collect(),
    }
}

impl JobResult {
    fn new(job: &Job, runs: &[Vec<Total>]) -> Self {
        let window = |&from: &usize| (from, runs.iter().map(|run| mean(run[from - 1..].iter().copied())).collect());
        Self {
            means: job.windows.iter().map(window).collect(),
            by_period: (0..runs[0].len()).map(|period| mean(runs.iter().map(|run| run[period]))).collect(),
        }
    }
}

fn mean(totals: impl ExactSizeIterator<Item = Total>) -> Total {
    let count = totals.len() as f64;
    let (expected, observed) = totals.fold((0.0, 0.0), |sum, total| (sum.0 + total.expected, sum.1 + total.observed));
    Total { expected: expected / count, observed: observed / count }
}

impl Results {
    /// For each of the batch's markets, each replication's mean over the scored periods.
    pub(super) fn runs(&self, batch: &Batch) -> impl Iterator<Item = &[Total]> {
        batch.jobs.iter().map(|&job| &self.0[job].means[&batch.score_from][..])
    }

    /// For each of the batch's markets, each period's mean over the replications.
    pub(super) fn periods(&self, batch: &Batch) -> impl Iterator<Item = &[Total]> {
        batch.jobs.iter().map(|&job| &self.0[job].by_period[..])
    }
}
