//! What is assumed before any data. Sizes are standard deviations of logarithms, unless they say otherwise.
//!
//! Where no source is named, a value is our own judgement, checked on simulated markets. The priors on the shapes of
//! curves are in `own/kinds.rs`, and those of shared outcomes in `mix/priors.rs`.

use super::events::Rates;
use super::panel::Regressor;
use super::regression::Normal;
use crate::adaptive::memory::CARRIES;

// How much work is done.

/// The portfolio's own properties are learnt from this many units at most. More would hardly change them.
pub(super) const WITNESSES: usize = 400;
/// The fits of each witness. The portfolio is learnt anew between them.
pub(super) const SWEEPS: usize = 3;

// Noise.

/// A period's sales scatter by about this much, beyond what counting explains.
pub(super) const USUAL_NOISE: f64 = 0.13;
/// No tabulated curve fits closer than this, so data without noise must not be trusted further.
pub(super) const LEAST_NOISE: f64 = 0.012;
/// Noise that grows with sales keeps this share of its size where no sales are expected.
pub(super) const NOISE_FLOOR: f64 = 0.13;
/// The powers of sales that variance may grow with, and their priors: additive, as in counts, proportional.
pub(super) const NOISE_POWERS: [(f64, f64); 5] = [(0.0, 0.2), (0.5, 0.05), (1.0, 0.2), (1.5, 0.15), (2.0, 0.4)];

// A unit's own demand.

/// The share of a passing rise in demand that is left a period later.
pub(super) const PASSING_KEEP: f64 = 0.6;
/// The sizes of drift per period and of passing demand, in multiples of the white noise.
pub(super) const DYNAMICS: [(f64, f64); 10] = [
    (0.03, 0.0),
    (0.12, 0.0),
    (0.25, 0.0),
    (0.5, 0.0),
    (1.0, 0.0),
    (2.2, 0.0),
    (0.05, 0.8),
    (0.05, 1.8),
    (0.3, 1.0),
    (0.3, 3.0),
];
const DYNAMICS_PRIORS: [f64; DYNAMICS.len()] = [0.4, 0.13, 0.11, 0.08, 0.04, 0.01, 0.07, 0.06, 0.06, 0.04];

/// A portfolio's units mostly have one kind of dynamics or its neighbours, or else any.
pub(super) fn dynamics_kinds() -> impl Iterator<Item = (f64, [f64; DYNAMICS.len()])> {
    let distance = |a: (f64, f64), b: (f64, f64)| {
        (((a.0 + 0.05) / (b.0 + 0.05)).ln() / 0.6).hypot(((a.1 + 0.4) / (b.1 + 0.4)).ln() / 0.5)
    };
    let near = move |centre| DYNAMICS.map(|other| (-0.5 * distance(centre, other).powi(2)).exp() + 0.003);
    DYNAMICS_PRIORS.into_iter().zip(DYNAMICS.map(near)).chain([(0.15, DYNAMICS_PRIORS)])
}

/// The chances per observation of an outlier and of a lasting jump, and the observations that each belief is worth.
pub(super) const OUTLIER_RATE: (f64, f64) = (0.006, 100.0);
pub(super) const JUMP_RATE: (f64, f64) = (0.003, 300.0);
/// The variance of the logarithm of either: a typical one doubles or halves sales.
pub(super) const EVENT_VARIANCE: f64 = 0.5;

// The shared demand.

/// The sizes to choose from for white shocks, shocks that pass slowly, wandering of the level, and turns of the trend.
pub(super) const SHARED_SIZES: [&[f64]; 4] = [
    &[0.0, 0.02, 0.045, 0.1, 0.2, 0.45],
    &[0.0, 0.025, 0.05, 0.1, 0.2],
    &[0.0, 0.005, 0.012, 0.025, 0.06, 0.16],
    &[0.0, 0.001, 0.003, 0.01, 0.03],
];
/// A trend fades by this factor a period, so that it is not carried on for ever.
pub(super) const TREND_KEEP: f64 = 0.92;
/// The sizes to choose from for a cycle.
pub(super) const CYCLE_SIZES: [f64; 2] = [0.06, 0.25];
/// The variances added to the forecast for a weekday that has not been seen, and for two periods after a spike or jump.
pub(super) const NEW_WEEKDAY: f64 = 0.4 * 0.4;
pub(super) const AFTER_EVENT: f64 = 0.25 * 0.25;
/// The forecast's variance after one period, which says nothing of how demand moves.
pub(super) const UNREAD_DEMAND: f64 = 0.15 * 0.15;
/// Holidays make spikes in all units commoner than a unit's own outliers.
pub(super) const SHARED_RATES: Rates = Rates { outlier: 0.02, jump: 0.002, freedom: 0.0 };
/// Even the steadiest unit has shocks of its own, so its word on the shared demand has at least this variance.
pub(super) const VOTE_VARIANCE: f64 = 0.001;

