//! A schedule under an experiment. Each phase of the experiment is scheduled on its own, with its part of the total.

use super::horizon::Stretch;
use super::{Filled, Frame};
use crate::error::Result;
use crate::experiment::{Design, Phase, Timetable};
use crate::remark::Remark;
use crate::unit::planned_units;

impl Frame<'_> {
    /// The total is shared out as the phases' own budgets are, so that the controls get the same throughout.
    pub(super) fn fill_in_parts(&self, design: &Design, stretches: &[Stretch], total: i64) -> Result<Filled> {
        let (timetable, stated) = (Timetable::new(self.history, design)?, &self.request.limits);
        let mut units = planned_units(self.history, &self.limits)?;
        let planned = Vec::from_iter(stretches.iter().filter(|stretch| stretch.1 > 0.0));
        let parts = Vec::from_iter(planned.chunk_by(|a, b| match (timetable.phase(a.0), timetable.phase(b.0)) {
            (Phase::Returning, Phase::Over) => true,
            (earlier, later) => earlier == later,
        }));
        let weight = |part: &&[&Stretch]| {
            let phase = timetable.phase(part[0].0);
            let own =
                timetable.own_budget(&units, if phase == Phase::Running { stated } else { &self.limits }, phase)?;
            Ok(own.max(self.step.size()) * part.iter().map(|stretch| stretch.1).sum::<f64>())
        };
        let weights = parts.iter().map(weight).collect::<Result<Vec<f64>>>()?;
        let (mut all, mut left) = (Filled::default(), total);
        for (place, part) in parts.iter().enumerate() {
            let steps = (left as f64 * (weights[place] / weights[place..].iter().sum::<f64>())).round() as i64;
            let (phase, shares) = (timetable.phase(part[0].0), Vec::from_iter(part.iter().map(|stretch| stretch.1)));
            let until = stretches.iter().take_while(|stretch| stretch.0 <= part[part.len() - 1].0);
            let own =
                Vec::from_iter(until.map(|&(period, share)| (period, if period < part[0].0 { 0.0 } else { share })));
            let mut pinned = units.clone();
            timetable.resume(&mut pinned, stated, phase)?;
            let limits = if matches!(phase, Phase::Running | Phase::Waiting) { stated } else { &self.limits };
            let keeping = timetable.keep(&mut pinned, Some(self.mean_budget(&own, steps)), limits, phase)?;
            keeping.allow_rounding(&mut pinned, self.step, &shares, steps);
            let mut filled = self.fill(pinned, &own, steps)?;
            filled.plans.iter_mut().for_each(|plan| keeping.explain(plan));
            for (row, (unit, next)) in units.iter_mut().zip(&mut filled.plans[0].units).enumerate() {
                next.current = unit.current;
                if let Some(before) = all.plans.last() {
                    (next.last_spend, next.last_planned) = (Some(before.units[row].spend), None);
                }
            }
            for (unit, row) in units.iter_mut().zip(&filled.plans[part.len() - 1].units) {
                unit.current = Some(row.spend / shares[part.len() - 1]);
            }
            // Each part's gain is over the part before, so they do not add up to one over today's split.
            all.gains = if parts.len() > 1 || keeping.hides_gain { [None; 2] } else { filled.gains };
            all.plans.append(&mut filled.plans);
            let is_new = |remark: &Remark| {
                keeping.allows(remark) && all.remarks.iter().all(|earlier| earlier.code != remark.code)
            };
            filled.remarks.retain(is_new);
            all.remarks.extend(keeping.remarks.into_iter().chain(filled.remarks));
            left -= steps;
        }
        Ok(all)
    }
}
