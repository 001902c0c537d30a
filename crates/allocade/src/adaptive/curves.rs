//! The candidate response curves, tabulated once.
//!
//! Spend is measured in multiples of a lever's usual spend. Every curve passes through (0, 0) and (1, 1).

use std::sync::LazyLock;

use super::simd::{dot, each, ln};

pub(super) const CURVES: usize = 80;

/// One number per curve.
pub(super) type PerCurve = [f32; CURVES];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    Power,
    Hyperbolic,
    Exponential,
    SShaped,
    Capped,
    Peaked,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Curve {
    pub family: Family,
    /// How fast it rises, in its family's terms. For the three concave families it is the elasticity at 1.
    pub steepness: f64,
    /// The spend at which it bends.
    bend: f64,
}

impl Curve {
    fn raw(&self, spend: f64) -> f64 {
        let (x, power) = (spend / self.bend, self.steepness);
        match self.family {
            Family::Power => x.powf(power),
            Family::Hyperbolic => x / (1.0 + x),
            Family::Exponential => -(-x).exp_m1(),
            Family::SShaped => 1.0 / (1.0 + x.powf(-power)),
            Family::Capped => (1.0 + x.powi(-16)).powf(-power / 16.0),
            Family::Peaked => (x * (1.0 - x).exp()).powf(power),
        }
    }

    pub fn height(&self, spend: f64) -> f64 {
        self.raw(spend) / self.raw(1.0)
    }

    /// At the usual spend, and above zero even past a peak.
    pub fn elasticity(&self) -> f64 {
        ((self.height(1.001) - self.height(0.999)) / 0.002).max(1e-3)
    }

    pub fn is_concave(&self) -> bool {
        matches!(self.family, Family::Power | Family::Hyperbolic | Family::Exponential)
    }
}

fn concave_curves() -> impl Iterator<Item = Curve> {
    // The families' grids are staggered, so that together they make a finer one.
    let grids = [(Family::Power, 11, 0.9), (Family::Hyperbolic, 10, 0.55), (Family::Exponential, 9, 0.25)];
    grids.into_iter().flat_map(|(family, count, shift)| {
        (0..count).map(move |index| {
            let elasticity = (0.17 + 0.82 * (f64::from(index) + shift) / f64::from(count)).powi(2);
            let bend = match family {
                Family::Exponential => 1.0 / (0..400).fold(1.0_f64, |rate, _| (rate / elasticity).ln_1p()),
                _ => elasticity / (1.0 - elasticity),
            };
            Curve { family, steepness: elasticity, bend }
        })
    })
}

fn other_curves() -> impl Iterator<Item = Curve> {
    let rows: [(Family, f64, &[f64]); 8] = [
        (Family::SShaped, 1.4, &[0.25, 0.55, 1.1]),
        (Family::SShaped, 2.0, &[0.23, 0.33, 0.46, 0.62, 0.84, 1.15, 1.55, 2.1, 2.9]),
        (Family::SShaped, 2.8, &[0.42, 0.58, 0.77, 1.0, 1.28, 1.62, 2.05, 2.6]),
        (Family::SShaped, 3.9, &[0.55, 0.74, 0.95, 1.2, 1.5, 1.85, 2.3]),
        (Family::Capped, 1.0, &[0.45, 0.63, 0.82, 1.02, 1.25, 1.55, 1.95, 2.5]),
        (Family::Capped, 0.55, &[0.42, 0.6, 0.8, 1.0, 1.25, 1.55, 1.95, 2.6]),
        (Family::Peaked, 1.0, &[0.65, 0.9, 1.3, 1.9]),
        (Family::Peaked, 0.5, &[0.6, 1.1, 2.1]),
    ];
    rows.into_iter()
        .flat_map(|(family, steepness, bends)| bends.iter().map(move |&bend| Curve { family, steepness, bend }))
}

/// Rows lie at `OFFSET · (e^(row · SPACING) − 1)`: evenly near zero, then 4% apart up to 3,000 times the usual spend.
const SPACING: f32 = 0.04;
const ROWS: usize = 340;
/// This is `1 / (e^(138 · SPACING) − 1)`, which puts a row on the usual spend.
const OFFSET: f64 = 0.004021959299473384;

