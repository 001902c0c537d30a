//! Limits that cross, as those on units and on channels do, seen as a network that the budget flows through.
//!
//! Money runs from the source through a group, a unit, a cell and a channel to the sink, and back. Only sets with limits
//! have a node. Whole capacities give whole flows, so every limit is kept exactly.

use std::collections::VecDeque;

use super::{Bounds, Region, Scope};

const SOURCE: usize = 0;
const SINK: usize = 1;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Arc {
    pub from: usize,
    pub to: usize,
    pub bounds: Bounds,
    pub flow: i64,
}

/// An arc's index, and whether it is taken in its own direction.
pub(crate) type Move = (usize, bool);

/// The arcs are the cells in their order, then the sets in theirs, and last the budget.
#[derive(Debug, Clone)]
pub(crate) struct Network {
    pub arcs: Vec<Arc>,
    pub nodes: usize,
}

/// The arcs whose minimums add up to more than the maximums of the others.
#[derive(Debug)]
pub(crate) struct Conflict {
    pub minimums: Vec<usize>,
    pub maximums: Vec<usize>,
}

impl Network {
    /// A flow that keeps every limit.
    pub fn feasible(region: &Region) -> Result<Self, Conflict> {
        let arc = |from, to, bounds: Bounds| Arc {
            from,
            to,
            bounds: Bounds { high: bounds.high.min(i64::MAX / 4), ..bounds },
            flow: bounds.low,
        };
        let mut arcs: Vec<Arc> = region.units.iter().map(|&bounds| arc(SOURCE, SINK, bounds)).collect();
        let (cells, sets) = (arcs.len(), Vec::from_iter(region.sets()));
        arcs.resize(cells + sets.len(), arc(SOURCE, SINK, Bounds::OPEN));
        for scope in [Scope::Group, Scope::Unit, Scope::Channel] {
            for (index, set) in sets.iter().enumerate().filter(|(_, set)| set.scope == scope) {
                let (node, parent) = (index + 2, set.members.first().map_or(SOURCE, |&cell| arcs[cell].from));
                arcs[cells + index] =
                    if scope == Scope::Channel { arc(node, SINK, set.bounds) } else { arc(parent, node, set.bounds) };
                for &cell in &set.members {
                    *(if scope == Scope::Channel { &mut arcs[cell].to } else { &mut arcs[cell].from }) = node;
                }
            }
        }
        arcs.push(arc(SINK, SOURCE, Bounds { low: region.budget, high: region.budget }));
        let mut network = Self { arcs, nodes: sets.len() + 2 };
        let mut excess = vec![0_i128; network.nodes];
        for arc in &network.arcs {
            excess[arc.to] += i128::from(arc.flow);
            excess[arc.from] -= i128::from(arc.flow);
        }
        let Some(reached) = network.balance(&mut excess) else { return Ok(network) };
        let crossing =
            |from: bool| {
                Vec::from_iter((0..network.arcs.len()).filter(|&index| {
                    (reached[network.arcs[index].from], reached[network.arcs[index].to]) == (from, !from)
                }))
            };
        Err(Conflict { minimums: crossing(false), maximums: crossing(true) })
    }

    /// The budgets that the other limits allow.
    pub fn budgets(&self) -> Bounds {
        let budget = self.arcs[self.arcs.len() - 1].flow;
        let most = |from: usize, to: usize| {
            const ALL: i128 = (i64::MAX / 8) as i128;
            let mut excess = vec![0; self.nodes];
            (excess[from], excess[to]) = (ALL, -ALL);
            self.clone().balance(&mut excess);
            (ALL - excess[from]) as i64
        };
        Bounds { low: budget - most(SINK, SOURCE), high: budget + most(SOURCE, SINK) }
    }

    pub fn ends(&self, (index, is_forward): Move) -> (usize, usize) {
        let Arc { from, to, .. } = self.arcs[index];
        if is_forward { (from, to) } else { (to, from) }
    }

    pub fn room(&self, (index, is_forward): Move) -> i64 {
        let Arc { bounds, flow, .. } = self.arcs[index];
        if is_forward { bounds.high - flow } else { flow - bounds.low }
    }

    pub fn push(&mut self, (index, is_forward): Move, steps: i64) {
        self.arcs[index].flow += if is_forward { steps } else { -steps };
    }

    pub fn moves(&self) -> impl Iterator<Item = Move> + use<> {
        (0..self.arcs.len()).flat_map(|index| [(index, true), (index, false)])
    }

    /// Sends each node's excess to those that lack some, along shortest paths. If some is left, returns the nodes it reaches.
    fn balance(&mut self, excess: &mut [i128]) -> Option<Vec<bool>> {
        let mut leaving = vec![Vec::new(); self.nodes];
        self.moves().for_each(|step| leaving[self.ends(step).0].push(step));
        loop {
            let mut reached: Vec<bool> = excess.iter().map(|&excess| excess > 0).collect();
            let mut queue: VecDeque<usize> = (0..self.nodes).filter(|&node| reached[node]).collect();
            let mut came_by: Vec<Option<Move>> = vec![None; self.nodes];
            queue.front()?;
            let end = loop {
                let Some(node) = queue.pop_front() else { return Some(reached) };
                if excess[node] < 0 {
                    break node;
                }
                for &step in leaving[node].iter().filter(|&&step| self.room(step) > 0) {
                    let next = self.ends(step).1;
                    if !std::mem::replace(&mut reached[next], true) {
                        came_by[next] = Some(step);
                        queue.push_back(next);
                    }
                }
            };
            let path: Vec<Move> = std::iter::successors(came_by[end], |&step| came_by[self.ends(step).0]).collect();
            let start = path.last().map_or(end, |&step| self.ends(step).0);
            let steps =
                path.iter().fold(excess[start].min(-excess[end]), |most, &step| most.min(self.room(step).into()));
            path.iter().for_each(|&step| self.push(step, steps as i64));
            (excess[start], excess[end]) = (excess[start] - steps, excess[end] + steps);
        }
    }
}
