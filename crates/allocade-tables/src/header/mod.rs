//! What a column's header says.

mod label;
mod vocabulary;
mod wording;

pub(crate) use label::Label;
pub(crate) use vocabulary::{Role, means};
use vocabulary::{Sense, senses};
pub(crate) use wording::Wording;

use crate::cell::Cell;
use crate::currency::Currency;
use crate::error::{Error, Result};
use crate::text::{fold, quoted, some_of, squash, tidy, words};

/// Longer text is no header, and is not analysed.
const LONGEST: usize = 200;
/// Unknown words in brackets put a header behind all that have none.
const IN_DOUBT: u32 = 1 << 20;

#[derive(Debug, Clone, Default)]
pub(crate) struct Header {
    pub text: String,
    pub currency: Option<Currency>,
    /// The power of ten by which the column's numbers are multiplied: 3 for thousands, -6 for micros.
    pub power: i32,
    senses: Vec<Sense>,
    /// What it says of a campaign, by all of its words: `Monthly budget` is not `Budget`.
    campaign_roles: Vec<Role>,
}

pub(crate) fn is_known(text: &str) -> bool {
    Header::new(text).is_known()
}

/// `Cost / conv.` must not read as `Cost conv`, nor `Cost %` as `Cost`.
fn spelled_out(text: &str) -> String {
    text.replace('/', " per ").replace('%', " percent ").replace('#', " number ")
}

/// The folded words, with camel case taken apart and currency signs as words of their own.
fn tokens(text: &str) -> Vec<String> {
    let mut spaced = String::with_capacity(text.len() + 8);
    let mut previous = ' ';
    for c in spelled_out(text).chars() {
        if previous.is_lowercase() && (c.is_uppercase() || c.is_ascii_digit()) {
            spaced.push(' ');
        }
        spaced.push(c);
        previous = c;
    }
    words(&fold(&spaced)).map(str::to_owned).collect()
}

/// The power of ten that a word such as `thousands` stands for.
fn power_of(word: &str) -> Option<i32> {
    let scales = [(Role::Hundredths, -2), (Role::Thousands, 3), (Role::Millions, 6), (Role::Billions, 9)];
    let scale = scales.into_iter().find(|&(role, _)| means(word, role)).map(|(_, power)| power);
    scale.or(matches!(word, "micros" | "micro").then_some(-6)).or((word == "万円").then_some(4))
}

impl Header {
    pub fn of_row(cells: &[Cell]) -> Vec<Self> {
        cells.iter().map(|cell| Self::new(&cell.text())).collect()
    }

    /// A header that is only compared with names, and not looked up.
    pub fn plain(text: &str) -> Self {
        Self { text: tidy(text).into_owned(), ..Self::default() }
    }

    pub fn new(text: &str) -> Self {
        let mut header = Self::plain(text);
        if header.text.len() > LONGEST || !header.text.contains(|c: char| c.is_alphabetic() || c == '#') {
            return header;
        }
        let text = header.without_signs();
        let (main, aside) = text.split_once(['(', '[']).unwrap_or((&text, ""));
        let (aside, after) = aside.rsplit_once([')', ']']).unwrap_or((aside, ""));
        let main = header.without_units(tokens(&format!("{main} {after}")));
        let mut aside = tokens(aside);
        aside.retain(|word| !header.takes_unit(word, true));
        let whole = [main.as_slice(), &aside].concat();
        header
            .campaign_roles
            .extend(senses(&whole.concat()).iter().map(|sense| sense.role).filter(|role| role.describes_campaign()));
        header.look_up(&whole, 0);
        if !aside.is_empty() && header.senses.is_empty() {
            header.look_up(&main, 2);
            header.qualify(&aside);
        }
        header
    }

    /// `Date (dd/mm/yyyy)` is a date, `Spend (last year)` is not the spend, and `Spend (Google)` may be.
    fn qualify(&mut self, aside: &[String]) {
        let has = |role: Role| aside.iter().any(|word| means(word, role));
        let is_amount = |sense: &Sense| matches!(sense.role, Role::Spend | Role::Value | Role::Count);
        let is_number = |word: &str| means(word, Role::Number) || means(word, Role::Quantity);
        let is_harmless = |word: &String| {
            let is_window = word.trim_end_matches('d').parse::<u8>().is_ok_and(|days| days <= 90);
            let is_about_tax = has(Role::Including) && (means(word, Role::Including) || means(word, Role::Tax));
            wording::is_harmless(word) || means(word, Role::Aside) || is_number(word) || is_window || is_about_tax
        };
        self.senses.retain(|sense| {
            Role::PERIODS.contains(&sense.role) || !(has(Role::Decoy) || is_amount(sense) && has(Role::Derived))
        });
        for sense in self.senses.iter_mut().filter(|sense| !Role::PERIODS.contains(&sense.role)) {
            sense.rank += if aside.iter().all(is_harmless) { 0 } else { IN_DOUBT };
            if sense.role == Role::Value && aside.iter().any(|word| is_number(word)) {
                sense.role = Role::Count;
            }
        }
    }

