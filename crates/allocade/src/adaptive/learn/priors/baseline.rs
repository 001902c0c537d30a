//! Noise, demand, events, regressors and late reports.

use super::effects::{Choice, choice};
use crate::adaptive::learn::regression::Normal;
use crate::adaptive::learn::regressors::Regressor;

// Noise.

/// A period's sales scatter by about this much, beyond what counting explains.
pub const USUAL_NOISE: f64 = 0.13;
/// An account's may be half or twice that. This is the precision of the logarithm of its variance.
pub const USUAL_NOISE_PRECISION: f64 = 0.5;

/// A first guess, and one over its variance.
pub struct Guess {
    pub value: f64,
    pub precision: f64,
}

/// The slope of that logarithm in the logarithm of a unit's size: 0 if all are as noisy, and −1 for independent buyers.
pub const NOISE_SLOPE: Guess = Guess { value: -0.3, precision: 3.0 };
/// Its variance between units of one size, whose noise then differs by about a third.
pub const NOISE_SPREAD: Guess = Guess { value: 0.4, precision: 8.0 };
/// No tabulated curve fits closer than this, so data without noise must not be trusted further.
pub const LEAST_NOISE: f64 = 0.012;
/// Noise that grows with sales keeps this share of its size where no sales are expected.
pub const NOISE_FLOOR: f64 = 0.13;
/// The powers of sales that variance may grow with: additive, as in counts, proportional.
pub const NOISE_POWERS: [Choice<f64>; 5] =
    [choice(0.2, 0.0), choice(0.05, 0.5), choice(0.2, 1.0), choice(0.15, 1.5), choice(0.4, 2.0)];

// A unit's own demand.

/// The share of a passing rise in demand that is left a period later: the middle of its range. Noise and drift,
/// whose sizes are learnt, stand for its two ends.
pub const PASSING_KEEP: f64 = 0.5;

/// The sizes of drift per period and of passing demand, in multiples of the white noise.
#[derive(Debug, Clone, Copy)]
pub struct Motion {
    pub drift: f64,
    pub passing: f64,
}

pub const DYNAMICS: [Choice<Motion>; 10] = [
    choice(0.4, Motion { drift: 0.03, passing: 0.0 }),
    choice(0.13, Motion { drift: 0.12, passing: 0.0 }),
    choice(0.11, Motion { drift: 0.25, passing: 0.0 }),
    choice(0.08, Motion { drift: 0.5, passing: 0.0 }),
    choice(0.04, Motion { drift: 1.0, passing: 0.0 }),
    choice(0.01, Motion { drift: 2.2, passing: 0.0 }),
    choice(0.07, Motion { drift: 0.05, passing: 0.8 }),
    choice(0.06, Motion { drift: 0.05, passing: 1.8 }),
    choice(0.06, Motion { drift: 0.3, passing: 1.0 }),
    choice(0.04, Motion { drift: 0.3, passing: 3.0 }),
];

/// A portfolio's units mostly have one kind of dynamics or its neighbours, or else any.
pub fn dynamics_kinds() -> impl Iterator<Item = (f64, [f64; DYNAMICS.len()])> {
    let distance = |a: Motion, b: Motion| {
        (((a.drift + 0.05) / (b.drift + 0.05)).ln() / 0.6).hypot(((a.passing + 0.4) / (b.passing + 0.4)).ln() / 0.5)
    };
    let near = move |centre| DYNAMICS.map(|other| (-0.5 * distance(centre, other.value).powi(2)).exp() + 0.003);
    DYNAMICS.map(|own| (own.chance, near(own.value))).into_iter().chain([(0.15, DYNAMICS.map(|own| own.chance))])
}

/// A chance per observation, and the number of observations that this belief is worth.
pub struct Rate {
    pub chance: f64,
    pub worth: f64,
}

