//! What is assumed of levers that share an outcome. Sizes are shares of an outcome's sales.

use std::sync::LazyLock;

use crate::adaptive::curves::{Family, LIBRARY};
use crate::adaptive::learn::regression::Normal;
use crate::adaptive::memory::Memory;

/// Candidates go through the filter this many at a time.
pub const LANES: usize = 16;

/// The curves tried: a family, its steepness, its bend if it is S-shaped, and a prior weight.
const CHOICES: [(Family, f64, f64, f64); LANES] = [
    (Family::Power, 0.2, 0.0, 0.05),
    (Family::Power, 0.37, 0.0, 0.08),
    (Family::Power, 0.57, 0.0, 0.1),
    (Family::Power, 0.82, 0.0, 0.07),
    (Family::Hyperbolic, 0.21, 0.0, 0.05),
    (Family::Hyperbolic, 0.39, 0.0, 0.1),
    (Family::Hyperbolic, 0.5, 0.0, 0.1),
    (Family::Hyperbolic, 0.75, 0.0, 0.06),
    (Family::Exponential, 0.14, 0.0, 0.04),
    (Family::Exponential, 0.31, 0.0, 0.08),
    (Family::Exponential, 0.55, 0.0, 0.09),
    (Family::Exponential, 0.69, 0.0, 0.06),
    (Family::SShaped, 1.4, 1.1, 0.06),
    (Family::SShaped, 2.0, 0.62, 0.02),
    (Family::SShaped, 2.0, 1.15, 0.02),
    (Family::SShaped, 2.8, 1.28, 0.01),
];

/// Their places in the library, and the logarithms of their weights.
pub static LANE_CURVES: LazyLock<[(usize, f64); LANES]> = LazyLock::new(|| {
    CHOICES.map(|(family, steepness, bend, weight)| (LIBRARY.nearest(family, steepness, bend), weight.ln()))
});

/// The lane of a middling curve.
pub const USUAL_CURVE: usize = 6;

const fn memory(carry: usize, wait: u8, weight: f64) -> (Memory, f64) {
    (Memory::new(carry, wait), weight)
}

/// When a channel's spend takes effect, with prior weights. Most advertising has some carry-over, and some peaks late.
pub const CHANNEL_MEMORIES: &[(Memory, f64)] = &[
    memory(0, 0, 0.17),
    memory(1, 0, 0.19),
    memory(2, 0, 0.19),
    memory(3, 0, 0.16),
    memory(4, 0, 0.11),
    memory(5, 0, 0.04),
    memory(6, 0, 0.015),
    memory(7, 0, 0.005),
    memory(1, 1, 0.025),
    memory(3, 1, 0.025),
    memory(4, 1, 0.015),
    memory(1, 2, 0.015),
    memory(3, 2, 0.015),
    memory(1, 3, 0.01),
    memory(3, 3, 0.01),
];
/// The same for a unit's own spend, and for a link.
pub const OWN_MEMORIES: &[(Memory, f64)] = &[
    memory(0, 0, 0.6),
    memory(1, 0, 0.12),
    memory(2, 0, 0.1),
    memory(3, 0, 0.08),
    memory(4, 0, 0.06),
    memory(6, 0, 0.04),
];
pub const LINK_MEMORIES: &[(Memory, f64)] = &[memory(0, 0, 0.65), memory(3, 0, 0.35)];
/// The prior on memories is worth this many levers, so that each lever learns from the others'.
pub const MEMORY_WORTH: f64 = 6.0;

/// All channels together cause about this share of sales. Advertising's long-run elasticity is about 0.24
/// (Sethuraman, Tellis and Briesch 2011), and far lower for television (Shapiro, Hitsch and Tuchman 2021).
pub const CHANNELS_SHARE: f64 = 0.2;
/// With this chance they are instruments such as a sales force, which cause as much as a unit's own spend does.
pub const INSTRUMENTS_CHANCE: f64 = 0.03;
/// A unit's own spend causes about this share of its own sales.
pub const OWN_SHARE: f64 = 0.65;
/// The standard deviation of the logarithm of either.
pub const SHARE_DOUBT: f64 = 0.4;
/// Spend never causes more than this share of an outcome's sales, so that the baseline stays above zero.
pub const LARGEST_SHARE: f64 = 0.98;

