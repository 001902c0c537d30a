//! From the sampler's draws to beliefs, and to what should be said about them.

use rand::SeedableRng;

use super::candidates::CANDIDATES;
use super::chain::Draw;
use super::design::{Design, Kind};
use super::diagnostics::Diagnosis;
use super::draw::Rng;
use super::state::{ADDS, SUMS, SYNERGY, State};
use crate::adaptive::adstock::Adstock;
use crate::adaptive::beliefs::{Beliefs, Response, Scatter, Shift, Term};
use crate::adaptive::curves::Blend;
use crate::adaptive::learn::conclusion::Conclusion;
use crate::adaptive::learn::from_data::from_data;
use crate::adaptive::learn::panel::Panel;
use crate::adaptive::learn::priors::{LIKELY, SAMPLED_DRAWS, TOGETHER, UNSETTLED_GAP, UNSETTLED_R_HAT};
use crate::adaptive::learn::regressors::log_spend;
use crate::algebra::dot;
use crate::error::Result;
use crate::finding::Finding;
use crate::remark::Remark;
use crate::statistics::{mean, variance};

pub(super) fn chance(draws: &[Draw], applies: impl Fn(&State) -> bool) -> f64 {
    draws.iter().filter(|draw| applies(&draw.state)).count() as f64 / draws.len() as f64
}

fn thinned(draws: &[Draw]) -> impl Iterator<Item = &Draw> {
    (0..SAMPLED_DRAWS).map(|place| &draws[place * draws.len() / SAMPLED_DRAWS])
}

/// `whole` is the effect of a lever of size 1.
fn term(design: &Design, draws: &[Draw], index: usize, whole: f64) -> Term {
    let effect = design.terms[index].effect;
    let of_draw = |Draw { state, .. }: &Draw| {
        let (own, kind) = (state.effects[effect], design.shifts[state.effects[effect].shift]);
        // The sampler's size is the mean over the history, and that of the beliefs is the present one.
        let present = 1.0 - own.change * kind.earlier_share(design.rows() - 1);
        let size = (whole * present * state.size(design, index)) as f32;
        (
            Response::new(CANDIDATES.indices[own.curve], Adstock::at(own.adstock), size),
            Shift { change: (own.change / present) as f32, ..kind },
        )
    };
    let ((responses, shifts), mut blend): ((Vec<Response>, Vec<Shift>), _) =
        (thinned(draws).map(of_draw).unzip(), Blend::ZERO);
    draws.iter().for_each(|draw| of_draw(draw).0.add_to(&mut blend, 1.0 / draws.len() as f32));
    Term {
        lever: design.terms[index].lever,
        draws: responses,
        mean: blend,
        shifts: if shifts.iter().any(|shift| shift.change != 0.0) { shifts } else { Vec::new() },
        is_named: design.effects[effect].kind != Kind::Link { is_named: false },
    }
}

/// For each lever, by its draws against as many of the prior.
fn from_data_of_levers(design: &Design, draws: &[Draw]) -> Vec<f64> {
    let mut rng = Rng::seed_from_u64(0);
    let sizes = |state: &State| {
        Vec::from_iter(state.effects[..design.levers].iter().map(|own| f64::from(state.account.works) * own.size))
    };
    let prior = Vec::from_iter((0..2 * SAMPLED_DRAWS).map(|_| (sizes(&State::drawn(design, &mut rng)), [1.0, 0.0])));
    let all = Vec::from_iter(draws.iter().map(|draw| (sizes(&draw.state), [0.0, 1.0])).chain(prior));
    let of_lever = |lever: usize| {
        let mut own = Vec::from_iter(all.iter().map(|(sizes, weights)| (sizes[lever], *weights)));
        own.sort_by(|a, b| a.0.total_cmp(&b.0));
        from_data(
            own.chunk_by(|a, b| a.0 == b.0).map(|ties| [0, 1].map(|which| ties.iter().map(|own| own.1[which]).sum())),
        )
    };
    (0..design.levers).map(of_lever).collect()
}

