//! Gives every column a role. Words and figures rule out what cannot be spend, `points` weighs the rest, and `links`
//! finds the columns that only restate others.

use foldhash::HashSet;

use super::numbers::{LEAST_ROWS, Numbers};
use super::scales::{Flaw, Scales};
use super::{Candidate, Layout};
use crate::cell::{Row, cell_at};
use crate::header::{Header, Role, Wording, is_same_name, matching, means};
use crate::roles::ColumnRole;
use crate::text::squash;
use crate::value::{Token, is_number, refuse_fault, token};

/// Columns beyond these get no role.
const MOST_COLUMNS: usize = 200;
/// A column of text with more different names than this holds remarks, and no events.
const MOST_EVENTS: usize = 50;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kind {
    Period,
    Unit,
    Outcome,
    Spend,
    /// It is shown as unknown, left out of the command, and named in every run that does not use it.
    #[default]
    MaybeSpend,
    Exposure,
    Rival,
    Event,
    Control,
    Sum,
    Unknown,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Period => "period",
            Self::Unit => "unit",
            Self::Outcome => "outcome",
            Self::Spend => "own spend",
            Self::Exposure => "exposure",
            Self::Rival => "rival",
            Self::Event => "event",
            Self::Control => "control",
            Self::Sum => "sum",
            Self::MaybeSpend | Self::Unknown => "unknown",
        }
    }
}

/// A header's words, with the names of media set apart: `Meta` is no goal, and `Performance Max` no cap.
#[derive(Default)]
pub(super) struct Words {
    pub all: Vec<String>,
    pub rest: Wording,
    pub names_medium: bool,
}

impl Words {
    pub fn of(header: &Header) -> Self {
        let all = header.words();
        let is_in_name = |at: usize| {
            let pairs = all[at.saturating_sub(1)..all.len().min(at + 2)].windows(2).map(<[_]>::concat);
            pairs.chain([all[at].clone()]).any(|word| is_medium(&word))
        };
        let rest = Vec::from_iter((0..all.len()).filter(|&at| !is_in_name(at)).map(|at| all[at].as_str()));
        Self { names_medium: rest.len() < all.len(), rest: Wording::of(&Header::plain(&rest.join(" "))), all }
    }

    pub fn have(&self, role: Role) -> bool {
        self.all.iter().any(|word| is(word, role))
    }

    /// Whether they speak of an outcome. `Sales promotion` and `Lead generation` only start with one.
    fn name_result(&self) -> bool {
        let last = Wording::of(&Header::plain(self.all.last().map_or("", String::as_str)));
        (self.rest.revenue || self.rest.event) && (last.revenue || last.event || !(last.unknown || last.paid))
    }

    /// `Shipping cost` and `Returns` do, and `Product sampling` does not.
    fn name_overhead(&self) -> bool {
        let is_plain = self.all.iter().all(|word| is(word, Role::Overhead) || is(word, Role::Total));
        self.have(Role::Overhead) && (self.rest.cost || is_plain) && !(self.names_medium || self.rest.marketing)
    }

    /// Whether they speak of a cost, of marketing or of a medium. A `promotion` may as well be a discount.
    pub fn suggest_spend(&self) -> bool {
        let Wording { cost, marketing, paid, budget, .. } = self.rest;
        cost || marketing || budget || self.names_medium || paid && !self.have(Role::Occasion)
    }
}

/// Whether a word, or its singular, has this role.
fn is(word: &str, role: Role) -> bool {
    means(word, role) || word.strip_suffix('s').is_some_and(|word| means(word, role))
}

pub(super) fn is_medium(word: &str) -> bool {
    let word = word.strip_suffix("ads").unwrap_or(word);
    [Role::Medium, Role::GoogleName, Role::MicrosoftName, Role::OtherName].into_iter().any(|role| is(word, role))
}

#[derive(Default)]
pub(super) struct Verdict {
    pub column: usize,
    pub words: Words,
    pub kind: Kind,
    pub evidence: String,
    /// Its points as own spend, unless that was ruled out before.
    pub points: Option<i32>,
    /// Whether its amounts are far larger or smaller than those of the spend.
    pub is_out_of_scale: bool,
    /// The channel of an exposure, or the parts of a sum.
    pub linked: Vec<usize>,
    pub is_national: bool,
    /// Whether a total or an exposure ties it to the other spend.
    pub is_tied_in: bool,
}

