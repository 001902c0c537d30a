//! Plans that people can follow.

use allocade::{History, Limits, Period, Request, next_plan};

use crate::simulation::{Luck, Row, row, simulate};
use crate::support::spends;

const UNITS: usize = 24;

/// The splits of a noisy account that follows its plans, from the last one of its own on.
fn followed(request: &Request) -> Vec<Vec<f64>> {
    let (mut luck, mut rows) = (Luck::new(4), Vec::new());
    let mut splits = vec![vec![100.0; UNITS]; 6];
    for period in 0..14 {
        if period == splits.len() {
            let mut history = History::builder();
            for &(period, unit, spend, sales) in &rows {
                history.record(Period::Number(period), &format!("{unit:02}"), spend, sales).unwrap();
            }
            splits.push(spends(&next_plan(&history.build().unwrap(), request).unwrap()));
        }
        for (unit, &spend) in splits[period].iter().enumerate() {
            let sales = (20.0 + 5.0 * unit as f64) * spend.powf(0.4) * luck.factor(0.15);
            rows.push((period as i64, unit, spend, sales));
        }
    }
    splits.split_off(5)
}

/// The most large moves in one plan, and the number that the next plan turned back.
fn unrest(splits: &[Vec<f64>]) -> (usize, usize) {
    let way = |(from, to): (&f64, &f64)| i32::from(*to > 1.15 * from) - i32::from(*to < 0.85 * from);
    let moves = Vec::from_iter(splits.windows(2).map(|pair| Vec::from_iter(pair[0].iter().zip(&pair[1]).map(way))));
    let back = moves.windows(2).flat_map(|pair| pair[0].iter().zip(&pair[1])).filter(|(a, b)| *a * *b < 0).count();
    (moves.iter().map(|ways| ways.iter().filter(|&&way| way != 0).count()).max().unwrap(), back)
}

#[test]
fn few_units_move_far_at_once_and_hardly_any_is_turned_straight_back() {
    let (most, back) = unrest(&followed(&Request::new()));
    let (most_if_free, back_if_free) = unrest(&followed(&Request::new().limits(Limits::new().unrestrained())));
    assert!(most > 0 && most <= UNITS / 2 && most_if_free > UNITS / 2, "{most} against {most_if_free}");
    // What looks like a sudden change in a unit's sales ends its hold.
    assert!(10 * back < back_if_free, "{back} against {back_if_free}");
}

#[test]
fn a_test_that_is_running_is_not_pushed_further() {
    let (mut luck, mut weeks) = (Luck::new(2), Vec::<Vec<Row>>::new());
    let (mut split, mut cuts, mut running) = (vec![100.0; 8], vec![false; 8], 0);
    for _ in 0..6 {
        weeks.push(split.iter().map(|&spend: &f64| row(spend, 150.0 * spend.powf(0.3) * luck.factor(0.15))).collect());
        let plan = next_plan(&simulate(&[], weeks.len(), |week| weeks[week].clone()), &Request::new()).unwrap();
        for ((row, last), was_cut) in plan.units.iter().zip(&split).zip(&mut cuts) {
            let best_guess = row.test.map_or(row.spend, |test| test.best_guess);
            assert!(!*was_cut || row.spend > 0.9 * best_guess.min(*last), "{last}, then {row:?}");
            running += usize::from(*was_cut);
            *was_cut = row.spend < 0.8 * last;
        }
        split = spends(&plan);
    }
    assert!(running > 3, "{running}");
}
