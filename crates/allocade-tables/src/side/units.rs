//! The units to plan, with their limits.

use allocade::{History, Level, Remark, Series, UnitLimits};

use super::Kind;
use super::listing::{Item, Listing};
use crate::error::{Error, Result};
use crate::header::Role;
use crate::names::{NearNames, look_alikes};
use crate::options::ReadOptions;
use crate::remarks::{Remarks, texts};
use crate::source::Source;
use crate::text::quoted;

const UNITS: Kind = Kind {
    name: "units",
    key: Role::Unit,
    numbers: &[Role::Min, Role::Max, Role::Margin, Role::ElasticityLow, Role::ElasticityHigh],
    texts: &[Role::Group],
};

/// A units file.
#[derive(Debug, Clone)]
pub struct Units(Listing);

/// Reads a table with `unit` and any of `min`, `max`, `margin`, `group`, `elasticity_low` and `elasticity_high`.
///
/// If the options have a `by` column and the table has it too, each row holds for the portfolio that it names, or for
/// all if it names none. The options' sheet and separator are for the history; see [`Source::with_options`].
///
/// # Errors
/// If the table cannot be read, lists nothing, or has values that contradict each other.
pub fn read_units(source: &Source, options: &ReadOptions) -> Result<Units> {
    let mut listing = Listing::read(source, options, &UNITS)?;
    listing.check_ranges()?;
    let items = || listing.items.iter().filter(|item| !item.doubtful);
    for item in items() {
        if item.number(Role::ElasticityLow).is_some() != item.number(Role::ElasticityHigh).is_some() {
            let error = Error::input(format!("{} has only one end of its elasticity range", quoted(&item.name)));
            return Err(listing.error(item, error.advise("Give both elasticity_low and elasticity_high, or neither.")));
        }
    }
    let mut remarks = Remarks::default();
    let without_margin = || items().filter(|item| item.number(Role::Margin).is_none());
    if let Some(item) = without_margin().next().filter(|_| items().any(|item| item.number(Role::Margin).is_some())) {
        let text = format!("{} has no margin while others do; it counts as 1", quoted(&item.name));
        remarks
            .warn("margin_missing", listing.about(item, &text))
            .about(without_margin().map(|item| item.name.as_str()));
    }
    let mut groups: Vec<&str> = items().filter_map(|item| item.text(Role::Group)).collect();
    groups.sort_unstable();
    groups.dedup();
    for (first, second) in look_alikes(groups).into_iter().take(5) {
        let text = format!(
            "the groups {} and {} differ only in case or spacing, and count as two",
            quoted(first),
            quoted(second)
        );
        if let Some(item) = items().find(|item| item.text(Role::Group) == Some(second)) {
            remarks.warn("names_look_alike", listing.about(item, &text));
        }
    }
    listing.remarks.extend(remarks);
    Ok(Units(listing.finish()))
}

impl Units {
    /// Which columns were used, and what was skipped.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// What to check in the file.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// The notes and warnings, each with its code.
    pub fn remarks(&self) -> &[Remark] {
        &self.0.remarks.0
    }

    /// The header of the column of portfolios, if the file has one.
    pub fn by(&self) -> Option<&str> {
        self.0.by.as_deref()
    }

    /// The portfolios that the file names, sorted.
    pub fn portfolios(&self) -> Vec<&str> {
        let items = self.0.items.iter().filter(|item| !item.doubtful);
        let mut names: Vec<&str> = items.filter_map(|item| item.portfolio.as_deref()).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// One portfolio's units, and warnings about new names that are close to names in its history.
    ///
    /// The list is empty if the file has no row for the portfolio.
    pub fn resolve(&self, portfolio: Option<&str>, history: &History) -> (Vec<UnitLimits>, Vec<String>) {
        let (units, remarks) = self.limits(portfolio, history);
        (units, texts(&remarks, Level::Warning))
    }

    /// As [`Units::resolve`], with the warnings as data.
    pub fn limits(&self, portfolio: Option<&str>, history: &History) -> (Vec<UnitLimits>, Vec<Remark>) {
        let (mut units, mut remarks, mut near) = (Vec::new(), Remarks::default(), None);
        for item in self.0.items_of(portfolio) {
            let name = quoted(&item.name);
            if history.unit(&item.name).is_none() {
                if item.doubtful {
                    let text = format!("{name} was taken for a total or a remark, not a unit");
                    remarks.warn("row_not_a_name", self.0.about(item, &text));
                    continue;
                }
                let near = near.get_or_insert_with(|| NearNames::new(history.units().iter().map(Series::name)));
                if let Some(known) = near.nearest(&item.name) {
                    let text = format!("{name} is planned as a new unit; did you mean {}?", quoted(known));
                    remarks.warn("name_may_be_misspelt", self.0.about(item, &text)).about([item.name.as_str(), known]);
                }
            }
            units.push(limits(item));
        }
        (units, remarks.0)
    }
}

fn limits(item: &Item) -> UnitLimits {
    let mut unit = UnitLimits::new(&item.name);
    unit.min = item.number(Role::Min);
    unit.max = item.number(Role::Max);
    unit.margin = item.number(Role::Margin);
    unit.group = item.text(Role::Group).map(str::to_owned);
    unit.elasticity = item.number(Role::ElasticityLow).zip(item.number(Role::ElasticityHigh));
    unit
}