pub const OUTLIER_RATE: Rate = Rate { chance: 0.006, worth: 100.0 };
pub const JUMP_RATE: Rate = Rate { chance: 0.003, worth: 300.0 };
/// The variance of the logarithm of either: a typical one doubles or halves sales.
pub const EVENT_VARIANCE: f64 = 0.5;

// The shared demand.

/// The sizes to choose from for white shocks, shocks that pass slowly, wandering of the level, and turns of the trend.
pub const SHARED_SIZES: [&[f64]; 4] = [
    &[0.0, 0.02, 0.045, 0.1, 0.2, 0.45],
    &[0.0, 0.025, 0.05, 0.1, 0.2],
    &[0.0, 0.005, 0.012, 0.025, 0.06, 0.16],
    &[0.0, 0.001, 0.003, 0.01, 0.03],
];
/// A trend fades by this factor a period, so that it is not carried on for ever.
pub const TREND_KEEP: f64 = 0.92;
/// The sizes to choose from for a cycle.
pub const CYCLE_SIZES: [f64; 2] = [0.06, 0.25];
/// Its depth may be this share more or less in each stretch of about a month of weeks, in a dozen stretches at most.
pub const CYCLE_DRIFT: f64 = 0.1;
pub const CYCLES_A_STRETCH: usize = 5;
pub const MOST_STRETCHES: usize = 12;
/// A yearly peak stands out by this many standard deviations in each of two years, or by less in more years.
pub const PEAK_DEVIATIONS: f64 = 2.0;
pub const MOST_PEAKS: usize = 20;
/// The variances added to the forecast for a weekday that has not been seen, and for two periods after a spike or jump.
pub const NEW_WEEKDAY: f64 = 0.4 * 0.4;
pub const AFTER_EVENT: f64 = 0.25 * 0.25;
/// The forecast's variance after one period, which says nothing of how demand moves.
pub const UNREAD_DEMAND: f64 = 0.15 * 0.15;
/// Over the few periods that a split is kept up, demand is this many times as uncertain as in the first, in variance.
pub const LASTING_VARIANCE: f64 = 2.0;
/// Holidays make spikes in all units commoner than a unit's own outliers.
pub const SHARED_OUTLIER_RATE: f64 = 0.02;
pub const SHARED_JUMP_RATE: f64 = 0.002;
/// Even the steadiest unit has shocks of its own, so its estimate of the shared demand has at least this variance.
pub const LEAST_OWN_SHOCK: f64 = 0.001;
/// An estimate further than this many standard deviations from the rest counts for less, or one bulk order would pass for demand.
pub const OUTLYING: f64 = 2.5;

// The sampler's baseline.

/// The logarithms of the sizes of the noise, the drift, the turns of the trend and the shocks that pass, against the
/// series' changes from one period to the next. Each may be ten times larger or smaller.
pub const PART_SIZES: [Normal; 4] = [
    Normal { mean: -0.3, variance: 0.8 * 0.8 },
    Normal { mean: -1.6, variance: 1.3 * 1.3 },
    Normal { mean: -3.5, variance: 1.3 * 1.3 },
    Normal { mean: -1.2, variance: 1.3 * 1.3 },
];
/// A region's are this near to what the first fit made of all regions.
pub const POOLED_PARTS: f64 = 0.6;
/// The noise is Student's with these degrees of freedom, so that odd periods count for less (Lange, Little and Taylor 1989).
pub const NOISE_FREEDOM: f64 = 5.0;
/// So are the shocks to demand, with the heaviest tails that leave a variance. A slump of some weeks then needs no
/// channel to explain it.
pub const SHOCK_FREEDOM: f64 = 3.0;
/// The size of the yearly season's first wave: next to none, mild or strong.
pub const SEASON_SCALES: [f64; 4] = [0.003, 0.02, 0.07, 0.25];

// Regressors.

/// The prior of a coefficient's mean over the portfolio, and the variance between units that is assumed at first.
#[derive(Debug, Clone, Copy)]
pub struct CoefficientPrior {
    pub mean: Normal,
    pub spread: f64,
}

