//! What caused the sales of a history: spend, controls, links between units, and prices.

use allocade::{Causes, Effect, Effects, Estimate, History, LinkEffect};
use askama::Template;

use crate::chart::{Axis, Chart, Color, Series};
use crate::listing::Listing;
use crate::number::{estimate, fixed, percent, signed};
use crate::page::{Anchors, CHARTED_PORTFOLIOS, Report, Tile, largest};
use crate::terms::Terms;
use crate::words::{about, assumed, capitalised, interval, lever, period_labels, texts};

pub const CAVEAT: &str = "These are the model's estimates, not measured results. A lift test is the way to check one.";

const MOST_CHARTED: usize = 14;
const MOST_ROWS: usize = 2000;
const MOST_ROWS_IN_VIEW: usize = 20;
const MOST_PERIODS: usize = 400;
/// The palette has eight colours, of which the controls take one and all smaller channels another.
const MOST_STACKED: usize = 6;

fn label(effect: &Effect) -> String {
    lever(effect.unit.as_deref().unwrap_or_default(), effect.channel.as_deref())
}

fn observed(effects: &Effects) -> f64 {
    effects.periods.iter().map(|period| period.sales).sum()
}

/// The time that the figures are for.
pub fn time(effects: &Effects) -> String {
    effects
        .window
        .map_or_else(|| "over the whole history".to_owned(), |(first, last)| format!("from {first} to {last}"))
}

pub fn summary(effects: &Effects, terms: &Terms) -> String {
    let Effect { spend, contribution: Estimate { mean, low, high, .. }, .. } = effects.total;
    if spend <= 0.0 {
        return "Nothing was spent, so spend caused nothing.".to_owned();
    }
    let [low, high] = [low, high].map(|value| terms.sold(about(value)));
    let share =
        (observed(effects) > 0.0).then(|| format!(", or {} of the whole", percent(mean / observed(effects), 0)));
    format!(
        "Spend of {} caused about {} (90% interval: {low} to {high}){}.",
        terms.money(about(spend)),
        terms.outcome(about(mean)),
        share.unwrap_or_default()
    )
}

pub fn spend_listing(effects: &Effects, rows: &[&Effect], terms: &Terms) -> Listing {
    let (rows, total) = (|| rows.iter(), &effects.total);
    let range = |effect: &Effect| interval(effect.contribution.low, effect.contribution.high);
    let rate = |per_spend: Option<f64>| terms.rate_cell(per_spend?);
    let has_units = rows().any(|row| row.unit.as_deref().is_some_and(|unit| !unit.is_empty()));
    let all = if has_units { format!("all {}", terms.units) } else { String::new() };
    Listing::default()
        .text(terms.unit, rows().map(|row| row.unit.as_deref().unwrap_or(&all)))
        .total("total".to_owned())
        .text("channel", rows().map(|row| row.channel.as_deref().unwrap_or_default()))
        .total((!has_units).then(|| "total".to_owned()))
        .numbers("spend", rows().map(|row| estimate(row.spend)))
        .total(estimate(total.spend))
        .numbers(&format!("{} caused", terms.sales), rows().map(|row| estimate(row.contribution.mean)))
        .total(estimate(total.contribution.mean))
        .numbers("90% interval", rows().map(|row| range(row)))
        .total(range(total))
        .numbers(&format!("incremental {}", terms.measure()), rows().map(|row| rate(row.return_on_spend)))
        .total(rate(total.return_on_spend))
        .numbers(&terms.marginal_measure(), rows().map(|row| rate(row.marginal_return)))
        .total(rate(total.marginal_return))
        .numbers("from data", rows().map(|row| (row.spend > 0.0).then(|| percent(row.from_data, 0))))
        .total((total.spend > 0.0).then(|| percent(total.from_data, 0)))
}

/// A title, a line on how to read it, and a table for each other kind of cause that the history has.
pub fn other_listings(effects: &Effects, terms: &Terms, most: usize) -> Vec<(&'static str, String, Listing)> {
    let (sales, unit) = (terms.sales, terms.unit);
    let all = [
        (!effects.controls.is_empty()).then(|| {
            (
                "Controls and events",
                format!("What each does to {sales}, with spend held still."),
                controls(effects, terms),
            )
        }),
        (!effects.links.is_empty()).then(|| {
            let links = largest(effects.links.iter(), most, |link| link.contribution.mean.abs());
            let text = format!(
                "What one {unit}'s spend did to another's {sales} {}. Below zero, it took them away.",
                time(effects)
            );
            ("Links", text, self::links(&links, terms))
        }),
        (!effects.prices.is_empty()).then(|| {
            (
                "Prices",
                "By how many percent the quantity changes when the price rises by 1%.".to_owned(),
                prices(effects, terms, most),
            )
        }),
    ];
    all.into_iter().flatten().collect()
}

