//! What effects have in common, drawn from their present sizes: the pooling of channels, regions and links.

use rand_chacha::ChaCha8Rng;
use rand_distr::{Beta, Distribution};

use super::effect::{Effect, Kind};
use super::setup::Setup;
use super::size::{Quadratic, draw_index, draw_normal};
use super::state::State;
use crate::adaptive::learn::priors::{
    CHANNEL_POWERS, CHANNELS_SHARE, INSTRUMENTS_CHANCE, LEVER_SPREADS, LINK_MEAN, LINK_SPREADS, LINKS_A_UNIT,
    NAMED_LINKS, OWN_SHARE, REGION_POWERS, REGION_SPREADS, SHARE_DOUBT, UNIT_POWERS,
};
use crate::adaptive::learn::regression::Normal;

/// Values that lie about `centre + power · ln(suggestion)`; or, for links, about `centre · suggestion ^ power`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pool {
    pub centre: f64,
    pub power: f64,
    pub variance: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Family {
    /// The logarithms of the levers' sizes, and of their parts' against them.
    levers: Pool,
    pub regions: Pool,
    links: Pool,
    /// The chance of a link that was not named, and of one that was.
    link_chances: [f64; 2],
}

/// Each spread with each power, and the logarithm of their prior.
fn grid<'a>(spreads: &'a [(f64, f64)], powers: &'a [(f64, f64)]) -> impl Iterator<Item = (f64, f64, f64)> + 'a {
    spreads.iter().flat_map(move |spread| {
        powers.iter().map(move |power| (spread.0 * spread.0, power.0, (spread.1 * power.1).ln()))
    })
}

/// Draws a pool. `centres` gives the priors of its centre with their chances.
/// `deviation` gives each value less what the power explains, and the factor on its centre and spread.
fn draw_pool<T>(
    values: &[T],
    options: impl Iterator<Item = (f64, f64, f64)>,
    centres: impl Fn(f64, f64) -> Vec<(f64, Normal)>,
    deviation: impl Fn(&T, f64) -> (f64, f64),
    rng: &mut ChaCha8Rng,
) -> Pool {
    let weigh = |(variance, power, prior): (f64, f64, f64)| {
        let mut likelihood =
            Quadratic { offset: prior - 0.5 * values.len() as f64 * variance.ln(), ..Quadratic::default() };
        for (value, log_factor) in values.iter().map(|value| deviation(value, power)) {
            likelihood.offset -= 0.5 * value * value / variance + log_factor;
            (likelihood.pull, likelihood.precision) =
                (likelihood.pull + value / variance, likelihood.precision + 1.0 / variance);
        }
        let under = move |(chance, centre): (f64, Normal)| {
            (Quadratic { offset: likelihood.offset + chance.ln(), ..likelihood }.under(centre), variance, power)
        };
        centres(variance, power).into_iter().map(under)
    };
    let options: Vec<_> = options.flat_map(weigh).collect();
    let ((_, centre), variance, power) = options[draw_index(options.iter().map(|option| option.0.0), rng)];
    Pool { centre: draw_normal(centre, rng), power, variance }
}

impl Family {
    pub fn at_first(setup: &Setup) -> Self {
        let centre = Self::usual_size(setup).ln();
        let pool = |centre: f64, spread: f64| Pool { centre, power: 0.5, variance: spread * spread };
        let unnamed = LINKS_A_UNIT / setup.baselines.len() as f64;
        Self {
            levers: pool(centre, 0.75),
            regions: pool(0.0, 0.3),
            links: pool(LINK_MEAN.mean, 0.12),
            link_chances: [unnamed, 0.75],
        }
    }

    pub fn usual_size(setup: &Setup) -> f64 {
        if setup.has_channels { CHANNELS_SHARE / setup.width() as f64 } else { OWN_SHARE }
    }

    /// The prior of the logarithm of a lever's size.
    pub fn of_lever(&self, effect: &Effect) -> Normal {
        Normal { mean: self.levers.centre + self.levers.power * effect.suggestion.ln(), variance: self.levers.variance }
    }

