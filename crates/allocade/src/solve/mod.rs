//! Solvers. Each returns whole steps that lie in a [`Region`], so no policy can break a limit.

mod branch;
mod flow;
mod price;
mod proportional;

pub(crate) use branch::{Effort, maximise_globally};
pub(crate) use proportional::proportional;

use crate::region::{Bounds, Region};

/// A unit's demand for money at a price.
pub(crate) trait Demand {
    /// The steps within `bounds` at which value less `price` per step is greatest. Never rises with the price.
    fn best(&self, price: f64, bounds: Bounds) -> i64;

    /// Two prices between which these units probably ask for `total`. A search tries them first, and finds the same
    /// split whatever they are.
    fn likely_prices(_all: &[Self], _total: i64) -> Option<[f64; 2]>
    where
        Self: Sized,
    {
        None
    }
}

/// A unit's part of a separable objective.
pub(crate) trait Response: Demand {
    fn value(&self, steps: i64) -> f64;

    /// Whether the two are the same function, which lets a search skip mirror images of a split.
    fn is_twin(&self, _other: &Self) -> bool {
        false
    }
}

/// The exact maximum of a concave objective.
pub(crate) fn maximise_concave(demands: &[impl Demand], region: &Region) -> Vec<i64> {
    clear(demands, region, price::Ties::Share).split
}

/// Maximises the objective's concave envelope over a region that is not empty.
fn clear(demands: &[impl Demand], region: &Region, ties: price::Ties) -> price::Clearing {
    match (!region.crossing.is_empty()).then(|| flow::maximise(demands, region)).flatten() {
        Some(split) => price::Clearing { split, straddles: Vec::new() },
        None => price::clear(demands, region, ties),
    }
}

pub(crate) fn total_value(responses: &[impl Response], split: &[i64]) -> f64 {
    responses.iter().zip(split).map(|(response, &steps)| response.value(steps)).sum()
}

/// The best of several amounts at a price; of equally good ones, the first.
pub(crate) fn best_of(response: &impl Response, price: f64, first: i64, others: impl IntoIterator<Item = i64>) -> i64 {
    let mut best = (first, response.value(first));
    for steps in others {
        let value = response.value(steps);
        if value - best.1 > price * (steps - best.0) as f64 {
            best = (steps, value);
        }
    }
    best.0
}
