//! The reader and the writers, through their public interface.

mod account_files;
mod amounts;
mod cases;
mod cells;
mod channels;
mod containers;
mod details;
mod double_counts;
mod evidence;
mod exports;
mod files;
mod headers;
mod identity;
mod numbers;
mod periods;
mod properties;
mod shapes;
mod side_files;
mod support;
mod totals;
mod weeks;
mod wide;
mod workbooks;
mod writing;
