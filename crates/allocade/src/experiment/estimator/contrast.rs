//! A group set against its blend of controls, and how far the two would drift apart by chance.

use super::fit::Fit;
use crate::algebra::{blend, dot};

/// No period is taken to decide more of its own fit than this.
const MOST_LEVERAGE: f64 = 0.9;

pub struct Contrast {
    /// For each period before the test but the first: the surprise, as a fit without that period has it.
    pub past: Vec<f64>,
    /// The surprises in the test.
    pub during: Vec<f64>,
    /// The variance of a surprise, if each series went its own way.
    of_members: f64,
}

impl Contrast {
    /// `parts` has the members' shares, and minus the controls' weights. `used` is the share of the controls that those
    /// weights were fitted on.
    pub fn new(fit: &Fit, parts: &[f64], used: f64) -> Self {
        let mut surprises = blend(parts, &fit.surprises, fit.demand.len());
        let during = surprises.split_off(fit.before);
        let left_out = |(surprise, leverage): (&f64, &f64)| surprise / (1.0 - (used * leverage).min(MOST_LEVERAGE));
        Self {
            past: surprises[1..].iter().zip(&fit.ridge.leverages).map(left_out).collect(),
            during,
            of_members: parts.iter().zip(&fit.variances).map(|(part, variance)| part * part * variance).sum(),
        }
    }

    /// The size of the error in a test whose surprises have these impacts. Each past period starts a placebo test.
    pub fn deviation(&self, impacts: &[f64]) -> f64 {
        let (mut squares, mut expected) = (0.0, 0.0);
        for first in 0..self.past.len() {
            let within = &impacts[..impacts.len().min(self.past.len() - first)];
            squares += dot(within, &self.past[first..]).powi(2);
            expected += dot(within, within);
        }
        // A search for the best group flatters the group's own record, but not those of its members one by one.
        ((squares / expected).max(self.of_members) * dot(impacts, impacts)).sqrt()
    }
}
