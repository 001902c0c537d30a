//! Picks the sheets of a source that hold a history.

use std::path::Path;

use super::layout::{Candidate, Context, Layout};
use crate::container::{Sheet, pick_sheets};
use crate::error::{Error, Result};
use crate::options::ReadOptions;
use crate::source::Source;
use crate::text::{quoted, some_of, squash};

pub(super) struct Choice<'a> {
    pub sheet: &'a Sheet<'a>,
    pub own_name: &'a str,
    pub layout: std::result::Result<Layout, Box<(Candidate<'a>, Error)>>,
}

/// The name of a table: its sheet's if several are read, and else its file's without the ending.
pub(super) fn own_name<'a>(source: &'a Source, sheet: &'a Sheet, sheets: usize) -> &'a str {
    let stem = Path::new(source.name()).file_stem().and_then(|stem| stem.to_str());
    sheet.name.as_deref().filter(|_| sheets > 1).or(stem).unwrap_or(source.name())
}

/// The sheets that the options name, or else those most likely to hold the history: more than one if that is open.
pub(super) fn choose<'a>(source: &'a Source, sheets: &'a [Sheet<'a>], context: Context<'a>) -> Result<Vec<Choice<'a>>> {
    let options = context.options;
    let picked = pick_sheets(sheets, &options.sheet)?;
    let one_of_several = context.one_of_several || (picked.len() > 1 && !options.sheet.is_empty());
    let choice = |sheet: &'a Sheet<'a>, may_name_itself: bool| {
        let own_name = own_name(source, sheet, picked.len());
        let context = Context { one_of_several, own_name: may_name_itself.then_some(own_name), ..context };
        Choice { sheet, own_name, layout: Layout::find(sheet, context) }
    };
    let mut choices: Vec<Choice> = picked.iter().map(|sheet| choice(sheet, one_of_several)).collect();
    if !options.sheet.is_empty() && !options.sheet.iter().any(|name| name == "*") {
        return Ok(choices);
    }
    if choices.len() > 1 && choices.iter().all(|choice| !choice.layout.as_ref().is_ok_and(|layout| !layout.is_lone)) {
        // A sheet for each unit.
        let named: Vec<Choice> =
            picked.iter().map(|sheet| choice(sheet, true)).filter(|choice| choice.layout.is_ok()).collect();
        if named.len() > 1 {
            return Ok(named);
        }
    }
    let merit = |choice: &Choice| match &choice.layout {
        Ok(layout) => {
            let has_rows = choice.sheet.head.len() > layout.rows_above;
            let is_called_so = options.sheet.is_empty() && squash(choice.own_name) == "history";
            (2 - u8::from(layout.is_lone), has_rows, !choice.sheet.hidden, usize::from(is_called_so))
        }
        Err(failure) => (0, false, !choice.sheet.hidden, failure.0.merit().0),
    };
    let best = choices.iter().map(merit).max();
    choices.retain(|choice| Some(merit(choice)) == best);
    if choices.iter().any(|choice| choice.layout.is_err()) {
        choices.truncate(1);
    }
    Ok(choices)
}

/// Refuses to pick one of several sheets that the user has not picked.
pub(super) fn check_settled(choices: &[Choice], options: &ReadOptions) -> Result<()> {
    match choices {
        [] => Err(Error::input("all of its sheets are hidden or empty")
            .advise("Name one with --sheet.")
            .settled_by("sheet")),
        [_, _, ..] if options.sheet.is_empty() => {
            let names = some_of(choices.iter().map(|choice| quoted(choice.own_name)), 12);
            Err(Error::ambiguous(format!("several sheets hold a history: {names}"), "sheet")
                .advise("Name one with --sheet, repeat it to combine some, or give --sheet '*' to combine all."))
        }
        _ => Ok(()),
    }
}
