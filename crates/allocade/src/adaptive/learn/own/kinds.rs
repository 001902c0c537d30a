//! What each kind of portfolio expects of a unit, and what a unit says of each kind.
//!
//! A kind is a mix of shapes, a trait that the units have in common, its centre, and a way in which they spread about it.

use std::sync::LazyLock;

use super::shapes::{ELASTICITIES, HEADROOM, PerShape, SHAPES, curve_of};
use crate::adaptive::curves::{CURVES, Curve, LIBRARY};
use crate::adaptive::lanes::{each, exp, ln, sum};
use crate::adaptive::learn::priors::{RECIPES, Recipe, SPREADS, Spread, TESTED_UNLIKE_SHARE, UNLIKE_SHARE};

/// A shape's elasticity, and its headroom, fall in bins that are evenly spaced in their logarithm. For each trait, the
/// logarithm at the first bin and the bins' width.
const BINS: usize = 32;
const SCALES: [(f32, f32); 2] = [(-5.52, 0.22), (-0.36, 0.12)];

/// The centre of a portfolio's trait is one of the bins from `FIRST_CENTRE` on.
const CENTRES: usize = 24;
const FIRST_CENTRE: usize = 4;

type PerBin = [f32; BINS];
type PerCentre = [f32; CENTRES];

/// For each trait, the logarithm of a unit's spend per sales against the portfolio's: at its usual spend, and at its first.
pub(super) type Generosity = [f64; 2];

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
        let (shift, width) = (spread.skill * generosity[spread.of as usize] as f32, SCALES[spread.of as usize].1);
        Self(each(|offset| {
            let distance = ((BINS - 1 - FIRST_CENTRE) as f32 - offset as f32) * width - shift;
            exp(-0.5 * (distance / spread.width).powi(2)) + UNLIKE_SHARE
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
pub(super) fn log_priors() -> Vec<f64> {
    let mut priors = Vec::with_capacity(KINDS);
    for (recipe, mix) in RECIPES.iter().zip(&*MIXES) {
        for spread in SPREADS {
            // A centre is likely where the mix has many shapes, and more so than any one unit's is.
            let narrow = Kernel::new(&Spread { width: SPREADS[1].width, ..spread }, [0.0; 2]);
            let near = narrow.apply(&mix.bins[spread.of as usize]).map(|p| p * p.sqrt());
            let total = sum(&near);
            priors.extend(near.map(|near| f64::from(ln((recipe.0 * spread.prior) as f32 * near / total))));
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
    let total = sum(prior);
    each(|shape| (1.0 - TESTED_UNLIKE_SHARE) * prior[shape] / total + TESTED_UNLIKE_SHARE * EXPECTED[shape])
}
