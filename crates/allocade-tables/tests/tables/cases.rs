//! The files of `tests/cases`, each of which was once misread.

use allocade_tables::{read_history, read_units};

use crate::support::*;

fn case(names: &str, flags: &str) -> Outcome {
    let sources = Vec::from_iter(names.split(' ').map(|name| fixture(&format!("cases/{name}"))));
    Outcome(read_history(&sources, &options(flags)))
}

#[test]
fn the_right_columns_are_taken_with_no_warning() {
    for (name, first_row) in [
        ("bracket-beats-plain.csv", "2026-01-05,Kestrel,874,2663"),
        ("bracket-scale.csv", "2026-01-05,Kestrel,874,2663"),
        ("zero-installs.csv", "2026-03-02,c-kestrel,1166,2813"),
        ("sale-amount.csv", "2026-01-05,Kestrel,874,2663"),
        ("usd-against-local.csv", "2026-03-02,5100,11660,28130"),
        ("calls.csv", "2026-01-01,Hill,4,90"),
        ("meta-insights.json", "2026-03-02,Alder,860.28,2557.3"),
        ("id-column.csv", "2026-03-02,880011,1166,2813"),
        ("serials-1904.xlsx", "2026-01-05,A,100,500"),
        ("total-on-every-row.csv", "2026-01-05,,2829,5796,874,1469,486"),
    ] {
        assert_eq!(case(name, "").without_warning().rows()[0], first_row, "{name}");
    }
    case("calls.csv", "").notes("--step 1");
}

#[test]
fn what_is_in_doubt_gets_a_warning() {
    assert_eq!(
        case("marketing-beside-expenses.csv", "").warns("Total Expenses").rows()[0],
        "2026-01-05,Kestrel,874,2663"
    );
    assert_eq!(case("blank-in-breakdown.csv", "").warns("2 rows (rows 14, 20)").rows().len(), 12);
    assert_eq!(case("blank-in-breakdown.csv", "missing=skip").rows().len(), 10);
}

#[test]
fn what_cannot_be_read_is_refused_with_advice_that_fits() {
    case("bracket-ratio.csv", "").asks_for("spend");
    case("visits-beside-budget.csv", "").refused("visits-beside-budget.csv --spend Werbebudget");
    case("three-unknown.csv", "").refused("--unit Clinic --spend Rounds --sales Scripts");
    case("lifetime-ranges.csv", "").refused("Export the report by day or week");
    case("formulas-not-calculated.xlsx", "").refused("no saved result");
    let error_as_unit = case("error-as-unit.xlsx", "");
    let error = error_as_unit.refused("#N/A");
    assert_eq!((error.row(), error.column()), (Some(5), Some("Campaign")));
    assert!(read_units(&fixture("cases/percent-limit.ods"), &options("")).unwrap_err().cause().contains("percentage"));
}

#[test]
fn units_keep_their_identity_and_status() {
    let renamed = case("renamed.csv", "");
    assert_eq!(renamed.notes("\"Plover\" is now").history().unit("Plover spring").unwrap().observations().len(), 16);
    assert_eq!(renamed.history().units().len(), 3);
    assert_eq!(case("removed-campaign.csv", "").history().unit("Wagtail").unwrap().ended(), Some("Removed"));
}

#[test]
fn weeks_are_neither_merged_nor_shifted() {
    case("us-weeks.csv", "").asks_for("week-numbers");
    assert_eq!(case("us-weeks.csv", "week-numbers=sunday").history().periods().len(), 8);
    assert!(case("iso-week-calendar-year.csv", "").without_warning().rows().contains(&"2026-12-28,A,717,3521".into()));
    assert_eq!(case("week-ending.csv week-starting.csv", "").rows()[..2], ["2026-01-04,A,1,5", "2026-01-04,B,1,5"]);
    assert_eq!(case("week-ending.csv", "").rows()[0], "2026-01-11,A,1,5");
    assert_eq!(case("unfinished-week.csv", "").history().periods().last().unwrap().to_string(), "2026-11-09");
}
