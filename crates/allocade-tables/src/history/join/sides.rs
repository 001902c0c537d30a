//! Which tables give the spend and which the sales, what their channels are, and which column they share.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::Member;
use crate::cell::{cell_at, is_blank};
use crate::container::{self, Sheet, pick_sheets};
use crate::download::AdPlatform;
use crate::error::{Error, Result};
use crate::header::{Header, Label, Role, is_same_name, means};
use crate::history::layout::{Context, Layout, Offer, Part};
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
    otherwise: Option<Result<Layout>>,
}

/// Where a table has the units that both sides share: in these columns, or with none listed, in its headers.
type Shared = Option<Vec<usize>>;

/// The different names in a column, or among the labels of a wide table.
struct NameSet {
    column: Option<usize>,
    header: Header,
    names: BTreeSet<String>,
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
    if !Part::BOTH.iter().all(|&part| sides.iter().flatten().any(|side| side.part == part)) {
        return Ok(false);
    }
    sides.iter().try_for_each(|own| check_settled(own))?;
    let mut sides = Vec::from_iter(sides.into_iter().flatten());
    let shared = shared_units(&sides, &layouts(&sides)?);
    for (side, _) in sides.iter_mut().zip(shared).filter(|(_, unit)| unit.as_ref().is_none_or(|own| !own.is_empty())) {
        side.otherwise.take().into_iter().for_each(|long| side.layout = long);
    }
    let mut layouts = layouts(&sides)?;
    let (shared, mut platforms) = (shared_units(&sides, &layouts), Vec::new());
    for ((side, layout), unit) in sides.iter().zip(&mut layouts).zip(shared) {
        let (has_units, unit) = (unit.is_some(), unit.unwrap_or_default());
        let has_other_labels = layout.has_units_in_headers() && !(has_units && unit.is_empty());
        match side.part {
            Part::Spend if has_other_labels => layout.blocks.iter_mut().for_each(|own| own.channel = own.unit.clone()),
            Part::Spend if !layout.has_channels() => name_channels(side, layout, &unit, &mut platforms),
            Part::Sales if has_other_labels => {
                let labels = some_of(layout.blocks.iter().filter_map(|block| block.unit.as_deref()).map(quoted), 8);
                let text = format!("added up the sales of {labels}, as the spend has no such units");
                layout.remarks.warn("units_added_up", text);
            }
            _ => {}
        }
        if !unit.is_empty() {
            layout.id = layout.id.filter(|_| layout.unit == unit);
            layout.unit = unit;
            layout.blocks.iter_mut().for_each(|block| block.unit = None);
        }
        let own_channel = layout.blocks[0].channel.as_deref().filter(|_| !has_other_labels).map(squash);
        let headers = BTreeSet::from_iter(layout.texts(layout.details.channels.clone()).iter().map(|own| squash(own)));
        let group = format!("{:?}", (side.part, has_units, &own_channel, headers));
        let member = Member { side: side.part, group, has_units, is_one_channel: own_channel.is_some() };
        reader.add_table(side.source, side.sheet, side.own_name, layout, side.options, Some(member))?;
    }
    Ok(true)
}

