//! The tables beside the history, and what each adds to a portfolio's request.

use allocade::{Future, History, LiftTest, Limits, Link, Plan, Proposal, Remark, Request};
use allocade_tables::{
    DesignFile, Groups, Histories, PlanTable, SideFile, Source, Units, read_design, read_future, read_groups,
    read_limits, read_links, read_plans, read_split, read_tests, read_units,
};

use crate::error::Error;
use crate::job::Job;
use crate::messages::Messages;

/// They are read before the history, since a new market has none.
pub struct LimitFiles {
    pub units: Option<Units>,
    pub limits: Option<Units>,
    groups: Option<Groups>,
}

impl LimitFiles {
    pub fn read(Job { options, reading, .. }: &Job, messages: &mut Messages) -> Result<Self, Error> {
        Ok(Self {
            units: read(&options.units, |file| read_units(file, reading), Units::remarks, messages)?,
            limits: read(&options.limits, |file| read_limits(file, reading), Units::remarks, messages)?,
            groups: read(&options.groups, |file| read_groups(file, reading), Groups::remarks, messages)?,
        })
    }

    /// Sets one portfolio's limits, and returns what there is to say about them.
    pub fn add_to(&self, limits: &mut Limits, portfolio: Option<&str>, history: &History) -> Vec<Remark> {
        let rows = |file: &Option<Units>| file.as_ref().map(|all| all.limits(portfolio, history)).unwrap_or_default();
        let ((units, on_units), (also, on_limits)) = (rows(&self.units), rows(&self.limits));
        let groups = self.groups.as_ref().map(|all| all.limits(portfolio, &[&units[..], &also].concat()));
        let (groups, on_groups) = groups.unwrap_or_default();
        let mut remarks = [on_units, on_limits, on_groups].concat();
        if self.units.is_some() && units.is_empty() {
            let text = "The units file has no row for this portfolio, so its units have no limits.";
            remarks.push(Remark::warning("portfolio_not_listed", text));
        }
        (limits.units, limits.also, limits.groups) = ((!units.is_empty()).then_some(units), also, groups);
        remarks
    }
}

/// They name the history's units, channels and controls.
pub struct AccountFiles {
    future: Option<SideFile<Future>>,
    tests: Option<SideFile<Vec<LiftTest>>>,
    links: Option<SideFile<Vec<Link>>>,
    plans: Option<PlanTable>,
    split: Option<SideFile<Vec<Proposal>>>,
    design: Option<DesignFile>,
}

impl AccountFiles {
    pub fn read(Job { options, reading, .. }: &Job, all: &Histories, messages: &mut Messages) -> Result<Self, Error> {
        Ok(Self {
            future: read(&options.future, |file| read_future(file, reading, all), SideFile::remarks, messages)?,
            tests: read(&options.tests, |file| read_tests(file, reading, all), SideFile::remarks, messages)?,
            plans: read(&options.plans, |file| read_plans(file, reading, all), PlanTable::remarks, messages)?,
            split: read(&options.split, |file| read_split(file, reading, all), SideFile::remarks, messages)?,
            links: read(&options.links, |file| read_links(file, reading, all), SideFile::remarks, messages)?,
            design: read(&options.design, |file| read_design(file, reading, all), DesignFile::remarks, messages)?,
        })
    }

    pub fn proposed(&self, portfolio: Option<&str>) -> Vec<Proposal> {
        self.split.as_ref().map(|file| file.of(portfolio)).unwrap_or_default()
    }

    pub fn recorded(&self, portfolio: Option<&str>) -> Vec<Plan> {
        self.plans.as_ref().map(|table| table.of(portfolio)).unwrap_or_default()
    }

    pub fn add_to(&self, mut request: Request, portfolio: Option<&str>) -> Request {
        request.future = self.future.as_ref().map(|file| file.of(portfolio)).unwrap_or_default();
        request.tests = self.tests.as_ref().map(|file| file.of(portfolio)).unwrap_or_default();
        request.links = self.links.as_ref().map(|file| file.of(portfolio)).unwrap_or_default();
        request.design = self.design.as_ref().and_then(|file| file.of(portfolio)).cloned();
        request
    }
}

fn read<T>(
    source: &Option<Source>,
    reader: impl FnOnce(&Source) -> Result<T, allocade_tables::Error>,
    remarks: fn(&T) -> &[Remark],
    messages: &mut Messages,
) -> Result<Option<T>, Error> {
    let file = source.as_ref().map(reader).transpose()?;
    file.iter().for_each(|file| messages.add(remarks(file)));
    Ok(file)
}
