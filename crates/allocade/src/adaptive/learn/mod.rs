//! Learns the units' curves from a history.
//!
//! Two things alternate. A flexible fit per unit finds what disturbs the curves: season, noise, drift, outliers and
//! jumps. Given those, a bank of filters weighs the candidate curves, with priors that the units share.

mod bank;
mod budget;
mod carry;
mod conclusion;
mod cycle;
mod demand;
mod drift;
mod events;
mod kinds;
mod levels;
mod noise;
mod outages;
mod own_cycles;
mod pooling;
mod rough_curve;
mod scales;
mod series;
mod site;
mod smoother;
mod stated;
mod timeline;
mod track;
mod variances;

use rayon::prelude::*;

pub(super) use bank::{Bank, Filters, mean_carry};
pub(super) use events::Surprise;
pub(super) use kinds::{Kind, Standing};
pub(super) use noise::Noise;
pub(super) use series::Outlook;

use super::belief::Belief;
use super::lanes::vectorised;
use super::shapes::PerShape;
use crate::history::{History, Observation, Period};
use crate::unit::Unit;
use carry::Carry;
use conclusion::Setting;
use demand::Demand;
use events::Rates;
use pooling::Portfolio;
use scales::{Beginning, Typical, Usual};
use smoother::Fit;
use timeline::Timeline;
use track::Track;

pub(super) struct Lesson<'a> {
    pub history: &'a History,
    pub units: &'a [Unit<'a>],
    pub period: Period,
    pub budget: Option<f64>,
    pub elasticity: Option<(f64, f64)>,
}

#[derive(Default)]
pub(super) struct Learnt {
    /// One for each planned unit, in their order.
    pub beliefs: Vec<Belief>,
    /// The shared factor per period, relative to the planned one.
    pub demand: Vec<f64>,
    /// The variance of the logarithm of the planned period's.
    pub demand_variance: f64,
    /// Equally likely kinds of portfolio.
    pub kinds: Vec<Kind>,
}

/// `None` if no unit has sold anything yet, so that nothing gives sales a scale.
pub(super) fn learn(lesson: &Lesson<'_>) -> Option<Learnt> {
    let mut learner = Learner::new(lesson)?;
    learner.find_disturbances();
    let first = learner.weigh_curves(lesson);
    learner.tracks.par_iter_mut().zip(first.banks).for_each(|(track, bank)| {
        let shape = vectorised!(bank::mean_shape(&bank, track));
        track.refine(shape, bank::mean_level(&bank), mean_carry(&bank));
    });
    learner.find_disturbances();
    let Weighed { banks, standings, priors } = learner.weigh_curves(lesson);

    let Learner { tracks, demand, timeline, portfolio, .. } = &learner;
    let setting = Setting { demand, timeline, periods: lesson.history.periods(), rates: Rates::of(tracks) };
    let planned = (&tracks[..lesson.units.len()], banks, standings, priors).into_par_iter();
    Some(Learnt {
        beliefs: planned.map(|(track, bank, standing, prior)| setting.conclude(track, bank, standing, prior)).collect(),
        demand: demand.season.iter().map(|log| (log - demand.outlook.mean).exp()).collect(),
        demand_variance: demand.outlook.variance,
        kinds: portfolio.draws(),
    })
}

struct Learner {
    /// The planned units, and then the others, which still teach them.
    tracks: Vec<Track>,
    carries: Vec<Carry>,
    timeline: Timeline,
    demand: Demand,
    portfolio: Portfolio,
    has_owner: bool,
}

/// Per unit, the posterior and what went into its prior.
struct Weighed {
    banks: Vec<Bank>,
    standings: Vec<Standing>,
    priors: Vec<PerShape>,
}

impl Learner {
    fn new(lesson: &Lesson<'_>) -> Option<Self> {
        let Lesson { history, units, .. } = *lesson;
        let is_planned = |name: &str| units.binary_search_by_key(&name, |unit| unit.name).is_ok();
        let others = history.units().iter().filter(|series| !is_planned(series.name()));
        let observations: Vec<&[Observation]> =
            units.iter().map(|unit| unit.observations).chain(others.map(|series| series.observations())).collect();
        let Beginning { has_owner, settled_until } = Beginning::of(&observations);
        let usual: Vec<Usual> = observations.par_iter().map(|unit| Usual::of(unit, settled_until)).collect();
        let typical = Typical::of(&usual, lesson.budget)?;
        let timeline = Timeline::new(history, lesson.period);
        let track = |(unit, usual): (&&[Observation], Usual)| Track::new(unit, usual, typical, &timeline.times);
        let mut tracks: Vec<Track> = observations.par_iter().zip(usual).map(track).collect();

        let mut demand = Demand::level(&tracks, &timeline);
        let fits: Vec<Fit> = tracks.par_iter_mut().map(|track| track.smooth(&demand)).collect();
        demand.update(&mut tracks, &fits, &timeline);
        // That fit was bent by the season that it had not seen, so the units start again.
        tracks.par_iter_mut().for_each(Track::start);
        let carries = vec![Carry::unknown(); tracks.len()];
        Some(Self { tracks, carries, timeline, demand, portfolio: Portfolio::unknown(has_owner), has_owner })
    }

    fn find_disturbances(&mut self) {
        let fits = self.find_events();
        self.demand.update(&mut self.tracks, &fits, &self.timeline);
        drift::choose_drift_and_power(&mut self.tracks, &self.demand);
        self.find_events();
    }

    fn find_events(&mut self) -> Vec<Fit> {
        let rates = Rates::of(&self.tracks);
        let fits: Vec<Fit> = self.tracks.par_iter_mut().map(|track| track.find_events(&self.demand, rates)).collect();
        variances::pool_variances(&mut self.tracks, &fits, &self.demand);
        fits
    }

    fn weigh_curves(&mut self, lesson: &Lesson<'_>) -> Weighed {
        let filter = |(index, (track, carry)): (usize, (&Track, &Carry))| {
            let mut bank = bank::filter(track, &self.demand.budget, carry);
            if let Some(range) = lesson.units.get(index).and_then(Unit::stated_elasticity).or(lesson.elasticity) {
                stated::heed_range(&mut bank, track, range);
            }
            bank
        };
        let mut banks: Vec<Bank> = self.tracks.par_iter().zip(&self.carries).enumerate().map(filter).collect();
        let expectation = self.portfolio.expectation();
        let if_potential = levels::pool_levels(&mut banks, &self.carries, &self.tracks, &expectation);
        let standing = |(track, if_potential): (&Track, _)| Standing { generosity: track.generosity(), if_potential };
        let standings: Vec<Standing> = self.tracks.iter().zip(if_potential).map(standing).collect();
        let (portfolio, priors) =
            pooling::pool_shapes(&mut banks, &mut self.carries, &standings, &expectation, self.has_owner);
        self.portfolio = portfolio;
        Weighed { banks, standings, priors }
    }
}
