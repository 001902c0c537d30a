//! Runs what the paper's claims need under one set of assumptions.

use allocade::Policy;

use super::claims::{Claim, Evidence, Finding};
use crate::design::{Algorithm, Assumptions, Design, Form, Levels, NamedDesign};
use crate::error::Result;
use crate::experiment::{Batch, Experiment, MarketMaker, Results, Schedule};
use crate::measure::PerMeasure;
use crate::published;
use crate::stats::Mean;

/// A procedure's means under one design.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ProcedureMeans {
    /// The policy's name.
    pub procedure: String,
    /// The means over all markets.
    pub means: PerMeasure<Mean>,
    /// The mean Optimality of each period.
    pub optimality_by_period: Vec<f64>,
}

/// How the paper's claims fare under one design.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Replication {
    /// `None` for the study's own assumptions, where they are not those of a named design that was checked.
    pub design: Option<NamedDesign>,
    /// The replications behind each figure.
    pub replications: usize,
    /// The paper's four procedures in its order of rank, `albers`, `equal`, and the study's other policies.
    pub procedures: Vec<ProcedureMeans>,
    /// The mean Optimality of Albers' rule in each period, in the same markets without noise.
    pub albers_without_noise: Vec<f64>,
    /// One for each [`Claim`].
    pub findings: Vec<Finding>,
}

impl Replication {
    /// The named design's name, or `own`.
    pub fn name(&self) -> &'static str {
        self.design.map_or("own", NamedDesign::name)
    }

    /// See [`NamedDesign::is_chosen_to_match`].
    pub fn is_chosen_to_match(&self) -> bool {
        self.design.is_some_and(NamedDesign::is_chosen_to_match)
    }
}

pub(crate) struct PlannedReplication {
    design: Option<NamedDesign>,
    noisy: Experiment,
    /// Albers' rule, once in each market.
    noiseless: Experiment,
    switches: Vec<(usize, Batch)>,
}

impl PlannedReplication {
    /// A named design that does not fit the study's levels or horizon is left out, with a note.
    pub fn all(
        design: &Design,
        maker: &mut MarketMaker,
        schedule: &mut Schedule,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Self>> {
        let named = &design.claims.designs;
        let mut planned = Vec::new();
        if !named.is_empty() && named.iter().all(|named| named.assumptions() != design.assumptions) {
            planned.push(Self::new(None, design.assumptions, design, maker, schedule)?);
        }
        for &named in named {
            let assumptions = named.assumptions();
            match (Design { assumptions, ..design.clone() }).validate() {
                Ok(()) => planned.push(Self::new(Some(named), assumptions, design, maker, schedule)?),
                Err(conflict) => notes.push(format!("The design {} is left out: {conflict}.", named.name())),
            }
        }
        Ok(planned)
    }

    fn new(
        name: Option<NamedDesign>,
        assumptions: Assumptions,
        design: &Design,
        maker: &mut MarketMaker,
        schedule: &mut Schedule,
    ) -> Result<Self> {
        let replications = design.claims.replications.min(design.replications);
        let rules = [Policy::MaxSales, Policy::LastSales, Policy::SalesPerSpend, Policy::Albers, Policy::Equal];
        let mut policies: Vec<Policy> = [design.algorithm.policy()].into_iter().chain(rules).collect();
        for policy in design.procedures() {
            if policies.iter().all(|known| known.name() != policy.name()) {
                policies.push(policy);
            }
        }
        let markets = maker.markets(&design.levels, &assumptions)?;
        let noisy = Experiment::new(schedule, markets, assumptions, &policies, replications, design.replications);
        let markets = maker.markets(&Levels { r2: vec![1.0], ..design.levels.clone() }, &assumptions)?;
        let noiseless = Experiment::new(schedule, markets, assumptions, &[Policy::Albers], 1, 1);
        let switches = published::SWITCH_PERIODS.into_iter().filter(|&switch| switch < design.horizon).map(|switch| {
            (switch, noisy.also(schedule, Algorithm { switch, ..design.algorithm }.policy(), replications))
        });
        Ok(Self { design: name, switches: switches.collect(), noisy, noiseless })
    }

    pub fn finish(&self, results: &Results) -> Replication {
        let (noisy, replications) = (&self.noisy, self.noisy.replications);
        let albers = &self.noiseless.procedures[0].1;
        let optimality = |batch| noisy.scores(results, batch).optimality;
        let paths = self.noiseless.optimality_by_market_and_period(results, albers);
        let forms = self.noiseless.markets.iter().map(|market| market.cell.form);
        let evidence = Evidence {
            replications,
            procedures: noisy.procedures.iter().map(|(name, batch)| (name.as_str(), optimality(batch))).collect(),
            switches: self.switches.iter().map(|(switch, batch)| (*switch, optimality(batch))).collect(),
            is_s_shaped: noisy.markets.iter().map(|market| market.cell.form == Form::AdbudgS).collect(),
            is_noisy: noisy.markets.iter().map(|market| market.cell.r2 < 1.0).collect(),
            albers_at_the_end: forms.zip(&paths).filter_map(|(form, periods)| Some((form, *periods.last()?))).collect(),
        };
        let procedures = noisy.procedures.iter().map(|(name, batch)| ProcedureMeans {
            procedure: name.clone(),
            means: noisy.scores(results, batch).means(replications),
            optimality_by_period: noisy.optimality_by_period(results, batch),
        });
        Replication {
            design: self.design,
            replications,
            procedures: procedures.collect(),
            albers_without_noise: self.noiseless.optimality_by_period(results, albers),
            findings: Claim::ALL.iter().map(|claim| claim.judge(&evidence)).collect(),
        }
    }
}
