//! The exploitation stage against Clarabel, an independent solver.

use allocade::{GahlerHruschka, GroupLimits, History, Limits, Request, UnitLimits, next_split};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettingsBuilder, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT};
use proptest::prelude::*;

use crate::support::{assert_near, seeded};

/// Sales are exactly `slope · x − bend · x²`, so the fit finds these.
#[derive(Debug, Clone)]
struct Unit {
    slope: f64,
    bend: f64,
    margin: f64,
    min: f64,
    max: f64,
    is_grouped: bool,
}

fn unit() -> impl Strategy<Value = Unit> {
    let bend = prop_oneof![4 => 0.05..2.0, 1 => Just(0.0)];
    (-1.0..9.0, bend, 0.3..2.0, 0.0..0.9, 1.1..6.0, any::<bool>())
        .prop_map(|(slope, bend, margin, min, max, is_grouped)| Unit { slope, bend, margin, min, max, is_grouped })
}

fn by_clarabel(units: &[Unit], group: (f64, f64)) -> Vec<f64> {
    let count = units.len();
    let single =
        |unit: usize, value: f64| (0..count).map(|other| if other == unit { value } else { 0.0 }).collect::<Vec<_>>();
    let quadratic: Vec<_> =
        units.iter().enumerate().map(|(i, unit)| single(i, 2.0 * unit.margin * unit.bend)).collect();
    let linear: Vec<f64> = units.iter().map(|unit| -unit.margin * unit.slope).collect();
    let members = |sign: f64| units.iter().map(|unit| sign * f64::from(unit.is_grouped)).collect();
    let mut constraints = vec![(vec![1.0; count], count as f64), (members(-1.0), -group.0), (members(1.0), group.1)];
    for (index, unit) in units.iter().enumerate() {
        constraints.extend([(single(index, -1.0), -unit.min), (single(index, 1.0), unit.max)]);
    }
    let (rows, bounds): (Vec<Vec<f64>>, Vec<f64>) = constraints.into_iter().unzip();
    let settings =
        DefaultSettingsBuilder::default().verbose(false).tol_gap_abs(1e-11).tol_gap_rel(1e-11).build().unwrap();
    let cones = [ZeroConeT(1), NonnegativeConeT(rows.len() - 1)];
    let mut solver =
        DefaultSolver::new(&CscMatrix::from(&quadratic), &linear, &CscMatrix::from(&rows), &bounds, &cones, settings)
            .unwrap();
    solver.solve();
    assert!(matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved));
    solver.solution.x
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_split_is_clarabels_and_beats_the_current_one(units in prop::collection::vec(unit(), 2..9), room in 0.05..0.6) {
        let names = || (0..units.len()).map(|index| index.to_string());
        let sales = |unit: &Unit, spend: f64| unit.slope * spend - unit.bend * spend * spend;
        let mut history = History::with_units(names());
        for spend in [0.2, 2.0, 0.5, 3.0, 1.5, 0.7, 2.5, 0.1, 1.2, 1.0] {
            let sales: Vec<f64> = units.iter().map(|unit| sales(unit, spend)).collect();
            history.push_period(&vec![spend; units.len()], &sales).unwrap();
        }
        let members = units.iter().filter(|unit| unit.is_grouped).count() as f64;
        let group = (members * (1.0 - room), members * (1.0 + room) + 0.01);
        let listed = names().zip(&units).map(|(name, unit)| {
            UnitLimits::new(name).min(unit.min).max(unit.max).margin(unit.margin).group(if unit.is_grouped { "g" } else { "free" })
        });
        let limits = Limits::new().units(listed).groups([GroupLimits::new("g").min(group.0).max(group.1)]).step(1e-9);
        let ours = next_split(&history, &Request::new().policy(GahlerHruschka::new()).limits(limits)).unwrap();

        let theirs = by_clarabel(&units, group);
        let value = |split: &[f64]| units.iter().zip(split).map(|(unit, &x)| unit.margin * sales(unit, x)).sum::<f64>();
        assert_near(&ours, &theirs, 1e-3);
        assert_near(&[value(&ours)], &[value(&theirs)], 1e-6);
        prop_assert!(value(&ours) >= value(&vec![1.0; units.len()]) - 1e-7);
    }
}
