//! Refuses a design that cannot be run, or would take more memory than a study should.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use allocade::{GahlerHruschka, Policy};

use super::{Design, Form, Level};
use crate::error::{Error, Result};

pub(super) const UNITS: RangeInclusive<usize> = 2..=1_000;
const HORIZON: RangeInclusive<usize> = 1..=1_000;
const REPLICATIONS: RangeInclusive<usize> = 1..=10_000;
const SWITCH: RangeInclusive<usize> = 3..=1_000;
const AMOUNT: RangeInclusive<f64> = 0.001..=1e12;
const LONGEST_LIST: usize = 50;
const MOST_MARKETS: usize = 2_000;
const MOST_CURVES: usize = 100_000;
const MOST_RUNS: usize = 2_000_000;

impl Design {
    /// Checks every value. Running a study does so too.
    ///
    /// # Errors
    /// Names the first key whose value cannot be used.
    pub fn validate(&self) -> Result<()> {
        within("seed", self.seed, 0..=i64::MAX as u64)?;
        within("units", self.units, UNITS)?;
        within("horizon", self.horizon, HORIZON)?;
        within("replications", self.replications, REPLICATIONS)?;
        self.validate_policies()?;
        self.validate_levels()?;
        self.validate_assumptions()?;
        self.validate_algorithm()?;
        distinct("claims.designs", &self.claims.designs.iter().map(|named| named.name()).collect::<Vec<_>>(), 0)?;
        within("claims.replications", self.claims.replications, REPLICATIONS)?;
        self.validate_size()
    }

    fn validate_policies(&self) -> Result<()> {
        distinct("policies", &self.policies.iter().map(Policy::name).collect::<Vec<_>>(), 1)?;
        self.policies.iter().try_for_each(|policy| match policy {
            Policy::GahlerHruschka(settings) if *settings != GahlerHruschka::new() => {
                Err(Error::design("policies", "holds gahler-hruschka with settings; put them in `algorithm`"))
            }
            Policy::Custom(_) if Policy::NAMES.contains(&policy.name()) => {
                Err(Error::design("policies", format!("has a custom policy named {}; rename it", policy.name())))
            }
            _ => plain_name("policies", policy.name()),
        })
    }

    fn validate_levels(&self) -> Result<()> {
        let levels = &self.levels;
        distinct("levels.forms", &levels.forms.iter().map(|form| form.name()).collect::<Vec<_>>(), 1)?;
        numbers("levels.r2", &levels.r2, 0.01..=1.0, 1)?;
        numbers("levels.budgets", &levels.budgets, AMOUNT, 1)?;
        self.validate_unit_values("levels.elasticities", &levels.elasticities, 0.001..=0.999)?;
        self.validate_unit_values("levels.saturations", &levels.saturations, AMOUNT)
    }

    fn validate_unit_values(&self, key: &str, levels: &[Level], range: RangeInclusive<f64>) -> Result<()> {
        distinct(key, &levels.iter().map(|level| &level.name).collect::<Vec<_>>(), 1)?;
        levels.iter().try_for_each(|Level { name, values }| {
            plain_name(key, name)?;
            let key = format!("{key}.{name}");
            if values.len() != self.units {
                let (found, units) = (values.len(), self.units);
                return Err(Error::design(
                    key,
                    format!("needs a value for each unit: it has {found}, and `units` is {units}"),
                ));
            }
            values.iter().try_for_each(|&value| within(&key, value, range.clone()))
        })
    }

    fn validate_assumptions(&self) -> Result<()> {
        let assumptions = &self.assumptions;
        within("assumptions.phi_concave", assumptions.phi_concave, 0.01..=1.0)?;
        within("assumptions.phi_s", assumptions.phi_s, 1.01..=10.0)?;
        within("assumptions.noise_scale", assumptions.noise_scale, 0.001..=100.0)?;
        within("assumptions.score_from", assumptions.score_from, 1..=self.horizon)?;
        let phi = assumptions.phi_concave;
        let too_elastic = self.levels.elasticities.iter().find(|level| level.values.iter().any(|&value| value >= phi));
        match too_elastic.filter(|_| self.levels.forms.contains(&Form::AdbudgConcave)) {
            Some(level) => Err(Error::design(
                format!("levels.elasticities.{}", level.name),
                format!("must stay below `assumptions.phi_concave`, {phi}: no concave ADBUDG curve is more elastic"),
            )),
            None => Ok(()),
        }
    }

    fn validate_algorithm(&self) -> Result<()> {
        let (low, high) = self.algorithm.elasticity;
        within("algorithm.switch", self.algorithm.switch, SWITCH)?;
        within("algorithm.beta", self.algorithm.beta, 0.0..=1.0)?;
        within("algorithm.elasticity", low, 0.0..=10.0)?;
        within("algorithm.elasticity", high, low..=10.0)?;
        self.algorithm.window.map_or(Ok(()), |window| within("algorithm.window", window, SWITCH))?;
        numbers("sweeps.switch", &self.sweeps.switch, SWITCH, 0)?;
        numbers("sweeps.beta", &self.sweeps.beta, 0.0..=1.0, 0)?;
        within("sweeps.replications", self.sweeps.replications, REPLICATIONS)
    }

    fn validate_size(&self) -> Result<()> {
        let at_most = |key, count: usize, most: usize, what: &str| {
            let problem = || format!("would make {count} {what}; a study takes at most {most}");
            if count <= most { Ok(()) } else { Err(Error::design(key, problem())) }
        };
        let markets = self.levels.markets();
        at_most("levels", markets, MOST_MARKETS, "markets")?;
        at_most("units", markets * self.units, MOST_CURVES, "curves")?;
        at_most("replications", markets * self.policies.len() * self.replications, MOST_RUNS, "runs")
    }
}

pub(super) fn within<T: PartialOrd + Debug>(key: &str, value: T, range: RangeInclusive<T>) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(Error::design(key, format!("must be from {:?} to {:?}, not {value:?}", range.start(), range.end())))
}

fn numbers<T: PartialOrd + Debug + Copy>(key: &str, list: &[T], range: RangeInclusive<T>, fewest: usize) -> Result<()> {
    distinct(key, list, fewest)?;
    list.iter().try_for_each(|&value| within(key, value, range.clone()))
}

fn distinct<T: PartialEq + Debug>(key: &str, list: &[T], fewest: usize) -> Result<()> {
    if !(fewest..=LONGEST_LIST).contains(&list.len()) {
        return Err(Error::design(key, format!("must have {fewest} to {LONGEST_LIST} entries, not {}", list.len())));
    }
    match list.iter().enumerate().find(|(index, value)| list[..*index].contains(value)) {
        Some((_, repeated)) => Err(Error::design(key, format!("has {repeated:?} twice; keep one"))),
        None => Ok(()),
    }
}

/// Names go into CSV files and terms such as `saturations[varied]`, so they hold nothing that reads as syntax.
fn plain_name(key: &str, name: &str) -> Result<()> {
    let is_plain = name.starts_with(char::is_alphanumeric)
        && name.chars().count() <= 40
        && name.chars().all(|c| c.is_alphanumeric() || " -_.".contains(c));
    let rule = "start with a letter or digit and use up to 40 letters, digits, spaces, '-', '_' and '.'";
    if is_plain { Ok(()) } else { Err(Error::design(key, format!("has the name {name:?}; {rule}"))) }
}
