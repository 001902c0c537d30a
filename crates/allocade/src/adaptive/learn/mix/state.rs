//! All unknowns of the effects, with their prior: its density, and draws from it.

use rand::RngExt;

use super::candidates::{CANDIDATES, CURVES, PerCurve};
use super::design::{Design, Effect, Kind};
use super::draw::{self, Rng};
use crate::adaptive::learn::priors::{
    Choice, DISCREPANCY, FORMS, IDLE_SHARES, LEAST_SYNERGY, LINK_MEAN, LINK_SPREADS, LINKS_A_UNIT, MEAN_WAITS,
    NAMED_LINKS, NOTHING_WORKS, POWERS, REGION_SPREAD, SPREADS, TAIL, with_tail,
};
use crate::adaptive::learn::regression::Normal;
use crate::adaptive::simd::{each, exp, sum, vectorised};

/// The indices in [`FORMS`].
pub(super) const ADDS: usize = 0;
pub(super) const SUMS: usize = 1;
pub(super) const SYNERGY: usize = 2;

/// What the effects have in common. Whole numbers are indices in the prior's lists.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Account {
    /// If not, the effects keep sizes that nothing depends on, so that they can come back.
    pub works: bool,
    pub form: usize,
    /// Under synergy, the share of sales that the levers' factors multiply.
    pub synergy: f64,
    pub level: f64,
    pub spread: usize,
    pub power: usize,
    pub idle: usize,
    pub wait: usize,
    /// The logarithm of the spread of a channel's regions, and the power of their spend that they follow.
    pub region_spread: f64,
    pub region_power: usize,
    pub link_mean: f64,
    pub link_spread: usize,
    pub link_power: usize,
    /// The chance of a link that was not named, and of one that was.
    pub link_chances: [f64; 2],
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct EffectState {
    pub curve: usize,
    pub adstock: usize,
    /// The share of a typical period's sales that it causes at the usual spend.
    pub size: f64,
    /// Whether that size is demand which its spend followed. The data then say nothing of what it causes.
    pub is_confounded: bool,
    /// Which of its prior's biases it has, and the value.
    pub bias_choice: usize,
    pub bias: f64,
    /// Which of the design's shifts it has, and the share of its size by which that changed it.
    pub shift: usize,
    pub change: f64,
}

#[derive(Debug, Clone)]
pub(super) struct State {
    pub account: Account,
    pub effects: Vec<EffectState>,
    /// For each term, its size over its effect's.
    pub ratios: Vec<f64>,
}

/// A lever's size is zero, or else log-normal with the prior's tail.
#[derive(Debug, Clone, Copy)]
pub(super) struct SizePrior {
    pub idle_chance: f64,
    /// Under each curve, the mean of the logarithm.
    pub centres: PerCurve,
    pub deviation: f64,
    /// The share of that distribution at sizes up to 1.
    pub kept: f64,
}

/// The chance of a size below 1 under each curve. The logistic function stands in for the normal distribution's.
#[inline(always)]
fn below(centres: PerCurve, deviation: f64) -> PerCurve {
    let sharpness = (1.702 / deviation) as f32;
    each(|curve| 1.0 / (1.0 + exp((sharpness * centres[curve]).min(60.0))))
}

impl Account {
    /// The prior of the logarithm of a lever's elasticity, unless the user states one.
    pub fn of_lever(&self, effect: &Effect) -> Normal {
        Normal {
            mean: self.level + POWERS[self.power] * effect.intensity,
            variance: SPREADS[self.spread].value.powi(2),
        }
    }

    fn idle_chance(&self, effect: &Effect) -> f64 {
        effect.stated.map_or(IDLE_SHARES[self.idle].value, |stated| stated.idle_chance)
    }

    /// The prior of a lever's size under each curve. No lever causes more than all of the sales.
    pub fn size_prior(&self, effect: &Effect, is_confounded: bool) -> SizePrior {
        let (prior, is_share) = match effect.stated {
            _ if is_confounded => (effect.confounding.value, false),
            Some(stated) => (stated.prior, stated.is_share),
            None => (self.of_lever(effect), false),
        };
        let of_curve = f64::from(!is_share);
        let centres: PerCurve = each(|curve| (prior.mean - of_curve * CANDIDATES.log_elasticities[curve]) as f32);
        let (deviation, chances) = (prior.variance.sqrt(), &CANDIDATES.curve_chances);
        let (near, far) = vectorised!((below(centres, deviation), below(centres, deviation.hypot(TAIL.value))));
        let kept = |curve: usize| near[curve] + TAIL.chance as f32 * (far[curve] - near[curve]);
        SizePrior {
            idle_chance: if is_confounded { 1e-9 } else { self.idle_chance(effect) },
            centres,
            deviation,
            kept: f64::from(sum(&each::<CURVES>(|curve| chances[curve] as f32 * kept(curve)))),
        }
    }

