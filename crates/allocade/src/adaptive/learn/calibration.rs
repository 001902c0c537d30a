//! Simulation-based calibration (Talts and others 2018): truths drawn from the prior rank evenly among the draws.
//!
//! The accounts follow the manual's equations, and use none of the learners' grids or steps. `CALIBRATION_ACCOUNTS` asks
//! for a longer run.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng as Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::priors::*;
use crate::adaptive::adstock::{ADSTOCKS, Adstock, CARRIES, Flow};
use crate::adaptive::beliefs::Kept;
use crate::adaptive::curves::{Curve, LIBRARY};
use crate::{Details, History, Model, Period, Request};

const PERIODS: usize = 40;
const NAMES: [&str; 4] = ["a", "b", "c", "d"];
/// Each lever's usual spend, each outcome's usual sales, and the noise in them.
const SPEND: f64 = 100.0;
const SALES: f64 = 2000.0;
const NOISE: f64 = 0.04;
/// What is ranked is the effect of going from the first amount to the second.
const STEP: [f64; 2] = [70.0, 140.0];

fn normal(rng: &mut Rng) -> f64 {
    rng.sample(StandardNormal)
}

fn pick<T: Copy>(choices: &[Choice<T>], rng: &mut Rng) -> T {
    choices.choose_weighted(rng, |choice| choice.chance).unwrap().value
}

/// Each lever's share of sales, curve and adstock.
fn truths(is_shared: bool, rng: &mut Rng) -> Vec<(f64, Curve, Adstock)> {
    let level = pick(&LevelPrior::new(Some(SPEND / SALES), 1).parts, rng);
    let (level, spread) = (level.mean + level.variance.sqrt() * normal(rng), pick(&SPREADS, rng));
    let idle = if rng.random_bool(NOTHING_WORKS) { 1.0 } else { pick(&IDLE_SHARES, rng) };
    let (kind, wait) = (pick(&CURVE_KINDS, rng), pick(&MEAN_WAITS, rng));
    let weights = if is_shared { Curves::of_channels() } else { kind }.weights(&LIBRARY.curves, false);
    let curves = Vec::from_iter(LIBRARY.curves.iter().zip(weights).map(|(&value, chance)| Choice { chance, value }));
    let chances = match is_shared {
        true => adstock_chances::<ADSTOCKS>(wait, std::array::from_fn(Adstock::at), UNLIKE_CHANNELS).to_vec(),
        false => adstock_chances::<{ CARRIES.len() }>(wait, std::array::from_fn(Adstock::at), UNLIKE_UNITS).to_vec(),
    };
    let adstocks = Vec::from_iter((0..).zip(chances).map(|(at, chance)| Choice { chance, value: Adstock::at(at) }));
    let truths = NAMES.map(|_| {
        let curve = pick(&curves, rng);
        let deviation = if rng.random_bool(TAIL.chance) { spread.hypot(TAIL.value) } else { spread };
        let share = (level + deviation * normal(rng)).exp() / nominal_elasticity(&curve);
        (if rng.random_bool(idle) { 0.0 } else { share }, curve, pick(&adstocks, rng))
    });
    let caused = truths.iter().map(|truth| truth.0).reduce(|a, b| if is_shared { a + b } else { a.max(b) });
    if caused <= Some(1.0) { truths.to_vec() } else { self::truths(is_shared, rng) }
}

/// Where the first lever's true effect ranks among the draws, from 0 to 1. Ties are broken at random.
fn rank(is_shared: bool, seed: u64) -> f64 {
    let rng = &mut Rng::seed_from_u64(seed);
    let (truths, mut history) = (truths(is_shared, rng), History::builder());
    let flows = NAMES.map(|_| Flow { first: 0, values: (0..PERIODS).map(|_| (0.4 * normal(rng)).exp()).collect() });
    let excess = |lever: usize, period: usize| {
        let (share, curve, adstock) = truths[lever];
        share * (curve.height(adstock.stocks(&flows[lever]).at(period)) - 1.0)
    };
    history.channels(NAMES.into_iter().filter(|_| is_shared));
    for period in 0..PERIODS {
        let (spends, number) =
            (flows.each_ref().map(|flow| SPEND * flow.at(period)), Period::Number(period as i64 + 1));
        let mut sales = |excess: f64| SALES * (1.0 + excess).max(0.0) * (NOISE * normal(rng)).exp();
        if is_shared {
            let (unit, sales) = (history.unit(""), sales((0..NAMES.len()).map(|lever| excess(lever, period)).sum()));
            history.add_with(unit, number, spends.iter().sum(), sales, &Details::new().channels(&spends)).unwrap();
        } else {
            for (lever, name) in NAMES.into_iter().enumerate() {
                history.record(number, name, spends[lever], sales(excess(lever, period))).unwrap();
            }
        }
    }
    let model = Model::learn(&history.build().unwrap(), &Request::new().sales_are_money(true)).unwrap();
    let (beliefs, (share, curve, _)) = (model.beliefs().unwrap(), truths[0]);
    let truth = SALES * share * (curve.height(STEP[1] / SPEND) - curve.height(STEP[0] / SPEND));
    let [from, to] = STEP.map(|amount| beliefs.excess(&beliefs.outcomes[0].terms[0], amount, Kept::Up));
    let draws = Vec::from_iter(to.iter().zip(from).map(|(to, from)| beliefs.outcomes[0].scale * (to - from)));
    let [below, tied] = [f64::lt, f64::eq].map(|is| draws.iter().filter(|draw| is(draw, &truth)).count() as f64);
    (below + rng.random::<f64>() * (tied + 1.0)) / (draws.len() + 1) as f64
}

fn assert_calibrated(is_shared: bool, accounts: u64) {
    let accounts = std::env::var("CALIBRATION_ACCOUNTS").map_or(accounts, |count| count.parse().unwrap());
    let mut ranks: Vec<f64> = (0..accounts).into_par_iter().map(|seed| rank(is_shared, seed)).collect();
    ranks.sort_by(f64::total_cmp);
    let count = accounts as f64;
    let distance = (0..).zip(&ranks).map(|(at, rank)| (rank - (f64::from(at) + 0.5) / count).abs()).fold(0.0, f64::max);
    let held = ranks.iter().filter(|rank| (0.05..0.95).contains(*rank)).count() as f64 / count;
    println!("{accounts} accounts: {held:.3} inside, and the ranks lie at most {distance:.3} from even");
    // Both bounds are those of a test at the 1% level, the first being Kolmogorov's.
    assert!(distance < 1.63 / count.sqrt(), "{distance}");
    assert!((held - 0.9).abs() < 2.58 * (0.09 / count).sqrt(), "{held}");
}

#[test]
fn units_with_sales_of_their_own() {
    assert_calibrated(false, 300);
}

#[test]
fn channels_that_share_one_total() {
    assert_calibrated(true, 150);
}
