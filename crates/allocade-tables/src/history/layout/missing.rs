//! One refusal for all that a table lacks, with the columns that could serve and a command to try.

use super::long::Found;
use super::roles::{Kind, Roles, Verdict};
use super::{Candidate, Layout, Part, PeriodColumns};
use crate::cell::different_names;
use crate::error::{Error, ErrorKind};
use crate::header::{Role, listed, matching};
use crate::text::shell_word;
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
        self.not_a_table(found).unwrap_or_else(|| {
            let (gaps, roles) = self.gaps(found);
            self.refusal(&gaps, found, &roles)
        })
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
        } else if found.layout.period.is_none() && self.with_role(Role::PivotRows).next().is_some() {
            let remedy = "In the pivot table's design, choose the report layout in tabular form; or give the rows that it was made from.";
            Some(Error::input("this pivot table has its units and periods in one column").advise(remedy))
        } else {
            let lacks_both = found.needs_spend && found.needs_sales;
            let has_one_value = found.layout.period.is_none() || self.with_role(Role::Amount).next().is_some();
            let lines =
                self.columns_of_lines().find(|&own| lacks_both && has_one_value && !self.headers[own].is_known())?;
            let lines = listed([&self.headers[lines]]);
            let cause =
                format!("{lines} names its lines, but there is no column of units, or no line of spend or of sales");
            Some(
                Error::input(cause)
                    .advise("Add what it lacks, or name the lines with --spend and --sales.")
                    .settled_by("spend"),
            )
        }
    }

    fn gaps(&self, found: &Found) -> (Vec<Gap>, Roles<'_>) {
        let suggested = [&found.spend.suggested[..], &found.sales.suggested].concat();
        let free = (0..self.headers.len().min(MOST_COLUMNS)).filter(|column| {
            let header = &self.headers[*column];
            !(found.used.contains(column)
                || suggested.contains(column)
                || header.text.is_empty()
                || header.is(Role::RowNumber))
        });
        let period_gap = found.layout.period.is_none().then(|| self.period_gap(free.clone()));
        let period = found.layout.period.or(period_gap
            .iter()
            .flat_map(|gap| &gap.guess)
            .map(|&c| PeriodColumns::plain(c))
            .next());
        let repeats = period.is_none_or(|period| self.repeats_periods(period));
        let free = free.filter(|&column| period.is_none_or(|period| period.column != column));
        let unit_gap = (!found.has_unit() && repeats).then(|| self.unit_gap(free, period));
        let unit = unit_gap.as_ref().map_or(&found.layout.unit, |gap| &gap.guess).clone();
        let mut guessed = Layout { period, unit, ..found.layout.clone() };
        let mut roles = Roles::of(self, &guessed);
        let sales_gap = found.needs_sales.then(|| self.amount_gap(Part::Sales, found, &roles));
        if let Some(gap) = sales_gap.as_ref().filter(|gap| !gap.guess.is_empty()) {
            guessed.blocks[0].sales.clone_from(&gap.guess);
            roles = Roles::of(self, &guessed);
        }
        let is_total = !found.has_unit() && !repeats;
        let spend_gap = self.channel_gap(found, &roles, is_total);
        let spend_gap = spend_gap.or_else(|| found.needs_spend.then(|| self.amount_gap(Part::Spend, found, &roles)));
        let mut gaps = Vec::from_iter([period_gap, unit_gap, spend_gap, sales_gap].into_iter().flatten());
        if gaps.is_empty() {
            gaps.push(self.unit_gap(0..self.headers.len().min(MOST_COLUMNS), None));
        }
        (gaps, roles)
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
        let count = |columns: &[usize]| different_names(self.below().iter(), columns);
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

    /// Columns of spend that share one outcome. `is_total` says that this has one row for each period.
    fn channel_gap(&self, found: &Found, roles: &Roles, is_total: bool) -> Option<Gap> {
        let mut spend = roles.columns(Kind::Spend);
        spend.retain(|column| !found.used.contains(column) || found.spend.columns.contains(column));
        if !self.context.options.spend.is_empty() || spend.is_empty() {
            spend.clone_from(&found.spend.columns);
        }
        let is_distinct = spend.iter().all(|&column| matching(&self.headers, &self.headers[column].text).len() == 1);
        let is_wanted = match spend.len() {
            0 => false,
            1 => is_total && !found.needs_sales || found.needs_spend && (is_total || self.context.purpose.is_join()),
            _ => is_total || found.needs_spend,
        };
        let (cause, otherwise) = match self.context.purpose.is_join() {
            _ if is_total => ("there is one total outcome per period, and no outcome per unit", ""),
            true => ("its columns of spend are not plain to see", ""),
            false => (
                "there is more than one column of spend",
                "To add the columns up instead, name each with --spend; to use one, name that.",
            ),
        };
        let has_outcome = roles.outcome.is_some() || self.context.purpose.is_join();
        let is_named = !self.context.options.channel.is_empty() && !found.spend.columns.is_empty();
        (is_distinct && is_wanted && has_outcome && !is_named)
            .then(|| Gap { guess: spend.clone(), ..Gap::new("channel", cause, spend, otherwise) })
    }

    fn amount_gap(&self, part: Part, found: &Found, roles: &Roles) -> Gap {
        let (own, cause, otherwise) = match part {
            Part::Spend => (
                &found.spend,
                "no column of spend",
                "Export the report again with its cost, or give the file of spend too.",
            ),
            Part::Sales => (
                &found.sales,
                "no column of sales or another outcome",
                "Export the report again with its revenue, conversion value or conversions, or give the file of sales too.",
            ),
        };
        let total = |one: &Verdict| roles.numbers(one.column).total();
        let free = || roles.verdicts.iter().filter(|one| !found.used.contains(&one.column));
        let mut open = Vec::from_iter(free().filter(|one| match part {
            _ if self.headers[one.column].text.is_empty() => false,
            Part::Spend => one.may_be_spend() || own.suggested.contains(&one.column) && one.kind == Kind::Unknown,
            Part::Sales if own.suggested.contains(&one.column) => one.kind != Kind::Rival,
            Part::Sales => one.points.is_some() && !one.words.suggest_spend() && one.kind != Kind::Exposure,
        }));
        let is_suggested = |one: &Verdict| own.suggested.contains(&one.column);
        open.sort_by(|a, b| match part {
            Part::Spend => b.points.cmp(&a.points),
            Part::Sales => is_suggested(b).cmp(&is_suggested(a)).then(total(b).total_cmp(&total(a))),
        });
        let mut gap = Gap::new(part.flag(), cause, open.iter().map(|one| one.column).collect(), otherwise);
        // An outcome that no word names must at least exceed the spend, or it may be one more channel.
        gap.guess.retain(|&column| {
            let (one, spend) = (&roles.verdicts[column], roles.with(Kind::Spend).filter(|one| one.column != column));
            match part {
                Part::Spend => one.may_be_spend() && roles.with(Kind::Spend).count() < 2,
                Part::Sales => is_suggested(one) || total(one) > spend.map(total).sum(),
            }
        });
        if let (true, &[first, second, ..]) = (own.is_tied, &own.suggested[..]) {
            gap.cause = format!(
                "the columns {} could each be the {}",
                listed([first, second].map(|c| &self.headers[c])),
                part.flag()
            );
            (gap.candidates, gap.guess) = (own.suggested.clone(), vec![first]);
            (gap.is_tie, gap.otherwise) = (true, "To add several up, repeat the flag.");
            if self.headers[first].text == self.headers[second].text {
                (gap.candidates, gap.guess, gap.otherwise) = (Vec::new(), Vec::new(), "Rename or remove one.");
            }
        }
        gap
    }

    fn refusal(&self, gaps: &[Gap], found: &Found, roles: &Roles) -> Error {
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
        let channels = gaps.iter().find(|gap| gap.flag == "channel").map(|gap| &gap.guess[..]);
        let is_free = |one: &&Verdict| !found.used.contains(&one.column);
        let possible = roles.scales.names(roles.with(Kind::MaybeSpend).filter(is_free).map(|one| one.column));
        if channels.is_some() && !possible.is_empty() {
            remedy.push(format!("There may be more spend in {possible}; if so, name that too."));
        }
        let doubts =
            found.layout.remarks.0.iter().filter(|remark| remark.code == "column_in_doubt" && channels.is_some());
        remedy.extend(doubts.filter(|doubt| doubt.text.contains("--sales")).map(|doubt| format!("{}.", doubt.text)));
        let mut settings = Vec::new();
        if gaps.iter().all(|gap| !gap.guess.is_empty()) {
            let guesses = gaps.iter().flat_map(|gap| gap.guess.iter().map(|&column| (gap.flag, column)));
            settings.extend(guesses.map(|(flag, column)| (flag, self.headers[column].text.clone())));
            let is_free = |column: usize| !found.used.contains(&column);
            settings.extend(channels.into_iter().flat_map(|channels| roles.further_flags(channels, is_free)));
            let lacks_owner = |&column: &usize| roles.verdicts.get(column).is_some_and(Verdict::lacks_owner);
            let condition = match roles.scales.names(channels.into_iter().flatten().copied().filter(lacks_owner)) {
                names if names.is_empty() => "If these are the right columns".to_owned(),
                names => format!(
                    "Nothing shows that the figures in {names} are your own spend: a competitor's would look the same, \
                     and needs --control in place of --channel. Only if they are yours"
                ),
            };
            remedy.push(format!("{condition}, run: {}", self.command(&settings)));
        }
        let kind = if gaps.iter().all(|gap| gap.is_tie) { ErrorKind::Ambiguous } else { ErrorKind::Input };
        let error = Error::new(kind, cause).advise(remedy.join(" ")).settled_by(gaps[0].flag);
        error.suggesting(if channels.is_some() { roles.table() } else { Vec::new() }, settings)
    }

    fn command(&self, settings: &[(&'static str, String)]) -> String {
        let has_channels = settings.iter().any(|setting| setting.0 == "channel");
        let is_wanted = |(flag, name): &(&str, String)| {
            let is_here = !crate::control::ControlColumn::is_absent(&self.headers, name);
            let names_column = self.context.options.columns().iter().any(|(own, _)| own == flag);
            !(has_channels && *flag == "spend" && is_here)
                && (is_here || !names_column || self.context.purpose.is_join())
        };
        let given = self.context.options.given().into_iter().filter(is_wanted);
        let flags = given.chain(settings.iter().cloned()).map(|(flag, value)| {
            format!(" --{flag}{}{}", if value.starts_with('-') { '=' } else { ' ' }, shell_word(&value))
        });
        let files = self.context.arguments.iter().map(|file| format!(" {}", shell_word(file)));
        format!("allocade read{}", files.chain(flags).collect::<String>())
    }
}

impl Gap {
    fn new(flag: &'static str, cause: &str, candidates: Vec<usize>, otherwise: &'static str) -> Self {
        let guess = candidates.first().copied().into_iter().collect();
        Self { flag, cause: cause.to_owned(), is_tie: false, candidates, guess, otherwise }
    }
}
