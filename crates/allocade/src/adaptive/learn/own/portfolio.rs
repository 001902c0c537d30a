//! The posterior of what the units have in common: their kind of account, their adstock and the endogeneity.

use rayon::prelude::*;

use super::case::{Case, PerCarry, collapsed};
use super::kinds::{Grid, KINDS, Kind, stratified};
use super::shapes::PerShape;
use crate::adaptive::adstock::Adstock;
use crate::adaptive::learn::priors::{
    Choice, DRAWS_FOR_FEW, FEW_UNITS, GRID_DRAWS, HOPELESS, MEAN_WAITS, UNLIKE_UNITS, adstock_chances,
};
use crate::adaptive::learn::regression::Normal;
use crate::adaptive::simd::{exp, vectorised};

/// The draws of the account that have one bias and one mean wait.
pub(super) struct Group {
    pub bias: Normal,
    pub carries: PerCarry,
    pub kinds: Vec<Kind>,
}

pub(super) struct Portfolio {
    pub grid: Grid,
    /// In the order of their biases.
    pub groups: Vec<Group>,
    pub draws: usize,
}

/// For each mean wait, all units' log likelihood of every kind; and a term that is left out of them all.
fn log_likelihoods(grid: &Grid, cases: &[Case], bias: Normal, carries: &[PerCarry]) -> (Vec<Vec<f32>>, f64) {
    let empty = || (vec![vec![0.0; KINDS]; carries.len()], 0.0);
    let add_case = |(mut logs, taken): (Vec<Vec<f32>>, f64), case: &Case| {
        vectorised!({
            let (layers, own) = case.layers(bias, |_| true);
            let mut likelihoods: Vec<PerShape> = Vec::with_capacity(carries.len());
            for carries in carries {
                likelihoods.push(collapsed(&layers, carries));
            }
            grid.add_log_likelihoods(case.standing, &likelihoods, &mut logs);
            (logs, taken + own)
        })
    };
    // Fixed blocks keep the order of the sum the same at any thread count.
    let blocks: Vec<_> = cases.par_iter().fold_chunks(cases.len().div_ceil(16).max(6), empty, add_case).collect();
    let add_block = |mut sum: (Vec<Vec<f32>>, f64), block: (Vec<Vec<f32>>, f64)| {
        sum.0
            .iter_mut()
            .zip(&block.0)
            .for_each(|(sums, logs)| sums.iter_mut().zip(logs).for_each(|(sum, log)| *sum += log));
        (sum.0, sum.1 + block.1)
    };
    blocks.into_iter().reduce(add_block).unwrap_or_else(empty)
}

impl Portfolio {
    /// `biases` is the prior on the endogeneity. The evidence on shares and curves is raised to `power`.
    pub fn learn(grid: Grid, cases: &[Case], biases: &[Choice<Normal>], power: f64) -> Self {
        let carries =
            MEAN_WAITS.map(|wait| adstock_chances(wait.value, std::array::from_fn(Adstock::decaying), UNLIKE_UNITS));
        let (mut tables, mut best, mut first) = (Vec::<Vec<f32>>::new(), f64::MIN, None);
        for bias in biases {
            let (mut own, taken) = log_likelihoods(&grid, cases, bias.value, &carries);
            let taken = taken - *first.get_or_insert(taken);
            for (logs, wait) in own.iter_mut().zip(MEAN_WAITS) {
                let offset = (taken + (bias.chance * wait.chance).ln()) as f32;
                logs.iter_mut().zip(&grid.log_priors).for_each(|(log, prior)| *log += prior + offset);
            }
            let greatest = own.iter().flatten().copied().fold(f32::MIN, f32::max);
            let total: f32 = own.iter().flatten().map(|log| exp(log - greatest)).sum();
            let evidence = f64::from(greatest + total.ln()) - bias.chance.ln();
            tables.extend(own);
            best = best.max(evidence);
            if evidence < best - HOPELESS {
                break;
            }
        }
        if power < 1.0 {
            grid.temper(&mut tables, power);
        }
        let count = if cases.len() <= FEW_UNITS { DRAWS_FOR_FEW } else { GRID_DRAWS };
        let draws = stratified(&Vec::from_iter(tables.iter().map(Vec::as_slice)), count);
        let group = |draws: &[(usize, Kind)]| Group {
            bias: biases[draws[0].0 / carries.len()].value,
            carries: carries[draws[0].0 % carries.len()],
            kinds: draws.iter().map(|draw| draw.1).collect(),
        };
        Self { grid, draws: count, groups: draws.chunk_by(|a, b| a.0 == b.0).map(group).collect() }
    }

    pub fn chance_of_endogeneity(&self) -> f64 {
        let biased = self.groups.iter().filter(|group| group.bias.mean > 0.0);
        biased.map(|group| group.kinds.len()).sum::<usize>() as f64 / self.draws as f64
    }
}
