//! Numbers and periods as people write them.

mod calendar_words;
mod currency;
mod date_order;
mod number;
mod number_columns;
mod period_column;
mod stamp;
mod years;

pub(crate) use currency::Currency;
pub(crate) use date_order::DateOrder;
pub(crate) use number::{Decimal, UNCALCULATED, is_blank, is_nonzero, is_number, is_unknown};
pub(crate) use number_columns::{Amount, NumberColumns};
pub(crate) use period_column::{PeriodCell, Timeline, date_of, day_number};
pub(crate) use stamp::{Stamp, Written as WrittenPeriod};
