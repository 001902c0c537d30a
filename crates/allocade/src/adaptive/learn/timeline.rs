//! The periods on a scale of time.

use crate::history::{Cadence, History, Period};

#[derive(Debug, Clone)]
pub(super) struct Timeline {
    /// Each period's distance from the first, gaps included.
    pub times: Vec<i64>,
    /// The same for the planned period.
    pub planned: i64,
    /// The lengths that a cycle may have.
    pub cycles: &'static [usize],
}

impl Timeline {
    pub fn new(history: &History, planned: Period) -> Self {
        let (cadence, periods) = (history.cadence(), history.periods());
        let mut time = 0;
        let mut times = vec![0; periods.len()];
        for (index, pair) in periods.windows(2).enumerate() {
            time += cadence.distance(pair[0], pair[1]);
            times[index + 1] = time;
        }
        let cycles: &[usize] = match cadence {
            Cadence::Days(1) => &[7],
            Cadence::Days(7) => &[52],
            Cadence::Months(1) => &[12],
            Cadence::Months(3) => &[4],
            Cadence::Numbers(_) => &[4, 7, 12, 52],
            _ => &[],
        };
        Self { times, planned: periods.last().map_or(0, |&last| time + cadence.distance(last, planned)), cycles }
    }
}