fn layouts(sides: &[Side]) -> Result<Vec<Layout>> {
    let in_file = |side: &Side, error: Error| error.in_file(side.source.name(), side.sheet.name.as_deref());
    sides.iter().map(|side| side.layout.clone().map_err(|error| in_file(side, error))).collect()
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
        let own_name = own_name(source, sheet, picked.len());
        let context = Context { own_name: Some(own_name), ..Context::new(options, arguments, true) };
        let Offer { part, layout, otherwise } = Offer::of(sheet, context)?;
        Some(Side { source, sheet, own_name, options, part, layout, otherwise })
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

fn name_sets(side: &Side, layout: &Layout) -> Vec<NameSet> {
    let rows = side.sheet.longer_head(layout.rows_above);
    let set = |column: Option<usize>, names: BTreeSet<Cow<str>>| NameSet {
        column,
        header: column.map_or(Header::plain("labels"), |column| layout.headers[column].clone()),
        names: names.iter().filter(|name| Label::of(name) < Label::All).map(|name| squash(name)).collect(),
    };
    let of_column = |column: usize| {
        let cells = rows.iter().map(|row| cell_at(&row.cells, column)).filter(|cell| !is_blank(cell));
        let is_key = layout.unit.contains(&column) || layout.headers[column].is(Role::Unit);
        set(Some(column), cells.filter(|cell| is_key || !is_number(cell)).map(|cell| cell.text()).collect())
    };
    let may_name = |&column: &usize| {
        let is_of_lines = layout.measure.as_ref().is_some_and(|measure| measure.column == column);
        !is_of_lines && (layout.headers[column].is(Role::Unit) || !layout.headers[column].is_known())
    };
    let columns = layout.unit.iter().copied().chain(layout.other_columns().into_iter().filter(may_name));
    let labels = layout.blocks.iter().filter_map(|block| block.unit.as_deref()).filter(|label| !label.is_empty());
    let sets = std::iter::once(set(None, labels.map(Cow::from).collect())).chain(columns.map(of_column));
    sets.filter(|set| !set.names.is_empty()).collect()
}

/// For each table, where it has the units that both sides have: those named, or else those with the same names.
fn shared_units(sides: &[Side], layouts: &[Layout]) -> Vec<Shared> {
    let is_on = |part: Part, units: &[Shared]| {
        sides.iter().zip(units).filter(|(side, unit)| side.part == part && unit.is_some()).count()
    };
    let sellers = sides.iter().filter(|side| side.part == Part::Sales).count();
    let named = |(side, layout): (&Side, &Layout)| {
        let is_named =
            |&column: &usize| side.options.unit.iter().any(|name| is_same_name(name, &layout.headers[column].text));
        Some(Vec::from_iter(layout.unit.iter().copied().filter(is_named))).filter(|columns| !columns.is_empty())
    };
    let sets = Vec::from_iter(sides.iter().zip(layouts).map(|(side, layout)| name_sets(side, layout)));
    let seller = sides.iter().position(|side| side.part == Part::Sales).unwrap_or_default();
    let like = |sold: &NameSet| {
        // Under one header, other names are more likely other spellings. A shop's channels are not the advertising's.
        let is_place = sold.header.is(Role::Unit) && !sold.header.is(Role::Channel);
        let own = |sets: &Vec<NameSet>| {
            let by_names = sets.iter().find(|own| 2 * own.names.intersection(&sold.names).count() >= own.names.len());
            let by_header = || sets.iter().find(|own| is_place && is_same_name(&sold.header.text, &own.header.text));
            by_names.or_else(by_header).map(|own| Vec::from_iter(own.column))
        };
        Vec::from_iter(sets.iter().map(own))
    };
    let is_unit = |sold: &&NameSet| {
        let is_switch = sold.names.iter().all(|name| means(name, Role::Yes) || means(name, Role::No));
        let is_index = sold.header.text.is_empty() && !layouts[seller].is_wide();
        sold.names.len() > 1 && !is_switch && !is_index
    };
    let choices = std::iter::once(sides.iter().zip(layouts).map(named).collect())
        .chain(sets[seller].iter().filter(is_unit).map(like));
    let mut choices =
        choices.filter(|units: &Vec<_>| is_on(Part::Sales, units) == sellers && is_on(Part::Spend, units) > 0);
    choices.next().unwrap_or_else(|| vec![None; sides.len()])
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
    let headers = layout.texts(0..layout.headers.len());
    let name = AdPlatform::word_in(side.own_name).or_else(|| match platform? {
        AdPlatform::Google => Some("google".to_owned()),
        AdPlatform::Microsoft => Some("microsoft".to_owned()),
        AdPlatform::Other => platforms.iter().find(|known| known.0 == headers).map(|known| known.1.clone()),
    });
    let name = name.unwrap_or_else(|| side.own_name.to_owned());
    platforms.push((headers, name.clone()));
    layout.blocks.iter_mut().for_each(|block| block.channel = Some(name.clone()));
}
