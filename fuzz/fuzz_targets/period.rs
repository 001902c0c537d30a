//! A column of periods, one on each line: what is read must read back from the clean file.
#![no_main]

use allocade_tables::{Column, Format, ReadOptions, Source, read_history, write_history};

libfuzzer_sys::fuzz_target!(|input: (u8, &str)| {
    let (choice, text) = (usize::from(input.0), input.1);
    let cells: Vec<Option<String>> = text.lines().map(|line| Some(line.to_owned())).collect();
    let amounts: Vec<f64> = (1..=cells.len()).map(|row| row as f64).collect();
    let columns = vec![
        Column::numbers("unit", vec![1.0; cells.len()]),
        Column::text(["period", "day", "week", "month"][choice % 4], cells),
        Column::numbers("spend", amounts.clone()),
        Column::numbers("sales", amounts),
    ];
    let flags = [("year", "2025"), ("date-order", "mdy"), ("every", "week"), ("every", "month"), ("partial", "keep")];
    let mut options = ReadOptions::new();
    for (_, (name, value)) in flags.iter().enumerate().filter(|(bit, _)| choice >> (bit + 2) & 1 == 1) {
        options.set(name, value).unwrap();
    }
    if choice >> 7 == 1 {
        options.set("week-numbers", ["iso", "sunday", "monday", "count"][text.len() % 4]).unwrap();
    }
    if let Ok(read) = read_history(&[Source::columns("fuzz", columns)], &options) {
        let clean = Source::bytes("clean", write_history(&read, Format::Csv).unwrap());
        assert_eq!(read_history(&[clean], &ReadOptions::new()).unwrap().portfolios, read.portfolios);
    }
});
