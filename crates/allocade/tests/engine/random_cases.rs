//! Random histories, many of them awkward, with limits that some split is known to meet.

use allocade::{GroupLimits, History, Limits, Period, Policy, Request, UnitLimits};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[derive(Debug, Clone)]
pub struct Case {
    /// Period, unit, spend, sales.
    pub rows: Vec<(i64, String, f64, f64)>,
    pub budget: f64,
    pub limits: Limits,
}

fn sometimes<T>(rng: &mut ChaCha8Rng, chance: f64, value: impl FnOnce(&mut ChaCha8Rng) -> T) -> Option<T> {
    rng.random_bool(chance).then(|| value(rng))
}

impl Case {
    /// The latest split keeps every limit and spends the budget, unless the case is about a changed budget.
    pub fn new(seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let step = [0.01, 0.01, 1.0, 25.0][rng.random_range(0..4)];
        let periods = [1, 2, 3, 6, 12, 25][rng.random_range(0..6)];
        let (mut rows, mut units, mut totals) = (Vec::new(), Vec::new(), [0.0; 2]);
        let mut budget = 0.0;
        for index in 0..rng.random_range(1..8) {
            let name = format!("unit {index}");
            let last = add_unit(rng, &mut rows, &name, periods, step, index == 0);
            budget += last;
            let mut unit = UnitLimits::new(name);
            unit.min = sometimes(rng, 0.3, |rng| last * rng.random_range(0.3..1.3_f64).min(1.0));
            unit.max = sometimes(rng, 0.3, |rng| last * rng.random_range(0.6..2.0_f64).max(1.0));
            unit.margin = sometimes(rng, 0.3, |rng| rng.random_range(-0.1..2.0_f64).max(0.0));
            if let Some(group) = sometimes(rng, 0.6, |rng| rng.random_range(0..2_usize)) {
                totals[group] += last;
                unit.group = Some(format!("group {group}"));
            }
            units.push(unit);
        }
        let mut limits = Limits::new().step(step);
        if rng.random_bool(0.3) {
            budget = (budget * rng.random_range(0.2..4.0) / step).ceil() * step;
            return Self { rows, budget, limits };
        }
        let group = |(index, total): (usize, f64)| {
            let mut group = GroupLimits::new(format!("group {index}"));
            group.min = sometimes(rng, 0.5, |rng| total * rng.random_range(0.7..1.1_f64).min(1.0));
            group.max = sometimes(rng, 0.5, |rng| total * rng.random_range(0.9..1.3_f64).max(1.0));
            group
        };
        limits = limits.units(units).groups(totals.into_iter().enumerate().map(group));
        limits.max_change = sometimes(rng, 0.4, |rng| rng.random_range(0.0..120.0));
        Self { rows, budget, limits }
    }

    pub fn history(&self) -> History {
        let mut builder = History::builder();
        for (period, unit, spend, sales) in &self.rows {
            builder.record(Period::Number(*period), unit, *spend, *sales).unwrap();
        }
        builder.build().unwrap()
    }

    pub fn request(&self, policy: Policy) -> Request {
        Request::new().policy(policy).budget(self.budget).limits(self.limits.clone())
    }

    /// The same case with spend, and with sales, in other currencies.
    pub fn scaled(&self, money: f64, outcome: f64) -> Self {
        let mut case = self.clone();
        case.rows.iter_mut().for_each(|row| (row.2, row.3) = (row.2 * money, row.3 * outcome));
        case.budget *= money;
        let units = case.limits.units.iter_mut().flatten().flat_map(|unit| [&mut unit.min, &mut unit.max]);
        let groups = case.limits.groups.iter_mut().flat_map(|group| [&mut group.min, &mut group.max]);
        units.chain(groups).chain([&mut case.limits.step]).flatten().for_each(|amount| *amount *= money);
        case
    }
}

/// Adds a unit's rows and returns its spend in the latest period. An ordinary unit has spend and sales throughout.
fn add_unit(
    rng: &mut ChaCha8Rng,
    rows: &mut Vec<(i64, String, f64, f64)>,
    name: &str,
    periods: i64,
    step: f64,
    is_ordinary: bool,
) -> f64 {
    let quirk = if is_ordinary { 99 } else { rng.random_range(0..16) };
    let (usual, size, elasticity) =
        (rng.random_range(40.0..900.0), rng.random_range(2.0..60.0), rng.random_range(0.1..0.7));
    let mut last = 0.0;
    for period in 1..=periods {
        let spend: f64 = match quirk {
            0 => 0.0,
            1 => usual,
            2 if rng.random_bool(0.5) => 0.0,
            _ => usual * rng.random_range(0.5..1.6),
        };
        let spend = (spend / step).round() * step;
        let ordinary = size * (3.0 + spend.powf(elasticity)) * rng.random_range(0.8..1.2);
        let sales = match quirk {
            3 => 0.0,
            4 if rng.random_bool(0.2) => -ordinary,
            5 if rng.random_bool(0.2) => 1e4 * ordinary,
            6 if rng.random_bool(0.7) => 0.0,
            7 => size * 1e4 / (50.0 + spend),
            _ => ordinary,
        };
        let is_absent = match quirk {
            8 => true,
            9 => period < periods,
            10 => period == periods,
            11 => rng.random_bool(0.4),
            _ => false,
        };
        last = if is_absent { 0.0 } else { spend };
        if !is_absent {
            rows.push((period, name.to_owned(), spend, sales));
        }
    }
    last
}
