//! The fast learner, for units that each have one lever and sales of their own.

mod candidates;
mod evidence;
mod kinds;
mod portfolio;
mod posterior;
mod shapes;

use evidence::Evidence;
use portfolio::{Case, Levels, Portfolio};
use posterior::{DRAWS, UNLIKELY_CARRY, posterior};
use rayon::prelude::*;

use super::conclusion::Conclusion;
use super::conditions::{Conditions, Course};
use super::frame::log_factors;
use super::lifts::Lifts;
use super::panel::Panel;
use crate::adaptive::beliefs::Beliefs;
use crate::adaptive::lanes::vectorised;
use crate::finding::Finding;

/// A coupling is mentioned from this chance on, if it could be as large as a small elasticity.
const LIKELY: f64 = 0.7;
const NOTABLE: f64 = 0.15;

pub(super) fn learn(panel: &Panel, conditions: &Conditions, courses: &[Course], lifts: &Lifts) -> Beliefs {
    let levels = Levels::learn(panel, courses);
    let case = |course: &Course, portfolio: Option<&Portfolio>| {
        let is_plausible = |carry: usize| {
            portfolio
                .is_none_or(|known| known.0.iter().any(|coupled| coupled.carries.prior(None)[carry] >= UNLIKELY_CARRY))
        };
        let evidence = Evidence::new(panel, course, &lifts.of_unit(&course.track), is_plausible);
        Case::new(panel, course, evidence, &levels, portfolio.is_none())
    };
    let cases: Vec<Case> = courses.par_iter().map(|course| case(course, None)).collect();
    let portfolio = Portfolio::learn(panel, courses, &cases);

    let conclusion = Conclusion::new(panel, conditions, DRAWS, portfolio.chance_of_coupling());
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
    let mut beliefs = conclusion.beliefs((0..count).into_par_iter().map(unit).collect());
    let is_coupled = portfolio.chance_of_coupling() >= LIKELY && portfolio.mean_coupling() >= NOTABLE;
    beliefs.remarks.extend(is_coupled.then(|| Finding::SpendFollowsDemand.remark()));
    beliefs
}
