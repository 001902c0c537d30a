//! What an experiment is: its two arms, its time and what it changes.

use super::estimator::FEWEST_PERIODS;
use crate::account::LiftTest;
use crate::error::{Error, Result};
use crate::history::{History, Period};
use crate::plan::{Plan, UnitPlan};
use crate::schedule::MOST_PERIODS;
use crate::words::{count, exact, list};

/// A rise by more than this percentage is taken for a slip, such as an amount in place of a percentage.
const LARGEST_RISE: f64 = 2000.0;

/// What happens to the test units' spend.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Treatment {
    /// It changes by this percentage: -100 switches it off, and 50 adds half.
    Percent(f64),
    /// It follows the plans, while all other units keep their split. Each group has its own money.
    Plan,
}

impl Treatment {
    pub(super) fn check(self) -> Result<()> {
        match self {
            Self::Percent(percent) if !(-100.0..=LARGEST_RISE).contains(&percent) => Err(Error::Setting(format!(
                "the change must be a percentage from -100 to {LARGEST_RISE}, not {}",
                exact(percent)
            ))),
            _ => Ok(()),
        }
    }
}

/// An experiment. A unit that is in neither arm takes no part.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// The units whose spend changes.
    pub test: Vec<String>,
    /// The units that they are compared with.
    pub controls: Vec<String>,
    /// The first period, or a date in it.
    pub start: Period,
    /// The last period, or a date in it.
    pub end: Period,
    /// What happens to the test units' spend. Measuring does not need it.
    pub treatment: Option<Treatment>,
    /// The channel that changes; without one, all of the test units' spend.
    pub channel: Option<String>,
    /// The periods after the end in which late effects still count.
    pub wait: usize,
}

/// A design laid on a history.
pub(super) struct Layout {
    /// Places in the history's units, in order.
    pub test: Vec<usize>,
    pub controls: Vec<usize>,
    /// The channel's place, if the history has channels and the design names one.
    pub channel: Option<usize>,
    /// How many of the history's periods lie before the start.
    pub before: usize,
    /// The periods of the test and then of the wait, past and to come.
    pub periods: Vec<Period>,
    /// How many of those are the test's.
    pub running: usize,
}

impl Design {
    /// These test units against these controls, from one period to another, both included.
    pub fn new(
        test: impl IntoIterator<Item = impl Into<String>>,
        controls: impl IntoIterator<Item = impl Into<String>>,
        start: Period,
        end: Period,
    ) -> Self {
        let (test, controls) = (test.into_iter().map(Into::into), controls.into_iter().map(Into::into));
        Self { test: test.collect(), controls: controls.collect(), start, end, treatment: None, channel: None, wait: 0 }
    }

    /// Sets what happens to the test units' spend.
    #[must_use]
    pub fn treatment(self, treatment: Treatment) -> Self {
        Self { treatment: Some(treatment), ..self }
    }

    /// Makes it a test of one channel.
    #[must_use]
    pub fn channel(self, name: impl Into<String>) -> Self {
        Self { channel: Some(name.into()), ..self }
    }

    /// Lets late effects count for this many periods after the end.
    #[must_use]
    pub fn wait(self, periods: usize) -> Self {
        Self { wait: periods, ..self }
    }

    /// What the test units spent while it ran, as plans. As a history's planned amounts, they tell the model that
    /// this spend was assigned, and did not follow demand.
    ///
    /// # Errors
    /// If the design does not fit the history.
    pub fn assigned(&self, history: &History) -> Result<Vec<Plan>> {
        let layout = self.lay_out(history)?;
        let channels = changed_channels(history, layout.channel);
        let plan = |period: usize| {
            let mut units = Vec::new();
            for series in layout.test.iter().map(|&unit| &history.units()[unit]) {
                let Ok(row) = series.observations().binary_search_by_key(&period, |row| row.period) else { continue };
                units.extend(channels.iter().map(|&channel| UnitPlan {
                    unit: series.name().to_owned(),
                    channel: history.channels().get(channel).cloned(),
                    spend: series.channel_spend(row, channel),
                    ..UnitPlan::default()
                }));
            }
            // The model already takes a switch-off as assigned.
            units.retain(|row| row.spend > 0.0);
            Plan { period: Some(history.periods()[period]), units, ..Plan::default() }
        };
        Ok((layout.before..history.periods().len()).take(layout.running).map(plan).collect())
    }

    /// Whether a lift test is of this experiment's spend and time, so that a history which holds the experiment
    /// already has its evidence.
    pub fn holds(&self, test: &LiftTest) -> bool {
        let is_other_channel = test.channel.as_ref().zip(self.channel.as_ref()).is_some_and(|(a, b)| a != b);
        let is_own_unit = test.unit.as_ref().is_none_or(|unit| self.test.contains(unit));
        test.start <= self.end && self.start <= test.end && is_own_unit && !is_other_channel
    }

