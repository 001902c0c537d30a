//! Recorded plans as a history's planned amounts.

use std::collections::BTreeMap;

use allocade::{Details, History, Period, Plan, Remark};

use super::PlanTable;
use crate::text::{counted, some_of};

type Amounts<'a> = BTreeMap<(Period, &'a str, Option<&'a str>), f64>;

impl PlanTable {
    /// Gives each row that has no planned amount the one of these plans, and says what does not fit the history.
    ///
    /// # Errors
    /// If an amount is beyond what a history takes.
    pub fn set_planned(plans: &[Plan], history: &mut History) -> Result<Vec<Remark>, allocade::Error> {
        let (Some(&first), Some(&last)) = (history.periods().first(), history.periods().last()) else {
            return Ok(Vec::new());
        };
        let past =
            plans.iter().filter_map(|plan| Some((plan.period.filter(|period| (first..=last).contains(period))?, plan)));
        let (fitting, odd): (Vec<_>, Vec<_>) =
            past.partition(|(period, _)| history.periods().binary_search(period).is_ok());
        let mut remarks = Vec::new();
        // A week's plan that happens to start a month is not that month's.
        let are_of_other_periods = odd.len() > fitting.len();
        if !odd.is_empty() {
            let periods = some_of(odd.iter().map(|(period, _)| period.to_string()), 3);
            let result =
                if are_of_other_periods { "none of the recorded plans is used" } else { "those plans are not used" };
            let text = format!("The history has no period {periods}, so {result}; check --every and --week-start.");
            remarks.push(Remark::warning("plans_off_periods", text));
        }
        let rows = fitting.iter().flat_map(|(period, plan)| plan.units.iter().map(move |row| (*period, row)));
        let amounts: Amounts =
            rows.map(|(period, row)| ((period, row.unit.as_str(), row.channel.as_deref()), row.spend)).collect();
        let is_known = |unit: &str, channel: Option<&str>| {
            (history.unit(unit).is_some() || unit.is_empty() && channel.is_some_and(|name| is_national(history, name)))
                && channel
                    .map_or(history.channels().is_empty(), |name| history.channels().iter().any(|known| known == name))
        };
        let unknown = amounts.iter().filter(|&(&(_, unit, channel), &amount)| amount > 0.0 && !is_known(unit, channel));
        let mut unknown: Vec<String> = unknown
            .map(|((_, unit, channel), _)| format!("{unit} {}", channel.unwrap_or_default()).trim().to_owned())
            .collect();
        unknown.sort_unstable();
        unknown.dedup();
        if !unknown.is_empty() {
            let (count, names) =
                (counted(unknown.len(), "name"), some_of(unknown.iter().map(|name| format!("\"{name}\"")), 5));
            let text = format!(
                "The recorded plans have {count} that the history lacks: {names}. After a renaming, correct the table."
            );
            remarks.push(Remark::warning("plans_unknown_units", text).about(unknown));
        }
        if !amounts.is_empty() && !are_of_other_periods {
            *history = with_planned(history, &amounts)?;
        }
        Ok(remarks)
    }
}

fn is_national(history: &History, channel: &str) -> bool {
    history.national().iter().any(|own| own == channel)
}

fn with_planned(history: &History, amounts: &Amounts) -> Result<History, allocade::Error> {
    let mut builder = History::builder();
    builder.channels(history.channels());
    builder.controls(history.controls().iter().cloned());
    builder.exposures(history.exposures().iter().cloned());
    builder.national(history.national());
    let channels = history.channels();
    for series in history.units() {
        let key = builder.unit(series.name());
        for (row, seen) in series.observations().iter().enumerate() {
            let period = history.periods()[seen.period];
            let recorded = |channel: usize| {
                let channel = channels.get(channel).map(String::as_str);
                let unit = if channel.is_some_and(|name| is_national(history, name)) { "" } else { series.name() };
                amounts.get(&(period, unit, channel)).copied()
            };
            let planned = Vec::from_iter(
                (0..channels.len().max(1)).map(|channel| series.planned(row, channel).or_else(|| recorded(channel))),
            );
            let controls = Vec::from_iter((0..history.controls().len()).map(|control| series.control(row, control)));
            let spends = Vec::from_iter((0..channels.len()).map(|channel| history.given_spend(series, row, channel)));
            let exposures = Vec::from_iter((0..history.exposures().len()).map(|index| series.exposure(row, index)));
            let details =
                Details::new().planned(&planned).controls(&controls).channels(&spends).price(series.price(row));
            builder.add_with(key, period, seen.spend, seen.sales, &details.exposures(&exposures))?;
        }
        series.ended().into_iter().for_each(|status| builder.end(key, status));
    }
    let mut planned = builder.build()?;
    planned.set_next_period(history.next_period());
    Ok(planned)
}
