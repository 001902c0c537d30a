//! An API's answer that says it is one page of several.

use serde_json::value::RawValue;

use super::json::{items, members};
use crate::remarks::Remarks;
use crate::text::{quoted, squash};

/// An answer keeps its paging this near the top, as in `data.page_info.total_page`.
const DEEPEST: usize = 3;

/// What stands beside the rows of an answer: each plain value with its squashed key and its key as written.
#[derive(Default)]
struct Envelope {
    values: Vec<(String, String, String)>,
    rows: usize,
}

impl Envelope {
    fn add(&mut self, value: &RawValue, depth: usize) {
        for (key, value) in members(value).into_iter().flatten() {
            match value.get().as_bytes().first() {
                Some(b'[') => self.rows = self.rows.max(items(value).map_or(0, |items| items.len())),
                Some(b'{') if depth < DEEPEST && !squash(&key).starts_with("next") => self.add(value, depth + 1),
                _ => self.values.push((squash(&key), key, value.get().trim_matches('"').to_owned())),
            }
        }
    }

    /// The pages of an answer, which may follow each other or stand in a list.
    fn of(page: &RawValue, is_first: bool) -> Self {
        let pages = items(page).unwrap_or_else(|| vec![page]);
        let mut envelope = Self::default();
        (if is_first { pages.first() } else { pages.last() }).into_iter().for_each(|page| envelope.add(page, 1));
        envelope
    }

    /// The key of a link, a token or a flag with one of these words that is set. A mere record has no rows.
    fn link(&self, words: &[&str]) -> Option<&String> {
        let is_set = |value: &str| !matches!(value, "" | "null" | "false" | "0" | "{}");
        let is_link = |key: &str| words.iter().any(|word| key.contains(word));
        self.values.iter().find(|(key, _, value)| self.rows > 0 && is_link(key) && is_set(value)).map(|own| &own.1)
    }

    fn number(&self, keys: &[&str]) -> Option<(&String, usize)> {
        let named = self.values.iter().filter(|own| self.rows > 0 && keys.contains(&own.0.as_str()));
        named.filter_map(|(_, key, value)| Some((key, value.parse().ok()?))).next()
    }
}

pub(super) fn warn_of_other_pages(pages: &[&RawValue], remarks: &mut Remarks) {
    let (Some(first), Some(last)) = (pages.first(), pages.last()) else { return };
    let is_alone = pages.len() == 1 && last.get().starts_with('{');
    let (first, last) = (Envelope::of(first, true), Envelope::of(last, false));
    let page_count = last.number(&["totalpage", "totalpages", "pagecount", "pages", "lastpage"]);
    let row_count = last.number(&[
        "rowcount",
        "totalcount",
        "totalrows",
        "totalresults",
        "totalresultscount",
        "totalnumber",
        "totalelements",
    ]);
    let sign = (last.link(&["next", "hasmore", "continuation"]))
        .or_else(|| first.link(&["prev"]))
        .or(page_count.filter(|count| is_alone && count.1 > 1).map(|count| count.0))
        .or(row_count.filter(|count| is_alone && count.1 > last.rows).map(|count| count.0));
    if let Some(key) = sign {
        let text = format!(
            "by its {}, this is one page of a longer answer; unless you gave all of its pages, rows are missing",
            quoted(key)
        );
        remarks.warn("one_page_of_several", text);
    }
}
