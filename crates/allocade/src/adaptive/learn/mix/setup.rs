//! Lays out the effects that a history may hold: channels or own spend, links, shifts and synergy.

use rayon::prelude::*;

use super::effect::{Columns, Effect, Kind, Part};
use super::errors::{Baseline, Motion, Precision};
use super::shared::Shared;
use crate::adaptive::beliefs::{Shift, combined};
use crate::adaptive::curves::{LIBRARY, Place};
use crate::adaptive::learn::lifts::Lift;
use crate::adaptive::learn::panel::Spending;
use crate::adaptive::learn::priors::{
    CHANNEL_MEMORIES, COUPLING_SIZE, LANE_CURVES, LANES, LINK_MEMORIES, OWN_MEMORIES, SHIFT_CHANCE, SHIFT_SPREAD,
    SYNERGY, SYNERGY_CHANCE, USUAL_CURVE,
};
use crate::adaptive::learn::regression::Normal;
use crate::adaptive::memory::Memory;
use crate::statistics::{canonical, mean, median};

/// A lever that may move another unit's sales.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pair {
    pub lever: usize,
    pub outcome: usize,
    pub is_named: bool,
}

/// Everything that the sampler works on.
pub(super) struct Setup<'a> {
    pub baselines: &'a [Baseline<'a>],
    pub motions: Vec<Motion>,
    pub precisions: Vec<Precision>,
    pub shared: Option<Shared>,
    pub multiplies: f64,
    /// For each outcome, the effect that sizes are shares of.
    pub wholes: Vec<f64>,
    pub lifts: &'a [Lift],
    pub has_channels: bool,
    /// The log odds that a lever's wobble followed demand.
    pub coupling_odds: f64,
    pub effects: Vec<Effect>,
}

impl Effect {
    fn new(kind: Kind, parts: Vec<Part>, memories: &'static [(Memory, f64)]) -> Self {
        let lanes = LANE_CURVES.map(|(_, log)| log);
        Self { kind, parts, memories, lanes, suggestion: 1.0, slab: Default::default(), coupling: None, stated: None }
    }
}

