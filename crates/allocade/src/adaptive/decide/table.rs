//! A unit's objective as a table of amounts, with straight lines between them.

use crate::region::Bounds;
use crate::solve::{Demand, Response, best_of};

#[derive(Debug, Clone)]
pub(super) struct Table {
    /// Rising amounts in steps, with their values.
    knots: Box<[(i64, f64)]>,
    /// The knots that are corners of the concave envelope.
    corners: Box<[u16]>,
}

/// Whether the line between two knots is steeper than this price.
fn repays(from: (i64, f64), to: (i64, f64), price: f64) -> bool {
    to.1 - from.1 > price * (to.0 - from.0) as f64
}

impl Table {
    pub fn new(knots: Vec<(i64, f64)>) -> Self {
        let slope = |from: u16, to: u16| {
            let (from, to) = (knots[usize::from(from)], knots[usize::from(to)]);
            (to.1 - from.1) / (to.0 - from.0) as f64
        };
        let mut corners: Vec<u16> = Vec::with_capacity(knots.len());
        for knot in 0..knots.len() as u16 {
            while let [.., before, last] = corners[..]
                && slope(before, last) <= slope(last, knot)
            {
                corners.pop();
            }
            corners.push(knot);
        }
        // Copies of the exact size leave no gaps in the heap, as shrinking would.
        Self { corners: corners[..].into(), knots: knots[..].into() }
    }

    /// The part of the table within these bounds, whose envelope needs no search at any price.
    pub fn within(&self, bounds: Bounds) -> Self {
        let inner = self.knots.iter().copied().filter(|knot| bounds.low < knot.0 && knot.0 < bounds.high);
        let [low, high] = [bounds.low, bounds.high].map(|steps| (steps, self.value(steps)));
        Self::new([low].into_iter().chain(inner).chain((bounds.low < bounds.high).then_some(high)).collect())
    }

    /// The table for this share of a period.
    pub fn scaled(&self, share: f64) -> Self {
        let mut knots: Vec<(i64, f64)> =
            self.knots.iter().map(|&(steps, value)| ((steps as f64 * share).round() as i64, value * share)).collect();
        knots.dedup_by_key(|knot| knot.0);
        Self::new(knots)
    }

    /// The same table with something added to each value.
    pub fn plus(&self, extra: impl Fn(i64) -> f64) -> Self {
        Self::new(self.knots.iter().map(|&(steps, value)| (steps, value + extra(steps))).collect())
    }
}

impl Demand for Table {
    fn best(&self, price: f64, bounds: Bounds) -> i64 {
        let corner = |index: usize| self.knots[usize::from(self.corners[index])];
        let (mut low, mut high) = (0, self.corners.len() - 1);
        // Most prices that a search tries lie beyond all slopes.
        if high > 1 && !repays(corner(0), corner(1), price) {
            high = 0;
        } else if high > 1 && repays(corner(high - 1), corner(high), price) {
            low = high;
        }
        while low < high {
            let middle = low.midpoint(high);
            (low, high) =
                if repays(corner(middle), corner(middle + 1), price) { (middle + 1, high) } else { (low, middle) };
        }
        let free = corner(low).0;
        if bounds.contains(free) {
            return free;
        }
        let edge = best_of(self, price, bounds.low, [bounds.high]);
        let mut best = (edge, self.value(edge));
        let first = self.knots.partition_point(|knot| knot.0 <= bounds.low);
        for &(steps, value) in self.knots[first..].iter().take_while(|knot| knot.0 < bounds.high) {
            if repays(best, (steps, value), price) {
                best = (steps, value);
            }
        }
        best.0
    }
}

impl Response for Table {
    fn value(&self, steps: i64) -> f64 {
        let above = self.knots.partition_point(|knot| knot.0 < steps).min(self.knots.len() - 1);
        let (to, from) = (self.knots[above], self.knots[above.saturating_sub(1)]);
        if steps >= to.0 || above == 0 {
            to.1
        } else {
            from.1 + (to.1 - from.1) * (steps - from.0) as f64 / (to.0 - from.0) as f64
        }
    }
}
