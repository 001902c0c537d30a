//! Choosing an experiment's units, and saying what it can detect and what it will cost.

mod blocks;
mod brief;
mod costs;
mod search;

use blocks::{Blocks, Standing};
pub use brief::Brief;
use costs::Curves;

use super::carry_out::usual_amounts;
use super::design::{Design, Treatment, channel_place, places};
use super::estimator::{Comparison, FEWEST_CONTROLS, FEWEST_PERIODS, Fit};
use super::lift::{DETECTABLE, Tracked, compare, linked_pairs, notice_on_tracking, tracked};
use super::notice::Notice;
use super::panel::Panel;
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::history::History;
use crate::limits::Limits;
use crate::remark::Remark;
use crate::request::Request;
use crate::unit::planned_units;
use crate::words::{count, list};

/// The dry run is as long as the test, but takes at most one in this many of the history's periods from the choice.
const DRY_RUN_PART: usize = 4;
/// The other sizes that are shown, as factors on the share asked for. Beyond half of sales a larger test gains nothing.
const OTHER_SIZES: [f64; 2] = [0.5, 1.6];
const LARGEST_OTHER_SHARE: f64 = 0.5;
/// A share that is off by more than this part of the one asked for is pointed out.
const NOTABLE_MISS: f64 = 0.25;

/// What a test of one length and size can detect, and what the curves expect of it.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Prospect {
    /// Its length, without the wait.
    pub periods: usize,
    /// The number of test units.
    pub units: usize,
    /// Their share of sales, from 0 to 1.
    pub share: f64,
    /// What they would sell in the test and its wait, at their latest pace.
    pub sales: f64,
    /// The smallest lift, as a share of those sales, that the 90% interval will show 8 times in 10.
    pub detectable: f64,
    /// The lift that the response curves expect, as such a share.
    pub likely: Option<Estimate>,
    /// The spend that it adds in all; negative if it withholds some.
    pub spend: Option<f64>,
    /// The smallest change, in percent, whose likely lift is detectable: in the same direction, or else in the other.
    pub needed_change: Option<f64>,
    /// The spend which that change adds.
    pub needed_spend: Option<f64>,
}

impl Prospect {
    /// Whether the likely lift is detectable, if it is known.
    pub fn is_enough(&self) -> Option<bool> {
        self.likely.map(|likely| likely.mean.abs() >= self.detectable)
    }
}

/// What switching one channel off in the test units would teach.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ChannelWorth {
    /// The channel.
    pub channel: String,
    /// What all units spend on it in a period.
    pub spend: f64,
    /// The sales that each 1 of that causes, as far as is known now.
    pub return_on_spend: Estimate,
    /// The likely lift, as a share of the test units' sales.
    pub likely: f64,
    /// The share by which the test would narrow the interval of its return.
    pub narrowing: f64,
}

/// A design, with what to expect of it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Designed {
    /// The design.
    pub design: Design,
    /// What it can detect and will cost.
    pub prospect: Prospect,
    /// The same for a few lengths and sizes, its own among them.
    pub alternatives: Vec<Prospect>,
    /// The channels, with the one that is most worth testing first.
    pub channels: Vec<ChannelWorth>,
    /// The test units' sales in the periods that the choice rests on.
    pub before: Vec<Tracked>,
    /// The same in the latest periods, which the choice did not see, measured as if they were a test.
    pub dry_run: Vec<Tracked>,
    /// What to know before starting.
    pub remarks: Vec<Remark>,
}

/// One size of test.
struct Group {
    /// The test units, the controls, and the units that links keep out of both.
    arms: [Vec<usize>; 3],
    comparison: Comparison,
    prospects: Vec<Prospect>,
}

