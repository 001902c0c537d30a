//! The points of a column as the spend or the outcome, by its header and the figures under it.

use super::figures::Figures;
use super::numbers::Numbers;
use super::{Candidate, Part, PeriodColumns};
use crate::cell::Row;
use crate::header::{Header, Role, Wording, listed};

/// Points for a header that is known, made of known words, or known but for what it has in brackets.
pub(super) const KNOWN: i32 = 100;
pub(super) const COMPOSED: i32 = 80;
pub(super) const QUALIFIED: i32 = 60;
/// A count, or an effort such as calls, comes after every amount of money that has no flaw.
const NOT_MONEY: i32 = -50;
/// Each of these lets a header of the next lower standing win.
const TOO_BROAD: i32 = -30;
const OTHER_CURRENCY: i32 = -30;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Flaw {
    NoFigures,
    FewFigures,
    Ratio,
    Constant,
}

impl Flaw {
    fn points(self) -> i32 {
        [-200, -150, -120, -55][self as usize]
    }

    pub fn words(self) -> &'static str {
        ["has no figures", "has few figures", "looks like a ratio of other columns", "never changes"][self as usize]
    }
}

/// A column whose header speaks for a part.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rival {
    pub column: usize,
    /// `None` for a header with unknown words, which is offered but never taken.
    pub standing: Option<i32>,
    pub is_money: bool,
    /// Its place in the vocabulary, which settles equal points.
    pub rank: u32,
    pub flaw: Option<Flaw>,
    /// The points for its header, and those with its figures.
    pub by_header: i32,
    pub points: i32,
}

impl Rival {
    /// Whether its figures could be the part's.
    pub fn is_sound(&self) -> bool {
        self.flaw.is_none_or(|flaw| flaw == Flaw::Constant)
    }
}

pub(super) struct Scales<'a> {
    pub table: &'a Candidate<'a>,
    pub figures: Figures,
    pub wordings: Vec<Wording>,
    pub is_export: bool,
}

impl Candidate<'_> {
    pub(super) fn rival(&self, part: Part, column: usize, wording: Wording) -> Option<Rival> {
        let header = &self.headers[column];
        let (rank, is_money) = match part {
            Part::Spend if header.is(Role::Spend) => (header.rank(Role::Spend), !header.is(Role::Effort)),
            Part::Spend => wording.is_outlay().then_some((None, true))?,
            Part::Sales => match header.outcome_rank() {
                Some((is_count, rank)) => (Some(rank), !is_count),
                None => (None, !wording.outcome()?),
            },
        };
        let standing = match rank {
            Some(_) if header.is_qualified() => Some(QUALIFIED),
            Some(_) => Some(KNOWN),
            None => (!wording.unknown && !wording.budget).then_some(COMPOSED),
        };
        // With prices, the outcome is a quantity.
        let suits = is_money != (part == Part::Sales && self.context.options.price.is_some());
        let by_header = standing.unwrap_or(0) + if suits { 0 } else { NOT_MONEY };
        Some(Rival {
            column,
            standing,
            is_money,
            rank: rank.unwrap_or(u32::MAX),
            flaw: None,
            by_header,
            points: by_header,
        })
    }
}

impl<'a> Scales<'a> {
    pub fn new(
        table: &'a Candidate<'a>,
        rows: &[Row],
        columns: impl Iterator<Item = usize>,
        period: Option<PeriodColumns>,
        unit: &[usize],
    ) -> Self {
        Self {
            table,
            figures: Figures::new(table, rows, columns, period, unit),
            wordings: table.headers.iter().map(Wording::of).collect(),
            is_export: table.headers.iter().any(|header| header.has_word(Role::Export)),
        }
    }

    pub fn header(&self, column: usize) -> &Header {
        &self.table.headers[column]
    }

    pub fn numbers(&self, column: usize) -> &Numbers {
        &self.figures.columns[&column]
    }

    pub fn names(&self, columns: impl IntoIterator<Item = usize>) -> String {
        listed(columns.into_iter().map(|column| self.header(column)))
    }

    pub fn flaw(&self, column: usize) -> Option<Flaw> {
        let own = self.numbers(column);
        // Spend is also revenue over ROAS, so only plain quantities count, and of two amounts the smaller is the ratio.
        let others =
            || self.figures.columns.keys().copied().filter(|&other| other != column && !self.wordings[other].derived);
        let is_plain = |other: &usize| {
            let wording = self.wordings[*other];
            wording.traffic || wording.is_outlay() || wording.outcome().is_some()
        };
        let is_counted = |other: usize| self.wordings[other].traffic || self.wordings[other].outcome() == Some(true);
        let is_ratio = |above: usize, below: usize| {
            let can_be = is_counted(below) && !is_counted(column)
                || own.total() < self.numbers(below).total() && !is_counted(column);
            above != below && can_be && own.is_ratio_of(self.numbers(above), self.numbers(below))
        };
        if own.total() == 0.0 && !self.table.has_figures(column) {
            Some(Flaw::NoFigures)
        } else if own.is_percent || others().any(|above| others().filter(is_plain).any(|below| is_ratio(above, below)))
        {
            Some(Flaw::Ratio)
        } else {
            self.figures.is_constant(column).then_some(Flaw::Constant)
        }
    }

    /// Whether two columns are in one currency, if both say which.
    pub fn share_currency(&self, a: usize, b: usize) -> Option<bool> {
        let [(a_is_local, a), (b_is_local, b)] =
            [a, b].map(|c| (self.header(c).is_in_local_currency(), self.numbers(c).currency));
        match (a, b) {
            (Some(a), Some(b)) => Some(a.agrees_with(b)),
            _ => ((a_is_local || a.is_some()) && (b_is_local || b.is_some())).then_some(a_is_local && b_is_local),
        }
    }

    pub fn names_currency(&self, column: usize) -> bool {
        self.share_currency(column, column).is_some()
    }

    /// Whether the header is that of any cost, and not of marketing's.
    pub fn is_general(&self, column: usize) -> bool {
        !(self.wordings[column].marketing || self.wordings[column].paid)
    }

    /// Whether the header is that of all costs of a business.
    pub fn is_broad(&self, column: usize) -> bool {
        let header = self.header(column);
        self.is_general(column) && (header.has_word(Role::Broad) || header.has_word(Role::Total) && !self.is_export)
    }

    pub fn points(&self, part: Part, rival: &Rival, rivals: &[Rival], partner: Option<usize>) -> i32 {
        let (column, own) = (rival.column, self.numbers(rival.column));
        let others =
            || rivals.iter().filter(|o| o.column != column && o.is_money && o.standing.is_some() && o.flaw.is_none());
        let holds_marketing = || others().any(|o| !self.is_general(o.column) && own.contains(self.numbers(o.column)));
        let is_broad = part == Part::Spend
            && rival.is_money
            && (self.is_broad(column) || self.is_general(column) && !self.is_export && holds_marketing());
        // Beside a partner that names no currency, a figure that names one is the converted copy.
        let is_converted = |partner: usize| {
            !self.names_currency(partner)
                && self.names_currency(column)
                && others().any(|o| !self.names_currency(o.column) && own.goes_with(self.numbers(o.column)))
        };
        let is_foreign = rival.is_money
            && partner
                .is_some_and(|partner| self.share_currency(column, partner) == Some(false) || is_converted(partner));
        rival.by_header
            + rival.flaw.map_or(0, Flaw::points)
            + TOO_BROAD * i32::from(is_broad)
            + OTHER_CURRENCY * i32::from(is_foreign)
    }
}
