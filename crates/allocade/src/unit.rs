//! The units that a plan gives amounts to, each with what the user says about it.

use crate::error::{Error, Result, require_amount, require_elasticity_range, require_return_range};
use crate::history::{History, Observation, Series};
use crate::limits::{Limits, UnitLimits};
use crate::statistics::median;
use crate::words::{label, list};

/// One row of a plan: a unit or, where there are channels, one channel of a unit. A national channel's has no name.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Unit<'a> {
    pub name: &'a str,
    /// The channel's index and name.
    pub channel: Option<(usize, &'a str)>,
    pub observations: &'a [Observation],
    /// Its spend in the latest period, if it had a row there.
    pub last_spend: Option<f64>,
    /// The amount that was set for it in the latest period, if that is known.
    pub last_planned: Option<f64>,
    /// What it usually gets, if the latest period was not over and so does not show that.
    pub usual_spend: Option<f64>,
    /// What it now spends in a period, if the history was told.
    pub current: Option<f64>,
    pub last_price: Option<f64>,
    /// The status by which it can take no more money.
    pub ended: Option<&'a str>,
    pub stated: Stated<'a>,
}

/// The rows of limits that concern one thing, as one. The tightest bounds hold, and of the rest the last.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Stated<'a> {
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub min_on: Option<f64>,
    pub margin: Option<f64>,
    pub group: Option<&'a str>,
    pub elasticity: Option<(f64, f64)>,
    pub returns: Option<(f64, f64)>,
    pub unit_cost: Option<f64>,
    pub price_min: Option<f64>,
    pub price_max: Option<f64>,
}

impl<'a> Stated<'a> {
    fn with(self, row: &'a UnitLimits) -> Self {
        let tighter = |a: Option<f64>, b: Option<f64>, pick: fn(f64, f64) -> f64| a.into_iter().chain(b).reduce(pick);
        Self {
            min: tighter(self.min, row.min, f64::max),
            max: tighter(self.max, row.max, f64::min),
            min_on: tighter(self.min_on, row.min_on, f64::max),
            margin: row.margin.or(self.margin),
            group: row.group.as_deref().or(self.group),
            elasticity: row.elasticity.or(self.elasticity),
            returns: row.returns.or(self.returns),
            unit_cost: row.unit_cost.or(self.unit_cost),
            price_min: tighter(self.price_min, row.price_min, f64::max),
            price_max: tighter(self.price_max, row.price_max, f64::min),
        }
    }

    /// The price nearest to this one that its limits allow.
    pub fn allowed_price(&self, price: f64) -> f64 {
        price.max(self.price_min.unwrap_or(0.0)).min(self.price_max.unwrap_or(f64::INFINITY))
    }

    /// What a total passes on to its parts.
    fn without_bounds(self) -> Self {
        Self { min: None, max: None, ..self }
    }
}

impl<'a> Unit<'a> {
    /// What one unit of its sales contributes: at the latest price, where there are prices.
    pub fn margin(&self) -> f64 {
        let markup = self.last_price.zip(self.stated.unit_cost).map(|(price, cost)| (price - cost).max(0.0));
        markup.or(self.stated.margin).unwrap_or(1.0)
    }

    pub fn group(&self) -> Option<&'a str> {
        self.stated.group
    }

    /// Its name in messages.
    pub fn label(&self) -> String {
        label(self.name, self.channel.map(|(_, name)| name))
    }

    /// What a move is measured from: the current or the latest planned amount where known, and else the latest spend.
    pub fn last_amount(&self) -> Option<f64> {
        self.current.or(self.last_planned).or(self.usual_spend).or(self.last_spend)
    }

    /// Whether its sales are negative more often than refunds explain.
    pub fn often_loses(&self) -> bool {
        let losses = self.observations.iter().filter(|observation| observation.sales < 0.0).count();
        losses > 1 && 4 * losses > self.observations.len()
    }

    /// Whether it has a smallest amount when it is on, and so must be free to jump from nothing to that and back.
    pub fn is_switched(&self) -> bool {
        self.stated.min_on > Some(0.0)
    }

    /// Whether it is a national channel, and so belongs to no unit.
    pub fn is_national(&self, history: &History) -> bool {
        self.channel.is_some_and(|(index, _)| history.nation_of(index).is_some())
    }

    pub fn ever_had_spend(&self) -> bool {
        self.observations.iter().any(|observation| observation.spend > 0.0)
    }
}

