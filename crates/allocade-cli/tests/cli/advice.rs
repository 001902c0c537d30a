//! What a plan says to the owner of the budget: its reasons, its one gain, and how little else.

use serde_json::Value;

use crate::shell::{Shell, assert_mentions};

const SEARCH: &str = "search-to-sunday.csv --every week";
const FLIGHTS: &str = "flights.csv --channel tv --channel search --channel social";

fn shell() -> Shell {
    Shell::new().with_folder("tests/cases").with_folder("tests/cases/uploads")
}

fn mean(gain: &Value) -> f64 {
    gain["mean"].as_f64().unwrap()
}

/// The number that follows these words.
fn figure_after(text: &str, words: &str) -> Option<f64> {
    let digits = text.split_once(words)?.1.split(' ').next()?;
    digits.replace([',', '$', '+'], "").parse().ok()
}

#[test]
fn a_move_gives_its_cost_per_conversion_here_and_elsewhere() {
    let rows = shell().run(&format!("next {SEARCH} --explore 0 --format csv")).rows();
    let mut priced = 0;
    for row in &rows {
        let Some(here) = figure_after(&row["reason"], "conversion may cost about ") else { continue };
        let Some(elsewhere) = figure_after(&row["reason"], " here, and ") else { continue };
        let [new, current] = ["spend", "current"].map(|column| row[column].parse::<f64>().unwrap());
        assert_eq!(new > current, here < elsewhere, "{row:?}");
        // A cut ends where conversions are cheaper than those it gave up, and a rise where they are dearer.
        let at_plan = row["marginal_return"].parse::<f64>().unwrap().recip();
        assert!(if new > current { here < 1.1 * at_plan } else { here > 0.9 * at_plan }, "{row:?}");
        priced += 1;
    }
    assert!(priced >= 4, "{rows:?}");
}

#[test]
fn a_test_says_what_it_asks_what_it_costs_and_when_it_ends() {
    let plan = shell().run(&format!("next {SEARCH} --explore 3 --format json")).json()["plans"][0].take();
    let tests = Vec::from_iter(plan["units"].as_array().unwrap().iter().filter(|row| !row["test_until"].is_null()));
    assert!(!tests.is_empty());
    for test in tests {
        let sundays =
            [("10-18", "18 October"), ("10-25", "25 October"), ("11-01", "1 November"), ("11-08", "8 November")];
        let (_, day) = sundays.iter().find(|(date, _)| test["test_until"] == format!("2026-{date}")).unwrap();
        let ending = format!("? It runs at least until {day}, and should cost ");
        assert_mentions(test["reason"].as_str().unwrap(), &["than the best guess of $", &ending]);
        assert!(test["test_cost"].as_f64().unwrap() >= 0.0);
    }
}

#[test]
fn counts_have_a_cpa_and_money_a_roas_unless_the_user_says_otherwise() {
    let shell = shell();
    for command in ["next", "what-if --points 2", "effects"] {
        for (history, said, unsaid) in
            [(SEARCH, "CPA", "ROAS"), ("history.csv", "ROAS", "CPA"), ("history.csv --outcome count", "CPA", "ROAS")]
        {
            let text = shell.run(&format!("{command} {history} --report r.html")).out;
            for shown in [text, shell.read("r.html")] {
                assert!(shown.contains(&format!("marginal {said}")) && !shown.contains(unsaid), "{command} {history}");
            }
        }
    }
}

#[test]
fn restarting_a_flight_is_no_part_of_the_gain_that_people_see() {
    let shell = shell();
    let plan = shell.run(&format!("next {FLIGHTS} --explore 0 --format json")).json()["plans"][0].take();
    let (over_latest, over_usual) = (mean(&plan["gain"]), mean(&plan["gain_over_usual"]));
    assert!(0.0 < over_usual && over_usual < 0.6 * over_latest, "{over_usual} and {over_latest}");
    let run = shell.run(&format!("next {FLIGHTS} --explore 0 --verbose --report r.html"));
    let shown = figure_after(&run.out, "with its flights: ").unwrap();
    assert!((shown / over_usual - 1.0).abs() < 0.01, "{}", run.out);
    assert_eq!([run.out + &run.err, shell.read("r.html")].map(|all| all.matches("xpected gain").count()), [1, 1]);

    let line = format!("schedule {FLIGHTS} --budget 230000 --periods 13 --format json");
    let schedule = shell.run(&line).json()["schedules"][0].take();
    let (over_latest, over_usual) = (mean(&schedule["gain"]), mean(&schedule["gain_over_usual"]));
    assert!(0.0 < over_usual && over_usual < 0.6 * over_latest, "{over_usual} and {over_latest}");
}