/// Chooses the units of an experiment in the periods after the history. The request's seed picks among groups that are
/// about equally good, its links are never set against each other, and the rest of it informs the curves.
///
/// # Errors
/// If the brief is out of range or names an unknown unit, or the history has too few periods or units.
pub fn design(history: &History, request: &Request, brief: &Brief) -> Result<Designed> {
    brief.check()?;
    channel_place(history, brief.channel.as_deref())?;
    let has_spend = history.units().iter().flat_map(|unit| unit.observations()).any(|row| row.spend > 0.0);
    let treatment = brief.treatment.or(has_spend.then_some(Treatment::Percent(-100.0)));
    let panel = window(history, brief)?;
    let (standings, thin) = standings(&panel, brief, treatment)?;
    let mut groups = groups(&panel, request, brief, &standings)?;
    let curves = has_spend.then(|| Curves::learn(history, request, brief.periods)).transpose()?;
    let curves = curves.filter(|curves| !curves.model.is_blank());
    for Group { arms, prospects, .. } in &mut groups {
        if let Some((curves, treatment)) = curves.as_ref().zip(treatment) {
            curves.cost(prospects, &arms[0], (treatment, brief.channel.as_deref(), brief.wait));
        }
    }
    let Group { arms: [test, controls, linked], comparison, prospects } = &groups[0];
    let prospect = prospects[0].clone();
    let mut alternatives = Vec::from_iter(groups.iter().flat_map(|group| group.prospects.clone()));
    alternatives.sort_by(|a, b| a.share.total_cmp(&b.share).then(a.periods.cmp(&b.periods)));
    let (before, dry_run) = tracked(&panel, comparison);
    let (asked, found) = (brief.share / 100.0, prospect.share);
    let notices = [
        notice_on_power(&prospect, &alternatives, brief.test_budget),
        prospect
            .spend
            .map(f64::abs)
            .zip(brief.test_budget)
            .filter(|(spend, budget)| spend > budget)
            .map(|(spend, budget)| Notice::OverBudget { spend, budget }),
        notice_on_tracking(comparison),
        notice_on_dry_run(comparison, &dry_run),
        ((found - asked).abs() > NOTABLE_MISS * asked).then_some(Notice::ShareMissed { asked, found }),
        (!has_spend).then_some(Notice::NoSpend),
        curves.as_ref().filter(|curves| curves.model.is_mostly_assumed()).map(|_| Notice::CostsAssumed),
    ];
    let left_out = [Notice::LinkedLeftOut.about(panel.names(linked)), Notice::ThinLeftOut.about(panel.names(&thin))];
    let others = left_out.into_iter().flatten().chain(curves.iter().flat_map(Curves::doubts));
    let remarks = notices.into_iter().flatten().map(Notice::remark).chain(others).collect();
    let start = history.next_period();
    let end = (1..brief.periods).fold(start, |period, _| history.period_after(period));
    let design = Design::new(panel.names(test), panel.names(controls), start, end).wait(brief.wait);
    Ok(Designed {
        design: Design { treatment, channel: brief.channel.clone(), ..design },
        channels: curves.map(|curves| curves.channels(test, &prospect, brief.wait)).unwrap_or_default(),
        remarks,
        prospect,
        alternatives,
        before,
        dry_run,
    })
}

/// The history, with its latest periods as the test of a dry run.
fn window<'a>(history: &'a History, brief: &Brief) -> Result<Panel<'a>> {
    let (periods, units) = (history.periods().len(), Vec::from_iter(0..history.units().len()));
    let shared = Panel::new(history, &units, 0, periods..periods).before;
    let held_out = (brief.periods + brief.wait).min(shared / DRY_RUN_PART).max(1);
    if shared < FEWEST_PERIODS + held_out {
        return Err(Error::History(format!(
            "there is too little history to choose test units from: {}, where it takes {}",
            count(shared, "period"),
            FEWEST_PERIODS + held_out
        )));
    }
    Ok(Panel::new(history, &units, 0, periods - held_out..periods))
}

/// Each unit's standing, and the units with too few rows or sales to take part.
fn standings(panel: &Panel<'_>, brief: &Brief, treatment: Option<Treatment>) -> Result<(Vec<Standing>, Vec<usize>)> {
    let history = panel.history;
    let mut standings = vec![Standing::Open; history.units().len()];
    if treatment.is_some() {
        let unlimited = Limits::new();
        let (levers, mut has_spend) = (planned_units(history, &unlimited)?, vec![false; standings.len()]);
        for (lever, amount) in levers.iter().zip(usual_amounts(history, history.periods().len(), &levers)?) {
            let is_changed = lever.channel.zip(brief.channel.as_deref()).is_none_or(|(own, channel)| own.1 == channel);
            history.index_of(lever.name).into_iter().for_each(|unit| has_spend[unit] |= is_changed && amount > 0.0);
        }
        if has_spend.contains(&true) {
            standings =
                has_spend.into_iter().map(|spends| if spends { Standing::Open } else { Standing::Idle }).collect();
        }
    }
    for (names, standing) in
        [(&brief.required, Standing::Required), (&brief.barred, Standing::Barred), (&brief.excluded, Standing::Absent)]
    {
        places(history, names)?.into_iter().for_each(|unit| standings[unit] = standing);
    }
    let thin = Vec::from_iter(
        (0..standings.len()).filter(|&unit| standings[unit] != Standing::Absent && !panel.is_usable(unit)),
    );
    let required = thin.iter().filter(|&&unit| standings[unit] == Standing::Required);
    if let Some(names) = list(required.map(|&unit| history.units()[unit].name())) {
        return Err(Error::History(format!(
            "there is too little history of {names} to test it: it lacks sales, or many rows"
        )));
    }
    thin.iter().for_each(|&unit| standings[unit] = Standing::Absent);
    let usable = standings.iter().filter(|&&standing| standing != Standing::Absent).count();
    if usable <= FEWEST_CONTROLS {
        return Err(Error::History(format!(
            "an experiment needs a test unit and {FEWEST_CONTROLS} controls, and the history has {} to choose from; \
             break it down by region or store",
            count(usable, "unit")
        )));
    }
    Ok((standings, thin))
}

