//! What all units spent and sold together, and whether the latest period was over.

use super::{Cadence, History};
use crate::statistics::median;

/// A latest period that spent less than this share of any that it compares with is short of spend.
const SHORT: f64 = 0.7;
/// A real cut leaves the best of the sales, so it raises sales per spend by more than this factor.
const RETURN_AFTER_CUT: f64 = 1.05;

impl History {
    /// Spend and sales in each of the latest periods, latest first.
    pub(crate) fn latest_totals(&self, count: usize) -> Vec<(f64, f64)> {
        let (periods, mut totals) = (self.periods.len(), vec![(0.0, 0.0); self.periods.len().min(count)]);
        for series in &self.units {
            for row in series.observations.iter().rev().take_while(|row| periods - row.period <= count) {
                let total = &mut totals[periods - 1 - row.period];
                *total = (total.0 + row.spend, total.1 + row.sales);
            }
        }
        totals
    }

    /// Whether the latest period was evidently still under way: nearly every unit is short of spend and of sales.
    pub(crate) fn is_unfinished(&self) -> bool {
        // Nearly every history ends here, and the study asks millions of times.
        let spent = |back: usize| {
            let rows = self.units.iter().flat_map(|series| series.observations.iter().rev().take(back));
            rows.filter(|row| row.period + back == self.periods.len()).map(|row| row.spend).sum::<f64>()
        };
        if self.cadence != Cadence::Days(1) && spent(1) >= SHORT * spent(2) {
            return false;
        }
        let totals = self.latest_totals(15);
        // A day is compared with the same weekday, so that a weekend is not short, and half a Monday is.
        let places: &[usize] =
            if self.cadence == Cadence::Days(1) && totals.len() > 7 { &[7, 14] } else { &[1, 2, 3, 4, 5, 6, 7] };
        let earlier: Vec<(f64, f64)> = places.iter().filter_map(|&place| totals.get(place).copied()).collect();
        let (Some(&(spend, sales)), 4..) = (totals.first(), totals.len()) else { return false };
        let usual_return =
            median(earlier.iter().filter(|total| total.0 > 0.0).map(|total| total.1 / total.0)).unwrap_or(0.0);
        let recent = || {
            self.units
                .iter()
                .filter(|series| series.observations.last().is_some_and(|row| row.period + 2 >= self.periods.len()))
        };
        // Spend that was planned so low, or that is missing with its rows, is no sign of an open period.
        let is_short = |series: &&super::Series| {
            let last = series.observations.len() - 1;
            let was_planned =
                series.planned(last, 0).is_some_and(|planned| series.channel_spend(last, 0) >= SHORT * planned);
            self.latest(&series.observations).is_some() && !was_planned
        };
        spend > 0.0
            && earlier.iter().all(|total| spend < SHORT * total.0)
            && sales < RETURN_AFTER_CUT * usual_return * spend
            && 2 * recent().filter(is_short).count() > recent().count()
    }
}
