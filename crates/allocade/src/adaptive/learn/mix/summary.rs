//! From the sampler's draws to beliefs, and to what should be said about them.

use super::effect::{Effect, Kind};
use super::errors::Baseline;
use super::setup::Setup;
use super::state::Draw;
use super::tuning::Sketch;
use crate::adaptive::beliefs::{Beliefs, Response, Scatter, Shift, Term};
use crate::adaptive::curves::{Blend, LIBRARY};
use crate::adaptive::learn::conclusion::Conclusion;
use crate::adaptive::learn::panel::{Panel, log_spend};
use crate::adaptive::learn::priors::{LANE_CURVES, LANES, LEAST_LEFT, LIKELY_EFFECT, TOGETHER, UNSETTLED};
use crate::adaptive::learn::small_matrix::dot;
use crate::error::Result;
use crate::finding::Finding;
use crate::remark::Remark;
use crate::statistics::{mean, variance};
use crate::words::label;

/// Each part's expected excess over the history, before the factor of the conditions.
pub(super) struct Expected {
    pub paths: Vec<Vec<Vec<f64>>>,
}

impl Expected {
    pub fn of(setup: &Setup, draws: &[Draw]) -> Self {
        let mut paths = Vec::new();
        for (index, effect) in setup.effects.iter().enumerate() {
            let mut own_paths = Vec::new();
            for (place, part) in effect.parts.iter().enumerate() {
                let factors = setup.baselines[part.outcome].factors(setup.multiplies);
                let mut path = vec![0.0; factors.len()];
                for state in draws.iter().map(|draw| &draw.states[index]).filter(|state| state.size != 0.0) {
                    let size = state.size * state.ratios[place] / draws.len() as f64;
                    let rows = path.iter_mut().zip(part.column(state.candidate)).zip(&factors);
                    rows.for_each(|((sum, value), factor)| *sum += size * f64::from(value) / factor);
                }
                own_paths.push(path);
            }
            paths.push(own_paths);
        }
        Self { paths }
    }

    /// What the noise is tuned with: a lever's effect may be off by half, and a link's is taken as it is.
    pub fn sketches(&self, setup: &Setup, draws: &[Draw]) -> Vec<Sketch> {
        let demand =
            |period: usize| mean(draws.iter().filter_map(|draw| draw.demand.get(period).copied())).unwrap_or(0.0);
        let known = |baseline: &Baseline| {
            baseline
                .course
                .track
                .points
                .iter()
                .zip(&baseline.loads)
                .map(|(point, load)| load * demand(point.period))
                .collect()
        };
        let mut sketches: Vec<Sketch> =
            setup.baselines.iter().map(|baseline| Sketch { effects: Vec::new(), known: known(baseline) }).collect();
        for (effect, paths) in setup.effects.iter().zip(&self.paths) {
            let variance = if effect.kind == Kind::Lever { 0.25 } else { 0.0 };
            effect
                .parts
                .iter()
                .zip(paths)
                .for_each(|(part, path)| sketches[part.outcome].effects.push((path.clone(), variance)));
        }
        sketches
    }
}

pub(super) fn chance(draws: &[Draw], applies: impl Fn(&Draw) -> bool) -> f64 {
    draws.iter().filter(|draw| applies(draw)).count() as f64 / draws.len() as f64
}

fn term(setup: &Setup, draws: &[Draw], (index, effect): (usize, &Effect), place: usize, periods: usize) -> Term {
    let lever = effect.parts[place].lever;
    let shift = setup.effects.iter().position(|other| other.kind == Kind::Shift(index));
    let (kinds, usual) =
        (Setup::shifts(periods), mean(draws.iter().map(|draw| draw.states[index].size)).unwrap_or(1.0));
    let of_draw = |draw: &Draw| {
        let (state, shift) = (&draw.states[index], shift.map(|shift| &draw.states[shift]));
        // A shift was measured against the expected size, and the beliefs hold it against each draw's present one.
        let (kind, change) =
            shift.map_or((Shift::default(), 0.0), |shift| (kinds[shift.candidate], shift.size * usual));
        let present = match change {
            0.0 => state.size,
            _ => (state.size - change * kind.earlier_share(periods)).max(LEAST_LEFT * state.size),
        };
        let (curve, memory) = (LANE_CURVES[state.candidate % LANES].0, effect.memories[state.candidate / LANES].0);
        let change = if change == 0.0 { 0.0 } else { (change / present).clamp(-1.0, 1.0 / LEAST_LEFT) as f32 };
        (Response::new(curve, memory, (present * state.ratios[place]) as f32, 0.0), Shift { change, ..kind })
    };
    let ((responses, shifts), mut blend): ((Vec<Response>, Vec<Shift>), _) =
        (draws.iter().map(of_draw).unzip(), Blend::ZERO);
    responses.iter().for_each(|response| response.add_to(&mut blend, 1.0 / draws.len() as f32));
    Term {
        lever,
        draws: responses,
        mean: blend,
        shifts: shift.map_or(Vec::new(), |_| shifts),
        chance: chance(draws, |draw| draw.states[index].size != 0.0),
        is_named: effect.kind != Kind::Link { is_named: false },
    }
}

