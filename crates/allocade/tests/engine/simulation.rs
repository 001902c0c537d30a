//! Histories with any of the further columns, drawn from rules that a test writes down.

use allocade::{Control, Details, History, Period};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

pub struct Luck(ChaCha8Rng);

impl Luck {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// A log-normal factor.
    pub fn factor(&mut self, spread: f64) -> f64 {
        (spread * self.normal()).exp()
    }

    pub fn chance(&mut self, chance: f64) -> bool {
        self.0.random_bool(chance)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Row {
    /// One amount for each channel, or one in all.
    pub spend: Vec<f64>,
    pub sales: f64,
    pub planned: Option<f64>,
    pub promotion: Option<bool>,
    pub price: Option<f64>,
}

pub fn row(spend: f64, sales: f64) -> Row {
    Row { spend: vec![spend], sales, ..Row::default() }
}

pub const NAMES: [&str; 8] = ["a", "b", "c", "d", "e", "f", "g", "h"];

/// `period` gives the units' rows for each period from 0 on, which is numbered from 1. A single unit is one total.
pub fn simulate(channels: &[&str], periods: usize, period: impl FnMut(usize) -> Vec<Row>) -> History {
    let all: Vec<Vec<Row>> = (0..periods).map(period).collect();
    let mut history = History::builder();
    history.channels(channels.iter().copied());
    history.controls(all[0][0].promotion.map(|_| Control::switch("promotion")));
    for (number, rows) in (1..).zip(&all) {
        for (row, name) in rows.iter().zip(NAMES) {
            let unit = history.unit(if rows.len() == 1 { "" } else { name });
            let (planned, controls) =
                (Vec::from_iter(row.planned.map(Some)), Vec::from_iter(row.promotion.map(|on| Some(f64::from(on)))));
            let details = Details::new().planned(&planned).controls(&controls).price(row.price);
            let details = if channels.is_empty() { details } else { details.channels(&row.spend) };
            history.add_with(unit, Period::Number(number), row.spend.iter().sum(), row.sales, &details).unwrap();
        }
    }
    history.build().unwrap()
}

/// Eight units without channels. `row` gets the period and the unit.
pub fn units(periods: usize, mut row: impl FnMut(usize, usize, &mut Luck) -> Row) -> History {
    let mut luck = Luck::new(11);
    simulate(&[], periods, |period| (0..8).map(|unit| row(period, unit, &mut luck)).collect())
}

/// Sales of 1000 at a spend of 100, with elasticities from 0.15 to 0.5.
pub fn curve(unit: usize, spend: f64) -> f64 {
    1000.0 * (spend / 100.0).powf(0.15 + 0.05 * unit as f64)
}

/// Those curves with 4% noise, and spend that varied freely.
pub fn varied(periods: usize) -> History {
    units(periods, |_, unit, luck| {
        let spend = 100.0 * luck.factor(0.3);
        row(spend, curve(unit, spend) * luck.factor(0.04))
    })
}
