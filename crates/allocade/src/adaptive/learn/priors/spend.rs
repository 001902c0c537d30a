//! What is read from spend, plans and controls before anything is learnt of sales.

// Scales.

/// The first periods with spend stand for the split that the owner chose.
pub const EARLY_PERIODS: usize = 8;
/// The usual spend stays within reach of the median of this many recent ones.
pub const RECENT_PERIODS: usize = 26;
/// With neither spend nor a budget nothing fixes the scale, and any value serves.
pub const ASSUMED_SALES_PER_SPEND: f64 = 10.0;

/// A budget that follows the season stays within about a factor of two of its mean. This is the logarithm.
pub const WIDEST_SEASON: f64 = 0.7;

/// An exposure's recent price is the median of this many, so that one odd bill does not set it.
pub const RECENT_PRICES: usize = 3;

// Outages.

/// With more noise than this, as a share of sales, a zero may be real.
pub const OUTAGE_NOISE: f64 = 0.28;
/// A run of this many zeros that has not ended is left alone: it may be real.
pub const LASTING_ZEROS: usize = 3;

// Steps, spikes and unplanned spend.

/// A step is judged by this many periods on each side, and needs at least `FEWEST` of them.
pub const STEP_WINDOW: usize = 6;
pub const FEWEST_BESIDE_STEP: usize = 3;
/// It comes at once and stays: both by this many standard deviations of the changes between periods.
pub const ABRUPT: f64 = 3.5;
/// Demand has no tails that would explain unplanned spend beyond this many standard deviations.
pub const FURTHEST_UNPLANNED: f64 = 3.5;
/// A spike lies this many standard deviations above the periods around it: to show that the portfolio has spikes, and
/// once it is known to. One that is missed then is credited to spend, which does more harm than a false one.
pub const CLEAR_SPIKE: f64 = 2.0;
pub const LIKELY_SPIKE: f64 = 1.5;
/// And at least this far in its logarithm.
pub const LEAST_SPIKE: f64 = 0.15;
/// Spikes of spend get a coefficient of their own once they are this share of the rows.
pub const SPIKY: f64 = 0.07;

// Controls.

/// A positive number that stays within this factor of itself acts by its logarithm, as a price does.
pub const WIDEST_RATIO: f64 = 8.0;
/// An effect is not carried further than this many standard deviations past the values seen.
pub const FURTHEST_CONTROL: f64 = 3.0;

// The first look at demand.

/// Spend is taken to have this elasticity until it is learnt.
pub const USUAL_ELASTICITY: f64 = 0.2;
/// The variance of a change in log sales over the prior variance of a control's effect, roughly.
pub const CONTROL_RIDGE: f64 = 0.3;
/// The carry-overs that stand in for all: a short one and a long one.
pub const CARRIED: [usize; 2] = [2, 6];

// Ceilings.

/// The share of levers that are assumed to have a ceiling within reach, and the chance per period that one moves.
pub const CEILING_SHARE: f64 = 0.25;
pub const CEILING_CHANGE: f64 = 0.03;
/// The candidates lie 5% apart, from 0.55 to 2.4 times a high spend of the lever's own.
pub const CEILING_HEIGHTS: usize = 31;
/// A ceiling is hard and steady, or hard and unsteady, or gradual. Each is as likely, with this noise of its own.
pub const STEADY_NOISE: f64 = 0.04;
pub const UNSTEADY_NOISE: f64 = 0.15;
pub const GRADUAL_NOISE: f64 = 0.05;
/// At its height, a gradual ceiling lets three quarters through.
pub const GRADUAL_SHARPNESS: f64 = 2.5;
/// After this many rows, a ceiling has most likely moved.
pub const ROWS_REMEMBERED: usize = 60;
/// The density, in the logarithm of spend, of mishaps such as a paused campaign.
pub const MISHAP: f64 = 0.01;
