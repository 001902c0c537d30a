//! Guards the adaptive policy's regret and intervals, on seeds that it was not tuned on.

use allocade::Policy;
use allocade_study::markets::{Outcome, Scenario, play};
use rayon::prelude::*;

/// Two markets of every scenario that is orderly, or of every one that is not.
fn outcomes(policy: &str, is_orderly: bool) -> Vec<Outcome> {
    let policy: Policy = policy.parse().unwrap();
    let markets: Vec<(Scenario, u64)> = Scenario::ALL
        .iter()
        .filter(|kind| kind.is_orderly() == is_orderly)
        .flat_map(|&kind| [(kind, 9001), (kind, 9002)])
        .collect();
    markets.into_par_iter().map(|(scenario, seed)| play(scenario, seed, &policy).unwrap()).collect()
}

fn mean(outcomes: &[Outcome], of: fn(&Outcome) -> f64) -> f64 {
    outcomes.iter().map(of).sum::<f64>() / outcomes.len() as f64
}

#[test]
fn the_adaptive_policy_loses_little_and_its_intervals_hold() {
    let adaptive = outcomes("adaptive", true);
    let regret = mean(&adaptive, |outcome| outcome.regret);
    // These markets give 1.95. Two of each kind are few, so a harmless change can move that by a tenth.
    assert!((0.5..2.15).contains(&regret), "regret {regret}");
    for rival in ["hold", "max-sales", "gahler-hruschka"] {
        let theirs = mean(&outcomes(rival, true), |outcome| outcome.regret);
        assert!(regret < 0.5 * theirs, "regret {regret} against {theirs} of {rival}");
    }
    let coverage = mean(&adaptive, |outcome| outcome.coverage);
    assert!((0.87..0.93).contains(&coverage), "coverage {coverage}");
    let score = mean(&adaptive, |outcome| outcome.interval_score);
    assert!(score < 0.8, "interval score {score}");
    let gain_coverage = mean(&adaptive, |outcome| outcome.gain_coverage);
    assert!((0.83..0.97).contains(&gain_coverage), "coverage of the gain {gain_coverage}");
}

#[test]
fn it_beats_standing_still_in_troubled_accounts_and_its_intervals_hold() {
    let adaptive = outcomes("adaptive", false);
    let [regret, held] = [&adaptive, &outcomes("hold", false)].map(|all| mean(all, |outcome| outcome.regret));
    assert!(regret < 0.5 * held, "regret {regret} against {held}");
    let coverage = mean(&adaptive, |outcome| outcome.coverage);
    assert!((0.86..0.94).contains(&coverage), "coverage {coverage}");
    let gain_coverage = mean(&adaptive, |outcome| outcome.gain_coverage);
    assert!(gain_coverage > 0.8, "coverage of the gain {gain_coverage}");
}
