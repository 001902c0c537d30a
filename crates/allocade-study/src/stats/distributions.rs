//! Tail probabilities and critical values. statrs has t and F; the studentized range is integrated here.

use std::f64::consts::{SQRT_2, TAU};

use statrs::distribution::{ContinuousCDF, FisherSnedecor};
use statrs::function::erf::erfc;

/// P(F > `f`). Both degrees of freedom are positive.
pub(super) fn f_tail(f: f64, df: usize, residual_df: usize) -> f64 {
    FisherSnedecor::new(df as f64, residual_df as f64).map_or(1.0, |distribution| distribution.sf(f))
}

/// P(|T| > |`t`|).
pub(super) fn t_two_tails(t: f64, df: usize) -> f64 {
    f_tail(t * t, 1, df)
}

/// The t with P(|T| < t) = `confidence`.
pub(super) fn t_critical(confidence: f64, df: usize) -> f64 {
    invert_tail(1.0 - confidence, |t| t_two_tails(t, df))
}

/// The q with P(Q < q) = `confidence`, for the studentized range of `groups` means.
pub(super) fn studentized_range_critical(confidence: f64, groups: usize, df: usize) -> f64 {
    invert_tail(1.0 - confidence, |q| studentized_range_tail(q, groups, df))
}

/// P(Q > `q`): the tail of the range of normal draws, averaged over the estimated standard deviation s.
///
/// Both integrands are smooth and vanish at their ends, where the trapezoid rule converges exponentially.
pub(super) fn studentized_range_tail(q: f64, groups: usize, df: usize) -> f64 {
    let df = df as f64;
    let spread = (2.0 * df).sqrt().recip();
    let step = (spread / 2.0).min(0.1);
    // Far in the tail the mass comes from small s, so the grid over ln s reaches past that peak.
    let peak = -0.5 * (q * q / (2.0 * df)).ln_1p();
    let lowest = peak.max(-40.0 * spread - 40.0 / df) - 10.0 * spread - 40.0 / df;
    let steps = ((10.0 * spread - lowest) / step).ceil() as usize;
    let (mut tail, mut mass) = (0.0, 0.0);
    for ln_s in (0..=steps).map(|i| lowest + i as f64 * step) {
        let density = (df * (ln_s - (2.0 * ln_s).exp_m1() / 2.0)).exp();
        mass += density;
        tail += density * range_tail(q * ln_s.exp(), groups);
    }
    (tail / mass).min(1.0)
}

/// P(the range of `groups` standard normal draws > `width`), integrated over the largest draw.
fn range_tail(width: f64, groups: usize) -> f64 {
    const STEP: f64 = 0.2;
    const UNDERFLOWS_FROM: f64 = 55.0;
    if width > UNDERFLOWS_FROM {
        return 0.0;
    }
    let normal_cdf = |z: f64| erfc(-z / SQRT_2) / 2.0;
    let others = (groups - 1) as f64;
    let sum: f64 = (-45..=45)
        .map(|i| {
            let largest = width / 2.0 + f64::from(i) * STEP;
            let below = normal_cdf(largest);
            let share_far_below = (normal_cdf(largest - width) / below).min(1.0);
            let any_far_below = -(others * (-share_far_below).ln_1p()).exp_m1();
            (-largest * largest / 2.0).exp() * below.powf(others) * any_far_below
        })
        .sum();
    groups as f64 * sum * STEP / TAU.sqrt()
}

/// The positive x at which a falling `tail` equals `probability`. Each tail is an integral, so this uses the Illinois
/// method on its logarithm, which needs far fewer of them than bisection.
fn invert_tail(probability: f64, tail: impl Fn(f64) -> f64) -> f64 {
    let point = |x: f64| (x, (tail(x) / probability).ln().max(-50.0));
    let (mut other, mut latest) = (point(0.0), point(4.0));
    while latest.1 > 0.0 {
        (other, latest) = (latest, point(2.0 * latest.0));
    }
    while latest.1.abs() > 1e-12 && (latest.0 - other.0).abs() > 1e-10 * latest.0 {
        let next = point((other.0 * latest.1 - latest.0 * other.1) / (latest.1 - other.1));
        (other, latest) = (if next.1 * latest.1 < 0.0 { latest } else { (other.0, other.1 / 2.0) }, next);
    }
    latest.0
}
