//! A history with channels, controls and prices, and after a form feed a side file for it.
//! The history must read back from the clean file, and no message may steer a terminal.
#![no_main]

use allocade_tables::{
    Format, ReadOptions, Source, read_future, read_history, read_limits, read_links, read_tests, write_history,
};

libfuzzer_sys::fuzz_target!(|input: (u8, &str)| {
    let (choice, text) = input;
    let (rows, side) = text.split_once('\x0c').unwrap_or((text, ""));
    let flags = [("channel", "tv"), ("channel", "radio"), ("control", "promo"), ("price", "price")];
    let mut options = ReadOptions::new();
    for (_, (name, value)) in flags.iter().enumerate().filter(|(bit, _)| choice >> bit & 1 == 1) {
        options.set(name, value).unwrap();
    }
    let header = "period,unit,spend,sales,planned,promo,price,tv,radio,unit id,status\n";
    let Ok(read) = read_history(&[Source::bytes("history", format!("{header}{rows}"))], &options) else { return };

    let side = Source::bytes("side", side);
    let errors = [
        read_future(&side, &options, &read).err(),
        read_tests(&side, &options, &read).err(),
        read_links(&side, &options, &read).err(),
        read_limits(&side, &options).map(|limits| limits.limits(None, &read.portfolios[0].history)).err(),
    ];
    assert!(!errors.iter().flatten().any(|error| error.to_string().contains(char::is_control)));

    // A warning may be of an empty column or a doubtful row, which the clean file does not keep.
    if read.warnings.is_empty() && !read.remarks.iter().any(|remark| remark.code == "one_total") {
        let clean = write_history(&read, Format::Csv).unwrap();
        let again = read_history(&[Source::bytes("clean", clean.clone())], &options).unwrap();
        assert_eq!(String::from_utf8(write_history(&again, Format::Csv).unwrap()), String::from_utf8(clean));
    }
});