pub fn coefficient_prior(regressor: Regressor, channels: usize) -> CoefficientPrior {
    let prior = |mean: f64, deviation: f64, between_units: f64| CoefficientPrior {
        mean: Normal { mean, variance: deviation * deviation },
        spread: between_units * between_units,
    };
    match regressor {
        // The stand-ins only say where to linearise. They span nothing, and a sales force's 0.34 twice over.
        Regressor::Spend => prior(0.2, 0.3, 0.2),
        Regressor::Bend => prior(0.0, 0.1, 0.1),
        Regressor::Off => prior(0.2, 1.0, 0.7),
        Regressor::Carried(_) => prior(0.0, 0.15, 0.08),
        Regressor::Channel(..) => prior(0.0, 0.4 / (channels as f64).sqrt(), 0.1 / (channels as f64).sqrt()),
        Regressor::Unplanned => prior(0.0, 0.3, 0.1),
        // Sales may rise with such an event by anything from nothing to as much as spend does.
        Regressor::Spike => prior(0.5, 0.6, 0.4),
        // It is part of the shared demand, so units hardly differ in it.
        Regressor::Budget => prior(0.0, 0.4, 0.01),
        Regressor::Season => prior(0.0, 0.02, 0.2),
        Regressor::Phase(_) => prior(0.0, 0.01, 0.07),
        Regressor::Control { is_event: true, .. } => prior(0.0, 0.6, 0.15),
        // A number is measured in its own usual variation.
        Regressor::Control { is_event: false, .. } => prior(0.0, 0.15, 0.04),
        Regressor::Pacing => prior(0.3, 0.7, 0.2),
        Regressor::Echo => prior(0.0, 0.3, 0.05),
        // Published estimates average −2.6 (Bijmolt, van Heerde and Pieters 2005); a whole range's is nearer zero.
        Regressor::Price => prior(-2.2, 1.0, 0.6),
        // A constant elasticity has no bend. A straight line with an elasticity of −2 has one of −3.
        Regressor::PriceBend => prior(-1.5, 2.0, 1.0),
        // A unit's own lag may be half or twice the stated one.
        Regressor::Lag => prior(0.0, 0.25, 0.4),
    }
}

/// The chance that units take each other's customers, and then the elasticity of each one's quantity in the level of all
/// prices. It may be anything up to the size of its own price's.
pub const CROSS_ELASTICITY: Choice<Normal> = Choice { chance: 0.3, value: Normal { mean: 1.2, variance: 1.2 * 1.2 } };

/// The share of the sales still to be reported by which a geometric wait may be wrong.
pub const LAG_MISFIT: f64 = 0.08;

/// The variance that the uncertain mean lag gives the logarithm of all units' sales in a period.
pub fn lag_variance(missing: f64) -> f64 {
    if missing < 1.0 { (0.3 * missing).powi(2) } else { 1e4 }
}

// Pooling, levels and cycles.

/// The assumed spread between units counts as much as this many units.
pub const SPREAD_WORTH: f64 = 2.0;
/// How far units' sales per spend are assumed to differ: by a factor of two.
pub const LEVEL_SPREAD: f64 = 0.7;
/// The noise is an estimate worth this many observations, so a curve that fits badly may claim that it is larger.
pub const SHAPE_NOISE_WORTH: f64 = 6.0;
/// The variance of the logarithm of the level before any data.
pub const VAGUE: f64 = 4.0;
/// A yearly season is this many waves. They are too smooth for one odd week to become part of it.
pub const HARMONICS: usize = 3;
/// What a spike counts for among the squared surprises that show turbulence.
pub const LARGEST_EXCESS: f64 = 25.0;
/// If the latest outlier is the start of a change, that change is taken to be within this factor.
pub const LARGEST_SURPRISE: f64 = 5.0;
/// Conditions during a test are known only so well, so no test is taken to be more exact than this share of its lift.
pub const LEAST_TEST_ERROR: f64 = 0.02;
