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

#[cfg(test)]
mod tests {
    use clarabel::algebra::CscMatrix;
    use clarabel::solver::{
        DefaultSettingsBuilder, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
    };
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::region::{Bounds, Group, Scope};

    /// Steps in one unit of money.
    const FINE: f64 = 1e6;

    /// `slope · x − bend · x²`.
    struct Parabola {
        slope: f64,
        bend: f64,
    }

    impl Demand for Parabola {
        fn best(&self, price: f64, bounds: Bounds) -> i64 {
            bounds.clamp(((self.slope - price * FINE) / (2.0 * self.bend) * FINE).round() as i64)
        }
    }

    /// Four units with three channels each, the first two in a group, and limits on all of them about 1 a cell.
    fn region(rng: &mut ChaCha8Rng) -> Region {
        let mut about = |cells: usize, reach: f64| {
            let low = (cells as f64 * FINE * rng.random_range(1.0 - reach..1.15)) as i64;
            Bounds { low, high: low + (cells as f64 * FINE * rng.random_range(0.2..2.0 * reach)) as i64 }
        };
        let units = (0..12).map(|_| about(1, 1.0)).collect();
        let mut set = |scope, members: Vec<usize>| Group {
            scope,
            name: String::new(),
            bounds: about(members.len(), 0.5),
            members,
        };
        let groups = vec![set(Scope::Group, (0..6).collect())];
        let mut crossing = Vec::from_iter((0..4).map(|unit| set(Scope::Unit, (3 * unit..3 * unit + 3).collect())));
        crossing.extend((0..3).map(|channel| set(Scope::Channel, (channel..12).step_by(3).collect())));
        Region {
            budget: 12 * FINE as i64,
            budgets: Bounds::OPEN,
            units,
            groups,
            crossing,
            ungrouped: (6..12).collect(),
        }
    }

    fn by_clarabel(parabolas: &[Parabola], region: &Region) -> Option<Vec<f64>> {
        let row = |members: &[usize], value: f64| {
            Vec::from_iter((0..12).map(|cell| value * f64::from(members.contains(&cell))))
        };
        let cells = region.units.iter().enumerate().map(|(cell, &bounds)| (vec![cell], bounds));
        let sets = region.groups.iter().chain(&region.crossing).map(|set| (set.members.clone(), set.bounds));
        let sides = |(members, bounds): (Vec<usize>, Bounds)| {
            [(row(&members, -1.0), -bounds.low as f64 / FINE), (row(&members, 1.0), bounds.high as f64 / FINE)]
        };
        let (rows, ends): (Vec<_>, Vec<_>) =
            [(vec![1.0; 12], 12.0)].into_iter().chain(cells.chain(sets).flat_map(sides)).unzip();
        let squares = Vec::from_iter(parabolas.iter().enumerate().map(|(cell, own)| row(&[cell], 2.0 * own.bend)));
        let linear = Vec::from_iter(parabolas.iter().map(|own| -own.slope));
        let settings =
            DefaultSettingsBuilder::default().verbose(false).tol_gap_abs(1e-11).tol_gap_rel(1e-11).build().unwrap();
        let cones = [ZeroConeT(1), NonnegativeConeT(rows.len() - 1)];
        let mut solver =
            DefaultSolver::new(&CscMatrix::from(&squares), &linear, &CscMatrix::from(&rows), &ends, &cones, settings)
                .unwrap();
        solver.solve();
        matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved).then_some(solver.solution.x)
    }

    #[test]
    fn the_split_and_whether_there_is_one_are_clarabels() {
        let (mut rng, mut solved) = (ChaCha8Rng::seed_from_u64(12), 0);
        for _ in 0..120 {
            let region = region(&mut rng);
            let parabolas =
                [(); 12].map(|()| Parabola { slope: rng.random_range(-1.0..9.0), bend: rng.random_range(0.1..2.0) });
            let (ours, theirs) = (maximise(&parabolas, &region), by_clarabel(&parabolas, &region));
            assert_eq!(ours.is_some(), theirs.is_some(), "{region:?}");
            let Some((ours, theirs)) = ours.zip(theirs) else { continue };
            assert!(region.contains(&ours));
            assert!(
                ours.iter().zip(&theirs).all(|(&ours, theirs)| (ours as f64 / FINE - theirs).abs() < 1e-3),
                "{ours:?} {theirs:?}"
            );
            solved += 1;
        }
        assert!((20..110).contains(&solved), "{solved} could be solved");
    }
}
