//! What rows hold beside spend and sales: planned amounts, channels, prices and controls.
//!
//! These are kept apart from the entries, so that an ordinary file pays nothing for them.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};

use super::entry::{self, Entry, add_up};
use crate::error::Result;
use crate::header::is_same_name;
use crate::text::fold;
use crate::{memory, size};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Field {
    /// The amount that was set, for a channel or for the whole row.
    Planned(Option<String>),
    Channel(String),
    /// A channel, and the header of the exposure through which it acts.
    Exposure(String, String),
    Price,
    /// A number, or yes and no as 1 and 0.
    Control(String),
    /// A control's column, and one of the events that it names.
    Event(String, String),
}

impl Field {
    /// The channel whose amount it is.
    pub fn channel(&self) -> Option<&str> {
        match self {
            Self::Planned(channel) => channel.as_deref(),
            Self::Channel(channel) | Self::Exposure(channel, _) => Some(channel),
            _ => None,
        }
    }

    fn folded(&self) -> Self {
        match self {
            Self::Planned(channel) => Self::Planned(channel.as_deref().map(fold)),
            Self::Channel(name) => Self::Channel(fold(name)),
            Self::Exposure(channel, name) => Self::Exposure(fold(channel), fold(name)),
            Self::Price => Self::Price,
            Self::Control(name) => Self::Control(fold(name)),
            Self::Event(name, event) => Self::Event(fold(name), fold(event)),
        }
    }
}

/// A field's key, and its value in a row.
pub(crate) type Detail = (u32, f64);

/// What the entries that become one are to each other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Merge {
    /// Parts of one period, as by device. Each may repeat the amount that was planned for all of them.
    Parts { repeat_planned: bool },
    /// The days of a week or month.
    Days,
}

#[derive(Default)]
pub(crate) struct Details {
    fields: Vec<Field>,
    keys: HashMap<Field, u32>,
    values: Vec<Detail>,
    /// Where each entry's values start, and its fingerprint.
    slots: Vec<(u32, u32)>,
    /// The portfolios and controls that have other values than yes and no.
    numeric: HashSet<(u32, u32)>,
    /// The national channels, as they were named.
    pub national: BTreeSet<String>,
    /// The national amounts that have a column, and so stand on each row of a breakdown too.
    pub repeated: HashSet<u32>,
}

impl Details {
    pub fn is_empty(&self) -> bool {
        self.fields.is_empty()
    }

    /// Names that differ only in case share a key.
    pub fn key(&mut self, field: Field) -> Result<u32> {
        if let Some(key) = self.find(&field) {
            return Ok(key);
        }
        size::DETAILS.check(self.fields.len() + 1)?;
        self.keys.insert(field.folded(), self.fields.len() as u32);
        self.fields.push(field);
        Ok(self.fields.len() as u32 - 1)
    }

    pub fn find(&self, field: &Field) -> Option<u32> {
        self.keys.get(&field.folded()).copied()
    }

    pub fn field(&self, key: u32) -> &Field {
        &self.fields[key as usize]
    }

    pub fn keys(&self) -> std::ops::Range<u32> {
        0..self.fields.len() as u32
    }

    pub fn channel_keys(&self) -> impl Iterator<Item = u32> {
        self.keys().filter(|&key| matches!(self.field(key), Field::Channel(_)))
    }

    /// Whether it is the spend, the planned amount or the exposure of a national channel.
    pub fn is_national(&self, key: u32) -> bool {
        self.field(key).channel().is_some_and(|own| self.national.iter().any(|name| is_same_name(name, own)))
    }

    pub fn national_keys(&self) -> Vec<u32> {
        self.keys().filter(|&key| self.is_national(key)).collect()
    }

    /// Makes all channels of this entry national.
    pub fn make_national(&mut self, entry: &Entry) {
        let channels = self.values[self.range(entry)].iter().filter_map(|own| self.fields[own.0 as usize].channel());
        self.national.extend(channels.map(str::to_owned));
    }

