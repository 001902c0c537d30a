//! The path of the portfolio's total spend, which may merely have followed demand.

use super::series::{Outlook, Reading, analyse};
use super::timeline::Timeline;
use super::track::{Track, log_spend};
use crate::adaptive::statistics::mean;

/// How far demand may have gone with the portfolio's total spend, as an elasticity. This is what keeps a budget that
/// follows the season from passing for an effect of spend.
pub(super) const FOLLOWING_SPREAD: f64 = 0.4;

#[derive(Debug, Clone)]
pub(super) struct BudgetPath {
    pub varies: bool,
    /// The logarithm of total spend per period, about its mean. All zero where it cannot mislead.
    pub logs: Vec<f64>,
    /// What that would be in the planned period if it went on as before.
    pub outlook: Outlook,
}

impl BudgetPath {
    pub fn new(tracks: &[Track], timeline: &Timeline) -> Self {
        // Comparing with the usual spend of the units present keeps new and closed units out of the path.
        let mut totals = vec![(0.0, 0.0); timeline.times.len()];
        for track in tracks {
            for point in &track.points {
                totals[point.period].0 += point.spend * track.relative_spend;
                totals[point.period].1 += track.relative_spend;
            }
        }
        let mut logs: Vec<f64> = totals.iter().map(|(spent, usual)| log_spend(spent / usual)).collect();
        let centre = mean(logs.iter().copied()).unwrap_or(0.0);
        logs.iter_mut().for_each(|log| *log -= centre);
        if logs.iter().all(|log| log.abs() < 0.01) || has_controls(tracks, &logs) {
            return Self { varies: false, logs: vec![0.0; logs.len()], outlook: Outlook::default() };
        }
        let reading = |(&time, &value)| Reading { time, value, variance: 1e-4 };
        let analysis = analyse(&timeline.times.iter().zip(&logs).map(reading).collect::<Vec<_>>(), timeline, false);
        Self { varies: true, logs, outlook: analysis.outlook }
    }
}

/// Whether enough units kept their spend while the total moved. They show the demand by themselves.
fn has_controls(tracks: &[Track], logs: &[f64]) -> bool {
    let variance = |values: &mut dyn Iterator<Item = f64>| {
        let (count, sum, squares) =
            values.fold((0.0, 0.0, 0.0), |(n, s, q), value| (n + 1.0, s + value, q + value * value));
        squares / count - (sum / count).powi(2)
    };
    let is_control = |track: &&Track| {
        let own = variance(&mut track.points.iter().map(|point| log_spend(point.spend)));
        track.has_sales
            && 2 * track.points.len() > logs.len()
            && own < 0.05 * variance(&mut track.points.iter().map(|p| logs[p.period]))
    };
    let controls = tracks.iter().filter(is_control).count();
    controls >= 2 && 4 * controls >= tracks.len()
}