    /// The logarithm of the prior's density of one effect, as far as the account and confounding change it.
    pub fn log_prior_of(&self, effect: &Effect, own: &EffectState) -> f64 {
        let density = match effect.kind {
            Kind::Lever if own.size == 0.0 => self.idle_chance(effect),
            Kind::Lever => {
                let prior = self.size_prior(effect, own.is_confounded);
                (1.0 - prior.idle_chance) / prior.kept
                    * with_tail(own.size.ln() - f64::from(prior.centres[own.curve]), prior.deviation)
            }
            _ if own.size == 0.0 => return 0.0,
            _ => self.link_prior(effect).value.log_density(own.size).exp(),
        };
        let chance = if own.is_confounded { effect.confounding.chance } else { 1.0 - effect.confounding.chance };
        (chance * density * CANDIDATES.adstock_chances[self.wait][own.adstock]).max(1e-300).ln()
    }

    /// A draw of an effect's prior, with no endogeneity, shift or link.
    fn drawn_effect(&self, effect: &Effect, rng: &mut Rng) -> EffectState {
        let (prior, adstock) =
            (self.size_prior(effect, false), draw::index(CANDIDATES.adstock_chances[self.wait].into_iter(), rng));
        let is_idle = effect.kind != Kind::Lever || rng.random_bool(prior.idle_chance);
        let attempt = |_| {
            let curve = draw::index(CANDIDATES.curve_chances.into_iter(), rng);
            let deviation =
                if rng.random_bool(TAIL.chance) { prior.deviation.hypot(TAIL.value) } else { prior.deviation };
            (curve, f64::from(!is_idle) * (f64::from(prior.centres[curve]) + deviation * draw::standard(rng)).exp())
        };
        let (curve, size) = (0..50).map(attempt).find(|&(_, size)| size <= 1.0).unwrap_or((0, 1.0));
        EffectState { curve, adstock, size, ..EffectState::default() }
    }

    /// The prior of the logarithm of a region's ratio.
    pub fn of_region(&self, intensity: f64) -> Normal {
        let variance = (2.0 * self.region_spread).exp();
        Normal { mean: POWERS[self.region_power] * intensity - 0.5 * variance, variance }
    }

    pub fn link_prior(&self, effect: &Effect) -> Choice<Normal> {
        let factor = (POWERS[self.link_power] * effect.intensity).exp();
        Choice {
            chance: self.link_chances[usize::from(effect.kind == Kind::Link { is_named: true })],
            value: Normal {
                mean: self.link_mean * factor,
                variance: (LINK_SPREADS[self.link_spread] * factor).powi(2),
            },
        }
    }

    fn drawn(design: &Design, rng: &mut Rng) -> Self {
        let (parts, power) =
            (&design.prior.parts, |rng: &mut Rng| draw::index(design.prior.powers(false).into_iter(), rng));
        let level = std::iter::repeat_with(|| draw::normal(parts[draw::choose(parts, rng)].value, rng))
            .find(|&level| level < 0.0);
        Self {
            works: !design.may_be_idle() || !rng.random_bool(NOTHING_WORKS),
            form: draw::index(design.forms().into_iter(), rng),
            synergy: rng.random_range(LEAST_SYNERGY..1.0),
            level: level.unwrap_or(0.0),
            spread: draw::choose(&SPREADS, rng),
            power: power(rng),
            idle: draw::choose(&IDLE_SHARES, rng),
            wait: draw::choose(&MEAN_WAITS, rng),
            region_spread: draw::normal(REGION_SPREAD, rng),
            region_power: power(rng),
            link_mean: draw::normal(LINK_MEAN, rng),
            link_spread: rng.random_range(0..LINK_SPREADS.len()),
            link_power: rng.random_range(0..POWERS.len()),
            link_chances: [LINKS_A_UNIT / design.terms.len() as f64, NAMED_LINKS / (NAMED_LINKS + 1.0)],
        }
    }
}

impl Design<'_> {
    /// A range that the user states rules out that nothing works.
    pub fn may_be_idle(&self) -> bool {
        self.effects.iter().all(|effect| effect.stated.is_none())
    }

    /// A unit's own spend multiplies its demand, as it does in the other learner. So does a unit that feeds it unnoticed.
    pub fn forms(&self) -> [f64; FORMS.len()] {
        let may_sum =
            self.has_channels || self.effects.iter().any(|effect| effect.kind == Kind::Link { is_named: true });
        [f64::from(self.has_channels) * FORMS[0], f64::from(may_sum) * FORMS[1], FORMS[2]]
    }

    pub fn has_regions(&self) -> bool {
        self.has_channels && self.outcomes.len() > 1
    }
}

impl State {
    /// A draw of the prior, with no endogeneity, shift or link.
    pub fn drawn(design: &Design, rng: &mut Rng) -> Self {
        let account = Account::drawn(design, rng);
        let effects = design.effects.iter().map(|effect| account.drawn_effect(effect, rng)).collect();
        let mut ratio = |intensity: f64| draw::normal(account.of_region(intensity), rng).exp();
        let ratios = design
            .terms
            .iter()
            .map(|term| if design.has_regions() && term.effect < design.levers { ratio(term.intensity) } else { 1.0 });
        Self { account, effects, ratios: ratios.collect() }
    }

