//! Any bytes as any kind of table: a result or an error, and nothing in them that steers a terminal.
#![no_main]

use allocade_tables::{ReadOptions, Source, inspect, read_curves, read_groups, read_history, read_units};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A form feed divides the input into files.
    let is_text = str::from_utf8(bytes).is_ok();
    let sources: Vec<Source> =
        bytes.split(|&byte| is_text && byte == 12).map(|file| Source::bytes("fuzz", file)).collect();
    let options = if bytes.ends_with(b"!") { ReadOptions::new().by("market") } else { ReadOptions::new() };
    let mut texts = match read_history(&sources, &options) {
        Ok(read) => {
            let units = read.portfolios.iter().flat_map(|portfolio| portfolio.history.units());
            units.map(|unit| unit.name().to_owned()).chain(read.notes).chain(read.warnings).collect()
        }
        Err(error) => vec![error.to_string()],
    };
    let error = match bytes.len() % 4 {
        0 => inspect(&sources[0], &options).err(),
        1 => read_units(&sources[0], &options).err(),
        2 => read_groups(&sources[0], &options).err(),
        _ => read_curves(&sources[0], &options).err(),
    };
    texts.extend(error.map(|error| error.to_string()));
    assert!(!texts.iter().any(|text| text.contains(char::is_control)));
});
