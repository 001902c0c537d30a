//! From sources to histories.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use allocade::{History, Observation};

use super::build::build;
use super::currencies::Currencies;
use super::details::{Details, Field};
use super::entry::{BYTES_A_NAME, Entry, Names};
use super::join::{self, Member};
use super::layout::{Context, Layout, Part, Purpose};
use super::sheets::{check_settled, choose};
use super::status::Statuses;
use super::table::Table;
use super::{
    Headers, Histories, Portfolio, Shared, blank_amounts, combine, describe, every, exposures, identity, inspect,
    national, one_total, planned, week_ends,
};
use crate::container;
use crate::control::ControlColumn;
use crate::download::{self, Sightings};
use crate::error::{Error, ErrorKind, Result};
use crate::header::{Header, Label, is_same_name, matching};
use crate::names::look_alikes;
use crate::options::ReadOptions;
use crate::remarks::Remarks;
use crate::source::Source;
use crate::text::{quoted, some_of};
use crate::{memory, size};

/// Reads any number of sources into one history for each portfolio.
///
/// A header with no rows under it, like no source at all, gives an empty history.
///
/// # Errors
/// If a source cannot be read, lacks a column, can be read in two ways, or does not fit the others.
pub fn read_history(sources: &[Source], options: &ReadOptions) -> Result<Histories> {
    histories(Reader::of(sources, options, true)?, sources, options)
}

/// As [`read_history`], but a table with no column of spend is read as having spent nothing.
///
/// # Errors
/// As [`read_history`].
pub fn read_sales(sources: &[Source], options: &ReadOptions) -> Result<Histories> {
    let needs_spend = !(options.spend.is_empty() && options.channel.is_empty());
    histories(Reader::of(sources, options, needs_spend)?, sources, options)
}

fn lacks_column(error: &Error, options: &ReadOptions) -> bool {
    match error.flag() {
        Some(flag) => options.columns().iter().any(|own| own.0 == flag) || flag == "exposure",
        // Numbered periods across the columns look like no header at all.
        None => error.kind() == ErrorKind::Input && error.row().is_none(),
    }
}

