//! Any command's result, and the forms that it can take.

use std::path::Path;

use allocade::Remark;
use allocade_report::Report;
use allocade_tables::{Format, Histories, Source, Table, history_table, write_history};

use crate::backtest::Backtests;
use crate::effects::AllEffects;
use crate::error::Error;
use crate::files;
use crate::messages::Messages;
use crate::plans::Plans;
use crate::review::Reviews;
use crate::schedule::Schedules;
use crate::text::history_text;
use crate::upload::Platform;
use crate::what_if::Outlooks;

/// The result of any [`Command`](crate::Command).
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "a run has one answer")]
pub enum Answer {
    /// Of `read`.
    Histories(Histories),
    /// Of `next` and `optimize`.
    Plans(Plans),
    /// Of `backtest`.
    Backtests(Backtests),
    /// Of `what-if`.
    Outlooks(Outlooks),
    /// Of `effects`.
    Effects(AllEffects),
    /// Of `review`.
    Reviews(Reviews),
    /// Of `schedule`.
    Schedules(Schedules),
}

impl Answer {
    /// Every note and warning.
    pub fn messages(&self) -> Messages {
        match self {
            Self::Histories(histories) => {
                let mut messages = Messages::default();
                messages.add(&histories.remarks);
                messages
            }
            Self::Plans(plans) => plans.messages(),
            Self::Backtests(backtests) => backtests.messages.clone(),
            Self::Outlooks(outlooks) => outlooks.messages(),
            Self::Effects(effects) => effects.messages(),
            Self::Schedules(schedules) => schedules.messages(),
            Self::Reviews(reviews) => reviews.messages.clone(),
        }
    }

    /// The rows of its CSV file.
    pub fn rows(&self) -> Table {
        match self {
            Self::Histories(histories) => history_table(histories),
            Self::Plans(plans) => plans.rows(),
            Self::Backtests(backtests) => backtests.rows(),
            Self::Outlooks(outlooks) => outlooks.rows(),
            Self::Effects(effects) => effects.rows(),
            Self::Schedules(schedules) => schedules.rows(),
            Self::Reviews(reviews) => reviews.rows(),
        }
    }

    /// Aligned text, safe to print on a terminal. With a `width`, columns that do not fit go under their row.
    pub fn text(&self, width: Option<usize>) -> String {
        match self {
            Self::Histories(histories) => history_text(histories),
            Self::Plans(plans) => plans.table_within(width),
            Self::Backtests(backtests) => backtests.table_within(width),
            Self::Outlooks(outlooks) => outlooks.table_within(width),
            Self::Effects(effects) => effects.table_within(width),
            Self::Schedules(schedules) => schedules.table_within(width),
            Self::Reviews(reviews) => reviews.table_within(width),
        }
    }

    /// The result as a file. With no format it is aligned text.
    pub fn write(&self, format: Option<Format>) -> Result<Vec<u8>, Error> {
        match (self, format) {
            (_, None) => Ok(self.text(None).into()),
            (Self::Histories(histories), Some(format)) => Ok(write_history(histories, format)?),
            (Self::Plans(plans), Some(format)) => plans.write(format),
            (Self::Schedules(schedules), Some(format)) => schedules.write(format),
            (_, Some(format)) => Ok(self.rows().write(format)?),
        }
    }

    /// The result with charts.
    pub fn report(&self) -> Result<Report, Error> {
        match self {
            Self::Histories(_) => Err(Error::Missing("a history has no report".into())),
            Self::Plans(plans) => Ok(plans.report()),
            Self::Backtests(backtests) => Ok(backtests.report()),
            Self::Outlooks(outlooks) => Ok(outlooks.report()),
            Self::Effects(effects) => Ok(effects.report()),
            Self::Schedules(schedules) => Ok(schedules.report()),
            Self::Reviews(reviews) => Ok(reviews.report()),
        }
    }

    /// The content of the file that an option such as `report` or `fill-in` writes, and what to know about it.
    pub fn file(&self, option: &str, file: &Path) -> Result<(Vec<u8>, Vec<Remark>), Error> {
        let bytes = match (option, self) {
            ("report", _) => self.report()?.page().into(),
            ("fill-in", Self::Plans(plans)) => plans.fill_in_sheet(files::table_format(option, file)?)?,
            ("record", Self::Plans(plans)) => {
                plans.record(files::has_content(file).then(|| Source::path(file)).as_ref())?
            }
            ("google-ads", Self::Plans(plans)) => return plans.upload(Platform::Google),
            ("microsoft-ads", Self::Plans(plans)) => return plans.upload(Platform::Microsoft),
            ("forecasts", Self::Backtests(all)) => all.forecasts().write(files::table_format(option, file)?)?,
            _ => return Err(Error::option(option, "this result has no such file")),
        };
        Ok((bytes, Vec::new()))
    }
}
