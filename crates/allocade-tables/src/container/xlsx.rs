//! What the parts of an xlsx workbook say beyond what calamine tells.

use std::io::{self, Cursor};

use foldhash::HashMap;
use zip::ZipArchive;

/// From this many digits on, a float may not hold a whole number exactly.
const LONG_NUMBER: usize = 16;

fn part(bytes: &[u8], index: impl Fn(&ZipArchive<Cursor<&[u8]>>) -> Option<usize>) -> Option<String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).ok()?;
    let index = index(&archive)?;
    io::read_to_string(archive.by_index(index).ok()?).ok()
}

/// Whether the workbook asks to be calculated when it is opened, as those do that a program wrote.
pub(super) fn awaits_calculation(bytes: &[u8]) -> bool {
    let workbook = part(bytes, |archive| archive.index_for_name("xl/workbook.xml")).unwrap_or_default();
    ["fullCalcOnLoad=\"1\"", "fullCalcOnLoad=\"true\""].iter().any(|setting| workbook.contains(setting))
}

/// The digits of long whole numbers, such as IDs, by their cell's name and the bits of the nearest float.
pub(super) fn long_numbers(bytes: &[u8]) -> HashMap<(String, u64), String> {
    let mut numbers = HashMap::default();
    let Ok(mut archive) = ZipArchive::new(Cursor::new(bytes)) else { return numbers };
    for index in 0..archive.len() {
        let sheet = archive.by_index(index).ok().filter(|part| part.name_raw().starts_with(b"xl/worksheets/"));
        let sheet = sheet.and_then(|part| io::read_to_string(part).ok()).unwrap_or_default();
        let number = |cell: &str| {
            let name = cell.split_once("r=\"")?.1.split('"').next()?;
            let digits = cell.split_once("<v>")?.1.split('<').next()?;
            let is_long = digits.len() >= LONG_NUMBER && digits.bytes().all(|byte| byte.is_ascii_digit());
            Some(((name.to_owned(), digits.parse::<f64>().ok().filter(|_| is_long)?.to_bits()), digits.to_owned()))
        };
        numbers.extend(sheet.split("<c ").skip(1).filter_map(number));
    }
    numbers
}
