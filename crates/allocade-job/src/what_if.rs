//! The job that asks about other budgets.

use std::collections::BTreeSet;

use allocade::{
    Comparison, Estimate, Goal, History, Limits, Model, Reach, Request, Scenario, Series, UnitLimits, WhatIf,
};
use allocade_report::{Outlook, Report, Span, Terms, text};
use allocade_tables::{Format, Table, Value, terminal_text};

use crate::error::Error;
use crate::job::Job;
use crate::memory::Work;
use crate::messages::Messages;
use crate::prepare::{Done, Task};
use crate::rows::{figure, table_by};
use crate::text::sections;
use crate::today::Today;

/// What other budgets would bring, for each portfolio.
#[non_exhaustive]
pub struct Outlooks {
    /// The header of the column that tells the portfolios apart, if there is one.
    pub by: Option<String>,
    /// The portfolios, by name.
    pub portfolios: Vec<PortfolioOutlook>,
    /// What reading the files had to say. [`Outlooks::messages`] adds what the outlooks say.
    pub reading: Messages,
    terms: Terms,
}

/// One portfolio's outlook.
#[non_exhaustive]
pub struct PortfolioOutlook {
    /// The portfolio's name, when the history holds several.
    pub name: Option<String>,
    /// The history that it was learnt from.
    pub history: History,
    /// The range of budgets, and the answers.
    pub outlook: Outlook,
}

impl Job {
    /// A range of budgets and the budgets that reach the targets, as `allocade what-if` gives them.
    pub fn what_if(&self) -> Result<Outlooks, Error> {
        let questions = &self.options;
        let mut span = Span::default();
        (span.from, span.to, span.points) = (questions.from, questions.to, questions.points);
        let targets = [
            questions.target_marginal_return.map(Goal::MarginalReturn),
            questions.target_return.map(Goal::ReturnOnSpend),
            questions.target_sales.map(Goal::Sales),
            questions.target_cost.map(Goal::CostPerOutcome),
        ];
        self.require_history()?;
        let Done { by, portfolios, reading, terms, .. } = self.for_each(
            Work::Model,
            |Task { name, history, mut request, download, recorded, proposed, remarks, .. }| {
                if let Some(margin) = questions.margin {
                    give_margin(&history, &mut request.limits, margin);
                }
                let today = Today::new(download, &history, &recorded, self.plans_usual_day());
                let (revised, on_today) = today.revise(&history, &request.limits)?;
                let ask = |request: &Request| {
                    let model = match questions.periods {
                        Some(periods) => Model::learn_over(&revised, request, periods)?,
                        None => Model::learn(&revised, request)?,
                    };
                    let what_if = WhatIf::new(&model, &revised, request)?;
                    let profit = what_if.has_margins().then_some(Goal::MostProfit);
                    let goals = Vec::from_iter(targets.into_iter().flatten().chain(profit));
                    let mut outlook = Outlook::new(&what_if, &goals, span)?;
                    outlook.comparison = (!proposed.is_empty()).then(|| what_if.of_split(&proposed)).transpose()?;
                    Ok(outlook)
                };
                let (mut outlook, _, ceilings) = today.within_ceilings(&history, request, ask)?;
                outlook.put_first(remarks.into_iter().chain(on_today).chain(ceilings.remark()).collect());
                Ok(PortfolioOutlook { name, history, outlook })
            },
        )?;
        Ok(Outlooks { by, portfolios, reading, terms })
    }
}

/// Gives the margin to each planned unit that has none of its own.
fn give_margin(history: &History, limits: &mut Limits, margin: f64) {
    let rows = || limits.units.iter().flatten().chain(&limits.also);
    let is_current =
        |series: &&Series| series.observations().last().is_some_and(|row| row.period + 1 == history.periods().len());
    let unlisted = history.units().iter().filter(is_current).map(Series::name).filter(|_| limits.units.is_none());
    let listed = rows().map(|row| row.name.as_str()).filter(|name| !name.is_empty() || history.has_one_total());
    let mut lacking: BTreeSet<String> = listed.chain(unlisted).map(str::to_owned).collect();
    rows().filter(|row| row.margin.is_some()).for_each(|row| drop(lacking.take(&row.name)));
    for row in limits.units.iter_mut().flatten().chain(&mut limits.also) {
        if row.channel.is_none() && lacking.remove(&row.name) {
            row.margin = Some(margin);
        }
    }
    limits.also.extend(lacking.into_iter().map(|name| UnitLimits::new(name).margin(margin)));
}

