//! Lift tests as evidence: each is an observation of the sales that some spend caused.

use std::ops::Range;

use super::panel::{Panel, Track};
use super::priors::{DISAGREEMENT, LEAST_TEST_ERROR};
use crate::account::LiftTest;
use crate::adaptive::beliefs::{Beliefs, Otherwise, Outcome};
use crate::adaptive::interval::Z_95;
use crate::error::{Error, LARGEST_AMOUNT, Result};
use crate::finding::Finding;
use crate::remark::Remark;
use crate::statistics::{canonical, mean, variance};
use crate::words::{exact, label, list};

/// A test, or one unit's part of it. Its figures are in sales, or in that unit's scale.
#[derive(Debug, Clone)]
pub(super) struct Lift {
    /// The member and the channel; `None` for all.
    pub unit: Option<usize>,
    pub channel: Option<usize>,
    pub periods: Range<usize>,
    /// The share of the spend that was tested.
    pub share: f64,
    pub value: f64,
    pub deviation: f64,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Lifts {
    pub tests: Vec<Lift>,
    /// For each test, the mean and variance of each unit's part in it, going by the history alone.
    parts: Vec<Vec<(f64, f64)>>,
}

fn name(test: &LiftTest) -> String {
    let subject = label(test.unit.as_deref().unwrap_or(""), test.channel.as_deref());
    let subject = if subject.is_empty() { String::new() } else { format!(" of \"{subject}\"") };
    format!("the lift test{subject} from {} to {}", test.start, test.end)
}

impl Lift {
    fn resolve(test: &LiftTest, panel: &Panel) -> Result<Self> {
        let history = panel.lesson.history;
        let refuse = |cause: String| Error::Setting(format!("{} {cause}", name(test)));
        let (low, high) = test.interval;
        if !(-LARGEST_AMOUNT <= low && low <= test.lift && test.lift <= high && high <= LARGEST_AMOUNT && low < high) {
            let [lift, low, high] = [test.lift, low, high].map(exact);
            return Err(refuse(format!(
                "has a lift of {lift}, which must lie within an interval that runs upwards, not {low} to {high}"
            )));
        }
        let (periods, after) = (history.periods(), history.next_period());
        let is_inside = |period| {
            std::mem::discriminant(&period) == std::mem::discriminant(&after) && (periods[0]..after).contains(&period)
        };
        if test.start > test.end {
            return Err(refuse("ends before it starts".into()));
        }
        if !is_inside(test.start) || !is_inside(test.end) {
            let (first, last) = (periods[0], periods[periods.len() - 1]);
            return Err(refuse(format!(
                "lies outside the history, which runs from {first} to {last}; add those periods, or leave the test out"
            )));
        }
        let periods = periods.partition_point(|&period| period <= test.start) - 1
            ..periods.partition_point(|&period| period <= test.end);
        // With one total, people name a channel as they would a unit.
        let (unit, channel) = match (test.unit.as_deref(), test.channel.as_deref()) {
            (Some(unit), None) if history.has_one_total() => (None, Some(unit)),
            both => both,
        };
        let find_unit =
            |unit: &str| panel.members.iter().position(|member| member.name == unit && member.series.is_some());
        let unit = unit
            .map(|unit| find_unit(unit).ok_or_else(|| refuse("names a unit that the history does not have".into())))
            .transpose()?;
        let known = list(history.channels().iter().map(String::as_str))
            .map_or("has none".into(), |names| format!("has {names}"));
        let find_channel = |channel: &str| history.channels().iter().position(|own| own == channel);
        let channel = channel
            .map(|channel| {
                find_channel(channel).ok_or_else(|| refuse(format!("names an unknown channel; the history {known}")))
            })
            .transpose()?;
        let members = panel.members.iter().enumerate().filter(|(index, _)| unit.is_none_or(|unit| unit == *index));
        let rows = members
            .filter_map(|(_, member)| member.series)
            .flat_map(|series| channel.map_or(series.observations(), |channel| series.of_channel(channel)));
        let spent: f64 = rows.filter(|row| periods.contains(&row.period)).map(|row| row.spend).sum();
        let share = test.spend.map_or(1.0, |spend| spend / spent);
        if spent == 0.0 || !(share > 0.0 && share <= 1.02) {
            let tested = test.spend.map_or(String::new(), |spend| format!("is of a spend of {}, but ", exact(spend)));
            return Err(refuse(format!("{tested}covers periods in which the history spent {}", exact(spent))));
        }
        let deviation = ((high - low) / (2.0 * Z_95)).hypot(LEAST_TEST_ERROR * test.lift);
        Ok(Self { unit, channel, periods, share: canonical(share.min(1.0)), value: test.lift, deviation })
    }

