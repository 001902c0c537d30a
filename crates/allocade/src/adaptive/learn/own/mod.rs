//! The fast learner, for units that each have one lever and sales of their own.

mod candidates;
mod evidence;
mod kinds;
mod portfolio;
mod posterior;
mod shapes;

use evidence::Evidence;
use portfolio::{Case, Levels, Portfolio};
use posterior::{DRAWS, posterior};
use rayon::prelude::*;

use super::conclusion::Conclusion;
use super::conditions::{Conditions, Course};
use super::frame::log_factors;
use super::lifts::Lifts;
use super::panel::{Panel, Regressor};
use super::priors::{CARRY_HINT, LIKELY_COUPLING, NOTABLE_COUPLING, UNHINTED_CARRY, UNLIKELY_CARRY};
use crate::adaptive::beliefs::Beliefs;
use crate::adaptive::lanes::vectorised;
use crate::error::Result;
use crate::finding::Finding;

/// Whether the stand-in for its curve found a carry-over unlike that of the other units.
fn hints_at_other_carry(panel: &Panel, course: &Course) -> bool {
    let coefficients = panel.regressors.iter().zip(course.priors.iter().zip(&course.coefficients));
    coefficients.filter(|(regressor, _)| matches!(regressor, Regressor::Carried(_))).any(|(_, (prior, found))| {
        (found.mean - prior.mean).powi(2) > CARRY_HINT.powi(2) * (prior.variance - found.variance).max(1e-12)
    })
}

pub(super) fn learn(panel: &Panel, conditions: &Conditions, courses: &[Course], lifts: &Lifts) -> Result<Beliefs> {
    let levels = Levels::learn(panel, courses);
    let case = |course: &Course, portfolio: Option<&Portfolio>| {
        let least = if hints_at_other_carry(panel, course) { UNLIKELY_CARRY } else { UNHINTED_CARRY };
        let is_plausible = |carry: usize| {
            portfolio.is_none_or(|known| known.0.iter().any(|coupled| coupled.carries.prior(None)[carry] >= least))
        };
        let evidence = Evidence::new(panel, course, &lifts.of_unit(&course.track), is_plausible);
        Case::new(panel, course, evidence, &levels, portfolio.is_none())
    };
    let cases: Vec<Case> = courses.par_iter().map(|course| case(course, None)).collect();
    let portfolio = Portfolio::learn(panel, courses, &cases);

    let conclusion = Conclusion::new(panel, conditions, courses, DRAWS, portfolio.chance_of_coupling());
    let conclude = |course: &Course, case: &Case, witness: Option<usize>| {
        let (term, levels, misfit) = vectorised!(posterior(case, &portfolio, witness, course.track.index));
        let mut unit = conclusion.unit(course, vec![term], levels, &log_factors(panel, course));
        unit.0.past.misfit = misfit;
        unit
    };
    let unit = |index: usize| match panel.witnesses.binary_search(&index) {
        Ok(place) => conclude(&courses[place], &cases[place], Some(place)),
        Err(_) => {
            let course = conditions.follow(panel, index);
            conclude(&course, &case(&course, Some(&portfolio)), None)
        }
    };
    // A lift test may concern units that are not planned.
    let count = if panel.lesson.account.tests.is_empty() { panel.planned } else { panel.members.len() };
    let mut beliefs = conclusion.beliefs(count, unit)?;
    let is_coupled = portfolio.chance_of_coupling() >= LIKELY_COUPLING && portfolio.mean_coupling() >= NOTABLE_COUPLING;
    beliefs.remarks.extend(is_coupled.then(|| Finding::SpendFollowsDemand.remark()));
    Ok(beliefs)
}