/// The group of the size that was asked for, and then those of other sizes. Each has the length asked for first.
fn groups(panel: &Panel<'_>, request: &Request, brief: &Brief, standings: &[Standing]) -> Result<Vec<Group>> {
    let asked = brief.share / 100.0;
    request.progress.begin("choosing the test units", 1 + OTHER_SIZES.len());
    let blocks = Blocks::new(panel, standings, &linked_pairs(panel.history, &request.links), asked);
    let demand = panel.demand(&blocks.members.concat());
    let past = Vec::from_iter(blocks.members.iter().map(|units| panel.total(units, &demand)[..panel.before].to_vec()));
    let fit = Fit::new(&past, past.len(), panel.before, &panel.cycles(), panel.before);
    let others = OTHER_SIZES.map(|factor| (factor * asked).min(LARGEST_OTHER_SHARE));
    let mut lengths = vec![brief.periods, brief.periods.div_ceil(2), 2 * brief.periods];
    lengths.dedup();
    let mut groups: Vec<Group> = Vec::new();
    for share in [asked].into_iter().chain(others.into_iter().filter(|&share| share != asked)) {
        let Some(chosen) = request.progress.part(|| search::choose(&blocks, &fit, share, request.seed))? else { break };
        let arms = blocks.arms(&chosen);
        if groups.iter().any(|group| group.arms == arms) {
            continue;
        }
        let comparison = compare(panel, [&arms[0], &arms[1]], 2 * brief.periods + brief.wait);
        let sizes = arms.each_ref().map(|arm| arm.iter().map(|&unit| panel.size(unit)).sum::<f64>());
        let pace = latest_pace(&comparison.sales[panel.before..], sizes[0]);
        let prospect = |&periods: &usize| {
            let (counted, sales) = (periods + brief.wait, pace * (periods + brief.wait) as f64);
            let detectable = DETECTABLE * comparison.margin(counted, counted)? / sales;
            let (units, share) = (arms[0].len(), sizes[0] / sizes.iter().sum::<f64>());
            Some(Prospect { periods, units, share, sales, detectable, ..Prospect::default() })
        };
        let prospects = lengths.iter().map(prospect).collect::<Option<Vec<_>>>();
        groups.extend(prospects.map(|prospects| Group { arms, comparison, prospects }));
    }
    if groups.is_empty() {
        return Err(Error::Setting(format!(
            "no test group that is allowed leaves {FEWEST_CONTROLS} controls; require, bar or link fewer units"
        )));
    }
    Ok(groups)
}

/// The mean of the latest sales, or the usual ones if nothing was sold lately.
fn latest_pace(sales: &[f64], usual: f64) -> f64 {
    Some(sales.iter().sum::<f64>() / sales.len() as f64).filter(|&pace| pace > 0.0).unwrap_or(usual)
}

fn notice_on_power(own: &Prospect, all: &[Prospect], budget: Option<f64>) -> Option<Notice> {
    let (likely, detectable) = (own.likely?.mean, own.detectable);
    if own.spend == Some(0.0) {
        return Some(Notice::NothingToChange);
    }
    // A test of plans moves no money, so its cost is the business that it ties up.
    let cost = |one: &Prospect| match one.spend {
        Some(_) => one.needed_spend.map(f64::abs).filter(|&spend| budget.is_none_or(|budget| spend <= budget)),
        None => one.is_enough()?.then_some(one.sales),
    };
    let cheapest = all.iter().filter_map(|one| Some((cost(one)?, one))).min_by(|a, b| a.0.total_cmp(&b.0));
    let is_affordable = own.spend.zip(budget).is_none_or(|(spend, budget)| spend.abs() <= budget);
    match (cheapest, own.is_enough()?) {
        (None, is_enough) if !(is_enough && is_affordable) => {
            Some(Notice::NoneAffordable { likely, detectable, budget })
        }
        (Some((_, one)), false) => {
            Some(Notice::TooWeak { likely, detectable, remedy: (one.periods, one.share, one.needed_change) })
        }
        _ => None,
    }
}

fn notice_on_dry_run(comparison: &Comparison, dry_run: &[Tracked]) -> Option<Notice> {
    let (sales, expected) = dry_run.iter().fold((0.0, 0.0), |sum, one| (sum.0 + one.sales, sum.1 + one.expected));
    let detectable = DETECTABLE * comparison.margin(dry_run.len(), dry_run.len())?;
    (expected > 0.0 && (sales - expected).abs() > detectable).then(|| Notice::DryRunFailed(sales / expected - 1.0))
}
