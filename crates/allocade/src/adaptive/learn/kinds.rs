//! The kinds of portfolio that the model knows. These are its prior assumptions about curves.
//!
//! A kind is a mix of shapes, a centre for the units' elasticities, and a way in which they spread about it.

use std::sync::LazyLock;

use crate::adaptive::lanes::{each, exp, sum};
use crate::adaptive::shapes::{LIBRARY, ORGANIC_SHARES, PerShape, SHAPES, Shape};

/// Elasticities at the usual spend fall in bins that are evenly spaced in their logarithm.
pub(super) const BINS: usize = 24;
const LEAST_ELASTICITY: f64 = 0.02;
const BIN_WIDTH: f32 = 0.22;

/// The centre of a portfolio's elasticities is one of the bins from `FIRST_CENTRE` on.
pub(super) const CENTRES: usize = 16;
const FIRST_CENTRE: usize = 4;

pub(super) type PerBin = [f32; BINS];
pub(super) type PerCentre = [f32; CENTRES];

/// How a portfolio's elasticities lie about their centre.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spread {
    /// Its prior if the history began with an equal split, and if it began with an owner's.
    priors: [f64; 2],
    /// The standard deviation of the logarithm.
    width: f32,
    /// The power of spend per sales that elasticity follows: 1 in the best split, 0 if they are unrelated.
    skill: f32,
    /// Whether the units are alike in their potential, rather than in what they sell now.
    pub of_potential: bool,
}

impl Spread {
    const fn new(priors: [f64; 2], width: f32, skill: f32) -> Self {
        Self { priors, width, skill, of_potential: false }
    }

    pub fn prior(&self, has_owner: bool) -> f64 {
        self.priors[usize::from(has_owner)]
    }
}

pub(super) const SPREADS: [Spread; 7] = [
    // Unrelated to the split: varied, or much the same.
    Spread::new([0.2, 0.42], 0.85, 0.0),
    Spread::new([0.1, 0.12], 0.25, 0.0),
    // Units that get much for their size are further up their curves.
    Spread::new([0.3, 0.06], 0.55, -0.38),
    // The owner knows something, much, or all.
    Spread::new([0.03, 0.1], 0.5, 0.5),
    Spread::new([0.02, 0.11], 0.35, 1.0),
    Spread::new([0.01, 0.16], 0.12, 1.0),
    Spread { of_potential: true, ..Spread::new([0.34, 0.04], 0.75, 0.0) },
];

/// A prior over the shapes.
#[derive(Debug)]
pub(super) struct Mix {
    pub prior: f64,
    pub shapes: PerShape,
    pub bins: PerBin,
}

/// A prior, and weights for the power, hyperbolic, exponential, S-shaped, capped and supersaturated families, and
/// for the organic shares.
type Recipe = (f64, [f64; 6], [f64; ORGANIC_SHARES.len()]);

const RECIPES: [Recipe; 14] = {
    const RARE: f64 = 0.01;
    const CONCAVE: [f64; 6] = [0.33, 0.33, 0.31, RARE, RARE, 0.5 * RARE];
    const ANY: [f64; 6] = [0.2, 0.2, 0.2, 0.18, 0.14, 0.08];
    // Any portfolio may hold a unit whose sales would come anyway, such as search ads on the firm's own name.
    const NONE: [f64; 6] = [1.0, 0.015, 0.008, 0.005, 0.005, 0.01];
    const MOSTLY_NONE: [f64; 6] = [0.75, 0.05, 0.14, 0.04, 0.01, 0.01];
    const SOME: [f64; 6] = [0.25, 0.42, 0.27, 0.04, 0.01, 0.01];
    const MUCH: [f64; 6] = [0.02, 0.1, 0.36, 0.38, 0.12, 0.02];
    const MOST: [f64; 6] = [0.01, 0.01, 0.04, 0.24, 0.45, 0.25];
    const VARIED: [f64; 6] = [0.35, 0.2, 0.18, 0.14, 0.08, 0.05];
    [
        (0.3, CONCAVE, NONE),
        (0.04, [0.92, 0.04, 0.02, RARE, RARE, RARE], NONE),
        (0.04, [0.02, 0.25, 0.7, RARE, RARE, RARE], NONE),
        (0.14, CONCAVE, SOME),
        (0.12, CONCAVE, MUCH),
        (0.03, CONCAVE, MOST),
        (0.07, CONCAVE, VARIED),
        (0.06, ANY, NONE),
        (0.05, ANY, VARIED),
        (0.015, [0.1, 0.1, 0.1, 0.45, 0.24, RARE], MOST),
        (0.06, [0.01, 0.02, 0.02, 0.93, 0.02, RARE], NONE),
        (0.02, [0.03, 0.05, 0.05, 0.82, 0.04, RARE], VARIED),
        (0.03, [0.04, 0.04, 0.1, 0.02, 0.78, 0.02], MOSTLY_NONE),
        (0.02, [0.08, 0.1, 0.15, 0.02, 0.05, 0.6], MOSTLY_NONE),
    ]
};

