//! Which tables give the spend and which the sales, what their channels are, and which column they share.

use std::collections::BTreeSet;

use super::Member;
use crate::cell::{cell_at, is_blank};
use crate::container::{self, Sheet, pick_sheets};
use crate::download::AdPlatform;
use crate::error::{Error, Result};
use crate::header::{Label, Role, is_same_name, means};
use crate::history::layout::{Context, Layout, Part};
use crate::history::read::Reader;
use crate::history::sheets::own_name;
use crate::options::ReadOptions;
use crate::source::Source;
use crate::text::{quoted, some_of, squash};
use crate::value::is_number;

struct Side<'a> {
    source: &'a Source,
    sheet: &'a Sheet<'a>,
    own_name: &'a str,
    options: &'a ReadOptions,
    part: Part,
    layout: Result<Layout>,
}

/// Reads the sources as the sides of a join. Returns `false`, and reads nothing, if they do not have both sides.
pub(in crate::history) fn add_tables(reader: &mut Reader, sources: &[Source], options: &ReadOptions) -> Result<bool> {
    let options = Vec::from_iter(sources.iter().map(|source| Reader::options_for(source, options)));
    let opened = sources.iter().zip(&options).map(|(source, options)| container::open(source, options));
    let opened = opened.collect::<Result<Vec<_>>>()?;
    let arguments = Vec::from_iter(sources.iter().map(Source::as_argument));
    let mut sides = Vec::new();
    for ((source, options), sheets) in sources.iter().zip(&options).zip(&opened) {
        let own = sides_of(source, sheets, options, &arguments);
        if own.is_empty() {
            return Ok(false);
        }
        sides.push(own);
    }
    if ![Part::Spend, Part::Sales].iter().all(|&part| sides.iter().flatten().any(|side| side.part == part)) {
        return Ok(false);
    }
    sides.iter().try_for_each(|own| check_settled(own))?;
    let sides = Vec::from_iter(sides.into_iter().flatten());
    let in_file = |side: &Side, error: Error| error.in_file(side.source.name(), side.sheet.name.as_deref());
    let layouts = sides.iter().map(|side| side.layout.clone().map_err(|error| in_file(side, error)));
    let mut layouts = layouts.collect::<Result<Vec<_>>>()?;
    let shared = shared_units(&sides, &layouts);
    let mut platforms = Vec::new();
    for ((side, layout), unit) in sides.iter().zip(&mut layouts).zip(shared) {
        let has_units = !unit.is_empty();
        if side.part == Part::Spend && !layout.details.has_channels() {
            name_channels(side, layout, &unit, &mut platforms);
        }
        if has_units {
            layout.id = layout.id.filter(|_| layout.unit == unit);
            (layout.unit, layout.blocks[0].unit) = (unit, None);
        }
        let (details, own_channel) = (&layout.details, layout.details.own_channel.clone());
        let headers = BTreeSet::from_iter(details.channels.iter().map(|&column| squash(&layout.headers[column].text)));
        let group = format!("{:?}", (side.part, has_units, own_channel.as_deref().map(squash), headers));
        let member = Member { side: side.part, group, has_units, is_one_channel: own_channel.is_some() };
        reader.add_table(side.source, side.sheet, side.own_name, layout, side.options, Some(member))?;
    }
    Ok(true)
}

/// The sheets of a source that have a side to give.
fn sides_of<'a>(
    source: &'a Source,
    sheets: &'a [Sheet<'a>],
    options: &'a ReadOptions,
    arguments: &'a [&'a str],
) -> Vec<Side<'a>> {
    let mut picked = pick_sheets(sheets, &options.sheet).unwrap_or_default();
    picked.retain(|sheet| !sheet.hidden || !options.sheet.is_empty());
    let side = |&sheet: &&'a Sheet<'a>| {
        let find = |part: Part| {
            Layout::find(sheet, Context { options, arguments, one_of_several: true, own_name: None, side: Some(part) })
        };
        let (part, layout) = match find(Part::Spend) {
            Err(failure) if failure.0.side()? == Part::Sales => (Part::Sales, find(Part::Sales)),
            layout => (Part::Spend, layout),
        };
        let (own_name, layout) = (own_name(source, sheet, picked.len()), layout.map_err(|failure| failure.1));
        Some(Side { source, sheet, own_name, options, part, layout })
    };
    picked.iter().filter_map(side).collect()
}

/// One of a workbook's sheets may sum up the others, so several of one side count only on request.
fn check_settled(sides: &[Side]) -> Result<()> {
    let has_twin = |side: &&Side| sides.iter().filter(|other| other.part == side.part).count() > 1;
    let Some(side) = sides.iter().find(has_twin).filter(|side| side.options.sheet.is_empty()) else { return Ok(()) };
    let names = some_of(sides.iter().filter(|other| other.part == side.part).map(|other| quoted(other.own_name)), 12);
    Err(Error::ambiguous(format!("several sheets hold {}: {names}", side.part.flag()), "sheet")
        .advise("Name each sheet of spend and of sales with --sheet, or give --sheet '*' to join all.")
        .in_file(side.source.name(), None))
}

