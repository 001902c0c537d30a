//! The pairs of units in which one's spend may move the other's sales.

use rayon::prelude::*;

use super::setup::Pair;
use crate::adaptive::learn::conditions::Course;
use crate::adaptive::learn::panel::{Panel, Spending, log_spend};
use crate::adaptive::learn::priors::LINK_CANDIDATES;
use crate::error::{Error, Result};
use crate::statistics::{mean, variance};

pub(super) fn named(panel: &Panel) -> Result<Vec<Pair>> {
    let mut pairs = Vec::new();
    for link in panel.lesson.account.links {
        let refuse =
            |cause: String| Error::Setting(format!("the link from \"{}\" to \"{}\" {cause}", link.from, link.to));
        let find = |name: &str| {
            panel
                .members
                .iter()
                .position(|member| member.name == name)
                .ok_or_else(|| refuse(format!("names \"{name}\", which is neither in the history nor planned")))
        };
        let (from, outcome) = (find(&link.from)?, find(&link.to)?);
        if from == outcome {
            return Err(refuse("leads nowhere: a unit's own spend counts anyway".into()));
        }
        pairs.extend(panel.members[from].levers.clone().map(|lever| Pair { lever, outcome, is_named: true }));
    }
    pairs.sort_unstable();
    pairs.dedup();
    Ok(pairs)
}

/// For each unit, the other levers whose changes go best with what its own spend leaves unexplained.
pub(super) fn screened(courses: &[Course], named: &[Pair]) -> Vec<Pair> {
    let levers = || courses.iter().flat_map(|course| course.track.lever_indices.clone().zip(&course.track.levers));
    let of_unit = |course: &Course| {
        let (points, outcome) = (&course.track.points, course.track.index);
        let strength = |(lever, spending): (usize, &Spending)| {
            let logs = || points.iter().map(|point| log_spend(spending.flow.at(point.period)));
            let centre = mean(logs()).unwrap_or(0.0);
            let product: f64 = logs().zip(&course.surprises).map(|(log, surprise)| (log - centre) * surprise).sum();
            (product * product / (variance(logs()) + 1e-4), Pair { lever, outcome, is_named: false })
        };
        let is_new = |lever: usize| named.binary_search(&Pair { lever, outcome, is_named: true }).is_err();
        let mut others: Vec<_> = levers()
            .filter(|(lever, _)| !course.track.lever_indices.contains(lever) && is_new(*lever))
            .map(strength)
            .collect();
        others.sort_by(|a, b| b.0.total_cmp(&a.0));
        others.into_iter().take(LINK_CANDIDATES).map(|(_, pair)| pair).collect::<Vec<_>>()
    };
    courses.par_iter().flat_map_iter(of_unit).collect()
}