    /// Whether the test is of this lever. Each unit has `width` of them.
    pub fn covers(&self, lever: usize, width: usize) -> bool {
        self.unit.is_none_or(|unit| unit == lever / width)
            && self.channel.is_none_or(|channel| channel == lever % width)
    }

    /// For each outcome, the draws of the lift in it.
    fn expected(&self, panel: &Panel, beliefs: &Beliefs) -> Vec<Vec<f64>> {
        let (width, otherwise) =
            (panel.members[0].levers.len(), Otherwise { periods: self.periods.clone(), factor: 1.0 - self.share });
        let of_outcome = |(index, outcome): (usize, &Outcome)| {
            let mut draws = vec![0.0; beliefs.draws];
            if self.unit.is_none_or(|unit| unit == index) {
                beliefs.caused(outcome, (|lever| self.covers(lever, width), &otherwise), |_, draw, caused| {
                    let within = caused
                        .iter()
                        .zip(&outcome.past.seen)
                        .filter(|(_, seen)| self.periods.contains(&(seen.period as usize)));
                    draws[draw] += within.map(|(caused, _)| caused).sum::<f64>();
                });
            }
            draws
        };
        beliefs.outcomes.iter().enumerate().map(of_outcome).collect()
    }
}

impl Lifts {
    pub fn resolve(panel: &Panel) -> Result<Self> {
        let tests = panel.lesson.account.tests.iter().map(|test| Lift::resolve(test, panel));
        Ok(Self { tests: tests.collect::<Result<_>>()?, parts: Vec::new() })
    }

    /// Sets each test beside what the history alone says, and warns of those that disagree.
    pub fn compare(&mut self, panel: &Panel, beliefs: &Beliefs) -> Vec<Remark> {
        let mut remarks = Vec::new();
        for (lift, test) in self.tests.iter().zip(panel.lesson.account.tests) {
            let parts = lift.expected(panel, beliefs);
            let moments = |draws: &[f64]| (mean(draws.iter().copied()).unwrap_or(0.0), variance(draws.iter().copied()));
            let (expected, doubt) = moments(&Vec::from_iter(
                (0..beliefs.draws).map(|draw| parts.iter().map(|part| part[draw]).sum::<f64>()),
            ));
            if (expected - lift.value).abs() > DISAGREEMENT * (doubt + lift.deviation.powi(2)).sqrt() {
                let finding = Finding::TestDisagrees { test: name(test), measured: lift.value, expected };
                remarks.push(finding.remark().about(test.unit.iter().chain(&test.channel).take(1)));
            }
            self.parts.push(parts.iter().map(|part| moments(part)).collect());
        }
        remarks
    }

    /// A unit's own tests, in its scale. Of a test of all units it gets what the others are not expected to explain.
    pub fn of_unit(&self, track: &Track) -> Vec<Lift> {
        let own = |(lift, parts): (&Lift, &Vec<(f64, f64)>)| {
            let others = parts.iter().enumerate().filter(|(index, _)| *index != track.index);
            let (explained, doubt) = others.fold((0.0, 0.0), |sum, (_, part)| (sum.0 + part.0, sum.1 + part.1));
            let (value, deviation) = (lift.value - explained, (lift.deviation.powi(2) + doubt).sqrt());
            Lift {
                value: canonical(value / track.scale),
                deviation: canonical(deviation / track.scale).max(1e-9),
                ..lift.clone()
            }
        };
        self.tests
            .iter()
            .zip(&self.parts)
            .filter(|(lift, _)| lift.unit.is_none_or(|unit| unit == track.index))
            .map(own)
            .collect()
    }
}
