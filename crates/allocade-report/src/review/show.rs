//! How a review is shown, on a page and in a terminal.

use allocade::{Estimate, History};
use askama::Template;

use super::{Cause, Lesson, Outturn, Review, Shift};
use crate::chart::{Axis, Chart, Series};
use crate::experiment;
use crate::listing::Listing;
use crate::number::{count, estimate, percent};
use crate::page::{CHARTED_PORTFOLIOS, Report, largest};
use crate::rows::label;
use crate::terms::Terms;
use crate::text::Writer;
use crate::words::{capitalised, growth, interval, observed, period_name};

const NO_UPLIFT: &str =
    "A forecast that came true is not an uplift: nothing here shows what another split would have sold.";
const ONLY_EXPERIMENT: &str = "A forecast that came true is not an uplift: only the experiment measures one.";
const MEASURED: &str = "What the experiment has measured";
const MOST_ROWS: usize = 200;
const MOST_CHARTED: usize = 14;
const MOST_PERIODS: usize = 52;
/// An interval that has kept more than this share of its width has not narrowed.
const NARROWED: f64 = 0.9;
/// A move of the estimate by this share of its earlier interval is about one standard deviation.
const CLEAR_SHIFT: f64 = 0.3;

/// Of how many, how many held.
#[derive(Clone, Copy)]
struct Tally(usize, usize);

impl Tally {
    fn of(answers: impl Iterator<Item = bool>) -> Self {
        answers.fold(Self(0, 0), |Self(held, all), holds| Self(held + usize::from(holds), all + 1))
    }

    fn followed(rows: &[Outturn]) -> Self {
        Self::of(rows.iter().map(Outturn::was_followed))
    }

    /// A forecast holds for the spend that was planned, so only units that followed the plan count.
    fn inside(rows: &[Outturn]) -> Self {
        let followed = by_unit(rows).filter(|rows| rows.iter().all(Outturn::was_followed));
        Self::of(followed.filter_map(|rows| rows[0].was_inside()))
    }

    fn words(self) -> Option<String> {
        (self.1 > 0).then(|| format!("{} of {}", self.0, self.1))
    }
}

fn by_unit(rows: &[Outturn]) -> impl Iterator<Item = &[Outturn]> {
    rows.chunk_by(|a, b| (a.period, &a.plan.unit) == (b.period, &b.plan.unit))
}

/// A heading, a line under it, and a table if there is anything to list.
type Section = (String, String, Option<Listing>);

