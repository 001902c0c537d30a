//! Each column of a mix gets a role, and a run says what it leaves out or should not add up.

use allocade_tables::{inspect, roles_text};

use crate::support::*;

const WEEKS: usize = 40;

/// A number from 0 to 1 that jumps about from week to week, in another way for each stream.
fn noise(stream: u64, week: usize) -> f64 {
    let mixed = (stream * 1000 + week as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) as f64 / f64::from(1 << 24)
}

/// A weekly sheet under these headers. A letter says what each column holds.
fn sheet(headers: &str, kinds: &str) -> String {
    let row = |week: usize| {
        let spend = |stream: u64, size: f64| (size * (0.5 + noise(stream, week))).round();
        let (a, b, c) = (spend(1, 9000.0) * f64::from(week % 8 < 5), spend(2, 5000.0), spend(3, 2500.0));
        let (price, revenue) = (0.95 + 0.1 * noise(4, week), spend(5, 30_000.0) + 120_000.0);
        let cell = |kind: char| match kind {
            'a' => a.to_string(),
            'b' => b.to_string(),
            'c' => c.to_string(),
            'd' => spend(6, 7000.0).to_string(),
            'S' => (a + b + c).to_string(),
            's' => (a + b).to_string(),
            'A' => (120.0 * a * price).round().to_string(),
            'B' => (4.0 * b * price).round().to_string(),
            'g' => (a * price / 150.0).round().to_string(),
            'i' => spend(7, 4e6).to_string(),
            'f' => u8::from(week % 9 == 4).to_string(),
            'e' => ["Fair", "", "", "", "Sale", "", ""][week % 7].to_owned(),
            't' => (10.0 + 8.0 * (week as f64 / 8.0).sin()).round().to_string(),
            'z' => format!("{:.2}", noise(8, week) - 0.5),
            'n' => (week + 100).to_string(),
            'v' => (revenue / 20.0).round().to_string(),
            'o' => spend(9, 400.0).to_string(),
            'H' => (revenue + 2.0 * a - 6.0 * spend(6, 7000.0)).to_string(),
            'l' => (revenue / 20.0 * (0.9 + 0.2 * noise(10, week))).round().to_string(),
            'p' => ((a + b) / 10.0).to_string(),
            'm' => format!("{:.2}", revenue / (a + b)),
            'y' => (2024 + week / 26).to_string(),
            'u' => (11_000 * (week + 1) + week * week % 7 * 900).to_string(),
            '$' => format!("${b}"),
            '€' => format!("${c}"),
            _ => revenue.to_string(),
        };
        format!("{},{}\n", week + 1, Vec::from_iter(kinds.chars().map(cell)).join(","))
    };
    format!("week,{headers}\n{}", (0..WEEKS).map(row).collect::<String>())
}

/// The flags that the refusal adds, which must then read the file.
#[track_caller]
fn advised(file: &str) -> String {
    let outcome = read(file);
    let settings = outcome.refused("run: allocade read in.csv --").settings();
    let flags = Vec::from_iter(settings.iter().map(|(flag, value)| format!("{flag}={value}"))).join("; ");
    assert!(!read_with(file, &flags).rows().is_empty());
    flags
}

#[test]
fn figures_tell_spend_from_the_rest_under_headers_that_mean_nothing() {
    for (headers, kinds, flags) in [
        ("Ash,Big Elm,Fir,revenue", "abcR", "channel=Ash; channel=Big Elm; channel=Fir"),
        ("Ash,Elm,Oak,Yew,Box,revenue", "abftzR", "channel=Ash; channel=Elm; control=Oak; control=Yew; control=Box"),
        ("Ash,Elm,Fir,Oak,Yew,revenue", "abcSsR", "channel=Ash; channel=Elm; channel=Fir"),
        ("Ash,Elm,Oak,Yew,Box,revenue", "abinvR", "channel=Ash; channel=Elm"),
        ("Ash,Elm,Oak,revenue", "abeR", "channel=Ash; channel=Elm; control=Oak"),
        ("Ash,Elm,Oak,revenue", "$€dR", "channel=Ash; channel=Elm"),
        ("Ash,Elm,Oak,signups", "abto", "channel=Ash; channel=Elm; control=Oak"),
        ("Ash,Elm,Oak", "aRb", "channel=Ash; channel=Oak; sales=Elm"),
        (
            "p_ash,p_elm,q_ash,q_elm,revenue",
            "ABabR",
            "channel=q_ash; channel=q_elm; exposure=q_ash=p_ash; exposure=q_elm=p_elm",
        ),
    ] {
        assert_eq!(advised(&sheet(headers, kinds)), flags, "{headers} {kinds}");
    }
}

