//! Recorded plans beside what came of them.

mod show;
mod totals;

use allocade::experiment::Lift;
use allocade::{Basis, Error, Estimate, History, LimitKind, Model, Period, Plan, Request, UnitModel, UnitPlan};
pub(crate) use show::text;
use totals::Totals;

use crate::number::percent;

/// Spend within this share of what the plan expected counts as following it. Platforms pace no closer.
const FOLLOWED_WITHIN: f64 = 0.1;
/// A change of less than this share of an amount is no move.
const SMALLEST_MOVE: f64 = 0.02;
/// A marginal return that has changed by less than this share explains nothing.
const NOTABLE_RETHINK: f64 = 0.1;

/// One row of a recorded plan, and what came of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outturn {
    /// The period.
    pub period: Period,
    /// What was planned and expected.
    pub plan: UnitPlan,
    /// What was spent. `None` if the history has no row for it.
    pub spend: Option<f64>,
    /// The unit's sales, which its channels share.
    pub sales: Option<f64>,
}

impl Outturn {
    /// Whether spend was within a tenth of what the plan expected to be spent.
    pub fn was_followed(&self) -> bool {
        let (spend, expected) = (self.spend.unwrap_or(0.0), self.plan.expected_spend.unwrap_or(self.plan.spend));
        [expected, self.plan.spend].into_iter().any(|aim| (spend - aim).abs() <= FOLLOWED_WITHIN * aim)
    }

    /// Whether sales fell inside the plan's 90% interval, if it had one.
    pub fn was_inside(&self) -> Option<bool> {
        Some((self.plan.sales_low?..=self.plan.sales_high?).contains(&self.sales?))
    }
}

/// What the model held of the marginal return of a test or a best guess, before its period and now.
#[derive(Clone, Debug)]
struct Lesson {
    plan: UnitPlan,
    was_followed: bool,
    before: Option<Estimate>,
    after: Estimate,
}

/// A row in which the coming plan differs from the last.
#[derive(Clone, Debug)]
struct Shift {
    plan: UnitPlan,
    last: Option<f64>,
    causes: Vec<Cause>,
}

#[derive(Clone, Debug)]
enum Cause {
    /// The marginal return as it seemed before the last plan's period, and as it seems now.
    Rethink([f64; 2]),
    /// The coming plan's own reason.
    Reason,
    Other(String),
}

impl From<&str> for Cause {
    fn from(words: &str) -> Self {
        Self::Other(words.to_owned())
    }
}

/// What happened, whether past plans were followed and their forecasts held, what their tests taught, and why the next one differs.
#[derive(Clone, Debug)]
pub struct Review {
    rows: Vec<Outturn>,
    latest: Period,
    totals: Totals,
    has_margins: bool,
    lessons: Vec<Lesson>,
    /// The budgets of the last plan and of the coming one, and the rows that differ.
    coming: Option<([f64; 2], Vec<Shift>)>,
    experiment: Option<Lift>,
}

impl Review {
    /// `recorded` are the plans, earliest first. Without one for the next period among them, it is made from `request`.
    ///
    /// # Errors
    /// If the history has no period that a plan was recorded for, or the coming plan cannot be made.
    pub fn new(history: &History, request: &Request, recorded: &[Plan]) -> Result<Self, Error> {
        let place = |plan: &Plan| history.periods().binary_search(&plan.period?).ok();
        let past: Vec<(usize, &Plan)> = recorded.iter().filter_map(|plan| Some((place(plan)?, plan))).collect();
        let Some(&(last_place, last)) = past.last() else { return Err(nothing_to_review(history, recorded)) };
        let rows: Vec<Outturn> = past
            .iter()
            .flat_map(|&(place, plan)| plan.units.iter().map(move |row| outturn(history, place, row)))
            .collect();
        let latest = history.periods()[last_place];

        // First, so that its model is gone before the next two are learnt.
        let coming = match recorded.iter().find(|plan| plan.period == Some(history.next_period())) {
            Some(plan) => Some(plan.clone()),
            None if history.periods().last() == Some(&latest) => Some(allocade::next_plan(history, request)?),
            None => None,
        };

        let [before, now] = Model::before_and_now(history, request, last_place)?;
        let beliefs = Beliefs { before: before.as_ref(), now: now.as_ref() };

        let tests =
            rows.iter().filter(|row| row.period == latest && matches!(row.plan.basis, Basis::Test | Basis::BestGuess));
        let lessons = tests.filter_map(|row| {
            let [before, after] = beliefs.returns(&row.plan);
            Some(Lesson { plan: row.plan.clone(), was_followed: row.was_followed(), before, after: after? })
        });
        let has_margins = coming.as_ref().is_some_and(|plan| plan.has_margins);
        let totals = Totals::new(history, last_place, last, request.lag.is_some());
        let coming = coming.map(|plan| ([last.budget, plan.budget], shifts(last, &plan, beliefs)));
        Ok(Self { lessons: lessons.collect(), rows, latest, totals, has_margins, coming, experiment: None })
    }

    /// Adds what an experiment has measured so far.
    #[must_use]
    pub fn with_experiment(self, lift: Lift) -> Self {
        Self { experiment: Some(lift), ..self }
    }

    /// What an experiment has measured so far, if there is one.
    pub fn experiment(&self) -> Option<&Lift> {
        self.experiment.as_ref()
    }

    /// Each row of each plan whose period the history has.
    pub fn rows(&self) -> &[Outturn] {
        &self.rows
    }
}