    /// Takes out currency signs such as `€` and `R$`.
    fn without_signs(&mut self) -> String {
        let plain = self.text.replace('（', "(").replace('）', ")");
        let mut text = plain.clone();
        for word in
            plain.split([' ', '(', ')', '[', ']', '_', ',']).filter(|word| !word.chars().all(char::is_alphanumeric))
        {
            let thousands = word.strip_prefix(['k', 'K', 'T']).or_else(|| word.strip_suffix(['k', 'K']));
            let thousands = thousands.or_else(|| word.strip_suffix("000s").or(word.strip_suffix("000")));
            let scaled = thousands.and_then(|sign| Currency::parse(sign.trim_end_matches('\''))).map(|c| (c, 3));
            if let Some((currency, power)) = Currency::parse(word).map(|c| (c, self.power)).or(scaled) {
                (self.currency, self.power) = (Some(currency), power);
                text = text.replacen(word, " ", 1);
            }
        }
        text
    }

    /// Takes currency codes and scales off the end, leaving at least one word.
    fn without_units(&mut self, mut words: Vec<String>) -> Vec<String> {
        while words.len() > 1 && words.pop_if(|word| self.takes_unit(word, false)).is_some() {}
        words
    }

    /// Notes a currency or a scale. Returns whether the word is one, or only leads up to one.
    fn takes_unit(&mut self, word: &str, in_brackets: bool) -> bool {
        if let Some(currency) = Currency::parse(word).filter(|_| word.len() > 2) {
            self.currency = Some(currency);
        } else if let Some(power) = power_of(word).or((word == "m" && in_brackets).then_some(6)) {
            self.power = power;
        } else {
            return matches!(word, "in" | "en" | "em" | "of" | "de");
        }
        true
    }

    /// Adds the senses of these words, and of what is left without prefixes and suffixes, at a lower rank.
    fn look_up(&mut self, mut words: &[String], mut distance: u32) {
        while !words.is_empty() {
            let found = senses(&words.concat())
                .iter()
                .filter(|sense| sense.role.is_column() && !sense.role.describes_campaign());
            self.senses.extend(found.map(|&sense| Sense { rank: sense.rank * 8 + distance.min(7), ..sense }));
            let is_window = |word: &str| word.trim_end_matches('d').parse::<u8>().is_ok();
            let prefix = (1..=words.len().min(2)).rev().find(|&count| means(&words[..count].concat(), Role::Prefix));
            words = match (words, prefix) {
                (_, Some(count)) => &words[count..],
                // Attribution windows: `7 Day Total Sales`, `sales14d`.
                ([days, unit, rest @ ..], _)
                    if is_window(days) && matches!(unit.as_str(), "day" | "days" | "tage" | "jours" | "dias") =>
                {
                    rest
                }
                ([rest @ .., by, days, unit], _)
                    if is_window(days)
                        && matches!(unit.as_str(), "tage" | "tagen" | "jours" | "dias")
                        && matches!(by.as_str(), "in" | "sur" | "de" | "en" | "em") =>
                {
                    rest
                }
                ([rest @ .., last], _) if means(last, Role::Suffix) || (last.ends_with('d') && is_window(last)) => rest,
                _ => return,
            };
            distance += 1;
        }
    }

    /// How well it names this role, if it does. Lower is better.
    pub fn rank(&self, role: Role) -> Option<u32> {
        self.senses.iter().filter(|sense| sense.role == role).map(|sense| sense.rank).min()
    }

    pub fn is(&self, role: Role) -> bool {
        self.rank(role).is_some()
    }

    /// For the roles that describe a campaign.
    pub fn is_exactly(&self, role: Role) -> bool {
        self.campaign_roles.contains(&role)
    }

    pub fn is_known(&self) -> bool {
        self.senses.iter().any(|sense| !sense.role.is_for_side_files())
    }

    /// Whether it is known only apart from words in brackets, which may change its meaning.
    pub fn is_qualified(&self) -> bool {
        self.is_known() && self.senses.iter().all(|sense| sense.rank >= IN_DOUBT)
    }