    pub(super) fn lay_out(&self, history: &History) -> Result<Layout> {
        self.treatment.map_or(Ok(()), Treatment::check)?;
        let (test, controls) = (places(history, &self.test)?, places(history, &self.controls)?);
        if test.is_empty() {
            return Err(Error::Setting("the design has no test unit; give at least one unit the arm \"test\"".into()));
        }
        if controls.is_empty() {
            return Err(Error::Setting(
                "the design has no controls, so there is nothing to compare with; leave some units out of the test"
                    .into(),
            ));
        }
        let in_both = test.iter().filter(|unit| controls.binary_search(unit).is_ok());
        if let Some(names) = list(in_both.map(|&unit| history.units()[unit].name())) {
            return Err(Error::Setting(format!("the design has {names} in both arms; keep one")));
        }
        let (before, periods, running) = self.time(history)?;
        Ok(Layout {
            test,
            controls,
            channel: channel_place(history, self.channel.as_deref())?,
            before,
            periods,
            running,
        })
    }

    fn time(&self, history: &History) -> Result<(usize, Vec<Period>, usize)> {
        let (Self { start, end, .. }, past, cadence) = (self, history.periods(), history.cadence());
        // The arms have units, so the history has periods.
        let (first, last) = (past[0], past[past.len() - 1]);
        let refuse = |cause: String| Err(Error::Setting(format!("the design runs from {start} to {end}, {cause}")));
        if [start, end].iter().any(|own| std::mem::discriminant(*own) != std::mem::discriminant(&first)) {
            return refuse(format!(
                "and the history begins with {first}; use dates with dates, and numbers with numbers"
            ));
        }
        if end < start {
            return refuse("so it ends before it starts".into());
        }
        let is_before = |period: &Period| cadence.last_day(*period) < *start;
        let before = past.partition_point(is_before);
        let coming = std::iter::successors(Some(history.next_period()), |&period| Some(cadence.after(period)));
        let mut calendar = past[before..].iter().copied().chain(coming).take(past.len() + 3 * MOST_PERIODS).peekable();
        while calendar.next_if(is_before).is_some() {}
        let mut periods = Vec::from_iter(std::iter::from_fn(|| calendar.next_if(|period| period <= end)));
        let running = periods.len();
        if running == 0 {
            return refuse(format!("which is outside the history: that runs from {first} to {last}"));
        }
        if running.saturating_add(self.wait) > MOST_PERIODS {
            return refuse(format!(
                "and may last at most {MOST_PERIODS} periods with its wait; use longer ones with --every"
            ));
        }
        if before < FEWEST_PERIODS {
            return refuse(format!(
                "and there is too little history before it: {} from {first}, where a comparison needs {FEWEST_PERIODS}",
                count(before, "period")
            ));
        }
        periods.extend(calendar.take(self.wait));
        Ok((before, periods, running))
    }
}

/// The places of these names among the history's units, in order and each once.
pub(super) fn places(history: &History, names: &[String]) -> Result<Vec<usize>> {
    if let Some(unknown) = list(names.iter().map(String::as_str).filter(|name| history.unit(name).is_none())) {
        let known = list(history.units().iter().map(|unit| unit.name())).unwrap_or_else(|| "none".into());
        return Err(Error::Setting(format!("the history has no unit {unknown}; it has {known}")));
    }
    let mut places = Vec::from_iter(names.iter().filter_map(|name| history.index_of(name)));
    places.sort_unstable();
    places.dedup();
    Ok(places)
}

/// In a history with no channels, the name only says what its one spend is.
pub(super) fn channel_place(history: &History, name: Option<&str>) -> Result<Option<usize>> {
    let (Some(name), Some(known)) = (name, list(history.channels().iter().map(String::as_str))) else {
        return Ok(None);
    };
    if history.national().iter().any(|channel| channel == name) {
        return Err(Error::Setting(format!(
            "\"{name}\" is a national channel, so it cannot change in some units only"
        )));
    }
    let place = history.channels().iter().position(|channel| channel == name);
    place.map(Some).ok_or_else(|| Error::Setting(format!("the history has no channel \"{name}\"; it has {known}")))
}

/// The one channel, or else all that a unit has of its own.
pub(super) fn changed_channels(history: &History, channel: Option<usize>) -> Vec<usize> {
    let all = (0..history.channels().len().max(1)).filter(|&index| history.nation_of(index).is_none());
    all.filter(|&index| channel.is_none_or(|own| own == index)).collect()
}
