//! What an experiment showed.

use allocade::History;
use allocade::experiment::{Lift, Treatment, Verdict};

use super::{Card, Part, arms, change, over_time, periods};
use crate::chart::{Axis, Chart, Color, Series};
use crate::number::{percent, signed};
use crate::page::{CHARTED_PORTFOLIOS, Report, Tile};
use crate::terms::Terms;
use crate::text::Writer;
use crate::words::{about, capitalised, period_labels, period_name, period_noun};

/// More lines would hide the test's own.
const MOST_PLACEBOS: usize = 40;

fn is_of_plans(lift: &Lift) -> bool {
    lift.design.treatment == Some(Treatment::Plan)
}

fn headline(lift: &Lift, terms: &Terms) -> String {
    let (sales, so_far) = (terms.sales, if lift.to_come.is_empty() { "" } else { " so far" });
    let cause = if is_of_plans(lift) { "Following the plans" } else { "The test" };
    let size =
        lift.share(lift.lift.abs()).map_or_else(|| about(lift.lift.abs()), |share| change(share).replace('+', ""));
    match lift.verdict() {
        Verdict::Rose => format!("{cause} raised {sales} by about {size}{so_far}"),
        Verdict::Fell => format!("{cause} lowered {sales} by about {size}{so_far}"),
        Verdict::Unclear => format!("{cause} shows no clear effect on {sales}{so_far}"),
        _ => "There are too few controls to tell the effect from chance".to_owned(),
    }
}

fn amount(sales: f64, terms: &Terms) -> String {
    terms.sold(signed(about(sales)))
}

fn in_sales(lift: &Lift, terms: &Terms) -> (String, Option<String>) {
    let range =
        lift.interval.map(|(low, high)| format!("90% interval: {} to {}", amount(low, terms), amount(high, terms)));
    (amount(lift.lift, terms), range)
}

fn in_percent(lift: &Lift) -> Option<(String, Option<String>)> {
    let range = lift.interval.and_then(|(low, high)| lift.share(low).zip(lift.share(high)));
    Some((
        change(lift.share(lift.lift)?),
        range.map(|(low, high)| format!("90% interval: {} to {}", change(low), change(high))),
    ))
}

/// The ROAS or the CPA. A count that may not have risen has no highest cost, and one that fell has none at all.
fn rate(lift: &Lift, terms: &Terms) -> Option<(String, Option<String>)> {
    let range = lift.return_interval().and_then(|(low, high)| terms.rate_range(low, high));
    let rate = terms.rate(lift.return_on_spend()?).unwrap_or_else(|| "none gained".to_owned());
    Some((rate, range.map(|range| format!("90% interval: {range}"))))
}

fn outlook(lift: &Lift, history: &History) -> Option<String> {
    let detectable = percent(lift.detectable?, 1);
    let Some(&last) = lift.to_come.last() else {
        let caution = format!(
            "That does not show that there was none: this test could be expected to find {detectable} or more."
        );
        return (lift.verdict() == Verdict::Unclear).then_some(caution);
    };
    let last = period_name(last, history);
    Some(match (lift.verdict(), lift.readable) {
        (Verdict::Unclear, Some(period)) => {
            format!(
                "If it goes on at this pace, it will be readable after {}. The last look is after {last}.",
                period_name(period, history)
            )
        }
        (Verdict::Unclear, None) => {
            format!(
                "At this pace it will not be readable. The last look, after {last}, can be expected to find {detectable} or more."
            )
        }
        _ => format!("That is readable already. The last look, after {last}, will be more exact."),
    })
}

/// The headline, and the sentences that give the figures.
pub fn summary(lift: &Lift, history: &History, terms: &Terms) -> (String, Vec<String>) {
    let sentence = |label: &str, (figure, range): (String, Option<String>)| {
        format!("{label}: {figure}{}.", range.map(|range| format!(" ({range})")).unwrap_or_default())
    };
    let spend = lift.spend.map(|spend| {
        let direction = if spend < 0.0 { "less" } else { "more" };
        format!("The test {} spent {} {direction} than they would have.", terms.units, terms.money(about(spend.abs())))
    });
    let sentences = [
        Some(sentence(&format!("Lift in {}", terms.sales), in_sales(lift, terms))),
        in_percent(lift).map(|figures| sentence("In percent", figures)),
        spend,
        rate(lift, terms).map(|figures| sentence(&format!("Incremental {}", terms.measure()), figures)),
        outlook(lift, history),
    ];
    (headline(lift, terms), sentences.into_iter().flatten().collect())
}

