//! The pairs of units in which one's spend may move the other's sales.

use rayon::prelude::*;

use crate::adaptive::learn::conditions::UnitFit;
use crate::adaptive::learn::panel::{Panel, Spending};
use crate::adaptive::learn::priors::LINK_CANDIDATES;
use crate::adaptive::learn::regressors::log_spend;
use crate::error::{Error, Result};
use crate::statistics::{mean, variance};

/// A lever that may move another unit's sales.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pair {
    pub lever: usize,
    pub outcome: usize,
    pub is_named: bool,
}

pub(super) fn named(panel: &Panel) -> Result<Vec<Pair>> {
    let mut pairs = Vec::new();
    for link in panel.inputs.account.links {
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
pub(super) fn screened(unit_fits: &[UnitFit], named: &[Pair]) -> Vec<Pair> {
    let levers = || unit_fits.iter().flat_map(|unit| unit.track.lever_indices.clone().zip(&unit.track.levers));
    let of_unit = |unit: &UnitFit| {
        let (points, outcome) = (&unit.track.points, unit.track.index);
        let strength = |(lever, spending): (usize, &Spending)| {
            let logs = || points.iter().map(|point| log_spend(spending.flow.at(point.period)));
            let centre = mean(logs()).unwrap_or(0.0);
            let product: f64 = logs().zip(&unit.surprises).map(|(log, surprise)| (log - centre) * surprise).sum();
            (product * product / (variance(logs()) + 1e-4), Pair { lever, outcome, is_named: false })
        };
        let is_new = |lever: usize| named.binary_search(&Pair { lever, outcome, is_named: true }).is_err();
        let mut others: Vec<_> = levers()
            .filter(|(lever, _)| !unit.track.lever_indices.contains(lever) && is_new(*lever))
            .map(strength)
            .collect();
        others.sort_by(|a, b| b.0.total_cmp(&a.0));
        others.into_iter().take(LINK_CANDIDATES).map(|(_, pair)| pair).collect::<Vec<_>>()
    };
    unit_fits.par_iter().flat_map_iter(of_unit).collect()
}