impl Verdict {
    pub fn settle(&mut self, kind: Kind, evidence: impl Into<String>) {
        (self.kind, self.evidence) = (kind, evidence.into());
    }

    /// Whether it passes for spend by its figures alone, as a competitor's would too.
    pub fn lacks_owner(&self) -> bool {
        self.kind == Kind::Spend && !self.words.suggest_spend() && !self.is_tied_in
    }

    pub fn may_be_spend(&self) -> bool {
        matches!(self.kind, Kind::Spend | Kind::MaybeSpend)
    }
}

pub(super) struct Roles<'a> {
    pub scales: Scales<'a>,
    pub outcome: Option<usize>,
    /// One for each column, from the first on.
    pub verdicts: Vec<Verdict>,
}

impl<'a> Roles<'a> {
    /// The layout's period, units and outcome are settled before any other column gets a role.
    pub fn of(table: &'a Candidate<'a>, layout: &Layout) -> Self {
        let rows = table.sheet.longer_head(table.row + 1);
        let (sales, period) = (&layout.blocks[0].sales, layout.period_columns());
        let columns = 0..table.headers.len().min(MOST_COLUMNS);
        let unit = Vec::from_iter(layout.unit.iter().copied().chain(layout.by));
        let scales = Scales::new(table, &rows, columns.clone().chain(sales.iter().copied()), layout.period, &unit);
        let mut roles = Self { scales, outcome: sales.first().copied(), verdicts: Vec::new() };
        for (column, header) in columns.zip(table.under_headings()) {
            let words = Words::of(&header);
            let ruling = match column {
                _ if period.contains(&column) => Some((Kind::Period, "")),
                _ if unit.contains(&column) => Some((Kind::Unit, "")),
                _ if sales.contains(&column) => Some((Kind::Outcome, "")),
                _ => roles.rule_out(column, &words, &rows),
            };
            let (kind, evidence) = ruling.unwrap_or_default();
            roles.verdicts.push(Verdict { column, words, kind, evidence: evidence.to_owned(), ..Verdict::default() });
        }
        roles.weigh();
        roles.link();
        roles
    }

    pub fn numbers(&self, column: usize) -> &Numbers {
        self.scales.numbers(column)
    }

    pub fn with(&self, kind: Kind) -> impl Iterator<Item = &Verdict> {
        self.verdicts.iter().filter(move |verdict| verdict.kind == kind)
    }

    pub fn columns(&self, kind: Kind) -> Vec<usize> {
        self.with(kind).map(|verdict| verdict.column).collect()
    }

    /// The flags that carry out the roles of the free columns beside these channels, as far as the user has not.
    pub fn further_flags(&self, channels: &[usize], is_free: impl Fn(usize) -> bool) -> Vec<(&'static str, String)> {
        let (table, text) = (self.scales.table, |column: usize| self.scales.header(column).text.clone());
        let options = table.context.options;
        let is_free = |&column: &usize| is_free(column) && matching(&table.headers, &text(column)).len() == 1;
        let exposure = |&channel: &usize| {
            let name = Some(text(channel)).filter(|name| !name.contains('='))?;
            let has_none = options.exposure.iter().all(|own| !is_same_name(&own.0, &name));
            let column = self.exposure_of(channel).filter(|column| has_none && is_free(column))?;
            Some(("exposure", format!("{name}={}", text(column))))
        };
        let national = self.verdicts.iter().filter(|one| one.is_national && channels.contains(&one.column));
        let national = national.filter(|_| options.national.is_empty()).map(|one| ("national", text(one.column)));
        // Media whose cost is not in the table move sales too.
        let is_control = |one: &&Verdict| {
            matches!(one.kind, Kind::Rival | Kind::Event | Kind::Control)
                || one.kind == Kind::Exposure && one.linked.is_empty()
        };
        let controls = self.verdicts.iter().filter(is_control).map(|one| one.column).filter(is_free);
        channels.iter().filter_map(exposure).chain(national).chain(controls.map(|c| ("control", text(c)))).collect()
    }

