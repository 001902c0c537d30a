//! The algorithm at other switch periods (Figure 2) and other values of β.

use crate::design::{Algorithm, Design};
use crate::experiment::{Batch, Experiment, Results, Schedule};
use crate::measure::PerMeasure;
use crate::stats::Mean;

/// The algorithm's means at one setting.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SweepPoint {
    /// The switch period, or β.
    pub setting: f64,
    /// The replications behind the means.
    pub replications: usize,
    /// The means over all markets.
    pub means: PerMeasure<Mean>,
}

pub(crate) struct PlannedSweep {
    replications: usize,
    points: Vec<(f64, Batch)>,
}

impl PlannedSweep {
    pub fn of_switch(design: &Design, main: &Experiment, schedule: &mut Schedule) -> Self {
        let within_horizon = design.sweeps.switch.iter().filter(|&&switch| switch <= design.horizon);
        let settings = within_horizon.map(|&switch| (switch as f64, Algorithm { switch, ..design.algorithm }));
        Self::new(design, main, schedule, settings.collect())
    }

    pub fn of_beta(design: &Design, main: &Experiment, schedule: &mut Schedule) -> Self {
        let settings = design.sweeps.beta.iter().map(|&beta| (beta, Algorithm { beta, ..design.algorithm }));
        Self::new(design, main, schedule, settings.collect())
    }

    fn new(design: &Design, main: &Experiment, schedule: &mut Schedule, mut settings: Vec<(f64, Algorithm)>) -> Self {
        settings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let replications = design.sweeps.replications.min(design.replications);
        let plan =
            |(setting, algorithm): (f64, Algorithm)| (setting, main.also(schedule, algorithm.policy(), replications));
        Self { replications, points: settings.into_iter().map(plan).collect() }
    }

    pub fn finish(&self, main: &Experiment, results: &Results) -> Vec<SweepPoint> {
        let replications = self.replications;
        let point = |(setting, batch): &(f64, Batch)| SweepPoint {
            setting: *setting,
            replications,
            means: main.scores(results, batch).means(replications),
        };
        self.points.iter().map(point).collect()
    }
}