/// How channels' sizes, or units', may spread about what their spend suggests; and regions' about their channel's.
/// Each is the standard deviation of a logarithm, and its prior.
pub const LEVER_SPREADS: [(f64, f64); 4] = [(0.25, 0.1), (0.5, 0.3), (0.75, 0.4), (1.15, 0.2)];
pub const REGION_SPREADS: [(f64, f64); 4] = [(0.08, 0.15), (0.18, 0.25), (0.32, 0.4), (0.55, 0.2)];
/// The powers of spend that a size may follow, with priors: 1 if returns are alike, 0 if shares of sales are.
pub const CHANNEL_POWERS: [(f64, f64); 3] = [(0.0, 0.04), (0.5, 0.16), (1.0, 0.8)];
pub const UNIT_POWERS: [(f64, f64); 3] = [(0.0, 0.8), (0.5, 0.15), (1.0, 0.05)];
pub const REGION_POWERS: [(f64, f64); 3] = [(0.0, 0.15), (0.5, 0.3), (1.0, 0.55)];

/// The mean size of the links that exist, and the ways in which they may spread about it.
pub const LINK_MEAN: Normal = Normal { mean: 0.08, variance: 0.2 * 0.2 };
pub const LINK_SPREADS: [(f64, f64); 3] = [(0.06, 0.2), (0.13, 0.4), (0.28, 0.4)];
/// Beta priors on the share of links that exist: of those that the user names, and of all pairs for each unit.
pub const NAMED_LINKS: (f64, f64) = (3.0, 1.0);
pub const LINKS_A_UNIT: f64 = 0.4;

/// The chance that levers strengthen each other, and the synergy if they do.
pub const SYNERGY_CHANCE: f64 = 0.35;
pub const SYNERGY: Normal = Normal { mean: 0.85, variance: 0.3 * 0.3 };

/// The chance that a channel's effect broke or drifted within the history, and by what share of its size.
pub const SHIFT_CHANCE: f64 = 0.04;
pub const SHIFT_SPREAD: f64 = 0.6;

/// The chance that a lever's wobble followed demand, where totals vary and where they were set in advance. If so, its
/// coupling is about this multiple of the noise over the wobble's size, give or take this share.
pub const LEVER_COUPLING_CHANCES: [f64; 2] = [0.05, 0.002];
pub const COUPLING_SIZE: f64 = 1.3;
pub const LEVER_COUPLING_SPREAD: f64 = 0.6;

/// An outcome's own wandering, turns of its trend and passing demand, in multiples of its white noise, with priors.
/// One total has all of the business's ups and downs; a region has only what the others do not share.
pub const WANDERING: [(f64, [f64; 2]); 5] =
    [(0.04, [0.08, 0.5]), (0.15, [0.22, 0.25]), (0.35, [0.35, 0.14]), (0.7, [0.25, 0.08]), (1.5, [0.1, 0.03])];
pub const TURNING: [(f64, [f64; 2]); 4] =
    [(0.0, [0.2, 1.0]), (0.03, [0.25, 0.0]), (0.09, [0.35, 0.0]), (0.25, [0.2, 0.0])];
pub const PASSING: [(f64, [f64; 2]); 2] = [(0.0, [0.75, 0.75]), (1.1, [0.25, 0.25])];
/// The chance that a season multiplies the effects of channels, and is not merely added to them.
pub const MULTIPLIES: f64 = 0.35;
/// The noise that was first found counts as this many observations.
pub const FIRST_NOISE_WORTH: f64 = 3.0;
/// The noise that was found before sampling counts as this many observations.
pub const TUNED_NOISE_WORTH: f64 = 4.0;
/// A shift leaves at least this share of an effect.
pub const LEAST_LEFT: f64 = 0.05;
