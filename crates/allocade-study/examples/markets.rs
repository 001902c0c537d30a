//! Scores a policy on the simulated markets: `markets POLICY FIRST_SEED MARKETS [SCENARIO...]`.

use allocade::Policy;
use allocade_study::markets::{Outcome, Scenario, play};
use rayon::prelude::*;

fn print_row(name: &str, outcomes: &[Outcome]) {
    let mean = |of: fn(&Outcome) -> f64| {
        let known: Vec<f64> = outcomes.iter().map(of).filter(|value| !value.is_nan()).collect();
        known.iter().sum::<f64>() / known.len() as f64
    };
    let worst = outcomes.iter().map(|outcome| outcome.regret).fold(0.0, f64::max);
    println!(
        "{name:10}{:8.3}{worst:8.1}{:10.3}{:8.2}{:8.2}{:9.2}",
        mean(|o| o.regret),
        mean(|o| o.coverage),
        mean(|o| o.interval_score),
        mean(|o| o.gain_coverage),
        mean(|o| o.returns_near)
    );
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [policy, first, count, names @ ..] = &arguments[..] else {
        return Err("usage: markets POLICY FIRST_SEED MARKETS [SCENARIO...]".into());
    };
    let (policy, first, count): (Policy, u64, u64) = (policy.parse()?, first.parse()?, count.parse()?);
    println!("scenario    regret   worst  coverage   score    gain  returns");
    let mut all = Vec::new();
    for &scenario in Scenario::ALL.iter().filter(|scenario| names.is_empty() || names.contains(&scenario.name())) {
        let outcomes = (first..first + count).into_par_iter().map(|seed| play(scenario, seed, &policy));
        let outcomes = outcomes.collect::<Result<Vec<_>, _>>()?;
        print_row(&scenario.name(), &outcomes);
        all.extend(outcomes);
    }
    print_row("all", &all);
    Ok(())
}
