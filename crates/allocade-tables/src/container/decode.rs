//! Bytes to text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};
use crate::remarks::Remarks;
use crate::text::quoted;

const SAMPLE_BYTES: usize = 1 << 16;

pub(super) const PARQUET_MARK: &[u8] = b"PAR1\x15";

const OTHER_FORMATS: [(&[u8], &str); 5] = [
    (b"%PDF-", "a PDF document"),
    (b"\x1f\x8b", "compressed with gzip"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
    (b"SQLite format 3", "a database"),
];

pub(super) fn decode<'a>(
    bytes: Cow<'a, [u8]>,
    stated: Option<&'static Encoding>,
    remarks: &mut Remarks,
) -> Result<Cow<'a, str>> {
    if bytes.starts_with(PARQUET_MARK) {
        return Err(Error::input("it is a Parquet file, which this build does not read").advise(
            "Export it as CSV, use allocade's Python package, or build with --features allocade-tables/parquet.",
        ));
    }
    if let Some((_, format)) = OTHER_FORMATS.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        return Err(not_text(format));
    }
    if let Some(text) = utf32(&bytes) {
        return Ok(Cow::Owned(text));
    }
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(&bytes));
    if let Some(encoding) = marked.filter(|&encoding| encoding != UTF_8) {
        return strictly(encoding, &bytes);
    }
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    if sample.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25)).count() * 50 > sample.len() {
        return Err(not_text("binary data"));
    }
    // Valid UTF-8 is hardly ever anything else, so a stated code page serves only the files that need one.
    let bytes = match bytes {
        Cow::Borrowed(bytes) => match str::from_utf8(bytes) {
            Ok(text) => return Ok(Cow::Borrowed(text)),
            Err(_) => Cow::Borrowed(bytes),
        },
        Cow::Owned(bytes) => match String::from_utf8(bytes) {
            Ok(text) => return Ok(Cow::Owned(text)),
            Err(error) => Cow::Owned(error.into_bytes()),
        },
    };
    if let Some(encoding) = stated {
        return strictly(encoding, &bytes);
    }
    let (name, text) = if marked.is_some() || is_partly_utf8(&bytes) {
        ("a mix of UTF-8 and windows-1252", mend_utf8(&bytes))
    } else {
        let encoding = guess(&bytes);
        (encoding.name(), encoding.decode_without_bom_handling(&bytes).0.into_owned())
    };
    let cells = text.split([',', ';', '\t', '\n', '\r', '"']);
    let example = cells.take(100_000).find(|cell| !cell.is_ascii()).map(|cell| format!(", as in {}", quoted(cell)));
    remarks.note(
        "encoding_assumed",
        format!("the text was read as {name}{}; if that looks wrong, give --encoding", example.unwrap_or_default()),
    );
    Ok(Cow::Owned(text))
}

fn not_text(what: &str) -> Error {
    Error::input(format!("it is {what}, not a table that can be read"))
        .advise("Give a CSV, TSV, xlsx, xls, ods or JSON file.")
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<Cow<'static, str>> {
    let (text, _, damaged) = encoding.decode(bytes);
    if damaged {
        let line = text.split('\n').position(|line| line.contains('\u{fffd}')).unwrap_or(0) + 1;
        return Err(Error::input(format!("the text is not valid {}", encoding.name()))
            .advise("Save the file as UTF-8, or give its code page with --encoding.")
            .settled_by("encoding")
            .at_row(line as u32));
    }
    Ok(Cow::Owned(text.into_owned()))
}

fn utf32(bytes: &[u8]) -> Option<String> {
    let read = match bytes.first_chunk()? {
        [0xff, 0xfe, 0, 0] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff] => u32::from_be_bytes,
        _ => return None,
    };
    bytes.as_chunks().0.iter().map(|&unit| char::from_u32(read(unit))).collect()
}

/// Digits and separators give UTF-16 away: every other byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(SAMPLE_BYTES)].as_chunks::<2>().0;
    let mostly =
        |zero: usize| pairs.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() * 2 > pairs.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(zero, _)| mostly(zero)).map(|(_, encoding)| encoding)
}

/// Whether rows from a second program were added to UTF-8, or the other way round.
///
/// Text in an East Asian code page passes for UTF-8 here and there, but hardly ever with an accent inside a Latin word.
fn is_partly_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut stray, mut accented_words) = (0_usize, 0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        stray += chunk.invalid().len();
        let in_word = |w: &&[u8]| w[0].is_ascii_alphabetic() && w[1] == 0xc3 && w[3].is_ascii_alphabetic();
        accented_words += chunk.valid().as_bytes().windows(4).filter(in_word).count();
    }
    accented_words > 0 || valid > 4 * stray
}

fn mend_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len() + 16);
    for chunk in bytes.utf8_chunks() {
        text.extend([chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
    }
    text
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    // Each different cell counts once, or one name on a thousand rows would outvote all others.
    let mut seen = foldhash::HashSet::default();
    let cells = bytes.split(|byte| b",;\t\n\r\"".contains(byte)).filter(|cell| !cell.is_ascii());
    let cells: Vec<&[u8]> = cells.take(200_000).filter(|cell| seen.insert(*cell)).take(2000).collect();
    let mut sample = cells.join(&b' ');
    sample.truncate(SAMPLE_BYTES);
    sample.push(b' ');
    // The detector knows no Mac Roman, whose accents are rare signs in the Windows code pages.
    let inner = sample.windows(3).filter(|w| w[0].is_ascii_alphabetic() && w[1] > 0x7f && w[2].is_ascii_lowercase());
    let inner: Vec<u8> = inner.map(|w| w[1]).collect();
    let is_mac_accent = |byte: &u8| matches!(byte, 0x87..=0x90 | 0x99 | 0x9b | 0x9d | 0x9f);
    if inner.iter().any(is_mac_accent) && inner.iter().all(|&byte| byte < 0xc0) && !has_runs(&sample) {
        return MACINTOSH;
    }
    if is_western(&sample) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether there are whole words outside ASCII, as in scripts other than Latin.
fn has_runs(sample: &[u8]) -> bool {
    sample.windows(3).any(|w| w.iter().all(|byte| !byte.is_ascii() && *byte != 0xa0))
}

/// Whether windows-1252 gives only the commonest western accents and signs. On a few names the detector often errs.
fn is_western(sample: &[u8]) -> bool {
    const COMMON: &str = "äöüÄÖÜßéÉáÁíÍóÓúÚçÇâô€£–—’‘“”„…®©™°·\u{a0}";
    let pairs = sample.windows(2).filter(|w| !w[0].is_ascii() && !w[1].is_ascii() && !w.contains(&0xa0)).count();
    let text = WINDOWS_1252.decode_without_bom_handling(sample).0;
    pairs == 0 && text.chars().all(|c| c.is_ascii() || COMMON.contains(c))
}
