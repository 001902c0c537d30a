//! The job that splits one total over several coming periods.

use allocade::{History, Horizon, Schedule};
use allocade_report::{Report, Terms, text};
use allocade_tables::{Format, Table, schedule_table, terminal_text, write_schedules};

use crate::error::Error;
use crate::job::Job;
use crate::memory::Work;
use crate::messages::Messages;
use crate::options::apply;
use crate::prepare::{Done, Task};
use crate::text::sections;

/// The periods that memory is reckoned for where only the last day is given: a year of weeks.
const USUAL_LENGTH: usize = 52;

/// A schedule for each portfolio.
#[non_exhaustive]
pub struct Schedules {
    /// The header of the column that tells the portfolios apart, if there is one.
    pub by: Option<String>,
    /// Each portfolio's name, when the history holds several, its history and its schedule.
    pub portfolios: Vec<(Option<String>, History, Schedule)>,
    /// What reading the files had to say. [`Schedules::messages`] adds what the schedules say.
    pub reading: Messages,
    terms: Terms,
}

impl Job {
    /// The budget as one total over units and coming periods, as `allocade schedule` gives it.
    pub fn schedule(&self) -> Result<Schedules, Error> {
        self.require_history()?;
        let options = &self.options;
        options.budget.ok_or_else(|| Error::option("budget", "give the total for all periods"))?;
        let horizon = match (options.periods, options.until) {
            (Some(count), None) => Horizon::periods(count),
            (None, Some(last)) => Horizon::until(last),
            (None, None) => {
                return Err(Error::option("periods", "say how many periods the total is for, or give --until"));
            }
            (Some(_), Some(_)) => return Err(Error::option("periods", "give it or --until, not both")),
        };
        let horizon = apply(horizon, options.since, Horizon::since);
        let Done { by, portfolios, reading, terms, .. } = self.for_each(
            Work::Schedule(options.periods.unwrap_or(USUAL_LENGTH)),
            |Task { name, history, request, remarks, .. }| {
                let mut schedule = allocade::schedule(&history, &request, &horizon)?;
                schedule.remarks.splice(0..0, remarks);
                Ok((name, history, schedule))
            },
        )?;
        Ok(Schedules { by, portfolios, reading, terms })
    }
}

impl Schedules {
    /// Every note and warning, of the files and of the schedules.
    pub fn messages(&self) -> Messages {
        self.reading
            .clone()
            .with_portfolios(self.portfolios.iter().map(|(name, _, own)| (name.as_deref(), &*own.remarks)))
    }

    /// A row for each period and unit.
    pub fn rows(&self) -> Table {
        schedule_table(
            self.by.as_deref(),
            &Vec::from_iter(self.portfolios.iter().map(|(name, _, own)| (name.as_deref(), own))),
        )
    }

    /// The schedules as a file. Warnings about the input go with each, so that a script reading JSON sees them.
    pub fn write(&self, format: Format) -> Result<Vec<u8>, Error> {
        let mut schedules: Vec<Schedule> = self.portfolios.iter().map(|(.., own)| own.clone()).collect();
        let warnings = self.reading.warnings_as_data();
        schedules.iter_mut().for_each(|own| drop(own.remarks.splice(0..0, warnings.iter().cloned())));
        let named: Vec<_> = self.portfolios.iter().map(|(name, ..)| name.as_deref()).zip(&schedules).collect();
        Ok(write_schedules(self.by.as_deref(), &named, format)?)
    }

    pub(crate) fn table_within(&self, width: Option<usize>) -> String {
        let texts = self
            .portfolios
            .iter()
            .map(|(name, history, own)| (name.as_deref(), text::schedule(own, history, terminal_text, width)));
        sections(self.by.as_deref(), texts)
    }

    /// The schedules, each with a calendar of spend.
    pub fn report(&self) -> Report {
        let parts: Vec<_> =
            self.portfolios.iter().map(|(name, history, own)| (name.as_deref(), history, own)).collect();
        Report::of_schedules(&parts, &self.terms).with_messages(&self.reading.notes, &self.reading.warnings)
    }
}
