//! The learner for levers that share an outcome: channels, and links between units.
//!
//! Given the effects, the baseline, the controls and the noise are linear and normal, so the filter integrates them out,
//! and only the effects are sampled. A short first run shows how large the noise is; the second gives the beliefs.

mod chain;
mod effect;
mod errors;
mod family;
mod pairs;
mod setup;
mod shared;
mod size;
mod state;
mod summary;
mod tuning;

use super::priors::{
    CHAINS, FAINT_LINK, FIRST_DRAWS, LEVER_COUPLING_CHANCES, LINK_CANDIDATES, SAMPLED_DRAWS, THINNED_SIZES, WARM_UP,
};
use chain::Chain;
use effect::Kind;
use errors::{Baseline, Motion, Precision};
use rayon::prelude::*;
use setup::{Pair, Setup};
use shared::Shared;
use state::{Draw, State};
use summary::{Expected, chance};

use super::Lesson;
use super::conclusion::Conclusion;
use super::conditions::{Conditions, Course};
use super::lifts::Lifts;
use super::panel::Panel;
use crate::adaptive::beliefs::Beliefs;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::words::count;

/// Memory grows with the effects times the periods, at about 1.3 kB each. Work grows with the cube of the others.
const MOST_VALUES: usize = 1_000_000;
const MOST_CHANNELS: usize = 100;
const MOST_PERIODS: usize = 1500;

/// Refuses a history that would take too long or too much memory.
pub(super) fn check_size(lesson: &Lesson) -> Result<()> {
    let (history, account) = (lesson.history, lesson.account);
    let (units, channels, periods) = (history.units().len(), history.channels().len(), history.periods().len());
    // A link has a sixth of a channel's candidates.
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

impl<'a> Setup<'a> {
    fn new(
        panel: &Panel,
        demand: Option<&[Vec<f64>]>,
        baselines: &'a [Baseline<'a>],
        (motions, multiplies): (Vec<Motion>, f64),
        lifts: &'a Lifts,
        pairs: &[Pair],
    ) -> Self {
        let precisions: Vec<Precision> =
            baselines.par_iter().zip(&motions).map(|(baseline, &motion)| Precision::new(baseline, motion)).collect();
        let shared = demand.and_then(|covariance| Shared::new(covariance, baselines, &precisions));
        let has_channels = !panel.lesson.history.channels().is_empty();
        let chance = [LEVER_COUPLING_CHANCES[0], LEVER_COUPLING_CHANCES[1]][usize::from(panel.has_fixed_totals())];
        let coupling_odds = (chance / (1.0 - chance)).ln();
        let mut setup = Self {
            baselines,
            motions,
            precisions,
            shared,
            multiplies,
            wholes: baselines.iter().map(|baseline| baseline.whole_effect(multiplies)).collect(),
            lifts: &lifts.tests,
            has_channels,
            coupling_odds,
            effects: Vec::new(),
        };
        setup.add_levers(pairs);
        setup
    }

    /// Each chain makes `count` draws, one every `apart` sweeps, after `skipped` sweeps.
    fn sample(
        &self,
        starts: &[Vec<State>],
        skipped: usize,
        count: usize,
        apart: usize,
        progress: &Progress,
    ) -> Result<Vec<Draw>> {
        let sweeps = skipped + count * apart;
        progress.begin("sampling", starts.len() * sweeps);
        let run = |(seed, start): (usize, &Vec<State>)| {
            let mut chain = Chain::new(self, (seed + skipped) as u64, start);
            let mut draws = Vec::with_capacity(count);
            for number in 0..sweeps {
                progress.part(|| chain.sweep(number))?;
                draws.extend((number >= skipped && (number - skipped) % apart == apart - 1).then(|| chain.draw()));
            }
            Ok(draws)
        };
        let chains: Vec<Result<Vec<Draw>>> = starts.par_iter().enumerate().map(run).collect();
        Ok(chains.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }
}

/// `None` if there are no channels and no links, named or found: the other learner then does better.
pub(super) fn learn(
    panel: &Panel,
    conditions: &Conditions,
    courses: &[Course],
    lifts: &Lifts,
) -> Result<Option<Beliefs>> {
    let (mut pairs, has_channels) = (pairs::named(panel)?, !panel.lesson.history.channels().is_empty());
    let is_certain = has_channels || !pairs.is_empty();
    if panel.lesson.account.spillover {
        pairs.extend(pairs::screened(courses, &pairs));
    }
    if !has_channels && pairs.is_empty() {
        return Ok(None);
    }
    let (series, is_alone) = (&conditions.demand.series, courses.len() == 1);
    let cycles = if is_alone { series.cycles(&panel.timeline) } else { Vec::new() };
    let demand = (!is_alone).then(|| series.covariance(&panel.timeline));
    let baselines: Vec<Baseline> = courses.par_iter().map(|course| Baseline::new(panel, course, &cycles)).collect();

    let motion = |course: &Course| {
        let found = course.noise.dynamics;
        Motion {
            white: 1.0,
            wandering: found.drift / found.white,
            turning: 0.005 * f64::from(is_alone),
            passing: found.passing / found.white,
        }
    };
    let first = Setup::new(
        panel,
        demand.as_deref(),
        &baselines,
        (courses.iter().map(motion).collect(), f64::from(!has_channels)),
        lifts,
        &pairs,
    );
    let (periods, progress) = (panel.timeline.times.len(), panel.lesson.account.progress);
    let size: usize = first.effects.iter().map(|effect| effect.parts.len() * periods).sum();
    let apart = 1 + THINNED_SIZES.iter().filter(|&&most| size < most).count();
    let draws = first.sample(&vec![Vec::new(); CHAINS], WARM_UP, FIRST_DRAWS, 2 * apart, progress)?;
    let expected = Expected::of(&first, &draws);
    let sketches = expected.sketches(&first, &draws);
    let motions = tuning::motions(&baselines, &sketches, &first.motions, first.multiplies);
    let multiplies = if has_channels { tuning::multiplies(&baselines, &sketches, &motions) } else { 1.0 };
    let starts: Vec<Vec<State>> =
        draws.chunks(draws.len() / CHAINS).map(|chain| chain[chain.len() - 1].states.clone()).collect();
    drop(first);

    let mut setup = Setup::new(panel, demand.as_deref(), &baselines, (motions, multiplies), lifts, &pairs);
    setup.add_shifts_and_synergy(&expected.paths, periods);
    let draws = setup.sample(&starts, WARM_UP, SAMPLED_DRAWS / CHAINS, apart, progress)?;
    let is_found = |index: usize| {
        matches!(setup.effects[index].kind, Kind::Link { .. })
            && chance(&draws, |draw| draw.states[index].size != 0.0) > FAINT_LINK
    };
    if !is_certain && !(0..setup.effects.len()).any(is_found) {
        return Ok(None);
    }
    let mut beliefs =
        summary::beliefs(panel, &Conclusion::new(panel, conditions, courses, SAMPLED_DRAWS, 0.0), &setup, &draws)?;
    // The levels' draws hold the doubt about the lasting part of demand.
    beliefs.demand_variance = if is_alone { 0.0 } else { series.passing_variance() };
    Ok(Some(beliefs))
}
