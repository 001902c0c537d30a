//! Following work, and stopping it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use allocade::{Backtest, Error, Horizon, Model, Progress, Request, WhatIf, effects, next_plan, schedule};

use crate::simulation::varied;

#[test]
fn every_part_of_a_stage_is_counted() {
    let (history, progress) = (varied(12), Progress::new());
    let request = Request::new().progress(progress.clone());
    let stage = || (progress.stage().name, progress.stage().done, progress.stage().total);
    let model = Model::learn(&history, &request).unwrap();
    assert_eq!(stage(), ("learning the curves", 8, 8));
    WhatIf::new(&model, &history, &request).unwrap().range(10.0, 20.0, 3).unwrap();
    assert_eq!(stage(), ("trying budgets", 3, 3));
}

#[test]
fn each_kind_of_work_ends_once_it_is_stopped() {
    let (history, flag) = (varied(12), Arc::new(AtomicBool::new(false)));
    let request = Request::new().budget(800.0).progress(Progress::new().stop_when(flag.clone()));
    let model = Model::learn(&history, &request).unwrap();
    flag.store(true, Ordering::Relaxed);
    let errors = [
        next_plan(&history, &request).err(),
        next_plan(&history, &request.clone().spillover(true)).err(),
        effects(&history, &request).err(),
        schedule(&history, &request, &Horizon::periods(2)).err(),
        Backtest::new().run(&history, &request).err(),
        WhatIf::new(&model, &history, &request).unwrap().at(700.0).err(),
    ];
    assert_eq!(errors, [const { Some(Error::Stopped) }; 6]);
}
