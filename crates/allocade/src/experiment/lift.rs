//! Measuring an experiment.

use super::design::{Design, Layout, Treatment};
use super::estimator::{Comparison, FEWEST_PERIODS};
use super::notice::Notice;
use super::panel::{MOST_SERIES, Panel, first_period};
use super::spend::Spent;
use crate::account::{LiftTest, Link};
use crate::error::{Error, Result};
use crate::history::{History, Period};
use crate::remark::Remark;
use crate::request::Request;
use crate::words::{count, list};

/// The comparison begins once units with this share of the test group's sales have.
const BEGUN: f64 = 0.95;
/// Controls that explain less than this share of the variance in the test group's sales did not track it.
const LEAST_TRACKING: f64 = 0.25;
/// Spend that differs by less than this share has not been changed: platforms pace no closer.
const LEAST_CHANGE: f64 = 0.05;
/// Controls whose spend moved by more than this share no longer stand for business as usual.
const CONTROLS_MOVED: f64 = 0.15;
/// A lift must be this many times half the interval to be shown 8 times in 10: (1.645 + 0.842) / 1.645.
pub(super) const DETECTABLE: f64 = 1.51;

/// What an experiment shows. It follows from the interval alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The whole interval lies above zero.
    Rose,
    /// The whole interval lies below zero.
    Fell,
    /// The interval holds zero.
    Unclear,
    /// There are too few controls for an interval.
    NoInterval,
}

impl Verdict {
    /// Its name in files, such as `no_interval`.
    pub fn code(self) -> &'static str {
        match self {
            Self::Rose => "rose",
            Self::Fell => "fell",
            Self::Unclear => "unclear",
            Self::NoInterval => "no_interval",
        }
    }
}

/// The test units' sales in one period.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Tracked {
    /// The period.
    pub period: Period,
    /// What they sold.
    pub sales: f64,
    /// In the test, what they would have sold without it. Before, what the controls and the earlier periods foretold.
    pub expected: f64,
}

/// What an experiment did to its test units' sales.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Lift {
    /// The design, with only those controls that could be used.
    pub design: Design,
    /// The periods before the test that the comparison rests on.
    pub before: Vec<Tracked>,
    /// The periods of the test and of its wait, as far as the history goes. There is at least one.
    pub during: Vec<Tracked>,
    /// The periods of the test and of its wait that are still to come.
    pub to_come: Vec<Period>,
    /// The test units' sales less what they would have sold.
    pub lift: f64,
    /// Its 90% interval. While periods are to come it is wider, so that it may be looked at in every one.
    pub interval: Option<(f64, f64)>,
    /// The test units' spend less what they would have spent, where the history has spend and that has changed.
    pub spend: Option<f64>,
    /// The smallest lift, as a share of the sales with no test, that the last look shows 8 times in 10.
    pub detectable: Option<f64>,
    /// While the verdict is unclear: the coming period by which it will not be, if the lift goes on at its pace.
    pub readable: Option<Period>,
    /// For groups of controls, which had no test: the running total of their lift, at the test group's size and noise.
    pub placebos: Vec<Vec<f64>>,
    /// What to know before relying on it.
    pub remarks: Vec<Remark>,
}

impl Lift {
    /// What the test units would have sold with no test.
    pub fn counterfactual(&self) -> f64 {
        self.during.iter().map(|period| period.expected).sum()
    }

    /// An amount of sales as a share of that.
    pub fn share(&self, sales: f64) -> Option<f64> {
        Some(self.counterfactual()).filter(|&all| all > 0.0).map(|all| sales / all)
    }

    /// The last period that is counted.
    pub fn until(&self) -> Period {
        self.during.last().map_or(self.design.start, |last| last.period)
    }

    /// What it shows.
    pub fn verdict(&self) -> Verdict {
        match self.interval {
            None => Verdict::NoInterval,
            Some((low, _)) if low > 0.0 => Verdict::Rose,
            Some((_, high)) if high < 0.0 => Verdict::Fell,
            Some(_) => Verdict::Unclear,
        }
    }

    /// The sales caused by each 1 that was added or withheld: the incremental ROAS, or 1 over the incremental CPA.
    pub fn return_on_spend(&self) -> Option<f64> {
        self.spend.map(|spend| self.lift / spend)
    }

    /// Its 90% interval.
    pub fn return_interval(&self) -> Option<(f64, f64)> {
        Some(scaled(self.interval?, self.spend?.recip()))
    }

