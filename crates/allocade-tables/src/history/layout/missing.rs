//! One refusal for all that a table lacks, with the columns that could serve and a command to try.

use std::collections::BTreeMap;

use super::long::Found;
use super::scales::Part;
use super::{Candidate, PeriodColumns};
use crate::cell::joined_name;
use crate::error::{Error, ErrorKind};
use crate::header::{Role, Wording, listed};
use crate::text::{fold, shell_word, words};
use crate::value::{WrittenPeriod, is_number};

const BY_DAY_OR_WEEK: &str = "A history needs a row per period and unit: in the ad platform, segment or break the report \
    down by day or week, and export it again.";
/// Columns beyond these are not suggested.
const MOST_COLUMNS: usize = 200;

/// One thing that the table lacks.
struct Gap {
    flag: &'static str,
    /// What is lacking, to follow "there is", or a whole clause about channels or two columns that are equally good.
    cause: String,
    is_tie: bool,
    /// The columns that could serve, best first, and those of them that the command names.
    candidates: Vec<usize>,
    guess: Vec<usize>,
    /// What to do if none does.
    otherwise: &'static str,
}

impl Candidate<'_> {
    pub(super) fn missing(&self, found: &Found) -> Error {
        self.not_a_table(found).unwrap_or_else(|| self.refusal(&self.gaps(found)))
    }

    fn not_a_table(&self, found: &Found) -> Option<Error> {
        let cells = self.sheet.head.get(self.row).map_or(&[][..], |row| &row.cells);
        if cells.iter().filter(|cell| is_number(cell)).count() > 1 {
            let remedy = "Put a row above the figures that names the columns: period, unit, spend, sales.";
            Some(Error::input("there is no header").advise(remedy))
        } else if self.headers.len() < 2 {
            let remedy = "A history needs period, unit, spend and sales. If the cells are divided by something unusual, give --separator.";
            Some(
                Error::input(format!("there is only one column, {}", listed(&self.headers)))
                    .advise(remedy)
                    .settled_by("separator"),
            )
        } else if found.period.is_none() && self.with_role(Role::PivotRows).next().is_some() {
            let remedy = "In the pivot table's design, choose the report layout in tabular form; or give the rows that it was made from.";
            Some(Error::input("this pivot table has its units and periods in one column").advise(remedy))
        } else {
            None
        }
    }

    fn gaps(&self, found: &Found) -> Vec<Gap> {
        let mut free = Vec::from_iter((0..self.headers.len().min(MOST_COLUMNS)).filter(|column| {
            !found.used.contains(column)
                && !self.headers[*column].text.is_empty()
                && !self.headers[*column].is(Role::RowNumber)
        }));
        let suggested = [&found.spend.suggested[..], &found.sales.suggested].concat();
        let mut gaps = Vec::new();
        let mut add = |gap: Gap, free: &mut Vec<usize>| {
            free.retain(|column| !gap.guess.contains(column));
            gaps.push(gap);
        };
        let mut period = found.period;
        if period.is_none() {
            let gap = self.period_gap(free.iter().copied().filter(|column| !suggested.contains(column)));
            period = gap.guess.first().map(|&column| PeriodColumns::plain(column));
            add(gap, &mut free);
        }
        let repeats = period.is_none_or(|period| self.repeats_periods(period));
        let channels = self.likely_channels(found, &free, !found.has_unit() && !repeats);
        if !found.has_unit() && (repeats || channels.is_none()) {
            let keys = free.iter().copied().filter(|column| !suggested.contains(column));
            add(self.unit_gap(keys, period.filter(|_| repeats)), &mut free);
        }
        let needs_spend = channels.is_none() && found.spend.columns.is_empty();
        channels.into_iter().for_each(|gap| add(gap, &mut free));
        if needs_spend {
            add(self.amount_gap(Part::Spend, found, &free), &mut free);
        }
        if found.sales.columns.is_empty() {
            add(self.amount_gap(Part::Sales, found, &free), &mut free);
        }
        gaps
    }

    fn period_gap(&self, free: impl Iterator<Item = usize>) -> Gap {
        let rises = |column: usize| {
            let numbers = Vec::from_iter(self.sample(column).filter_map(|cell| cell.text().parse::<i64>().ok()));
            let mut different = numbers.clone();
            different.sort_unstable();
            different.dedup();
            different.len() < numbers.len() && different.windows(2).all(|pair| pair[1] - pair[0] == 1)
        };
        let is_period = |&column: &usize| {
            let has_periods = self.mostly(column, |cell| WrittenPeriod::parse(cell).is_some());
            has_periods
                && self.varies(column)
                && !self.headers[column].is_known()
                && (!self.holds_numbers(column) || rises(column))
        };
        let mut candidates = Vec::from_iter(free.filter(is_period));
        candidates.sort_by_key(|&column| self.holds_numbers(column));
        Gap::new("period", "no column of dates or periods", candidates, BY_DAY_OR_WEEK)
    }

    /// `period` is given if some period has several rows.
    fn unit_gap(&self, free: impl Iterator<Item = usize>, period: Option<PeriodColumns>) -> Gap {
        let count = |columns: &[usize]| {
            self.below().iter().map(|row| joined_name(&row.cells, columns)).collect::<foldhash::HashSet<_>>().len()
        };
        let rows = self.below().len();
        // The units tell apart the rows of a period, and come back in the next.
        let can_name = |&column: &usize| match period {
            Some(_) => {
                self.varies(column) && (self.holds_names(column) || count(&[column]) < rows && self.holds_keys(column))
            }
            None => self.holds_names(column),
        };
        let mut candidates = Vec::from_iter(free.filter(|&column| !self.headers[column].is_known()).filter(can_name));
        let with_period = |column: usize| count(&[period.map_or(column, |period| period.column), column]);
        if let Some(most) = candidates.iter().map(|&column| with_period(column)).max() {
            candidates.retain(|&column| with_period(column) == most || self.holds_names(column));
        }
        candidates.sort_by_key(|&column| (rows - with_period(column), !self.holds_names(column), count(&[column])));
        let otherwise = "Export the report broken down by campaign, channel or region, or give one file for each.";
        Gap::new("unit", "no column of units", candidates, otherwise)
    }

    /// Whether the column holds whole numbers, as codes are.
    fn holds_keys(&self, column: usize) -> bool {
        self.sample(column).all(|cell| cell.text().bytes().all(|byte| byte.is_ascii_digit()))
    }

    /// The columns of figures that are not known to be something else, with the least likely last.
    fn figures_among(&self, free: &[usize]) -> Vec<usize> {
        let can_be_amount = |&column: &usize| {
            let header = &self.headers[column];
            let is_percent = self.sample(column).any(|cell| cell.text().ends_with('%'));
            let is_key = header.names_something() || header.has_word(Role::Id);
            self.holds_numbers(column)
                && !Wording::of(header).derived
                && !is_key
                && !is_percent
                && self.has_figures(column)
        };
        let mut figures = Vec::from_iter(free.iter().copied().filter(can_be_amount));
        figures.sort_by_key(|&column| (Wording::of(&self.headers[column]).traffic, !self.varies(column)));
        figures
    }

    /// Several columns of spend beside one outcome. `is_total` says that this has one row for each period.
    fn likely_channels(&self, found: &Found, free: &[usize], is_total: bool) -> Option<Gap> {
        let options = self.context.options;
        let mut spend =
            if options.spend.is_empty() { found.spend.suggested.clone() } else { found.spend.columns.clone() };
        let is_part = |&column: &usize| {
            let (header, wording) = (&self.headers[column], Wording::of(&self.headers[column]));
            !options.spend.is_empty()
                || !header.has_word(Role::Total)
                    && header.currency == self.headers[spend[0]].currency
                    && (wording.unknown || wording.paid)
                    && !wording.budget
        };
        spend = spend.iter().copied().filter(is_part).collect();
        let mut figures = self.figures_among(free);
        figures
            .retain(|column| !found.sales.suggested.contains(column) && !Wording::of(&self.headers[*column]).traffic);
        if spend.len() < 2 && is_total && !found.sales.columns.is_empty() && found.spend.columns.is_empty() {
            // Columns of one kind often share their last word, as `tv_S` and `print_S` do.
            let mut kinds: BTreeMap<String, Vec<usize>> = BTreeMap::new();
            for &column in &figures {
                let text = fold(&self.headers[column].text);
                kinds.entry(words(&text).skip(1).last().unwrap_or_default().to_owned()).or_default().push(column);
            }
            spend = kinds
                .into_values()
                .max_by_key(Vec::len)
                .filter(|kind| kind.len() > 1)
                .unwrap_or_else(|| figures.clone());
        }
        let is_distinct = spend.iter().any(|&column| self.headers[column].text != self.headers[spend[0]].text);
        if !is_distinct || !(is_total || found.spend.columns.is_empty()) {
            return None;
        }
        spend.sort_unstable();
        let (cause, otherwise) = if is_total {
            ("there is one total outcome per period, and no outcome per unit", "")
        } else {
            (
                "there is more than one column of spend",
                "To add the columns up instead, name each with --spend; to use one, name that.",
            )
        };
        Some(Gap { guess: spend.clone(), ..Gap::new("channel", cause, spend, otherwise) })
    }

    fn amount_gap(&self, part: Part, found: &Found, free: &[usize]) -> Gap {
        let (own, other, cause, otherwise) = match part {
            Part::Spend => (&found.spend, &found.sales, "no column of spend", "Export the report again with its cost."),
            Part::Sales => (
                &found.sales,
                &found.spend,
                "no column of sales or another outcome",
                "Export the report again with its revenue, conversion value or conversions.",
            ),
        };
        let wording = |column: usize| Wording::of(&self.headers[column]);
        let mut candidates = Vec::from_iter(own.suggested.iter().copied().filter(|column| free.contains(column)));
        // A column that speaks for this part and was not suggested has a flaw.
        let is_open = |&column: &usize| {
            !other.suggested.contains(&column)
                && !own.suggested.contains(&column)
                && !wording(column).is_outlay()
                && wording(column).outcome().is_none()
        };
        candidates.extend(self.figures_among(free).into_iter().filter(is_open));
        let mut gap = Gap::new(part.flag(), cause, candidates, otherwise);
        // Clicks can be an outcome, but are no spend.
        gap.guess.retain(|&column| part == Part::Sales || !wording(column).traffic || own.suggested.contains(&column));
        if let (true, &[first, second, ..]) = (own.is_tied, &own.suggested[..]) {
            gap.cause = format!(
                "the columns {} could each be the {}",
                listed([first, second].map(|c| &self.headers[c])),
                part.flag()
            );
            (gap.is_tie, gap.otherwise) = (true, "To add several up, repeat the flag.");
            if self.headers[first].text == self.headers[second].text {
                (gap.candidates, gap.guess, gap.otherwise) = (Vec::new(), Vec::new(), "Rename or remove one.");
            }
        }
        gap
    }

    fn refusal(&self, gaps: &[Gap]) -> Error {
        let is_absent = |gap: &&Gap| !gap.is_tie && gap.flag != "channel";
        let absent = match &Vec::from_iter(gaps.iter().filter(is_absent).map(|gap| gap.cause.as_str()))[..] {
            [] => None,
            [only] => Some((*only).to_owned()),
            [first @ .., last] => Some(format!("{} and {last}", first.join(", "))),
        };
        let absent = absent.map(|absent| format!("there is {absent} among {}", listed(&self.headers)));
        let others = gaps.iter().filter(|gap| !is_absent(gap)).map(|gap| gap.cause.clone());
        let cause = Vec::from_iter(absent.into_iter().chain(others)).join("; ");
        let mut remedy = Vec::new();
        for gap in gaps {
            let candidates = listed(gap.candidates.iter().map(|&column| &self.headers[column]));
            remedy.push(match gap.flag {
                "channel" => {
                    format!("Name each column of spend with --channel, to give it its own effect: {candidates}.")
                }
                flag if candidates.is_empty() && gap.is_tie => format!("--{flag} cannot tell them apart."),
                flag if candidates.is_empty() => format!("No column looks right for --{flag}."),
                flag => format!("--{flag} could be {}.", candidates.replace("\", \"", "\" or \"")),
            });
            if !gap.otherwise.is_empty() && (gap.guess.is_empty() || gap.is_tie || gap.flag == "channel") {
                remedy.push(gap.otherwise.to_owned());
            }
        }
        if gaps.iter().all(|gap| !gap.guess.is_empty()) {
            remedy.push(format!("If these are the right columns, run: {}", self.command(gaps)));
        }
        let kind = if gaps.iter().all(|gap| gap.is_tie) { ErrorKind::Ambiguous } else { ErrorKind::Input };
        Error::new(kind, cause).advise(remedy.join(" ")).settled_by(gaps.first().map_or("unit", |gap| gap.flag))
    }

    fn command(&self, gaps: &[Gap]) -> String {
        let has_channels = gaps.iter().any(|gap| gap.flag == "channel");
        let is_here = |flag: &str, name: &str| {
            self.context.options.columns().iter().all(|(own, _)| *own != flag)
                || !crate::control::ControlColumn::is_absent(&self.headers, name)
        };
        let given = self
            .context
            .options
            .given()
            .into_iter()
            .filter(|(flag, name)| !(has_channels && *flag == "spend") && is_here(flag, name));
        let guessed =
            gaps.iter().flat_map(|gap| gap.guess.iter().map(|&column| (gap.flag, self.headers[column].text.clone())));
        let flags = given.chain(guessed).map(|(flag, value)| {
            format!(" --{flag}{}{}", if value.starts_with('-') { '=' } else { ' ' }, shell_word(&value))
        });
        format!("allocade read {}{}", shell_word(self.context.argument), flags.collect::<String>())
    }
}

impl Gap {
    fn new(flag: &'static str, cause: &str, candidates: Vec<usize>, otherwise: &'static str) -> Self {
        let guess = candidates.first().copied().into_iter().collect();
        Self { flag, cause: cause.to_owned(), is_tie: false, candidates, guess, otherwise }
    }
}
