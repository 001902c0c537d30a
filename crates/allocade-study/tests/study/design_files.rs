use allocade::{GahlerHruschka, Policy};
use allocade_study::{Design, Error, GBudget, NamedDesign, Noise};

const EVERY_KEY_CHANGED: &str = r#"
seed = 7
units = 3
horizon = 15
replications = 4
policies = ["equal", "albers"]
[levels]
forms = ["adbudg-s", "exponential"]
r2 = [1, 0.25]
budgets = 6.5
elasticities = { "z first" = [0.1, 0.2, 0.3], "ähnlich" = [0.3, 0.3, 0.3] }
saturations = { only = [1, 2, 3] }
[assumptions]
phi_concave = 0.9
phi_s = 3
g_budget = "highest"
noise = "example"
noise_scale = 2
floor = false
optimality = "observed"
sales = "expected"
sales_scale = "best-run"
score_from = 2
[algorithm]
switch = 4
beta = 0.5
elasticity = [0.05, 0.35]
window = 6
[sweeps]
switch = [4]
beta = []
replications = 2
[claims]
designs = ["matched"]
replications = 3
"#;

#[test]
fn the_default_is_the_papers_design() {
    let design = Design::from_toml("").unwrap();
    assert_eq!((design.levels.markets() * design.policies.len(), design.replications, design.horizon), (384, 20, 40));
    assert!(design.has_paper_layout());
    assert_eq!(design.named_assumptions(), Some(NamedDesign::Default));
}

#[test]
fn a_written_design_reads_back() {
    let changed = Design::from_toml(EVERY_KEY_CHANGED).unwrap();
    assert_eq!(changed.levels.elasticities[0].name, "z first");
    for design in [&changed, &Design::default()] {
        assert_eq!(format!("{:?}", Design::from_toml(&design.to_toml()).unwrap()), format!("{design:?}"));
    }
    let default = Design::default().to_toml();
    let text = changed.to_toml();
    let unchanged = text.lines().filter(|line| line.contains(" = ") && default.lines().any(|same| same == *line));
    assert_eq!(unchanged.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_file_can_start_from_a_named_design() {
    let design = Design::from_toml("base = 'fixed-g'\nassumptions.noise = 'example'").unwrap();
    assert_eq!((design.assumptions.g_budget, design.assumptions.noise), (GBudget::Highest, Noise::Example));
    assert_eq!(design.named_assumptions(), None);
}

#[test]
fn the_default_levels_follow_the_number_of_units() {
    let levels = Design::from_toml("units = 4").unwrap().levels;
    assert_eq!(levels.elasticities[1].values, [0.12, 0.14, 0.48, 0.5]);
    assert_eq!(levels.saturations[1].values, [4.5e6, 10e6, 4.5e6, 10e6]);
}

#[test]
fn a_bad_value_is_refused_by_its_key() {
    let cases = [
        ("replicatons = 3", "replicatons", "replications"),
        ("levels.noise = 3", "levels.noise", "r2"),
        ("levels = 3", "levels", "table"),
        ("base = 'paper'", "base", "fixed-g"),
        ("seed = -1", "seed", "-1"),
        ("units = 0", "units", "from 2"),
        ("units = 99999999999", "units", "to 1000"),
        ("horizon = 'long'", "horizon", "\"long\""),
        ("horizon = 2.5", "horizon", "whole number"),
        ("replications = 0", "replications", "from 1"),
        ("replications = 10000", "replications", "3840000 runs"),
        ("policies = []", "policies", "1 to"),
        ("policies = ['equal', 'equal']", "policies", "twice"),
        ("policies = ['best']", "policies", "max-sales"),
        ("levels.forms = ['linear']", "levels.forms", "adbudg-s"),
        ("levels.r2 = [0.9, 1.5]", "levels.r2", "1.5"),
        ("levels.r2 = [nan]", "levels.r2", "NaN"),
        ("levels.budgets = [0]", "levels.budgets", "0.001"),
        ("levels.budgets = [inf]", "levels.budgets", "inf"),
        ("levels.elasticities = {}", "levels.elasticities", "1 to"),
        ("levels.elasticities.low = [0.1, 0.2]", "levels.elasticities.low", "`units` is 8"),
        ("units = 2\nlevels.elasticities.high = [0.1, 0.8]", "levels.elasticities.high", "phi_concave"),
        ("units = 2\nlevels.saturations.odd = [1, -1]", "levels.saturations.odd", "-1"),
        ("units = 2\nlevels.saturations.'=1+1' = [1, 1]", "levels.saturations", "letter"),
        ("assumptions.phi_s = 0.5", "assumptions.phi_s", "0.5"),
        ("assumptions.floor = 'yes'", "assumptions.floor", "true or false"),
        ("assumptions.score_from = 41", "assumptions.score_from", "to 40"),
        ("algorithm.switch = 2", "algorithm.switch", "from 3"),
        ("algorithm.elasticity = [0.5, 0.1]", "algorithm.elasticity", "0.1"),
        ("algorithm.elasticity = 0.5", "algorithm.elasticity", "two numbers"),
        ("sweeps.beta = [2]", "sweeps.beta", "to 1.0"),
        ("claims.designs = ['mine']", "claims.designs", "matched"),
    ];
    for (text, wanted_key, hint) in cases {
        let error = Design::from_toml(text).unwrap_err();
        assert!(
            matches!(&error, Error::Design { key, problem } if key == wanted_key && problem.contains(hint)),
            "{text}: {error}"
        );
    }
}

#[test]
fn broken_toml_is_refused_by_its_line() {
    let message = Design::from_toml("seed = 1\nhorizon = forty").unwrap_err().to_string();
    assert!(message.contains("line 2") && message.contains("horizon"), "{message}");
}

#[test]
fn policies_that_would_be_misreported_are_refused() {
    for policy in [Policy::custom("equal", |_| Ok(Vec::new())), GahlerHruschka::new().beta(0.1).into()] {
        let mut design = Design::default();
        design.policies = vec![policy];
        assert!(matches!(design.validate(), Err(Error::Design { key, .. }) if key == "policies"));
    }
}