const COLUMNS: [&str; 18] = [
    "budget",
    "expected_sales",
    "sales_low",
    "sales_high",
    "marginal_return",
    "marginal_return_low",
    "marginal_return_high",
    "return_on_spend",
    "profit",
    "profit_low",
    "profit_high",
    "beyond_seen",
    "units_beyond_seen",
    "goal",
    "reach",
    "sales_change",
    "sales_change_low",
    "sales_change_high",
];

impl Outlooks {
    /// Every note and warning, of the files and of the outlooks.
    pub fn messages(&self) -> Messages {
        let own = self.portfolios.iter().map(|one| (one.name.as_deref(), &*one.outlook.remarks));
        self.reading.clone().with_portfolios(own)
    }

    /// A row for each budget of the range, then one for each answer and each compared split, which have a `goal`.
    pub fn rows(&self) -> Table {
        let rows = self.portfolios.iter().flat_map(|one| {
            let range = one.outlook.scenarios.iter().map(|scenario| row(scenario, None));
            let answers =
                one.outlook.answers.iter().map(|answer| row(&answer.scenario, Some((answer.goal, answer.reach))));
            range
                .chain(answers)
                .chain(one.outlook.comparison.iter().flat_map(split_rows))
                .map(|row| (one.name.as_deref(), row))
        });
        table_by(self.by.as_deref(), COLUMNS, rows)
    }

    /// [`Outlooks::rows`] as a file.
    pub fn write(&self, format: Format) -> Result<Vec<u8>, Error> {
        Ok(self.rows().write(format)?)
    }

    /// The outlooks as aligned text, safe to print on a terminal.
    pub fn table(&self) -> String {
        self.table_within(None)
    }

    pub(crate) fn table_within(&self, width: Option<usize>) -> String {
        let texts = self.portfolios.iter().map(|one| {
            let terms = self.terms.for_rows_of(&one.history);
            (one.name.as_deref(), text::Writer::new(&terms, terminal_text, width).outlook(&one.outlook))
        });
        sections(self.by.as_deref(), texts)
    }

    /// The outlooks with charts.
    pub fn report(&self) -> Report {
        let parts: Vec<_> =
            self.portfolios.iter().map(|one| (one.name.as_deref(), &one.history, &one.outlook)).collect();
        Report::of_outlooks_in(&parts, &self.terms).with_messages(&self.reading.notes, &self.reading.warnings)
    }
}

fn row(scenario: &Scenario, answer: Option<(Goal, Reach)>) -> Vec<Value> {
    let ends = |of: Option<Estimate>| [of.map(|of| of.mean), of.map(|of| of.low), of.map(|of| of.high)];
    let (low, high) = scenario.marginal_return_range.unzip();
    let figures =
        ends(Some(scenario.sales)).into_iter().chain([scenario.marginal_return, low, high, scenario.return_on_spend]);
    let goal = answer.map(|(goal, _)| match goal {
        Goal::MarginalReturn(_) => "marginal_return",
        Goal::ReturnOnSpend(_) => "return_on_spend",
        Goal::Sales(_) => "sales",
        Goal::CostPerOutcome(_) => "cost",
        _ => "most_profit",
    });
    let reach = answer.map(|(_, reach)| match reach {
        Reach::AboveLimits => "above_limits",
        Reach::AboveSearch => "above_search",
        Reach::Missed => "missed",
        Reach::Assumed => "assumed",
        _ => "found",
    });
    let marks = [scenario.beyond_seen.into(), (scenario.units_beyond_seen as f64).into(), goal.into(), reach.into()];
    let figures = figures.chain(ends(scenario.profit)).map(figure);
    [scenario.budget.into()]
        .into_iter()
        .chain(figures)
        .chain(marks)
        .chain(ends(Some(scenario.sales_change)).map(figure))
        .collect()
}

fn split_rows(comparison: &Comparison) -> [Vec<Value>; 2] {
    [("own_split", comparison.sales), ("best_split", comparison.best_sales)].map(|(goal, sales)| {
        let cell = |column: &str| match column {
            "budget" => comparison.budget.into(),
            "expected_sales" => figure(Some(sales.mean)),
            "sales_low" => figure(Some(sales.low)),
            "sales_high" => figure(Some(sales.high)),
            "return_on_spend" => figure(Some(sales.mean / comparison.budget)),
            "goal" => goal.into(),
            _ => Value::Empty,
        };
        COLUMNS.map(cell).into()
    })
}
