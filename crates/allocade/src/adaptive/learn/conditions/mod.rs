//! Learns all that moves sales apart from the curves: demand, controls, late reports, noise, drift and events.
//!
//! Each unit is fitted in the light of the others, and the portfolio is learnt from those fits. A few sweeps settle it.

mod coefficients;
mod demand;
mod noise;
mod unit_fit;

use coefficients::Coefficients;
use demand::Demand;
use noise::NoisePool;
use rayon::prelude::*;
pub(super) use unit_fit::UnitFit;
use unit_fit::{Context, Report};

use super::events::{Event, Rates};
use super::panel::{Column, Panel, Track};
use super::priors::{JUMP_RATE, OUTLIER_RATE, Rate, SWEEPS};
use crate::error::Result;

/// What the units have in common.
pub(super) struct Conditions {
    pub demand: Demand,
    pub coefficients: Coefficients,
    pub rates: Rates,
    noise: NoisePool,
}

impl Conditions {
    /// Also returns the fit of each unit in the panel's subsample.
    pub fn learn(panel: &Panel) -> Result<(Self, Vec<UnitFit>)> {
        let mut conditions = Self {
            demand: Demand::at_first(panel),
            coefficients: Coefficients::learn(panel, &[], None),
            rates: rates(&[]),
            noise: NoisePool::learn(&[], panel.has_counts),
        };
        let mut unit_fits: Vec<UnitFit> =
            panel.subsample.par_iter().map(|&index| conditions.start(panel.track(index))).collect();
        let mut reports: Vec<Report> = Vec::new();
        for sweep in 1..=SWEEPS {
            panel.inputs.account.progress.check()?;
            let refit = |(place, unit): (usize, &mut UnitFit)| {
                let context = conditions.context(unit, reports.get(place).map(|report| (place, report)));
                unit.refit(panel, &context);
                unit.report(panel, &context)
            };
            reports = unit_fits.par_iter_mut().enumerate().map(refit).collect();
            if sweep < SWEEPS {
                conditions = conditions.renewed(panel, &unit_fits, &reports);
            }
        }
        Ok((conditions, unit_fits))
    }

    /// The fit of a unit outside the subsample. The portfolio is known by now, so fewer fits settle it.
    pub fn follow(&self, panel: &Panel, index: usize) -> UnitFit {
        let mut unit = self.start(panel.track(index));
        let context = self.context(&unit, None);
        unit.refit(panel, &context);
        unit.weigh_dynamics(panel, &context);
        unit.refit(panel, &context);
        unit
    }

    fn start(&self, track: Track) -> UnitFit {
        let demand = self.demand_of(&track);
        UnitFit::start(track, demand, self.coefficients.priors(None))
    }

    fn demand_of(&self, track: &Track) -> Column {
        let past = track.points.iter().map(|point| self.demand.series.values[point.period]);
        Column::new(past, self.demand.series.outlook.iter().copied())
    }

    /// `own` is the unit's place among the subsample and its report, which must not count twice.
    fn context(&self, unit: &UnitFit, own: Option<(usize, &Report)>) -> Context {
        let (place, report) = own.unzip();
        Context {
            demand: self.demand_of(&unit.track),
            priors: self.coefficients.priors(place),
            rates: self.rates,
            variance: self.noise.variance(&unit.track, &unit.noise),
            worth: self.noise.worth,
            power: self.noise.power,
            dynamics: self.noise.dynamics.prior(report.map(|report| &report.noise.dynamics)),
        }
    }

    fn renewed(&self, panel: &Panel, unit_fits: &[UnitFit], reports: &[Report]) -> Self {
        let both = || unit_fits.iter().zip(reports);
        let estimates: Vec<_> = both().map(|(unit, report)| (&unit.track, &report.estimates[..])).collect();
        let noises: Vec<_> = both().map(|(unit, report)| (&unit.track, &unit.noise, &report.noise)).collect();
        let sites: Vec<_> = reports.iter().map(|report| &report.site).collect();
        Self {
            demand: self.demand.learn(panel, &estimates),
            coefficients: Coefficients::learn(panel, &sites, Some(&self.coefficients)),
            rates: rates(unit_fits),
            noise: NoisePool::learn(&noises, panel.has_counts),
        }
    }
}

/// The latest observation cannot show yet which kind of event it is, so it does not count.
fn rates(unit_fits: &[UnitFit]) -> Rates {
    let rows: f64 = unit_fits.iter().map(|unit| unit.track.points.len().saturating_sub(1) as f64).sum();
    let count =
        |applies: fn(&&Event) -> bool| unit_fits.iter().flat_map(|unit| &unit.events).filter(applies).count() as f64;
    let rate = |Rate { chance, worth }: Rate, count: f64| (count + chance * worth) / (rows + worth);
    Rates {
        outlier: rate(OUTLIER_RATE, count(|event| matches!(event, Event::Outlier(1..)))).min(0.1),
        jump: rate(JUMP_RATE, count(|event| matches!(event, Event::Jump(_)))).min(0.02),
        freedom: 0.0,
    }
}
