//! The kinds of portfolio that the model knows: its prior on curves.
//!
//! A kind is a mix of shapes, a trait that the units have in common, its centre, and a way in which they spread about it.

use std::sync::LazyLock;

use super::shapes::{ELASTICITIES, HEADROOM, ORGANIC, PerShape, SHAPES, curve_of};
use crate::adaptive::curves::{CURVES, Curve, LIBRARY};
use crate::adaptive::lanes::{each, exp, ln, sum};

/// What a portfolio's units may have in common.
#[derive(Debug, Clone, Copy)]
enum Trait {
    /// At the usual spend.
    Elasticity,
    /// The most that they can sell, as with districts that were cut to be equal. Low sales then mean room to grow.
    Potential,
}

/// A shape's elasticity, and its headroom, fall in bins that are evenly spaced in their logarithm. For each trait, the
/// logarithm at the first bin and the bins' width.
const BINS: usize = 32;
const SCALES: [(f32, f32); 2] = [(-5.52, 0.22), (-0.36, 0.12)];

/// The centre of a portfolio's trait is one of the bins from `FIRST_CENTRE` on.
const CENTRES: usize = 24;
const FIRST_CENTRE: usize = 4;

type PerBin = [f32; BINS];
type PerCentre = [f32; CENTRES];

/// How a portfolio's units lie about their centre.
#[derive(Debug, Clone, Copy)]
struct Spread {
    of: Trait,
    /// Its prior if the history began with an equal split, and if it began with an owner's.
    priors: [f64; 2],
    /// The standard deviation of the logarithm.
    width: f32,
    /// The power of spend per sales that the trait follows. For elasticity it is 1 in the best split.
    skill: f32,
}

const fn elasticities(priors: [f64; 2], width: f32, skill: f32) -> Spread {
    Spread { of: Trait::Elasticity, priors, width, skill }
}

const SPREADS: [Spread; 8] = [
    // Unrelated to the split: varied, or much the same.
    elasticities([0.2, 0.42], 0.85, 0.0),
    elasticities([0.1, 0.12], 0.25, 0.0),
    // Units that get much for their size are further up their curves.
    elasticities([0.3, 0.06], 0.55, -0.38),
    // The owner knows something, much, or all.
    elasticities([0.03, 0.1], 0.5, 0.5),
    elasticities([0.02, 0.11], 0.35, 1.0),
    elasticities([0.01, 0.16], 0.12, 1.0),
    Spread { of: Trait::Potential, priors: [0.17, 0.02], width: 0.18, skill: 1.0 },
    Spread { of: Trait::Potential, priors: [0.17, 0.02], width: 0.42, skill: 1.0 },
];

/// For each trait, the logarithm of a unit's spend per sales against the portfolio's: at its usual spend, and at its first.
pub(super) type Generosity = [f64; 2];

/// A prior, and weights for the power, hyperbolic, exponential, S-shaped, capped and peaked families, and for the
/// organic shares.
type Recipe = (f64, [f64; 6], [f64; ORGANIC.len()]);

