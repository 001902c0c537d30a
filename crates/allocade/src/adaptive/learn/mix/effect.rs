//! One unknown effect with all of its candidates, ready for the sampler.
//!
//! An effect has a part in one outcome or in several, as a channel has in the regions. Its candidates are blocks of
//! columns: for a lever, the curves under one memory after another.

use super::errors::{Baseline, Block, Precision};
use crate::adaptive::curves::{LIBRARY, Place};
use crate::adaptive::lanes::{dot_slices, vectorised};
use crate::adaptive::learn::lifts::Lift;
use crate::adaptive::learn::priors::{LANE_CURVES, LANES};
use crate::adaptive::learn::regression::Normal;
use crate::adaptive::memory::{Flow, Memory};
use crate::statistics::canonical;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// A channel, or a unit's own spend. Its size is above zero.
    Lever,
    /// One unit's spend in another's sales.
    Link {
        is_named: bool,
    },
    /// The sales that went with a change in the size of this other effect.
    Shift(usize),
    Synergy,
}

#[derive(Debug, Clone)]
pub(super) enum Columns {
    /// For each memory, the places of the spend in effect; and the factor on the effect.
    Curves {
        places: Vec<Vec<Place>>,
        factors: Vec<f64>,
    },
    Given(Block),
}

impl Columns {
    pub fn of_curves(baseline: &Baseline, flow: &Flow, memories: &[(Memory, f64)], factors: Vec<f64>) -> Self {
        let places = |(memory, _): &(Memory, f64)| {
            let stocks = memory.stocks(flow);
            baseline.course.track.points.iter().map(|point| Place::of(stocks.at(point.period))).collect()
        };
        Self::Curves { places: memories.iter().map(places).collect(), factors }
    }

    #[inline(always)]
    fn value(&self, candidate: usize, row: usize) -> f64 {
        match self {
            Self::Curves { places, factors } => {
                factors[row]
                    * f64::from(LIBRARY.height(LANE_CURVES[candidate % LANES].0, places[candidate / LANES][row]) - 1.0)
            }
            Self::Given(block) => block[row][candidate],
        }
    }

    fn block(&self, index: usize) -> Block {
        match self {
            Self::Given(block) => block.clone(),
            Self::Curves { places, factors } => {
                let (library, curves) = (&*LIBRARY, &*LANE_CURVES);
                let row = |(&place, factor): (&Place, &f64)| {
                    curves.map(|(curve, _)| factor * f64::from(library.height(curve, place) - 1.0))
                };
                places[index].iter().zip(factors).map(row).collect()
            }
        }
    }
}

/// Rows are padded with zeros to a multiple of this, for vector instructions.
pub(super) fn padded(values: impl IntoIterator<Item = f64>) -> Vec<f32> {
    let values = values.into_iter();
    let mut padded = Vec::with_capacity(values.size_hint().0.next_multiple_of(8));
    padded.extend(values.map(|value| value as f32));
    padded.resize(padded.len().next_multiple_of(8), 0.0);
    padded
}

