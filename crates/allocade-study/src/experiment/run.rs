//! One run: a procedure plays a market period by period.

use allocade::{History, Limits, Policy, Request, next_split};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};

use super::market::{Cell, Market, step_for, unit_names};
use crate::error::{Error, Result};

/// Who decides the splits of a run.
#[derive(Debug, Clone)]
pub(crate) enum Procedure {
    Policy(Policy),
    /// Knows the curves, and holds their global optimum.
    Optimum,
}

/// All units' sales in one period.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Total {
    pub expected: f64,
    pub observed: f64,
}

pub(crate) struct Played {
    pub history: History,
    pub totals: Vec<Total>,
}

/// `replication` counts from 1.
pub(crate) fn play(
    market: &Market,
    procedure: &Procedure,
    seed: u64,
    replication: usize,
    horizon: usize,
) -> Result<Played> {
    let mut random = noise_source(&market.cell, seed, replication);
    let (budget, policy_seed) = (market.cell.budget, random.next_u64());
    let request = match procedure {
        Procedure::Policy(policy) => Some(
            Request::new()
                .budget(budget)
                .policy(policy.clone())
                .limits(Limits::new().step(step_for(budget)).unrestrained())
                .seed(policy_seed),
        ),
        Procedure::Optimum => None,
    };
    let mut history = History::with_units(unit_names(market.curves.len()));
    let mut totals = Vec::with_capacity(horizon);
    let mut sales = vec![0.0; market.curves.len()];
    let least = if market.floor { 0.0 } else { f64::NEG_INFINITY };
    for period in 1..=horizon {
        let failure = |cause| Error::Engine {
            place: format!("in period {period} of replication {replication} in the market ({})", market.cell),
            cause,
        };
        let spend = match &request {
            Some(request) => next_split(&history, request).map_err(failure)?,
            None => market.optimal_split.clone(),
        };
        let mut total = Total::default();
        for (unit, observed) in sales.iter_mut().enumerate() {
            let expected = market.curves[unit].sales(spend[unit]);
            let draw: f64 = StandardNormal.sample(&mut random);
            *observed = (expected + market.noise[unit] * draw).max(least);
            total.expected += expected;
            total.observed += *observed;
        }
        history.push_period(&spend, &sales).map_err(failure)?;
        totals.push(total);
    }
    Ok(Played { history, totals })
}

/// Depends on the market's levels by their values, and on nothing else in the design. So all procedures and all
/// assumptions meet the same draws, and adding a level, a policy or a replication changes no other run.
fn noise_source(cell: &Cell, seed: u64, replication: usize) -> ChaCha8Rng {
    let names = [cell.form.name(), &cell.elasticities, &cell.saturations].join("\n");
    let fnv = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    let words = [seed, names.bytes().fold(0xcbf2_9ce4_8422_2325, fnv), cell.r2.to_bits(), cell.budget.to_bits()];
    let mut key = [0; 32];
    key.copy_from_slice(words.map(u64::to_le_bytes).as_flattened());
    let mut random = ChaCha8Rng::from_seed(key);
    random.set_stream(replication as u64);
    random
}
