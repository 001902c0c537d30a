//! Draws what the effects have in common, by Metropolis and Hastings.
//!
//! Each part moves twice: with the effects held, which suits clear data, and with the effects carried along, which
//! suits weak data (Yu and Meng 2011).

use rand::RngExt;
use rand_distr::{Beta, Distribution};

use super::candidates::CANDIDATES;
use super::chain::Chain;
use super::design::{Design, Kind};
use super::draw::{self, Rng};
use super::residuals::Residuals;
use super::state::{Account, EffectState, State};
use crate::adaptive::learn::priors::{
    FORMS, IDLE_SHARES, LINK_SPREADS, LINKS_A_UNIT, MEAN_WAITS, NAMED_LINKS, POWERS, SPREADS,
};
use crate::adaptive::learn::regression::Normal;

/// A symmetric proposal.
type Move = fn(&mut Account, &mut Rng);

fn another(index: &mut usize, count: usize, rng: &mut Rng) {
    *index = (*index + rng.random_range(1..count)) % count;
}

/// Short steps suit clear data, and long ones weak data.
fn step(value: &mut f64, longest: f64, rng: &mut Rng) {
    *value += longest * draw::standard(rng) * if rng.random_bool(0.4) { 0.2 } else { 1.0 };
}

const LEVEL: Move = |account, rng| step(&mut account.level, 0.7, rng);
const SPREAD: Move = |account, rng| match rng.random_bool(0.6) {
    true => another(&mut account.spread, SPREADS.len(), rng),
    false => another(&mut account.power, POWERS.len(), rng),
};
const REGIONS: Move = |account, rng| match rng.random_bool(0.7) {
    true => step(&mut account.region_spread, 0.4, rng),
    false => another(&mut account.region_power, POWERS.len(), rng),
};
const IDLE: Move = |account, rng| another(&mut account.idle, IDLE_SHARES.len(), rng);
const WAIT: Move = |account, rng| another(&mut account.wait, MEAN_WAITS.len(), rng);
const LINK_MEAN: Move = |account, rng| step(&mut account.link_mean, 0.15, rng);
const LINK_SPREAD: Move = |account, rng| {
    (account.link_spread, account.link_power) =
        (rng.random_range(0..LINK_SPREADS.len()), rng.random_range(0..POWERS.len()));
};
const WORKS: Move = |account, _| account.works = !account.works;
const SYNERGY: Move = |account, rng| step(&mut account.synergy, 0.15, rng);
const FORM: Move = |account, rng| another(&mut account.form, FORMS.len(), rng);

/// Keeps each size and ratio as many deviations from its prior's centre as it was. Returns the log of the Jacobian.
fn carry_along(design: &Design, before: &Account, state: &mut State) -> f64 {
    let mut jacobian = 0.0;
    let mut carry = |value: &mut f64, offset: f64, old: Normal, new: Normal| {
        if old != new && *value > 0.0 {
            let stretch = (new.variance / old.variance).sqrt();
            *value = (new.mean + stretch * (value.ln() + offset - old.mean) - offset).exp();
            jacobian += stretch.ln();
        }
    };
    for (effect, own) in design.effects[..design.levers]
        .iter()
        .zip(&mut state.effects)
        .filter(|(effect, own)| effect.stated.is_none() && !own.is_confounded)
    {
        carry(
            &mut own.size,
            CANDIDATES.log_elasticities[own.curve],
            before.of_lever(effect),
            state.account.of_lever(effect),
        );
    }
    for (term, ratio) in design
        .terms
        .iter()
        .zip(&mut state.ratios)
        .filter(|(term, _)| design.has_regions() && term.effect < design.levers)
    {
        carry(ratio, 0.0, before.of_region(term.intensity), state.account.of_region(term.intensity));
    }
    jacobian
}

impl Chain<'_> {
    pub fn draw_account(&mut self) {
        let design = self.design;
        self.draw_confounding();
        let (has_links, mut prior) = (design.effects.len() > design.levers, self.state.log_prior(design));
        let (regions, links) =
            (design.has_regions().then_some(REGIONS), [LINK_MEAN, LINK_SPREAD].into_iter().filter(|_| has_links));
        for change in [LEVEL, SPREAD, IDLE, WAIT].into_iter().chain(regions).chain(links) {
            let before = self.state.account;
            change(&mut self.state.account, &mut self.rng);
            let proposed = self.state.log_prior(design);
            (prior, self.state.account) = if draw::accepts(proposed - prior, &mut self.rng) {
                (proposed, self.state.account)
            } else {
                (prior, before)
            };
        }
        let mut present = [prior, self.residuals.log_likelihood(design, &self.state, &self.baselines)];
        let (in_turn, is_even) = ([[SPREAD, WORKS], [FORM, SYNERGY]][self.sweeps % 2], self.sweeps.is_multiple_of(2));
        for change in [LEVEL].into_iter().chain(in_turn).chain(regions.filter(|_| is_even)) {
            let mut state = self.state.clone();
            change(&mut state.account, &mut self.rng);
            let jacobian = carry_along(design, &self.state.account, &mut state);
            self.attempt(state, jacobian, &mut present);
        }
        if has_links {
            self.draw_link_chances();
        }
    }

    /// The data cannot tell an effect from demand of the same shape, so the prior alone decides: a return that it finds
    /// incredible is evidence that spend followed demand.
    fn draw_confounding(&mut self) {
        let State { account, effects, .. } = &mut self.state;
        for (effect, own) in self.design.effects.iter().zip(effects) {
            if account.works && own.size > 0.0 && effect.confounding.chance > 0.0 && !effect.is_tested {
                let other = EffectState { is_confounded: !own.is_confounded, ..*own };
                let odds = account.log_prior_of(effect, &other) - account.log_prior_of(effect, own);
                *own = if draw::accepts(odds, &mut self.rng) { other } else { *own };
            }
        }
    }

    /// `present` has the log prior and the log likelihood of the present state.
    fn attempt(&mut self, state: State, jacobian: f64, present: &mut [f64; 2]) {
        let prior = state.log_prior(self.design);
        if prior.is_finite() {
            let residuals = Residuals::new(self.design, &state, &self.paths);
            let likelihood = residuals.log_likelihood(self.design, &state, &self.baselines);
            if draw::accepts(prior + likelihood + jacobian - present[0] - present[1], &mut self.rng) {
                (self.state, self.residuals, *present) = (state, residuals, [prior, likelihood]);
            }
        }
    }

    fn draw_link_chances(&mut self) {
        let (design, units) = (self.design, self.design.outcomes.len() as f64);
        let others = (units - 1.0) * design.outcomes[0].unit.track.levers.len() as f64;
        for is_named in [false, true] {
            let links = || {
                design
                    .effects
                    .iter()
                    .zip(&self.state.effects)
                    .filter(|(effect, _)| effect.kind == Kind::Link { is_named })
            };
            let present = links().filter(|(_, own)| own.size != 0.0).count() as f64;
            // Pairs that were screened out count as absent.
            let (prior, count) = if is_named {
                ([NAMED_LINKS, 1.0], links().count() as f64)
            } else {
                ([1.0, others / LINKS_A_UNIT], others * units)
            };
            let chance = Beta::new(prior[0] + present, prior[1] + count - present)
                .map_or(0.5, |beta| beta.sample(&mut self.rng));
            self.state.account.link_chances[usize::from(is_named)] = chance.clamp(1e-9, 1.0 - 1e-9);
        }
    }
}
