//! Seeded properties: any way of writing a history reads back, and nothing makes the reader panic.

use allocade::{History, Period};
use allocade_tables::{
    Format, Histories, Portfolio, inspect, read_curves, read_future, read_links, read_tests, read_units, write_history,
};
use jiff::ToSpan;
use jiff::civil::date;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::support::*;

const DATES: [&str; 8] =
    ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%-m/%-d/%Y", "%-m/%-d/%y", "%b %-d, %Y", "%d-%b-%y", "%Y%m%d"];
const MARKS: [(&str, &str); 6] = [("", "."), ("", ","), (",", "."), (".", ","), ("\u{a0}", ","), ("'", ".")];
const SIGNS: [(&str, &str); 4] = [("", ""), ("$", ""), ("", " €"), ("Rs.", "")];
#[rustfmt::skip]
const PIECES: [&str; 44] = [
    ",", ",", ",", ";", "\t", "\n", "\n", "\r", "\"", " ", "-", "/", ".", ":", "(", ")", "0", "1", "12", "31", "2026", "234",
    "99999999999999999999", "e", "€", "%", "Total", "All", "W", "Q", "Mar", "A", "n/a", "spend", "sales", "unit", "date",
    "year", "min", "é", "\u{feff}", "{", "[", "'",
];

fn money(cents: u32, (thousands, decimal): (&str, &str), (before, after): (&str, &str)) -> String {
    let digits = (cents / 100).to_string();
    let groups: Vec<&str> = digits.as_bytes().rchunks(3).rev().map(|group| str::from_utf8(group).unwrap()).collect();
    format!("{before}{}{decimal}{:02}{after}", groups.join(thousands), cents % 100)
}

fn noise(most: usize) -> impl Strategy<Value = String> {
    prop::collection::vec(select(&PIECES[..]), 0..most).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_way_of_writing_gives_the_same_history(
        cents in prop::collection::vec((0..300_000_000_u32, 0..300_000_000_u32), 42),
        order in Just((0..42).collect::<Vec<usize>>()).prop_shuffle(),
        (start, step) in (0..2000_i32, select(&[1_i32, 7][..])),
        (dates, marks, sign) in (select(&DATES[..]), select(&MARKS[..]), select(&SIGNS[..])),
        separator in select(&[",", ";", "\t"][..]),
        dressed: bool,
    ) {
        let (mut expected, mut lines) = (History::builder(), Vec::new());
        for index in order {
            let day = date(2022, 1, 1) + (start + step * (index as i32 / 3)).days();
            let (unit, (spend, sales)) = (["Köln; Bonn", "Total Wine", "a, \"b\""][index % 3], cents[index]);
            expected.record(Period::Date(day), unit, f64::from(spend) / 100.0, f64::from(sales) / 100.0).unwrap();
            let cells = [day.strftime(dates).to_string(), unit.to_owned(), money(spend, marks, sign), money(sales, marks, sign)];
            lines.push(cells.map(|cell| format!("\"{}\"", cell.replace('"', "\"\""))).join(separator));
        }
        lines.insert(0, ["Date", "Campaign", "Cost", "Revenue"].join(separator));
        if dressed {
            lines.insert(0, "Report for March, 2026\n".into());
            lines.push(["Total", "", "1", "1"].join(separator));
        }
        prop_assert_eq!(&read(lines.join("\r\n")).histories().portfolios[0].history.clone(), &expected.build().unwrap());
    }

    #[test]
    fn our_own_files_read_back_to_the_same_names_and_numbers(
        name in "[=+@'\",;|#a-zé東 -]{0,6}[a-z]x",
        spend in 0.0..1e12,
        thousandths in 0..999_999_u32,
        format in select(&[Format::Csv, Format::Json][..]),
    ) {
        let mut history = History::builder();
        history.record(Period::Number(1), name.trim(), spend, f64::from(thousandths) / 1000.0).unwrap();
        let written = Histories::new(None, vec![Portfolio::new(None, history.build().unwrap())]);
        prop_assert_eq!(&read(write_history(&written, format).unwrap()).histories().portfolios.clone(), &written.portfolios);
    }

    #[test]
    fn noise_in_details_titles_and_side_files_gives_a_result_or_a_printable_error(a in noise(5), b in noise(5), title in noise(20)) {
        let flags = "channel=tv; channel=radio; control=c; price=p";
        let history = |a: &str, b: &str| {
            read_with(format!("{title}\nweek,geo id,geo,tv,radio,sales,c,p\n2026-01-05,{a},A,1,2,3,{b},4\n2026-01-12,7,A,{b},2,3,1,{a}"), flags)
        };
        let mut errors = vec![history(&a, &b).0.err(), read(format!("date,unit,{a},{b},{title}\n1,A,2,3,4\n1,B,2,3,4")).0.err()];
        if let Ok(known) = history("7", "1").0 {
            let options = options(flags);
            errors.push(read_future(&source(format!("period,unit,c\n{a},A,{b}\n2026-01-19,{b},{a}")), &options, &known).err());
            errors.push(read_tests(&source(format!("channel,start,end,lift,low,high\ntv,{a},{b},2,1,3")), &options, &known).err());
            errors.push(read_links(&source(format!("from,to\n{a},{b}")), &options, &known).err());
        }
        for error in errors.into_iter().flatten() {
            prop_assert!(error.is_bad_input() && !error.to_string().contains(char::is_control));
        }
    }

    #[test]
    fn noise_gives_a_result_or_a_printable_error(whole in noise(60), period in noise(8), amount in noise(8)) {
        let in_cells = format!("{HEADER}{period},A,1,{amount}\n2,A,1,2");
        for text in [format!("{HEADER}{whole}"), whole, in_cells] {
            let (source, options) = (source(&text), options(""));
            let errors = [read(&text).0.err(), inspect(&source, &options).err(), read_units(&source, &options).err(), read_curves(&source, &options).err()];
            for error in errors.into_iter().flatten() {
                prop_assert!(error.is_bad_input() && !error.to_string().contains(char::is_control));
            }
        }
    }
}
