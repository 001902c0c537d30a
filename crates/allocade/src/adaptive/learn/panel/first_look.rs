//! The shared demand as the raw sales show it, which the fits start from.

use super::Member;
use super::controls::Controls;
use crate::adaptive::learn::peaks;
use crate::adaptive::learn::priors::{CONTROL_RIDGE, USUAL_ELASTICITY, lag_variance};
use crate::adaptive::learn::regressors::log_spend;
use crate::adaptive::learn::series::{Known, Reading, Series};
use crate::adaptive::learn::timeline::Timeline;
use crate::algebra::{Cholesky, add_to, dot};
use crate::history::Observation;
use crate::statistics::{canonical, median, variance};

/// One unit's log sales and its controls' values, latest first.
struct Sketch<'a> {
    rows: &'a [Observation],
    logs: Vec<f64>,
    controls: Vec<Vec<f64>>,
}

/// The controls' effects on changes between periods, in which slow demand has no part.
///
/// A control that all units share would otherwise pass for shared demand, and later fits could not take it back.
fn control_effects(sketches: &[Sketch], count: usize) -> Vec<f64> {
    let changes = |of: &dyn Fn(&Sketch) -> Vec<f64>| {
        let own = |sketch| Vec::from_iter(of(sketch).windows(2).map(|pair| pair[0] - pair[1]));
        Vec::from_iter(sketches.iter().flat_map(own))
    };
    let columns = Vec::from_iter((0..count).map(|control| changes(&|sketch| sketch.controls[control].clone())));
    let sales = changes(&|sketch| sketch.logs.clone());
    let gradients = Vec::from_iter(columns.iter().map(|column| dot(column, &sales)));
    let covariance =
        Cholesky::of(count, |i, j| dot(&columns[i], &columns[j]) + CONTROL_RIDGE * f64::from(i == j)).inverse();
    covariance.iter().map(|row| dot(row, &gradients)).collect()
}

/// Each period's typical sales against the units' own, with spend and the controls roughly taken out.
pub(super) fn first_look(
    members: &[Member],
    subsample: &[usize],
    controls: &Controls,
    timeline: &Timeline,
    missing: &[f64],
) -> Series {
    let sketch = |&index: &usize| {
        let (member, scale) = (&members[index], members[index].usual.sales?);
        let spend = |row: &Observation| member.usual.spend.map_or(0.0, |usual| log_spend(canonical(row.spend / usual)));
        let log = |row: &Observation| {
            let sales = canonical(row.sales / scale).max(0.0) / (1.0 - missing[row.period]).max(0.01);
            // The cushion keeps zero finite, and the factor makes up for it at usual sales.
            1.1 * (sales + 0.1).ln() - USUAL_ELASTICITY * spend(row)
        };
        let column = |scale| controls.column(scale, member.name, member.series).past;
        let rows = member.observations();
        Some(Sketch {
            rows,
            logs: rows.iter().rev().map(log).collect(),
            // Prices move by a few percent, and controls are measured in their usual variation.
            controls: controls
                .scales
                .iter()
                .map(column)
                .chain([member.log_prices().iter().map(|log| 20.0 * log).collect()])
                .collect(),
        })
    };
    let sketches: Vec<Sketch> = subsample.iter().filter_map(sketch).collect();
    let (effects, mut estimates) =
        (control_effects(&sketches, controls.scales.len() + 1), vec![Vec::new(); timeline.times.len()]);
    for Sketch { rows, mut logs, controls } in sketches {
        controls.iter().zip(&effects).for_each(|(column, effect)| add_to(&mut logs, -effect, column));
        let centre = median(logs.iter().copied()).unwrap_or(0.0);
        rows.iter().rev().zip(logs).for_each(|(row, log)| estimates[row.period].push(log - centre));
    }
    let reading = |(estimates, &missing): (&Vec<f64>, &f64)| {
        let spread = if estimates.len() > 2 { variance(estimates.iter().copied()) } else { 0.02 };
        median(estimates.iter().copied()).map(|value| Reading {
            value,
            variance: 1.5 * (spread + 1e-3) / estimates.len() as f64 + lag_variance(missing),
        })
    };
    let readings = Vec::from_iter(estimates.iter().zip(missing).map(reading));
    let peaks = peaks::find(&Vec::from_iter(readings.iter().map(|reading| reading.map(|own| own.value))), timeline);
    Series::of(&readings, timeline, Known { peaks, is_cycle_only: subsample.len() < 2, ..Known::default() })
}
