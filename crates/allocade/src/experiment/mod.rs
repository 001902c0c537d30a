//! Experiments on units: [`design`] one, have plans [keep to it](crate::Request::design), and measure its [`lift`].
//!
//! ```
//! use allocade::experiment::{Design, Verdict, lift};
//! use allocade::{History, Period, Request};
//!
//! let mut rows = History::builder();
//! for week in 1..=30 {
//!     for (place, region) in ["A", "B", "C", "D", "E", "F"].into_iter().enumerate() {
//!         let (season, noise) = (100.0 + 20.0 * (week as f64).sin(), (week * (place + 3) * 7 % 5) as f64);
//!         let added = if region == "A" && week > 26 { 30.0 } else { 0.0 };
//!         rows.record(Period::Number(week as i64), region, 0.0, season + noise + added)?;
//!     }
//! }
//! let design = Design::new(["A"], ["B", "C", "D", "E", "F"], Period::Number(27), Period::Number(30));
//! let result = lift(&rows.build()?, &Request::new(), &design)?;
//!
//! assert_eq!(result.verdict(), Verdict::Rose);
//! assert!((result.lift - 120.0).abs() < 10.0);
//! # Ok::<(), allocade::Error>(())
//! ```

mod carry_out;
mod choose;
mod design;
mod estimator;
mod lift;
mod notice;
mod panel;
mod spend;

pub(crate) use carry_out::{Keeping, Phase, Timetable};
pub use choose::{Brief, ChannelWorth, Designed, Prospect, design};
pub use design::{Design, Treatment};
pub use lift::{Lift, Tracked, Verdict, lift};
