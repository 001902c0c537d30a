//! The curves of units with sales of their own, their carry-over, and spend that follows demand.

use crate::adaptive::memory::CARRIES;

// Spend that follows demand.

/// How much of sales goes with a wobble of spend without being caused by it, in multiples of the noise over the
/// wobble's size. With `r` the correlation between wobble and demand, this is `r / √(1 − r²)`.
pub const COUPLINGS: [f64; 7] = [0.0, 0.25, 0.55, 0.9, 1.35, 2.0, 3.0];
/// The chance of any coupling: where totals were evidently set in advance, where they vary, and where spend has spikes.
/// A false one in the first case makes for needless tests, and spikes show that spend does react to something.
pub const COUPLING_CHANCES: [f64; 3] = [0.008, 0.35, 0.85];
/// Units differ in their coupling by this share of it.
pub const COUPLING_SPREAD: f64 = 0.25;

// Carry-over.

/// Most portfolios have none. The others have about one carry-over in all units, or any.
pub fn carry_kinds() -> impl Iterator<Item = (f64, [f64; CARRIES.len()])> {
    let near = |centre: f64, width: f64| {
        std::array::from_fn(|index| (-0.5 * ((index as f64 - centre) / width).powi(2)).exp() + 0.002)
    };
    let centres = [
        (0.12, 0.8, 0.9),
        (0.13, 2.0, 1.4),
        (0.05, 3.5, 1.0),
        (0.04, 5.0, 0.7),
        (0.04, 6.0, 0.7),
        (0.03, 7.0, 0.7),
        (0.01, 8.0, 0.6),
        (0.1, 0.0, 3.0),
    ];
    [(0.48, near(0.0, 0.33))].into_iter().chain(centres.map(|(prior, centre, width)| (prior, near(centre, width))))
}

// A curve's level and tilt.

/// How closely units may be alike in their sales per spend: each a prior and a size.
pub const LEVEL_WIDTHS: [(f64, f64); 4] = [(0.12, 0.15), (0.23, 0.35), (0.35, 0.65), (0.3, 1.1)];
/// A curve may be tilted by this much, which fills the gaps between the candidates.
pub const TILT: f64 = 0.08;
/// The tilt's variance grows by these multiples of its prior: per period, per variance of drift, and at a jump.
pub const TILT_AGEING: [f64; 3] = [0.008, 4.0, 3.0];

// Shapes.

/// The noise is an estimate worth this many observations, so a shape that fits badly may claim that it is larger.
pub const SHAPE_NOISE_WORTH: f64 = 6.0;
/// The shares of sales at the usual spend that may come without any. Each stands for those around it, with a spread.
pub const ORGANIC: [(f64, f64); 8] =
    [(0.0, 0.0), (0.15, 0.06), (0.32, 0.07), (0.5, 0.07), (0.68, 0.06), (0.83, 0.045), (0.93, 0.025), (0.98, 0.011)];
/// Any unit may be unlike the rest.
pub const UNLIKE_SHARE: f32 = 0.003;
pub const TESTED_UNLIKE_SHARE: f32 = 0.3;

// Kinds of portfolio.

/// What a portfolio's units may have in common.
#[derive(Debug, Clone, Copy)]
pub enum Trait {
    /// At the usual spend.
    Elasticity,
    /// The most that they can sell, as with districts that were cut to be equal. Low sales then mean room to grow.
    Potential,
}

/// How a portfolio's units lie about their centre.
#[derive(Debug, Clone, Copy)]
pub struct Spread {
    pub of: Trait,
    pub prior: f64,
    /// The standard deviation of the logarithm.
    pub width: f32,
    /// The power of spend per sales that the trait follows. For elasticity it is 1 in the best split.
    pub skill: f32,
}

const fn elasticities(prior: f64, width: f32, skill: f32) -> Spread {
    Spread { of: Trait::Elasticity, prior, width, skill }
}

pub const SPREADS: [Spread; 8] = [
    // Unrelated to the split: varied, or much the same.
    elasticities(0.42, 0.85, 0.0),
    elasticities(0.12, 0.25, 0.0),
    // Units that get much for their size are further up their curves.
    elasticities(0.06, 0.55, -0.38),
    // The owner knows something, much, or all.
    elasticities(0.1, 0.5, 0.5),
    elasticities(0.11, 0.35, 1.0),
    elasticities(0.16, 0.12, 1.0),
    Spread { of: Trait::Potential, prior: 0.02, width: 0.18, skill: 1.0 },
    Spread { of: Trait::Potential, prior: 0.02, width: 0.42, skill: 1.0 },
];

/// A prior, and weights for the power, hyperbolic, exponential, S-shaped, capped and peaked families, and for the
/// organic shares.
pub type Recipe = (f64, [f64; 6], [f64; ORGANIC.len()]);

pub const RECIPES: [Recipe; 12] = {
    const RARE: f64 = 0.01;
    const CONCAVE: [f64; 6] = [0.33, 0.33, 0.31, RARE, RARE, 0.5 * RARE];
    const ANY: [f64; 6] = [0.2, 0.2, 0.2, 0.18, 0.14, 0.08];
    // Any portfolio may hold a unit whose sales would come anyway, such as search ads on the firm's own name.
    const NONE: [f64; 8] = [1.0, 0.012, 0.006, 0.005, 0.004, 0.004, 0.004, 0.02];
    const MOSTLY_NONE: [f64; 8] = [0.75, 0.05, 0.06, 0.08, 0.03, 0.01, 0.01, 0.02];
    const SOME: [f64; 8] = [0.22, 0.34, 0.28, 0.11, 0.025, 0.01, 0.007, 0.02];
    const MUCH: [f64; 8] = [0.02, 0.05, 0.17, 0.29, 0.29, 0.14, 0.03, 0.02];
    const MOST: [f64; 8] = [0.005, 0.005, 0.01, 0.03, 0.15, 0.33, 0.32, 0.15];
    const VARIED: [f64; 8] = [0.33, 0.15, 0.13, 0.13, 0.11, 0.07, 0.045, 0.035];
    [
        (0.3, CONCAVE, NONE),
        (0.04, [0.92, 0.04, 0.02, RARE, RARE, RARE], NONE),
        (0.04, [0.02, 0.25, 0.7, RARE, RARE, RARE], NONE),
        (0.18, CONCAVE, SOME),
        (0.12, CONCAVE, MUCH),
        (0.04, CONCAVE, MOST),
        (0.07, CONCAVE, VARIED),
        (0.05, ANY, NONE),
        (0.05, ANY, VARIED),
        (0.06, [0.01, 0.02, 0.02, 0.93, 0.02, RARE], NONE),
        (0.03, [0.04, 0.04, 0.1, 0.02, 0.78, 0.02], MOSTLY_NONE),
        (0.02, [0.08, 0.1, 0.15, 0.02, 0.05, 0.6], MOSTLY_NONE),
    ]
};
