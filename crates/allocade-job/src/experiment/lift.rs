//! The job that measures an experiment.

use allocade::experiment::Lift;
use allocade::{History, Remark};
use allocade_report::{Report, Terms, text};
use allocade_tables::{Format, Table, lift_table, lift_test_table, terminal_text, write_lifts};

use crate::error::Error;
use crate::job::Job;
use crate::memory::Work;
use crate::messages::Messages;
use crate::prepare::{Done, Task};
use crate::text::{named, sections};

/// The result of each portfolio's experiment.
#[non_exhaustive]
pub struct Lifts {
    /// The header of the column that tells the portfolios apart, if there is one.
    pub by: Option<String>,
    /// Each portfolio that has a design: its name, when the history holds several, its history and its result.
    pub portfolios: Vec<(Option<String>, History, Lift)>,
    /// What reading the files had to say. [`Lifts::messages`] adds what the results say.
    pub reading: Messages,
    terms: Terms,
}

impl Job {
    /// What the experiment of the table `design` did, as `allocade lift` gives it.
    pub fn lift(&self) -> Result<Lifts, Error> {
        self.require_history()?;
        let options = &self.options;
        options
            .design
            .as_ref()
            .ok_or_else(|| Error::option("design", "name the table with `unit`, `arm`, `start` and `end`"))?;
        let Done { by, portfolios, mut reading, terms, .. } =
            self.for_experiment().for_each(Work::Rule, |Task { name, history, request, .. }| {
                let lift = request.design.as_ref().map(|design| allocade::experiment::lift(&history, &request, design));
                Ok((name, history, lift.transpose()?))
            })?;
        let without =
            Vec::from_iter(portfolios.iter().filter(|one| one.2.is_none()).filter_map(|one| one.0.as_deref()));
        if !without.is_empty() {
            reading.add(&[Remark::note("no_design", format!("The design has no row for {}.", named(&without)))]);
        }
        let portfolios =
            portfolios.into_iter().filter_map(|(name, history, lift)| Some((name, history, lift?))).collect();
        Ok(Lifts { by, portfolios, reading, terms })
    }
}

impl Lifts {
    /// Every note and warning, of the files and of the results.
    pub fn messages(&self) -> Messages {
        let own = self.portfolios.iter().map(|(name, _, lift)| (name.as_deref(), lift.remarks.as_slice()));
        self.reading.clone().with_portfolios(own)
    }

    /// A row for each portfolio.
    pub fn rows(&self) -> Table {
        lift_table(self.by.as_deref(), &self.named(), !self.terms.is_money())
    }

    /// The results as a file. Warnings about the input go with each, so that a script reading JSON sees them.
    pub fn write(&self, format: Format) -> Result<Vec<u8>, Error> {
        let all = self.reading.lead_each(&self.named(), |lift| &mut lift.remarks);
        let named = Vec::from_iter(all.iter().map(|(name, lift)| (*name, lift)));
        Ok(write_lifts(self.by.as_deref(), &named, !self.terms.is_money(), format)?)
    }

    /// The results in the form that `--tests` reads, and what to know about that.
    ///
    /// # Errors
    /// If a result has no interval, or is of following plans.
    pub fn tests(&self, format: Format) -> Result<(Vec<u8>, Vec<Remark>), Error> {
        let table = lift_test_table(self.by.as_deref(), &self.named())
            .map_err(|cause| Error::option("tests-output", cause.to_string()))?;
        let text = "The history does not show how much spend the test moved. Before another history can use the test, \
            fill that in under \"spend\", and see that the lift is what this spend caused: above zero if it helped.";
        let lacks_spend = self.portfolios.iter().any(|(.., lift)| lift.spend.is_none());
        Ok((table.write(format)?, Vec::from_iter(lacks_spend.then(|| Remark::warning("test_without_spend", text)))))
    }

    fn named(&self) -> Vec<(Option<&str>, &Lift)> {
        self.portfolios.iter().map(|(name, _, lift)| (name.as_deref(), lift)).collect()
    }

    /// The results against what would have happened, with the placebos.
    pub fn report(&self) -> Report {
        let all = Vec::from_iter(self.portfolios.iter().map(|(name, history, lift)| (name.as_deref(), history, lift)));
        Report::of_lifts(&all, &self.terms).with_messages(&self.reading.notes, &self.reading.warnings)
    }

    pub(crate) fn table_within(&self, width: Option<usize>) -> String {
        let text = |history, lift| text::Writer::new(&self.terms, terminal_text, width).lift(lift, history);
        sections(
            self.by.as_deref(),
            self.portfolios.iter().map(|(name, history, lift)| (name.as_deref(), text(history, lift))),
        )
    }
}
