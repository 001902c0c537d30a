//! Tells outliers and sudden changes from ordinary noise, the clearest first.

use super::filter::{Filter, Step};
use super::priors::{APART, EVENT_VARIANCE, SEARCHES};
use super::regression::{Fit, Regression};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    /// The row's value is set aside.
    Outlier(usize),
    /// The level jumps on the step to this row.
    Jump(usize),
}

impl Event {
    pub fn apply(self, steps: &mut [Step]) {
        match self {
            Self::Outlier(row) => steps[row].noise = f64::INFINITY,
            Self::Jump(row) => steps[row].shock[0] += EVENT_VARIANCE,
        }
    }
}

/// The chance of each kind of event per row, and the number of rows that the noise is known from.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rates {
    pub outlier: f64,
    pub jump: f64,
    pub freedom: f64,
}

impl Rates {
    /// The log odds of a disturbance with this score and information, under Student's distribution.
    fn log_odds(&self, rate: f64, score: f64, information: f64, variance: f64) -> f64 {
        // Nearly all rows are far from any event, and are spared the logarithms.
        if !(score * score > 6.0 * information && information > 0.0) {
            return f64::NEG_INFINITY;
        }
        let (excess, widening) = (score * score / information / self.freedom, 1.0 + information * variance);
        // An event's own size has heavy tails, so that no value is too large to be one.
        let gain = (self.freedom + 1.0) * excess.ln_1p() - 4.0 * (excess * self.freedom / widening / 3.0).ln_1p();
        rate.ln() + 0.5 * (gain - widening.ln())
    }
}

/// Fits the response, with the events that it takes. The steps get their variances.
pub(super) fn fit_with_events(
    steps: &mut [Step],
    (columns, variances): (&[Vec<f64>], &[f64]),
    response: &[f64],
    rates: Rates,
) -> (Regression, Fit, Vec<Event>) {
    let mut events = Vec::new();
    let mut searches = 0..SEARCHES;
    loop {
        let (regression, fit) = Regression::fit(Filter::new(steps.iter().copied()), columns, variances, response);
        let mut found = if searches.next().is_some() { clearest(&regression, &fit, rates) } else { Vec::new() };
        // The clearest of all may be large enough to make any row look odd.
        found.truncate(if events.is_empty() { 1 } else { usize::MAX });
        if found.is_empty() {
            return (regression, fit, events);
        }
        found.iter().for_each(|event| event.apply(steps));
        events.extend(found);
    }
}

fn clearest(regression: &Regression, fit: &Fit, rates: Rates) -> Vec<Event> {
    let (rows, scores) = (&regression.filter.rows, regression.filter.scores(&fit.residuals));
    let mut seen = Vec::from_iter(0..rows.len());
    seen.retain(|&row| rows[row].sharpness > 0.0);
    // With one or two rows, nothing says which of them is the odd one.
    let [_, _, .., last] = seen[..] else { return Vec::new() };
    let information = regression.information();
    let mut candidates = Vec::new();
    for (place, &row) in seen.iter().enumerate() {
        let (score, known, load) = (scores[row], information[row], rows[row].step.load[0]);
        let size = EVENT_VARIANCE * load * load + 9.0 * rows[row].step.noise;
        let mut consider = |odds: f64, event: Event| candidates.extend((odds > 0.0).then_some((odds, row, event)));
        consider(rates.log_odds(rates.outlier, score.noise, known.noise, size), Event::Outlier(row));
        // At either end a jump cannot be told from an outlier.
        if place > 1 && row != last && rows[row].step.shock[0] < EVENT_VARIANCE {
            consider(rates.log_odds(rates.jump, score.level, known.level, EVENT_VARIANCE), Event::Jump(row));
        }
    }
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut taken: Vec<(f64, usize, Event)> = Vec::new();
    for candidate in candidates {
        // A large event bends the whole fit, so much weaker ones wait until it is out of the way.
        if taken.iter().all(|other| other.1.abs_diff(candidate.1) > APART && candidate.0 > 0.3 * other.0) {
            taken.push(candidate);
        }
    }
    taken.into_iter().map(|(_, _, event)| event).collect()
}