/// The columns of names in a table, each with its different names.
fn names_by_column(side: &Side, layout: &Layout) -> Vec<(usize, BTreeSet<String>)> {
    let rows = side.sheet.longer_head(layout.rows_above);
    let names = |column: usize| {
        let cells = rows.iter().map(|row| cell_at(&row.cells, column)).filter(|cell| !is_blank(cell));
        let is_key = layout.unit.contains(&column) || layout.headers[column].is(Role::Unit);
        let names = BTreeSet::from_iter(cells.filter(|cell| is_key || !is_number(cell)).map(|cell| cell.text()));
        let names = names.iter().filter(|name| Label::of(name) < Label::All).map(|name| squash(name));
        (column, names.collect::<BTreeSet<_>>())
    };
    let others = layout
        .other_columns()
        .into_iter()
        .filter(|&c| layout.headers[c].is(Role::Unit) || !layout.headers[c].is_known());
    layout.unit.iter().copied().chain(others).map(names).filter(|(_, names)| !names.is_empty()).collect()
}

/// For each table, its columns of the units that both sides have: those named, or else those with the same names.
fn shared_units(sides: &[Side], layouts: &[Layout]) -> Vec<Vec<usize>> {
    let is_on = |part: Part, units: &[Vec<usize>]| {
        sides.iter().zip(units).filter(|(side, unit)| side.part == part && !unit.is_empty()).count()
    };
    let sellers = sides.iter().filter(|side| side.part == Part::Sales).count();
    let named = |(side, layout): (&Side, &Layout)| {
        let is_named =
            |&column: &usize| side.options.unit.iter().any(|name| is_same_name(name, &layout.headers[column].text));
        Vec::from_iter(layout.unit.iter().copied().filter(is_named))
    };
    let names = Vec::from_iter(sides.iter().zip(layouts).map(|(side, layout)| names_by_column(side, layout)));
    let seller = sides.iter().position(|side| side.part == Part::Sales).unwrap_or_default();
    let like = |(column, sold): &(usize, BTreeSet<String>)| {
        let header = &layouts[seller].headers[*column];
        // Under one header, other names are more likely other spellings. A shop's channels are not the advertising's.
        let is_place = header.is(Role::Unit) && !header.is(Role::Channel);
        let own = |(columns, layout): (&Vec<(usize, BTreeSet<String>)>, &Layout)| {
            let by_names = columns.iter().find(|(_, own)| 2 * own.intersection(sold).count() >= own.len());
            let by_header =
                || columns.iter().find(|own| is_place && is_same_name(&header.text, &layout.headers[own.0].text));
            Vec::from_iter(by_names.or_else(by_header).map(|own| own.0))
        };
        Vec::from_iter(names.iter().zip(layouts).map(own))
    };
    let is_unit = |(column, sold): &&(usize, BTreeSet<String>)| {
        sold.len() > 1
            && !sold.iter().all(|name| means(name, Role::Yes) || means(name, Role::No))
            && !layouts[seller].headers[*column].text.is_empty()
    };
    let choices = std::iter::once(sides.iter().zip(layouts).map(named).collect())
        .chain(names[seller].iter().filter(is_unit).map(like));
    let mut choices =
        choices.filter(|units: &Vec<_>| is_on(Part::Sales, units) == sellers && is_on(Part::Spend, units) > 0);
    choices.next().unwrap_or_else(|| vec![Vec::new(); sides.len()])
}

/// Gives a table with one column of spend its channels: from a column that names them, or else its platform.
/// `platforms` are the downloads so far that do not say their platform's name, by their headers.
fn name_channels(side: &Side, layout: &mut Layout, shared: &[usize], platforms: &mut Vec<(Vec<String>, String)>) {
    let rows = Vec::from_iter(side.sheet.head[layout.rows_above..].iter().map(|row| &row.cells[..]));
    let platform = AdPlatform::of_report(&layout.headers, &rows);
    let names_channels = |&column: &usize| {
        let header = &layout.headers[column];
        let is_unknown = layout.unit.contains(&column) && !header.is_known() && !header.is_id();
        let holds_names = rows.iter().any(|row| !is_blank(cell_at(row, column)) && !is_number(cell_at(row, column)));
        let is_called_so =
            header.is(Role::Channel) || header.is_exactly(Role::Source) || header.is_exactly(Role::Platform);
        !shared.contains(&column) && holds_names && (is_called_so || is_unknown && side.options.unit.is_empty())
    };
    let mut columns = layout.unit.iter().copied().chain(layout.other_columns());
    // In a platform's own report, such a column names its placements.
    if let Some(column) = columns.find(names_channels).filter(|_| platform.is_none()) {
        layout.details.channel_names = Some(column);
        (layout.unit, layout.id, layout.blocks[0].unit) = (vec![column], None, None);
        return;
    }
    let headers = Vec::from_iter(layout.headers.iter().map(|header| header.text.clone()));
    let name = AdPlatform::word_in(side.own_name).or_else(|| match platform? {
        AdPlatform::Google => Some("google".to_owned()),
        AdPlatform::Microsoft => Some("microsoft".to_owned()),
        AdPlatform::Other => platforms.iter().find(|known| known.0 == headers).map(|known| known.1.clone()),
    });
    let name = name.unwrap_or_else(|| side.own_name.to_owned());
    platforms.push((headers, name.clone()));
    layout.details.own_channel = Some(name);
}