    /// Whether it is in the account's own currency, whichever that is.
    pub fn is_in_local_currency(&self) -> bool {
        self.has_word(Role::Local) || squash(&self.text).contains("accountcurrency")
    }

    /// Whether it has a word such as `thousand` in a place where that was not taken for its scale.
    pub fn has_unused_scale(&self) -> bool {
        let is_scale = |word: &String| word.len() > 5 && power_of(word).is_some();
        self.power == 0 && self.words().iter().any(is_scale)
    }

    /// Whether it is `id`, `Campaign ID` or the like. A code or a number may be anything.
    pub fn is_id(&self) -> bool {
        self.text.len() <= LONGEST
            && (self.text.ends_with("ID") && !self.text.is_ascii()
                || tokens(&self.text).iter().any(|word| word == "id"))
    }

    /// What it is the name or the ID of.
    pub fn subject(&self) -> String {
        let words = tokens(&self.text).into_iter().filter(|word| !means(word, Role::Id) && !means(word, Role::Name));
        let subject = words.collect::<String>();
        let ends = ["name", "naam", "namn", "名"].into_iter().chain(Some("id").filter(|_| !self.text.is_ascii()));
        ends.into_iter().find_map(|end| subject.strip_suffix(end)).unwrap_or(&subject).to_owned()
    }

    /// Whether it is known, but only in languages that write decimal commas.
    pub fn is_foreign(&self) -> bool {
        self.is_known() && !self.senses.iter().any(|sense| sense.has_points)
    }

    pub fn names_periods(&self) -> bool {
        Role::PERIODS.iter().any(|&role| self.is(role))
    }

    /// Whether its cells are periods or names.
    pub fn names_something(&self) -> bool {
        self.names_periods() || [Role::End, Role::Unit, Role::Group].iter().any(|&role| self.is(role))
    }

    pub fn words(&self) -> Vec<String> {
        if self.text.len() <= LONGEST { tokens(&self.text) } else { Vec::new() }
    }

    /// Whether one of its words has this role.
    pub fn has_word(&self, role: Role) -> bool {
        self.words().iter().any(|word| means(word, role))
    }

    /// How well it names the outcome, if it does. Any value ranks before any count.
    pub fn outcome_rank(&self) -> Option<(bool, u32)> {
        self.rank(Role::Value).map(|rank| (false, rank)).or_else(|| self.rank(Role::Count).map(|rank| (true, rank)))
    }

    /// Whether it names a count and not a value, if it names an outcome.
    pub fn counts(&self) -> Option<bool> {
        self.outcome_rank().map(|(is_count, _)| is_count).or_else(|| Wording::of(self).outcome())
    }

    /// The same meaning under another text.
    pub fn renamed(&self, text: String) -> Self {
        Self { text, ..self.clone() }
    }

    #[inline]
    pub fn scaled(&self, value: f64) -> f64 {
        match self.power {
            0 => value,
            -6 => value / 1e6,
            // Through text, because 1.1 * 1000 is not 1100.
            power => format!("{value}e{power}").parse().unwrap_or(value),
        }
    }
}

/// The columns that the user's name for one fits best: exactly, else apart from case, else apart from punctuation.
pub(crate) fn matching(headers: &[Header], name: &str) -> Vec<usize> {
    let name = tidy(name);
    let forms: [fn(&str) -> String; 3] = [str::to_owned, fold, |text| squash(&spelled_out(text))];
    let fits = forms.into_iter().map(|form| {
        let wanted = form(&name);
        (0..headers.len()).filter(|&column| !wanted.is_empty() && form(&headers[column].text) == wanted).collect()
    });
    fits.into_iter().find(|columns: &Vec<usize>| !columns.is_empty()).unwrap_or_default()
}

/// Whether the user's name for a channel or a column fits this one.
pub(crate) fn is_same_name(name: &str, own: &str) -> bool {
    !matching(&[Header::plain(own)], name).is_empty()
}

/// The one column that the value of a flag names.
pub(crate) fn named(headers: &[Header], name: &str, flag: &'static str) -> Result<usize> {
    match matching(headers, name)[..] {
        [column] => Ok(column),
        [] => Err(Error::input(format!("there is no column {} for --{flag}", quoted(name)))
            .advise(format!("The columns are {}.", listed(headers)))
            .settled_by(flag)),
        _ => Err(Error::input(format!("several columns are called {}", quoted(name))).advise("Rename all but one.")),
    }
}

pub(crate) fn listed<'a>(headers: impl IntoIterator<Item = &'a Header>) -> String {
    some_of(headers.into_iter().filter(|header| !header.text.is_empty()).map(|header| quoted(&header.text)), 20)
}
