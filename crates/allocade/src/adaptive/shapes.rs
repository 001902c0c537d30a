//! The candidate response curves, tabulated once.
//!
//! Spend is measured in multiples of the unit's usual spend, and every curve passes through (1, 1).

use std::sync::LazyLock;

use super::lanes::each;

pub(super) const SHAPES: usize = 160;

/// One number per shape.
pub(super) type PerShape = [f32; SHAPES];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    Power,
    Hyperbolic,
    Exponential,
    SShaped,
    Capped,
    Supersaturated,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Shape {
    pub family: Family,
    /// How fast the curve rises, in its family's terms.
    steepness: f64,
    /// The spend at which it bends.
    bend: f64,
    /// The share of sales at the usual spend that would come without any.
    pub organic: f64,
    /// The prior weight among the shapes of its family and organic share.
    pub weight: f64,
}

impl Shape {
    fn concave(family: Family, elasticity: f64, organic: f64, weight: f64) -> Self {
        let bend = match family {
            Family::Exponential => 1.0 / (0..400).fold(1.0_f64, |rate, _| (rate / elasticity).ln_1p()),
            _ => elasticity / (1.0 - elasticity),
        };
        Self { family, steepness: elasticity, bend, organic, weight }
    }

    fn raw(&self, spend: f64) -> f64 {
        let (x, power) = (spend / self.bend, self.steepness);
        match self.family {
            Family::Power => x.powf(power),
            Family::Hyperbolic => x / (1.0 + x),
            Family::Exponential => -(-x).exp_m1(),
            Family::SShaped => 1.0 / (1.0 + x.powf(-power)),
            Family::Capped => (1.0 + x.powi(-20)).powf(-power / 20.0),
            Family::Supersaturated => (x * (1.0 - x).exp()).powf(power),
        }
    }

    /// The part of sales that spend causes.
    fn effect(&self, spend: f64) -> f64 {
        self.raw(spend) / self.raw(1.0)
    }

    fn sales(&self, spend: f64) -> f64 {
        self.organic + (1.0 - self.organic) * self.effect(spend)
    }

    /// The direction in which the curve may be tilted about (1, 1), to fill the gaps between the shapes.
    fn tilt(&self, spend: f64) -> f64 {
        let effect = self.effect(spend);
        if self.family == Family::Capped {
            // What matters most about a cap is where it lies, so the tilt moves it.
            let moved = |factor: f64| Self { bend: self.bend * factor, ..*self }.sales(spend);
            return (moved(1.1) - moved(1.0 / 1.1)) / (2.0 * 1.1_f64.ln());
        }
        if self.organic > 0.0 { effect - 1.0 } else { 2.0 * effect * (effect - 1.0) / (effect + 1.0) }
    }

    fn tilt_spread(&self) -> f64 {
        (0.5 * (1.0 - self.organic)).min(0.1)
    }

    pub fn elasticity(&self, spend: f64) -> f64 {
        ((self.sales(spend * 1.01) + 1e-12) / (self.sales(spend / 1.01) + 1e-12)).ln() / (2.0 * 1.01_f64.ln())
    }
}

/// The organic shares that shapes have.
pub(super) const ORGANIC_SHARES: [f64; 6] = [0.0, 0.2, 0.45, 0.7, 0.88, 0.97];

fn concave_shapes() -> impl Iterator<Item = Shape> {
    use Family::{Exponential, Hyperbolic, Power};
    let counts = [[11, 10, 11], [4, 4, 4], [4, 4, 4], [4, 4, 4], [2, 2, 2], [1, 1, 0]];
    ORGANIC_SHARES.into_iter().zip(counts).flat_map(|(organic, counts)| {
        // The families' grids are staggered, so that together they make a finer one.
        [(Power, if organic > 0.5 { 0.95 } else { 0.5 }), (Hyperbolic, 0.7), (Exponential, 0.3)]
            .into_iter()
            .zip(counts)
            .flat_map(move |((family, shift), count)| {
                (0..count).map(move |index| {
                    let root = 0.17 + 0.8 * (f64::from(index) + shift) / f64::from(count);
                    let elasticity = root * root;
                    // The prior is a beta distribution with a mean of 0.37.
                    let density = elasticity.sqrt() * (1.0 - elasticity).powf(1.6);
                    Shape::concave(family, elasticity, organic, density * root)
                })
            })
    })
}