fn nothing_to_review(history: &History, recorded: &[Plan]) -> Error {
    Error::History(match (recorded.first().and_then(|plan| plan.period), history.periods().last()) {
        (Some(first), Some(&last)) if first > last => format!(
            "there is nothing to review yet: the first recorded plan is for {first}, and the history ends with {last}"
        ),
        _ => "there is nothing to review: no plan was recorded for any period of the history".to_owned(),
    })
}

fn outturn(history: &History, place: usize, plan: &UnitPlan) -> Outturn {
    let channel = match &plan.channel {
        Some(name) => history.channels().binary_search(name).ok(),
        None => history.channels().is_empty().then_some(0),
    };
    let nation = history.nation().filter(|_| plan.unit.is_empty());
    let found = nation.or(history.unit(&plan.unit)).zip(channel).and_then(|(series, channel)| {
        let row = series.observations().binary_search_by_key(&place, |row| row.period).ok()?;
        Some((series.channel_spend(row, channel), series.observations()[row].sales))
    });
    let (spend, sales) = found.unzip();
    // A national channel has no sales of its own.
    Outturn { period: history.periods()[place], plan: plan.clone(), spend, sales: sales.filter(|_| nation.is_none()) }
}

/// The model before the last plan's period, and now.
#[derive(Clone, Copy)]
struct Beliefs<'a> {
    before: Option<&'a Model>,
    now: Option<&'a Model>,
}

impl Beliefs<'_> {
    fn returns(&self, row: &UnitPlan) -> [Option<Estimate>; 2] {
        [self.before, self.now].map(|model| Some(beliefs_on(model?, row)?.marginal_return(row.spend)))
    }
}

fn beliefs_on<'a>(model: &'a Model, row: &UnitPlan) -> Option<&'a UnitModel> {
    let place =
        model.units().binary_search_by(|unit| (unit.name(), unit.channel()).cmp(&(&row.unit, row.channel.as_deref())));
    place.ok().map(|place| &model.units()[place])
}

fn row_of<'a>(plan: &'a Plan, row: &UnitPlan) -> Option<&'a UnitPlan> {
    let place = plan.units.binary_search_by(|own| (&own.unit, &own.channel).cmp(&(&row.unit, &row.channel)));
    place.ok().map(|place| &plan.units[place])
}

fn shifts(last: &Plan, coming: &Plan, beliefs: Beliefs) -> Vec<Shift> {
    let scale = if last.budget > 0.0 { coming.budget / last.budget } else { 1.0 };
    let moved = coming.units.iter().filter_map(|row| {
        let old = row_of(last, row);
        let causes = match old {
            None => vec!["new in this plan".into()],
            Some(old) if (row.spend - old.spend).abs() <= SMALLEST_MOVE * old.spend => return None,
            Some(old) if (row.spend - scale * old.spend).abs() <= SMALLEST_MOVE * old.spend => {
                vec!["keeps its share of the new budget".into()]
            }
            Some(old) => causes(old, row, Some(beliefs).filter(|_| coming.policy == "adaptive")),
        };
        Some(Shift { plan: row.clone(), last: old.map(|old| old.spend), causes })
    });
    let gone = last.units.iter().filter(|old| old.spend > 0.0 && row_of(coming, old).is_none()).map(|old| {
        let mut plan = old.clone();
        plan.spend = 0.0;
        Shift { plan, last: Some(old.spend), causes: vec!["no longer planned".into()] }
    });
    moved.chain(gone).collect()
}

/// What has changed since the last plan that speaks for this move; or else the coming plan's own reason.
fn causes(old: &UnitPlan, new: &UnitPlan, beliefs: Option<Beliefs>) -> Vec<Cause> {
    let rises = new.spend > old.spend;
    let change = beliefs.and_then(|beliefs| {
        let changes = beliefs_on(beliefs.now?, new)?.changes();
        let change = changes.last()?;
        let is_news = beliefs_on(beliefs.before?, new)?.changes().len() < changes.len();
        let verb = if change.factor < 1.0 { "fell" } else { "rose" };
        (is_news && (change.factor > 1.0) == rises)
            .then(|| format!("its response suddenly {verb} by {}", percent((change.factor - 1.0).abs(), 0)))
    });
    let rethink = beliefs.and_then(|beliefs| {
        let [before, now] = beliefs.returns(old).map(|of| of.map(|of| of.mean));
        let (before, now) = before.zip(now)?;
        ((now - before).abs() > NOTABLE_RETHINK * before.abs() && (now > before) == rises)
            .then_some(Cause::Rethink([before, now]))
    });
    let test = match (old.basis, new.basis) {
        (_, Basis::Test) => Some("it is being tested"),
        (Basis::Test, _) => Some("what its test has shown so far"),
        _ => None,
    };
    let was_held =
        matches!(old.limit, Some(LimitKind::Restraint | LimitKind::MaxChange)).then_some("its last move was held back");
    let limit = new.limit.filter(|limit| !matches!(limit, LimitKind::Restraint | LimitKind::MaxChange));
    let found: Vec<Cause> = [
        change.map(Cause::Other),
        rethink,
        test.map(Cause::from),
        was_held.map(Cause::from),
        limit.map(|limit| Cause::Other(format!("it is at its {limit}"))),
    ]
    .into_iter()
    .flatten()
    .collect();
    if found.is_empty() { vec![Cause::Reason] } else { found }
}