impl Review {
    fn caveat(&self) -> &'static str {
        if self.experiment.is_some() { ONLY_EXPERIMENT } else { NO_UPLIFT }
    }

    fn latest_rows(&self) -> &[Outturn] {
        &self.rows[self.rows.partition_point(|row| row.period < self.latest)..]
    }

    fn adherence(&self, terms: &Terms) -> String {
        let (followed, inside) = (Tally::followed(self.latest_rows()), Tally::inside(self.latest_rows()));
        let first = format!("The plan was followed in {} of {}", followed.0, terms.count(followed.1));
        match inside.words() {
            Some(inside) => format!("{first}, and {inside} forecasts held"),
            None => first,
        }
    }

    fn sections(&self, terms: &Terms, most: usize) -> Vec<Section> {
        let all = [
            Some(self.totals_section(terms)),
            Some(self.latest_section(terms, most)),
            self.periods_section(terms),
            Some(self.tests_section(terms, most)),
            self.coming_section(terms, most),
        ];
        all.into_iter().flatten().collect()
    }

    fn totals_section(&self, terms: &Terms) -> Section {
        let text = format!("For the {} of the plan. Earlier periods count by their mean.", terms.units);
        ("What happened".to_owned(), text, Some(self.totals.listing(terms)))
    }

    fn why(&self, shift: &Shift, terms: &Terms) -> String {
        let words = |cause: &Cause| match cause {
            Cause::Other(words) => words.clone(),
            Cause::Rethink(returns) => match returns.map(|per_spend| terms.rate(per_spend)) {
                [Some(before), Some(now)] => format!("its {} now seems {now}, not {before}", terms.marginal_measure()),
                [_, now] => {
                    format!("more spend now seems to bring {}", if now.is_some() { "something" } else { "nothing" })
                }
            },
            Cause::Reason => {
                let mut row = shift.plan.clone();
                terms.reword_row(&mut row, self.has_margins);
                row.reason
            }
        };
        Vec::from_iter(shift.causes.iter().map(words)).join("; ")
    }

    fn latest_section(&self, terms: &Terms, most: usize) -> Section {
        let all = self.latest_rows();
        let mut places =
            largest(0..all.len(), most, |&place| all[place].plan.spend.max(all[place].spend.unwrap_or(0.0)));
        places.sort_unstable();
        let rows = || places.iter().map(|&place| &all[place]);
        let of_unit = |cell: fn(&Outturn) -> Option<String>| {
            let is_first =
                |index: usize| index == 0 || all[places[index - 1]].plan.unit != all[places[index]].plan.unit;
            Vec::from_iter(rows().enumerate().map(|(index, row)| cell(row).filter(|_| is_first(index)))).into_iter()
        };
        let remark = |(row, side): (&Outturn, Option<String>)| {
            let spend = match row.spend {
                _ if row.was_followed() => None,
                None => Some("no row in the history".to_owned()),
                Some(spend) => {
                    Some(format!("spent {} than planned", if spend < row.plan.spend { "less" } else { "more" }))
                }
            };
            spend.into_iter().chain(side).collect::<Vec<_>>().join("; ")
        };
        // Channels share their sales, so none has a rate of its own.
        let rate =
            |row: &Outturn| Some(row.sales? / row.spend.filter(|&spend| spend > 0.0 && row.plan.channel.is_none())?);
        let side = of_unit(|row| {
            (!row.was_inside()?)
                .then(|| format!("{} the interval", if row.sales < row.plan.sales_low { "below" } else { "above" }))
        });
        let listing = Listing::default()
            .text(terms.unit, rows().map(|row| label(&row.plan)))
            .numbers("planned", rows().map(|row| estimate(row.plan.spend)))
            .numbers("spent", rows().map(|row| row.spend.map(estimate)))
            .numbers("%", rows().map(|row| growth(Some(row.plan.spend), row.spend?)))
            .numbers("expected", of_unit(|row| row.plan.expected_sales.map(estimate)))
            .numbers("90% interval", of_unit(|row| Some(interval(row.plan.sales_low?, row.plan.sales_high?))))
            .numbers(terms.sales, of_unit(|row| row.sales.map(observed)))
            .numbers(terms.measure(), rows().map(|row| rate(row).and_then(|each| terms.rate_cell(each))))
            .text("note", rows().zip(side).map(remark));
        let mut text = format!(
            "{}. Spend within 10% counts as following the plan. A forecast is judged only where it was followed, and \
            about one in ten should fall outside its interval.",
            self.adherence(terms)
        );
        text.extend(
            (places.len() < all.len()).then(|| format!(" Listed are the largest {}.", terms.count(places.len()))),
        );
        ("The plan and what came".to_owned(), text, Some(listing))
    }

    fn periods_section(&self, terms: &Terms) -> Option<Section> {
        let all: Vec<&[Outturn]> = self.rows.chunk_by(|a, b| a.period == b.period).collect();
        let periods = || all[all.len().saturating_sub(MOST_PERIODS)..].iter().copied();
        let of_units = |rows: &[Outturn], of: fn(&Outturn) -> Option<f64>| {
            by_unit(rows).filter_map(|rows| of(&rows[0])).reduce(|a, b| a + b).map(estimate)
        };
        let listing = Listing::default()
            .text("period", periods().map(|rows| rows[0].period.to_string()))
            .numbers("planned", periods().map(|rows| estimate(rows.iter().map(|row| row.plan.spend).sum())))
            .numbers("spent", periods().map(|rows| estimate(rows.iter().filter_map(|row| row.spend).sum())))
            .numbers("followed", periods().map(|rows| Tally::followed(rows).words()))
            .numbers("expected", periods().map(|rows| of_units(rows, |row| row.plan.expected_sales)))
            .numbers(terms.sales, periods().map(|rows| of_units(rows, |row| row.sales)))
            .numbers("forecasts held", periods().map(|rows| Tally::inside(rows).words()));
        let Tally(held, judged) = Tally::inside(&self.rows);
        let mut text = format!("{} so far.", count(all.len(), "plan"));
        text.extend((judged > 0).then(|| {
            format!(
                " {held} of {judged} forecasts held, or {}; the aim is 90%.",
                percent(held as f64 / judged as f64, 0)
            )
        }));
        (all.len() > 1).then(|| ("All plans".to_owned(), text, Some(listing)))
    }

    fn tests_section(&self, terms: &Terms, most: usize) -> Section {
        let heading = "What the tests taught".to_owned();
        if self.lessons.is_empty() {
            return (heading, "No amount in that plan was a test or a best guess.".to_owned(), None);
        }
        let lessons = largest(self.lessons.iter(), most, |lesson| lesson.plan.spend);
        let belief = |of: Estimate| {
            let figures = terms.rate(of.mean).zip(terms.rate_range(of.low, of.high));
            figures.map_or_else(|| "brings nothing".to_owned(), |(mean, range)| format!("{mean} ({range})"))
        };
        let listing = Listing::default()
            .text(terms.unit, lessons.iter().map(|lesson| label(&lesson.plan)))
            .text("tried as", lessons.iter().map(|lesson| lesson.plan.basis.heading().unwrap_or_default()))
            .numbers("at", lessons.iter().map(|lesson| estimate(lesson.plan.spend)))
            .numbers("before", lessons.iter().map(|lesson| lesson.before.map(belief)))
            .numbers("now", lessons.iter().map(|lesson| belief(lesson.after)))
            .text("note", lessons.iter().map(|lesson| learnt(lesson)));
        let text = format!(
            "The {} at the amount that was tried, with its 90% interval. All that has come in since counts, not the test alone.",
            terms.marginal_measure()
        );
        (heading, text, Some(listing))
    }

    fn coming_section(&self, terms: &Terms, most: usize) -> Option<Section> {
        let ([old, new], shifts) = self.coming.as_ref()?;
        let shown = largest(shifts.iter(), most, |shift: &&Shift| (shift.plan.spend - shift.last.unwrap_or(0.0)).abs());
        let [old, new] = [old, new].map(|budget| terms.money(estimate(*budget)));
        let budget = if old == new {
            format!("The budget stays {new}.")
        } else {
            format!("The budget goes from {old} to {new}.")
        };
        let listing = Listing::default()
            .text(terms.unit, shown.iter().map(|shift| label(&shift.plan)))
            .numbers("last plan", shown.iter().map(|shift| shift.last.map(estimate)))
            .numbers("next plan", shown.iter().map(|shift| estimate(shift.plan.spend)))
            .numbers("%", shown.iter().map(|shift| growth(shift.last, shift.plan.spend)))
            .text("why", shown.iter().map(|shift| self.why(shift, terms)));
        let text = format!("{budget} The amount changes for {}.", terms.count(shifts.len()));
        Some(("Why the next plan differs".to_owned(), text, (!shown.is_empty()).then_some(listing)))
    }

    /// Each unit's sales as a share of its forecast, so that large and small ones fit one axis.
    fn chart(&self, terms: &Terms) -> Option<Chart> {
        let shares = |row: &Outturn| {
            let expected = row.plan.expected_sales.filter(|&expected| expected > 0.0)?;
            Some([row.plan.sales_low?, row.sales?, row.plan.sales_high?].map(|value| value / expected - 1.0))
        };
        let units = by_unit(self.latest_rows()).filter_map(|rows| Some((&rows[0], shares(&rows[0])?)));
        let shown = largest(units, MOST_CHARTED, |(row, _)| row.plan.expected_sales.unwrap_or(0.0));
        let names = shown.iter().map(|(row, _)| if row.plan.unit.is_empty() { "All channels" } else { &row.plan.unit });
        let axis = Axis::percent(format!("{} against the forecast", capitalised(terms.sales)));
        (!shown.is_empty()).then(|| {
            Chart::new("What came, beside the 90% interval of its forecast", axis, Axis::categories("", names))
                .with(Series::intervals("", shown.iter().map(|&(_, [low, came, high])| (low, came, high))))
        })
    }
}