/// A unit's name and a channel's. The first is empty for a channel's total over all units.
type Key<'a> = (&'a str, Option<&'a str>);

/// The rows of both lists of limits, sorted by what they concern.
pub(crate) struct Rows<'a>(Vec<(Key<'a>, &'a UnitLimits)>);

impl<'a> Rows<'a> {
    pub fn new(history: &'a History, limits: &'a Limits) -> Result<Self> {
        let mut all = Vec::new();
        for rows in [limits.units.as_deref().unwrap_or_default(), &limits.also] {
            let mut keyed = rows.iter().map(|row| Ok((key(history, row)?, row))).collect::<Result<Vec<_>>>()?;
            keyed.sort_unstable_by_key(|(key, _)| *key);
            if let Some([((name, channel), _), _]) = keyed.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                let name = label(name, *channel);
                return Err(Error::Setting(format!("the unit \"{name}\" is listed twice; keep one row")));
            }
            all.extend(keyed);
        }
        all.sort_by_key(|(key, _)| *key);
        Ok(Self(all))
    }

    #[inline]
    pub fn of(&self, key: Key<'_>) -> Stated<'a> {
        if self.0.is_empty() { Stated::default() } else { self.over(Stated::default(), key) }
    }

    fn over(&self, stated: Stated<'a>, key: Key<'_>) -> Stated<'a> {
        let rows = self.0[self.0.partition_point(|row| row.0 < key)..].iter().take_while(|row| row.0 == key);
        rows.fold(stated, |stated, (_, row)| stated.with(row))
    }
}

fn key<'a>(history: &'a History, row: &'a UnitLimits) -> Result<Key<'a>> {
    let name = || label(&row.name, row.channel.as_deref());
    let amounts = [
        ("minimum", row.min),
        ("maximum", row.max),
        ("smallest amount when on", row.min_on),
        ("margin", row.margin),
        ("unit cost", row.unit_cost),
        ("lowest price", row.price_min),
        ("highest price", row.price_max),
    ];
    for (what, value) in amounts {
        require_amount(value.unwrap_or(0.0), || format!("the {what} of \"{}\"", name()))?;
    }
    require_elasticity_range(row.elasticity.unwrap_or_default(), || format!("the elasticity of \"{}\"", name()))?;
    require_return_range(row.returns, || format!("the return of \"{}\"", name()))?;
    let channels = history.channels();
    let refuse = |cause: String| Err(Error::Setting(cause));
    let known = || list(channels.iter().map(String::as_str)).unwrap_or_default();
    let is_national = row.channel.as_ref().is_some_and(|channel| history.national().contains(channel));
    match (&row.channel, history.has_one_total()) {
        _ if is_national && !row.name.is_empty() => {
            refuse(format!("the limits name \"{}\", but that channel is national; give its row no unit", name()))
        }
        (Some(channel), _) if channels.is_empty() => {
            refuse(format!("the limits name the channel \"{channel}\", but the history has no channels"))
        }
        (Some(channel), _) if !channels.contains(channel) => {
            refuse(format!("the limits name the channel \"{channel}\", but the channels are {}", known()))
        }
        // With one total, people list the channels as they would units.
        (None, true) if channels.contains(&row.name) => Ok(("", Some(&row.name))),
        (_, true) if !row.name.is_empty() => refuse(format!(
            "the limits name the unit \"{}\", but the history has one total, for the channels {}",
            row.name,
            known()
        )),
        (Some(_), false) if row.group.is_some() || row.margin.is_some() => refuse(format!(
            "\"{}\" has a group or a margin, which belong to a whole unit; move it to a row with no channel",
            name()
        )),
        (channel, is_one_total)
            if row.min_on.is_some()
                && !channels.is_empty()
                && (channel.is_none() || row.name.is_empty() && !is_one_total && !is_national) =>
        {
            refuse(format!(
                "\"{}\" has a min_on, which holds for one amount and not for a total; give the row a unit and a channel",
                name()
            ))
        }
        (channel, _) => Ok((&row.name, channel.as_deref())),
    }
}

