//! The cells of an xls workbook that are shown as percentages, which calamine does not tell.
//!
//! The records are those of [MS-XLS], section 2.4. Whatever does not fit is passed over: calamine has read the file.

use std::io::{Cursor, Read};

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000a;
const SHEET: u16 = 0x0085;
const SEVERAL_SHORT_NUMBERS: u16 = 0x00bd;
const CELL_FORMAT: u16 = 0x00e0;
const NUMBER: u16 = 0x0203;
const SHORT_NUMBER: u16 = 0x027e;
const NUMBER_FORMAT: u16 = 0x041e;
/// The built-in formats `0%` and `0.00%`.
const BUILT_IN_PERCENT: [u16; 2] = [9, 10];

/// Whether a number format multiplies by 100. A `%` in quotes or after a backslash is only text.
pub(super) fn shows_percent(code: &str) -> bool {
    code.split('"').step_by(2).any(|part| part.replace("\\%", "").replace("_%", "").contains('%'))
}

/// The row and column of each such cell, from 0, for each sheet in order.
pub(super) fn percentages(bytes: &[u8]) -> Vec<Vec<(u32, u32)>> {
    let Some(stream) = stream(bytes) else { return Vec::new() };
    let (mut formats, mut is_percent, mut starts) = (BUILT_IN_PERCENT.to_vec(), Vec::new(), Vec::new());
    for (kind, data) in records(&stream) {
        match kind {
            // The signs that matter are ASCII, in each width that text can have.
            NUMBER_FORMAT => {
                let code = data.iter().skip(5).filter(|&&byte| byte != 0).map(|&byte| char::from(byte));
                formats.extend(word(data, 0).filter(|_| shows_percent(&code.collect::<String>())));
            }
            CELL_FORMAT => is_percent.push(word(data, 2).is_some_and(|format| formats.contains(&format))),
            SHEET => starts.extend(data.first_chunk().map(|&start| u32::from_le_bytes(start) as usize)),
            _ => {}
        }
    }
    let in_sheet = |&start: &usize| {
        let mut places = Vec::new();
        for (kind, data) in records(stream.get(start..).filter(|_| is_percent.contains(&true)).unwrap_or_default()) {
            let count = match kind {
                FORMULA | NUMBER | SHORT_NUMBER => 1,
                SEVERAL_SHORT_NUMBERS => data.len().saturating_sub(6) / 6,
                _ => 0,
            };
            let place = |index: usize| {
                let format = usize::from(word(data, 4 + 6 * index)?);
                is_percent.get(format)?.then_some((word(data, 0)?.into(), u32::from(word(data, 2)?) + index as u32))
            };
            places.extend((0..count).filter_map(place));
        }
        places
    };
    starts.iter().map(in_sheet).collect()
}

fn stream(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
    let name = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name))?;
    let mut stream = Vec::new();
    file.open_stream(name).ok()?.take(bytes.len() as u64).read_to_end(&mut stream).ok()?;
    Some(stream)
}

fn word(data: &[u8], at: usize) -> Option<u16> {
    data.get(at..)?.first_chunk().map(|&bytes| u16::from_le_bytes(bytes))
}

/// The kind and the data of each record, up to the end of this part of the stream.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, length) = (word(stream, 0).filter(|&kind| kind != END)?, word(stream, 2)?);
        let (data, rest) = stream[4..].split_at_checked(length.into())?;
        stream = rest;
        Some((kind, data))
    })
}
