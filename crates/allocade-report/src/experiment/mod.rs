//! Experiments: a design with what to expect of it, and a result. A page and a terminal show the same parts.

mod design;
mod lift;

use allocade::experiment::{Design, Tracked, Treatment};
use allocade::{History, Level, Remark};
use askama::Template;
pub(crate) use lift::summary;

use crate::chart::{Axis, Chart, Color, Series};
use crate::listing::Listing;
use crate::number::{fixed, percent, signed};
use crate::page::Tile;
use crate::terms::Terms;
use crate::text::Writer;
use crate::words::{capitalised, period_labels, period_noun, texts};

/// A chart shows this many periods before a test for each in it, but at least the second number.
const SHOWN_BEFORE: (usize, usize) = (4, 26);
/// A sentence names this many units at most.
const MOST_NAMED: usize = 60;

#[derive(Template)]
#[template(path = "experiment.html")]
struct Part<'a> {
    context: String,
    headline: String,
    /// Sentences.
    lead: Vec<String>,
    tiles: Vec<Tile>,
    cards: Vec<Card>,
    warnings: Vec<&'a str>,
    notes: Vec<&'a str>,
}

/// A terminal leaves out a card that has a chart.
struct Card {
    title: String,
    text: String,
    chart: Option<Chart>,
    listing: Option<Listing>,
}

impl Card {
    fn new(title: impl Into<String>, text: String) -> Self {
        Self { title: title.into(), text, chart: None, listing: None }
    }
}

impl<'a> Part<'a> {
    fn new(context: String, headline: String, remarks: &'a [Remark]) -> Self {
        let [warnings, notes] = [Level::Warning, Level::Note].map(|level| texts(remarks, level));
        Self { context, headline, lead: Vec::new(), tiles: Vec::new(), cards: Vec::new(), warnings, notes }
    }

    fn text(&self, writer: Writer) -> String {
        let line = |text: &String| format!("{}\n", (writer.clean)(text));
        let mut text = format!("{}\n{}", line(&self.context), line(&format!("{}.", self.headline)));
        text.extend(self.lead.iter().map(line));
        for card in self.cards.iter().filter(|card| card.chart.is_none()) {
            text += &format!("\n{}{}", line(&card.title), line(&card.text));
            text.extend(card.listing.as_ref().map(|listing| format!("\n{}", writer.table(listing))));
        }
        text
    }

    fn html(mut self, has_charts: bool) -> String {
        self.cards.retain(|card| has_charts || card.chart.is_none());
        self.to_string()
    }
}

/// `+4.2%`. A share near zero keeps a digit, so that its sign shows.
fn change(share: f64) -> String {
    let decimals = (1..5).find(|&decimals| share.abs() * 10f64.powi(decimals + 2) >= 0.5).unwrap_or(1);
    signed(percent(share, decimals as usize))
}

fn periods(number: usize, history: &History) -> String {
    crate::number::count(number, period_noun(history))
}

/// What is done to the test units, to follow their name.
fn treatment(design: &Design) -> Option<String> {
    let spend = design.channel.as_ref().map_or("spend".to_owned(), |channel| format!("spend on {channel}"));
    Some(match design.treatment? {
        Treatment::Percent(-100.0) => format!("their {spend} is switched off"),
        Treatment::Percent(percent) => {
            let size = crate::number::trim_zeros(fixed(percent.abs(), 2));
            format!("their {spend} {} by {size}%", if percent < 0.0 { "is cut" } else { "rises" })
        }
        _ => format!("their {spend} follows the plans, while the others keep their split"),
    })
}

fn arms(design: &Design, terms: &Terms) -> Card {
    let named = design.test[..design.test.len().min(MOST_NAMED)].join(", ");
    let more =
        design.test.len().checked_sub(MOST_NAMED).filter(|&more| more > 0).map(|more| format!(" and {more} more"));
    let controls = crate::number::count(design.controls.len(), "control");
    Card::new(
        format!("Test {}", terms.units),
        format!("{named}{}. They are compared with {controls}.", more.unwrap_or_default()),
    )
}

/// The test units' sales beside those expected from the controls. The later periods are shaded under this name.
fn over_time(before: &[Tracked], during: &[Tracked], (zone, expected): (&str, &str), terms: &Terms) -> Chart {
    // The first period has no past to be foretold from.
    let first = before.len().saturating_sub((SHOWN_BEFORE.0 * during.len()).max(SHOWN_BEFORE.1)).max(1);
    let all = Vec::from_iter(before.iter().skip(first).chain(during));
    let line = |name: &str, of: fn(&Tracked) -> f64| {
        Series::line(name, all.iter().zip(0..).map(|(own, place)| (f64::from(place), of(own))))
    };
    let (last, sales) = (all.len() as f64 - 1.0, capitalised(terms.sales));
    let time = Axis::sequence("", period_labels(all.iter().map(|own| own.period)));
    Chart::new(
        format!("{sales} of the test {}, beside those expected from the controls", terms.units),
        time,
        Axis::numbers(sales),
    )
    .with(Series::zone(zone, last + 0.5 - during.len() as f64, last))
    .with(line(expected, |own| own.expected).color(Color::Nth(1)).dashed())
    .with(line(&format!("Test {}", terms.units), |own| own.sales))
}
