//! The least-squares parabola of sales on spend (equation 14), and what stands in where it fails.

use crate::history::Observation;

/// `level + slope · (x − centre) − bend · (x − centre)²`. Centring keeps it accurate at any scale.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Parabola {
    pub centre: f64,
    pub level: f64,
    pub slope: f64,
    pub bend: f64,
}

impl Parabola {
    pub fn sales(&self, spend: f64) -> f64 {
        let offset = spend - self.centre;
        self.level + offset * (self.slope - self.bend * offset)
    }

    pub fn marginal_return(&self, spend: f64) -> f64 {
        self.slope - 2.0 * self.bend * (spend - self.centre)
    }
}

/// What the observations allowed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fit {
    Concave,
    /// The parabola opened upwards, so the regression line stands in for it.
    Convex,
    /// Two distinct spends, or no curvature.
    Line,
    /// One spend only: the curve is a point.
    Point,
    /// No spend at all.
    Unknown,
}

pub(super) fn fit(observations: &[Observation]) -> (Fit, Parabola) {
    let count = observations.len() as f64;
    let (spend, sales) = observations.iter().fold((0.0, 0.0), |(x, y), o| (x + o.spend, y + o.sales));
    if spend == 0.0 {
        return (Fit::Unknown, Parabola::default());
    }
    let point = Parabola { centre: spend / count, level: sales / count, slope: 0.0, bend: 0.0 };
    let [mut xx, mut xxx, mut xxxx, mut xy, mut xxy] = [0.0; 5];
    for observation in observations {
        let (x, y) = (observation.spend - point.centre, observation.sales - point.level);
        let square = x * x;
        xx += square;
        xxx += square * x;
        xxxx += square * square;
        xy += x * y;
        xxy += square * y;
    }
    let variance = xx / count;
    if variance <= (1e-9 * point.centre).powi(2) {
        return (Fit::Point, point);
    }
    let line = Parabola { slope: xy / xx, ..point };
    // The square, less the part of it that a constant and a line explain.
    let skew = xxx / xx;
    let leftover = xxxx - skew * xxx - variance * xx;
    if leftover <= 1e-12 * xxxx {
        return (Fit::Line, line);
    }
    let bend = (skew * xy - xxy) / leftover;
    if (bend * variance).abs() <= 1e-12 * point.level.abs() {
        (Fit::Line, line)
    } else if bend < 0.0 {
        (Fit::Convex, line)
    } else {
        (
            Fit::Concave,
            Parabola { level: point.level + bend * variance, slope: line.slope + bend * skew, bend, ..point },
        )
    }
}
