use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use allocade::{History, Policy};
use allocade_study::{Design, Error, Measure, Study};

use crate::{assert_near, bare, csv_files, run};

const SMALL: &str = "horizon = 12\nreplications = 3\nlevels = { forms = ['exponential', 'adbudg-s'], r2 = 0.7 }\n";

#[test]
fn every_table_is_the_same_at_any_thread_count_and_changes_with_the_seed() {
    let files = |seed, threads| {
        let toml = format!("{SMALL}seed = {seed}\nclaims.designs = ['default', 'observed']");
        csv_files(&Study::new(Design::from_toml(&toml).unwrap()).threads(threads).run().unwrap())
    };
    let alone = files(1, 1);
    assert_eq!(alone, files(1, 5));
    assert_ne!(alone[0], files(2, 5)[0]);
}

#[test]
fn procedures_meet_the_same_noise() {
    let mut design = bare(SMALL);
    design.policies = vec![Policy::Equal, Policy::custom("twin", |_| Ok(vec![1.0; 8]))];
    let outcome = run(design);
    let (equal, twin) = outcome.values(Measure::Sales).split_at(outcome.runs().len() / 2);
    assert_eq!(equal, twin);
    assert_ne!(equal[0], equal[1]);
}

#[test]
fn a_run_does_not_depend_on_the_other_policies_or_noise_levels() {
    let alone = run(bare(&format!("{SMALL}policies = 'max-sales'")));
    let among_others = run(bare(SMALL));
    assert!(alone.runs().eq(among_others.runs().filter(|run| run.procedure == "max-sales")));
    let wider = run(bare(&SMALL.replace("r2 = 0.7", "r2 = [0.9, 0.7]")));
    let same = wider.runs().filter(|run| run.procedure == "max-sales" && run.cell.r2 == 0.7);
    assert!(alone.runs().map(|run| run.optimality).eq(same.map(|run| run.optimality)));
}

#[test]
fn a_custom_rule_scores_as_the_built_in_one_does() {
    let by_last_sales = |history: &History| {
        Ok(history.units().iter().map(|unit| unit.observations().last().map_or(1.0, |last| last.sales)).collect())
    };
    let mut design = bare(SMALL);
    design.policies = vec![Policy::LastSales, Policy::custom("mine", by_last_sales)];
    let means = run(design).analysis(Measure::Optimality).means.clone();
    assert_near(means[0].value, means[1].value, 1e-7);
}

#[test]
fn every_named_policy_runs_and_stays_below_the_optimum() {
    let mut design =
        bare("units = 3\nhorizon = 4\nreplications = 1\nlevels = { forms = 'adbudg-s', r2 = 0.5, budgets = 12.345 }");
    design.policies = Policy::NAMES.iter().map(|name| name.parse().unwrap()).collect();
    let outcome = run(design);
    assert_eq!(outcome.procedures(), Policy::NAMES);
    assert!(outcome.runs().all(|run| run.optimality > 0.1 && run.optimality <= 1.0));
}

#[test]
fn the_measures_are_what_their_definitions_say() {
    let outcome = run(bare("policies = 'equal'\nreplications = 1\nhorizon = 2\nlevels.r2 = 1"));
    for (run, market) in outcome.runs().zip(&outcome.markets) {
        let sales: f64 = market.curves.iter().map(|curve| curve.sales(run.cell.budget / 8.0)).sum();
        let alike = outcome.markets.iter().filter(|m| (m.cell.form, m.cell.budget) == (run.cell.form, run.cell.budget));
        assert_near(run.optimality, sales / market.optimal_sales, 1e-12);
        assert_near(run.sales, sales / alike.map(|market| market.optimal_sales).fold(0.0, f64::max), 1e-12);
    }
}

#[test]
fn the_assumptions_decide_what_is_counted() {
    let equal = |assumptions: &str| run(bare(&format!("{SMALL}policies = 'equal'\n[assumptions]\n{assumptions}")));
    let is_noisy = |values: &[f64]| values[0] != values[1];
    let (default, swapped) =
        (equal(""), equal("optimality = 'observed'\nsales = 'expected'\nsales_scale = 'best-run'"));
    assert!(is_noisy(default.values(Measure::Sales)) && !is_noisy(default.values(Measure::Optimality)));
    assert!(!is_noisy(swapped.values(Measure::Sales)) && is_noisy(swapped.values(Measure::Optimality)));
    assert!(swapped.values(Measure::Sales).contains(&1.0));

    let late = run(bare(&format!("{SMALL}assumptions.score_from = 11")));
    let periods = &late.optimality_by_period[0];
    assert_near(late.analysis(Measure::Optimality).means[0].value, periods[10].midpoint(periods[11]), 1e-12);
}

#[test]
fn progress_counts_every_run_once() {
    let seen = Mutex::new(Vec::new());
    let study = Study::new(bare(SMALL)).observer(|progress| {
        seen.lock().unwrap().push((progress.done, progress.total));
        ControlFlow::Continue(())
    });
    // The optimum is played beside the four procedures.
    let total = study.run().unwrap().runs().len() / 4 * 5;
    let mut seen = seen.into_inner().unwrap();
    seen.sort_unstable();
    assert!(seen.into_iter().eq((0..=total).map(|done| (done, total))));
}

#[test]
fn the_observer_can_cancel() {
    let calls = AtomicUsize::new(0);
    let study = Study::new(bare(SMALL)).threads(1).observer(|progress| {
        calls.fetch_add(1, Ordering::Relaxed);
        if progress.done < 5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    assert_eq!(study.run().unwrap_err(), Error::Cancelled);
    assert_eq!(calls.into_inner(), 6);
}

#[test]
fn a_failing_policy_is_reported_with_its_place() {
    let mut design = bare(SMALL);
    design.policies.push(Policy::custom("fragile", |history| match history.periods().len() {
        0..3 => Ok(vec![1.0; 8]),
        _ => Err("out of ideas".to_owned()),
    }));
    let message = Study::new(design).run().unwrap_err().to_string();
    assert!(["period 4", "fragile", "out of ideas", "R² 0.7"].iter().all(|part| message.contains(part)), "{message}");
}
