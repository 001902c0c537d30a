//! A design, with what it can detect and what it will cost.

use allocade::History;
use allocade::experiment::{Designed, Prospect, Treatment};

use super::{Card, Part, arms, change, over_time, periods, treatment};
use crate::listing::Listing;
use crate::number::{percent, signed};
use crate::page::{CHARTED_PORTFOLIOS, Report, Tile};
use crate::terms::Terms;
use crate::text::Writer;
use crate::words::{about, period_noun};

fn likely(prospect: &Prospect) -> Option<(String, String)> {
    prospect
        .likely
        .map(|likely| (change(likely.mean), format!("90% interval: {} to {}", change(likely.low), change(likely.high))))
}

fn cost(prospect: &Prospect, terms: &Terms) -> Option<String> {
    let (spend, sales) = (prospect.spend?, prospect.likely?.mean * prospect.sales);
    Some(format!(
        "It {} about {} of spend, and is expected to {} about {}.",
        if spend < 0.0 { "withholds" } else { "adds" },
        terms.money(about(spend.abs())),
        if sales < 0.0 { "lose" } else { "bring" },
        terms.outcome(about(sales.abs()))
    ))
}

fn alternatives(designed: &Designed, history: &History, terms: &Terms) -> Card {
    let rows = || designed.alternatives.iter();
    let enough = |row: &Prospect| row.is_enough().map_or("", |is_enough| if is_enough { "yes" } else { "no" });
    let needed = |row: &Prospect| {
        let both = row.needed_change.zip(row.needed_spend);
        row.spend.map(|_| {
            both.map_or("none".to_owned(), |(change, spend)| format!("{change:+.0}% ({})", signed(about(spend))))
        })
    };
    let listing = Listing::default()
        .numbers("share", rows().map(|row| percent(row.share, 0)))
        .numbers(&format!("{}s", period_noun(history)), rows().map(|row| row.periods.to_string()))
        .numbers("detects", rows().map(|row| percent(row.detectable, 1)))
        .numbers("likely", rows().map(|row| Some(change(row.likely?.mean))))
        .text("enough", rows().map(enough))
        .numbers("spend", rows().map(|row| Some(signed(about(row.spend?)))))
        .numbers(terms.sales, rows().map(|row| Some(signed(about(row.likely?.mean * row.sales)))))
        .numbers("smallest change", rows().map(needed))
        .text("", rows().map(|row| if *row == designed.prospect { "this design" } else { "" }));
    let mut text = format!("Each row is a test in {} with this share of {}.", terms.units, terms.sales);
    if designed.prospect.spend.is_some() {
        text += " The smallest change is the least that would be enough, with the spend that it moves.";
    }
    Card {
        listing: Some(listing),
        ..Card::new(
            if designed.prospect.spend.is_some() { "How long, and how much money" } else { "How long, and how large" },
            text,
        )
    }
}

fn channels(designed: &Designed, terms: &Terms) -> Option<Card> {
    let (rows, best) = (|| designed.channels.iter(), designed.channels.first()?);
    let listing = Listing::default()
        .text("channel", rows().map(|row| &row.channel))
        .numbers("spend", rows().map(|row| about(row.spend)))
        .numbers(
            &format!("{} now", terms.measure()),
            rows().map(|row| terms.rate_range(row.return_on_spend.low, row.return_on_spend.high)),
        )
        .numbers("likely if off", rows().map(|row| change(row.likely)))
        .numbers("narrows by", rows().map(|row| percent(row.narrowing, 0)));
    let advice = if designed.design.channel.as_ref() == Some(&best.channel) {
        ""
    } else {
        " Name it as the test channel to design that test."
    };
    let text = format!(
        "{} is most worth testing: switching it off here would settle the most doubt about what spend brings.{advice}",
        best.channel
    );
    Some(Card { listing: Some(listing), ..Card::new("Which channel to test", text) })
}

fn dry_run(designed: &Designed, history: &History, terms: &Terms) -> Card {
    let (sales, expected) =
        designed.dry_run.iter().fold((0.0, 0.0), |sum, own| (sum.0 + own.sales, sum.1 + own.expected));
    let text = format!(
        "The choice did not see the last {}. Measured as if they were a test, they show a lift of {}, where the truth is none.",
        periods(designed.dry_run.len(), history),
        change(sales / expected - 1.0)
    );
    let chart = over_time(&designed.before, &designed.dry_run, ("Dry run", "Expected from the controls"), terms);
    Card { chart: Some(chart), ..Card::new("A dry run", text) }
}

fn part<'a>(designed: &'a Designed, history: &History, terms: &Terms) -> Part<'a> {
    let Designed { design, prospect, .. } = designed;
    let wait = (design.wait > 0).then(|| format!(", and a wait of {}", periods(design.wait, history)));
    let context = format!(
        "Design for {}, from {} to {}{}",
        periods(prospect.periods, history),
        design.start,
        design.end,
        wait.unwrap_or_default()
    );
    let headline =
        format!("A test in {} can detect a lift of {}", terms.count(prospect.units), percent(prospect.detectable, 1));
    let done = treatment(design).map(|done| format!(", and {done}")).unwrap_or_default();
    let bound = if design.treatment == Some(Treatment::Plan) { ", once the plans have made their moves" } else { "" };
    let verdict =
        |is_enough| if is_enough { "That is enough to show" } else { "That is too little to rely on showing" };
    let lead = [
        Some(format!("They have {} of {}{done}.", percent(prospect.share, 0), terms.sales)),
        Some(format!(
            "The 90% interval will show a lift of that size, about {}, 8 times in 10.",
            terms.outcome(about(prospect.detectable * prospect.sales))
        )),
        likely(prospect).zip(prospect.is_enough()).map(|((mean, range), is_enough)| {
            format!("The curves expect {mean} ({range}){bound}. {}.", verdict(is_enough))
        }),
        cost(prospect, terms),
    ];
    let cards = [
        Some(arms(design, terms)),
        Some(alternatives(designed, history, terms)),
        channels(designed, terms),
        Some(dry_run(designed, history, terms)),
    ];
    Part {
        lead: lead.into_iter().flatten().collect(),
        cards: cards.into_iter().flatten().collect(),
        ..Part::new(context, headline, &designed.remarks)
    }
}

impl Writer<'_> {
    /// A design, with what it can detect and what it will cost.
    pub fn design(self, designed: &Designed, history: &History) -> String {
        part(designed, history, self.terms).text(self)
    }
}

impl Report {
    /// The report on designs, for each portfolio's name, history and design.
    pub fn of_designs(all: &[(Option<&str>, &History, &Designed)], terms: &Terms) -> Self {
        Self::new("Design", &[], all, |place, &(name, history, designed)| {
            let prospect = &designed.prospect;
            let tiles = [
                Some(Tile::new(
                    "Detectable lift",
                    percent(prospect.detectable, 1),
                    format!("of the test {}' {}", terms.units, terms.sales),
                )),
                likely(prospect).map(|(mean, range)| Tile::new("Likely lift", mean, range)),
                prospect
                    .spend
                    .map(|spend| Tile::new("Spend", terms.money(signed(about(spend))), "over the whole test")),
            ];
            let part = Part { tiles: tiles.into_iter().flatten().collect(), ..part(designed, history, terms) };
            (name, part.html(place < CHARTED_PORTFOLIOS))
        })
    }
}
