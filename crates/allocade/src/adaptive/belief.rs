//! What is believed about one unit: a weighted bank of curves, and the noise around them.

use super::lanes::{self, dot, each, vectorised};
use super::learn::{Bank, Filters, Noise, Outlook, Standing, Surprise};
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
    pub bank: Bank,
    /// The prior that the other units gave its shapes, and what tailored it to this unit.
    pub shape_prior: PerShape,
    pub standing: Standing,
    /// The observed sales as they would be at the planned period's demand and the latest level.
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

    /// The moments, in sales, of a quantity that is linear in the states. Its factors may depend on the carry-over.
    #[inline(always)]
    fn moments(&self, row: impl Fn(&Filters) -> Row) -> Moments {
        let (mut sum, mut squares) = (0.0, 0.0);
        // Measuring from a value near the mean keeps single precision from cancelling the variance away.
        let mut origin = None;
        for f in self.bank.iter().filter(|f| lanes::sum(&f.weight) > 0.0) {
            let row = row(f);
            let (means, with) = (f.means(&row), f.covariances(&row));
            let origin = *origin.get_or_insert_with(|| dot(&f.weight, &means) / lanes::sum(&f.weight));
            let within = |s: usize| with.sales[s] * row.sales[s] + with.tilt[s] * row.tilt[s];
            sum += f64::from(dot(&f.weight, &each(|s| means[s] - origin)));
            squares += f64::from(dot(&f.weight, &each(|s| (means[s] - origin).powi(2) + within(s))));
        }
        let moments =
            Moments { mean: f64::from(origin.unwrap_or(0.0)) + sum, variance: (squares - sum * sum).max(0.0) };
        moments.times(self.size()).blurred(self.size_variance())
    }

    /// The sales per period once this spend has been kept up.
    pub fn sustained(&self, spend: f64) -> Moments {
        self.of_row(&self.row(spend))
    }

    #[inline(always)]
    pub fn row(&self, spend: f64) -> Row {
        LIBRARY.at(spend / self.usual_spend)
    }

    pub fn of_row(&self, row: &Row) -> Moments {
        vectorised!(self.moments(|_| row.clone()))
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
        vectorised!(self.moments(|filters| LIBRARY.at(filters.next_stock(spend / self.usual_spend))))
    }

    /// The variance of the noise around these expected sales.
    pub fn noise_variance(&self, sales: f64) -> f64 {
        self.scale * self.scale * self.noise.variance * self.noise.spread(sales / self.scale)
    }
}
