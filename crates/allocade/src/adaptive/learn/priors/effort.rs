//! How much work the inference does, and where it cuts corners.

// The baseline.

/// The portfolio's own properties are learnt from this many units at most. More would hardly change them.
pub const SUBSAMPLE: usize = 400;
/// The fits of each of those units. The portfolio is learnt anew between them.
pub const SWEEPS: usize = 3;
/// No step changes the logarithm of any fitted value by more than this, which keeps the method from overshooting.
pub const LONGEST_STEP: f64 = 2.0;
/// Dynamics with a lower prior than this are not tried.
pub const UNLIKELY_DYNAMICS: f64 = 0.004;
/// Each search takes a fit. What is left after this many is found in the next sweep, or counts as noise.
pub const SEARCHES: usize = 6;
/// Disturbances this many rows apart hardly mask each other, so one search may take both.
pub const APART: usize = 24;
/// The beliefs keep this many equally likely ceilings.
pub const CEILINGS_KEPT: usize = 32;

// Units with sales of their own.

/// The beliefs have this many draws, each from its own slice of the posterior.
pub const GRID_DRAWS: usize = 64;
/// An interval's end then rests on three draws. A portfolio of up to this many units can afford more.
pub const FEW_UNITS: usize = 50;
pub const DRAWS_FOR_FEW: usize = 128;
/// In the choice of its shares and curves, a portfolio counts for at most this many well-measured units. The grid is coarse, and many
/// would prove whichever happens to lie nearest to them, such as credited sales for regions that are alike.
pub const MOST_TELLING: f64 = 16.0;
/// A unit counts half as such if its slope is this many standard errors.
pub const WELL_MEASURED: f64 = 4.0;
/// An endogeneity whose log odds have fallen this far ends the search for stronger ones.
pub const HOPELESS: f64 = 6.0;
/// A share, an adstock or an endogeneity with a lower chance than this is left out.
pub const NEGLIGIBLE: f64 = 1e-3;
/// A unit outside the subsample tries an adstock with a lower prior than this only if its first fit departs from the
/// portfolio's by so many standard deviations.
pub const UNHINTED_ADSTOCK: f64 = 0.02;
pub const ADSTOCK_HINT: f64 = 1.8;

// Levers that share an outcome.

/// The beliefs keep this many of the sampler's draws. Expected effects rest on all of them.
pub const SAMPLED_DRAWS: usize = 256;
/// Each starts from its own draw of the prior, and has a seed of its own.
pub const CHAINS: usize = 4;
/// The sweeps that each chain discards.
pub const WARM_UP: usize = 32;
/// A chain's log likelihood wanders by about the root of the number of observations. One that lies this many times as far
/// below the best has no part in the posterior.
pub const LOST_CHAIN: f64 = 6.0;
/// Sampling goes on until every lever's split R-hat is below the first, and its effective sample size above the second
/// (Vehtari and others 2021). The error of a mean is then under 6% of its posterior spread.
pub const SETTLED_R_HAT: f64 = 1.05;
pub const ENOUGH_DRAWS: f64 = 300.0;
/// It stops doubling its sweeps once their work would pass this. A sweep's is its terms times its periods, or the second.
pub const MOST_WORK: usize = 1_300_000;
pub const LEAST_SWEEP: usize = 1000;
/// The search keeps this many of the likeliest levers for each unit.
pub const LINK_CANDIDATES: usize = 11;