fn histories(reader: Reader, sources: &[Source], options: &ReadOptions) -> Result<Histories> {
    reader.check_named_columns(sources, options)?;
    check_named_files(sources, options)?;
    let Reader { mut shared, mut entries, mut tables, .. } = reader;
    memory::require(entries.len() * size_of::<Observation>() + shared.units.len() * BYTES_A_NAME, 1)?;
    let mut overall = Remarks::default();
    let is_joined = tables.iter().any(|table| table.member.is_some());
    if !is_joined {
        week_ends::line_up(&mut entries, &tables, options.every, &mut overall);
    }
    let ids = identity::settle(&mut entries, &mut shared, options, &mut overall)?;
    let by = tables.iter().find_map(|table| table.by.clone()).or_else(|| options.by.clone());
    if let Some(table) = tables.iter().find(|table| by.is_some() && table.by.is_none()) {
        return Err(table.error(Error::input("it has no column of portfolios, and other files have").settled_by("by")));
    }
    let dated = if is_joined {
        join::merge(&mut entries, &mut tables, &mut shared, options, &mut overall)?
    } else {
        combine::combine(&mut entries, &tables, &mut shared, options, &mut overall)?
    };
    check_named_channels(sources, options, &shared.details)?;
    one_total::refuse_among_units(&entries).map_err(|error| tables[0].error(error))?;
    let ended = shared.statuses.ended(&entries, &shared.units, &mut overall);
    // Only blank amounts and partial periods can cost a unit all of its rows.
    let mut at_risk = BTreeSet::new();
    if options.every.is_some() || entries.iter().any(blank_amounts::is_blank) {
        at_risk.extend(foldhash::HashSet::from_iter(entries.iter().map(|entry| entry.unit)));
        blank_amounts::settle(&mut entries, &mut tables, &shared.units, dated, &mut overall)?;
    }
    national::warn_of_unnamed(&entries, &shared.details, &mut overall);
    national::count_once(&mut entries, &mut shared.details, &shared.units, dated)?;
    exposures::fill_gaps(&mut entries, &mut shared.details, &mut overall)?;
    download::set_planned_budgets(&mut entries, &mut shared, dated)?;
    let downloads = download::gather(&entries, &shared, dated, options);
    planned::check(&entries, &shared.details, &shared.units, options, &mut overall);
    every::add_up(&mut entries, &mut shared.details, dated, options, &mut overall)?;
    national::repeat(&mut entries, &mut shared.details)?;
    let why = "they have rows only where amounts are blank or a period is incomplete";
    describe::warn_of_lost_units(at_risk, &entries, &shared.units, why, &mut overall);
    shared.currencies.finish(&mut overall);
    let mut portfolios = build(entries, &shared, &ended, by.is_some(), dated)?;
    portfolios.iter_mut().for_each(|portfolio| every::state_length(&mut portfolio.history, options));
    warn_of_look_alikes(&portfolios, &mut overall);
    warn_of_empty_details(&portfolios, options, &mut overall);
    let names = portfolios.iter().filter_map(|portfolio| portfolio.name.as_deref());
    for name in names.filter(|name| Label::of(name) >= Label::All).take(3) {
        overall.warn(
            "total_as_portfolio",
            format!("{} counts as a portfolio of its own; if it adds up the others, remove it", quoted(name)),
        );
    }
    let portfolio = |key: u32| by.as_ref().map(|_| shared.portfolios.name(key).to_owned());
    let downloads = downloads.into_iter().map(|(key, download)| (portfolio(key), Arc::new(download))).collect();
    let name = |(key, unit): (u32, u32)| (portfolio(key), shared.units.name(unit).to_owned());
    let mut ids: BTreeMap<_, _> = ids.into_iter().map(|(key, ids)| (name(key), ids)).collect();
    let mut headers = tables.first().map(|table| table.headers.clone()).unwrap_or_default();
    if let Some((sales, member)) =
        tables.iter().find_map(|t| Some((t, t.member.as_ref().filter(|m| m.side == Part::Sales)?)))
    {
        let spend = tables.iter().flat_map(|table| table.headers.spend.clone()).collect();
        headers = Headers { spend, ..sales.headers.clone() };
        headers.unit.retain(|_| member.has_units);
    }
    if matches!(&headers.unit[..], [header] if Header::plain(header).is_id()) && ids.is_empty() {
        let units = portfolios
            .iter()
            .flat_map(|p| p.history.units().iter().map(|unit| (p.name.clone(), unit.name().to_owned())));
        ids.extend(units.map(|unit| (unit.clone(), vec![unit.1])));
    }
    let mut remarks = Remarks::default();
    tables.into_iter().for_each(|table| remarks.absorb(&table.place, table.remarks));
    remarks.extend(overall);
    Ok(Histories {
        by,
        portfolios,
        notes: remarks.notes(),
        warnings: remarks.warnings(),
        remarks: remarks.0,
        headers,
        currency: shared.currencies.of_spend(),
        ids,
        downloads,
    })
}

pub(super) struct Reader {
    shared: Shared,
    entries: Vec<Entry>,
    tables: Vec<Table>,
    /// The headers of all tables.
    headers: Vec<Header>,
}

impl Reader {
    fn new(options: &ReadOptions) -> Self {
        let shared = Shared {
            units: Names::default(),
            portfolios: Names::default(),
            currencies: Currencies::new(options.ignore_currencies != Some(true)),
            details: Details::default(),
            statuses: Statuses::default(),
            sightings: Sightings::default(),
            cut_ends: Vec::new(),
        };
        Self { shared, entries: Vec::new(), tables: Vec::new(), headers: Vec::new() }
    }

