//! The adaptive policy: `learn` turns a history into `beliefs`, and `model` and `decide` work from those alone.

macro_rules! knob {
    ($value:expr) => {{
        static VALUE: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| {
            let name: String = stringify!($value).replace(" as f64", "").replace('[', "").replace(']', "");
            std::env::var(name).ok().map_or($value as f64, |text| text.parse().unwrap())
        });
        *VALUE
    }};
}

mod beliefs;
mod curves;
mod decide;
mod interval;
mod lanes;
mod learn;
mod memory;
mod model;
mod settings;

pub use beliefs::Change;
pub(crate) use decide::{decide, schedule};
pub(crate) use learn::{Lesson, mean_lag};
pub use model::{Model, UnitModel};
pub use settings::Adaptive;