    /// The chance that an effect which may be absent exists, and its size if so.
    pub fn slab(&self, effect: &Effect) -> (f64, Normal) {
        let Kind::Link { is_named } = effect.kind else { return effect.slab };
        let factor = effect.suggestion.powf(self.links.power);
        (
            self.link_chances[usize::from(is_named)],
            Normal { mean: self.links.centre * factor, variance: self.links.variance * factor * factor },
        )
    }

    pub fn draw(&mut self, setup: &Setup, states: &[State], rng: &mut ChaCha8Rng) {
        let all = || setup.effects.iter().zip(states);
        let levers = || all().filter(|(effect, _)| effect.kind == Kind::Lever);
        let in_logs = |&(log, suggestion): &(f64, f64), power: f64| (log - power * suggestion, 0.0);
        let sizes: Vec<(f64, f64)> =
            levers().map(|(effect, state)| (state.size.ln(), effect.suggestion.ln())).collect();
        // The prior is on what all levers cause together, however they spread.
        let centre = |variance: f64, power: f64| {
            let mean = sizes.iter().map(|(_, suggestion)| (power * suggestion).exp()).sum::<f64>() / sizes.len() as f64;
            let about = |size: f64| Normal {
                mean: (size / mean).ln() - 0.5 * variance * (1.0 - 1.0 / sizes.len() as f64),
                variance: SHARE_DOUBT.powi(2),
            };
            let instruments = (INSTRUMENTS_CHANCE, about(OWN_SHARE / (setup.width() as f64).sqrt()));
            vec![(1.0 - INSTRUMENTS_CHANCE, about(Self::usual_size(setup))), instruments]
        };
        let powers = if setup.has_channels { CHANNEL_POWERS } else { UNIT_POWERS };
        self.levers = draw_pool(&sizes, grid(&LEVER_SPREADS, &powers), centre, in_logs, rng);

        let parts = levers()
            .filter(|(effect, _)| effect.parts.len() > 1)
            .flat_map(|(effect, state)| effect.parts.iter().zip(&state.ratios));
        let ratios: Vec<(f64, f64)> =
            parts.map(|(part, ratio)| ((ratio / setup.wholes[part.outcome]).ln(), part.suggestion.ln())).collect();
        if !ratios.is_empty() {
            let centre = |variance: f64, _| vec![(1.0, Normal { mean: -0.5 * variance, variance: 0.0 })];
            self.regions = draw_pool(&ratios, grid(&REGION_SPREADS, &REGION_POWERS), centre, in_logs, rng);
        }

        let links = || all().filter(|(effect, _)| matches!(effect.kind, Kind::Link { .. }));
        if links().next().is_none() {
            return;
        }
        let found: Vec<(f64, f64)> = links()
            .filter(|(_, state)| state.size != 0.0)
            .map(|(effect, state)| (state.size, effect.suggestion.ln()))
            .collect();
        let scaled =
            |&(size, suggestion): &(f64, f64), power: f64| (size * (-power * suggestion).exp(), power * suggestion);
        self.links = draw_pool(
            &found,
            grid(&LINK_SPREADS, &[(0.0, 0.5), (1.0, 0.5)]),
            |_, _| vec![(1.0, LINK_MEAN)],
            scaled,
            rng,
        );
        for is_named in [false, true] {
            let of_kind = || links().filter(|(effect, _)| effect.kind == Kind::Link { is_named });
            let (present, others) = (
                of_kind().filter(|(_, state)| state.size != 0.0).count() as f64,
                (setup.baselines.len() * setup.width() - setup.width()) as f64,
            );
            // Pairs that were screened out count as absent.
            let (prior, count) = if is_named {
                (NAMED_LINKS, of_kind().count() as f64)
            } else {
                ((1.0, others / LINKS_A_UNIT), others * setup.baselines.len() as f64)
            };
            let posterior = Beta::new(prior.0 + present, prior.1 + count - present);
            self.link_chances[usize::from(is_named)] = posterior.map_or(0.5, |beta| beta.sample(rng)).clamp(1e-6, 0.98);
        }
    }
}
