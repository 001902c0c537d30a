use allocade_study::{Claim, Design, Measure, Verdict};

use crate::{assert_near, bare, csv_files, run};

/// An independent numpy version gave these for the low budget, to three decimals.
#[test]
fn the_default_assumptions_agree_with_an_independent_simulation() {
    let policies = "policies = ['gahler-hruschka', 'max-sales', 'last-sales', 'equal']";
    let outcome = run(bare(&format!("{policies}\nreplications = 10\nlevels.budgets = 1e6")));
    for (ours, theirs) in outcome.analysis(Measure::Optimality).means.iter().zip([0.931, 0.975, 0.940, 0.983]) {
        assert_near(ours.value, theirs, 0.005);
    }
}

#[test]
fn the_statistics_describe_the_rows_of_runs() {
    let outcome = run(bare("horizon = 5\nreplications = 6\nlevels.forms = ['exponential', 'adbudg-s']"));
    let analysis = outcome.analysis(Measure::Optimality);
    assert_eq!((analysis.interactions.len(), analysis.models.len(), analysis.tukey.len()), (15, 6, 6));
    let mean = |runs: Vec<f64>| runs.iter().sum::<f64>() / runs.len() as f64;

    let pair = analysis.interactions.iter().find(|pair| pair.first.name == "r2" && pair.second.name == "saturations");
    let cell = outcome.runs().filter(|run| run.cell.r2 == 0.5 && run.cell.saturations == "varied");
    assert_near(pair.unwrap().means[2][1], mean(cell.map(|run| run.optimality).collect()), 1e-12);

    let first_five = |procedure| {
        let runs = outcome.runs().filter(|run| run.procedure == procedure && run.replication <= 5);
        mean(runs.map(|run| run.optimality).collect())
    };
    let contrast = analysis.contrasts.last().unwrap();
    assert_eq!((contrast.replications, &*contrast.other), (5, "max-sales"));
    assert_near(contrast.difference, first_five("gahler-hruschka") - first_five("max-sales"), 1e-12);
}

#[test]
fn sweeps_and_named_designs_equal_studies_of_their_own() {
    let small = "horizon = 12\nreplications = 2\nlevels = { forms = 'adbudg-s', r2 = 0.7 }\n";
    let outcome = run(Design::from_toml(&format!("{small}sweeps = {{ switch = [30, 5, 4], beta = 0.3 }}")).unwrap());
    let alone = |change: &str| run(bare(&format!("{small}{change}"))).analysis(Measure::Optimality).means[0];
    assert_eq!(outcome.switch_sweep.iter().map(|point| point.setting).collect::<Vec<_>>(), [4.0, 5.0]);
    assert_eq!(outcome.switch_sweep[1].means.optimality, alone("algorithm.switch = 5"));
    assert_eq!(outcome.beta_sweep[0].means.optimality, alone("algorithm.beta = 0.3"));
    assert_eq!(outcome.replications.len(), 6);
    for under in &outcome.replications {
        assert_eq!(under.procedures[0].means.optimality, alone(&format!("base = '{}'", under.name())));
    }
}

#[test]
fn a_named_design_with_fewer_replications_keeps_the_studys_scale_of_sales() {
    let toml = "horizon = 3\nlevels.forms = 'exponential'\nclaims = { designs = 'default', replications = 2 }";
    let outcome = run(Design::from_toml(toml).unwrap().without_sweeps());
    let first_two = outcome.runs().filter(|run| run.procedure == "gahler-hruschka" && run.replication <= 2);
    let mean = first_two.map(|run| run.sales).sum::<f64>() / (2 * outcome.markets.len()) as f64;
    assert_near(outcome.replications[0].procedures[0].means.sales.value, mean, 1e-12);
}

/// Albers' rule iterates x ∝ x·f′(x), which is stable only where −x·f″/f′ < 2: not on the flat exponential curves.
#[test]
fn albers_rule_converges_without_noise_only_where_it_is_stable() {
    let verdicts = |form: &str| {
        let toml = format!("replications = 2\nlevels = {{ forms = '{form}', r2 = 0.9 }}\nclaims.designs = 'default'");
        let outcome = run(Design::from_toml(&toml).unwrap().without_sweeps());
        let findings = &outcome.replications[0].findings;
        [Claim::AlbersConvergesWithoutNoise, Claim::AlbersFailsUnderNoise]
            .map(|claim| findings.iter().find(|finding| finding.claim == claim).unwrap().verdict)
    };
    assert_eq!(verdicts("multiplicative"), [Verdict::Holds, Verdict::Holds]);
    assert_ne!(verdicts("exponential")[0], Verdict::Holds);
}

#[test]
fn own_assumptions_are_judged_too_and_designs_that_do_not_fit_are_named() {
    let toml = "horizon = 4\nreplications = 1\nlevels.forms = 'exponential'\nassumptions.noise_scale = 2";
    let outcome = run(Design::from_toml(toml).unwrap());
    assert_eq!(outcome.replications[0].name(), "own");
    assert!(outcome.notes[0].contains("after-exploration"), "{:?}", outcome.notes);
}

#[test]
fn the_smallest_and_the_oddest_designs_give_whole_tables_without_nan() {
    let one_market =
        "units = 2\n[levels]\nforms = 'exponential'\nelasticities.a = [0.3, 0.3]\nsaturations.a = [1, 1]\n";
    for toml in [
        format!("horizon = 1\nreplications = 1\npolicies = 'equal'\n{one_market}r2 = 1\nbudgets = 0.001"),
        format!("horizon = 11\nreplications = 6\n{one_market}r2 = 1\nbudgets = 1e12"),
        format!(
            "assumptions = {{ noise_scale = 100, floor = false }}\n{one_market}r2 = 0.01\nbudgets = 0.3333333333333333"
        ),
    ] {
        for (name, text) in csv_files(&run(Design::from_toml(&toml).unwrap())) {
            assert!(!text.contains("NaN") && !text.contains("inf"), "{name}: {text}");
        }
    }
}
