//! From settled entries to the engine's histories.

use std::collections::BTreeMap;

use allocade::{Control, History, HistoryBuilder, Period, UnitKey};

use super::details::{Details, Field};
use super::entry::{Entry, period_at};
use super::status::Ended;
use super::{Portfolio, Shared};
use crate::error::{Error, Result};
use crate::text::fold;

/// Entries are given back in batches of this many, so that they and the histories are not both whole in memory.
const BATCH: usize = 1 << 20;

/// `entries` are sorted, with one for each portfolio, period and unit.
pub(super) fn build(
    mut entries: Vec<Entry>,
    shared: &Shared,
    ended: &Ended,
    has_portfolios: bool,
    dated: bool,
) -> Result<Vec<Portfolio>> {
    let refused = |error: allocade::Error| Error::input(error.to_string());
    let mut keys = vec![None; shared.units.len()];
    let mut portfolios = Vec::new();
    entries.reverse();
    while let Some(portfolio) = entries.last().map(|entry| entry.portfolio) {
        let mut builder = History::builder();
        let own = entries.iter().rev().take_while(|entry| entry.portfolio == portfolio);
        let mut row = DetailRow::declare(&mut builder, own, portfolio, &shared.details);
        let mut period = None;
        while let Some(entry) = entries.pop_if(|entry| entry.portfolio == portfolio) {
            let slot = &mut keys[entry.unit as usize];
            let key = match *slot {
                Some((owner, key)) if owner == portfolio => key,
                _ => {
                    let key = builder.unit(shared.units.name(entry.unit));
                    ended.get(&(portfolio, entry.unit)).into_iter().for_each(|status| builder.end(key, status));
                    slot.insert((portfolio, key)).1
                }
            };
            let current = match period {
                Some((known, current)) if known == entry.period => current,
                _ => period.insert((entry.period, period_at(entry.position(), dated))).1,
            };
            match &mut row {
                None => builder.add(key, current, entry.spend, entry.sales),
                Some(row) => row.add(&mut builder, key, current, &entry, &shared.details),
            }
            .map_err(refused)?;
            if entries.capacity() - entries.len() > BATCH {
                entries.shrink_to_fit();
            }
        }
        let name = has_portfolios.then(|| shared.portfolios.name(portfolio).to_owned());
        portfolios.push(Portfolio::new(name, builder.build().map_err(refused)?));
    }
    if portfolios.is_empty() && !has_portfolios {
        portfolios.push(Portfolio::default());
    }
    portfolios.sort_unstable_by(|a, b| a.name.cmp(&b.name));
    Ok(portfolios)
}

/// Where a field's value goes among a row's details.
#[derive(Clone, Copy)]
enum Place {
    Planned(usize),
    Channel(usize),
    Exposure(usize),
    Price,
    Control(usize),
}

/// Lays out the details of one portfolio, which has only the channels and events that occur in it.
struct DetailRow {
    places: foldhash::HashMap<u32, Place>,
    planned: Vec<Option<f64>>,
    channels: Vec<f64>,
    exposures: Vec<f64>,
    controls: Vec<Option<f64>>,
    /// What a blank means in each control: an event is off, and a number unknown.
    blanks: Vec<Option<f64>>,
}

impl DetailRow {
    fn declare<'a>(
        builder: &mut HistoryBuilder,
        entries: impl Iterator<Item = &'a Entry>,
        portfolio: u32,
        details: &Details,
    ) -> Option<Self> {
        if details.is_empty() {
            return None;
        }
        let mut is_ever_set: BTreeMap<u32, bool> = BTreeMap::new();
        for &(key, value) in entries.flat_map(|entry| details.of(entry)) {
            *is_ever_set.entry(key).or_default() |= value != 0.0;
        }
        let fields = || is_ever_set.keys().map(|&key| (key, details.field(key)));
        let channels: Vec<&String> = fields()
            .filter_map(|(_, field)| if let Field::Channel(name) = field { Some(name) } else { None })
            .collect();
        let channel = |name: &str| channels.iter().position(|known| fold(known) == fold(name));
        let names_events =
            |name: &str| fields().any(|(_, field)| matches!(field, Field::Event(own, _) if fold(own) == fold(name)));
        let (mut places, mut controls, mut exposures) = (foldhash::HashMap::default(), Vec::new(), Vec::new());
        for (key, field) in fields() {
            let mut control = |control: Control| {
                controls.push(control);
                Some(Place::Control(controls.len() - 1))
            };
            let place = match field {
                Field::Planned(name) => name.as_deref().map_or(Some(0), channel).map(Place::Planned),
                Field::Channel(name) => channel(name).map(Place::Channel),
                // In a portfolio that never used the channel, its exposure has no price.
                Field::Exposure(name, column) => channel(name).filter(|_| is_ever_set[&key]).map(|index| {
                    exposures.push((channels[index], column));
                    Place::Exposure(exposures.len() - 1)
                }),
                Field::Price => Some(Place::Price),
                Field::Control(name) if details.is_numeric(portfolio, key) => control(Control::number(name)),
                // Among the names of events, `no` and 0 say that there was none.
                Field::Control(name) if !is_ever_set[&key] && names_events(name) => None,
                Field::Control(name) => control(Control::switch(name)),
                Field::Event(..) if !is_ever_set[&key] => None,
                Field::Event(name, event) => control(Control::event(name, event)),
            };
            places.extend(place.map(|place| (key, place)));
        }
        let blanks: Vec<Option<f64>> = controls.iter().map(|control| control.is_event.then_some(0.0)).collect();
        let (planned, spend) = (vec![None; channels.len().max(1)], vec![0.0; channels.len()]);
        let bought = vec![0.0; exposures.len()];
        let national = fields().filter(|&(key, field)| matches!(field, Field::Channel(_)) && details.is_national(key));
        builder.national(national.filter_map(|(_, field)| field.channel()));
        builder.exposures(exposures);
        builder.channels(channels);
        builder.controls(controls);
        (!places.is_empty()).then(|| Self {
            places,
            planned,
            channels: spend,
            exposures: bought,
            controls: blanks.clone(),
            blanks,
        })
    }

    fn add(
        &mut self,
        builder: &mut HistoryBuilder,
        unit: UnitKey,
        period: Period,
        entry: &Entry,
        details: &Details,
    ) -> std::result::Result<(), allocade::Error> {
        self.planned.fill(None);
        self.channels.fill(0.0);
        self.exposures.fill(0.0);
        self.controls.clone_from(&self.blanks);
        let mut price = None;
        for &(key, value) in details.of(entry) {
            match self.places.get(&key) {
                Some(&Place::Planned(index)) => self.planned[index] = Some(value),
                Some(&Place::Channel(index)) => self.channels[index] = value,
                Some(&Place::Exposure(index)) => self.exposures[index] = value,
                Some(&Place::Control(index)) => self.controls[index] = Some(value),
                Some(Place::Price) => price = Some(value),
                None => {}
            }
        }
        let row = allocade::Details::new().planned(&self.planned).channels(&self.channels).controls(&self.controls);
        builder.add_with(unit, period, entry.spend, entry.sales, &row.exposures(&self.exposures).price(price))
    }
}
