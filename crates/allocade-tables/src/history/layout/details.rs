//! The columns of planned amounts, channels, prices, controls and statuses.

use std::collections::BTreeSet;

use super::Candidate;
use crate::control::ControlColumn;
use crate::error::{Error, Result};
use crate::header::{Header, Role, is_same_name, matching, named};
use crate::history::NATIONAL;
use crate::text::{counted, squash};

#[derive(Debug, Clone, Default)]
pub(crate) struct DetailColumns {
    /// Each with the column of its channel, if it is for one. Others are added up.
    pub planned: Vec<(usize, Option<usize>)>,
    /// Columns of spend, one for each channel.
    pub channels: Vec<usize>,
    /// The column that names the channel of each row's spend.
    pub channel_names: Option<usize>,
    /// Those of any channel. Which of them apply is known only with the rows.
    pub exposures: Vec<ExposureColumn>,
    pub national: Vec<String>,
    pub price: Option<usize>,
    pub controls: Vec<ControlColumn>,
}

#[derive(Debug, Clone)]
pub(crate) struct ExposureColumn {
    channel: String,
    pub column: usize,
    /// Its header, led by the channel where several channels have that header.
    pub name: String,
}

impl ExposureColumn {
    pub fn is_of(&self, channel: &str) -> bool {
        is_same_name(&self.channel, channel)
    }
}

impl DetailColumns {
    /// The columns whose cells may be numbers, apart from spend.
    pub fn figures(&self) -> impl Iterator<Item = usize> {
        let controls = self.controls.iter().map(|control| control.column);
        // Channels in rows share one column of exposures.
        let exposures: BTreeSet<usize> = self.exposures.iter().map(|exposure| exposure.column).collect();
        self.planned.iter().map(|planned| planned.0).chain(self.price).chain(controls).chain(exposures)
    }

    pub fn all(&self) -> impl Iterator<Item = usize> {
        self.figures().chain(self.channels.iter().copied()).chain(self.channel_names)
    }

    pub fn has_channels(&self) -> bool {
        !self.channels.is_empty() || self.channel_names.is_some()
    }
}

impl Candidate<'_> {
    pub(super) fn details(&self) -> Result<DetailColumns> {
        let options = self.context.options;
        let mut details = DetailColumns {
            channels: self.named(&options.channel, "channel")?,
            price: self.named(options.price.as_slice(), "price")?.pop(),
            exposures: self.exposures()?,
            national: options.national.clone(),
            ..DetailColumns::default()
        };
        if let [column] = details.channels[..]
            && self.holds_names(column)
        {
            (details.channels, details.channel_names) = (Vec::new(), Some(column));
        } else if options.channel.is_empty() && options.spend.is_empty() {
            // A fill-in sheet marks its channels by their planned amounts.
            let marked = self.headers.iter().filter_map(|header| header.text.strip_prefix("planned: "));
            let marked = marked.map(|name| name.strip_suffix(NATIONAL).unwrap_or(name));
            details.channels = marked.filter_map(|name| self.headers.iter().position(|h| h.text == name)).collect();
            details.channels.retain(|_| self.has_header("period") && !self.has_header("spend"));
        }
        let channels = details.channels.iter().map(|&column| &self.headers[column].text);
        details
            .national
            .extend(channels.filter(|name| self.has_header(&format!("planned: {name}{NATIONAL}"))).cloned());
        if !details.channels.is_empty() && !self.named(&options.spend, "spend")?.is_empty() {
            return Err(Error::input("--spend and --channel cannot both name columns of spend")
                .advise("Repeat --channel to give each column its own effect, or --spend to add them up.")
                .settled_by("channel"));
        }
        for name in &options.control {
            if !self.context.one_of_several && ControlColumn::is_absent(&self.headers, name) {
                named(&self.headers, name, "control")?;
            }
            details.controls.extend(ControlColumn::find(&self.headers, name)?);
        }
        details.controls.sort_by_key(|control| control.column);
        details.controls.dedup_by_key(|control| control.column);
        details.planned = self.planned(&details)?;
        Ok(details)
    }

    fn exposures(&self) -> Result<Vec<ExposureColumn>> {
        let (stated, mut exposures) = (&self.context.options.exposure, Vec::new());
        for (channel, header) in stated {
            let is_shared = stated.iter().filter(|other| is_same_name(&other.1, header)).count() > 1;
            let own = format!("{channel}_{header}");
            let is_written_back = is_shared && !matching(&self.headers, &own).is_empty();
            if let Some(column) =
                self.named(std::slice::from_ref(if is_written_back { &own } else { header }), "exposure")?.pop()
            {
                let name = if is_shared { own } else { self.headers[column].text.clone() };
                exposures.push(ExposureColumn { channel: channel.clone(), column, name });
            }
        }
        Ok(exposures)
    }

    fn planned(&self, details: &DetailColumns) -> Result<Vec<(usize, Option<usize>)>> {
        let options = self.context.options;
        let is_asked = |column: &usize| {
            let names = options.spend.iter().chain(&options.sales).chain(&options.unit).chain(&options.by);
            details.all().any(|other| other == *column)
                || names.into_iter().any(|name| matching(&self.headers, name).contains(column))
        };
        let called = |names: &[String]| {
            let is_called = |header: &Header| names.contains(&squash(&header.text));
            let holds_amounts = |&column: &usize| self.sample(column).next().is_none() || self.holds_numbers(column);
            let columns = (0..self.headers.len()).filter(|&column| is_called(&self.headers[column]));
            columns.filter(|column| !is_asked(column)).find(holds_amounts)
        };
        let is_absent = options.planned.iter().all(|name| matching(&self.headers, name).is_empty());
        let own: Vec<(usize, Option<usize>)> = if details.channels.is_empty() {
            called(&["planned".to_owned()]).map(|column| (column, None)).into_iter().collect()
        } else {
            let of = |&channel: &usize| {
                let name = squash(&self.headers[channel].text);
                Some((
                    called(&[format!("planned{name}"), format!("{name}planned"), format!("planned{name}national")])?,
                    Some(channel),
                ))
            };
            details.channels.iter().filter_map(of).collect()
        };
        if is_absent && (options.planned.is_empty() || self.context.one_of_several) {
            return Ok(own);
        }
        let named = self.named(&options.planned, "planned")?;
        if details.channels.is_empty() {
            return Ok(named.into_iter().map(|column| (column, None)).collect());
        }
        if named.len() != details.channels.len() {
            let (columns, channels) = (counted(named.len(), "column"), counted(details.channels.len(), "channel"));
            return Err(Error::input(format!("--planned names {columns} for {channels}"))
                .advise("Repeat --planned for each channel, in the order of --channel.")
                .settled_by("planned"));
        }
        Ok(named.into_iter().zip(details.channels.iter().copied().map(Some)).collect())
    }

    pub(super) fn has_header(&self, name: &str) -> bool {
        self.headers.iter().any(|header| header.text.eq_ignore_ascii_case(name))
    }

    /// Columns such as `Status` and `Campaign status`. `Order status` says nothing about a unit.
    pub(super) fn statuses(&self) -> Vec<usize> {
        (0..self.headers.len()).filter(|&column| self.headers[column].is(Role::Status)).collect()
    }
}
