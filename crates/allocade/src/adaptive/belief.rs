//! What is believed about one unit: a weighted bank of curves, and the noise around them.

use super::lanes::{dot, each, vectorised};
use super::learn::{Bank, CARRIES, Member, Noise, Outlook, Surprise};
use super::shapes::{LIBRARY, PerShape, Row, SHAPES};
use crate::history::Period;

/// A sudden, lasting change in a unit's sales that spend and season do not explain.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// The first period after the change.
    pub period: Period,
    /// The sales after it over those before, at the same spend.
    pub factor: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Moments {
    pub mean: f64,
    pub variance: f64,
}

impl Moments {
    pub fn times(self, factor: f64) -> Self {
        Self { mean: self.mean * factor, variance: self.variance * factor * factor }
    }

    /// The product with an independent factor of mean 1 and this variance.
    pub fn blurred(self, variance: f64) -> Self {
        Self { variance: self.variance + variance * (self.variance + self.mean * self.mean), ..self }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Belief {
    pub usual_spend: f64,
    /// The sales that the bank counts as 1, at a demand of 1.
    pub scale: f64,
    /// The logarithm of the unit's demand in the planned period.
    pub season: Outlook,
    pub bank: Box<Bank>,
    /// The prior that the other units gave its shapes, and what tailored it to this unit.
    pub shape_prior: PerShape,
    pub member: Member,
    pub adjusted_sales: Vec<f64>,
    pub noise: Noise,
    pub surprise: Option<Surprise>,
    pub outlier_rate: f64,
    /// The standard error of the elasticity from the unit's own data alone.
    pub elasticity_error: f64,
    pub changes: Vec<Change>,
    pub outliers: Vec<Period>,
}

/// The posterior mean curve, quick to evaluate.
pub(super) struct MeanCurve {
    level: PerShape,
    tilt: PerShape,
    usual_spend: f64,
    size: f64,
}

impl MeanCurve {
    #[inline(always)]
    pub fn sales(&self, spend: f64) -> f64 {
        let row = LIBRARY.at(spend / self.usual_spend);
        self.size * f64::from(dot(&self.level, &row.sales) + dot(&self.tilt, &row.tilt))
    }
}

impl Belief {
    /// The sales that the bank counts as 1 in the planned period.
    pub fn size(&self) -> f64 {
        self.scale * self.season.mean.exp() * self.surprise.map_or(1.0, |s| 1.0 + s.lasting * (s.factor - 1.0))
    }

    /// The relative variance of that size that is the unit's own.
    pub fn size_variance(&self) -> f64 {
        self.surprise.map_or(0.0, |Surprise { factor, lasting }| {
            lasting * (1.0 - lasting) * ((factor - 1.0) / (1.0 + lasting * (factor - 1.0))).powi(2)
        })
    }

    pub fn mean_curve(&self) -> MeanCurve {
        let (mut level, mut tilt) = ([0.0; SHAPES], [0.0; SHAPES]);
        for filters in self.bank.iter() {
            level = each(|s| level[s] + filters.weight[s] * filters.level[s]);
            tilt = each(|s| tilt[s] + filters.weight[s] * filters.tilt[s]);
        }
        MeanCurve { level, tilt, usual_spend: self.usual_spend, size: self.size() }
    }

    /// The shapes at the spend that would be in effect in the planned period, under one carry-over.
    #[inline(always)]
    pub fn next_row(&self, carry: usize, spend: f64) -> Row {
        LIBRARY.at(CARRIES[carry] * self.bank[carry].stock + (1.0 - CARRIES[carry]) * spend / self.usual_spend)
    }

    /// The moments, in sales, of a quantity that is linear in the states, with one row of factors per carry-over.
    fn moments(&self, rows: [&Row; CARRIES.len()]) -> Moments {
        vectorised(
            #[inline(always)]
            || {
                let mut means = [[0.0; SHAPES]; CARRIES.len()];
                let mut mean = 0.0;
                for ((f, row), means) in self.bank.iter().zip(rows).zip(&mut means) {
                    *means = each(|s| f.level[s] * row.sales[s] + f.tilt[s] * row.tilt[s]);
                    mean += dot(&f.weight, means);
                }
                let mut variance = 0.0;
                for ((f, row), means) in self.bank.iter().zip(rows).zip(&means) {
                    let squares: PerShape = each(|s| {
                        let (a, b) = (row.sales[s], row.tilt[s]);
                        (means[s] - mean).powi(2)
                            + a * (f.level_variance[s] * a + 2.0 * f.covariance[s] * b)
                            + f.tilt_variance[s] * b * b
                    });
                    variance += dot(&f.weight, &squares);
                }
                Moments { mean: mean.into(), variance: f64::from(variance).max(0.0) }
                    .times(self.size())
                    .blurred(self.size_variance())
            },
        )
    }

    /// The sales per period once this spend has been kept up.
    pub fn sustained(&self, spend: f64) -> Moments {
        self.of_row(&self.row(spend))
    }

    pub fn row(&self, spend: f64) -> Row {
        LIBRARY.at(spend / self.usual_spend)
    }

    pub fn of_row(&self, row: &Row) -> Moments {
        self.moments([row; CARRIES.len()])
    }

    pub fn difference_row(&self, from: f64, to: f64) -> Row {
        let (from, to) = (self.row(from), self.row(to));
        Row { sales: each(|s| to.sales[s] - from.sales[s]), tilt: each(|s| to.tilt[s] - from.tilt[s]) }
    }

    /// What moving from one sustained spend to another adds to sales.
    pub fn difference(&self, from: f64, to: f64) -> Moments {
        self.of_row(&self.difference_row(from, to))
    }

    /// The slope over a short stretch. At zero, where some curves are vertical, that is a twentieth of the usual spend.
    pub fn slope(&self, spend: f64) -> Moments {
        let reach = (0.04 * spend).max(0.05 * self.usual_spend - 2.0 * spend);
        let from = (spend - reach).max(0.0);
        self.difference(from, spend + reach).times(1.0 / (spend + reach - from))
    }

    /// The expected sales in the planned period, before noise.
    pub fn next(&self, spend: f64) -> Moments {
        self.moments(std::array::from_fn::<_, { CARRIES.len() }, _>(|carry| self.next_row(carry, spend)).each_ref())
    }

    /// The variance of the noise around these expected sales.
    pub fn noise_variance(&self, sales: f64) -> f64 {
        self.scale * self.scale * self.noise.variance * self.noise.spread(sales / self.scale)
    }
}