#[test]
fn words_tell_what_figures_cannot() {
    for (headers, kinds, flags) in [
        (
            "Meta,Performance Max,Mitbewerber TV,Umsatz",
            "abdR",
            "channel=Meta; channel=Performance Max; control=Mitbewerber TV",
        ),
        (
            "TV spend,Ash,Rival spend,Rival sales,Sales",
            "abdiR",
            "channel=TV spend; channel=Ash; control=Rival spend; control=Rival sales",
        ),
        ("TV budget,TV spend,Radio spend,Sales", "dabR", "channel=TV spend; channel=Radio spend"),
        ("TV,Radio,TV contribution,Shipping cost,Sales", "abdcR", "channel=TV; channel=Radio"),
        (
            "TV cost,TV clicks,TV GRPs,Ash cost,Sales",
            "aAgbR",
            "channel=TV cost; channel=Ash cost; exposure=TV cost=TV GRPs",
        ),
        ("Ash cost,Elm impressions,Sales", "aiR", "channel=Ash cost; control=Elm impressions"),
    ] {
        assert_eq!(advised(&sheet(headers, kinds)), flags, "{headers}");
    }
}

#[test]
fn a_column_in_doubt_is_named_in_the_refusal_and_in_the_run() {
    for (headers, doubted) in [
        ("TV spend,Radio spend,Ash,Sales", "Ash"),
        ("TV,Radio,Events,Sales", "Events"),
        ("TV,Radio,Lead gen,Sales", "Lead gen"),
    ] {
        let file = sheet(headers, "abcR");
        read(&file).refused(&format!("There may be more spend in \"{doubted}\""));
        read_with(&file, &advised(&file)).warns(&format!("more spend in \"{doubted}\""));
    }
}

#[test]
fn a_channel_that_starts_late_and_a_second_region_are_seen() {
    let row = |region: &str, day: usize| {
        let late = if day > 350 { 100 + day } else { 0 };
        format!(
            "{day},{region},{},{late},{},{}\n",
            300 + day * 37 % 211,
            200 + day * 11 * region.len() % 97,
            2000 * region.len() + day * 53 % 700
        )
    };
    let rows: String = ["North", "East"].iter().flat_map(|region| (1..=400).map(|day| row(region, day))).collect();
    let flags = advised(&format!("day,region,ash,elm,fir,revenue\n{rows}"));
    assert_eq!(flags, "channel=ash; channel=elm; channel=fir; national=ash; national=elm");
}

#[test]
fn a_run_names_the_spend_that_it_leaves_out() {
    let file = sheet("Ash,Elm,Fir,Oak,revenue", "abcfR");
    read_with(&file, "channel=Ash").warns("spend in \"Elm\", \"Fir\" is not used");
    read_with(&file, "spend=Ash").warns("spend in \"Elm\", \"Fir\" is not used");
    read_with(&file, "channel=Ash; channel=Elm; control=Fir").without_warning().notes("--control Oak");
    read_with(sheet("Ash,Elm,Both,revenue", "absR"), "channel=Both").without_warning();
}

