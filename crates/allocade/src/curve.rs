//! The response curves of Gahler and Hruschka (2022), section 3.1.

use crate::error::{Error, Result};
use crate::words::exact;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Form {
    Multiplicative { a: f64, b: f64 },
    Exponential { saturation: f64, h: f64 },
    Adbudg { saturation: f64, phi: f64, g: f64 },
}

/// A known relation of sales to spend. It starts at zero and never falls.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Curve(Form);

fn require_positive(parameters: &[(&str, f64)]) -> Result<()> {
    match parameters.iter().find(|(_, value)| !(value.is_finite() && *value > 0.0)) {
        Some((name, value)) => Err(Error::Setting(format!("{name} must be a number above 0, not {}", exact(*value)))),
        None => Ok(()),
    }
}

impl Curve {
    /// `a · x^b`: constant elasticity `b`, concave for `b < 1`.
    ///
    /// # Errors
    /// If a parameter is not a positive number.
    pub fn multiplicative(a: f64, b: f64) -> Result<Self> {
        require_positive(&[("a", a), ("b", b)]).map(|()| Self(Form::Multiplicative { a, b }))
    }

    /// `saturation · (1 − e^(−h·x))`, the modified exponential.
    ///
    /// # Errors
    /// If a parameter is not a positive number.
    pub fn exponential(saturation: f64, h: f64) -> Result<Self> {
        require_positive(&[("saturation", saturation), ("h", h)]).map(|()| Self(Form::Exponential { saturation, h }))
    }

    /// `saturation · x^phi / (g + x^phi)`: concave for `phi ≤ 1`, S-shaped above.
    ///
    /// # Errors
    /// If a parameter is not a positive number.
    pub fn adbudg(saturation: f64, phi: f64, g: f64) -> Result<Self> {
        require_positive(&[("saturation", saturation), ("phi", phi), ("g", g)])?;
        Ok(Self(Form::Adbudg { saturation, phi, g }))
    }

    /// The sales at this spend.
    pub fn sales(&self, spend: f64) -> f64 {
        match self.0 {
            Form::Multiplicative { a, b } => a * spend.powf(b),
            Form::Exponential { saturation, h } => -saturation * (-h * spend).exp_m1(),
            Form::Adbudg { saturation, phi, g } => saturation / (1.0 + g / spend.powf(phi)),
        }
    }

    /// The sales that one more unit of spend brings. At zero spend it can be infinite.
    pub fn marginal_return(&self, spend: f64) -> f64 {
        match self.0 {
            Form::Multiplicative { a, b } => a * b * spend.powf(b - 1.0),
            Form::Exponential { saturation, h } => saturation * h * (-h * spend).exp(),
            Form::Adbudg { saturation, phi, g } if spend == 0.0 => saturation * phi / g * spend.powf(phi - 1.0),
            Form::Adbudg { .. } => self.elasticity(spend) * self.sales(spend) / spend,
        }
    }

    /// The percentage by which sales grow when spend grows by one percent.
    pub fn elasticity(&self, spend: f64) -> f64 {
        match self.0 {
            Form::Multiplicative { b, .. } => b,
            Form::Exponential { h, .. } if h * spend == 0.0 => 1.0,
            Form::Exponential { h, .. } => h * spend / (h * spend).exp_m1(),
            Form::Adbudg { phi, g, .. } => phi / (1.0 + spend.powf(phi) / g),
        }
    }

    pub(crate) fn is_concave(&self) -> bool {
        match self.0 {
            Form::Multiplicative { b, .. } => b < 1.0,
            Form::Exponential { .. } => true,
            Form::Adbudg { phi, .. } => phi <= 1.0,
        }
    }

    /// The spend at which the marginal return falls through a positive `level`; zero if it never does.
    pub(crate) fn spend_at_return(&self, level: f64) -> f64 {
        match self.0 {
            Form::Multiplicative { a, b } if b < 1.0 => (a * b / level).powf(1.0 / (1.0 - b)),
            Form::Multiplicative { .. } => 0.0,
            Form::Exponential { saturation, h } => ((saturation.ln() + h.ln() - level.ln()) / h).max(0.0),
            Form::Adbudg { saturation, phi, g } => {
                // In z = ln(spend / half-saturation spend) the log of the marginal return is concave, so Newton's
                // method approaches the last root steadily from the asymptote on its right.
                let log_half = g.ln() / phi;
                let height = saturation.ln() + phi.ln() - log_half - level.ln();
                let mut z = height / (phi + 1.0);
                for _ in 0..100 {
                    let tail = (-(phi * z).abs()).exp();
                    let excess = height + (phi - 1.0) * z - 2.0 * ((phi * z).max(0.0) + tail.ln_1p());
                    let slope = phi - 1.0 - 2.0 * phi * if z > 0.0 { 1.0 } else { tail } / (1.0 + tail);
                    if slope >= 0.0 {
                        return 0.0;
                    }
                    z -= excess / slope;
                    if (excess / slope).abs() < 1e-13 {
                        break;
                    }
                }
                (z + log_half).exp()
            }
        }
    }
}
