//! The global maximum of an objective that need not be concave: branch and bound on its concave envelope.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::price::Ties;
use super::{Response, clear, total_value};
use crate::region::{Bounds, Region};

/// How long a search may go on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Effort {
    /// It ends when no split can be better by more than this share of the objective.
    pub tolerance: f64,
    /// Or after this many nodes.
    pub nodes: usize,
}

#[derive(Debug)]
pub(crate) struct Optimum {
    pub split: Vec<i64>,
    pub value: f64,
    /// The most by which another split could be better: zero unless the search ran out of nodes.
    pub gap: f64,
}

/// A part of the region whose envelope promises more than the split found in it delivers.
struct Node {
    bound: f64,
    units: Vec<Bounds>,
    /// The unit furthest below its envelope, and its amount.
    cut: (usize, i64),
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound.total_cmp(&other.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

/// The answer is never worse than `incumbent`, a split that lies in the region.
pub(crate) fn maximise_globally<R: Response>(
    responses: &[R],
    region: &Region,
    incumbent: Option<Vec<i64>>,
    effort: Effort,
) -> Optimum {
    let value = incumbent.as_ref().map_or(f64::NEG_INFINITY, |split| total_value(responses, split));
    let mut best = Optimum { split: incumbent.unwrap_or_default(), value, gap: 0.0 };
    let mut open = BinaryHeap::from_iter(visit(responses, region, &mut best));
    let mut part = region.clone();
    let mut visited = 1;
    while let Some(node) = open.pop() {
        if node.bound - best.value <= effort.tolerance * best.value.abs() {
            break;
        }
        if visited >= effort.nodes {
            best.gap = node.bound - best.value;
            break;
        }
        let (unit, amount) = node.cut;
        // Interchangeable units may be assumed to get falling amounts, so a cut carries over to them.
        let peers = region.groups.iter().map(|group| &group.members).find(|members| members.contains(&unit));
        let is_twin = |&other: &usize| {
            other == unit || region.units[other] == region.units[unit] && responses[other].is_twin(&responses[unit])
        };
        let twins: Vec<usize> = peers.unwrap_or(&region.ungrouped).iter().copied().filter(is_twin).collect();
        let place = twins.partition_point(|&twin| twin < unit);
        let less = (&twins[place..], Bounds { low: 0, high: amount });
        let more = (&twins[..=place], Bounds { low: amount + 1, high: i64::MAX });
        for (units, side) in [less, more] {
            part.units.clone_from(&node.units);
            units.iter().for_each(|&unit| part.units[unit] = part.units[unit].within(side));
            if !part.is_empty() {
                open.extend(visit(responses, &part, &mut best));
            }
            visited += 1;
        }
    }
    best
}

fn visit(responses: &[impl Response], region: &Region, best: &mut Optimum) -> Option<Node> {
    let clearing = clear(responses, region, Ties::InTurn);
    let value = total_value(responses, &clearing.split);
    let mut bound = value;
    let mut widest: Option<(f64, (usize, i64))> = None;
    for straddle in &clearing.straddles {
        let (response, amount) = (&responses[straddle.unit], clearing.split[straddle.unit]);
        let along = (amount - straddle.below) as f64 / (straddle.above - straddle.below) as f64;
        let envelope = (1.0 - along) * response.value(straddle.below) + along * response.value(straddle.above);
        let shortfall = envelope - response.value(amount);
        bound += shortfall.max(0.0);
        if shortfall > widest.map_or(0.0, |(widest, _)| widest) {
            widest = Some((shortfall, (straddle.unit, amount)));
        }
    }
    if value > best.value || best.split.is_empty() {
        *best = Optimum { split: clearing.split, value, gap: 0.0 };
    }
    widest.map(|(_, cut)| Node { bound, units: region.units.clone(), cut })
}
