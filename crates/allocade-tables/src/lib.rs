//! Reads people's tables into allocade's types, and writes plans to files.
//!
//! A download from an ad platform or a sheet kept by hand gives the same history as a clean file. Where a file can be
//! read in two ways, the [`Error`] names the option that settles it. What was assumed or skipped is in the notes and
//! warnings, which are safe to print.
//!
//! ```
//! use allocade_tables::{Format, ReadOptions, Source, read_history, write_history};
//!
//! let file = "Datum;Kampagne;Kosten;Umsatz\n02.03.2026;Köln;380,62 €;1.997,22 €\n";
//! let read = read_history(&[Source::bytes("export.csv", file)], &ReadOptions::new())?;
//!
//! let clean = write_history(&read, Format::Csv)?;
//! assert_eq!(clean, "period,unit,spend,sales\n2026-03-02,Köln,380.62,1997.22\n".as_bytes());
//! # Ok::<(), allocade_tables::Error>(())
//! ```

mod cell;
mod container;
mod control;
mod currency;
mod download;
mod error;
mod header;
mod history;
mod memory;
mod names;
mod number_columns;
mod options;
mod remarks;
mod roles;
mod side;
mod size;
mod source;
mod text;
mod value;
mod write;

pub use download::{AdPlatform, Budget, BudgetKind, Campaign, Download, RecentSpend, Spending, Status};
pub use error::{Error, ErrorKind};
pub use history::{Headers, Histories, Portfolio, Preview, inspect, read_history, read_sales};
pub use memory::has_memory_for;
pub use options::{Every, Flag, ReadOptions};
pub use roles::{ColumnRole, roles_text};
pub use side::{
    Curves, DesignFile, Groups, PlanTable, SideFile, Units, lift_test_table, read_curves, read_design, read_future,
    read_groups, read_limits, read_links, read_plans, read_split, read_tests, read_units,
};
pub use source::{Column, Source};
pub use text::terminal_text;
pub use write::{
    FileLock, Format, JsonRemarks, Table, Value, check_output, design_table, format_amount, history_table, lift_table,
    plan_table, save, schedule_table, write_designs, write_fill_in, write_history, write_lifts, write_plans,
    write_schedules,
};