const RECIPES: [Recipe; 12] = {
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

pub(super) const KINDS: usize = RECIPES.len() * SPREADS.len() * CENTRES;

/// A prior over the shapes.
struct Mix {
    shapes: PerShape,
    bins: [PerBin; 2],
}

static BIN_OF: LazyLock<[[u8; SHAPES]; 2]> = LazyLock::new(|| {
    let bins = |values: &PerShape, (first, width): (f32, f32)| {
        values.map(|value| (((value.max(1e-9).ln() - first) / width).round() as u8).min(BINS as u8 - 1))
    };
    [bins(&ELASTICITIES, SCALES[0]), bins(&HEADROOM, SCALES[1])]
});

/// A curve's weight within its family. Concave curves' elasticities have a beta distribution with a mean of 0.37.
fn weight(curve: &Curve) -> f64 {
    if curve.is_concave() { curve.steepness * (1.0 - curve.steepness).powf(1.6) + 0.004 } else { 1.0 }
}

static MIXES: LazyLock<Vec<Mix>> = LazyLock::new(|| {
    let mut peers = [0.0; 6];
    LIBRARY.curves.iter().for_each(|curve| peers[curve.family as usize] += weight(curve));
    let mix = |(_, families, organics): Recipe| {
        let weights: PerShape = each(|shape| {
            let (curve, family) = (curve_of(shape), curve_of(shape).family as usize);
            (families[family] * organics[shape / CURVES] * weight(curve) / peers[family]) as f32
        });
        let total = sum(&weights);
        let shapes = weights.map(|weight| weight / total);
        Mix { bins: binned(&shapes, &[1.0; SHAPES]), shapes }
    };
    RECIPES.into_iter().map(mix).collect()
});

/// The prior of a unit's shape before anything is known of its portfolio.
pub(super) static EXPECTED: LazyLock<PerShape> = LazyLock::new(|| {
    each(|shape| RECIPES.iter().zip(&*MIXES).map(|(recipe, mix)| recipe.0 as f32 * mix.shapes[shape]).sum())
});

#[inline(always)]
fn binned(prior: &PerShape, likelihood: &PerShape) -> [PerBin; 2] {
    let (mut bins, [first, second]) = ([[0.0; BINS]; 2], &*BIN_OF);
    for shape in 0..SHAPES {
        let weight = prior[shape] * likelihood[shape];
        bins[0][usize::from(first[shape]) % BINS] += weight;
        bins[1][usize::from(second[shape]) % BINS] += weight;
    }
    bins
}

/// One unit's weight for each bin under each centre. Only their distance matters, so it is one short array.
#[derive(Debug, Clone, Copy)]
struct Kernel([f32; BINS + CENTRES]);

impl Kernel {
    #[inline(always)]
    fn new(spread: &Spread, generosity: Generosity) -> Self {
        /// Any unit may be unlike the rest.
        const TAIL: f32 = 0.003;
        let (shift, width) = (spread.skill * generosity[spread.of as usize] as f32, SCALES[spread.of as usize].1);
        Self(each(|offset| {
            let distance = ((BINS - 1 - FIRST_CENTRE) as f32 - offset as f32) * width - shift;
            exp(-0.5 * (distance / spread.width).powi(2)) + TAIL
        }))
    }

    /// The weighted sum of the bins, under each centre.
    #[inline(always)]
    fn apply(&self, bins: &PerBin) -> PerCentre {
        let mut sums = [0.0; CENTRES];
        for (bin, value) in bins.iter().enumerate() {
            let weights = &self.0[BINS - 1 - bin..][..CENTRES];
            sums = each(|centre| sums[centre] + value * weights[centre]);
        }
        sums
    }
}

/// The logarithm of each kind's prior: by mix, then spread, then centre.
pub(super) fn log_priors(has_owner: bool) -> Vec<f64> {
    let mut priors = Vec::with_capacity(KINDS);
    for (recipe, mix) in RECIPES.iter().zip(&*MIXES) {
        for spread in SPREADS {
            // A centre is likely where the mix has many shapes, and more so than any one unit's is.
            let narrow = Kernel::new(&Spread { width: SPREADS[1].width, ..spread }, [0.0; 2]);
            let near = narrow.apply(&mix.bins[spread.of as usize]).map(|p| p * p.sqrt());
            let total = sum(&near);
            priors.extend(
                near.map(|near| {
                    f64::from(ln((recipe.0 * spread.priors[usize::from(has_owner)]) as f32 * near / total))
                }),
            );
        }
    }
    priors
}

/// One unit's log likelihood of every kind.
#[inline(always)]
pub(super) fn log_likelihoods(likelihood: &PerShape, generosity: Generosity) -> Vec<f32> {
    let mut kernels = [Kernel([0.0; BINS + CENTRES]); SPREADS.len()];
    for (kernel, spread) in kernels.iter_mut().zip(&SPREADS) {
        *kernel = Kernel::new(spread, generosity);
    }
    let mut logs = Vec::with_capacity(KINDS);
    for mix in &*MIXES {
        let bins = binned(&mix.shapes, likelihood);
        for (kernel, spread) in kernels.iter().zip(&SPREADS) {
            let (fit, total) = (kernel.apply(&bins[spread.of as usize]), kernel.apply(&mix.bins[spread.of as usize]));
            logs.extend(each::<CENTRES>(|centre| ln(fit[centre] / total[centre] + 1e-30)));
        }
    }
    logs
}

/// The prior over shapes, up to a factor, that a kind gives a unit.
#[inline(always)]
pub(super) fn shape_prior(kind: usize, generosity: Generosity) -> PerShape {
    let (mix, spread, centre) = (kind / CENTRES / SPREADS.len(), kind / CENTRES % SPREADS.len(), kind % CENTRES);
    let (kernel, shapes, bins) =
        (Kernel::new(&SPREADS[spread], generosity), &MIXES[mix].shapes, &BIN_OF[SPREADS[spread].of as usize]);
    let weights: PerBin = each(|bin| kernel.0[centre + BINS - 1 - bin]);
    each(|shape| shapes[shape] * weights[usize::from(bins[shape]) % BINS])
}

/// The same for a unit with a lift test. People test the units that they suspect, so it is likelier to be unlike the rest.
pub(super) fn suspected(prior: &PerShape) -> PerShape {
    const UNLIKE: f32 = 0.3;
    let total = sum(prior);
    each(|shape| (1.0 - UNLIKE) * prior[shape] / total + UNLIKE * EXPECTED[shape])
}
