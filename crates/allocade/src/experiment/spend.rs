//! How much more or less the test units spent than they would have with no test.

use super::design::changed_channels;
use super::panel::Panel;

/// What is usual is taken from as many periods as the test has, but at least this many.
const FEWEST_USUAL: usize = 4;
/// The test units follow the controls' spend by at most this many times their share of sales. Controls that spent next
/// to nothing before would otherwise turn a small change into a huge one.
const MOST_FOLLOWING: f64 = 5.0;

/// The test units' spend over the periods of the test so far.
#[derive(Clone, Copy)]
pub(super) struct Spent {
    pub actual: f64,
    /// What they spent just before, moved on as the controls' spend moved.
    pub otherwise: f64,
    /// The controls' spend over what they spent just before, if they spent any.
    pub of_controls: Option<f64>,
}

impl Spent {
    /// `None` if neither arm ever spent anything.
    pub fn of(panel: &Panel<'_>, arms: [&[usize]; 2], channel: Option<usize>) -> Option<Self> {
        let (channels, before) = (changed_channels(panel.history, channel), panel.before);
        let [test, controls] = arms.map(|units| {
            let mut totals = vec![0.0; panel.periods.len()];
            for &unit in units {
                let series = &panel.history.units()[unit];
                let spends = panel.column(unit, |row| channels.iter().map(|&own| series.channel_spend(row, own)).sum());
                totals.iter_mut().zip(spends).for_each(|(total, spend)| *total += spend.unwrap_or(0.0));
            }
            totals
        });
        let seen = panel.periods.len() - before;
        let recent = before.saturating_sub(seen.max(FEWEST_USUAL))..before;
        let usual = |spends: &[f64]| spends[recent.clone()].iter().sum::<f64>() * seen as f64 / recent.len() as f64;
        let [past, during] = [0..before, before..before + seen]
            .map(|part| [&test, &controls].map(|own| own[part.clone()].iter().sum::<f64>()));
        let sizes = arms.map(|units| units.iter().map(|&unit| panel.size(unit)).sum::<f64>());
        // Between flights the recent periods show nothing, and before a launch no period does.
        let pairs = [[usual(&test), usual(&controls)], past, sizes];
        let ratio = pairs.iter().find(|pair| pair[1] > 0.0).map_or(0.0, |pair| pair[0] / pair[1]);
        let following = ratio.min(MOST_FOLLOWING * sizes[0] / sizes[1]) * (during[1] - usual(&controls));
        let has_spend = past.iter().chain(&during).any(|&spend| spend > 0.0);
        let of_controls = Some(usual(&controls)).filter(|&usual| usual > 0.0).map(|usual| during[1] / usual);
        has_spend.then_some(Self { actual: during[0], otherwise: (usual(&test) + following).max(0.0), of_controls })
    }

    pub fn change(self) -> f64 {
        self.actual - self.otherwise
    }

    /// As a share of the larger of the two.
    pub fn relative_change(self) -> f64 {
        self.change() / self.actual.max(self.otherwise).max(f64::MIN_POSITIVE)
    }
}
