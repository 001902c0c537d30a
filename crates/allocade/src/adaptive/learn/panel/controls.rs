//! The controls as regressors: their past values, and those of the periods to come.

use std::collections::{BTreeSet, HashMap};

use super::track::Column;
use crate::account::Future;
use crate::adaptive::learn::priors::{FURTHEST_CONTROL, WIDEST_RATIO};
use crate::adaptive::learn::timeline::{TAIL, Timeline};
use crate::error::{Error, LARGEST_AMOUNT, Result};
use crate::finding::Finding;
use crate::history::{History, Series};
use crate::remark::Remark;
use crate::statistics::{canonical, mean, variance, weighted_mean};
use crate::words::exact;

/// A control that varies.
#[derive(Debug, Clone, Copy)]
pub(in crate::adaptive) struct Scale {
    /// Its index in the history.
    pub control: usize,
    pub is_event: bool,
    /// The usual variation of its logarithm within a unit, if it acts by that.
    log_spread: Option<f64>,
    /// The usual variation of its value within a unit; 1 for an event.
    pub rise: f64,
}

/// The sum and the count of the values given, by control, unit and coming period.
type Given<'a> = HashMap<(usize, Option<&'a str>, usize), (f64, f64)>;

#[derive(Debug)]
pub(in crate::adaptive) struct Controls<'a> {
    pub scales: Vec<Scale>,
    given: Given<'a>,
    coming: usize,
    pub remarks: Vec<Remark>,
}

impl Scale {
    fn of(history: &History, control: usize) -> Option<Self> {
        let is_event = history.controls()[control].is_event;
        let (mut spreads, mut is_positive) = (Vec::new(), true);
        for series in history.units() {
            let known = (0..series.observations().len())
                .filter_map(|row| series.control(row, control).or(is_event.then_some(0.0)));
            let known: Vec<f64> = known.collect();
            let (least, most) =
                known.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), &x| (a.min(x), b.max(x)));
            is_positive &= known.is_empty() || least > 0.0 && most < WIDEST_RATIO * least;
            if least < most {
                let logs = variance(known.iter().map(|value| value.abs().max(1e-300).ln()));
                spreads.push((variance(known.iter().copied()), logs, known.len() as f64));
            }
        }
        let rise = weighted_mean(spreads.iter().map(|&(plain, _, rows)| (plain, rows)))?.sqrt();
        let log_spread = weighted_mean(spreads.iter().map(|&(_, logs, rows)| (logs, rows))).map(f64::sqrt);
        let log_spread = log_spread.filter(|&spread| is_positive && !is_event && spread > 0.0);
        Some(Self { control, is_event, log_spread, rise: if is_event { 1.0 } else { rise } })
    }
}

impl<'a> Controls<'a> {
    pub fn new(history: &History, future: &'a Future, timeline: &Timeline, planned: &[&str]) -> Result<Self> {
        let asked = (timeline.ahead.len() - 1).saturating_sub(TAIL).max(1);
        let names: Vec<String> = history.controls().iter().map(|control| control.name()).collect();
        let scales: Vec<Scale> = (0..names.len()).filter_map(|control| Scale::of(history, control)).collect();
        let (mut given, mut strangers, mut unseen) = (Given::new(), BTreeSet::new(), BTreeSet::new());
        for row in &future.values {
            if std::mem::discriminant(&row.period) != std::mem::discriminant(&timeline.ahead[0]) {
                let (given, next) = (row.period, timeline.ahead[0]);
                return Err(Error::Setting(format!(
                    "the future has the period {given}, and the history's next is {next}; use one kind"
                )));
            }
            if row.value.is_nan() || row.value.abs() > LARGEST_AMOUNT {
                return Err(Error::Setting(format!("the future value of \"{}\" is {}", row.control, exact(row.value))));
            }
            let unit = row.unit.as_deref();
            strangers.extend(unit.filter(|name| history.unit(name).is_none() && planned.binary_search(name).is_err()));
            match (names.iter().position(|name| *name == row.control), timeline.place_ahead(row.period)) {
                (Some(control), Some(place)) => {
                    let (sum, count) = given.entry((control, unit, place)).or_default();
                    (*sum, *count) = (*sum + row.value, *count + 1.0);
                }
                (None, Some(_)) if row.value != 0.0 => drop(unseen.insert(row.control.clone())),
                _ => {}
            }
        }
        let is_given = |control: usize| {
            (0..asked).all(|place| {
                given.contains_key(&(control, None, place))
                    || planned.iter().all(|&name| given.contains_key(&(control, Some(name), place)))
            })
        };
        let constant = (0..names.len()).filter(|&control| scales.iter().all(|scale| scale.control != control));
        let silent = |is_event: bool| {
            let scales = scales.iter().filter(|scale| scale.is_event == is_event && !is_given(scale.control));
            Vec::from_iter(scales.map(|scale| names[scale.control].clone()))
        };
        let of = |names: Vec<String>, finding: fn(Vec<String>) -> Finding| {
            (!names.is_empty()).then(|| finding(names).remark())
        };
        let remarks = [
            of(constant.map(|control| names[control].clone()).collect(), Finding::ConstantControls),
            of(Vec::from_iter(unseen), Finding::UnseenControls),
            Finding::UnknownInFuture.about(strangers),
            of(silent(true), Finding::EventsTakenOff),
            of(silent(false), Finding::ControlsKept),
        ];
        Ok(Self { scales, given, coming: timeline.ahead.len() - 1, remarks: remarks.into_iter().flatten().collect() })
    }

    pub fn column(&self, scale: &Scale, name: &str, series: Option<&Series>) -> Column {
        let rows = series.map_or(0, |series| series.observations().len());
        let cell = |row: usize| series?.control(row, scale.control);
        let given = |place: usize| {
            let (sum, count) =
                [Some(name), None].into_iter().find_map(|unit| self.given.get(&(scale.control, unit, place)))?;
            Some(sum / count)
        };
        // A blank event is off, and a blank number is as it last was.
        let mut last = (0..rows).find_map(cell).or_else(|| given(0)).unwrap_or(1.0);
        let fill = |value: Option<f64>| {
            last = value.unwrap_or(if scale.is_event { 0.0 } else { last });
            last
        };
        let mut values: Vec<f64> = (0..rows).map(cell).chain((0..self.coming).map(given)).map(fill).collect();
        if !scale.is_event {
            values.iter_mut().filter(|_| scale.log_spread.is_some()).for_each(|value| *value = value.max(1e-300).ln());
            let past = || values[..rows.max(1)].iter().copied();
            let own = Some(variance(past()).sqrt()).filter(|&spread| spread > 1e-9 * scale.rise);
            let (centre, spread) = (mean(past()).unwrap_or(0.0), scale.log_spread.or(own).unwrap_or(scale.rise));
            let reach = past().map(|value| (value - centre).abs() / spread).fold(0.0, f64::max) + FURTHEST_CONTROL;
            values.iter_mut().for_each(|value| *value = canonical(((*value - centre) / spread).clamp(-reach, reach)));
        }
        let coming = values.split_off(rows);
        Column::new(values.into_iter().rev(), coming)
    }
}