pub(super) fn beliefs(panel: &Panel, conclusion: &Conclusion, setup: &Setup, draws: &[Draw]) -> Result<Beliefs> {
    let mut parts = vec![Vec::new(); setup.baselines.len()];
    for (index, effect) in setup.effects.iter().enumerate().filter(|(_, effect)| !effect.memories.is_empty()) {
        effect.parts.iter().enumerate().for_each(|(place, part)| parts[part.outcome].push(((index, effect), place)));
    }
    let noise = mean(draws.iter().map(|draw| draw.noise)).unwrap_or(1.0);
    let unit = |index: usize| {
        let periods = panel.timeline.times.len();
        let terms = parts[index].iter().map(|&(effect, place)| term(setup, draws, effect, place, periods)).collect();
        let (baseline, motion) = (&setup.baselines[index], setup.motions[index]);
        let levels = draws.iter().map(|draw| draw.levels[index] as f32).collect();
        let (mut outcome, mut levers) =
            conclusion.unit(baseline.course, terms, levels, &baseline.log_factors(setup.multiplies));
        let (white, factor) = (baseline.course.noise.scatter(), noise * motion.white);
        let relative = factor * white.relative + noise * motion.passing * baseline.relative_noise(motion);
        outcome.scatter = Scatter { fixed: factor * white.fixed, linear: factor * white.linear, relative, ..white };
        outcome.past.misfit = noise
            * motion.white
            * (1.0 + 0.5 * motion.wandering + 0.4 * motion.passing)
            * baseline.course.noise.dynamics.white;
        outcome.past.drifts = false;
        outcome.later.iter_mut().for_each(|later| later.of_effects = later.of_level.powf(setup.multiplies));
        for (lever, term) in levers.iter_mut().zip(&outcome.terms) {
            let slopes = Vec::from_iter(
                term.draws
                    .iter()
                    .map(|draw| f64::from(draw.size) * LIBRARY.curves[usize::from(draw.curve)].elasticity()),
            );
            // A channel's elasticity is small, so it counts as known once it is known to within about half.
            let is_known = variance(slopes.iter().copied()).sqrt() < 0.45 * mean(slopes).unwrap_or(0.0);
            lever.is_informed = if setup.has_channels {
                is_known && variance(lever.flow.values.iter().copied()) > 1e-3
            } else {
                lever.is_informed
            };
        }
        (outcome, levers)
    };
    let mut beliefs = conclusion.beliefs(parts.len(), unit)?;
    let synergy = |draw: &Draw| draw.states.last().map_or(0.0, |state| state.size.clamp(0.0, 1.0));
    beliefs.synergies =
        if chance(draws, |draw| synergy(draw) > 0.0) > 0.05 { draws.iter().map(synergy).collect() } else { Vec::new() };
    beliefs.remarks.extend(remarks(panel, setup, draws));
    Ok(beliefs)
}

fn remarks(panel: &Panel, setup: &Setup, draws: &[Draw]) -> Vec<Remark> {
    let (channels, width) = (panel.lesson.history.channels(), setup.width());
    let name = |effect: &Effect| {
        let lever = effect.parts[0].lever;
        channels.get(lever % width).cloned().unwrap_or_else(|| label(panel.members[lever].name, None))
    };
    let about = |finding: Finding, applies: &dyn Fn(usize, &Effect) -> bool| {
        finding.about(
            setup
                .effects
                .iter()
                .enumerate()
                .filter(|(index, effect)| applies(*index, effect))
                .map(|(_, effect)| name(effect)),
        )
    };
    let is_unsettled = |index: usize| {
        let halves = [&draws[..draws.len() / 2], &draws[draws.len() / 2..]]
            .map(|half| Vec::from_iter(half.iter().map(|draw| draw.states[index].size)));
        let [first, second] =
            halves.each_ref().map(|half| (mean(half.iter().copied()).unwrap_or(0.0), variance(half.iter().copied())));
        (first.0 - second.0).abs() > (UNSETTLED * first.1.midpoint(second.1).sqrt()).max(0.15 * first.0.max(second.0))
    };
    let exists = |index: usize| chance(draws, |draw| draw.states[index].size != 0.0) >= LIKELY_EFFECT;
    let is_coupled = |index: usize| chance(draws, |draw| draw.states[index].coupling != 0.0) >= LIKELY_EFFECT;
    let remarks = [
        about(Finding::NotSettled, &|index, effect| effect.kind == Kind::Lever && is_unsettled(index)),
        about(Finding::SpendFollowsDemand, &|index, _| is_coupled(index)),
        about(Finding::EffectShifted, &|index, effect| matches!(effect.kind, Kind::Shift(_)) && exists(index)),
        exists(setup.effects.len() - 1).then(|| Finding::Synergy.remark()),
        Finding::MovedTogether.about(moved_together(setup).into_iter().map(|channel| channels[channel].clone())),
    ];
    remarks.into_iter().flatten().collect()
}

/// The channels whose spend has always moved with another's.
fn moved_together(setup: &Setup) -> Vec<usize> {
    let departures = |channel: usize| {
        let of_outcome = |baseline: &Baseline| {
            let logs =
                Vec::from_iter(baseline.course.track.levers[channel].flow.values.iter().map(|&spend| log_spend(spend)));
            let centre = mean(logs.iter().copied()).unwrap_or(0.0);
            logs.into_iter().map(move |log| log - centre)
        };
        Vec::from_iter(setup.baselines.iter().flat_map(of_outcome))
    };
    let all: Vec<Vec<f64>> = (0..if setup.has_channels { setup.width() } else { 0 }).map(departures).collect();
    let product = |a: usize, b: usize| dot(&all[a], &all[b]);
    let varies =
        |channel: usize| all[channel].len() > 5 && product(channel, channel) > 1e-4 * all[channel].len() as f64;
    let are_together = |a: usize, b: usize| {
        a != b && varies(a) && varies(b) && product(a, b) > TOGETHER * (product(a, a) * product(b, b)).sqrt()
    };
    (0..all.len()).filter(|&a| (0..all.len()).any(|b| are_together(a, b))).collect()
}
