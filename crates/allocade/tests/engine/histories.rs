//! Building a history.

use allocade::{History, Period};

use crate::support::history;

#[test]
fn unusable_rows_are_refused_by_name() {
    for (spend, sales) in [(-1.0, 1.0), (f64::NAN, 1.0), (1.0, f64::INFINITY), (1e31, 1.0)] {
        let message = History::builder().record(Period::Number(3), "North", spend, sales).unwrap_err().to_string();
        assert!(message.contains("\"North\" in period 3"), "{message}");
    }
    let mut rows = History::builder();
    rows.record(Period::Number(1), "a", 1.0, 1.0).unwrap();
    assert!(rows.record(Period::Date(jiff::civil::date(2026, 3, 2)), "a", 1.0, 1.0).is_err());
    rows.record(Period::Number(1), "a", 2.0, 2.0).unwrap();
    assert!(rows.build().unwrap_err().to_string().contains("two rows"));
}

#[test]
fn a_refused_period_leaves_the_history_as_it_was() {
    let mut grown = History::with_units(["b", "a"]);
    grown.push_period(&[1.0, 2.0], &[3.0, 4.0]).unwrap();
    assert!(grown.push_period(&[1.0, -2.0], &[3.0, 4.0]).is_err());
    assert!(grown.push_period(&[1.0], &[3.0]).is_err());
    assert_eq!(grown, history(&[("a", &[(1.0, 3.0)]), ("b", &[(2.0, 4.0)])]));
}

#[test]
fn the_first_periods_hide_all_that_came_later() {
    let whole = history(&[("a", &[(1.0, 3.0), (5.0, 6.0)])]);
    assert_eq!(whole.first_periods(1), history(&[("a", &[(1.0, 3.0)])]));
    assert_eq!(whole.first_periods(9), whole);
}
