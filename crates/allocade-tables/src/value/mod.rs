//! Numbers and periods as people write them.

mod calendar;
mod calendar_words;
mod date_order;
mod number;
mod period_cell;
mod period_column;
mod stamp;
mod weeks;
mod years;

pub(crate) use calendar::{date_of, day_number};
pub(crate) use number::{
    Token, UNCALCULATED, Written as WrittenNumber, is_figure, is_number, is_unknown, refuse_fault, token,
};
pub(crate) use period_cell::PeriodCell;
pub(crate) use period_column::Timeline;
pub(crate) use stamp::{Stamp, Written as WrittenPeriod};
