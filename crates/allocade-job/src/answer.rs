//! Any command's result, and the forms that it can take.

use std::path::Path;

use allocade::Remark;
use allocade_report::Report;
use allocade_tables::{Format, Histories, Source, Table, history_table, write_history};

use crate::backtest::Backtests;
use crate::effects::AllEffects;
use crate::error::Error;
use crate::experiment::{Designs, Lifts};
use crate::files;
use crate::messages::Messages;
use crate::plans::Plans;
use crate::review::Reviews;
use crate::schedule::Schedules;
use crate::text::history_text;
use crate::upload::{Platform, Upload};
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
    /// Of `design`.
    Designs(Designs),
    /// Of `lift`.
    Lifts(Lifts),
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
            Self::Designs(designs) => designs.messages(),
            Self::Lifts(lifts) => lifts.messages(),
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
            Self::Designs(designs) => designs.rows(),
            Self::Lifts(lifts) => lifts.rows(),
            Self::Reviews(reviews) => reviews.rows(),
        }
    }

    /// Aligned text, safe to print on a terminal. With a `width`, columns that do not fit go under their row.
    /// It ends with the changes of any upload that its run writes.
    pub fn text(&self, width: Option<usize>) -> String {
        let result = match self {
            Self::Histories(histories) => history_text(histories),
            Self::Plans(plans) => plans.table_within(width),
            Self::Backtests(backtests) => backtests.table_within(width),
            Self::Outlooks(outlooks) => outlooks.table_within(width),
            Self::Effects(effects) => effects.table_within(width),
            Self::Schedules(schedules) => schedules.table_within(width),
            Self::Designs(designs) => designs.table_within(width),
            Self::Lifts(lifts) => lifts.table_within(width),
            Self::Reviews(reviews) => reviews.table_within(width),
        };
        self.uploads().iter().fold(result, |text, upload| format!("{text}\n{}", upload.table(width)))
    }

    /// The daily budgets of a plan or a schedule, for one platform.
    pub fn upload(&self, platform: Platform) -> Result<Upload, Error> {
        match self {
            Self::Plans(plans) => plans.prepare_upload(platform),
            Self::Schedules(schedules) => schedules.prepare_upload(platform),
            _ => Err(no_such_file(platform.option())),
        }
    }

    /// The uploads that its run writes. One that cannot be made fails when its file is asked for.
    pub fn uploads(&self) -> Vec<Upload> {
        let platforms = match self {
            Self::Plans(Plans { origin, .. }) | Self::Schedules(Schedules { origin, .. }) => &origin.wishes.uploads[..],
            _ => &[],
        };
        platforms.iter().filter_map(|&platform| self.upload(platform).ok()).collect()
    }

    /// The result as a file. With no format it is aligned text.
    pub fn write(&self, format: Option<Format>) -> Result<Vec<u8>, Error> {
        match (self, format) {
            (_, None) => Ok(self.text(None).into()),
            (Self::Histories(histories), Some(format)) => Ok(write_history(histories, format)?),
            (Self::Plans(plans), Some(format)) => plans.write(format),
            (Self::Schedules(schedules), Some(format)) => schedules.write(format),
            (Self::Designs(designs), Some(format)) => designs.write(format),
            (Self::Lifts(lifts), Some(format)) => lifts.write(format),
            (_, Some(format)) => Ok(self.rows().write(format)?),
        }
    }

    /// The result with charts.
    pub fn report(&self) -> Result<Report, Error> {
        match self {
            Self::Histories(_) => Err(Error::Missing("a history has no report".into())),
            Self::Plans(plans) => Ok(Upload::add_all(plans.report(), self.uploads())),
            Self::Backtests(backtests) => Ok(backtests.report()),
            Self::Outlooks(outlooks) => Ok(outlooks.report()),
            Self::Effects(effects) => Ok(effects.report()),
            Self::Schedules(schedules) => Ok(Upload::add_all(schedules.report(), self.uploads())),
            Self::Reviews(reviews) => Ok(reviews.report()),
            Self::Designs(designs) => Ok(designs.report()),
            Self::Lifts(lifts) => Ok(lifts.report()),
        }
    }

    /// The content of the file that an option such as `report` or `fill-in` writes, and what to know about it.
    pub fn file(&self, option: &str, file: &Path) -> Result<(Vec<u8>, Vec<Remark>), Error> {
        if let Some(platform) = Platform::of_option(option) {
            return self.upload(platform).map(|upload| (upload.file, upload.remarks));
        }
        let earlier = || files::has_content(file).then(|| Source::path(file));
        let bytes = match (option, self) {
            ("report", _) => self.report()?.page().into(),
            ("fill-in", Self::Plans(plans)) => plans.fill_in_sheet(files::table_format(option, file)?)?,
            ("record", Self::Plans(plans)) => plans.record(earlier().as_ref())?,
            ("record", Self::Schedules(schedules)) => schedules.record(earlier().as_ref())?,
            ("forecasts", Self::Backtests(all)) => all.forecasts().write(files::table_format(option, file)?)?,
            ("tests-output", Self::Lifts(lifts)) => return lifts.tests(files::table_format(option, file)?),
            _ => return Err(no_such_file(option)),
        };
        Ok((bytes, Vec::new()))
    }
}

fn no_such_file(option: &str) -> Error {
    Error::option(option, "this result has no such file")
}
