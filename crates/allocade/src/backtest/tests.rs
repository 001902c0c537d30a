use jiff::civil::date;

use super::*;

/// Two units on square-root curves, whose spend swings widely; `flat` always spends the same.
fn market(periods: usize, last_sales_factor: f64) -> History {
    let mut history = History::with_units(["flat", "north", "south"]);
    for period in 0..periods {
        let wave = |speed: f64| (period as f64 * speed).sin();
        let spend = [50.0, 100.0 + 60.0 * wave(2.1), 100.0 + 60.0 * wave(1.3)];
        let level = if period + 1 == periods { last_sales_factor } else { 1.0 };
        let sales = [0, 1, 2].map(|unit| level * 40.0 * spend[unit].sqrt() * (1.0 + 0.02 * wave(5.0 + unit as f64)));
        history.push_period(&spend, &sales).unwrap();
    }
    history
}

fn run(history: &History) -> BacktestResult {
    Backtest::new().run(history, &Request::new()).unwrap()
}

#[test]
fn a_forecast_knows_nothing_of_its_own_period_or_later_ones() {
    let foreseen = |history: &History| -> Vec<_> {
        let rows = run(history).units.remove(1).forecasts;
        rows.into_iter().take(8).map(|row| (row.model, row.naive, row.recent_spread)).collect()
    };
    assert_eq!(foreseen(&market(12, 1.0)), foreseen(&market(12, 50.0)));
    assert_eq!(foreseen(&market(12, 1.0)), foreseen(&market(20, 1.0)));
}

#[test]
fn where_spend_drives_sales_the_model_beats_the_naive_forecasts() {
    let result = run(&market(30, 1.0));
    assert_eq!((result.periods.len(), result.scores.forecasts), (26, 78));
    assert!(result.scores.naive.iter().all(|naive| result.scores.model.error < naive.error.map(|error| error / 2.0)));
}

#[test]
fn a_unit_whose_spend_never_varied_is_marked() {
    let units = run(&market(30, 1.0)).units;
    assert_eq!(units.iter().map(|unit| unit.informed).collect::<Vec<_>>(), [false, true, true]);
    assert_eq!(units[0].spend_variation, Some(0.0));
}

#[test]
fn naive_forecasts_follow_the_calendar_across_a_gap() {
    let mut rows = History::builder();
    for day in (1..=17).filter(|&day| day != 16) {
        rows.record(Period::Date(date(2026, 3, day)), "a", 5.0, f64::from(day)).unwrap();
    }
    let result = Backtest::new().last(1).run(&rows.build().unwrap(), &Request::new()).unwrap();
    assert_eq!(result.naive, [Naive::LastPeriod, Naive::RecentMean, Naive::SameWeekday]);
    assert_eq!(result.units[0].forecasts[0].naive, [15.0, 11.5, 6.5]);
    let has_interval: Vec<bool> = result.scores.naive.iter().map(|naive| naive.coverage.is_some()).collect();
    assert_eq!(has_interval, [false, true, false]);
}

#[test]
fn a_short_history_is_refused() {
    let error = Backtest::new().run(&market(4, 1.0), &Request::new()).unwrap_err();
    assert_eq!(error.to_string(), "a backtest needs at least 5 periods; the history has 4 periods");
}
