//! The prior on what spend does. Both learners use it.
//!
//! A lever does nothing, or has a curve and a share of its outcome's sales. The share times the curve's elasticity is
//! the lever's own elasticity, whose logarithm lies about `level + power · intensity`. The intensity is the logarithm
//! of the lever's spend per sales against the account's.

use crate::adaptive::adstock::Adstock;
use crate::adaptive::curves::Curve;
use crate::adaptive::interval::Z_95;
use crate::adaptive::learn::regression::Normal;

/// One of several values, and its chance.
#[derive(Debug, Clone, Copy)]
pub struct Choice<T> {
    pub chance: f64,
    pub value: T,
}

pub(super) const fn choice<T>(chance: f64, value: T) -> Choice<T> {
    Choice { chance, value }
}

// The account.

/// The chance that none of an account's spend does anything, as with eBay's search ads (Blake, Nosko and Tadelis 2015).
/// It is about half of the share of 288 brands whose television had no measurable effect (Shapiro, Hitsch and Tuchman 2021).
pub const NOTHING_WORKS: f64 = 0.3;
/// Otherwise, the share of its levers that do nothing: hardly any, or many.
pub const IDLE_SHARES: [Choice<f64>; 2] = [choice(0.5, 0.02), choice(0.5, 0.25)];
/// How far its levers differ: by a sixth, as after careful tuning, up to a factor of two or three.
pub const SPREADS: [Choice<f64>; 3] = [choice(0.2, 0.15), choice(0.35, 0.45), choice(0.45, 0.8)];
/// With a power of 1 the levers' returns are alike, and with 0 their elasticities.
pub const POWERS: [f64; 3] = [0.0, 0.5, 1.0];

/// Any lever, and any stated range, may be off by much more. This tail lets clear data overrule the rest.
pub const TAIL: Choice<f64> = choice(0.02, 2.0);

/// The density of a lever's logarithm at this distance from its centre.
pub fn with_tail(distance: f64, deviation: f64) -> f64 {
    let bell = |deviation: f64| (-0.5 * (distance / deviation).powi(2)).exp() / deviation;
    (1.0 - TAIL.chance) * bell(deviation) + TAIL.chance * bell(deviation.hypot(TAIL.value))
}

/// The prior of an account's level: the logarithm of the elasticity of a lever with the usual spend per sales.
#[derive(Debug, Clone, Copy)]
pub struct LevelPrior {
    pub parts: [Choice<Normal>; 2],
    is_on_returns: bool,
}

impl LevelPrior {
    /// `spend_per_revenue` is that of a usual lever, where the outcome is money. `levers` share each outcome.
    pub fn new(spend_per_revenue: Option<f64>, levers: usize) -> Self {
        let about =
            |median: f64, deviation: f64| Normal { mean: median.min(1.0).ln(), variance: deviation * deviation };
        let count = levers as f64;
        let parts = match spend_per_revenue {
            // Meridian's default has one more 1 bring back about 1, and gives returns a deviation of 0.9. In one
            // account of ten the figures may be of any size, as where spend is counted in visits.
            Some(ratio) => [choice(0.9, about(ratio, 0.8)), choice(0.1, about(2.0 * ratio, 2.5))],
            // Personal selling has 0.34 (Albers, Mantrala and Sridhar 2010), advertising 0.12 (Sethuraman, Tellis and
            // Briesch 2011), and television 0.01 (Shapiro, Hitsch and Tuchman 2021).
            None => {
                let direct = if levers == 1 { 0.5 } else { 0.15 };
                [choice(direct, about(0.34 / count, 0.5)), choice(1.0 - direct, about(0.06 / count, 1.5))]
            }
        };
        Self { parts, is_on_returns: spend_per_revenue.is_some() }
    }

    /// Up to a factor.
    pub fn density(&self, level: f64) -> f64 {
        let part = |Choice { chance, value: Normal { mean, variance } }: &Choice<Normal>| {
            chance * (-0.5 * (level - mean).powi(2) / variance).exp() / variance.sqrt()
        };
        self.parts.iter().map(part).sum()
    }

    /// The chance of each of [`POWERS`]. Where spend causes all of the sales, returns differ as sales per spend do.
    pub fn powers(&self, is_credited: bool) -> [f64; POWERS.len()] {
        match (is_credited, self.is_on_returns) {
            (true, _) => [0.45, 0.2, 0.35],
            (false, true) => [0.05, 0.15, 0.8],
            (false, false) => [0.2, 0.2, 0.6],
        }
    }
}