    pub fn mark_numeric(&mut self, portfolio: u32, key: u32) {
        self.numeric.insert((portfolio, key));
    }

    pub fn is_numeric(&self, portfolio: u32, key: u32) -> bool {
        self.numeric.contains(&(portfolio, key))
    }

    /// Gives an entry these values, in place of any that it had.
    pub fn attach(&mut self, entry: &mut Entry, values: &[Detail]) -> Result<()> {
        size::DETAIL_CELLS.check(self.values.len() + values.len())?;
        // Each is held here, and then in a history too.
        memory::require_growth(self.values.len() + values.len(), values.len(), 80)?;
        self.slots.push((self.values.len() as u32, self.fingerprint(entry)));
        self.values.extend_from_slice(values);
        entry.fingerprint = self.slots.len() as u32 - 1;
        entry.flags |= Entry::DETAILED;
        Ok(())
    }

    #[inline]
    pub fn fingerprint(&self, entry: &Entry) -> u32 {
        if entry.has(Entry::DETAILED) { self.slots[entry.fingerprint as usize].1 } else { entry.fingerprint }
    }

    fn range(&self, entry: &Entry) -> std::ops::Range<usize> {
        if !entry.has(Entry::DETAILED) {
            return 0..0;
        }
        let slot = entry.fingerprint as usize;
        self.slots[slot].0 as usize..self.slots.get(slot + 1).map_or(self.values.len(), |next| next.0 as usize)
    }

    pub fn of(&self, entry: &Entry) -> &[Detail] {
        &self.values[self.range(entry)]
    }

    pub fn value(&self, entry: &Entry, key: u32) -> Option<f64> {
        self.of(entry).iter().find(|own| own.0 == key).map(|own| own.1)
    }

    /// Takes the values of these keys from an entry with channels, and gives it others.
    pub fn replace(&mut self, entry: &mut Entry, keys: &[u32], values: &[Detail]) -> Result<()> {
        let kept = self.of(entry).iter().filter(|own| !keys.contains(&own.0));
        let values = Vec::from_iter(kept.chain(values).copied());
        let channels = values.iter().filter(|own| matches!(self.field(own.0), Field::Channel(_)));
        entry.spend = add_up(channels.map(|own| own.1).chain([0.0]));
        self.attach(entry, &values)
    }

    /// The amount that was set for the whole row.
    pub fn planned(&self, entry: &Entry) -> Option<f64> {
        self.of(entry).iter().find(|(key, _)| *self.field(*key) == Field::Planned(None)).map(|&(_, amount)| amount)
    }

    /// Replaces the amount that was set for the whole row.
    pub fn set_planned(&mut self, entry: &mut Entry, amount: Option<f64>) -> Result<()> {
        let key = self.key(Field::Planned(None))?;
        let others = self.of(entry).iter().copied().filter(|detail| detail.0 != key);
        self.attach(entry, &Vec::from_iter(others.chain(amount.map(|amount| (key, amount)))))
    }

    /// Changes the spend of each of the entry's channels, or its whole spend if it has none.
    pub fn change_spend(&mut self, entry: &mut Entry, mut change: impl FnMut(f64) -> f64) {
        let range = self.range(entry);
        let mut changed = Vec::new();
        for (key, spend) in &mut self.values[range] {
            if matches!(self.fields[*key as usize], Field::Channel(_)) {
                *spend = change(*spend);
                changed.push(*spend);
            }
        }
        entry.spend = if changed.is_empty() || entry.spend.is_nan() { change(entry.spend) } else { add_up(changed) };
    }

    /// Whether two entries have no field with different values.
    pub fn agree(&self, a: &Entry, b: &Entry) -> bool {
        self.of(a).iter().all(|own| self.of(b).iter().all(|other| own.0 != other.0 || own.1 == other.1))
    }

    /// The last of the entries, with what only earlier ones know.
    pub fn latest(&mut self, entries: &[Entry]) -> Result<Entry> {
        let mut last = entries[entries.len() - 1];
        if entries.iter().any(|entry| entry.has(Entry::DETAILED)) {
            let values: BTreeMap<u32, f64> = entries.iter().flat_map(|entry| self.of(entry)).copied().collect();
            self.attach(&mut last, &Vec::from_iter(values))?;
        }
        Ok(last)
    }

