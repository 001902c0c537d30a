//! The fast learner, for units that each have one lever and sales of their own. It sums over a grid, and samples nothing.

mod candidates;
mod case;
mod evidence;
mod kinds;
mod portfolio;
mod posterior;
mod shapes;

use case::{Case, Levels};
use evidence::Evidence;
use kinds::Grid;
use portfolio::Portfolio;
use posterior::{Posterior, posterior};
use rayon::prelude::*;

use super::conclusion::Conclusion;
use super::conditions::{Conditions, UnitFit};
use super::endogeneity;
use super::frame::log_factors;
use super::lifts::Lifts;
use super::panel::Panel;
use super::priors::{ADSTOCK_HINT, LIKELY, LevelPrior, MOST_TELLING, UNHINTED_ADSTOCK, WELL_MEASURED};
use super::regressors::{Regressor, log_spend};
use crate::adaptive::beliefs::Beliefs;
use crate::adaptive::simd::vectorised;
use crate::error::Result;
use crate::finding::Finding;
use crate::statistics::{canonical, variance};

/// The grid reaches down to this share of sales, or to a return of a tenth if that is less.
const LEAST_SHARE: f64 = 0.001;

/// Whether the stand-in for its curve found an adstock unlike that of the other units.
fn hints_at_other_adstock(panel: &Panel, unit: &UnitFit) -> bool {
    let coefficients = panel.regressors.iter().zip(unit.priors.iter().zip(&unit.coefficients));
    coefficients.filter(|(regressor, _)| matches!(regressor, Regressor::Carried(_))).any(|(_, (prior, found))| {
        (found.mean - prior.mean).powi(2) > ADSTOCK_HINT.powi(2) * (prior.variance - found.variance).max(1e-12)
    })
}

/// From 0 to 1, how well the unit's own data show its slope.
fn telling(panel: &Panel, unit: &UnitFit) -> f64 {
    let logs = unit.track.points.iter().map(|point| log_spend(point.spend));
    let signal = unit.slope(panel, 0).powi(2) * variance(logs) * unit.track.points.len() as f64;
    canonical(signal / (signal + WELL_MEASURED.powi(2) * unit.noise.relative_variance()))
}

pub(super) fn learn(panel: &Panel, conditions: &Conditions, unit_fits: &[UnitFit], lifts: &Lifts) -> Result<Beliefs> {
    let levels = Levels::learn(panel, unit_fits);
    let least_share = levels.spend_per_revenue.map_or(LEAST_SHARE, |ratio| (0.1 * ratio).clamp(1e-6, LEAST_SHARE));
    let grid = Grid::new(&LevelPrior::new(levels.spend_per_revenue, 1), least_share, panel.inputs.returns.is_some());
    let shares = grid.shares;
    let case = |unit: &UnitFit, portfolio: Option<&Portfolio>| {
        let is_hinted = portfolio.is_none() || hints_at_other_adstock(panel, unit);
        let is_plausible = |carry: usize| {
            is_hinted
                || portfolio
                    .is_some_and(|known| known.groups.iter().any(|group| group.carries[carry] >= UNHINTED_ADSTOCK))
        };
        let evidence = Evidence::new(panel, unit, &lifts.of_unit(&unit.track), is_plausible);
        Case::new(panel, unit, evidence, &levels, shares)
    };
    let cases: Vec<Case> = unit_fits.par_iter().map(|unit| case(unit, None)).collect();
    let power = (MOST_TELLING / unit_fits.iter().map(|unit| telling(panel, unit)).sum::<f64>()).min(1.0);
    let portfolio = Portfolio::learn(grid, &cases, &endogeneity::prior(panel, unit_fits, 0), power);

    let conclusion = Conclusion::new(panel, conditions, unit_fits, portfolio.draws, portfolio.chance_of_endogeneity());
    let conclude = |unit: &UnitFit, case: &Case| {
        let Posterior { term, levels, misfit, from_data } =
            vectorised!(posterior(case, &portfolio, unit.track.index, panel.members[unit.track.index].rank));
        let (mut outcome, levers) = conclusion.unit(unit, vec![term], levels, &log_factors(panel, unit), &[from_data]);
        outcome.past.misfit = misfit;
        (outcome, levers)
    };
    let unit = |index: usize| match panel.subsample.binary_search(&index) {
        Ok(place) => conclude(&unit_fits[place], &cases[place]),
        Err(_) => {
            let unit = conditions.follow(panel, index);
            conclude(&unit, &case(&unit, Some(&portfolio)))
        }
    };
    // A lift test may concern units that are not planned.
    let count = if panel.inputs.account.tests.is_empty() { panel.planned } else { panel.members.len() };
    let mut beliefs = conclusion.beliefs(count, unit)?;
    beliefs.remarks.extend((portfolio.chance_of_endogeneity() >= LIKELY).then(|| Finding::SpendFollowsDemand.remark()));
    Ok(beliefs)
}