    /// The result as evidence for another history: the sales that the spend in question caused, so a fall after a
    /// switch-off is a positive lift. It has no `spend` where that is unknown.
    ///
    /// # Errors
    /// If there is no interval, or the experiment was of plans and not of an amount of spend.
    pub fn as_test(&self) -> Result<LiftTest> {
        let refuse = |cause: &str| Error::Setting(format!("this result cannot serve as a lift test: {cause}"));
        let direction = match self.design.treatment {
            Some(Treatment::Plan) => return Err(refuse("it measures the plans, and not an amount of spend")),
            Some(Treatment::Percent(percent)) => self.spend.unwrap_or(percent).signum(),
            None => self.spend.map_or(1.0, f64::signum),
        };
        let (low, high) = scaled(self.interval.ok_or_else(|| refuse("it has no interval"))?, direction);
        let start = self.during.first().map_or(self.design.start, |first| first.period);
        Ok(LiftTest {
            unit: if let [only] = &self.design.test[..] { Some(only.clone()) } else { None },
            channel: self.design.channel.clone(),
            spend: self.spend.map(f64::abs),
            ..LiftTest::new(start, self.until(), direction * self.lift, low, high)
        })
    }
}

fn scaled((low, high): (f64, f64), factor: f64) -> (f64, f64) {
    if factor < 0.0 { (high * factor, low * factor) } else { (low * factor, high * factor) }
}

/// Measures an experiment, whether it is over or still runs. The figures rest on the controls, and on no response
/// curve. Of the request it uses the links: controls that are linked to a test unit are left out.
///
/// # Errors
/// If the design has an unknown unit or no usable control, or the history has too few periods before it or none in it.
pub fn lift(history: &History, request: &Request, design: &Design) -> Result<Lift> {
    let layout = design.lay_out(history)?;
    let (panel, planned) = (window(history, design, &layout)?, layout.periods.len());
    let (controls, mut remarks) = usable_controls(&panel, &layout, &request.links)?;
    request.progress.begin("comparing with the controls", 0);
    let comparison = compare(&panel, [&layout.test, &controls], planned);
    request.progress.check()?;
    let (before, during) = tracked(&panel, &comparison);
    let (seen, lift) = (during.len(), during.iter().map(|period| period.sales - period.expected).sum::<f64>());
    let margin = comparison.margin(seen, planned);
    let shows = |periods: &usize| {
        comparison.margin(*periods, planned).is_some_and(|margin| lift.abs() * *periods as f64 / seen as f64 > margin)
    };
    let readable = (seen..=planned).find(shows).filter(|&periods| periods > seen);
    let spent = Spent::of(&panel, [&layout.test, &controls], layout.channel);
    let is_changed = |spent: &Spent| spent.relative_change().abs() >= LEAST_CHANGE;
    let mut result = Lift {
        design: Design { test: panel.names(&layout.test), controls: panel.names(&controls), ..design.clone() },
        before,
        during,
        to_come: layout.periods[seen..].to_vec(),
        lift,
        interval: margin.map(|margin| (lift - margin, lift + margin)),
        spend: spent.filter(is_changed).filter(|_| design.treatment != Some(Treatment::Plan)).map(Spent::change),
        detectable: None,
        readable: readable.map(|periods| layout.periods[periods - 1]),
        placebos: comparison.placebos(),
        remarks: Vec::new(),
    };
    let last_margin = comparison.margin(planned, planned);
    result.detectable = last_margin.and_then(|margin| result.share(DETECTABLE * margin * seen as f64 / planned as f64));
    let notices = [
        margin.is_none().then_some(Notice::TooFewControls(controls.len())),
        notice_on_tracking(&comparison),
        spent.and_then(|spent| notice_on_spend(spent, design.treatment, is_changed(&spent))),
        spent
            .and_then(|spent| spent.of_controls)
            .filter(|factor| (factor - 1.0).abs() > CONTROLS_MOVED)
            .map(Notice::ControlsMoved),
        result.to_come.last().map(|&last| Notice::Unfinished { until: result.until(), last }),
        is_mid_period(history, design, &layout)
            .then(|| Notice::WholePeriods(layout.periods[0], layout.periods[layout.running - 1])),
        (!history.controls().is_empty()).then_some(Notice::EventsIgnored),
    ];
    let has_gaps = |unit: &usize| panel.sales(*unit)[panel.before..].contains(&None);
    remarks
        .extend(Notice::MissingRows.about(panel.names(&Vec::from_iter(layout.test.iter().copied().filter(has_gaps)))));
    result.remarks = notices.into_iter().flatten().map(Notice::remark).chain(remarks).collect();
    Ok(result)
}

