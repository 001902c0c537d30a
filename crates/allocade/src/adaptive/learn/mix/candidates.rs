//! The curves and adstocks that the sampler chooses among. They go through the filter side by side.

use std::sync::LazyLock;

use crate::adaptive::adstock::{ADSTOCKS, Adstock};
use crate::adaptive::curves::{Family, LIBRARY, Subset};
use crate::adaptive::learn::priors::{Curves, MEAN_WAITS, UNLIKE_CHANNELS, adstock_chances, nominal_elasticity};

/// A block has this many columns: one for each adstock, or for half of the curves.
pub(super) const SLOTS: usize = ADSTOCKS;
pub(super) type Slots = [f32; SLOTS];
/// Row by row.
pub(super) type Block = Vec<Slots>;

/// The library's concave curves but for the flattest, and a few S-shaped ones: each one's steepness and bend.
pub(super) const CURVES: usize = 2 * SLOTS;
pub(super) type PerCurve = [f32; CURVES];
const S_SHAPES: [(f64, f64); 5] = [(1.4, 1.1), (2.0, 0.62), (2.0, 1.15), (2.8, 0.77), (2.8, 1.28)];

/// Half of the curves.
pub(super) struct Half {
    pub members: [usize; SLOTS],
    pub curves: Subset<SLOTS>,
}

pub(super) struct Candidates {
    /// Each curve's place in the library.
    pub indices: [usize; CURVES],
    pub curves: Subset<CURVES>,
    /// Two ways of halving them. Sweeps take turns, and so reach every curve.
    pub halves: [[Half; 2]; 2],
    pub curve_chances: [f64; CURVES],
    pub log_elasticities: [f64; CURVES],
    /// For each of the prior's mean waits.
    pub adstock_chances: [[f64; SLOTS]; MEAN_WAITS.len()],
}

/// In a way of halving, the half that a curve is in and its slot there.
pub(super) fn place(way: usize, curve: usize) -> (usize, usize) {
    if way == 0 { (curve % 2, curve / 2) } else { (curve / 2 % 2, curve / 4 * 2 + curve % 2) }
}

pub(super) static CANDIDATES: LazyLock<Candidates> = LazyLock::new(|| {
    let mut concave = Vec::from_iter((0..LIBRARY.curves.len()).filter(|&index| LIBRARY.curves[index].is_concave()));
    concave.sort_by(|&a, &b| LIBRARY.curves[b].steepness.total_cmp(&LIBRARY.curves[a].steepness));
    let indices: [usize; CURVES] = std::array::from_fn(|index| match S_SHAPES.get(index) {
        Some(&(steepness, bend)) => LIBRARY.nearest(Family::SShaped, steepness, bend),
        None => concave[index - S_SHAPES.len()],
    });
    let curves = indices.map(|index| LIBRARY.curves[index]);
    let half = |way: usize, half: usize| {
        let members =
            std::array::from_fn(|slot| (0..CURVES).find(|&curve| place(way, curve) == (half, slot)).unwrap_or(0));
        Half { members, curves: LIBRARY.subset(members.map(|curve| indices[curve])) }
    };
    let weights = Curves::of_channels().weights(&curves, false);
    Candidates {
        curves: LIBRARY.subset(indices),
        indices,
        halves: [0, 1].map(|way| [half(way, 0), half(way, 1)]),
        curve_chances: std::array::from_fn(|curve| weights[curve] / weights.iter().sum::<f64>()),
        log_elasticities: curves.map(|curve| nominal_elasticity(&curve).ln()),
        adstock_chances: MEAN_WAITS
            .map(|wait| adstock_chances(wait.value, std::array::from_fn(Adstock::at), UNLIKE_CHANNELS)),
    }
});
