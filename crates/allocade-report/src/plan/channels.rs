//! Each channel's curve, over all units together.

use allocade::Model;

use super::PlanInput;
use super::curves::{CURVE_POINTS, Curves, MOST_UNITS};
use crate::chart::{Axis, Chart, Color, Series};
use crate::number::percent;
use crate::page::{Figure, largest};
use crate::rows::last;
use crate::words::{about, capitalised};

pub fn curves(input: PlanInput, model: &Model) -> Curves {
    let channels = input.history.channels();
    let planned = |channel: usize| rows(input, model, channel).map(|(row, _)| row.spend).sum::<f64>();
    let mut key = Chart::new("", Axis::numbers(""), Axis::numbers(""));
    let mut figures = Vec::new();
    for channel in largest(0..channels.len(), MOST_UNITS, |&channel| planned(channel)) {
        let (figure, series) = figure(input, model, channel, planned(channel));
        key = key.with_all(series);
        figures.push(figure);
    }
    let (sales, period) = (input.terms.sales, input.period());
    let mut remarks = vec![format!(
        "What each channel's spend adds to {sales} each {period}, once it is kept up and the others stay as they are. A wide \
         band means that the history says little there."
    )];
    remarks.extend(
        (channels.len() > MOST_UNITS).then(|| format!("Shown are the {MOST_UNITS} largest of {}.", channels.len())),
    );
    Curves { noun: "channel", figures, key, remarks }
}

fn rows<'a>(
    input: PlanInput<'a>,
    model: &'a Model,
    channel: usize,
) -> impl Iterator<Item = (&'a allocade::UnitPlan, &'a allocade::UnitModel)> {
    let name = &input.history.channels()[channel];
    input.plan.units.iter().zip(model.units()).filter(move |(row, _)| row.channel.as_ref() == Some(name))
}

fn highest_spend(input: PlanInput, channel: usize) -> f64 {
    let mut totals = vec![0.0; input.history.periods().len()];
    for unit in input.history.units() {
        unit.observations()
            .iter()
            .enumerate()
            .for_each(|(place, row)| totals[row.period] += unit.channel_spend(place, channel));
    }
    totals.into_iter().fold(0.0, f64::max)
}

fn figure(input: PlanInput, model: &Model, channel: usize, planned: f64) -> (Figure, Vec<Series>) {
    let (name, terms) = (&input.history.channels()[channel], input.terms);
    let caused = |spend: f64| model.channel_contribution(name, spend);
    let highest = highest_spend(input, channel);
    let widest = 1.15 * highest.max(planned);
    let spends = (0..=CURVE_POINTS).map(|point| widest * (point as f64 / CURVE_POINTS as f64).powf(1.5));
    let curve: Vec<_> = spends.map(|spend| (spend, caused(spend))).collect();
    let mark = |name: &str, spend: f64| Series::points(name, [(spend, caused(spend).mean)]).large();
    let before: f64 = rows(input, model, channel).filter_map(|(row, _)| last(row)).sum();
    let series = vec![
        Series::zone("Beyond the spend seen", highest, widest),
        Series::band("90% band", curve.iter().map(|(spend, caused)| (*spend, caused.low, caused.high))),
        Series::line("Learnt curve", curve.iter().map(|(spend, caused)| (*spend, caused.mean))),
        mark(&format!("Last {}", input.period()), before).color(Color::Ink),
        mark("Plan", planned),
    ];
    let at_plan = caused(planned);
    let [mean, low, high] = [at_plan.mean, at_plan.low, at_plan.high].map(|value| terms.sold(about(value)));
    let mut caption = format!("The plan's {} brings {mean} ({low} to {high}).", terms.money(about(planned)));
    let later =
        rows(input, model, channel).map(|(row, beliefs)| row.spend * beliefs.carry_over()).sum::<f64>() / planned;
    if later >= 0.25 {
        caption += &format!(" About {} of it comes later.", percent(later, 0));
    }
    let axes = (
        Axis::numbers("Spend").range(0.0, widest),
        Axis::numbers(format!("{} caused", capitalised(terms.sales))).with_zero(),
    );
    let chart = Chart::new(format!("What spend on {name} causes"), axes.0, axes.1)
        .with_all(series.clone())
        .height(150)
        .without_legend();
    let flag = (!rows(input, model, channel).any(|(_, beliefs)| beliefs.is_informed())).then_some("little evidence");
    (Figure { title: name.clone(), chart, caption, flag }, series)
}