pub(super) fn beliefs(
    panel: &Panel,
    conclusion: &Conclusion,
    design: &Design,
    draws: &[Draw],
    diagnoses: &[Diagnosis],
) -> Result<Beliefs> {
    let (multiplies, from_data) =
        (chance(draws, |state| state.account.form != ADDS), from_data_of_levers(design, draws));
    let noise = |series: usize| {
        mean(draws.iter().filter_map(|draw| Some(f64::from(draw.series.get(series)?[1])))).unwrap_or(0.0)
    };
    let unit = |member: usize| {
        let (index, shared) = (panel.members[member].rank, design.outcomes.len());
        let (own, mut terms) = (&design.outcomes[index], design.terms_of[index].clone());
        terms.sort_by_key(|&term| (design.terms[term].effect >= design.levers, design.terms[term].lever));
        let from_data =
            Vec::from_iter(terms.iter().filter_map(|&term| from_data.get(design.terms[term].effect).copied()));
        let (whole, level) = (own.whole_effect(multiplies), own.whole_effect(1.0) as f32);
        let level = |draw: &Draw| {
            level * (draw.series[index][0] + draw.series.get(shared).map_or(0.0, |shared| shared[0])).min(9.0).exp()
        };
        // Demand that spend followed explains the past, but its coming values are not known.
        let followed = |&term: &usize| {
            let bias = |draw: &Draw| draw.state.effects[design.terms[term].effect].bias.powi(2);
            mean(thinned(draws).map(bias)).unwrap_or(0.0) * variance(design.terms[term].unplanned.iter().copied())
        };
        let followed: f64 = terms.iter().map(followed).sum();
        let terms = terms.iter().map(|&index| term(design, draws, index, whole)).collect();
        let (mut outcome, levers) = conclusion.unit(
            own.unit,
            terms,
            thinned(draws).map(level).collect(),
            &own.log_factors(multiplies),
            &from_data,
        );
        outcome.unforeseen = (outcome.unforeseen + followed).min(1.0);
        let (white, factor) = (own.unit.noise.scatter(), noise(index) / own.usual_noise());
        outcome.scatter = Scatter {
            fixed: factor * white.fixed,
            linear: factor * white.linear,
            relative: factor * white.relative,
            ..white
        };
        (outcome.whole, outcome.past.misfit, outcome.past.drifts) =
            (whole, factor * own.unit.noise.dynamics.white, false);
        outcome.later.iter_mut().for_each(|later| later.of_effects = later.of_level.powf(multiplies));
        (outcome, levers)
    };
    let mut beliefs = conclusion.beliefs(design.outcomes.len(), unit)?;
    // The levels' draws hold all of the demand's variance but its noise.
    beliefs.demand_variance = noise(design.outcomes.len());
    beliefs.synergies =
        thinned(draws).map(|draw| (draw.state.account.form == SYNERGY).then_some(draw.state.account.synergy)).collect();
    beliefs.remarks.extend(remarks(panel, design, draws, diagnoses));
    Ok(beliefs)
}

fn remarks(panel: &Panel, design: &Design, draws: &[Draw], diagnoses: &[Diagnosis]) -> Vec<Remark> {
    let channels = panel.inputs.history.channels();
    let name = |effect: usize| match design.terms[design.effects[effect].terms.start].lever {
        lever if design.has_channels => &*channels[lever % channels.len()],
        lever => panel.members[lever].name,
    };
    let about = |finding: Finding, applies: &dyn Fn(usize) -> bool| {
        let mut names = Vec::from_iter((0..design.levers).filter(|&effect| applies(effect)).map(name));
        names.sort_unstable();
        finding.about(names)
    };
    let is_likely = |applies: &dyn Fn(&State) -> bool| chance(draws, applies) >= LIKELY;
    let remarks = [
        about(Finding::NotSettled, &|effect| {
            diagnoses[effect].r_hat > UNSETTLED_R_HAT && diagnoses[effect].gap > UNSETTLED_GAP
        }),
        about(Finding::SpendFollowsDemand, &|effect| is_likely(&|state| state.effects[effect].bias_choice > 0)),
        about(Finding::EffectShifted, &|effect| is_likely(&|state| state.effects[effect].change != 0.0)),
        (design.forms()[SUMS] > 0.0 && is_likely(&|state| state.account.form == SYNERGY))
            .then(|| Finding::Synergy.remark()),
        Finding::MovedTogether.about(moved_together(design, channels.len()).map(|channel| channels[channel].clone())),
    ];
    remarks.into_iter().flatten().collect()
}

/// The channels whose spend has always moved with another's.
fn moved_together(design: &Design, channels: usize) -> impl Iterator<Item = usize> + use<> {
    let departures = |channel: usize| {
        let flows = design.outcomes.iter().map(|outcome| &outcome.unit.track.levers[channel].flow.values);
        Vec::from_iter(flows.flat_map(|values| {
            let centre = mean(values.iter().copied().map(log_spend)).unwrap_or(0.0);
            values.iter().map(move |&spend| log_spend(spend) - centre)
        }))
    };
    let all: Vec<Vec<f64>> = (0..channels).map(departures).collect();
    let squares = Vec::from_iter(all.iter().map(|own| dot(own, own)));
    (0..channels).filter(move |&a| {
        let varies = |channel: usize| all[channel].len() > 5 && squares[channel] > 1e-4 * all[channel].len() as f64;
        (0..channels).any(|b| {
            a != b && varies(a) && varies(b) && dot(&all[a], &all[b]) > TOGETHER * (squares[a] * squares[b]).sqrt()
        })
    })
}