// Regressors.

/// The prior of a coefficient's mean over the portfolio, and the variance between units that is assumed at first.
pub(super) fn coefficient_prior(regressor: Regressor, channels: usize) -> (Normal, f64) {
    let (mean, doubt, spread): (f64, f64, f64) = match regressor {
        // Personal selling has an elasticity of about 0.34 (Albers, Mantrala and Sridhar 2010).
        Regressor::Spend => (0.33, 0.25, 0.25),
        Regressor::Bend => (-0.04, 0.1, 0.12),
        Regressor::Twist => (0.0, 0.05, 0.07),
        Regressor::Off => (0.3, 1.0, 0.7),
        Regressor::Carried(_) => (0.02, 0.15, 0.08),
        Regressor::Channel(..) => {
            (0.15 / channels as f64, 0.3 / (channels as f64).sqrt(), 0.1 / (channels as f64).sqrt())
        }
        Regressor::Wobble => (0.0, 0.3, 0.1),
        Regressor::Spike => (0.2, 0.5, 0.25),
        // It is part of the shared demand, so units hardly differ in it.
        Regressor::Budget if channels > 0 => (0.05, 0.12, 0.01),
        Regressor::Budget => (0.0, 0.4, 0.01),
        Regressor::Season => (0.0, 0.02, 0.2),
        Regressor::Phase(_) => (0.0, 0.01, 0.07),
        Regressor::Control { is_event: true, .. } => (0.0, 0.6, 0.15),
        // A number is measured in its own usual variation.
        Regressor::Control { is_event: false, .. } => (0.0, 0.15, 0.04),
        Regressor::Pacing => (0.3, 0.7, 0.2),
        Regressor::Echo => (0.0, 0.3, 0.05),
        // Published estimates average −2.6 (Bijmolt, van Heerde and Pieters 2005); a whole range's is nearer zero.
        Regressor::Price => (-2.2, 1.0, 0.6),
        Regressor::Lag => (0.0, 0.25, 0.35),
    };
    (Normal { mean, variance: doubt * doubt }, spread * spread)
}

/// The share of the sales still to be reported by which a geometric wait may be wrong.
pub(super) const LAG_MISFIT: f64 = 0.08;

/// The variance that the doubt about the mean lag gives the logarithm of all units' sales in a period.
pub(super) fn lag_doubt(missing: f64) -> f64 {
    if missing < 1.0 { (0.3 * missing).powi(2) } else { 1e4 }
}

// Ceilings.

/// The share of levers that have a ceiling within reach, the chance per period that one moves, and its noise.
pub(super) const CEILING_SHARE: f64 = 0.25;
pub(super) const CEILING_CHANGE: f64 = 0.03;
pub(super) const CEILING_NOISE: f64 = 0.08;

// Spend that follows demand.

/// How much of sales goes with a wobble of spend without being caused by it, in multiples of the noise over the
/// wobble's size. With `r` the correlation between wobble and demand, this is `r / √(1 − r²)`.
pub(super) const COUPLINGS: [f64; 7] = [0.0, 0.25, 0.55, 0.9, 1.35, 2.0, 3.0];
/// The chance of any coupling: where totals were evidently set in advance, where they vary, and where spend has spikes.
/// A false one in the first case makes for needless tests, and spikes show that spend does react to something.
pub(super) const COUPLING_CHANCES: [f64; 3] = [0.008, 0.35, 0.85];
/// Units differ in their coupling by this share of it.
pub(super) const COUPLING_SPREAD: f64 = 0.25;

// Carry-over.

/// Most portfolios have none. The others have about one carry-over in all units, or any.
pub(super) fn carry_kinds() -> impl Iterator<Item = (f64, [f64; CARRIES.len()])> {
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
pub(super) const LEVEL_WIDTHS: [(f64, f64); 4] = [(0.12, 0.15), (0.23, 0.35), (0.35, 0.65), (0.3, 1.1)];
/// A curve may be tilted by this much, which fills the gaps between the candidates.
pub(super) const TILT: f64 = 0.08;
/// The tilt's variance grows by these multiples of its prior: per period, per variance of drift, and at a jump.
pub(super) const TILT_AGEING: [f64; 3] = [0.008, 4.0, 3.0];
