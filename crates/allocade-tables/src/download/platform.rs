//! Which platform a download is from.

use crate::cell::{Cell, cell_at};
use crate::header::{Header, Role, means};
use crate::text::{fold, squash};

/// The platform that a campaign runs on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum AdPlatform {
    /// Google Ads.
    Google,
    /// Microsoft Advertising.
    Microsoft,
    /// One that allocade writes no file for.
    Other,
}

impl AdPlatform {
    /// Each with the role of its names, and that of the headers which only its reports have.
    const ALL: [(Self, Role, Role); 3] = [
        (Self::Google, Role::GoogleName, Role::GoogleHeader),
        (Self::Microsoft, Role::MicrosoftName, Role::MicrosoftHeader),
        (Self::Other, Role::OtherName, Role::OtherHeader),
    ];

    fn only(fits: impl Fn(Self, Role, Role) -> bool) -> Option<Self> {
        let mut found = Self::ALL.into_iter().filter(|&(platform, name, header)| fits(platform, name, header));
        found.next().filter(|_| found.next().is_none()).map(|(platform, ..)| platform)
    }

    /// The one platform that a cell or a file's name speaks of: `Google Ads`, `bing / cpc`, `meta_2026.csv`.
    pub(super) fn named_in(text: &str) -> Option<Self> {
        let text = fold(text);
        let words = || text.split(|c: char| !c.is_alphabetic());
        Self::only(|_, name, _| words().any(|word| means(word.strip_suffix("ads").unwrap_or(word), name)))
    }

    /// The one word for a platform in a file's name: `meta` in `Meta Ads 2026`.
    pub(crate) fn word_in(name: &str) -> Option<String> {
        let name = fold(name);
        let words = name.split(|c: char| !c.is_alphabetic()).map(|word| word.strip_suffix("ads").unwrap_or(word));
        let mut words = words.filter(|word| Self::ALL.iter().any(|own| means(word, own.1)));
        words.next().filter(|first| words.all(|other| other == *first)).map(str::to_owned)
    }

    /// The one platform whose reports have such headers, or write the IDs in the first rows so.
    pub(crate) fn of_report(headers: &[Header], rows: &[&[Cell]]) -> Option<Self> {
        let ids = || {
            let columns = (0..headers.len()).filter(|&column| headers[column].is_id());
            columns.flat_map(|column| rows.iter().map(move |row| (&headers[column], cell_at(row, column).text())))
        };
        let has_its_ids = |platform| match platform {
            Self::Google => ids().any(|(header, id)| header.is_exactly(Role::CustomerId) && is_google_account(&id)),
            Self::Microsoft => ids().any(|(_, id)| id.starts_with('[') && id.ends_with(']')),
            Self::Other => false,
        };
        // Meta's spend is followed by its currency.
        let key = |header: &Header| squash(&header.text.split('(').next().unwrap_or_default().replace('/', " per "));
        Self::only(|platform, _, own| has_its_ids(platform) || headers.iter().any(|header| means(&key(header), own)))
    }
}

/// Google writes a customer ID as `123-456-7890`.
pub(super) fn is_google_account(text: &str) -> bool {
    text.split('-').map(str::len).eq([3, 3, 4]) && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-')
}

/// A value of `--platform`: `google`, or `FILE=google` for one file.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct StatedPlatform {
    pub file: Option<String>,
    pub platform: AdPlatform,
}

impl StatedPlatform {
    pub fn parse(value: &str) -> Option<Self> {
        let (file, name) = value.rsplit_once('=').map_or((None, value), |(file, name)| (Some(file.trim()), name));
        let platform = if squash(name) == "other" { AdPlatform::Other } else { AdPlatform::named_in(name)? };
        Some(Self { file: file.map(str::to_owned), platform })
    }

    /// Whether it names this file. Settings and the page know a file without its folder.
    pub fn is_for(&self, file: &str) -> bool {
        let ends = |long: &str, short: &str| {
            long.strip_suffix(short).is_some_and(|folder| folder.is_empty() || folder.ends_with(['/', '\\']))
        };
        self.file.as_deref().is_some_and(|own| ends(file, own) || ends(own, file))
    }
}
