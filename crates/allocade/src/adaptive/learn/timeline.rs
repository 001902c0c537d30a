//! The periods on a scale of time.

use crate::account::Lag;
use crate::error::{Error, Result};
use crate::history::{Cadence, History, Period};
use crate::words::exact;

/// A longer mean lag leaves nearly nothing reported, and is more likely a number of days.
const LONGEST_LAG: f64 = 100.0;

/// Where later periods are asked about, so are this many after them, in which their spend still works.
pub(super) const TAIL: usize = 8;

#[derive(Debug, Clone)]
pub(in crate::adaptive) struct Timeline {
    pub cadence: Cadence,
    pub periods: Vec<Period>,
    /// Each period's distance from the first, gaps included.
    pub times: Vec<i64>,
    /// The same for the planned period.
    pub planned: i64,
    /// The planned period, the later ones that are needed, and the one after those.
    pub ahead: Vec<Period>,
}

impl Timeline {
    pub fn new(history: &History, planned: Period, later: usize) -> Self {
        let (cadence, periods) = (history.cadence(), history.periods());
        let mut times = vec![0; periods.len()];
        for (index, pair) in periods.windows(2).enumerate() {
            times[index + 1] = times[index] + cadence.distance(pair[0], pair[1]);
        }
        let time = periods.last().zip(times.last()).map_or(0, |(&last, time)| time + cadence.distance(last, planned));
        let ahead = std::iter::successors(Some(planned), |&period| Some(cadence.after(period))).take(if later > 0 {
            later + TAIL + 1
        } else {
            2
        });
        Self { cadence, periods: periods.to_vec(), times, planned: time, ahead: ahead.collect() }
    }

    /// The times of the planned period and the later ones.
    pub fn coming(&self) -> impl Iterator<Item = i64> + Clone + use<> {
        self.planned..self.planned + self.ahead.len() as i64 - 1
    }

    /// Which of the coming periods holds this date or number.
    pub fn place_ahead(&self, period: Period) -> Option<usize> {
        self.ahead.partition_point(|&start| start <= period).checked_sub(1).filter(|place| place + 1 < self.ahead.len())
    }

    /// The periods in a year, where that is known or can be guessed.
    pub fn year(&self) -> Option<f64> {
        match self.cadence {
            Cadence::Days(days) => Some(365.25 / days as f64),
            Cadence::Months(months) => Some(12.0 / months as f64),
            Cadence::Numbers(_) => Some(52.0),
        }
        .filter(|&periods| periods >= 4.0)
    }

    /// The share of a period's sales that is still to be reported, under a geometric wait with this mean.
    pub fn missing(&self, period: usize, lag: f64, maturity: f64) -> f64 {
        (lag / (1.0 + lag)).powf(self.age(period) + maturity)
    }

    /// The periods for which a period's sales had been coming in when the history ended.
    pub fn age(&self, period: usize) -> f64 {
        (self.times[self.times.len() - 1] - self.times[period] + 1) as f64
    }

    /// The mean lag in periods, unless it is zero.
    pub fn lag(&self, lag: Option<Lag>) -> Result<Option<f64>> {
        let periods = match (lag, self.cadence) {
            (None, _) => return Ok(None),
            (Some(Lag::Periods(periods)), _) => periods,
            (Some(Lag::Days(days)), Cadence::Days(length)) => days / length as f64,
            (Some(Lag::Days(days)), Cadence::Months(length)) => days / (365.25 / 12.0 * length as f64),
            (Some(Lag::Days(_)), Cadence::Numbers(_)) if self.times.is_empty() => return Ok(None),
            (Some(Lag::Days(_)), Cadence::Numbers(_)) => {
                return Err(Error::Setting(
                    "the lag is in days, but the periods are numbers; give it in periods".into(),
                ));
            }
        };
        if !(0.0..=LONGEST_LAG).contains(&periods) {
            return Err(Error::Setting(format!(
                "the lag must be from 0 to {LONGEST_LAG} periods, not {}",
                exact(periods)
            )));
        }
        Ok((periods > 0.0).then_some(periods))
    }
}
