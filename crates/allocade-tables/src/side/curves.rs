//! Response curves that are known.

use allocade::{Curve, Remark};

use super::item::Item;
use super::listing::Listing;
use super::{Kind, Rows};
use crate::error::{Error, Result};
use crate::header::Role;
use crate::options::ReadOptions;
use crate::source::Source;
use crate::text::{quoted, squash};

const CURVES: Kind = Kind {
    name: "curves",
    key: Role::Unit,
    numbers: &[Role::A, Role::B, Role::Saturation, Role::H, Role::Phi, Role::G],
    texts: &[Role::Form],
    rows: Rows::Names,
    header: "unit, and any of form, a, b, saturation, h, phi, g",
};

const FORMS: &str = "Give multiplicative (a, b), exponential (saturation, h) or adbudg (saturation, phi, g).";

/// A curves file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Curves {
    /// Each unit's curve, in the order of the file.
    pub curves: Vec<(String, Curve)>,
    /// Which columns were used, and what was skipped.
    pub notes: Vec<String>,
    /// What to check in the file.
    pub warnings: Vec<String>,
    /// The notes and warnings, each with its code.
    pub remarks: Vec<Remark>,
}

/// Reads a table with `unit`, `form` and the parameters of each form. Here the options' sheet and separator apply.
///
/// # Errors
/// If the table cannot be read, or a row lacks a parameter of its form.
pub fn read_curves(source: &Source, options: &ReadOptions) -> Result<Curves> {
    let options = ReadOptions { by: None, ..source.options.over(options) };
    let listing = Listing::read(&source.clone().with_options(options.clone()), &options, &CURVES)?;
    let (mut curves, mut remarks) = (Vec::new(), listing.remarks.clone());
    for item in &listing.items {
        if item.doubtful && item.text(Role::Form).is_none() {
            remarks.note(
                "row_not_a_name",
                listing.about(item, &format!("skipped {}, a total or a remark", quoted(&item.name))),
            );
        } else {
            curves.push((item.name.clone(), curve(item).map_err(|error| listing.error(item, error))?));
        }
    }
    Ok(Curves { curves, notes: remarks.notes(), warnings: remarks.warnings(), remarks: remarks.0 })
}

fn curve(item: &Item) -> Result<Curve> {
    let name = quoted(&item.name);
    let form = item.text(Role::Form).ok_or_else(|| Error::input(format!("{name} has no form")).advise(FORMS))?;
    let get = |role: Role| {
        let missing = || Error::input(format!("the {form} curve of {name} has no {}", role.name())).advise(FORMS);
        item.number(role).ok_or_else(|| missing().in_column(role.name()))
    };
    let curve = match squash(form).as_str() {
        "multiplicative" | "power" => Curve::multiplicative(get(Role::A)?, get(Role::B)?),
        "exponential" | "modifiedexponential" => Curve::exponential(get(Role::Saturation)?, get(Role::H)?),
        "adbudg" | "adbudgconcave" | "adbudgs" => Curve::adbudg(get(Role::Saturation)?, get(Role::Phi)?, get(Role::G)?),
        _ => return Err(Error::input(format!("{} is not a known form", quoted(form))).advise(FORMS).in_column("form")),
    };
    curve.map_err(|error| Error::input(format!("the curve of {name} is not valid: {error}")).advise("Correct the row."))
}
