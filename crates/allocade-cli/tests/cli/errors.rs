use crate::shell::{Shell, assert_mentions};

#[test]
fn a_bad_option_is_named_with_its_remedy() {
    let shell = Shell::new();
    let cases: [(&str, &[&str]); 10] = [
        ("--budget -5", &["--budget", "0 or more"]),
        ("--budget 12,5", &["--budget", "such as 2500"]),
        ("--budget 1.234,500", &["--budget", "such as 2500"]),
        ("--budget NaN", &["--budget"]),
        ("--step 0", &["--step", "above 0"]),
        ("--policy best", &["gahler-hruschka"]),
        ("--elasticity 0.5,0.1", &["--elasticity", "lower"]),
        ("--policy equal --beta 0.5", &["--beta", "--policy gahler-hruschka"]),
        ("--policy gahler-hruschka --horizon 5", &["--horizon", "--policy adaptive"]),
        ("--policy gahler-hruschka --switch-period 5 --switch-when-settled 1", &["not both"]),
    ];
    for (flags, parts) in cases {
        assert_mentions(&shell.refusal(&format!("next paper.csv {flags}")), parts);
    }
}

#[test]
fn a_bad_cell_is_named_by_file_row_and_column() {
    let shell = Shell::new().with("bad.csv", "period,unit,spend,sales\n1,a,5,9\n1,b,lots,9\n1,c,4,2\n");
    assert_mentions(&shell.refusal("next bad.csv"), &["bad.csv", "row 3", "spend", "lots"]);
    assert_mentions(&shell.refusal("next absent.csv"), &["absent.csv"]);
}

#[test]
fn conflicting_limits_are_refused_with_their_numbers_and_portfolio() {
    let shell = Shell::new().with("h.csv", "m,period,unit,spend,sales\nfine,1,a,100,9\ntight,1,a,50,9\n");
    let message = shell.refusal("next h.csv --by m --policy hold --budget 100 --max-change 10");
    assert_mentions(&message, &["tight: ", "55", "100"]);
}

#[test]
fn with_nothing_to_plan_it_says_how_to_start() {
    let shell = Shell::new();
    assert_mentions(&shell.refusal("next"), &["--units", "--budget"]);
    assert_mentions(&shell.refusal("next --units units.csv"), &["budget"]);
    assert_mentions(&shell.refusal(""), &["Usage", "Examples"]);
}

#[test]
fn a_job_takes_options_by_name_and_keeps_the_earlier_ones() {
    let source = allocade_tables::Source::bytes("paper.csv", crate::shell::WORKED_EXAMPLE);
    let mut job = allocade_cli::Job::new().history(source);
    for (option, value) in [("policy", "equal"), ("max_change", "20"), ("step", "0.1"), ("sales", "sales")] {
        job.set(option, value).unwrap();
    }
    assert_mentions(&job.set("budgte", "1").unwrap_err().to_string(), &["no such option", "budget"]);
    assert_mentions(&job.set("policy", "x").unwrap_err().to_string(), &["choose one of", "albers"]);
    assert_mentions(&job.set("step", "-1").unwrap_err().to_string(), &["--step", "above 0"]);
    assert_eq!(job.next_plans().unwrap().portfolios[0].plan.units[0].spend, 3.6);
    let stopped = job.stop_when(std::sync::Arc::new(true.into())).next_plans();
    assert!(matches!(stopped, Err(allocade_cli::Error::Stopped)));
}
