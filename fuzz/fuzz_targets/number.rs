//! One cell as a number: what Rust reads as a plain number must come out the same.
#![no_main]

use allocade_tables::{Column, ReadOptions, Source, read_history};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let columns = vec![
        Column::numbers("period", vec![1.0]),
        Column::numbers("unit", vec![1.0]),
        Column::numbers("spend", vec![1.0]),
        Column::text("sales", vec![Some(text.to_owned())]),
    ];
    let mut options = ReadOptions::new();
    options.set("decimal", "point").unwrap();
    let read = read_history(&[Source::columns("fuzz", columns)], &options).ok();
    let sales = read.and_then(|read| Some(read.portfolios[0].history.units().first()?.observations()[0].sales));
    assert!(sales.is_none_or(f64::is_finite));
    if let Ok(plain) = text.parse::<f64>()
        && (1e-20..1e20).contains(&plain.abs())
        && text.len() < 100
    {
        assert_eq!(sales, Some(plain));
    }
});