#[test]
fn what_is_no_spend_is_never_added_to_a_budget_in_silence() {
    for (headers, kinds, warning) in [
        ("Ash,Elm,Both,revenue", "absR", "\"Both\" counts the same spend again"),
        ("Ash,Elm,Both GRPs,revenue", "abgR", "--exposure"),
        ("Ash,Elm,Both,revenue", "abiR", "--exposure"),
        ("Ash,Elm,Both,revenue", "abfR", "--control"),
        ("Ash,Elm,Both rivals,revenue", "abdR", "--control"),
    ] {
        let third = headers.split(',').nth(2).unwrap();
        read_with(sheet(headers, kinds), &format!("channel=Ash; channel=Elm; channel={third}")).warns(warning);
    }
    let rows: String =
        (1..=6).map(|week| format!("{week},N,{},{},{}\n", 500 + week * week, 30 - week, 9000 - week)).collect();
    read_with(format!("week,region,cost,tv_grps,sales\n{rows}"), "spend=cost; spend=tv_grps").warns("--exposure");
}

#[test]
fn a_total_is_warned_of_beside_a_part_of_its_subtotal_or_with_spend_that_no_column_shows() {
    read_with(sheet("Ash,Elm,Fir,Both,All,revenue", "abcsSR"), "channel=Ash; channel=All")
        .warns("\"All\" counts the same");
    let file = sheet("TV,Radio,Total spend,revenue", "abSR");
    assert_eq!(advised(&file), "channel=TV; channel=Radio");
    read_with(&file, "channel=TV; channel=Radio").warns("more spend in \"Total spend\"");
    read_with(&file, "channel=TV; channel=Total spend").warns("\"Total spend\" counts the same");
}

#[test]
fn points_between_thousands_do_not_make_a_channel_look_tiny() {
    let rows: String = (1..=9).map(|n| format!("{n};{n}.{n}50;{}.200;{n}70;15{n}.300\n", 1 + n * 4 % 9)).collect();
    read(format!("Woche;Esche;Ulme;Tanne;Umsatz\n{rows}")).refused("--channel Esche --channel Ulme --channel Tanne");
}

#[test]
fn a_split_that_never_changes_has_no_total_in_it() {
    let rows: String = [10, 14, 9, 12, 17]
        .iter()
        .zip(1..)
        .map(|(n, week)| format!("{week},{n}00,{},{},{}\n", n * 50, n * 50, 9000 + week))
        .collect();
    assert_eq!(advised(&format!("week,tv,radio,print,sales\n{rows}")), "channel=tv; channel=radio; channel=print");
}

#[test]
fn a_lone_column_of_spend_needs_no_flag() {
    for (headers, kinds) in [
        ("Spend,Revenue", "bR"),
        ("Advertising,Sales", "bR"),
        ("TV,Holiday,Sales", "bfR"),
        ("Cost,Clicks,Revenue", "bBR"),
    ] {
        let outcome = read(sheet(headers, kinds));
        assert_eq!(outcome.without_warning().history().channels(), [headers.split(',').next().unwrap()]);
        assert!(outcome.history().has_one_total());
    }
    read_with("shop,week,spend,sales\nX,1,1,2\nY,1,3,4", "by=shop").gives("X,1,,2,1\nY,1,,4,3");
    read(sheet("Ash,Revenue", "bR")).asks_for("channel");
    read(sheet("Spend,Ash,Revenue", "bdR")).asks_for("channel");
}

#[test]
fn the_roles_reach_the_refusal_and_the_preview() {
    let file = sheet("TV,Ash\x07,Rival,Oak,Sum,Views,Box,revenue", "abdfsAvR");
    let outcome = read(&file);
    let error = outcome.asks_for("channel");
    let roles = Vec::from_iter(error.roles().iter().map(|column| column.role));
    assert_eq!(roles, ["period", "own spend", "own spend", "rival", "event", "sum", "exposure", "unknown", "outcome"]);
    assert!(roles_text(error.roles()).contains("\nSum      sum        it is the sum of \"TV\", \"Ash\"\n"));
    let preview = inspect(&source(&file), &options("")).unwrap();
    assert_eq!((&preview.roles[..], &preview.settings[..]), (error.roles(), error.settings()));
    let preview = inspect(&source(&file), &options("channel=TV")).unwrap();
    assert_eq!((&preview.roles[..], preview.settings.len()), (error.roles(), 0));
}

