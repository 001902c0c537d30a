//! Amounts as whole numbers of steps. Solvers work on these, so sums and limits are exact.

use crate::error::{Error, LARGEST_AMOUNT, Result};
use crate::words::exact;

pub(crate) const DEFAULT_STEP: f64 = 0.01;

/// A double holds every whole number up to here, with a digit to spare.
const MOST_STEPS: f64 = 1e15;

/// A step of `digits / power_of_ten`. Dividing last gives the double nearest to the decimal amount.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    digits: f64,
    power_of_ten: f64,
    /// Whether the step asked for was finer than a double can count at this budget.
    pub coarsened: bool,
}

impl Step {
    pub fn new(size: Option<f64>, budget: f64) -> Result<Self> {
        let mut size = size.unwrap_or(DEFAULT_STEP);
        if !(1.0 / LARGEST_AMOUNT..=LARGEST_AMOUNT).contains(&size) {
            return Err(Error::Setting(format!("the step must be a number from 1e-30 to 1e30, not {}", exact(size))));
        }
        let coarsened = budget / size > MOST_STEPS;
        while budget / size > MOST_STEPS {
            size *= 10.0;
        }
        let mut power_of_ten = 1.0;
        loop {
            let digits = size * power_of_ten;
            if (digits - digits.round()).abs() <= 1e-14 * digits {
                return Ok(Self { digits: digits.round(), power_of_ten, coarsened });
            }
            power_of_ten *= 10.0;
        }
    }

    pub fn size(self) -> f64 {
        self.digits / self.power_of_ten
    }

    pub fn amount(self, steps: i64) -> f64 {
        steps as f64 * self.digits / self.power_of_ten
    }

    /// The amount in steps, with its fraction.
    pub fn count(self, amount: f64) -> f64 {
        amount * self.power_of_ten / self.digits
    }

    pub fn nearest(self, amount: f64) -> i64 {
        self.count(amount).round() as i64
    }

    pub fn at_most(self, amount: f64) -> i64 {
        self.whole(amount).unwrap_or_else(|| self.count(amount).floor() as i64)
    }

    pub fn at_least(self, amount: f64) -> i64 {
        self.whole(amount).unwrap_or_else(|| self.count(amount).ceil() as i64)
    }

    /// The number of steps, if the amount is a multiple of the step but for binary rounding.
    pub fn whole(self, amount: f64) -> Option<i64> {
        let count = self.count(amount);
        let nearest = count.round();
        ((count - nearest).abs() <= 2e-15 * count).then_some(nearest as i64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimal_amounts_survive_the_round_trip() {
        let cent = Step::new(None, 100.0).unwrap();
        assert_eq!((cent.at_least(0.07), cent.at_most(0.29), cent.at_most(0.1 + 0.2)), (7, 29, 30));
        assert_eq!((cent.at_least(0.071), cent.at_most(0.079)), (8, 7));
        assert_eq!(cent.amount(57), 0.57);
    }

    #[test]
    fn a_step_too_fine_to_count_grows() {
        let step = Step::new(None, 5e17).unwrap();
        assert!(step.coarsened);
        assert_eq!(step.size(), 1000.0);
    }
}