    fn of(sources: &[Source], options: &ReadOptions, needs_spend: bool) -> Result<Self> {
        let error = match Self::of_tables(sources, options, Purpose::History) {
            Err(error) if lacks_column(&error, options) => error,
            whole => return whole,
        };
        // What one table lacks, another may have.
        let mut reader = Self::new(options);
        if (sources.len() > 1 || error.sheet().is_some()) && join::add_tables(&mut reader, sources, options)? {
            return Ok(reader);
        }
        // Beside a table that has spend, one without it is a fault.
        let has_no_spend = |source: &Source| inspect(source, options).is_ok_and(|preview| preview.spend.is_empty());
        if needs_spend || !sources.iter().all(has_no_spend) {
            return Err(error);
        }
        Self::of_tables(sources, options, Purpose::Experiment)
    }

    fn of_tables(sources: &[Source], options: &ReadOptions, purpose: Purpose) -> Result<Self> {
        let mut reader = Self::new(options);
        for source in sources {
            let (options, arguments) = (Self::options_for(source, options), [source.as_argument()]);
            let context = Context { purpose, ..Context::new(&options, &arguments, sources.len() > 1) };
            reader.add(source, context).map_err(|error| error.in_file(source.name(), None))?;
        }
        Ok(reader)
    }

    pub fn options_for(source: &Source, general: &ReadOptions) -> ReadOptions {
        ReadOptions { keep_partial: general.keep_partial, ..source.options.over(general) }
    }

    fn add(&mut self, source: &Source, context: Context) -> Result<()> {
        let options = context.options;
        let sheets = container::open(source, options)?;
        let choices = choose(source, &sheets, context)?;
        check_settled(&choices, options)?;
        let is_unused = |sheet: &&container::Sheet| {
            !sheet.head.is_empty() && choices.iter().all(|c| !std::ptr::eq(c.sheet, *sheet))
        };
        let unused: Vec<String> =
            sheets.iter().filter(is_unused).filter_map(|sheet| sheet.name.as_deref().map(quoted)).collect();
        for choice in choices {
            let layout =
                choice.layout.map_err(|failure| failure.1.in_file(source.name(), choice.sheet.name.as_deref()))?;
            self.add_table(source, choice.sheet, choice.own_name, &layout, options, None)?;
        }
        if let Some(table) = self.tables.last_mut().filter(|_| !unused.is_empty()) {
            table.remarks.note("sheets_not_read", format!("other sheets were not read: {}", some_of(unused, 5)));
        }
        Ok(())
    }

    pub fn add_table(
        &mut self,
        source: &Source,
        sheet: &container::Sheet,
        own_name: &str,
        layout: &Layout,
        options: &ReadOptions,
        member: Option<Member>,
    ) -> Result<()> {
        size::TABLES.check(self.tables.len() + 1)?;
        let mut table =
            Table { member, ..Table::new(self.tables.len() as u16, source.name(), sheet, own_name, layout, options) };
        let mut entries = table.read(sheet, layout, options, &mut self.shared).map_err(|error| table.error(error))?;
        size::ROWS.check(self.entries.len() + entries.len())?;
        if self.entries.is_empty() {
            self.entries = entries
        } else {
            self.entries.append(&mut entries)
        }
        // In a wide table a flag names the word in the headers, which finding the layout has checked.
        let words = options.spend.iter().chain(&options.sales).filter(|_| layout.is_wide());
        self.headers.extend(words.map(|word| Header::new(word)).chain(layout.headers.iter().cloned()));
        self.tables.push(table);
        Ok(())
    }

    /// Each of several files uses the named columns that it has, so a misspelt name shows only now.
    fn check_named_columns(&self, sources: &[Source], options: &ReadOptions) -> Result<()> {
        let in_effect: Vec<ReadOptions> = sources.iter().map(|source| source.options.over(options)).collect();
        for options in &in_effect {
            for (flag, names) in options.columns() {
                let is_absent = |name: &&String| {
                    matching(&self.headers, name).is_empty()
                        && (flag != "control" || ControlColumn::is_absent(&self.headers, name))
                };
                if let Some(name) = names.iter().find(is_absent) {
                    return crate::header::named(&self.headers, name, flag).map(drop);
                }
            }
        }
        Ok(())
    }
}

