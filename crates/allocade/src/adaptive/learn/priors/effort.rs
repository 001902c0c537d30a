//! How much work the inference does, and where it cuts corners.

// The conditions.

/// The portfolio's own properties are learnt from this many units at most. More would hardly change them.
pub const WITNESSES: usize = 400;
/// The fits of each witness. The portfolio is learnt anew between them.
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

/// The beliefs rest on this many equally likely kinds of portfolio.
pub const KIND_DRAWS: usize = 32;
/// A coupling whose log odds have fallen this far ends the search for stronger ones.
pub const HOPELESS: f64 = 5.0;
/// Each gives a pair of draws, whose errors are of opposite sign.
pub const PER_KIND: usize = 2;
/// An organic share with less of the posterior than this, under one carry-over, is left out of the mean.
pub const NEGLIGIBLE: f32 = 1e-3;
/// And so is a carry-over with less than this.
pub const UNLIKELY_CARRY: f64 = 0.003;
/// A unit that is no witness tries a carry-over with a lower prior than this only if its first fit departs from the
/// portfolio's by so many standard deviations.
pub const UNHINTED_CARRY: f64 = 0.02;
pub const CARRY_HINT: f64 = 1.8;

// Levers that share an outcome.

/// With this many, the error of a mean is under a tenth of its posterior spread.
pub const SAMPLED_DRAWS: usize = 256;
/// Each has a seed of its own, so the draws are the same at any number of threads.
pub const CHAINS: usize = 2;
/// Each chain's draws in the first run, and the sweeps that either run begins with.
pub const FIRST_DRAWS: usize = 16;
pub const WARM_UP: usize = 40;
/// A run skips one more sweep between its draws for each of these sizes that it stays below.
/// A size is the number of values of all effects in all periods.
pub const THINNED_SIZES: [usize; 2] = [1500, 40_000];
/// Proposals are this much wider than Laplace's approximation, so that they reach into the posterior's tails.
pub const WIDER: f64 = 1.25;
/// The search keeps this many of the likeliest levers for each unit.
pub const LINK_CANDIDATES: usize = 11;
