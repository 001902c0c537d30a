//! Learns the units' curves from a history.
//!
//! Two things alternate. A flexible fit per unit finds what disturbs the curves: season, noise, drift, outliers and
//! jumps. Given those, a bank of filters weighs the candidate curves, with priors that the units share.

mod bank;
mod budget;
mod demand;
mod events;
mod levels;
mod noise;
mod own_cycles;
mod prior;
mod series;
mod smoother;
mod track;

use rayon::prelude::*;

pub(super) use bank::{Bank, CARRIES, mean_carry};
pub(super) use demand::Outlook;
pub(super) use events::Surprise;
pub(super) use noise::Noise;
pub(super) use prior::{Kind, Member};

use super::belief::{Belief, Change};
use super::statistics::{mean, median};
use super::tune::t;
use crate::history::{History, Observation, Period};
use crate::problem::Unit;
use demand::{Demand, Timeline};
use events::Rates;

use smoother::Fit;
use track::{Beginning, Track, Typical, Usual};

/// What was learnt about the planned units, in their order.
#[derive(Default)]
pub(super) struct Learnt {
    pub beliefs: Vec<Belief>,
    /// The shared factor per period, relative to the planned one.
    pub demand: Vec<f64>,
    pub demand_variance: f64,
    /// Equally likely kinds of portfolio.
    pub kinds: Vec<Kind>,
}

pub(super) struct Lesson<'a> {
    pub history: &'a History,
    pub units: &'a [Unit<'a>],
    pub period: Period,
    pub budget: Option<f64>,
    pub elasticity: Option<(f64, f64)>,
}

/// `None` if no unit has sold anything yet, so that nothing gives sales a scale.
pub(super) fn learn(lesson: &Lesson<'_>) -> Option<Learnt> {
    let Lesson { history, units, .. } = *lesson;
    // Units that are not planned still teach the others. They come last.
    let is_planned = |name: &str| units.binary_search_by_key(&name, |unit| unit.name).is_ok();
    let others = history.units().iter().filter(|series| !is_planned(series.name())).map(|series| series.observations());
    let observations: Vec<&[Observation]> = units.iter().map(|unit| unit.observations).chain(others).collect();
    let Beginning { has_owner, settled_until } = Beginning::of(&observations);
    let usual: Vec<Usual> =
        observations.par_iter().map(|observations| Usual::of(observations, settled_until)).collect();
    let typical = Typical::of(&usual, lesson.budget)?;
    let timeline = Timeline::new(history, lesson.period);
    let track = |(observations, usual): (&&[Observation], Usual)| {
        let mut track = Track::new(observations, usual, typical, &timeline.times);
        track.start();

        track
    };
    let mut tracks: Vec<Track> = observations.par_iter().zip(usual).map(track).collect();
    let member = |(index, (track, if_potential)): (usize, (&Track, _))| {
        let range = units.get(index).and_then(Unit::stated_elasticity).or(lesson.elasticity);
        let recent = || median(track.points.iter().rev().map(|point| point.spend).filter(|&spend| spend > 0.0).take(4));
        Member {
            generosity: track.generosity,
            if_potential,
            stated: range.map(|range| (range, recent().unwrap_or(1.0))),
        }
    };

    let mut demand = Demand::new(&tracks, &timeline);
    let budget_varies = demand.budget.varies();
    let weigh = |tracks: &[Track], demand: &Demand, expectation: &levels::Expectation| {
        let mut banks: Vec<_> = tracks.par_iter().map(|track| bank::filter(track, demand, budget_varies)).collect();
        let if_potential = levels::pool_levels(&mut banks, tracks, expectation);
        let members: Vec<Member> = tracks.iter().zip(if_potential).enumerate().map(member).collect();
        let pooled = prior::weigh(&mut banks, &members, has_owner);
        (banks, members, pooled)
    };
    let fits: Vec<Fit> = tracks.par_iter_mut().map(|track| track.smooth(&demand)).collect();
    demand.update(&mut tracks, &fits, &timeline);
    // The first fit was bent by the season that it had not seen, so the units start again.
    tracks.par_iter_mut().for_each(Track::start);
    fit_disturbances(&mut tracks, &mut demand, &timeline);
    let (mut banks, mut members, mut pooled) = weigh(&tracks, &demand, &prior::first_expectation(has_owner));
    for _ in 0..t!("ROUNDS", 1.0) as usize {
        tracks.par_iter_mut().zip(banks).for_each(|(track, bank)| {
            track.set_first_level(bank::mean_level(&bank));
            track.set_curve(bank::mean_curve(track, &bank), mean_carry(&bank), t!("DOUBT1", 0.4));
        });
        fit_disturbances(&mut tracks, &mut demand, &timeline);
        (banks, members, pooled) = weigh(&tracks, &demand, &pooled.expectation);
    }

    let rates = Rates::of(&tracks);
    tracks.truncate(units.len());
    let belief = |((track, bank), pooling): ((&Track, Box<Bank>), _)| {
        conclude(track, bank, pooling, &demand, &timeline, rates, history.periods())
    };
    let beliefs = tracks.par_iter().zip(banks).zip(members.into_par_iter().zip(pooled.priors)).map(belief).collect();
    Some(Learnt {
        beliefs,
        kinds: pooled.kinds,
        demand_variance: demand.outlook.variance,
        demand: demand.season.iter().map(|log| (log - demand.outlook.mean).exp()).collect(),
    })
}