pub(super) static BIN_OF: LazyLock<[usize; SHAPES]> = LazyLock::new(|| {
    let bin = |elasticity: f64| ((elasticity / LEAST_ELASTICITY).max(1.0).ln() / f64::from(BIN_WIDTH)).round() as usize;
    std::array::from_fn(|s| bin(LIBRARY.shapes[s].elasticity(1.0)).min(BINS - 1))
});

pub(super) static MIXES: LazyLock<Vec<Mix>> = LazyLock::new(|| {
    let mix = |(prior, families, organics): Recipe| {
        let weights: PerShape = each(|s| {
            let shape = &LIBRARY.shapes[s];
            let is_peer = |other: &&Shape| other.family == shape.family && other.organic == shape.organic;
            let peers: f64 = LIBRARY.shapes.iter().filter(is_peer).map(|peer| peer.weight).sum();
            let organic = organics[ORGANIC_SHARES.partition_point(|&share| share < shape.organic)];
            (families[shape.family as usize] * organic * shape.weight / peers) as f32
        });
        let total = sum(&weights);
        let shapes = weights.map(|weight| weight / total);
        Mix { prior, bins: binned(&shapes), shapes }
    };
    RECIPES.into_iter().map(mix).collect()
});

#[inline(always)]
pub(super) fn binned(values: &PerShape) -> PerBin {
    let mut bins = [0.0; BINS];
    values.iter().zip(&*BIN_OF).for_each(|(value, &bin)| bins[bin] += value);
    bins
}

/// One unit's weight for each bin under each centre. Only their distance matters, so it is one short array.
#[derive(Debug, Clone, Copy)]
pub(super) struct Kernel([f32; BINS + CENTRES]);

impl Kernel {
    #[inline(always)]
    pub fn new(spread: &Spread, generosity: f64) -> Self {
        /// Any unit may be unlike the rest.
        const TAIL: f32 = 0.003;
        let shift = spread.skill * generosity as f32;
        Self(each(|offset| {
            let distance = ((BINS - 1 - FIRST_CENTRE) as f32 - offset as f32) * BIN_WIDTH - shift;
            exp(-0.5 * (distance / spread.width).powi(2)) + TAIL
        }))
    }

    #[inline(always)]
    pub fn weight(&self, centre: usize, bin: usize) -> f32 {
        self.0[centre + BINS - 1 - bin]
    }

    /// The weighted sum of the bins, under each centre.
    #[inline(always)]
    pub fn apply(&self, bins: &PerBin) -> PerCentre {
        let mut sums = [0.0; CENTRES];
        for (bin, value) in bins.iter().enumerate() {
            sums = each(|centre| sums[centre] + value * self.weight(centre, bin));
        }
        sums
    }
}

/// What makes a kind's prior one unit's own.
#[derive(Debug, Clone)]
pub(in crate::adaptive) struct Standing {
    /// The logarithm of its spend per sales at the start, against the portfolio's.
    pub generosity: f64,
    /// The factor on each shape's likelihood if it is the potentials that are alike.
    pub if_potential: PerShape,
}

/// One kind of portfolio, as indices of a mix, a spread and a centre.
#[derive(Debug, Clone, Copy)]
pub(in crate::adaptive) struct Kind {
    pub(super) mix: usize,
    pub(super) spread: usize,
    centre: usize,
}

impl Kind {
    /// Every kind with its prior, by mix, then spread, then centre.
    pub(super) fn all(has_owner: bool) -> Vec<(Self, f64)> {
        let mut kinds = Vec::with_capacity(MIXES.len() * SPREADS.len() * CENTRES);
        for (index, mix) in MIXES.iter().enumerate() {
            // A centre is likely where the mix has many elasticities, and more so than any one unit's is.
            let near = Kernel::new(&Spread::new([0.0; 2], 0.25, 0.0), 0.0).apply(&mix.bins).map(|p| p * p.sqrt());
            let total = sum(&near);
            for (spread, prior) in SPREADS.iter().map(|spread| spread.prior(has_owner)).enumerate() {
                let kind =
                    |centre| (Self { mix: index, spread, centre }, mix.prior * prior * f64::from(near[centre] / total));
                kinds.extend((0..CENTRES).map(kind));
            }
        }
        kinds
    }

    /// The prior over shapes, up to a factor, that this kind gives a unit.
    pub fn prior(&self, standing: &Standing) -> PerShape {
        let (spread, shapes, bins) = (&SPREADS[self.spread], &MIXES[self.mix].shapes, &*BIN_OF);
        let kernel = Kernel::new(spread, standing.generosity);
        let factor = |s: usize| if spread.of_potential { standing.if_potential[s] } else { 1.0 };
        each(|s| shapes[s] * kernel.weight(self.centre, bins[s]) * factor(s))
    }
}