#[test]
fn no_command_takes_clicks_or_a_channel_for_the_outcome() {
    for (headers, kinds) in [("Spend,Impressions", "bB"), ("TV,Radio,Ash", "abc")] {
        assert_eq!(read(sheet(headers, kinds)).refused("give the file of sales too").settings(), []);
    }
}

#[test]
fn with_prices_a_missing_outcome_is_all_that_is_missing() {
    let outcome = read_with("week,product,price\n1,A,2\n1,B,3", "price=price");
    assert!(!outcome.asks_for("sales").cause().contains("spend"));
}

/// The role that the refusal shows for one column.
#[track_caller]
fn role_of(file: &str, header: &str) -> &'static str {
    read(file).asks_for("channel").roles().iter().find(|column| column.header == header).unwrap().role
}

#[test]
fn spend_that_lowers_sales_is_a_rivals_under_any_name() {
    for rival in ["Northwind", "Northwind TV spend", "x3"] {
        let file = sheet(&format!("TV spend,Radio spend,{rival},revenue"), "abdH");
        assert_eq!(role_of(&file, rival), "rival");
        assert_eq!(advised(&file), format!("channel=TV spend; channel=Radio spend; control={rival}"));
        read_with(&file, &format!("channel=TV spend; channel={rival}")).warns("sales fall when it rises");
    }
}

#[test]
fn spend_that_nothing_shows_to_be_ours_is_unknown_and_its_command_has_a_condition() {
    for kinds in ["abdR", "ab$R"] {
        let file = sheet("TV,Radio,Northwind,revenue", kinds);
        assert_eq!(role_of(&file, "Northwind"), "unknown");
        let message = read(&file).refused("the figures in \"Northwind\" are your own spend").to_string();
        assert!(message.contains("Only if they are yours, run") && !message.contains("right columns"), "{message}");
    }
    read(sheet("TV,Radio,Northwind,Total,revenue", "abcSR")).refused("If these are the right columns, run");
}

#[test]
fn what_is_worked_out_from_spend_or_sales_is_neither_a_channel_nor_a_control() {
    for (header, kind) in [("Ash", 'l'), ("Ash", 'p'), ("Ash", 'm'), ("Ash", 'y'), ("Ash spend", 'u')] {
        let file = sheet(&format!("TV,Radio,{header},revenue"), &format!("ab{kind}R"));
        assert_eq!(advised(&file), "channel=TV; channel=Radio", "{kind}");
    }
    read(sheet("Ash $,Elm $,Oak,revenue", "abcR")).refused("There may be more spend in \"Oak\"");
}

#[test]
fn amounts_under_a_header_of_units_are_no_units() {
    assert_eq!(advised(&sheet("TV,Radio,Total media,revenue", "absR")), "channel=TV; channel=Radio");
    assert_eq!(advised(&sheet("TV,Brand,revenue", "abR")), "channel=TV; channel=Brand");
}

#[test]
fn headings_over_groups_of_columns_count_as_their_words() {
    let file = format!(",Our media,,Competitors,Result\n{}", sheet("Ash,Elm,Oak,revenue", "abdR"));
    assert_eq!(advised(&file), "channel=Ash; channel=Elm; control=Oak");
    let file = format!(",Cost,,Views,,\n{}", sheet("Ash,Elm,Ash,Elm,revenue", "abABR"));
    let flags = "channel=Cost Ash; channel=Cost Elm; exposure=Cost Ash=Views Ash; exposure=Cost Elm=Views Elm";
    assert_eq!(advised(&file), flags);
}

#[test]
fn a_doubt_about_the_outcome_stands_before_the_command() {
    read(sheet("TV,Radio,Orders,Kiosk net sales", "abvR")).refused("it could be \"Kiosk net sales\"");
}
