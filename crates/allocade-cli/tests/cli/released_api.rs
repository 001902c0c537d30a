//! A program written against the first release of `allocade_cli`. That it compiles is most of the test.
//!
//! cargo-semver-checks does not follow a re-export into another crate, and this crate re-exports the jobs.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use allocade::{BacktestResult, History, Plan, Policy, Request};
use allocade_cli::files::{NamedFile, check_all, result_format, table_format};
use allocade_cli::{
    Backtests, Error, Job, Messages, Outlooks, PlannedPortfolio, Plans, PortfolioOutlook, StudyJob, StudyOptions,
    history_text, run,
};
use allocade_report::{Outlook, Report};
use allocade_study::{Outcome, Progress};
use allocade_tables::{Format, Histories, Source, Table};

use crate::shell::{Shell, WORKED_EXAMPLE, assert_mentions};

type Bytes = Result<Vec<u8>, Error>;

/// Each option that `Job::set` took, with a value.
const OPTIONS: &str = "budget=1,000.50 max-change=20% max_change=20 step=1 policy=albers seed=18446744073709551615 \
    horizon=5 explore=0 beta=0.5 switch-period=3 switch-when-settled=1 window=4 restart=2026-01-05 restart=3 \
    elasticity=0.1,0.4 elasticity=0.1..0.4 elasticity=0.1:0.4 from=1 to=2 points=3 target-marginal-return=1.5 \
    target-return=4 margin=40% margin=0.4 last=2 period=p unit=u spend=s sales=y by=b every=week sheet=1 separator=; \
    encoding=latin1 decimal=comma date-order=dmy year=2026 week-start=sunday partial=keep duplicates=add overlap=last \
    missing=skip negative-spend=flip currencies=ignore";

#[test]
fn a_job_takes_every_released_option() {
    let mut job = Job::default();
    for (option, value) in OPTIONS.split_whitespace().filter_map(|pair| pair.split_once('=')) {
        job.set(option, value).unwrap();
    }
    assert!(matches!(job.set("step", "x"), Err(Error::Option { option, problem: _, .. }) if option == "step"));
}

#[test]
fn a_released_program_gets_its_results() -> Result<(), Error> {
    let shell = Shell::new();
    let [history, units, groups, curves] =
        ["history", "units", "groups", "curves"].map(|name| Source::path(shell.path(&format!("{name}.csv"))));
    let mut job = Job::new().history(history).units(units).groups(groups).stop_when(Arc::new(AtomicBool::new(false)));
    job.set("last", "1")?;
    let histories: Histories = job.clone().read()?;
    assert_mentions(&history_text(&histories), &["8 units"]);

    let plans: Plans = job.next_plans()?;
    let Plans { by: None, portfolios, reading: Messages { notes: _, warnings: _, .. }, .. } = &plans else { panic!() };
    let PlannedPortfolio { name, history, request, plan, .. } = &portfolios[0];
    let _: (&Option<String>, &History, &Request, &Plan) = (name, history, request, plan);
    let _: (Messages, Table, Bytes, Bytes) =
        (plans.messages(), plans.rows(), plans.write(Format::Csv), plans.fill_in_sheet(Format::Csv));
    assert_mentions(&plans.table(), &["Plan for"]);
    let _: fn(&Plans) -> Report = Plans::report;

    let outlooks: Outlooks = job.what_if()?;
    let PortfolioOutlook { name, history, outlook, .. } = &outlooks.portfolios[0];
    let _: (&Option<String>, &History, &Outlook, &Messages) = (name, history, outlook, &outlooks.reading);
    let _: (Messages, Table, Bytes, String, Report) =
        (outlooks.messages(), outlooks.rows(), outlooks.write(Format::Json), outlooks.table(), outlooks.report());

    let tests: Backtests = job.backtest()?;
    let _: (&Option<String>, &[(Option<String>, BacktestResult)]) = (&tests.by, &tests.portfolios);
    let _: (Table, Table, Bytes, String, Report, &Messages) =
        (tests.rows(), tests.forecasts(), tests.write(Format::Csv), tests.table(), tests.report(), &tests.messages);

    let mut known = Job::new();
    known.set("budget", "100")?;
    assert_eq!(known.optimize(&curves)?.portfolios[0].plan.budget, 100.0);

    let report: NamedFile = ("report", Some(Path::new("plan.csv")));
    assert!(check_all(&[report], &job.sources()).is_err_and(|error| error.is_bad_input()));
    assert_eq!(table_format("fill-in", Path::new("a.csv"))?, Format::Csv);
    assert_eq!(result_format(Path::new("a.txt"), None)?, None);
    assert_eq!(run(["allocade", "read", "absent.csv"]), 2);
    Ok(())
}

#[test]
fn a_released_program_runs_a_study() -> Result<(), Error> {
    let shell = Shell::new().with("design.toml", "horizon = 12\n[levels]\nr2 = [0.9]\n");
    let mut options = StudyOptions::default();
    (options.design, options.policies) = (Some(shell.path("design.toml")), Some(vec![Policy::Equal, Policy::Hold]));
    (options.replications, options.seed, options.threads) = (Some(2), Some(1), Some(1));
    options.skip = vec!["sweeps".to_owned(), "claims".to_owned()];
    let (job, folder) = (StudyJob::new(options)?, shell.path("results"));
    job.prepare(&folder)?;
    let outcome: Outcome = job.run(|_: Progress| ControlFlow::Continue(()))?;
    let _: Vec<String> = job.save(&outcome, &folder)?;
    assert_mentions(&shell.read("results/runs.csv"), &["hold"]);
    Ok(())
}

#[test]
fn errors_keep_their_kinds() {
    assert!(matches!(Job::new().read(), Err(Error::Missing(_))));
    assert!(matches!(Job::new().history(Source::path("absent.csv")).read(), Err(Error::Table(_))));
    let mut job = Job::new().history(Source::bytes("paper.csv", WORKED_EXAMPLE));
    [("budget", "99"), ("max-change", "1")].iter().for_each(|(option, value)| job.set(option, value).unwrap());
    assert!(matches!(job.next_plans(), Err(Error::Engine { portfolio: None, cause: _, .. })));
    assert!(!matches!(Error::Stopped, Error::System { action: _, cause: _, .. }));
}