fn controls(effects: &Effects, terms: &Terms) -> Listing {
    let rows = || effects.controls.iter();
    let change = |factor: f64| signed(percent(factor - 1.0, 1));
    Listing::default()
        .text("control", rows().map(|row| &row.control))
        .numbers("for a rise of", rows().map(|row| (row.rise != 1.0).then(|| estimate(row.rise))))
        .numbers(&format!("change in {}", terms.sales), rows().map(|row| change(row.factor.mean)))
        .numbers("90% interval", rows().map(|row| format!("{} to {}", change(row.factor.low), change(row.factor.high))))
}

fn links(links: &[&LinkEffect], terms: &Terms) -> Listing {
    let rows = || links.iter();
    Listing::default()
        .text("spend in", rows().map(|row| &row.from))
        .text("acts on", rows().map(|row| &row.to))
        .numbers(&format!("{} caused", terms.sales), rows().map(|row| signed(estimate(row.contribution.mean))))
        .numbers("90% interval", rows().map(|row| interval(row.contribution.low, row.contribution.high)))
        .numbers("chance of a link", rows().map(|row| percent(row.chance, 0)))
}

fn prices(effects: &Effects, terms: &Terms, most: usize) -> Listing {
    let rows = || effects.prices.iter().take(most);
    Listing::default()
        .text(terms.unit, rows().map(|row| &row.unit))
        .numbers("elasticity", rows().map(|row| fixed(row.elasticity.mean, 2)))
        .numbers(
            "90% interval",
            rows().map(|row| format!("{} to {}", fixed(row.elasticity.low, 2), fixed(row.elasticity.high, 2))),
        )
        .text(
            "note",
            rows().map(|row| if row.is_informed { "" } else { "its price has moved too little to show this" }),
        )
}

#[derive(Template)]
#[template(path = "effects.html")]
pub struct EffectsSection {
    anchors: Anchors,
    terms: Terms,
    /// The warning that it is mostly assumed, unless the page begins with that.
    assumed: Option<String>,
    summary: String,
    over_time: Option<Chart>,
    returns: Option<Chart>,
    /// Says which rows the chart of returns has, if not all.
    selection: Option<String>,
    listing: Listing,
    is_folded: bool,
    others: Vec<(&'static str, String, Listing)>,
}

impl EffectsSection {
    /// In the report on a plan, the figures start folded.
    pub fn new(effects: &Effects, history: &History, terms: &Terms, anchors: Anchors, is_alone: bool) -> Self {
        let has_channels = !history.channels().is_empty();
        let is_headline =
            |row: &&Effect| row.spend > 0.0 && (!has_channels || row.unit.as_deref().is_none_or(str::is_empty));
        let headlines = effects.rows.iter().filter(is_headline);
        let charted = largest(headlines.clone(), MOST_CHARTED, |row| row.spend);
        let most = if is_alone { MOST_ROWS } else { MOST_ROWS_IN_VIEW };
        let listed = if effects.rows.len() > most {
            largest(effects.rows.iter(), most, |row| row.spend)
        } else {
            effects.rows.iter().collect()
        };
        Self {
            anchors,
            terms: terms.clone(),
            assumed: assumed(&effects.remarks).filter(|_| !is_alone).map(str::to_owned),
            summary: summary(effects, terms),
            over_time: (effects.periods.len() > 1).then(|| over_time(effects, history, terms)),
            returns: (!charted.is_empty()).then(|| returns(&charted, terms)),
            selection: (charted.len() < headlines.count() || listed.len() < effects.rows.len())
                .then(|| "Shown are those that spent the most; the effects as CSV have them all.".to_owned()),
            listing: spend_listing(effects, &listed, terms),
            is_folded: !is_alone || listed.len() > MOST_ROWS_IN_VIEW,
            others: other_listings(effects, terms, most),
        }
    }
}

fn returns(rows: &[&Effect], terms: &Terms) -> Chart {
    let per_spend = |row: &&Effect| {
        let Estimate { mean, low, high, .. } = row.contribution;
        (low / row.spend, mean / row.spend, high / row.spend)
    };
    let axis = Axis::numbers(format!("{} caused by each 1 spent", capitalised(terms.sales))).with_zero();
    Chart::new(
        "The return on spend, with its 90% interval",
        axis,
        Axis::categories("", rows.iter().map(|row| label(row))),
    )
    .with(Series::intervals("", rows.iter().map(per_spend)))
}

/// Each cause is a layer on those below it. A control that lowers sales eats into the baseline.
fn over_time(effects: &Effects, history: &History, terms: &Terms) -> Chart {
    let periods = &effects.periods[effects.periods.len().saturating_sub(MOST_PERIODS)..];
    let mut floor = vec![0.0; periods.len()];
    let mut layer = |name: &str, color: Color, size: &dyn Fn(&Causes) -> f64| {
        let points = periods.iter().zip(&mut floor).enumerate().map(|(place, (period, floor))| {
            let low = std::mem::replace(floor, *floor + size(period));
            (place as f64, low, *floor)
        });
        Series::band(name, points).color(color).large()
    };
    let mut layers = vec![layer("Baseline", Color::Muted, &|period| period.baseline + period.controls.min(0.0))];
    if periods.iter().any(|period| period.controls > 0.0) {
        layers.push(layer("Controls", Color::Nth(1), &|period| period.controls.max(0.0)));
    }
    let of_channel = |period: &Causes, channel: usize| period.channels.get(channel).copied().unwrap_or(0.0);
    let channels = history.channels();
    let own = largest(0..channels.len(), MOST_STACKED, |&channel| {
        periods.iter().map(|period| of_channel(period, channel)).sum()
    });
    let mut colors = [0, 2, 3, 4, 5, 6, 7].into_iter().map(Color::Nth);
    for (&channel, color) in own.iter().zip(&mut colors) {
        layers.push(layer(&channels[channel], color, &|period| of_channel(period, channel)));
    }
    if channels.is_empty() || own.len() < channels.len() {
        let rest = |period: &Causes| period.spend - own.iter().map(|&channel| of_channel(period, channel)).sum::<f64>();
        let name = if own.is_empty() { "Spend" } else { "Other channels" };
        layers.push(layer(name, colors.next().unwrap_or(Color::Muted), &rest));
    }
    let line = |name: &str, of: fn(&Causes) -> f64| {
        Series::line(name, periods.iter().enumerate().map(|(place, period)| (place as f64, of(period))))
    };
    let is_lowered = periods.iter().any(|period| period.controls < -0.01 * period.baseline);
    let time = Axis::sequence("", period_labels(periods.iter().map(|period| period.period)));
    Chart::new(format!("{} over time, split by cause", capitalised(terms.sales)), time, Axis::numbers("").with_zero())
        .with_all(layers)
        .with_all(
            is_lowered.then(|| line("Baseline before controls", |period| period.baseline).color(Color::Muted).dashed()),
        )
        .with(line("Observed", |period| period.sales).color(Color::Ink))
}

#[derive(Template)]
#[template(path = "effects_part.html")]
struct Part<'a> {
    assumed: Option<&'a str>,
    context: String,
    headline: String,
    tiles: Vec<Tile>,
    warnings: Vec<&'a str>,
    notes: Vec<&'a str>,
    section: EffectsSection,
}

