//! The job that sets recorded plans beside what came of them.

use allocade::{History, Remark};
use allocade_report::{Outturn, Report, Review, Terms, text};
use allocade_tables::{Table, Value, terminal_text};

use crate::error::Error;
use crate::job::Job;
use crate::memory::Work;
use crate::messages::Messages;
use crate::prepare::{Done, Task};
use crate::rows::table_by;
use crate::text::sections;
use crate::today::Today;

const COLUMNS: [&str; 12] = [
    "period",
    "unit",
    "channel",
    "planned",
    "spend",
    "expected_sales",
    "sales_low",
    "sales_high",
    "sales",
    "followed",
    "inside",
    "basis",
];

/// A review of each portfolio.
#[non_exhaustive]
pub struct Reviews {
    /// The header of the column that tells the portfolios apart, if there is one.
    pub by: Option<String>,
    /// Each portfolio's name, when the history holds several, its history and its review.
    pub portfolios: Vec<(Option<String>, History, Review)>,
    /// Notes and warnings.
    pub messages: Messages,
    terms: Terms,
}

impl Job {
    /// The plans of the table `plans` beside what came of them, as `allocade review` gives it.
    pub fn review(&self) -> Result<Reviews, Error> {
        self.require_history()?;
        if self.options.plans.is_none() {
            return Err(Error::option("plans", "name the table of plans, which `next --record FILE` writes"));
        }
        let Done { by, portfolios, reading, terms, .. } =
            self.for_each(Work::Review, |Task { name, history, request, download, recorded, mut remarks, .. }| {
                let today = Today::new(download, &history, &recorded, self.plans_usual_day());
                let (revised, _) = today.revise_present(&history, &request.limits)?;
                let lift = request.design.as_ref().map(|design| allocade::experiment::lift(&history, &request, design));
                let (mut review, ..) =
                    today.within_ceilings(&history, request, |request| Review::new(&revised, request, &recorded))?;
                match lift {
                    Some(Ok(lift)) => {
                        remarks.extend(lift.remarks.iter().cloned());
                        review = review.with_experiment(lift);
                    }
                    Some(Err(cause)) => {
                        remarks.push(Remark::warning(
                            "experiment_unread",
                            format!("The experiment cannot be measured: {cause}."),
                        ));
                    }
                    None => {}
                }
                Ok(((name, history, review), remarks))
            })?;
        let messages = reading.with_portfolios(portfolios.iter().map(|((name, ..), own)| (name.as_deref(), &own[..])));
        Ok(Reviews { by, portfolios: portfolios.into_iter().map(|(review, _)| review).collect(), messages, terms })
    }
}

impl Reviews {
    /// A row for each row of each recorded plan whose period the history has.
    pub fn rows(&self) -> Table {
        let all = || {
            self.portfolios.iter().flat_map(|(name, _, review)| review.rows().iter().map(|row| (name.as_deref(), row)))
        };
        let has_channels = all().any(|(_, row)| row.plan.channel.is_some());
        let is_shown = move |column: &&str| has_channels || *column != "channel";
        let cells =
            |row| COLUMNS.iter().zip(cells(row)).filter(|(column, _)| is_shown(column)).map(|(_, cell)| cell).collect();
        table_by(self.by.as_deref(), COLUMNS.into_iter().filter(is_shown), all().map(|(name, row)| (name, cells(row))))
    }

    pub(crate) fn table_within(&self, width: Option<usize>) -> String {
        let texts = self.portfolios.iter().map(|(name, history, review)| {
            (name.as_deref(), text::Writer::new(&self.terms, terminal_text, width).review(review, history))
        });
        sections(self.by.as_deref(), texts)
    }

    /// The reviews with charts.
    pub fn report(&self) -> Report {
        let parts: Vec<_> =
            self.portfolios.iter().map(|(name, history, own)| (name.as_deref(), history, own)).collect();
        Report::of_reviews(&parts, &self.terms).with_messages(&self.messages.notes, &self.messages.warnings)
    }
}

fn cells(row: &Outturn) -> [Value; COLUMNS.len()] {
    let plan = &row.plan;
    [
        row.period.into(),
        plan.unit.as_str().into(),
        plan.channel.as_deref().into(),
        plan.spend.into(),
        row.spend.into(),
        plan.expected_sales.into(),
        plan.sales_low.into(),
        plan.sales_high.into(),
        row.sales.into(),
        row.was_followed().into(),
        row.was_inside().into(),
        plan.basis.code().into(),
    ]
}
