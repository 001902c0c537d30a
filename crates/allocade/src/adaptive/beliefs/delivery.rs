//! How much of an amount that is set gets spent.

/// The most that a lever can spend, and how abruptly spend levels off there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::adaptive) struct Ceiling {
    /// In multiples of the usual spend. Infinite if there is none.
    pub height: f64,
    pub sharpness: f64,
}

impl Ceiling {
    pub const NONE: Self = Self { height: f64::INFINITY, sharpness: 1.0 };

    pub fn admit(self, amount: f64) -> f64 {
        if self.height.is_infinite() {
            return amount;
        }
        let (less, more) = (amount.min(self.height), amount.max(self.height));
        less * (1.0 + (less / more).powf(self.sharpness)).powf(-1.0 / self.sharpness)
    }
}

#[derive(Debug, Clone)]
pub(in crate::adaptive) struct Delivery {
    /// The share that is spent where no ceiling is near.
    pub pace: f64,
    /// The ceilings that it may have, each with its chance.
    pub ceilings: Vec<(f64, Ceiling)>,
}

impl Delivery {
    /// What each ceiling would let through, with its chance.
    pub fn outcomes(&self, amount: f64) -> impl Iterator<Item = (f64, f64)> {
        self.ceilings.iter().map(move |(chance, ceiling)| (*chance, ceiling.admit(self.pace * amount)))
    }

    pub fn expected(&self, amount: f64) -> f64 {
        self.outcomes(amount).map(|(chance, spend)| chance * spend).sum()
    }

    /// One value for each of `count` draws. `salt` keeps the levers' ceilings independent.
    pub fn draws(&self, amount: f64, count: usize, salt: usize) -> Vec<f64> {
        let (mut spends, mut passed) = (Vec::with_capacity(count), 0.0);
        for (chance, spend) in self.outcomes(amount) {
            passed += chance;
            spends.resize((passed * count as f64).round() as usize, spend);
        }
        // The count is a power of two, so an odd stride visits every value.
        (0..count).map(|draw| spends[(draw * (2 * salt + 5) + 7 * salt) % spends.len()]).collect()
    }
}
