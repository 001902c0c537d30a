//! The hot loop: what one unit's sales say about every curve and carry-over, with the conditions integrated out.
//!
//! Around the first fit, sales are linear in a curve's size and in small changes of the conditions. So all
//! candidates go through one filter side by side, and a few products of what comes out hold all that the data know.

use crate::adaptive::adstock::{Adstock, CARRIES, Flow};
use crate::adaptive::curves::{CURVES, LIBRARY, PerCurve, Place};
use crate::adaptive::learn::conditions::UnitFit;
use crate::adaptive::learn::endogeneity;
use crate::adaptive::learn::filter::{Filter, Means};
use crate::adaptive::learn::frame::Frame;
use crate::adaptive::learn::lifts::Lift;
use crate::adaptive::learn::panel::Panel;
use crate::adaptive::learn::regression::Regression;
use crate::adaptive::simd::{each, vectorised};
use crate::algebra::{add_to, dot};
use crate::statistics::mean;

/// The columns that are the same for all candidates.
pub(super) const SALES: usize = 0;
pub(super) const FLAT: usize = 1;
pub(super) const UNPLANNED: usize = 2;

/// Each curve's products with those columns, and with itself, under one carry-over.
#[derive(Debug, Clone)]
pub(super) struct Products {
    pub with: [[f64; CURVES]; 3],
    pub squares: [f64; CURVES],
}

#[derive(Debug, Clone)]
pub(super) struct Evidence {
    pub common: [[f64; 3]; 3],
    pub by_carry: [Option<Box<Products>>; CARRIES.len()],
    pub count: f64,
}

/// Sums run over this many rows in single precision, and on from there in double.
const BLOCK: usize = 16;

#[inline(always)]
fn add_widened(sums: &mut [f64; CURVES], values: &PerCurve) {
    for curve in 0..CURVES {
        sums[curve] += f64::from(values[curve]);
    }
}

/// What the curves are run against.
struct Bench<'a> {
    unit: &'a UnitFit,
    frame: &'a Frame,
    filter: &'a Filter,
    /// The common columns without what the conditions explain, and then the directions of those conditions.
    columns: Vec<Vec<f64>>,
    /// The flat column's products with the common ones.
    with_flat: [f64; 3],
    lifts: &'a [Lift],
}

impl Evidence {
    pub fn new(panel: &Panel, unit: &UnitFit, lifts: &[Lift], is_plausible: impl Fn(usize) -> bool) -> Self {
        let mut frame = Frame::new(panel, unit);
        let mut columns = vec![
            frame.sales.clone(),
            frame.factors.clone(),
            endogeneity::column(panel, unit, 0)
                .iter()
                .zip(&unit.fitted)
                .map(|(value, fitted)| value * fitted)
                .collect(),
        ];
        let regression = Regression::new(
            Filter::new(frame.steps.iter().copied()),
            std::mem::take(&mut frame.columns),
            &frame.variances,
        );
        regression.filter.whiten(&mut columns);
        let (white, directions) = (columns.clone(), regression.directions());
        for (column, white) in columns.iter_mut().zip(&white) {
            directions.iter().for_each(|direction| add_to(column, -dot(direction, white), direction));
        }
        let mut common: [[f64; 3]; 3] = std::array::from_fn(|i| std::array::from_fn(|j| dot(&columns[i], &white[j])));
        common[SALES][SALES] += lifts.iter().map(|lift| (lift.value / lift.deviation).powi(2)).sum::<f64>();
        columns.extend(directions);
        let bench = Bench { unit, frame: &frame, filter: &regression.filter, columns, with_flat: common[FLAT], lifts };
        let by_carry = std::array::from_fn(|carry| {
            is_plausible(carry).then(|| Box::new(vectorised!(bench.run(Adstock::decaying(carry)))))
        });
        Self { common, by_carry, count: (regression.filter.observed + lifts.len()) as f64 }
    }
}

impl Bench<'_> {
    /// Each curve's products with the columns, and with itself.
    #[inline(always)]
    fn products_of_departures(&self, stocks: &Flow, typical: &PerCurve) -> (Vec<[f64; CURVES]>, [f64; CURVES]) {
        let (library, mut means) = (&*LIBRARY, Means::<CURVES, f32>::new());
        let (mut sums, mut squares) = (vec![[0.0; CURVES]; self.columns.len()], [0.0; CURVES]);
        let (mut whites, mut places) = ([[0.0; CURVES]; BLOCK], [Place::of(0.0); BLOCK]);
        for (block, points) in self.unit.track.points.chunks(BLOCK).enumerate() {
            let (first, mut own) = (block * BLOCK, [0.0; CURVES]);
            for (place, point) in places.iter_mut().zip(points) {
                *place = Place::of(stocks.at(point.period));
            }
            for (row, white) in whites[..points.len()].iter_mut().enumerate() {
                let (heights, factor) = (library.heights(places[row]), self.frame.factors[first + row] as f32);
                *white = means.whiten(&self.filter.rows[first + row], &each(|c| factor * (heights[c] - typical[c])));
                own = each(|c| own[c] + white[c] * white[c]);
            }
            add_widened(&mut squares, &own);
            for (sums, column) in sums.iter_mut().zip(&self.columns) {
                let mut own = [0.0; CURVES];
                for (white, &value) in whites.iter().zip(&column[first..]) {
                    own = each(|c| own[c] + value as f32 * white[c]);
                }
                add_widened(sums, &own);
            }
        }
        (sums, squares)
    }

    #[inline(always)]
    fn run(&self, adstock: Adstock) -> Products {
        let (track, library) = (&self.unit.track, &*LIBRARY);
        let stocks = adstock.stocks(&track.levers[0].flow);
        // Only the curves' departures from their typical heights go through the filter. Single precision serves for those.
        let typical = library.heights(Place::of(mean(stocks.values.iter().copied()).unwrap_or(0.0)));
        let (mut sums, mut squares) = self.products_of_departures(&stocks, &typical);
        for explained in &sums[3..] {
            (0..CURVES).for_each(|curve| squares[curve] -= explained[curve] * explained[curve]);
        }
        for curve in 0..CURVES {
            let height = f64::from(typical[curve]);
            squares[curve] += height * (2.0 * sums[FLAT][curve] + height * self.with_flat[FLAT]);
        }
        for (sums, flat) in sums.iter_mut().zip(self.with_flat) {
            (0..CURVES).for_each(|curve| sums[curve] += f64::from(typical[curve]) * flat);
        }
        for lift in self.lifts {
            let (stocks, mut caused) =
                (lift.contrast.flows(&track.levers[0].flow).map(|flow| adstock.stocks(&flow)), [0.0; CURVES]);
            for (row, point) in
                track.points.iter().enumerate().filter(|(_, point)| lift.contrast.weight(point.period) > 0.0)
            {
                let [with, without] =
                    stocks.each_ref().map(|stocks| LIBRARY.heights(Place::of(stocks.at(point.period))));
                let factor = lift.contrast.weight(point.period) * self.frame.factors[row]
                    / self.unit.reported[row]
                    / lift.deviation;
                (0..CURVES).for_each(|curve| caused[curve] += factor * f64::from(with[curve] - without[curve]));
            }
            add_to(&mut sums[SALES], lift.value / lift.deviation, &caused);
            (0..CURVES).for_each(|curve| squares[curve] += caused[curve] * caused[curve]);
        }
        Products { with: [sums[0], sums[1], sums[2]], squares }
    }
}
