//! When spend takes effect: some of it at once, and the rest later.

use crate::history::Observation;
use crate::statistics::canonical;

/// Values are cut off at this many times their scale, so that a typing error cannot overflow a filter.
pub(super) const LARGEST_RATIO: f64 = 1e4;

/// The share of the spend in effect that lasts into the next period. The mean waits, from 0 to 24 periods, lie about
/// evenly in their logarithm.
pub(super) const CARRIES: [f64; 9] = [0.0, 0.2, 0.38, 0.54, 0.68, 0.79, 0.865, 0.915, 0.96];

/// A delay is a multiple of this many periods. It lets an effect peak late.
const WAIT_STEP: f64 = 0.75;

/// A lever's spend in each period from its first to the history's last, in multiples of the usual.
/// A unit that had no row while others did is taken to have had no spend.
#[derive(Debug, Clone, Default)]
pub(super) struct Flow {
    pub first: usize,
    pub values: Vec<f64>,
}

impl Flow {
    pub fn of(rows: &[Observation], usual: f64, periods: usize) -> Self {
        let first = rows.first().map_or(periods, |row| row.period);
        let mut values = vec![0.0; periods - first];
        rows.iter().for_each(|row| values[row.period - first] = canonical((row.spend / usual).min(LARGEST_RATIO)));
        Self { first, values }
    }

    pub fn at(&self, period: usize) -> f64 {
        period.checked_sub(self.first).and_then(|index| self.values.get(index)).copied().unwrap_or(0.0)
    }

    /// The same with each period's spend changed. `change` gets the period and its spend.
    pub fn changed(&self, change: impl Fn(usize, f64) -> f64) -> Self {
        Self {
            first: self.first,
            values: (self.first..).zip(&self.values).map(|(period, &value)| change(period, value)).collect(),
        }
    }
}

pub(super) const ADSTOCKS: usize = 16;

/// The first adstocks are the decays alone. Each of the rest has a decay's index, and a number of steps of waiting.
const DELAYED: [(usize, u8); ADSTOCKS - CARRIES.len()] = [(1, 1), (3, 1), (4, 1), (1, 2), (3, 2), (1, 3), (3, 3)];

/// A wait of up to three periods, and then a geometric decay. Spend that is kept up comes wholly into effect.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Adstock(u8);

impl Adstock {
    /// The index is below [`ADSTOCKS`].
    pub fn at(index: usize) -> Self {
        Self(index as u8)
    }

    pub fn decaying(carry: usize) -> Self {
        Self(carry as u8)
    }

    /// Below [`ADSTOCKS`].
    pub fn index(self) -> usize {
        usize::from(self.0) % ADSTOCKS
    }

    pub fn is_delayed(self) -> bool {
        self.index() >= CARRIES.len()
    }

    pub fn carry(self) -> f64 {
        CARRIES[if self.is_delayed() { DELAYED[self.index() - CARRIES.len()].0 } else { self.index() }]
    }

    /// The mean number of periods before spend begins to work.
    fn delay(self) -> f64 {
        if self.is_delayed() { f64::from(DELAYED[self.index() - CARRIES.len()].1) * WAIT_STEP } else { 0.0 }
    }

    /// The periods from spend to its effect, on average.
    pub fn mean_wait(self) -> f64 {
        self.carry() / (1.0 - self.carry()) + self.delay()
    }

    /// The binomial shares that begin to work after 0 to 3 periods.
    fn onset(self) -> [f64; 4] {
        let late = self.delay() / 3.0;
        let soon = 1.0 - late;
        [soon.powi(3), 3.0 * soon * soon * late, 3.0 * soon * late * late, late.powi(3)]
    }

    /// The share of a period's spend that is in effect in that same period.
    pub fn prompt(self) -> f64 {
        self.onset()[0] * (1.0 - self.carry())
    }

    /// The spend in effect in each period, and in one more that has no spend.
    pub fn stocks(self, flow: &Flow) -> Flow {
        let (carry, onset) = (self.carry(), self.onset());
        // Before the history, spend is taken to have been like that at its start.
        let early = &flow.values[..flow.values.len().min((1.0 / (1.0 - carry)) as usize + 1)];
        let before = early.first().map_or(0.0, |first| first.midpoint(early.iter().sum::<f64>() / early.len() as f64));
        let (mut stock, mut recent) = (before, [before; 4]);
        let step = |&spend: &f64| {
            recent = [spend, recent[0], recent[1], recent[2]];
            let begun = onset[0] * recent[0] + onset[1] * recent[1] + onset[2] * recent[2] + onset[3] * recent[3];
            stock = carry * stock + (1.0 - carry) * begun;
            // Subnormal numbers are slow.
            stock = if stock < 1e-12 { 0.0 } else { stock };
            stock
        };
        Flow { first: flow.first, values: flow.values.iter().chain(&[0.0]).map(step).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_of_a_pulse_takes_effect_and_a_wait_makes_it_peak_late() {
        let mut values = vec![0.0; 600];
        values[40] = 1.0;
        for (index, wait) in [(0, 0), (3, 0), (15, 3), (11, 1), (8, 0)] {
            let adstock = Adstock::at(index);
            let stocks = adstock.stocks(&Flow { first: 0, values: values.clone() });
            assert!((stocks.values.iter().sum::<f64>() - 1.0).abs() < 1e-6);
            assert!((stocks.at(40) - adstock.prompt()).abs() < 1e-12);
            assert_eq!(stocks.at(41) > stocks.at(40), wait > 0);
        }
    }
}
