//! The hot loop: what one unit's sales say about every curve and carry-over, with the conditions integrated out.
//!
//! Around the course that was fitted, sales are linear in a curve's size and in small changes of the conditions. So all
//! candidates go through one filter side by side, and a few products of what comes out hold all that the data know.

use crate::adaptive::curves::{CURVES, LIBRARY, Place};
use crate::adaptive::lanes::vectorised;
use crate::adaptive::learn::conditions::Course;
use crate::adaptive::learn::events::Event;
use crate::adaptive::learn::filter::{Filter, Means};
use crate::adaptive::learn::frame::Frame;
use crate::adaptive::learn::lifts::Lift;
use crate::adaptive::learn::panel::{Panel, Regressor};
use crate::adaptive::learn::priors::{TILT, TILT_AGEING};
use crate::adaptive::learn::regression::Regression;
use crate::adaptive::learn::small_matrix::{add_to, dot};
use crate::adaptive::memory::{CARRIES, Memory};

/// The columns that are the same for all candidates.
pub(super) const SALES: usize = 0;
pub(super) const FLAT: usize = 1;
pub(super) const TILTED: usize = 2;
pub(super) const WOBBLE: usize = 3;

/// Each curve's products with those columns, and with itself, under one carry-over.
#[derive(Debug, Clone)]
pub(super) struct Products {
    pub with: [[f64; CURVES]; 4],
    pub squares: [f64; CURVES],
    /// The spend that is left for the planned period.
    pub held: f32,
}

#[derive(Debug, Clone)]
pub(super) struct Evidence {
    pub common: [[f64; 4]; 4],
    pub by_carry: [Option<Box<Products>>; CARRIES.len()],
    pub count: f64,
    /// Whether a lift test is among the observations.
    pub is_tested: bool,
    /// The prior standard deviation of the tilt, as a share of the level.
    pub tilt: f64,
}

/// What the curves are run against.
struct Bench<'a> {
    course: &'a Course,
    frame: &'a Frame,
    filter: &'a Filter,
    /// The common columns without what the conditions explain, and then the directions of those conditions.
    columns: Vec<Vec<f64>>,
    lifts: &'a [Lift],
}

impl Evidence {
    pub fn new(panel: &Panel, course: &Course, lifts: &[Lift], is_plausible: impl Fn(usize) -> bool) -> Self {
        let mut frame = Frame::new(panel, course);
        let (points, wobble) = (&course.track.points, &course.track.levers[0].wobble);
        // A unit whose spend does little has little to tilt.
        let slope = [Regressor::Spend, Regressor::Wobble]
            .map(|own| panel.find(own).map_or(0.0, |index| course.coefficients[index].mean));
        let tilt = TILT * ((slope[0] + slope[1].min(0.0)) / 0.35).clamp(0.1, 1.3);
        let lean = |spend: f64| f64::from(Place::of(spend).lean) * spend / (spend + 0.15) * 1.15;
        let tilted: Vec<f64> =
            points.iter().zip(&course.fitted).map(|(point, fitted)| tilt * fitted * lean(point.spend)).collect();
        for (row, (step, point)) in frame.steps.iter_mut().zip(points).enumerate() {
            let jump = f64::from(course.events.contains(&Event::Jump(row)));
            step.load[2] = tilted[row];
            step.shock[2] = point.gap.min(200.0) * (TILT_AGEING[0] + TILT_AGEING[1] * course.noise.motion().1)
                + TILT_AGEING[2] * jump;
        }
        // Sales go with the wobble by an exponential. This line follows it best at a coupling of 1.
        let coupled = |(row, fitted): (usize, &f64)| {
            let value = wobble.values.get(row).map_or(0.0, |value| value - wobble.ahead);
            fitted * value * (-0.5 * value).exp()
        };
        let mut columns = vec![
            frame.sales.clone(),
            frame.factors.clone(),
            tilted,
            course.fitted.iter().enumerate().map(coupled).collect(),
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
        let mut common: [[f64; 4]; 4] = std::array::from_fn(|i| std::array::from_fn(|j| dot(&columns[i], &white[j])));
        common[SALES][SALES] += lifts.iter().map(|lift| (lift.value / lift.deviation).powi(2)).sum::<f64>();
        columns.extend(directions);
        let bench = Bench { course, frame: &frame, filter: &regression.filter, columns, lifts };
        let by_carry = std::array::from_fn(|carry| {
            is_plausible(carry).then(|| Box::new(vectorised!(bench.run(Memory::decaying(carry)))))
        });
        Self {
            common,
            by_carry,
            count: (regression.filter.observed + lifts.len()) as f64,
            is_tested: !lifts.is_empty(),
            tilt,
        }
    }
}

impl Bench<'_> {
    #[inline(always)]
    fn run(&self, memory: Memory) -> Products {
        let (track, mut means) = (&self.course.track, Means::<CURVES>::new());
        let stocks = memory.stocks(&track.levers[0].flow);
        let (mut sums, mut squares) = (vec![[0.0; CURVES]; self.columns.len()], [0.0; CURVES]);
        for (row, point) in track.points.iter().enumerate() {
            let (heights, mut values) = (LIBRARY.heights(Place::of(stocks.at(point.period))), [0.0; CURVES]);
            let factor = self.frame.factors[row];
            for curve in 0..CURVES {
                values[curve] = factor * f64::from(heights[curve]);
            }
            let white = means.whiten(&self.filter.rows[row], &values);
            for curve in 0..CURVES {
                squares[curve] += white[curve] * white[curve];
            }
            for (sums, column) in sums.iter_mut().zip(&self.columns) {
                let value = column[row];
                for curve in 0..CURVES {
                    sums[curve] += value * white[curve];
                }
            }
        }
        for explained in &sums[4..] {
            (0..CURVES).for_each(|curve| squares[curve] -= explained[curve] * explained[curve]);
        }
        for lift in self.lifts {
            let without = memory.stocks(&track.levers[0].flow.scaled(&lift.periods, 1.0 - lift.share));
            let mut caused = [0.0; CURVES];
            for (row, point) in
                track.points.iter().enumerate().filter(|(_, point)| lift.periods.contains(&point.period))
            {
                let [with, without] =
                    [&stocks, &without].map(|stocks| LIBRARY.heights(Place::of(stocks.at(point.period))));
                let factor = self.frame.factors[row] / self.course.reported[row] / lift.deviation;
                (0..CURVES).for_each(|curve| caused[curve] += factor * f64::from(with[curve] - without[curve]));
            }
            add_to(&mut sums[SALES], lift.value / lift.deviation, &caused);
            (0..CURVES).for_each(|curve| squares[curve] += caused[curve] * caused[curve]);
        }
        let held = stocks.values.last().map_or(0.0, |&held| held as f32);
        Products { with: [sums[0], sums[1], sums[2], sums[3]], squares, held }
    }
}