    /// One entry for several.
    pub fn added(&mut self, entries: &[Entry], merge: Merge) -> Result<Entry> {
        let mut sum = entry::added(entries);
        if !entries.iter().any(|entry| entry.has(Entry::DETAILED)) {
            return Ok(sum);
        }
        let mut seen: BTreeMap<u32, Vec<(f64, &Entry)>> = BTreeMap::new();
        for entry in entries {
            self.of(entry).iter().for_each(|&(key, value)| seen.entry(key).or_default().push((value, entry)));
        }
        let merged = seen.iter().filter_map(|(&key, seen)| Some((key, self.merged(key, seen, entries, merge)?)));
        let merged: Vec<Detail> = merged.collect();
        self.attach(&mut sum, &merged)?;
        Ok(sum)
    }

    /// One field's value for all the entries, from those that have it.
    fn merged(&self, key: u32, seen: &[(f64, &Entry)], entries: &[Entry], merge: Merge) -> Option<f64> {
        let total = add_up(seen.iter().map(|&(value, _)| value));
        let is_constant = seen.iter().all(|&(value, _)| value == seen[0].0);
        let mean = if is_constant { seen[0].0 } else { total / seen.len() as f64 };
        let share = total / entries.len() as f64;
        match (self.field(key), merge) {
            (_, Merge::Parts { .. }) if is_constant && self.repeated.contains(&key) => Some(mean),
            (Field::Channel(_), _) => Some(total),
            (Field::Planned(_), Merge::Parts { repeat_planned: true }) => Some(mean),
            // The sum is unknown if money was spent on a part for which it is.
            (field @ (Field::Planned(_) | Field::Exposure(..)), _) => {
                let channel = field.channel().and_then(|name| self.find(&Field::Channel(name.to_owned())));
                let spend = |entry: &Entry| channel.map_or(Some(entry.spend), |channel| self.value(entry, channel));
                let is_unknown =
                    |entry: &Entry| self.value(entry, key).is_none() && spend(entry).is_some_and(|s| s > 0.0);
                (!entries.iter().any(is_unknown)).then_some(total)
            }
            (Field::Price, _) => {
                let sold = || seen.iter().filter(|(_, entry)| entry.sales > 0.0);
                let quantity: f64 = sold().map(|(_, entry)| entry.sales).sum();
                let revenue: f64 = sold().map(|(price, entry)| price * entry.sales).sum();
                Some(if quantity > 0.0 && !is_constant { revenue / quantity } else { mean })
            }
            (Field::Event(..), Merge::Days) => Some(share),
            (Field::Control(_), Merge::Days) if !self.is_numeric(entries[0].portfolio, key) => Some(share),
            (Field::Event(..) | Field::Control(_), _) => Some(mean),
        }
    }

    /// Whether the rows of a breakdown each show the amount for all of them, as a campaign's budget beside each device.
    ///
    /// It is so if they never differ, and counting the amount once comes closer to what was spent. `entries` are sorted.
    pub fn repeat_planned(&self, entries: &[Entry]) -> bool {
        if self.is_empty() {
            return false;
        }
        let (mut once, mut whole_spend, mut each, mut own_spend) = (0.0, 0.0, 0.0, 0.0);
        for run in entries.chunk_by(Entry::same_cell).filter(|run| run.len() > 1) {
            let planned = || run.iter().filter_map(|entry| Some((self.planned(entry)?, entry)));
            let Some((first, _)) = planned().next() else { continue };
            if planned().any(|(amount, _)| amount != first) {
                return false;
            }
            once += first;
            whole_spend += entry::Sum::of(run).spend;
            each += first * planned().count() as f64;
            own_spend += entry::Sum::of(planned().map(|(_, entry)| entry)).spend;
        }
        f64::ln(once / whole_spend).abs() < f64::ln(each / own_spend).abs()
    }
}