/// The chance that an account's sales are credited to its spend, as a platform's are, so that few come without it.
/// Whole sales seldom have an elasticity above 0.2.
pub fn chance_of_credited(level: f64) -> f64 {
    0.85 / (1.0 + (3.0 * (0.2_f64.ln() - level)).exp())
}

// Curves.

/// The curves that an account's levers have.
#[derive(Debug, Clone, Copy)]
pub struct Curves {
    /// The weights of the power, hyperbolic, exponential, S-shaped, capped and peaked families.
    pub families: [f64; 6],
    /// A concave one's elasticity is Beta(α, β).
    pub alpha: f64,
    pub beta: f64,
}

/// Returns that diminish from the start, as most studies find: about like a square root, which is near Meridian's default.
pub const USUAL_CURVES: Curves = Curves { families: [0.32, 0.32, 0.32, 0.02, 0.01, 0.01], alpha: 4.0, beta: 3.5 };

/// Or they hardly diminish, or do so quickly; or there are thresholds; or anything. Without the first two, many units that
/// all bend a little less than usual would be taken for spend that followed demand.
pub const CURVE_KINDS: [Choice<Curves>; 5] = [
    choice(0.7, USUAL_CURVES),
    choice(0.05, Curves { alpha: 12.0, beta: 1.0, ..USUAL_CURVES }),
    choice(0.05, Curves { alpha: 3.0, beta: 8.0, ..USUAL_CURVES }),
    choice(0.07, Curves { families: [0.02, 0.02, 0.02, 0.92, 0.01, 0.01], ..USUAL_CURVES }),
    choice(0.13, Curves { families: [0.15, 0.15, 0.15, 0.15, 0.25, 0.15], ..USUAL_CURVES }),
];

impl Curves {
    /// Channels are few, so their families are drawn one by one, from the average of all kinds.
    pub fn of_channels() -> Self {
        let weight = |family: usize| CURVE_KINDS.iter().map(|kind| kind.chance * kind.value.families[family]).sum();
        Self { families: std::array::from_fn(weight), ..USUAL_CURVES }
    }

    /// The weight of each of these curves. Under credited sales a curve's elasticity is the lever's own, so the account's
    /// level decides it.
    pub fn weights(&self, curves: &[Curve], is_credited: bool) -> Vec<f64> {
        let weight = |curve: &Curve| match (curve.is_concave(), curve.steepness) {
            (false, _) => 1.0,
            (true, elasticity) if is_credited => elasticity.sqrt() * (1.0 - elasticity),
            // The grid is even in the square root, which half a power more makes up for.
            (true, elasticity) => elasticity.powf(self.alpha - 0.5) * (1.0 - elasticity).powf(self.beta - 1.0),
        };
        let (weights, mut peers) = (Vec::from_iter(curves.iter().map(weight)), [0.0; 6]);
        let families = || curves.iter().map(|curve| curve.family as usize).zip(&weights);
        families().for_each(|(family, weight)| peers[family] += weight);
        families().map(|(family, weight)| self.families[family] * weight / peers[family]).collect()
    }
}

/// The elasticity by which the prior judges a curve. One that has gone flat counts as it was on the way there, or sales
/// that ignore spend would pass for a large effect that is used up.
pub fn nominal_elasticity(curve: &Curve) -> f64 {
    if curve.is_concave() { curve.steepness } else { curve.elasticity().max(0.3) }
}

/// No true curve is one of the candidates. It may bend away from the nearest by this share of its elasticity, times the
/// squared logarithm of spend. That is about the gap between two candidates of one family.
pub const CURVE_MISFIT: f64 = 0.08;

/// A channel that no lift test has measured causes what shows in sales times a factor with this spread: the discrepancy of
/// any model (Kennedy and O'Hagan 2001). Neighbouring candidates that fit alike differ this much in what they cause.
pub const DISCREPANCY: f64 = 0.12;

/// Below the least that a unit has spent, its curve is assumed, and all units' may be off together. What spend up to there
/// causes has a factor with this spread: half the gap between a usual and a nearly straight curve of the same slope.
pub const UNIT_DISCREPANCY: f64 = 0.2;

/// Beyond the most that a lever has had, all of an account's curves may be too steep or too flat together. Far out,
/// this is the standard deviation of the factor on what more spend adds.
pub const FAR_MISFIT: f64 = 0.3;

// Adstock.

