//! The true response curves of simulated units, scaled to pass through (1, 1).

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

#[derive(Debug, Clone, Copy)]
pub(super) enum Response {
    Power(f64),
    Logarithm(f64),
    Tanh(f64),
    Exponential(f64),
    Hill {
        half: f64,
        steepness: f64,
    },
    Logistic {
        middle: f64,
        width: f64,
    },
    Capped {
        cap: f64,
        power: f64,
    },
    /// Rises to a peak, then falls along a parabola to half its height.
    Peaked(f64),
}

impl Response {
    /// A concave curve of the `family`-th of five families with this elasticity at 1.
    pub fn concave(family: usize, elasticity: f64) -> Self {
        let with = |rate: f64| match family {
            0 => Self::Power(1.0 / (1.0 + rate)),
            1 => Self::Logarithm(rate),
            2 => Self::Tanh(rate),
            3 => Self::Exponential(rate),
            _ => Self::Hill { half: 1.0 / rate, steepness: 0.9 },
        };
        // In every family the elasticity falls as the rate rises.
        let (mut low, mut high) = (-8.0_f64, 40.0_f64);
        for _ in 0..50 {
            let middle = low.midpoint(high);
            *(if with(middle.exp()).elasticity() > elasticity { &mut low } else { &mut high }) = middle;
        }
        with(low.exp())
    }

    pub fn s_shaped(rng: &mut ChaCha8Rng, middle: f64) -> Self {
        if rng.random_bool(0.6) {
            Self::Hill { half: middle, steepness: rng.random_range(1.5..4.0) }
        } else {
            Self::Logistic { middle, width: middle * rng.random_range(0.22..0.45) }
        }
    }

    /// The height before scaling. S-shaped curves level off at about 1.
    pub fn height(self, spend: f64) -> f64 {
        match self {
            Self::Power(power) => spend.powf(power),
            Self::Logarithm(rate) => (rate * spend).ln_1p(),
            Self::Tanh(rate) => (rate * spend).tanh(),
            Self::Exponential(rate) => -(-rate * spend).exp_m1(),
            Self::Hill { half, steepness } => 1.0 / (1.0 + (half / spend).powf(steepness)),
            Self::Logistic { middle, width } => {
                let logistic = |x: f64| 1.0 / (1.0 + ((middle - x) / width).exp());
                logistic(spend) - logistic(0.0)
            }
            Self::Capped { cap, power } => spend.min(cap).powf(power),
            Self::Peaked(peak) if spend < peak => 1.0 - (1.0 - spend / peak).powi(2),
            Self::Peaked(peak) => (1.0 - 0.4 * (spend / peak - 1.0).powi(2)).max(0.5),
        }
    }

    pub fn elasticity(self) -> f64 {
        (self.height(1.001) / self.height(0.999)).ln() / (1.001_f64 / 0.999).ln()
    }
}
