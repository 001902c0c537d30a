//! Limits on units, channels and cells at once.

use allocade::{Adaptive, GroupLimits, History, Limits, Request, UnitLimits, next_plan};
use proptest::prelude::*;

use crate::simulation::{Luck, NAMES, Row, simulate};
use crate::support::{seeded, spends};

const CHANNELS: [&str; 2] = ["search", "tv"];

/// Three regions with two channels, at about 100 each.
fn regions() -> History {
    let mut luck = Luck::new(2);
    simulate(&CHANNELS, 12, |_| {
        let row = |_| {
            let spend = vec![100.0 * luck.factor(0.3), 100.0 * luck.factor(0.3)];
            Row {
                sales: (2000.0 + 70.0 * spend[0].sqrt() + 20.0 * spend[1].sqrt()) * luck.factor(0.02),
                spend,
                ..Row::default()
            }
        };
        (0..3).map(row).collect()
    })
}

fn planned(limits: Limits) -> Result<Vec<f64>, String> {
    let request = Request::new().policy(Adaptive::new().explore(0.5)).budget(600.0).limits(limits);
    next_plan(&regions(), &request).map(|plan| spends(&plan)).map_err(|error| error.to_string())
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn every_limit_is_kept_exactly(unit in 60..190, channel in 150..330, cell in 20..90, group in 150..380) {
        let [unit, channel, cell, group] = [unit, channel, cell, group].map(f64::from);
        let listed = [UnitLimits::new(NAMES[0]).max(unit), UnitLimits::new(NAMES[1]).group("g"), UnitLimits::new(NAMES[2])];
        let also = [UnitLimits::new("").channel("search").max(channel), UnitLimits::new("b").channel("tv").min(cell)];
        let split = planned(Limits::new().units(listed).also(also).groups([GroupLimits::new("g").min(group)]).step(5.0)).unwrap();
        prop_assert!(split.iter().sum::<f64>() == 600.0 && split.iter().all(|spend| spend % 5.0 == 0.0));
        prop_assert!(split[0] + split[1] <= unit && split[0] + split[2] + split[4] <= channel);
        prop_assert!(split[3] >= cell && split[2] + split[3] >= group);
    }
}

#[test]
fn limits_that_conflict_are_named() {
    let also = [
        UnitLimits::new("a").min(300.0),
        UnitLimits::new("a").channel("tv").max(100.0),
        UnitLimits::new("").channel("search").max(150.0),
    ];
    let error = planned(Limits::new().also(also)).unwrap_err();
    assert!(["\"a\"", "300", "search", "150", "100"].iter().all(|word| error.contains(word)), "{error}");
}
