//! Carries out a design.

use std::ops::ControlFlow;

use crate::analysis::{Analysis, PlannedReplication, PlannedSweep, curve_fits};
use crate::design::{Design, Level};
use crate::error::{Error, Result};
use crate::experiment::{Experiment, MarketMaker, Observer, Progress, Schedule, Scores};
use crate::measure::PerMeasure;
use crate::outcome::Outcome;
use crate::stats::Factor;

/// A design, and how to run it. Neither the threads nor the observer affect the results.
pub struct Study<'a> {
    design: Design,
    threads: Option<usize>,
    observer: Box<Observer<'a>>,
}

impl<'a> Study<'a> {
    /// A study on all cores, with no observer.
    pub fn new(design: Design) -> Self {
        Self { design, threads: None, observer: Box::new(|_| ControlFlow::Continue(())) }
    }

    /// Sets the number of threads.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Calls `observer` before the first run and after each one, from any of the study's threads. If it breaks, no
    /// further run starts and the study ends with [`Error::Cancelled`].
    #[must_use]
    pub fn observer(self, observer: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'a) -> Self {
        Self { observer: Box::new(observer), ..self }
    }

    /// Plays all runs and analyses them.
    ///
    /// # Errors
    /// If the design is not valid, a policy fails, or the observer cancels.
    pub fn run(self) -> Result<Outcome> {
        self.design.validate()?;
        let Some(threads) = self.threads else { return carry_out(self.design, &self.observer) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map_err(|error| Error::Threads(error.to_string()))?.install(|| carry_out(self.design, &self.observer))
    }
}

fn carry_out(design: Design, observer: &Observer<'_>) -> Result<Outcome> {
    let mut maker = MarketMaker::default();
    let mut schedule = Schedule::new(design.seed, design.horizon);
    let markets = maker.markets(&design.levels, &design.assumptions)?;
    let replications = design.replications;
    let main =
        Experiment::new(&mut schedule, markets, design.assumptions, &design.procedures(), replications, replications);
    let switch_sweep = PlannedSweep::of_switch(&design, &main, &mut schedule);
    let beta_sweep = PlannedSweep::of_beta(&design, &main, &mut schedule);
    let mut notes = Vec::new();
    let named_designs = PlannedReplication::all(&design, &mut maker, &mut schedule, &mut notes)?;
    notes.extend(maker.note_on_optima());

    let results = schedule.run(observer)?;

    let batches = || main.procedures.iter().map(|(_, batch)| batch);
    let by_procedure: Vec<Scores> = batches().map(|batch| main.scores(&results, batch)).collect();
    let scores =
        Scores::from_fn(|measure| by_procedure.iter().flat_map(|scores| scores.get(measure)).copied().collect());
    let factors = factors(&design);
    Ok(Outcome {
        analyses: PerMeasure::in_parallel(|measure| Analysis::new(&factors, replications, scores.get(measure))),
        optimality_by_period: batches().map(|batch| main.optimality_by_period(&results, batch)).collect(),
        switch_sweep: switch_sweep.finish(&main, &results),
        beta_sweep: beta_sweep.finish(&main, &results),
        curve_fits: curve_fits(&design, &main.markets)?,
        replications: named_designs.iter().map(|planned| planned.finish(&results)).collect(),
        markets: main.markets,
        scores,
        notes,
        design,
    })
}

/// In the order in which the runs are nested.
fn factors(design: &Design) -> Vec<Factor> {
    let levels = &design.levels;
    let names = |levels: &[Level]| levels.iter().map(|level| level.name.clone()).collect();
    let numbers = |values: &[f64]| values.iter().map(f64::to_string).collect();
    let factors = [
        ("procedure", design.policies.iter().map(|policy| policy.name().to_owned()).collect()),
        ("form", levels.forms.iter().map(|form| form.name().to_owned()).collect()),
        ("r2", numbers(&levels.r2)),
        ("elasticities", names(&levels.elasticities)),
        ("saturations", names(&levels.saturations)),
        ("budget", numbers(&levels.budgets)),
    ];
    factors.map(|(name, levels)| Factor { name: name.to_owned(), levels }).into()
}