/// Sorted by name, and then by channel.
pub(crate) fn planned_units<'a>(history: &'a History, limits: &'a Limits) -> Result<Vec<Unit<'a>>> {
    let rows = Rows::new(history, limits)?;
    let has_channels = !history.channels().is_empty();
    let is_unit = |name: &&str| !has_channels || !name.is_empty();
    let listed = rows.0.iter().map(|((name, _), _)| *name).filter(is_unit);
    let mut names = Vec::with_capacity(history.units().len());
    names.extend(listed.map(|name| (name, history.unit(name))));
    if !lists_units(history, limits) {
        let is_current = |series: &&Series| {
            history.latest(series.observations()).is_some()
                || series.current().is_some()
                || history.periods().is_empty()
        };
        names.extend(history.units().iter().filter(is_current).map(|series| (series.name(), Some(series))));
    }
    if !rows.0.is_empty() {
        names.sort_unstable_by_key(|(name, _)| *name);
        names.dedup_by_key(|(name, _)| *name);
    }
    if names.is_empty() {
        return Err(Error::Setting("there is no unit to plan; give a history or a list of units".into()));
    }
    let (is_unfinished, width) = (history.is_unfinished(), history.channels().len().max(1));
    let mut units = Vec::with_capacity(names.len() * width);
    for (name, series) in history.nation().map(|nation| ("", Some(nation))).into_iter().chain(names) {
        let is_nation = name.is_empty() && history.nation().is_some();
        let last_price = series.and_then(Series::last_price);
        for index in (0..width).filter(|&index| history.nation_of(index).is_some() == is_nation) {
            let channel = history.channels().get(index).map(|channel| (index, channel.as_str()));
            let observations = series.map_or(&[][..], |series| series.of_channel(index));
            let last_spend = history.latest(observations).map(|latest| latest.spend);
            let last_planned = last_spend.and_then(|_| series?.planned(observations.len() - 1, index));
            let mut stated = rows.of((name, None));
            let least = stated.min;
            if let Some((_, channel)) = channel {
                let of_channel = rows.of(("", Some(channel)));
                let (elasticity, returns) =
                    (of_channel.elasticity.or(stated.elasticity), of_channel.returns.or(stated.returns));
                stated = rows.over(Stated { elasticity, returns, ..stated.without_bounds() }, (name, Some(channel)));
            }
            // A minimum is the user's own word that the unit is to run again.
            let ended = series.and_then(Series::ended).filter(|_| stated.min.or(least).is_none_or(|min| min == 0.0));
            let usual_spend = last_spend.filter(|_| is_unfinished).and_then(|_| usual_spend(observations));
            let current = series.and_then(Series::current);
            units.push(Unit {
                name,
                channel,
                observations,
                last_spend,
                last_planned,
                usual_spend,
                current,
                last_price,
                ended,
                stated,
            });
        }
    }
    Ok(units)
}

/// The median spend of the week of periods before the latest.
fn usual_spend(observations: &[Observation]) -> Option<f64> {
    median(observations.iter().rev().skip(1).take(7).map(|row| row.spend))
}

/// The history's units that are not planned.
pub(crate) fn left_out<'a>(history: &'a History, units: &'a [Unit<'_>]) -> impl Iterator<Item = &'a Series> {
    history.units().iter().filter(|series| units.binary_search_by_key(&series.name(), |unit| unit.name).is_err())
}

/// Whether the limits say which units are planned. A list of channels alone does not.
pub(crate) fn lists_units(history: &History, limits: &Limits) -> bool {
    let names_units = |rows: &Vec<UnitLimits>| !history.has_one_total() && rows.iter().any(|row| !row.name.is_empty());
    limits.units.as_ref().is_some_and(|rows| history.channels().is_empty() || names_units(rows))
}