    pub fn table(&self) -> Vec<ColumnRole> {
        let row = |verdict: &Verdict| {
            let (kind, doubt) = if verdict.lacks_owner() {
                (Kind::Unknown, ", but nothing says whose it is")
            } else {
                (verdict.kind, "")
            };
            let header = self.scales.header(verdict.column).text.clone();
            ColumnRole { header, role: kind.name(), evidence: verdict.evidence.clone() + doubt }
        };
        self.verdicts.iter().map(row).filter(|role| !role.header.is_empty()).collect()
    }

    /// The role of a column that cannot be own spend.
    fn rule_out(&self, column: usize, words: &Words, rows: &[Row]) -> Option<(Kind, &'static str)> {
        let (header, own, wording) = (self.scales.header(column), self.numbers(column), words.rest);
        let is_key = header.is(Role::RowNumber)
            || header.is_id()
            || header.names_something()
                && !words.suggest_spend()
                && !(header.is(Role::Unit) && self.scales.table.holds_amounts(column))
            || column == 0 && header.text.is_empty();
        let is_still = self.scales.figures.is_constant(column) || own.total() == 0.0;
        let is_context = words.have(Role::Context);
        Some(match () {
            () if is_key => (Kind::Unknown, "it numbers or names the rows"),
            () if !self.scales.table.holds_numbers(column) && own.count() <= rows.len() / 2 => {
                text_role(column, words, rows)
            }
            () if words.have(Role::Computed) => (Kind::Unknown, "its header speaks of a model's result"),
            () if words.have(Role::Rival) && !is_still => (Kind::Rival, "its header names a competitor"),
            () if own.total() == 0.0 && !self.scales.table.has_figures(column) => (Kind::Unknown, "it has only zeros"),
            () if own.total() > 0.0 && own.is_yes_or_no() && own.has_gaps() => (Kind::Event, "it has only 0 and 1"),
            () if words.have(Role::Rival) || is_still && is_context && !wording.cost => {
                (Kind::Unknown, "it never changes")
            }
            () if own.counts_rows() && !words.suggest_spend() => (Kind::Unknown, "it counts the rows"),
            () if own.are_years() && !words.suggest_spend() => (Kind::Unknown, "it counts the years"),
            () if own.is_running_total() => (Kind::Unknown, "it is a running total"),
            () if wording.derived && is_context && !wording.cost => (Kind::Control, "its header names a circumstance"),
            () if wording.derived => (Kind::Unknown, "its header speaks of a ratio, a plan or another year"),
            () if words.name_overhead() => (Kind::Unknown, "it is a cost, but not one of marketing"),
            () if wording.cost && self.scales.flaw(column) == Some(Flaw::Ratio) => (Kind::Unknown, "it is a ratio"),
            () if wording.cost || own.currency.is_some() && !wording.revenue => return None,
            () if words.have(Role::Exposure) => (Kind::Exposure, "it is not money, and no column has its cost"),
            () if wording.traffic || words.name_result() => (Kind::Unknown, "it is another result, not a cause"),
            () => return None,
        })
    }
}

/// Events are off most of the time, and have few names.
fn text_role(column: usize, words: &Words, rows: &[Row]) -> (Kind, &'static str) {
    let cells = || rows.iter().map(|row| cell_at(&row.cells, column)).filter(|cell| cell.text() != "0");
    let on = cells().filter(|cell| token(cell) == Token::Other).map(|cell| squash(&cell.text()));
    let on = Vec::from_iter(on.filter(|name| !means(name, Role::No)));
    let names = on.iter().collect::<HashSet<_>>().len();
    let is_readable = cells().all(|cell| refuse_fault(cell).is_ok() && (!is_number(cell) || cell.text() == "1"));
    let is_often_off = on.len() + rows.len() / LEAST_ROWS <= rows.len() && on.len() < rows.len();
    match names {
        0 => (Kind::Unknown, "it is empty, or never on"),
        1 if is_readable && on.len() < rows.len() && means(&on[0], Role::Yes) => (Kind::Event, "it says yes or no"),
        1..=MOST_EVENTS if is_readable && is_often_off && !words.have(Role::Remark) && !words.rest.traffic => {
            (Kind::Event, "it names something in some periods")
        }
        _ => (Kind::Unknown, "it is text"),
    }
}
