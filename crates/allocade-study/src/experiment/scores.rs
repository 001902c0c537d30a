//! Turns runs into the paper's two measures (section 6).

use std::collections::HashMap;
use std::sync::Arc;

use allocade::Policy;

use super::market::Market;
use super::run::{Procedure, Total};
use super::schedule::{Batch, Results, Schedule};
use crate::design::{Assumptions, Basis, Form, SalesScale};
use crate::measure::PerMeasure;
use crate::stats::Mean;

/// Procedures that are compared in one set of markets, under one set of assumptions.
pub(crate) struct Experiment {
    pub markets: Vec<Arc<Market>>,
    pub assumptions: Assumptions,
    pub replications: usize,
    pub procedures: Vec<(String, Batch)>,
    optimum: Option<Batch>,
}

/// One procedure's measures in every run: each market's replications in turn.
pub(crate) type Scores = PerMeasure<Vec<f64>>;

impl Scores {
    pub(crate) fn means(&self, replications: usize) -> PerMeasure<Mean> {
        PerMeasure::from_fn(|measure| Mean::of(self.get(measure), replications))
    }
}

impl Total {
    fn on(self, basis: Basis) -> f64 {
        if basis == Basis::Expected { self.expected } else { self.observed }
    }
}

impl Experiment {
    /// The divisor of Sales is a maximum, which grows with the runs it is taken over. Taking it over the study's own
    /// `scale_replications` keeps experiments with fewer `replications` on the same scale.
    pub fn new(
        schedule: &mut Schedule,
        markets: Vec<Arc<Market>>,
        assumptions: Assumptions,
        policies: &[Policy],
        replications: usize,
        scale_replications: usize,
    ) -> Self {
        let mut add = |procedure, runs| schedule.add(&markets, &procedure, runs, assumptions.score_from);
        let procedures =
            policies.iter().map(|p| (p.name().to_owned(), add(Procedure::Policy(p.clone()), replications))).collect();
        let optimum =
            (assumptions.sales_scale == SalesScale::Optimum).then(|| add(Procedure::Optimum, scale_replications));
        Self { markets, assumptions, replications, procedures, optimum }
    }

    /// Runs one more policy in the same markets. It does not affect the scale of Sales.
    pub fn also(&self, schedule: &mut Schedule, policy: Policy, replications: usize) -> Batch {
        schedule.add(&self.markets, &Procedure::Policy(policy), replications, self.assumptions.score_from)
    }

    pub fn scores(&self, results: &Results, batch: &Batch) -> Scores {
        let scales = self.sales_scales(results);
        let mut scores = Scores::default();
        for (market, runs) in self.markets.iter().zip(results.runs(batch)) {
            let scale = scales[&scale_key(market)];
            scores.sales.extend(runs.iter().map(|run| run.on(self.assumptions.sales) / scale));
            scores.optimality.extend(runs.iter().map(|run| self.optimality(market, *run)));
        }
        scores
    }

    /// For each market, the mean Optimality of each period.
    pub fn optimality_by_market_and_period(&self, results: &Results, batch: &Batch) -> Vec<Vec<f64>> {
        let markets = self.markets.iter().zip(results.periods(batch));
        markets.map(|(market, periods)| periods.iter().map(|&total| self.optimality(market, total)).collect()).collect()
    }

    pub fn optimality_by_period(&self, results: &Results, batch: &Batch) -> Vec<f64> {
        let markets = self.optimality_by_market_and_period(results, batch);
        let mean = |period| markets.iter().map(|periods| periods[period]).sum::<f64>() / markets.len() as f64;
        (0..markets[0].len()).map(mean).collect()
    }

    fn optimality(&self, market: &Market, total: Total) -> f64 {
        total.on(self.assumptions.optimality) / market.optimal_sales
    }

    fn sales_scales(&self, results: &Results) -> HashMap<(Form, u64), f64> {
        let batches: Vec<&Batch> = match &self.optimum {
            Some(optimum) => vec![optimum],
            None => self.procedures.iter().map(|(_, batch)| batch).collect(),
        };
        let mut scales = HashMap::new();
        for (market, runs) in batches.into_iter().flat_map(|batch| self.markets.iter().zip(results.runs(batch))) {
            // Overwhelming noise can leave a tiny design with no positive run.
            let scale = scales.entry(scale_key(market)).or_insert(f64::EPSILON * market.optimal_sales);
            *scale = runs.iter().map(|run| run.on(self.assumptions.sales)).fold(*scale, f64::max);
        }
        scales
    }
}

fn scale_key(market: &Market) -> (Form, u64) {
    (market.cell.form, market.cell.budget.to_bits())
}