/// The spend that may have followed demand, as a column.
#[derive(Debug, Clone)]
pub(super) struct Wobble {
    pub column: Vec<f32>,
    pub weighted: Vec<f32>,
    pub square: f64,
    /// Its product with each candidate.
    pub products: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct Part {
    pub outcome: usize,
    pub lever: usize,
    /// What its spend suggests of its size, against the effect's.
    pub suggestion: f64,
    /// The mean height of a middling curve over the history.
    pub mean_height: f64,
    columns: Columns,
    rows: usize,
    /// The precision times each candidate, one after the other.
    weighted: Vec<f32>,
    pub squares: Vec<f64>,
    pub wobble: Option<Wobble>,
    /// For each lift test that it takes part in: the test's index, and each candidate's lift in its deviations.
    pub lifts: Vec<(usize, Vec<f64>)>,
}

impl Part {
    pub fn new(outcome: usize, lever: usize, suggestion: f64, columns: Columns, precision: &Precision) -> Self {
        let (blocks, rows) = match &columns {
            Columns::Curves { places, factors } => (places.len(), factors.len()),
            Columns::Given(block) => (1, block.len()),
        };
        let (mut weighted, mut squares) = (Vec::with_capacity(blocks * LANES * rows.next_multiple_of(8)), Vec::new());
        for block in (0..blocks).map(|index| columns.block(index)) {
            let applied = vectorised!(precision.apply_to(&block));
            for lane in 0..LANES {
                squares.push(
                    block
                        .iter()
                        .zip(&applied)
                        .map(|(plain, applied)| plain[lane] * applied[lane])
                        .sum::<f64>()
                        .max(0.0),
                );
                weighted.extend(padded(applied.iter().map(|row| row[lane])));
            }
        }
        Self {
            outcome,
            lever,
            suggestion,
            mean_height: 0.0,
            columns,
            rows,
            weighted,
            squares,
            wobble: None,
            lifts: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn weighted(&self, candidate: usize) -> &[f32] {
        let length = self.rows.next_multiple_of(8);
        &self.weighted[candidate * length..][..length]
    }

    pub fn column(&self, candidate: usize) -> Vec<f32> {
        let mut column = vec![0.0; self.rows.next_multiple_of(8)];
        self.write_column(candidate, &mut column);
        column
    }

    pub fn write_column(&self, candidate: usize, column: &mut [f32]) {
        match &self.columns {
            Columns::Given(block) => {
                column.iter_mut().zip(block).for_each(|(value, row)| *value = row[candidate] as f32)
            }
            Columns::Curves { places, factors } => {
                let (library, curve) = (&*LIBRARY, LANE_CURVES[candidate % LANES].0);
                for (value, (&place, &factor)) in column.iter_mut().zip(places[candidate / LANES].iter().zip(factors)) {
                    *value = factor as f32 * (library.height(curve, place) - 1.0);
                }
            }
        }
    }

    pub fn add_wobble(&mut self, column: Vec<f64>, precision: &Precision) {
        let (weighted, column) = (padded(precision.apply(&column)), padded(column));
        let products =
            (0..self.squares.len()).map(|candidate| f64::from(dot_slices(self.weighted(candidate), &column))).collect();
        self.wobble =
            Some(Wobble { square: f64::from(dot_slices(&column, &weighted)).max(0.0), column, weighted, products });
    }

    pub fn add_lift(
        &mut self,
        (index, lift): (usize, &Lift),
        baseline: &Baseline,
        flow: &Flow,
        memories: &[(Memory, f64)],
    ) {
        let Columns::Curves { factors, .. } = &self.columns else { return };
        let course = baseline.course;
        let without =
            Columns::of_curves(baseline, &flow.scaled(&lift.periods, 1.0 - lift.share), memories, factors.clone());
        let rows = || (0..self.rows).filter(|&row| lift.periods.contains(&course.track.points[row].period));
        let scale = canonical(course.track.scale / lift.deviation);
        let caused = |candidate: usize| {
            rows()
                .map(|row| (self.columns.value(candidate, row) - without.value(candidate, row)) / course.reported[row])
                .sum::<f64>()
        };
        self.lifts.push((index, (0..self.squares.len()).map(|candidate| scale * caused(candidate)).collect()));
    }
}

#[derive(Debug, Clone)]
pub(super) struct Effect {
    pub kind: Kind,
    pub parts: Vec<Part>,
    /// Empty where the columns are given.
    pub memories: &'static [(Memory, f64)],
    /// The logarithm of each lane's prior weight.
    pub lanes: [f64; LANES],
    /// For a lever, what its spend suggests of its size against the others'. For a link, the same from the units' sizes.
    pub suggestion: f64,
    /// For a shift or the synergy, the chance that it exists and its size if so.
    pub slab: (f64, Normal),
    /// The usual size of a coupling with its wobble, if it has one.
    pub coupling: Option<f64>,
    /// The logarithm of the elasticity that the user states.
    pub stated: Option<Normal>,
}