fn placebos(lift: &Lift, history: &History, terms: &Terms) -> Card {
    let from_zero = |totals: &[f64]| {
        Vec::from_iter([0.0].iter().chain(totals).zip(0..).map(|(&total, place)| (f64::from(place), total)))
    };
    let own = lift.during.iter().scan(0.0, |total, own| {
        *total += own.sales - own.expected;
        Some(*total)
    });
    let placebo = |(place, totals): (usize, &Vec<f64>)| {
        Series::line(if place == 0 { "Placebos" } else { "" }, from_zero(totals)).color(Color::Muted).faint()
    };
    let time = period_labels(lift.before.last().into_iter().chain(&lift.during).map(|own| own.period));
    let chart = Chart::new(
        "The running total of the lift, beside those of placebos",
        Axis::sequence("", time),
        Axis::numbers("Lift so far").with_zero(),
    )
    .with_all(lift.placebos.iter().take(MOST_PLACEBOS).enumerate().map(placebo))
    .with(Series::line(format!("Test {}", terms.units), from_zero(&Vec::from_iter(own))));
    let further =
        lift.placebos.iter().filter(|totals| totals.last().is_some_and(|total| total.abs() >= lift.lift.abs())).count();
    let text = format!(
        "Each grey line is a group of controls, measured {} by {0} as if it had been tested, and scaled to the size and \
         noise of the test {}. They show what chance does: {further} of {} end as far from zero as the test. The interval \
         rests on them.",
        period_noun(history),
        terms.units,
        lift.placebos.len()
    );
    Card { chart: Some(chart), ..Card::new("Could it be chance?", text) }
}

fn part<'a>(lift: &'a Lift, history: &History, terms: &Terms) -> Part<'a> {
    let (design, (headline, lead)) = (&lift.design, summary(lift, history, terms));
    let counted = match lift.to_come.len() {
        0 if design.wait == 0 => String::new(),
        0 => format!(", with a wait of {}", periods(design.wait, history)),
        left => format!(", after {} of {}", lift.during.len(), periods(lift.during.len() + left, history)),
    };
    let context = format!("Experiment from {} to {}{counted}", design.start, design.end);
    let (sold, otherwise) = (lift.counterfactual() + lift.lift, lift.counterfactual());
    let text = format!(
        "The test {} had {}. Going by the controls, they would have had {}. Before the test, the two lines show how well \
         the controls foretell them.",
        terms.units,
        terms.outcome(about(sold)),
        terms.sold(about(otherwise))
    );
    let zone = if design.wait > 0 { "Test and wait" } else { "Test" };
    let chart = over_time(&lift.before, &lift.during, (zone, "With no test"), terms);
    let mut cards = vec![Card { chart: Some(chart), ..Card::new("What happened, and what would have", text) }];
    cards.extend((!lift.placebos.is_empty()).then(|| placebos(lift, history, terms)));
    cards.push(arms(design, terms));
    Part { lead, cards, ..Part::new(context, headline, &lift.remarks) }
}

impl Writer<'_> {
    /// What an experiment showed.
    pub fn lift(self, lift: &Lift, history: &History) -> String {
        part(lift, history, self.terms).text(self)
    }
}

impl Report {
    /// The report on experiments, for each portfolio's name, history and result.
    pub fn of_lifts(all: &[(Option<&str>, &History, &Lift)], terms: &Terms) -> Self {
        Self::new("Experiment", &[], all, |place, &(name, history, lift)| {
            let tile = |label: String, (figure, range): (String, Option<String>)| {
                Tile::new(label, figure, range.unwrap_or_default())
            };
            let spend = |spend: f64| (terms.money(signed(about(spend))), Some("against no test".to_owned()));
            let tiles = [
                Some(tile(format!("{} against no test", capitalised(terms.sales)), in_sales(lift, terms))),
                in_percent(lift).map(|figures| tile("In percent".to_owned(), figures)),
                lift.spend.map(|own| tile("Spend".to_owned(), spend(own))),
                rate(lift, terms).map(|figures| tile(format!("Incremental {}", terms.measure()), figures)),
            ];
            let basis = "The figures rest on the comparison with the controls, and on no response curve.".to_owned();
            let lead = outlook(lift, history).into_iter().chain([basis]).collect();
            let part = Part { tiles: tiles.into_iter().flatten().collect(), lead, ..part(lift, history, terms) };
            (name, part.html(place < CHARTED_PORTFOLIOS))
        })
    }
}