fn other_shapes() -> impl Iterator<Item = Shape> {
    use Family::{Capped, SShaped, Supersaturated};
    let rows: [(Family, f64, f64, &[f64]); 15] = [
        (SShaped, 0.0, 1.4, &[0.2, 0.35, 0.6, 1.1]),
        (SShaped, 0.0, 2.0, &[0.2, 0.27, 0.36, 0.48, 0.63, 0.85, 1.15, 1.55, 2.1, 2.9]),
        (SShaped, 0.0, 2.8, &[0.4, 0.55, 0.72, 0.92, 1.15, 1.45, 1.8, 2.2, 2.8]),
        (SShaped, 0.0, 3.9, &[0.5, 0.66, 0.84, 1.03, 1.25, 1.5, 1.78, 2.1, 2.5]),
        (SShaped, 0.45, 2.5, &[0.45, 0.7, 1.05, 1.6]),
        (SShaped, 0.7, 2.5, &[0.55, 1.1]),
        (SShaped, 0.88, 2.5, &[0.45, 0.8, 1.3]),
        (Capped, 0.0, 1.0, &[0.4, 0.55, 0.7, 0.88, 1.08, 1.32, 1.6, 2.0, 2.6]),
        (Capped, 0.0, 0.55, &[0.35, 0.5, 0.65, 0.82, 1.0, 1.22, 1.5, 1.85, 2.3, 3.0]),
        (Capped, 0.45, 0.9, &[0.6, 0.85, 1.1, 1.4, 1.8, 2.5]),
        (Capped, 0.7, 0.9, &[0.6, 0.95, 1.4, 2.1]),
        (Capped, 0.88, 0.9, &[0.75, 1.5]),
        (Supersaturated, 0.0, 1.0, &[0.65, 0.9, 1.3, 1.9]),
        (Supersaturated, 0.0, 0.5, &[0.55, 0.85, 1.4, 2.4]),
        (Supersaturated, 0.45, 1.0, &[0.6, 0.9, 1.3, 1.9]),
    ];
    rows.into_iter().flat_map(|(family, organic, steepness, bends)| {
        bends.iter().map(move |&bend| Shape { family, steepness, bend, organic, weight: 1.0 })
    })
}

/// Rows lie at `OFFSET · (e^(row · SPACING) − 1)`: evenly near zero, then 4% apart up to 3,000 times the usual spend.
const SPACING: f64 = 0.04;
const ROWS: usize = 340;
/// This is `1 / (e^(138 · SPACING) − 1)`, which puts a row on the usual spend.
const OFFSET: f64 = 0.004021959299473384;

/// Every shape's sales and tilt at one spend.
#[derive(Debug, Clone)]
pub(super) struct Row {
    pub sales: PerShape,
    pub tilt: PerShape,
}

#[derive(Debug)]
pub(super) struct Library {
    pub shapes: Vec<Shape>,
    pub organic: PerShape,
    pub tilt_variance: PerShape,
    rows: Vec<Row>,
}

pub(super) static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let shapes: Vec<Shape> = concave_shapes().chain(other_shapes()).collect();
    // Values too small to matter become zero, as subnormal numbers are slow.
    let flush = |value: f64| if value.abs() < 1e-6 { 0.0 } else { value as f32 };
    let row = |index: usize| {
        let spend = OFFSET * (index as f64 * SPACING).exp_m1();
        Row { sales: each(|s| flush(shapes[s].sales(spend))), tilt: each(|s| flush(shapes[s].tilt(spend))) }
    };
    Library {
        organic: each(|s| shapes[s].organic as f32),
        tilt_variance: each(|s| shapes[s].tilt_spread().powi(2) as f32),
        rows: (0..ROWS).map(row).collect(),
        shapes,
    }
});

impl Library {
    /// The shapes at this multiple of the usual spend. Past the last row they stay level.
    #[inline(always)]
    pub fn at(&self, spend: f64) -> Row {
        let position = ((1.0 + spend / OFFSET).ln() / SPACING).min((ROWS - 1) as f64);
        let index = (position as usize).min(ROWS - 2);
        // The share of the way in spend, not in its logarithm, keeps a concave curve concave between rows.
        let part = position - index as f64;
        let along = (part * (1.0 + 0.5 * SPACING * (part - 1.0))) as f32;
        let (below, above) = (&self.rows[index], &self.rows[index + 1]);
        Row {
            sales: each(|s| below.sales[s] + along * (above.sales[s] - below.sales[s])),
            tilt: each(|s| below.tilt[s] + along * (above.tilt[s] - below.tilt[s])),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_passes_through_the_usual_spend_and_starts_at_its_organic_share() {
        assert_eq!(LIBRARY.shapes.len(), SHAPES);
        let (usual, none) = (LIBRARY.at(1.0), LIBRARY.at(0.0));
        for shape in 0..SHAPES {
            assert!((usual.sales[shape] - 1.0).abs() < 2e-3 && usual.tilt[shape].abs() < 2e-3, "shape {shape}");
            assert_eq!(none.sales[shape], LIBRARY.organic[shape]);
        }
    }

    #[test]
    fn concave_shapes_have_the_elasticity_they_were_made_for() {
        for shape in concave_shapes() {
            assert!((shape.elasticity(1.0) - (1.0 - shape.organic) * shape.steepness).abs() < 1e-3, "{shape:?}");
        }
    }
}
