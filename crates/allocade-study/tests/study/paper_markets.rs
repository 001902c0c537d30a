use std::sync::{Arc, Mutex};

use allocade::Policy;
use allocade_study::{Form, Market};

use crate::{assert_near, bare, run};

fn markets(toml: &str) -> Vec<Arc<Market>> {
    run(bare(&format!("horizon = 1\nreplications = 1\npolicies = 'equal'\n{toml}"))).markets
}

#[test]
fn curves_have_their_stated_elasticity_and_saturation() {
    let levels = bare("").levels;
    let markets = markets("");
    assert_eq!(markets.len(), 96);
    for market in markets {
        let cell = &market.cell;
        let elasticities = levels.elasticities.iter().find(|level| level.name == cell.elasticities).unwrap();
        let saturations = levels.saturations.iter().find(|level| level.name == cell.saturations).unwrap();
        let saturating = if cell.form == Form::Multiplicative { cell.budget } else { 1e30 };
        for (unit, curve) in market.curves.iter().enumerate() {
            assert_near(curve.elasticity(cell.budget / 8.0), elasticities.values[unit], 1e-12);
            assert_near(curve.sales(saturating) / saturations.values[unit], 1.0, 1e-12);
        }
    }
}

#[test]
fn extreme_elasticities_are_met_too() {
    let market = &markets("units = 2\nlevels = { forms = 'exponential', elasticities.ends = [0.001, 0.999] }")[0];
    assert_near(market.curves[0].elasticity(5e5), 0.001, 1e-12);
    assert_near(market.curves[1].elasticity(5e5), 0.999, 1e-12);
}

#[test]
fn the_worked_example_has_its_optimum_and_its_noise() {
    let [first, other] = [5.0 * 6_f64.cbrt(), 3.0 * 6_f64.powf(0.125)];
    let levels = format!(
        "units = 3\n[levels]\nforms = 'multiplicative'\nr2 = 0.67\nbudgets = 6\n\
         elasticities.example = [{}, 0.125, 0.125]\nsaturations.example = [{first}, {other}, {other}]",
        1.0 / 3.0
    );
    let market = &markets(&levels)[0];
    assert_near(market.optimal_split[0], 4.7988, 1e-4);
    assert_near(market.optimal_sales, 14.0632, 1e-4);
    // Example 5 pairs R² = 0.67 with σ = 1.
    assert_near(markets(&format!("base = 'example-noise'\n{levels}"))[0].noise[0], 1.0, 0.02);
}

#[test]
fn a_fixed_g_makes_the_optimum_drop_units_and_no_subset_beats_it() {
    for market in markets("base = 'fixed-g'\nlevels = { forms = 'adbudg-s', r2 = 0.9 }") {
        let budget = market.cell.budget;
        assert_eq!(market.optimal_split.contains(&0.0), budget == 1e6, "{}", market.cell);
        for subset in 1_u32..256 {
            let funded = market.curves.iter().enumerate().filter(|(unit, _)| subset >> unit & 1 == 1);
            let sales: f64 = funded.map(|(_, curve)| curve.sales(budget / f64::from(subset.count_ones()))).sum();
            assert!(sales <= market.optimal_sales);
        }
    }
}

/// The first unit's spend and sales while its spend sweeps evenly from nothing to the whole budget.
fn swept(toml: &str) -> (Arc<Market>, Vec<(f64, f64)>) {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let mut design = bare(&format!("units = 2\nhorizon = 1000\nreplications = 8\n{toml}"));
    design.levels.elasticities.truncate(1);
    design.levels.saturations.truncate(1);
    design.policies = vec![Policy::custom("sweep", move |history| {
        log.lock().unwrap().extend(history.units()[0].observations().last().map(|last| (last.spend, last.sales)));
        let share = history.periods().len() as f64 / 999.0;
        Ok(vec![share, 1.0 - share])
    })];
    let market = run(design).markets.remove(0);
    (market, seen.lock().unwrap().clone())
}

#[test]
fn the_true_curve_explains_the_stated_share_of_observed_sales() {
    for r2 in [0.9, 0.5] {
        let (market, seen) =
            swept(&format!("assumptions.floor = false\nlevels = {{ forms = 'adbudg-s', r2 = {r2}, budgets = 1e6 }}"));
        let mean = seen.iter().map(|point| point.1).sum::<f64>() / seen.len() as f64;
        let total: f64 = seen.iter().map(|point| (point.1 - mean).powi(2)).sum();
        let residual: f64 = seen.iter().map(|&(spend, sales)| (sales - market.curves[0].sales(spend)).powi(2)).sum();
        assert_near(1.0 - residual / total, r2, 0.025);
        assert!(seen.iter().any(|point| point.1 < 0.0));
    }
}

#[test]
fn observed_sales_are_floored_at_zero() {
    let (_, seen) = swept("levels = { forms = 'adbudg-s', r2 = 0.5, budgets = 1e6 }");
    assert_eq!(seen.iter().map(|point| point.1).reduce(f64::min), Some(0.0));
}