fn window<'a>(history: &'a History, design: &Design, layout: &Layout) -> Result<Panel<'a>> {
    let (periods, refuse) = (history.periods(), |cause: String| Err(Error::History(cause)));
    let test = layout.before..periods.len().min(layout.before + layout.periods.len());
    if test.is_empty() {
        return refuse(format!(
            "the design starts on {}, which is outside the history: that ends with {}; add the periods of the test",
            design.start,
            periods[periods.len() - 1]
        ));
    }
    let whole = Panel::new(history, &[], 0, test.clone());
    let mut starts = Vec::from_iter(layout.test.iter().map(|&unit| (first_period(history, unit), whole.size(unit))));
    starts.sort_by_key(|start| start.0);
    let total: f64 = starts.iter().map(|start| start.1).sum();
    let mut begun = 0.0;
    let Some(&(first, _)) = starts.iter().find(|start| {
        begun += start.1;
        total > 0.0 && begun >= BEGUN * total
    }) else {
        return refuse("the test units sold nothing before the test, so no control can be matched to them".into());
    };
    let panel = Panel::new(history, &[&layout.test[..], &layout.controls].concat(), first, test);
    if panel.before < FEWEST_PERIODS || layout.test.iter().map(|&unit| panel.size(unit)).sum::<f64>() <= 0.0 {
        return refuse(format!(
            "there is too little history before the test: the test units and the controls share {} with sales, where a comparison needs {FEWEST_PERIODS}",
            count(panel.before, "period")
        ));
    }
    let absent = layout.test.iter().filter(|&&unit| panel.sales(unit)[panel.before..].iter().all(Option::is_none));
    if absent.clone().map(|&unit| panel.size(unit)).sum::<f64>() > (1.0 - BEGUN) * total {
        let names = list(absent.map(|&unit| history.units()[unit].name())).unwrap_or_default();
        return refuse(format!(
            "the history has no row of {names} in the test; if nothing was sold, add rows with sales of 0"
        ));
    }
    Ok(panel)
}

fn usable_controls(panel: &Panel<'_>, layout: &Layout, links: &[Link]) -> Result<(Vec<usize>, Vec<Remark>)> {
    let mut is_linked = vec![false; panel.history.units().len()];
    for (own, other) in linked_pairs(panel.history, links) {
        is_linked[other] |= layout.test.binary_search(&own).is_ok();
    }
    let (linked, apart): (Vec<usize>, Vec<usize>) = layout.controls.iter().partition(|&&unit| is_linked[unit]);
    let (usable, thin): (Vec<usize>, Vec<usize>) = apart.iter().partition(|&&unit| panel.is_usable(unit));
    if usable.is_empty() {
        let cause =
            if thin.is_empty() { "is linked to a test unit" } else { "lacks sales or rows before the test or in it" };
        return Err(Error::History(format!("no controls remain to compare with: each one {cause}")));
    }
    let remarks = [Notice::LinkedLeftOut.about(panel.names(&linked)), Notice::ThinLeftOut.about(panel.names(&thin))];
    Ok((usable, remarks.into_iter().flatten().collect()))
}

/// Each link in both directions, by the units' places.
pub(super) fn linked_pairs(history: &History, links: &[Link]) -> Vec<(usize, usize)> {
    let places = links.iter().filter_map(|link| history.index_of(&link.from).zip(history.index_of(&link.to)));
    places.flat_map(|(from, to)| [(from, to), (to, from)]).collect()
}

/// The test units against the controls, for tests of up to `longest` periods.
pub(super) fn compare(panel: &Panel<'_>, [test, controls]: [&[usize]; 2], longest: usize) -> Comparison {
    let demand = panel.demand(controls);
    let series = |units: &[usize]| {
        let pools = panel.pooled(units.iter().map(|&unit| vec![unit]), MOST_SERIES);
        Vec::from_iter(pools.iter().map(|pool| panel.total(pool, &demand)))
    };
    Comparison::new(series(controls), series(test), panel.before, &panel.cycles(), longest)
}

/// The periods before the test, and those in it.
pub(super) fn tracked(panel: &Panel<'_>, comparison: &Comparison) -> (Vec<Tracked>, Vec<Tracked>) {
    let figures = comparison.sales.iter().zip(&comparison.expected);
    let mut before = Vec::from_iter(panel.dates().iter().zip(figures).map(|(&period, (&sales, &expected))| Tracked {
        period,
        sales,
        expected,
    }));
    let during = before.split_off(panel.before);
    (before, during)
}

pub(super) fn notice_on_tracking(comparison: &Comparison) -> Option<Notice> {
    (comparison.tracking < LEAST_TRACKING).then_some(Notice::NeverTracked(comparison.tracking.max(0.0)))
}

fn notice_on_spend(spent: Spent, treatment: Option<Treatment>, is_changed: bool) -> Option<Notice> {
    match treatment {
        Some(Treatment::Plan) => is_changed.then(|| Notice::UnequalMoney(spent.change())),
        Some(Treatment::Percent(percent)) if percent != 0.0 && (!is_changed || percent * spent.change() < 0.0) => {
            Some(Notice::NotCarriedOut { percent, actual: spent.actual, otherwise: spent.otherwise })
        }
        _ => (!is_changed).then_some(Notice::SpendUnchanged),
    }
}

fn is_mid_period(history: &History, design: &Design, layout: &Layout) -> bool {
    let last = layout.periods[layout.running - 1];
    design.start > layout.periods[0] || last < design.end && design.end < history.cadence().last_day(last)
}
