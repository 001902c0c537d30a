//! Learns all that moves sales apart from the curves: demand, controls, late reports, noise, drift and events.
//!
//! Each unit is fitted in the light of the others, and the portfolio is learnt from those fits. A few sweeps settle it.

mod coefficients;
mod course;
mod demand;
mod noise;

use coefficients::Coefficients;
pub(super) use course::Course;
use course::{Context, Report};
use demand::Demand;
use noise::NoisePool;
use rayon::prelude::*;

use super::events::{Event, Rates};
use super::panel::{Column, Panel, Track};
use super::priors::{JUMP_RATE, OUTLIER_RATE, SWEEPS};
use crate::error::Result;

/// What the units have in common.
pub(super) struct Conditions {
    pub demand: Demand,
    pub coefficients: Coefficients,
    pub rates: Rates,
    noise: NoisePool,
}

impl Conditions {
    /// Also returns the course of each of the panel's witnesses.
    pub fn learn(panel: &Panel) -> Result<(Self, Vec<Course>)> {
        let mut conditions = Self {
            demand: Demand::at_first(panel),
            coefficients: Coefficients::learn(panel, &[], None),
            rates: rates(&[]),
            noise: NoisePool::learn(&[], panel.has_counts),
        };
        let mut courses: Vec<Course> =
            panel.witnesses.par_iter().map(|&index| conditions.start(panel.track(index))).collect();
        let mut reports: Vec<Report> = Vec::new();
        for sweep in 1..=SWEEPS {
            panel.lesson.account.progress.check()?;
            let refit = |(place, course): (usize, &mut Course)| {
                let context = conditions.context(course, reports.get(place).map(|report| (place, report)));
                course.refit(panel, &context);
                course.report(panel, &context)
            };
            reports = courses.par_iter_mut().enumerate().map(refit).collect();
            if sweep < SWEEPS {
                conditions = conditions.renewed(panel, &courses, &reports);
            }
        }
        Ok((conditions, courses))
    }

    /// The course of a unit that was no witness. The portfolio is known by now, so fewer fits settle it.
    pub fn follow(&self, panel: &Panel, index: usize) -> Course {
        let mut course = self.start(panel.track(index));
        let context = self.context(&course, None);
        course.refit(panel, &context);
        course.weigh_dynamics(panel, &context);
        course.refit(panel, &context);
        course
    }

    fn start(&self, track: Track) -> Course {
        let demand = self.demand_of(&track);
        Course::start(track, demand, self.coefficients.priors(None))
    }

    fn demand_of(&self, track: &Track) -> Column {
        let past = track.points.iter().map(|point| self.demand.series.values[point.period]);
        Column::new(past, self.demand.series.outlook.iter().copied())
    }

    /// `own` is the unit's place among the witnesses and its report, which must not count twice.
    fn context(&self, course: &Course, own: Option<(usize, &Report)>) -> Context {
        let (place, report) = own.unzip();
        Context {
            demand: self.demand_of(&course.track),
            priors: self.coefficients.priors(place),
            rates: self.rates,
            noise: (self.noise.variance(&course.track, &course.noise), self.noise.worth),
            power: self.noise.power,
            dynamics: self.noise.dynamics.prior(report.map(|report| &report.noise.dynamics)),
        }
    }

    fn renewed(&self, panel: &Panel, courses: &[Course], reports: &[Report]) -> Self {
        let both = || courses.iter().zip(reports);
        let votes: Vec<_> = both().map(|(course, report)| (&course.track, &report.votes[..])).collect();
        let noises: Vec<_> = both().map(|(course, report)| (&course.track, &course.noise, &report.noise)).collect();
        let sites: Vec<_> = reports.iter().map(|report| &report.site).collect();
        Self {
            demand: self.demand.learn(panel, &votes),
            coefficients: Coefficients::learn(panel, &sites, Some(&self.coefficients)),
            rates: rates(courses),
            noise: NoisePool::learn(&noises, panel.has_counts),
        }
    }
}

/// The latest observation cannot show yet which kind of event it is, so it does not count.
fn rates(courses: &[Course]) -> Rates {
    let rows: f64 = courses.iter().map(|course| course.track.points.len().saturating_sub(1) as f64).sum();
    let count =
        |applies: fn(&&Event) -> bool| courses.iter().flat_map(|course| &course.events).filter(applies).count() as f64;
    let rate = |(rate, worth): (f64, f64), count: f64| (count + rate * worth) / (rows + worth);
    Rates {
        outlier: rate(OUTLIER_RATE, count(|event| matches!(event, Event::Outlier(1..)))).min(0.1),
        jump: rate(JUMP_RATE, count(|event| matches!(event, Event::Jump(_)))).min(0.02),
        freedom: 0.0,
    }
}