/// An account's effects come at once, or after about this many periods on average. Robyn suggests weekly decays of up
/// to 0.3 for digital channels and up to 0.8 for television. A long wait hides any effect, so it needs evidence.
pub const MEAN_WAITS: [Choice<f64>; 5] =
    [choice(0.33, 0.0), choice(0.35, 0.5), choice(0.26, 1.7), choice(0.045, 5.5), choice(0.015, 14.0)];

/// The shares of an account's units, and of its channels, whose adstock is unlike the account's.
pub const UNLIKE_UNITS: f64 = 0.03;
pub const UNLIKE_CHANNELS: f64 = 0.3;

/// The chance of each adstock in an account with this mean wait, of whose levers a share is `unlike` the others.
pub fn adstock_chances<const N: usize>(mean_wait: f64, adstocks: [Adstock; N], unlike: f64) -> [f64; N] {
    let near = |mean_wait: f64| {
        let weights = adstocks.map(|adstock| {
            let distance =
                (adstock.mean_wait().ln_1p() - mean_wait.ln_1p()) / if mean_wait == 0.0 { 0.08 } else { 0.35 };
            // Effects that peak late have more candidates, and no more of the prior for that.
            (-0.5 * distance * distance).exp() * if adstock.is_delayed() { 0.4 } else { 1.0 }
        });
        weights.map(|weight| weight / weights.iter().sum::<f64>())
    };
    let (own, all) = (near(mean_wait), MEAN_WAITS.map(|wait| near(wait.value).map(|chance| wait.chance * chance)));
    std::array::from_fn(|index| {
        (1.0 - unlike) * own[index] + unlike * all.iter().map(|chances| chances[index]).sum::<f64>()
    })
}

// What the user states.

/// The logarithm of a figure that lies within this range 9 times in 10. A range from zero spans a factor of ten.
pub fn stated_range((low, high): (f64, f64)) -> Normal {
    let high = high.max(1e-9);
    let (low, high) = (if low > 0.0 { low } else { 0.1 * high }.ln(), high.ln());
    Normal { mean: low.midpoint(high), variance: ((high - low) / (2.0 * Z_95)).max(0.03).powi(2) }
}

/// The chance that a lever with this stated range does nothing.
pub fn stated_idle_chance((low, _): (f64, f64)) -> f64 {
    if low > 0.0 { 0.005 } else { 0.1 }
}

// Endogeneity.

/// The chance that spend followed the demand that shows, such as the season.
pub const FOLLOWS_VISIBLE: f64 = 0.5;
/// The chance that it followed the demand that does not show: if it ignored the rest, and if it followed that too.
pub const FOLLOWS_HIDDEN_ALONE: f64 = 0.04;
pub const FOLLOWS_HIDDEN_TOO: f64 = 0.4;
/// Spikes of spend where no event is declared show that it reacts to something unseen, and multiply the odds by this.
pub const SPIKE_ODDS: f64 = 10.0;
/// The logarithm of the percentage by which such spend rises with 1% more demand: somewhat less than in
/// proportion, and from a third to twice as much.
pub const FOLLOWING: Normal = Normal { mean: -0.35, variance: 0.55 * 0.55 };
/// In this share of such cases, what went with spend has the very shape of an effect, if this much of it was unplanned.
pub const CONFOUNDED: f64 = 0.5;
pub const MOSTLY_UNPLANNED: f64 = 0.85;

// Levers that share an outcome.

/// The logarithm of the spread of a channel's effect over the regions: from a tenth to a factor of two.
pub const REGION_SPREAD: Normal = Normal { mean: -1.2, variance: 0.6 * 0.6 };
/// The chances that effects add to the baseline, that demand multiplies them, and that they also multiply each other.
pub const FORMS: [f64; 3] = [0.45, 0.3, 0.25];
/// Where they multiply each other, they do so in at least this share of sales. The rest comes whatever is spent.
pub const LEAST_SYNERGY: f64 = 0.6;
/// The chance that a channel's effect broke or drifted within the history, and by what share of its size.
pub const SHIFT: Choice<Normal> = choice(0.04, Normal { mean: 0.0, variance: 0.6 * 0.6 });
/// The mean of the links that exist, as a share of the sales that they move, and how they may spread about it.
/// Spend more often helps other units than takes their customers.
pub const LINK_MEAN: Normal = Normal { mean: 0.1, variance: 0.2 * 0.2 };
pub const LINK_SPREADS: [f64; 3] = [0.05, 0.12, 0.3];
/// Three in four of the links that the user names are expected to exist, and of the others one for each unit.
pub const NAMED_LINKS: f64 = 3.0;
pub const LINKS_A_UNIT: f64 = 1.0;