#[test]
fn with_no_flight_and_no_pause_the_two_gains_are_one() {
    let shell = shell();
    let plan = shell.run("next history.csv --format json").json()["plans"][0].take();
    assert!(plan["gain"].is_object() && plan["gain"] == plan["gain_over_usual"]);
    let plan = shell.run(&format!("next {SEARCH} --format json")).json()["plans"][0].take();
    assert_ne!(plan["gain"], plan["gain_over_usual"], "a campaign is paused");
}

#[test]
fn a_larger_budget_is_not_compared_with_one_that_a_unit_could_not_take() {
    // Only Display has room, so the plan is what anyone would have done.
    let shell = Shell::new();
    let now = shell.run("next history.csv --policy hold --format csv").amounts();
    let pins: String =
        now.iter().filter(|(unit, _)| *unit != "Display").map(|(unit, now)| format!("{unit},{now},{now}\n")).collect();
    let shell = shell.with("l.csv", &format!("unit,min,max\n{pins}"));
    let plan = shell.run("next history.csv --limits l.csv --budget 55000 --format json").json()["plans"][0].take();
    assert!(mean(&plan["gain"]) < -100.0 && mean(&plan["gain_over_usual"]).abs() < 0.01, "{plan}");
}

#[test]
fn a_run_says_six_things_at_most_and_all_on_request() {
    let shell = shell();
    let told = |flags: &str| {
        let err = shell.run(&format!("next {SEARCH} --google-ads g.csv {flags}")).err;
        (Vec::from_iter(err.lines().filter(|line| line.starts_with(['n', 'w'])).map(str::to_owned)), err)
    };
    let ((few, err), (all, _)) = (told(""), told("--verbose"));
    assert_eq!(few.len(), 6, "{err}");
    assert!(few.iter().all(|line| all.contains(line)) && few.is_sorted_by_key(|line| line.starts_with("note")));
    assert_mentions(&err, &[&format!("more: --verbose shows {} notes", all.len() - 6), "wrote g.csv"]);
}

#[test]
fn what_is_mostly_assumed_is_said_first_and_once() {
    let flat: String = (1..9).map(|period| format!("{period},a,5,9\n{period},b,5,{}\n", 20 + period % 3)).collect();
    // The misspelt name is warned of too.
    let shell =
        Shell::new().with("flat.csv", &format!("period,unit,spend,sales\n{flat}")).with("l.csv", "unit,max\nbb,9\n");
    for command in ["next", "what-if", "effects", "schedule --budget 30 --periods 3"] {
        let run = shell.run(&format!("{command} flat.csv --limits l.csv --report r.html"));
        assert_mentions(run.err.lines().next().unwrap(), &["warning: ", "mostly assumed"]);
        assert!(run.out.starts_with("Mostly assumed"), "{}", run.out);
        let page = shell.read("r.html");
        let (_, body) = page.split_once("<main>").unwrap();
        assert!(body.trim_start().starts_with("<p class=\"notice warning assumed\">"), "{command}: {body}");
        assert_eq!([&run.err, &run.out, &page].map(|all| all.matches("ostly assumed").count()), [1; 3], "{command}");
    }
}

#[test]
fn the_short_help_fits_a_screen_and_the_long_one_has_the_rest() {
    let shell = Shell::new();
    let short = shell.command("next -h").env("COLUMNS", "80").output().unwrap().stdout;
    let short = String::from_utf8(short).unwrap();
    assert!(short.lines().count() <= 40 && short.contains("--budget") && !short.contains("--lag"), "{short}");
    assert_mentions(&shell.run("next --help").out, &["--lag", "--verbose"]);
}

#[test]
fn a_review_leads_with_what_happened() {
    let rows: String = (1..6).map(|week| format!("{week},a,400,{}\n{week},b,600,10\n", 5 + 5 * (week % 2))).collect();
    let history = format!("period,campaign,cost,leads\n{rows}6,a,500,9\n6,b,600,11\n");
    let plans = "period,unit,planned,expected_sales,policy\n6,a,450,10,adaptive\n6,b,550,15,adaptive\n";
    let out = Shell::new().with("h.csv", &history).with("p.csv", plans).run("review h.csv --plans p.csv").out;
    let lead = "Review of period 6\nSpend of 1,100 came with 20 leads, a CPA of 55.\n\
        Leads came in 20% below the plan's forecast, and 14% above the 4 periods before. \
        Spend came in 10% above the plan, and 10% above the 4 periods before.\n";
    assert!(out.starts_with(lead), "{out}");
    let cpa = out.lines().find(|line| line.starts_with("CPA")).unwrap();
    assert_eq!(Vec::from_iter(cpa.split_whitespace()), ["CPA", "55.0", "40.0", "+38%", "57.1", "-4%"]);
}