fn learnt(lesson: &Lesson) -> String {
    let width = |of: Estimate| of.high - of.low;
    let shift = lesson.before.map_or(0.0, |before| (lesson.after.mean - before.mean) / width(before));
    match lesson.before.map(|before| width(lesson.after) / width(before)) {
        _ if !lesson.was_followed => "not carried out as planned".to_owned(),
        None => "the first estimate".to_owned(),
        _ if shift > CLEAR_SHIFT => "better than it seemed".to_owned(),
        _ if shift < -CLEAR_SHIFT => "worse than it seemed".to_owned(),
        Some(left) if left < NARROWED => format!("the doubt has shrunk by {}", percent(1.0 - left, 0)),
        Some(_) => "little is settled yet".to_owned(),
    }
}

pub fn text(review: &Review, history: &History, writer: Writer) -> String {
    let terms = writer.terms.for_rows_of(history);
    let mut text = format!(
        "Review of period {}\n{}.\n{}\n",
        review.latest,
        review.totals.headline(&terms),
        review.totals.comparison(&terms)
    );
    if let Some(lift) = &review.experiment {
        let (headline, sentences) = experiment::summary(lift, history, writer.terms);
        text += &format!("\n{MEASURED}\n{headline}.\n{}\n", sentences.join("\n"));
    }
    for (heading, line, listing) in review.sections(&terms, usize::MAX) {
        text += &format!("\n{heading}\n{line}\n");
        text.extend(listing.map(|listing| format!("\n{}", writer.table(&listing))));
    }
    format!("{text}\n{}\n", review.caveat())
}

#[derive(Template)]
#[template(path = "review.html")]
struct Part {
    period: String,
    verdict: String,
    comparison: String,
    chart: Option<Chart>,
    /// A headline, and the sentences with its figures.
    experiment: Option<(String, Vec<String>)>,
    sections: Vec<Section>,
    caveat: &'static str,
}

impl Report {
    /// The report on past plans, for each portfolio's name, history and review.
    pub fn of_reviews(all: &[(Option<&str>, &History, &Review)], terms: &Terms) -> Self {
        Self::new("Review", &[], all, |place, &(name, history, review)| {
            let experiment = review.experiment.as_ref().map(|lift| experiment::summary(lift, history, terms));
            let terms = terms.for_rows_of(history);
            let part = Part {
                experiment,
                caveat: review.caveat(),
                period: period_name(review.latest, history),
                verdict: review.totals.headline(&terms),
                comparison: review.totals.comparison(&terms),
                chart: review.chart(&terms).filter(|_| place < CHARTED_PORTFOLIOS),
                sections: review.sections(&terms, MOST_ROWS),
            };
            (name, part.to_string())
        })
    }
}
