//! Numbers and periods as people write them.

mod currency;
mod number;
mod number_columns;

pub(crate) use currency::Currency;
pub(crate) use number::{Decimal, UNCALCULATED, is_blank, is_number};
pub(crate) use number_columns::{Amount, NumberColumns};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}
