//! The periods of a side file. They are few, so the history helps to read them.

use allocade::{History, Period};

use crate::error::{Error, Result};
use crate::header::Role;
use crate::history::{Histories, period_at};
use crate::options::{DateOrder, ReadOptions};
use crate::remarks::Remarks;
use crate::text::quoted;
use crate::value::{PeriodCell, Timeline};

/// The period of each cell. If `01/02/2026` fits the histories in only one order of day and month, that is taken.
pub(super) fn settle(
    cells: &[PeriodCell],
    role: Role,
    options: &ReadOptions,
    histories: &Histories,
    fits: impl Fn(&[Period], &History) -> bool,
    remarks: &mut Remarks,
) -> Result<Vec<Period>> {
    let cells = Vec::from_iter(cells);
    let read = |date_order: Option<DateOrder>, remarks: &mut Remarks| {
        let timeline = Timeline::of(&cells, role, &ReadOptions { date_order, ..options.clone() }, remarks)?;
        Ok::<_, Error>(Vec::from_iter(timeline.positions.iter().map(|&position| period_at(position, timeline.dated))))
    };
    let histories = || histories.portfolios.iter().map(|portfolio| &portfolio.history);
    let is_fitting = |order: &DateOrder| {
        let mut remarks = Remarks::default();
        let periods = read(Some(*order), &mut remarks).ok().filter(|_| remarks.warnings().is_empty());
        periods.is_some_and(|periods| histories().any(|history| fits(&periods, history)))
    };
    let periods = match Vec::from_iter([DateOrder::Dmy, DateOrder::Mdy].into_iter().filter(is_fitting))[..] {
        [order] => read(Some(order), remarks)?,
        _ => read(options.date_order, remarks)?,
    };
    let is_date = |period: &Period| matches!(period, Period::Date(_));
    match histories().find_map(|history| history.periods().last()).zip(periods.first()) {
        Some((known, own)) if is_date(known) != is_date(own) => Err(Error::input(format!(
            "{} is another kind of period than the history's, such as {known}",
            quoted(&cells[0].text)
        ))
        .advise("Write the periods as the history has them.")
        .at_row(cells[0].row)),
        _ => Ok(periods),
    }
}