/// The channels of a table in rows, or of a join, are known only once it is read.
fn check_named_channels(sources: &[Source], options: &ReadOptions, details: &Details) -> Result<()> {
    let channels = Vec::from_iter(details.channel_keys().filter_map(|key| details.field(key).channel()));
    let known = match channels.is_empty() {
        true => "Name the columns of spend with --channel.".to_owned(),
        false => format!("The channels are {}.", some_of(channels.iter().map(|name| quoted(name)), 20)),
    };
    for options in sources.iter().map(|source| source.options.over(options)) {
        let named = options
            .exposure
            .iter()
            .map(|pair| ("exposure", &pair.0))
            .chain(options.national.iter().map(|n| ("national", n)));
        if let Some((flag, name)) =
            named.into_iter().find(|(_, name)| !channels.iter().any(|own| is_same_name(name, own)))
        {
            return Err(Error::input(format!("there is no channel {} for --{flag}", quoted(name)))
                .advise(known)
                .settled_by(flag));
        }
        for (channel, column) in &options.exposure {
            let is_own = |key: u32| matches!(details.field(key), Field::Exposure(own, _) if is_same_name(channel, own));
            let (cause, remedy) =
                if options.exposure.iter().any(|other| is_same_name(&other.0, channel) && other.1 != *column) {
                    (format!("--exposure names two columns for {}", quoted(channel)), "Give each channel one.")
                } else if !details.keys().any(is_own) {
                    (
                        format!("there is no column {} beside the spend of {}", quoted(column), quoted(channel)),
                        "Check its spelling.",
                    )
                } else {
                    continue;
                };
            return Err(Error::input(cause).advise(remedy).settled_by("exposure"));
        }
    }
    Ok(())
}

fn check_named_files(sources: &[Source], options: &ReadOptions) -> Result<()> {
    let mut strays =
        options.platform.iter().filter(|stated| !sources.iter().any(|source| stated.is_for(source.name())));
    let Some(file) = strays.find_map(|stated| stated.file.as_ref()) else { return Ok(()) };
    Err(Error::input(format!("--platform names the file {}, which is not read", quoted(file)))
        .advise(format!("The files are {}.", some_of(sources.iter().map(|source| quoted(source.name())), 8)))
        .settled_by("platform"))
}

/// Points out a column that was asked for, and has nothing in it.
fn warn_of_empty_details(portfolios: &[Portfolio], options: &ReadOptions, remarks: &mut Remarks) {
    let histories = || portfolios.iter().map(|portfolio| &portfolio.history);
    let controls: Vec<Header> = histories().flat_map(History::controls).map(|c| Header::plain(&c.column)).collect();
    let controls = options.control.iter().filter(|name| matching(&controls, name).is_empty());
    let planned = options.planned.first().filter(|_| !histories().any(History::has_planned));
    let price = options.price.as_ref().filter(|_| !histories().any(History::has_prices));
    for name in controls.chain(planned).chain(price) {
        remarks.warn("column_without_figures", format!("{} has no values, so it is not used", quoted(name)));
    }
}

fn warn_of_look_alikes(portfolios: &[Portfolio], remarks: &mut Remarks) {
    let mut pairs = look_alikes(portfolios.iter().filter_map(|portfolio| portfolio.name.as_deref()));
    let of_portfolios = pairs.len();
    pairs.extend(
        portfolios.iter().flat_map(|portfolio| look_alikes(portfolio.history.units().iter().map(|unit| unit.name()))),
    );
    let units: Vec<&str> = pairs[of_portfolios..].iter().flat_map(|&(first, second)| [first, second]).collect();
    pairs.sort_unstable();
    pairs.dedup();
    if !pairs.is_empty() {
        let pairs = some_of(pairs.iter().map(|(first, second)| format!("{} and {}", quoted(first), quoted(second))), 5);
        remarks.warn("names_look_alike", format!("names that differ only in case, accents or spacing count as different: {pairs}; if they are the same, spell them alike")).about(units);
    }
}
