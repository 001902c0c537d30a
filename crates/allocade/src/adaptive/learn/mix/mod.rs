//! The learner for levers that share an outcome: channels, and links between units. It samples, by Markov chains.

mod account_step;
mod baseline;
mod candidates;
mod chain;
mod design;
mod diagnostics;
mod draw;
mod outcome;
mod pairs;
mod pilot;
mod residuals;
mod shape_step;
mod size_step;
mod state;
mod summary;

use candidates::CANDIDATES;
use chain::{Chain, Draw};
use design::{Corrections, Design};
use diagnostics::{Diagnosis, diagnose};
use rayon::prelude::*;

use super::Inputs;
use super::conclusion::Conclusion;
use super::conditions::{Conditions, UnitFit};
use super::lifts::Lifts;
use super::panel::Panel;
use super::priors::{
    CHAINS, ENOUGH_DRAWS, FAINT_LINK, LEAST_SWEEP, LINK_CANDIDATES, LOST_CHAIN, MOST_WORK, SAMPLED_DRAWS,
    SETTLED_R_HAT, WARM_UP,
};
use crate::adaptive::beliefs::Beliefs;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::words::count;

/// Work and memory grow with the effects times the periods.
pub(super) const MOST_VALUES: usize = 1_000_000;
const MOST_CHANNELS: usize = 100;
const MOST_PERIODS: usize = 1500;

/// Refuses a history that would take too long or too much memory.
pub(super) fn check_size(inputs: &Inputs) -> Result<()> {
    let (history, account) = (inputs.history, inputs.account);
    let (units, channels, periods) = (history.units().len(), history.channels().len(), history.periods().len());
    // Most links are absent in most draws, and cost little then.
    let links = account.links.len() * channels.max(1) + if account.spillover { units * LINK_CANDIDATES } else { 0 };
    let values = (units * channels.max(1) + links / 6) * periods.max(26);
    let cause = if channels > MOST_CHANNELS {
        format!("{channels} channels, and at most {MOST_CHANNELS} can share an outcome; add the smallest up")
    } else if periods > MOST_PERIODS {
        format!(
            "{periods} periods, and at most {MOST_PERIODS} can be used where levers share an outcome; give --every week"
        )
    } else if values > MOST_VALUES || account.spillover && units * units * channels.max(1) * periods > 200 * MOST_VALUES
    {
        format!(
            "{} and {}, too many where levers share an outcome: levers times periods may be at most {MOST_VALUES}. \
             Use longer periods with --every, larger units, or --by",
            count(units * channels.max(1), "lever"),
            count(periods, "period")
        )
    } else {
        return Ok(());
    };
    Err(Error::History(format!("the history has {cause}")))
}

/// Chains that start apart and are warmed up. One that is left in a mode of no weight goes on from where the best is.
fn warmed_up<'a>(design: &'a Design<'a>, progress: &Progress) -> Result<Vec<Chain<'a>>> {
    let mut chains = Vec::from_iter((0..CHAINS).map(|seed| Chain::new(design, seed as u64)));
    let hopeless = LOST_CHAIN * ((design.outcomes.len() * design.rows()) as f64).sqrt();
    progress.begin("warming up", CHAINS * WARM_UP);
    for _ in 0..2 {
        let warm = |chain: &mut Chain| (0..WARM_UP / 2).try_for_each(|_| progress.part(|| drop(chain.sweep())));
        chains.par_iter_mut().try_for_each(warm)?;
        let fits = Vec::from_iter(chains.iter().map(Chain::fit));
        let best = (0..CHAINS).max_by(|&a, &b| fits[a].total_cmp(&fits[b])).unwrap_or(0);
        for lost in (0..CHAINS).filter(|&chain| fits[chain] < fits[best] - hopeless) {
            chains[lost] = Chain { rng: chains[lost].rng.clone(), ..chains[best].clone() };
        }
    }
    Ok(chains)
}

/// Draws until the chains have settled or the work is used up. Returns all draws, and how each lever's have settled.
fn sample(design: &Design, progress: &Progress) -> Result<(Vec<Draw>, Vec<Diagnosis>)> {
    let mut chains = Vec::from_iter(warmed_up(design, progress)?.into_iter().map(|chain| (chain, Vec::new())));
    let mut length = SAMPLED_DRAWS / CHAINS;
    loop {
        // A longer run also forgets more of its start.
        let warm_up = (length / 4).saturating_sub(WARM_UP);
        progress.begin("sampling", CHAINS * (warm_up + length - chains[0].1.len()));
        chains.par_iter_mut().try_for_each(|(chain, draws)| {
            (draws.len()..warm_up + length).try_for_each(|_| progress.part(|| draws.push(chain.sweep())))
        })?;
        let of_lever = |lever: usize| {
            let elasticity = |Draw { state, .. }: &Draw| {
                let own = state.effects[lever];
                f64::from(state.account.works) * own.size * CANDIDATES.log_elasticities[own.curve].exp()
            };
            diagnose(&Vec::from_iter(chains.iter().flat_map(|(_, draws)| &draws[warm_up..]).map(elasticity)), CHAINS)
        };
        let diagnoses = Vec::from_iter((0..design.levers).map(of_lever));
        let has_settled = diagnoses.iter().all(|own| own.r_hat < SETTLED_R_HAT);
        let is_enough = has_settled && diagnoses.iter().all(|own| own.effective_size > ENOUGH_DRAWS);
        length *= 2;
        // Chains that disagree get more time than those that are merely short of draws.
        let work =
            CHAINS * length * (design.terms.len() * design.rows()).max(LEAST_SWEEP) / if has_settled { 1 } else { 6 };
        if is_enough || work > MOST_WORK {
            return Ok((
                chains.into_iter().flat_map(|(_, draws)| draws.into_iter().skip(warm_up)).collect(),
                diagnoses,
            ));
        }
    }
}

/// `None` if there are no channels and no links, named or found: the other learner then does better.
pub(super) fn learn(
    panel: &Panel,
    conditions: &Conditions,
    unit_fits: &[UnitFit],
    lifts: &Lifts,
) -> Result<Option<Beliefs>> {
    let (mut pairs, has_channels) = (pairs::named(panel)?, !panel.inputs.history.channels().is_empty());
    let is_certain = has_channels || !pairs.is_empty();
    if panel.inputs.account.spillover {
        pairs.extend(pairs::screened(unit_fits, &pairs));
    }
    // A national channel is felt in every unit anyway.
    pairs.retain(|pair| panel.inputs.history.nation_of(pair.lever % panel.members[0].levers.len()).is_none());
    if !has_channels && pairs.is_empty() {
        return Ok(None);
    }
    let design =
        |corrections: &Corrections| Design::new(panel, conditions, unit_fits, &pairs, &lifts.tests, corrections);
    let design = design(&pilot::corrections(&design(&Default::default()), panel.inputs.account.progress)?);
    let (draws, diagnoses) = sample(&design, panel.inputs.account.progress)?;
    let is_found = |link: usize| {
        summary::chance(&draws, |state| state.account.works && state.effects[link].size != 0.0) > FAINT_LINK
    };
    if !is_certain && !(design.levers..design.effects.len()).any(is_found) {
        return Ok(None);
    }
    let conclusion = Conclusion::new(panel, conditions, unit_fits, SAMPLED_DRAWS, 0.0);
    summary::beliefs(panel, &conclusion, &design, &draws, &diagnoses).map(Some)
}
