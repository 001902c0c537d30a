//! Regions that share a season, and each drift and scatter on their own.

use allocade::experiment::Design;
use allocade::{History, Period, Remark};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// Figures by period, and then by region.
#[derive(Clone)]
pub struct Market {
    pub sales: Vec<Vec<f64>>,
    pub spend: Vec<Vec<f64>>,
}

pub fn name(region: usize) -> String {
    format!("r{region:02}")
}

pub fn has(remarks: &[Remark], code: &str) -> bool {
    remarks.iter().any(|remark| remark.code == code)
}

impl Market {
    /// Each region spends a whole amount, about a twentieth of its sales, that never changes.
    pub fn new(seed: u64, regions: usize, periods: usize) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut normal = |deviation: f64| deviation * random.sample::<f64, _>(StandardNormal);
        let natures = Vec::from_iter((0..regions).map(|_| (1e4 * normal(0.5).exp(), normal(0.4).exp())));
        let mut drifts = vec![0.0; regions];
        let mut period = |period: usize| {
            let season = 0.2 * (period as f64 / 5.0).sin() + normal(0.05);
            let sales = |((size, unrest), drift): (&(f64, f64), &mut f64)| {
                *drift = 0.85 * *drift + normal(0.015 * unrest);
                size * (season + *drift + normal(0.03 * unrest)).exp()
            };
            natures.iter().zip(&mut drifts).map(sales).collect()
        };
        let spend = Vec::from_iter(natures.iter().map(|(size, _)| 10.0 * (size / 200.0).round()));
        Self { sales: (0..periods).map(&mut period).collect(), spend: vec![spend; periods] }
    }

    /// The first so many regions against the others, in the last periods.
    pub fn design(&self, tested: usize, periods: usize) -> Design {
        let (end, regions) = (self.sales.len() as i64, self.sales[0].len());
        Design::new(
            (0..tested).map(name),
            (tested..regions).map(name),
            Period::Number(end + 1 - periods as i64),
            Period::Number(end),
        )
    }

    /// Multiplies the test units' sales in the design's periods, and returns what that adds.
    pub fn lift(&mut self, design: &Design, share: f64) -> f64 {
        let mut added = 0.0;
        for (sales, period) in
            self.sales.iter_mut().zip(1..).filter(|(_, period)| Period::Number(*period) >= design.start)
        {
            for (_, sales) in sales.iter_mut().enumerate().filter(|(region, _)| design.test.contains(&name(*region))) {
                let more = if Period::Number(period) <= design.end { share * *sales } else { 0.0 };
                (*sales, added) = (*sales + more, added + more);
            }
        }
        added
    }

    /// A sales figure that is not a number leaves its row out.
    pub fn until(&self, periods: usize) -> History {
        let mut rows = History::builder();
        for (period, (sales, spend)) in (1..).zip(self.sales.iter().zip(&self.spend)).take(periods) {
            for (region, (&sales, &spend)) in sales.iter().zip(spend).enumerate().filter(|(_, row)| !row.0.is_nan()) {
                rows.record(Period::Number(period), &name(region), spend, sales).unwrap();
            }
        }
        rows.build().unwrap()
    }

    pub fn history(&self) -> History {
        self.until(self.sales.len())
    }

    pub fn without_spend(mut self) -> Self {
        self.spend.iter_mut().for_each(|spend| spend.fill(0.0));
        self
    }
}