fn fit_disturbances(tracks: &mut [Track], demand: &mut Demand, timeline: &Timeline) {
    let find_events = |tracks: &mut [Track], demand: &Demand| -> Vec<Fit> {
        let rates = Rates::of(tracks);
        tracks.par_iter_mut().map(|track| track.find_events(demand, rates)).collect()
    };
    let fits = find_events(tracks, demand);
    noise::pool_variances(tracks, &fits, demand);
    demand.update(tracks, &fits, timeline);
    noise::choose_drift_and_power(tracks, demand);
    let fits = find_events(tracks, demand);
    noise::pool_variances(tracks, &fits, demand);
}

/// Carries a unit's filters forward to the planned period, and keeps what explaining it takes.
fn conclude(
    track: &Track,
    mut bank: Box<Bank>,
    (member, shape_prior): (Member, super::shapes::PerShape),
    demand: &Demand,
    timeline: &Timeline,
    rates: Rates,
    periods: &[Period],
) -> Belief {
    if let Some(last) = track.points.last() {
        let elapsed = (timeline.planned - timeline.times[last.period]) as f64;
        let drift = track.drift_variance(&track::Point { elapsed, ..*last }).min(last.level * last.level);
        let absent = (periods.len() - 1 - last.period).min(100) as i32;
        for (filters, carry) in bank.iter_mut().zip(CARRIES) {
            filters.loosen(drift as f32, 0.0);
            filters.stock *= carry.powi(absent);
        }
    }
    let changes = track.points.windows(2).filter(|pair| pair[1].jump > 0.0);
    let outliers = track.points.iter().filter(|point| point.outage || point.outlier > 0.0);
    let season = Demand::of_unit(track, demand.outlook.mean, timeline.planned);
    Belief {
        usual_spend: track.usual_spend,
        scale: track.scale,
        season: Outlook { mean: season, variance: demand.outlook.variance * (1.0 + track.season_loading).powi(2) },
        noise: track.noise,
        shape_prior,
        member,
        adjusted_sales: adjusted_sales(track, season),
        surprise: track.surprise(rates),
        outlier_rate: rates.outlier,
        elasticity_error: elasticity_error(track, demand),
        changes: changes
            .map(|pair| Change { period: periods[pair[1].period], factor: pair[1].level / pair[0].level })
            .collect(),
        outliers: outliers.map(|point| periods[point.period]).collect(),
        bank,
    }
}

/// The standard error of an elasticity from the unit's own changes in spend, less those that the whole budget made.
fn elasticity_error(track: &Track, demand: &Demand) -> f64 {
    let kept = || track.points.iter().filter(|point| !point.outage && point.outlier == 0.0);
    let own = |point: &track::Point| track::log_spend(point.spend);
    let centre =
        (mean(kept().map(own)).unwrap_or(0.0), mean(kept().map(|p| demand.budget.logs[p.period])).unwrap_or(0.0));
    let [mut xx, mut xb, mut bb] = [1e-12, 0.0, 1e-9];
    for point in kept() {
        let (x, b) = (own(point) - centre.0, demand.budget.logs[point.period] - centre.1);
        (xx, xb, bb) = (xx + x * x, xb + x * b, bb + b * b);
    }
    track.noise.variance.sqrt() / track.noise.typical_sales / (xx - xb * xb / bb).max(1e-12).sqrt()
}

/// The observed sales as they would be at the planned period's demand and the latest level.
fn adjusted_sales(track: &Track, season: f64) -> Vec<f64> {
    let now = track.scale * season.exp() * track.points.last().map_or(1.0, |last| last.level);
    track.points.iter().map(|point| point.sales * now / (point.demand * point.level)).collect()
}