impl Setup<'_> {
    pub fn width(&self) -> usize {
        self.baselines[0].course.track.levers.len()
    }

    pub fn spending(&self, lever: usize) -> &Spending {
        &self.baselines[lever / self.width()].course.track.levers[lever % self.width()]
    }

    fn part(&self, outcome: usize, lever: usize, suggestion: f64, memories: &[(Memory, f64)]) -> Part {
        let (baseline, flow) = (&self.baselines[outcome], &self.spending(lever).flow);
        let columns = Columns::of_curves(baseline, flow, memories, baseline.factors(self.multiplies));
        let mut part = Part::new(outcome, lever, suggestion, columns, &self.precisions[outcome]);
        let (stocks, points) = (Memory::decaying(2).stocks(flow), &baseline.course.track.points);
        let height =
            |period: usize| f64::from(LIBRARY.height(LANE_CURVES[USUAL_CURVE].0, Place::of(stocks.at(period))));
        part.mean_height = mean(
            points
                .iter()
                .zip(baseline.log_factors(self.multiplies))
                .map(|(point, log)| log.exp() * height(point.period)),
        )
        .unwrap_or(1.0)
        .max(0.3);
        let is_tested = |(_, lift): &(usize, &Lift)| {
            lift.covers(lever, self.width()) && lift.unit.is_none_or(|unit| unit == outcome)
        };
        self.lifts.iter().enumerate().filter(is_tested).for_each(|lift| part.add_lift(lift, baseline, flow, memories));
        part
    }

    /// One effect for these levers, each in its own unit's sales.
    fn lever(&self, levers: Vec<usize>, memories: &'static [(Memory, f64)]) -> Effect {
        let outcome = |lever: usize| &self.baselines[lever / self.width()];
        let sales = |lever: usize| outcome(lever).course.track.scale * outcome(lever).level;
        let intensity = levers.iter().map(|&lever| self.spending(lever).usual).sum::<f64>()
            / levers.iter().map(|&lever| sales(lever)).sum::<f64>();
        let part = |&lever: &usize| {
            let (spending, baseline) = (self.spending(lever), outcome(lever));
            let mut part = self.part(
                lever / self.width(),
                lever,
                canonical(spending.usual / sales(lever) / intensity).clamp(1e-3, 30.0),
                memories,
            );
            if !spending.wobble.values.is_empty() {
                let column = spending.wobble.values.iter().zip(&baseline.loads).map(|(value, load)| value * load);
                part.add_wobble(column.collect(), &self.precisions[part.outcome]);
            }
            part
        };
        let coupling = |&lever: &usize| {
            Some(
                (outcome(lever).relative_noise(self.motions[lever / self.width()])
                    / self.spending(lever).wobble.variance()?)
                .sqrt(),
            )
        };
        let stated = levers.iter().find_map(|&lever| self.spending(lever).stated).map(|(low, high)| {
            let (low, high) = (low.max(0.1 * high).max(1e-4).ln(), high.max(1e-4).ln());
            Normal { mean: low.midpoint(high), variance: ((high - low) / 3.0).powi(2) + 0.01 }
        });
        let (coupling, parts) = (
            median(levers.iter().filter_map(coupling)).map(|size| (COUPLING_SIZE * size).min(1.0)),
            levers.par_iter().map(part).collect(),
        );
        Effect { suggestion: intensity, coupling, stated, ..Effect::new(Kind::Lever, parts, memories) }
    }

    pub fn add_levers(&mut self, pairs: &[Pair]) {
        let (width, count) = (self.width(), self.width() * self.baselines.len());
        let mut effects: Vec<Effect> = if self.has_channels {
            (0..width)
                .into_par_iter()
                .map(|channel| self.lever((channel..count).step_by(width).collect(), CHANNEL_MEMORIES))
                .collect()
        } else {
            (0..count).into_par_iter().map(|lever| self.lever(vec![lever], OWN_MEMORIES)).collect()
        };
        let usual = mean(effects.iter().map(|effect| effect.suggestion)).unwrap_or(1.0);
        effects.iter_mut().for_each(|effect| effect.suggestion = canonical(effect.suggestion / usual).clamp(1e-4, 1e3));
        let link = |&Pair { lever, outcome, is_named }: &Pair| {
            let sales = |outcome: usize| self.baselines[outcome].course.track.scale * self.baselines[outcome].level;
            let spend = |outcome: usize| (0..width).map(|own| self.spending(outcome * width + own).usual).sum::<f64>();
            // A unit that feeds others unnoticed may sell little itself, so its spend is the better guide.
            let from = lever / width;
            let ratio = canonical(if is_named { sales(from) / sales(outcome) } else { spend(from) / spend(outcome) });
            // However large the other unit is, it causes only a part of this one's sales.
            let suggestion = (1.3 * ratio / (1.0 + 0.3 * ratio)).max(1e-3);
            Effect {
                suggestion,
                ..Effect::new(
                    Kind::Link { is_named },
                    vec![self.part(outcome, lever, 1.0, LINK_MEMORIES)],
                    LINK_MEMORIES,
                )
            }
        };
        effects.par_extend(pairs.par_iter().map(link));
        self.effects = effects;
    }

    /// The changes that a shift's lanes stand for: a drift over the whole history, and breaks, closer together of late.
    pub fn shifts(periods: usize) -> [Shift; LANES] {
        std::array::from_fn(|lane| {
            let age = 3.0 * (0.3 * periods as f64).max(1.0).powf(lane.saturating_sub(1) as f64 / (LANES - 2) as f64);
            let until = if lane == 0 { periods } else { periods.saturating_sub(age as usize) };
            Shift { until: until as u32, change: 1.0, is_gradual: lane == 0 }
        })
    }

    /// `paths` has each part's expected excess, for the effects laid out so far.
    pub fn add_shifts_and_synergy(&mut self, paths: &[Vec<Vec<f64>>], periods: usize) {
        let (shifts, given) = (Self::shifts(periods), |kind, parts| Effect::new(kind, parts, &[]));
        // A shift moves the effect about its mean. Were it to add to it, it could stand in for the effect itself, and
        // would win, as its path has already been fitted to these sales.
        let earlier = shifts.map(|shift| shift.earlier_share(periods));
        let shift = |index: usize| {
            let part = |(part, path): (&Part, &Vec<f64>)| {
                let baseline = &self.baselines[part.outcome];
                let rows = baseline.course.track.points.iter().zip(path).zip(baseline.factors(self.multiplies));
                let block = rows.map(|((point, excess), factor)| {
                    std::array::from_fn(|lane| {
                        factor * excess * (f64::from(shifts[lane].factor(point.period) - 1.0) - earlier[lane])
                    })
                });
                Part::new(
                    part.outcome,
                    part.lever,
                    1.0,
                    Columns::Given(block.collect()),
                    &self.precisions[part.outcome],
                )
            };
            let parts = self.effects[index].parts.iter().zip(&paths[index]).map(part).collect();
            let lanes = std::array::from_fn(|lane| if lane == 0 { 0.4_f64 } else { 0.6 / (LANES - 1) as f64 }.ln());
            let slab = (SHIFT_CHANCE, Normal { mean: 0.0, variance: SHIFT_SPREAD * SHIFT_SPREAD });
            Effect { lanes, slab, ..given(Kind::Shift(index), parts) }
        };
        let mut added: Vec<Effect> =
            (0..if self.has_channels { self.width() } else { 0 }).into_par_iter().map(shift).collect();

        let mut joint: Vec<Vec<(f64, f64)>> =
            self.baselines.iter().map(|baseline| vec![(0.0, 1.0); baseline.sales.len()]).collect();
        for (part, path) in self.effects.iter().zip(paths).flat_map(|(effect, paths)| effect.parts.iter().zip(paths)) {
            joint[part.outcome].iter_mut().zip(path).for_each(|((sum, product), excess)| {
                (*sum, *product) = (*sum + excess, *product * combined::part(*excess))
            });
        }
        let part = |(outcome, joint): (usize, &Vec<(f64, f64)>)| {
            let factors = self.baselines[outcome].factors(self.multiplies);
            let block = joint
                .iter()
                .zip(factors)
                .map(|(&(sum, product), factor)| [factor * (combined::excess(1.0, sum, product) - sum); LANES]);
            Part::new(outcome, 0, 1.0, Columns::Given(block.collect()), &self.precisions[outcome])
        };
        let lanes = [-(LANES as f64).ln(); LANES];
        added.push(Effect {
            lanes,
            slab: (SYNERGY_CHANCE, SYNERGY),
            ..given(Kind::Synergy, joint.par_iter().enumerate().map(part).collect())
        });
        self.effects.extend(added);
    }
}