    /// What spend causes, where this is what shows in sales. No history tells a lever's discrepancy, nor anything of a
    /// confounded one's effect, so these are drawn from the prior.
    pub fn causal(&self, design: &Design, rng: &mut Rng) -> Self {
        let mut state = self.clone();
        for (effect, own) in design.effects[..design.levers].iter().zip(&mut state.effects) {
            if own.is_confounded {
                let drawn = self.account.drawn_effect(effect, rng);
                let bias = own.bias + own.size * CANDIDATES.log_elasticities[own.curve].exp();
                *own = EffectState { size: drawn.size.min(own.size), bias_choice: 1, bias, ..drawn };
            } else if design.has_channels && !effect.is_tested && effect.stated.is_none() {
                own.size *= (DISCREPANCY * (draw::standard(rng) - 0.5 * DISCREPANCY)).exp();
            }
        }
        state.capped(design, 1.0)
    }

    /// With all sizes scaled down until no outcome has more than this share caused.
    pub fn capped(mut self, design: &Design, share: f64) -> Self {
        let most = (0..design.outcomes.len()).map(|outcome| self.caused(design, outcome, None)).fold(share, f64::max);
        self.effects.iter_mut().for_each(|effect| effect.size *= share / most);
        self
    }

    /// Whether an effect shows in sales.
    #[inline(always)]
    pub fn shows(&self, effect: usize) -> bool {
        self.account.works || self.effects[effect].is_confounded
    }

    /// A term's size, as far as it shows.
    #[inline(always)]
    pub fn size(&self, design: &Design, term: usize) -> f64 {
        f64::from(self.shows(design.terms[term].effect))
            * self.effects[design.terms[term].effect].size
            * self.ratios[term]
    }

    /// The share of an outcome's sales that its levers and links cause, but for one: together, or where they multiply the most
    /// of any, against the share that they multiply. The prior keeps it to 1.
    pub fn caused(&self, design: &Design, outcome: usize, but: Option<usize>) -> f64 {
        let terms = design.terms_of[outcome].iter().filter(|&&term| Some(term) != but);
        let sizes = terms.map(|&term| self.effects[design.terms[term].effect].size.max(0.0) * self.ratios[term]);
        if self.account.form == SYNERGY { sizes.fold(0.0, f64::max) / self.account.synergy } else { sizes.sum() }
    }

    /// The most that a term's size may be.
    pub fn room(&self, design: &Design, term: usize) -> f64 {
        if self.account.form == SYNERGY {
            self.account.synergy
        } else {
            1.0 - self.caused(design, design.terms[term].outcome, Some(term))
        }
    }

    /// A link neither causes more than all of an outcome's sales, nor takes them all away at any spend seen.
    pub fn allows_link(&self, design: &Design, term: usize, size: f64, path: &[f32]) -> bool {
        let highest = f64::from(path.iter().copied().fold(1.0, f32::max));
        size == 0.0 || size <= self.room(design, term) && size * highest > -LEAST_SYNERGY
    }

    /// The logarithm of the prior's density in the logarithms of sizes and ratios, as far as the account's moves change it.
    pub fn log_prior(&self, design: &Design) -> f64 {
        let (account, powers) = (&self.account, design.prior.powers(false));
        let is_allowed = account.level < 0.0
            && (LEAST_SYNERGY..=1.0).contains(&account.synergy)
            && self.effects[..design.levers].iter().all(|effect| effect.size <= 1.0)
            && (0..design.outcomes.len()).all(|outcome| self.caused(design, outcome, None) <= 1.0);
        if !is_allowed {
            return f64::NEG_INFINITY;
        }
        let chances = [
            if account.works { 1.0 - NOTHING_WORKS } else { f64::from(design.may_be_idle()) * NOTHING_WORKS },
            design.forms()[account.form],
            design.prior.density(account.level),
            SPREADS[account.spread].chance * powers[account.power] * powers[account.region_power],
            IDLE_SHARES[account.idle].chance * MEAN_WAITS[account.wait].chance,
        ];
        let mut log = chances.iter().product::<f64>().ln()
            + REGION_SPREAD.log_density(account.region_spread)
            + LINK_MEAN.log_density(account.link_mean);
        log += design
            .effects
            .iter()
            .zip(&self.effects)
            .map(|(effect, own)| account.log_prior_of(effect, own))
            .sum::<f64>();
        let regions = design
            .terms
            .iter()
            .zip(&self.ratios)
            .filter(|(term, _)| design.has_regions() && term.effect < design.levers);
        log + regions.map(|(term, ratio)| account.of_region(term.intensity).log_density(ratio.ln())).sum::<f64>()
    }
}
