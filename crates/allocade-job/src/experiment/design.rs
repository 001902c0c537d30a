//! The job that chooses an experiment's units.

use allocade::History;
use allocade::experiment::{Brief, Designed};
use allocade_report::{Report, Terms, text};
use allocade_tables::{Format, Table, design_table, terminal_text, write_designs};

use crate::error::Error;
use crate::job::Job;
use crate::memory::Work;
use crate::messages::Messages;
use crate::prepare::{Done, Task};
use crate::text::sections;

/// A design for each portfolio.
#[non_exhaustive]
pub struct Designs {
    /// The header of the column that tells the portfolios apart, if there is one.
    pub by: Option<String>,
    /// Each portfolio's name, when the history holds several, its history and its design.
    pub portfolios: Vec<(Option<String>, History, Designed)>,
    /// What reading the files had to say. [`Designs::messages`] adds what the designs say.
    pub reading: Messages,
    terms: Terms,
}

impl Job {
    /// The units to test in the periods after the history, as `allocade design` gives them.
    pub fn design(&self) -> Result<Designs, Error> {
        self.require_history()?;
        let options = &self.options;
        let mut brief =
            Brief::new(options.periods.ok_or_else(|| Error::option("periods", "say how many periods the test lasts"))?);
        (brief.treatment, brief.channel, brief.test_budget) =
            (options.change, options.test_channel.clone(), options.test_budget);
        (brief.share, brief.wait) = (options.share.unwrap_or(brief.share), options.wait.unwrap_or(0));
        [brief.required, brief.barred, brief.excluded] =
            [&options.require, &options.bar, &options.exclude].map(|names| names.clone().unwrap_or_default());
        let Done { by, portfolios, reading, terms, .. } =
            self.for_experiment().for_each(Work::Model, |Task { name, history, request, remarks, .. }| {
                let mut designed = allocade::experiment::design(&history, &request, &brief)?;
                designed.remarks.splice(0..0, remarks);
                Ok((name, history, designed))
            })?;
        Ok(Designs { by, portfolios, reading, terms })
    }
}

impl Designs {
    /// Every note and warning, of the files and of the designs.
    pub fn messages(&self) -> Messages {
        self.reading.clone().with_portfolios(self.named().into_iter().map(|(name, own)| (name, &*own.remarks)))
    }

    fn named(&self) -> Vec<(Option<&str>, &Designed)> {
        self.portfolios.iter().map(|(name, _, own)| (name.as_deref(), own)).collect()
    }

    /// A row for each unit in either arm, as `--design` reads them.
    pub fn rows(&self) -> Table {
        design_table(self.by.as_deref(), &self.named())
    }

    /// The designs as a file. Warnings about the input go with each, so that a script reading JSON sees them.
    pub fn write(&self, format: Format) -> Result<Vec<u8>, Error> {
        let all = self.reading.lead_each(&self.named(), |own| &mut own.remarks);
        Ok(write_designs(self.by.as_deref(), &Vec::from_iter(all.iter().map(|(name, own)| (*name, own))), format)?)
    }

    pub(crate) fn table_within(&self, width: Option<usize>) -> String {
        let writer = text::Writer::new(&self.terms, terminal_text, width);
        sections(
            self.by.as_deref(),
            self.portfolios.iter().map(|(name, history, own)| (name.as_deref(), writer.design(own, history))),
        )
    }

    /// The designs, each with its dry run.
    pub fn report(&self) -> Report {
        let parts = Vec::from_iter(self.portfolios.iter().map(|(name, history, own)| (name.as_deref(), history, own)));
        Report::of_designs(&parts, &self.terms).with_messages(&self.reading.notes, &self.reading.warnings)
    }
}
