//! What the sampler holds of each effect, and what it keeps of a sweep.

/// One effect's present value. A part's size is the effect's times its ratio.
#[derive(Debug, Clone)]
pub(super) struct State {
    pub candidate: usize,
    pub size: f64,
    pub ratios: Vec<f64>,
    pub coupling: f64,
}

/// All that is kept of one sweep.
#[derive(Debug, Clone)]
pub(super) struct Draw {
    pub states: Vec<State>,
    pub levels: Vec<f64>,
    pub demand: Vec<f64>,
    /// The factor on all variances of the errors.
    pub noise: f64,
}
