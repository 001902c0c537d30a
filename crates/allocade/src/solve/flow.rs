//! The maximum of a concave objective where limits cross.
//!
//! From any split that keeps the limits, money is moved round cycles that gain, in ever smaller parcels (Ahuja, Magnanti
//! and Orlin 1993, chapter 14). When no cycle of single steps gains, the split is the best.

use super::Demand;
use super::price::price_of_step;
use crate::region::{Move, Network, Region};

/// A cycle counts as a gain beyond this share of the prices on it, so that rounding cannot go round for ever.
const LEAST_GAIN: f64 = 1e-11;

pub(super) fn maximise(demands: &[impl Demand], region: &Region) -> Option<Vec<i64>> {
    let mut network = Network::feasible(region).ok()?;
    for parcel in (0..=region.budget.max(1).ilog2()).rev().map(|power| 1_i64 << power) {
        // A parcel is worth what its middle step is, whichever way it moves.
        let price = |network: &Network, (index, is_forward): Move| match demands.get(index) {
            _ if network.room((index, is_forward)) < parcel => f64::NEG_INFINITY,
            Some(demand) if is_forward => {
                price_of_step(demand, network.arcs[index].flow + (parcel + 1) / 2, region.units[index])
            }
            Some(demand) => {
                -price_of_step(demand, network.arcs[index].flow - parcel + (parcel + 1) / 2, region.units[index])
            }
            None => 0.0,
        };
        let mut gains: Vec<(Move, f64)> = network.moves().map(|step| (step, price(&network, step))).collect();
        for _ in 0..8 * gains.len() {
            let Some(cycle) = gainful_cycle(&network, &gains) else { break };
            for step @ (index, _) in cycle {
                network.push(step, parcel);
                gains[2 * index..2 * index + 2].iter_mut().for_each(|(step, gain)| *gain = price(&network, *step));
            }
        }
    }
    Some(network.arcs[..demands.len()].iter().map(|arc| arc.flow).collect())
}

/// Bellman and Ford's method, which ends as soon as the best ways to the nodes close a loop.
fn gainful_cycle(network: &Network, gains: &[(Move, f64)]) -> Option<Vec<Move>> {
    let (mut best, mut came_by) = (vec![0.0_f64; network.nodes], vec![None::<Move>; network.nodes]);
    for _ in 0..=2 * network.nodes {
        let mut has_changed = false;
        for &(step, gain) in gains {
            let (from, to) = network.ends(step);
            if best[from] + gain > best[to] + LEAST_GAIN * (best[from].abs() + gain.abs()) {
                (best[to], came_by[to], has_changed) = (best[from] + gain, Some(step), true);
            }
        }
        let (before, mut walk_of) =
            (|node: usize| came_by[node].map(|step| network.ends(step).0), vec![usize::MAX; network.nodes]);
        for start in 0..network.nodes {
            let mut walk = std::iter::successors(Some(start), |&node| before(node));
            let seen = walk.find(|&node| {
                walk_of[node] != usize::MAX || std::mem::replace(&mut walk_of[node], start) != usize::MAX
            });
            if let Some(first) = seen.filter(|&node| walk_of[node] == start) {
                let nodes = std::iter::successors(Some(first), |&node| before(node).filter(|&next| next != first));
                return nodes.map(|node| came_by[node]).collect();
            }
        }
        if !has_changed {
            break;
        }
    }
    None
}
