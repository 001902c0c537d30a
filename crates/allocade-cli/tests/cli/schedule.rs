//! One total over several periods.

use crate::shell::{Run, Shell, assert_mentions};

fn by_period(run: &Run) -> Vec<(String, f64)> {
    let rows = run.rows();
    let periods = rows.chunk_by(|a, b| a["period"] == b["period"]);
    periods
        .map(|rows| (rows[0]["period"].clone(), rows.iter().map(|row| row["spend"].parse::<f64>().unwrap()).sum()))
        .collect()
}

#[test]
fn the_amounts_add_up_and_keep_the_limits_in_each_period() {
    let shell = Shell::new();
    let run = shell.run(
        "schedule history.csv --budget 200000 --periods 4 --units units.csv --step 10 --format csv --report r.html",
    );
    assert!(run.out.starts_with("period,unit,spend,last_spend,"));
    assert_eq!(run.column("spend").iter().sum::<f64>(), 200_000.0);
    assert_eq!(
        Vec::from_iter(by_period(&run).into_iter().map(|(period, _)| period)),
        ["2026-08-31", "2026-09-07", "2026-09-14", "2026-09-21"]
    );
    assert!(run.rows().iter().filter(|row| row["unit"] == "Newsletter ads").all(|row| row["spend"] == "1500"));
    assert_mentions(&shell.read("r.html"), &["Spend 200,000 over 4 weeks", "Calendar of spend", "21 Sep 26"]);
}

#[test]
fn a_declared_promotion_gets_more() {
    let rows = (1..=60).flat_map(|period| {
        ["a", "b"].map(|unit| {
            let (spend, is_on) = (
                100.0 + f64::from((period * if unit == "a" { 37 } else { 53 }) % 60),
                [4, 13, 19, 30, 34, 47, 56].contains(&period),
            );
            format!(
                "{period},{unit},{spend},{},{:.0}\n",
                u8::from(is_on),
                50.0 * spend.sqrt() * if is_on { 1.8 } else { 1.0 }
            )
        })
    });
    let shell = Shell::new()
        .with("h.csv", &format!("period,unit,spend,promo,sales\n{}", String::from_iter(rows)))
        .with("f.csv", "period,promo\n62,1\n");
    let totals =
        by_period(&shell.run("schedule h.csv --budget 1000 --until 64 --control promo --future f.csv --format csv"));
    assert!(totals[1].1 > 1.5 * totals[3].1, "{totals:?}");
}

#[test]
fn pacing_plans_what_is_left_of_a_month_that_ends_in_mid_week() {
    let shell = Shell::new();
    let history = shell.table("history.csv").rows();
    let spent: f64 = history
        .iter()
        .filter(|row| row["week"].as_str() >= "2026-08-17")
        .map(|row| row["spend"].parse::<f64>().unwrap())
        .sum();
    let line = "schedule history.csv --since 2026-08-17 --until 2026-09-09";
    let json = shell.run(&format!("{line} --budget 200000 --format json")).json()["schedules"][0].take();
    assert_eq!((json["spent"].as_f64(), json["left"].as_f64()), (Some(spent), Some(200_000.0 - spent)));
    let run = shell.run(&format!("{line} --budget 200000"));
    assert_mentions(&(run.out + &run.err), &["2026-09-07 (43%)", "behind"]);

    let used_up = shell.run(&format!("{line} --budget 1000 --format csv --report r.html"));
    assert!(used_up.column("spend").iter().all(|&spend| spend == 0.0) && used_up.err.contains("warning: "));
    assert_mentions(&shell.read("r.html"), &["is used up"]);
}

#[test]
fn a_schedule_says_what_it_lacks_and_a_flag_wins_over_a_saved_horizon() {
    let shell = Shell::new().with("s.toml", "budget = 5\n[schedule]\nbudget = 12\nperiods = 5\n");
    assert_mentions(&shell.refusal("schedule paper.csv --periods 2"), &["--budget"]);
    assert_mentions(&shell.refusal("schedule paper.csv --budget 12"), &["--periods", "--until"]);
    assert_mentions(&shell.refusal("schedule paper.csv --budget 12 --periods 2 --until 4"), &["not both"]);
    let totals = by_period(&shell.run("schedule paper.csv --config s.toml --until 4 --format csv"));
    assert!(totals.len() == 2 && (totals[0].1 + totals[1].1 - 12.0).abs() < 1e-9, "{totals:?}");
}
