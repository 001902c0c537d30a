//! Plans twelve periods for three made-up regions, starting with no history, and compares with the best split.

use allocade::{Curve, Error, History, Limits, Request, next_plan, optimize};

const BUDGET: f64 = 900.0;

fn main() -> Result<(), Error> {
    let regions = [
        ("East".to_owned(), Curve::multiplicative(90.0, 0.45)?),
        ("North".to_owned(), Curve::exponential(1500.0, 0.01)?),
        ("West".to_owned(), Curve::adbudg(2200.0, 0.8, 70.0)?),
    ];
    let mut history = History::with_units(regions.iter().map(|(name, _)| name));
    let request = Request::new().budget(BUDGET);
    for _ in 0..12 {
        let plan = next_plan(&history, &request)?;
        let spend: Vec<f64> = plan.units.iter().map(|unit| unit.spend).collect();
        let sales: Vec<f64> = regions.iter().zip(&spend).map(|((_, curve), &spend)| curve.sales(spend)).collect();
        println!("{:>2} {spend:>4.0?} sells {:.0}: {}", history.next_period(), sales.iter().sum::<f64>(), plan.stage);
        history.push_period(&spend, &sales)?;
    }

    let best = optimize(&regions, BUDGET, &Limits::new())?;
    let spend: Vec<f64> = best.units.iter().map(|unit| unit.spend).collect();
    let sales: f64 = best.units.iter().filter_map(|unit| unit.expected_sales).sum();
    println!("   {spend:>4.0?} sells {sales:.0}: {}", best.stage);
    Ok(())
}
