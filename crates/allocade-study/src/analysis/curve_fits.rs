//! A true curve beside the parabola that the algorithm fits to it (Figures 1 and 3).

use std::sync::Arc;

use allocade::{GahlerHruschka, History, Limits, Request, Switch, next_plan};

use crate::design::{Design, Form};
use crate::error::{Error, Result};
use crate::experiment::{Market, Procedure, play, step_for};

const POINTS_PER_LINE: u32 = 80;

/// What the algorithm has seen of one unit, and what it makes of it. Points are `(spend, sales)`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CurveFit {
    /// The market, of which this is the first replication.
    pub market: Arc<Market>,
    /// The unit's index.
    pub unit: usize,
    /// One for each period so far.
    pub observations: Vec<(f64, f64)>,
    /// The true curve, from zero to beyond the observations.
    pub true_curve: Vec<(f64, f64)>,
    /// The engine's fit over the observed spends: a parabola, or a line where the parabola would be convex.
    pub parabola: Vec<(f64, f64)>,
}

/// The fit at the switch and at the end, for a unit picked by rule rather than by looks: the one that deserves the
/// most in the first exponential market at the highest budget, which is Figure 1's kind of market.
pub(crate) fn curve_fits(design: &Design, markets: &[Arc<Market>]) -> Result<Vec<CurveFit>> {
    let rank = |market: &Market| (market.cell.form == Form::Exponential, market.cell.budget.to_bits());
    let Some(market) = markets.iter().rev().max_by_key(|market| rank(market)) else { return Ok(Vec::new()) };
    let unit = (0..design.units).max_by_key(|&unit| market.optimal_split[unit].to_bits()).unwrap_or(0);
    let run = play(market, &Procedure::Policy(design.algorithm.policy()), design.seed, 1, design.horizon)?;
    let seen: Vec<(f64, f64)> = run.history.units()[unit].observations().iter().map(|o| (o.spend, o.sales)).collect();
    let widest = seen.iter().map(|point| point.0).fold(market.optimal_split[unit], f64::max);
    let true_curve: Vec<_> = grid(0.0, 1.2 * widest).map(|spend| (spend, market.curves[unit].sales(spend))).collect();

    let mut moments = vec![design.algorithm.switch, design.horizon];
    moments.dedup();
    moments.retain(|_| design.algorithm.switch <= design.horizon);
    let fit = |periods: usize| {
        let observations = seen[..periods].to_vec();
        let first = periods.saturating_sub(design.algorithm.window.unwrap_or(periods));
        let parabola = engine_fit(&observations[first..], step_for(market.cell.budget))
            .map_err(|cause| Error::Engine { place: "in the example of a fitted parabola".to_owned(), cause })?;
        Ok(CurveFit { market: Arc::clone(market), unit, observations, true_curve: true_curve.clone(), parabola })
    };
    moments.into_iter().map(fit).collect()
}

/// A lone unit gets the whole budget, so its plan's expected sales trace the engine's own fit.
fn engine_fit(observations: &[(f64, f64)], step: f64) -> std::result::Result<Vec<(f64, f64)>, allocade::Error> {
    let mut history = History::with_units(["unit"]);
    observations.iter().try_for_each(|&(spend, sales)| history.push_period(&[spend], &[sales]))?;
    let algorithm = GahlerHruschka::new().switch(Switch::AfterPeriod(observations.len()));
    let spends = || observations.iter().map(|point| point.0);
    let mut points = Vec::new();
    for spend in grid(spends().fold(f64::INFINITY, f64::min), spends().fold(0.0, f64::max)) {
        let budget = (spend / step).round() * step;
        let plan =
            next_plan(&history, &Request::new().policy(algorithm).budget(budget).limits(Limits::new().step(step)))?;
        points.extend(plan.units[0].expected_sales.map(|sales| (plan.units[0].spend, sales)));
    }
    Ok(points)
}

fn grid(from: f64, to: f64) -> impl Iterator<Item = f64> {
    (0..=POINTS_PER_LINE).map(move |point| from + (to - from) * f64::from(point) / f64::from(POINTS_PER_LINE))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_on_a_parabola_give_it_back() {
        let parabola = |x: f64| 4.0 + 1.25 * x - 0.0625 * x * x;
        let fitted = engine_fit(&[2.0, 4.0, 5.0, 6.0].map(|x| (x, parabola(x))), 0.01).unwrap();
        assert_eq!((fitted.len(), fitted[0].0, fitted[80].0), (81, 2.0, 6.0));
        assert!(fitted.iter().all(|&(x, y)| (y - parabola(x)).abs() < 1e-12));
    }
}
