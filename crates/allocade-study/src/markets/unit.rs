//! One simulated unit: its true curve over time, and its noise.

use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};

use super::response::Response;

pub(super) fn normal(rng: &mut ChaCha8Rng) -> f64 {
    StandardNormal.sample(rng)
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Noise {
    Proportional(f64),
    Additive(f64),
    Counts,
}

#[derive(Debug, Clone)]
pub(super) struct Unit {
    pub response: Response,
    pub usual_spend: f64,
    /// The most that it can spend.
    pub ceiling: f64,
    /// Sales without spend, and the factor on the response's height.
    pub organic: f64,
    pub effect: f64,
    pub noise: Noise,
    pub carry: f64,
    /// Per period, the factors on the effect of spend and on all sales.
    pub effectiveness: Vec<f64>,
    pub demand: Vec<f64>,
}

impl Unit {
    pub fn effect(&self, spend: f64) -> f64 {
        self.effect * self.response.height(spend.min(self.ceiling) / self.usual_spend)
    }

    pub fn sales(&self, effect: f64, period: usize) -> f64 {
        self.demand[period] * (self.organic + self.effectiveness[period] * effect)
    }
}