impl Report {
    /// The report on what spend caused, for each portfolio's name, history and effects.
    pub fn of_effects(all: &[(Option<&str>, &History, &Effects)], terms: &Terms) -> Self {
        Self::new("Effects", &[], all, |place, &(name, history, effects)| {
            let mut section = EffectsSection::new(effects, history, terms, Anchors(false), true);
            if place >= CHARTED_PORTFOLIOS {
                (section.over_time, section.returns) = (None, None);
            }
            let total = &effects.total;
            let Estimate { low, high, .. } = total.contribution;
            let rate = |label: String, per_spend: Option<f64>, range: Option<(f64, f64)>| {
                let range = range.and_then(|(low, high)| terms.rate_range(low, high));
                let detail = range.map(|range| format!("90% interval: {range}")).unwrap_or_default();
                Some(Tile::new(label, terms.rate(per_spend?)?, detail))
            };
            let tiles = [
                Some(Tile::new("Spend", terms.money(about(total.spend)), time(effects))),
                Some(Tile::new(
                    format!("{} caused", capitalised(terms.sales)),
                    terms.sold(about(total.contribution.mean)),
                    format!("90% interval: {} to {}", about(low), about(high)),
                )),
                rate(terms.measure().to_owned(), total.return_on_spend, Some((low / total.spend, high / total.spend))),
                rate(capitalised(&terms.marginal_measure()), total.marginal_return, total.marginal_return_range),
            ];
            let whole = history.periods().first().copied().zip(history.periods().last().copied());
            let time = effects.window.or(whole).map(|(first, last)| format!(" · {first} to {last}"));
            let part = Part {
                assumed: assumed(&effects.remarks),
                context: format!("Effects{}", time.unwrap_or_default()),
                headline: format!("Spend caused about {}", terms.outcome(about(total.contribution.mean))),
                tiles: tiles.into_iter().flatten().collect(),
                warnings: texts(&effects.remarks, allocade::Level::Warning),
                notes: texts(&effects.remarks, allocade::Level::Note),
                section,
            };
            (name, part.to_string())
        })
    }
}
