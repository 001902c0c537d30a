//! Learns how much of a planned amount gets spent.
//!
//! Spend is the plan times a pace and some noise, unless a ceiling is in the way. A ceiling is hard or gradual, and now
//! and then it moves, so what a lever could not spend long ago counts for less.

use crate::adaptive::beliefs::{Ceiling, Delivery};
use crate::adaptive::learn::priors::{
    CEILING_CHANGE, CEILING_HEIGHTS, CEILING_SHARE, CEILINGS_KEPT, GRADUAL_NOISE, GRADUAL_SHARPNESS, MISHAP,
    ROWS_REMEMBERED, STEADY_NOISE, UNSTEADY_NOISE,
};
use crate::statistics::{mean, quantile, spread_over};

/// On average, a hard ceiling with noise lets as much through as a smooth one whose sharpness is this over that noise.
const SHARPNESS_TIMES_NOISE: f64 = 1.74;

/// A planned amount and what was spent of it, in multiples of the usual spend.
pub(super) type Attempt = (f64, f64);

/// How the platform spends where no ceiling is near, and how common ceilings are.
#[derive(Debug, Clone, Copy)]
pub(in crate::adaptive) struct Platform {
    pace: f64,
    /// The standard deviation of the logarithm of spend.
    noise: f64,
    capped_share: f64,
}

/// The density and the chance of a higher value, for a logistic distribution with this standard deviation.
fn logistic(value: f64, deviation: f64) -> (f64, f64) {
    let scale = 0.55 * deviation;
    let above = 1.0 / (1.0 + (value / scale).exp());
    (above * (1.0 - above) / scale, above)
}

fn log_ratio((planned, spent): Attempt) -> f64 {
    (spent / planned).max(0.02).ln()
}

impl Platform {
    /// From each lever's attempts, latest first.
    pub fn learn(levers: &[Vec<Option<Attempt>>]) -> Self {
        let logs =
            || levers.iter().flat_map(|rows| rows.iter().flatten().take(ROWS_REMEMBERED)).map(|&row| log_ratio(row));
        // A ceiling only ever lowers spend, so the upper side shows the pace and the noise.
        let pace = quantile(logs(), 0.75).unwrap_or(0.0).min(0.0);
        let noise = mean(logs().filter(|&log| log >= pace).map(|log| (log - pace).powi(2))).unwrap_or(0.0).sqrt();
        let mut platform = Self { pace: pace.exp(), noise: noise.max(0.01), capped_share: CEILING_SHARE };
        let chance_of_ceiling = |rows: &Vec<Option<Attempt>>| {
            let ceilings = platform.deliver(rows).0.ceilings;
            ceilings.iter().filter(|(_, ceiling)| ceiling.height.is_finite()).map(|(chance, _)| chance).sum::<f64>()
        };
        let capped: f64 = levers.iter().map(chance_of_ceiling).sum();
        platform.capped_share = ((capped + CEILING_SHARE) / (levers.len() + 1) as f64).clamp(0.02, 0.9);
        platform
    }

    /// What the lever will spend, and for each row the logarithm of its spend over what the plan made likely.
    pub fn deliver(&self, rows: &[Option<Attempt>]) -> (Delivery, Vec<f64>) {
        let attempts = || rows.iter().enumerate().filter_map(|(row, attempt)| Some((row, (*attempt)?)));
        let high =
            quantile(attempts().take(ROWS_REMEMBERED / 3).map(|(_, (_, spent))| spent), 0.8).unwrap_or(1.0).max(0.01);
        let mut candidates = vec![(1.0 - self.capped_share, Ceiling::NONE)];
        for step in 0..CEILING_HEIGHTS {
            let (height, chance) =
                (0.55 * high * 1.05_f64.powi(step as i32), self.capped_share / CEILING_HEIGHTS as f64);
            let [steady, unsteady] = [STEADY_NOISE, UNSTEADY_NOISE].map(|noise| SHARPNESS_TIMES_NOISE / noise);
            candidates.extend(
                [steady, unsteady, GRADUAL_SHARPNESS].map(|sharpness| (chance / 3.0, Ceiling { height, sharpness })),
            );
        }
        let mut chances: Vec<f64> = candidates.iter().map(|candidate| candidate.0).collect();
        let mut pacing = vec![0.0; rows.len()];
        attempts().for_each(|(row, attempt)| pacing[row] = log_ratio(attempt) - self.pace.ln());
        for (row, (planned, spent)) in attempts().take(ROWS_REMEMBERED).collect::<Vec<_>>().into_iter().rev() {
            let (paced, spent) = (self.pace * planned, spent.max(0.02 * planned));
            let (free, unhindered) = logistic((spent / paced).ln(), self.noise);
            let (mut total, mut expected) = (0.0, 0.0);
            for (chance, (_, ceiling)) in chances.iter_mut().zip(&candidates) {
                let admitted = if ceiling.sharpness == GRADUAL_SHARPNESS {
                    ceiling.admit(paced)
                } else {
                    paced.min(ceiling.height)
                };
                *chance *= MISHAP + self.density(*ceiling, admitted, spent, (free, unhindered));
                (total, expected) = (total + *chance, expected + *chance * admitted);
            }
            pacing[row] = (spent * total / expected).ln();
            for (chance, (prior, _)) in chances.iter_mut().zip(&candidates) {
                *chance = (1.0 - CEILING_CHANGE) * *chance / total + CEILING_CHANGE * prior;
            }
        }
        let kept = spread_over(&chances, CEILINGS_KEPT);
        let ceilings =
            kept.chunk_by(usize::eq).map(|run| (run.len() as f64 / CEILINGS_KEPT as f64, candidates[run[0]].1));
        (
            Delivery { pace: self.pace, ceilings: ceilings.collect() },
            pacing.iter().map(|log| log.clamp(-1.0, 1.0)).collect(),
        )
    }

    /// `free` is the density of this spend without a ceiling, and the chance of a higher one.
    fn density(&self, ceiling: Ceiling, admitted: f64, spent: f64, (free, unhindered): (f64, f64)) -> f64 {
        if ceiling.height.is_infinite() {
            free
        } else if ceiling.sharpness == GRADUAL_SHARPNESS {
            logistic((spent / admitted).ln(), self.noise.hypot(GRADUAL_NOISE)).0
        } else {
            // Spend is the lesser of two noisy amounts.
            let (at_ceiling, below_ceiling) =
                logistic((spent / ceiling.height).ln(), self.noise.max(SHARPNESS_TIMES_NOISE / ceiling.sharpness));
            free * below_ceiling + at_ceiling * unhindered
        }
    }
}