#[derive(Debug)]
pub(super) struct Subset<const N: usize> {
    pub curves: Vec<Curve>,
    rows: Vec<[f32; N]>,
}

pub(super) type Library = Subset<CURVES>;

pub(super) static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let curves: Vec<Curve> = concave_curves().chain(other_curves()).collect();
    // Values too small to matter become zero, as subnormal numbers are slow.
    let flush = |value: f64| if value < 1e-6 { 0.0 } else { value as f32 };
    let row = |index: usize| each(|c| flush(curves[c].height(OFFSET * (index as f64 * f64::from(SPACING)).exp_m1())));
    Library { rows: (0..ROWS).map(row).collect(), curves }
});

/// Where a spend lies in the table. Past its last row the curves stay level.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    row: usize,
    along: f32,
}

impl Place {
    pub fn spend(self) -> f64 {
        OFFSET * ((self.row as f64 + f64::from(self.along)) * f64::from(SPACING)).exp_m1()
    }

    #[inline(always)]
    pub fn of(spend: f64) -> Self {
        let spend = spend.clamp(0.0, 1e4);
        let position = if spend > 0.0 { ln((1.0 + spend / OFFSET) as f32) / SPACING } else { 0.0 };
        let position = position.clamp(0.0, (ROWS - 1) as f32);
        let row = (position as usize).min(ROWS - 2);
        // The share of the way in spend, not in its logarithm, keeps a concave curve concave between rows.
        let part = position - row as f32;
        Self { row, along: part * (1.0 + 0.5 * SPACING * (part - 1.0)) }
    }
}

impl Library {
    /// The index of the curve most like this one. Only S-shaped curves are told apart by their bend.
    pub fn nearest(&self, family: Family, steepness: f64, bend: f64) -> usize {
        let distance = |index: &usize| {
            let curve = &self.curves[*index];
            f64::from(curve.family != family) * 100.0
                + (curve.steepness - steepness).abs()
                + if curve.is_concave() { 0.0 } else { (curve.bend - bend).abs() }
        };
        (0..CURVES).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }

    pub fn subset<const N: usize>(&self, indices: [usize; N]) -> Subset<N> {
        let rows = self.rows.iter().map(|row| indices.map(|index| row[index])).collect();
        Subset { curves: indices.map(|index| self.curves[index]).to_vec(), rows }
    }
}

impl<const N: usize> Subset<N> {
    #[inline(always)]
    pub fn heights(&self, place: Place) -> [f32; N] {
        let (below, above) = (&self.rows[place.row], &self.rows[place.row + 1]);
        each(|c| below[c] + place.along * (above[c] - below[c]))
    }

    #[inline(always)]
    pub fn height(&self, curve: usize, place: Place) -> f32 {
        let (below, above) = (self.rows[place.row][curve], self.rows[place.row + 1][curve]);
        below + place.along * (above - below)
    }
}

/// A weighted sum of the curves.
#[derive(Debug, Clone)]
pub(super) struct Blend {
    pub sizes: PerCurve,
}

impl Blend {
    pub const ZERO: Self = Self { sizes: [0.0; CURVES] };

    pub fn add(&mut self, factor: f32, other: &Self) {
        self.sizes = each(|c| self.sizes[c] + factor * other.sizes[c]);
    }

    #[inline(always)]
    pub fn at(&self, spend: f64) -> f64 {
        f64::from(dot(&self.sizes, &LIBRARY.heights(Place::of(spend))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_follows_every_curve() {
        assert_eq!(LIBRARY.curves.len(), CURVES);
        for spend in [0.0, 0.13, 1.0, 1.7, 40.0] {
            for (curve, height) in LIBRARY.curves.iter().zip(LIBRARY.heights(Place::of(spend))) {
                assert!(
                    (f64::from(height) - curve.height(spend)).abs() < 4e-3 * spend.max(1.0),
                    "{curve:?} at {spend}"
                );
            }
        }
    }

    #[test]
    fn concave_curves_have_the_elasticity_they_were_made_for() {
        for curve in concave_curves() {
            assert!(((curve.height(1.001) - curve.height(0.999)) / 0.002 - curve.steepness).abs() < 1e-3, "{curve:?}");
        }
    }
}
