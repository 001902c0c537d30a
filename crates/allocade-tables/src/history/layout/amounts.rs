//! Chooses the columns of spend and of the outcome, by weighing each header with the figures under it.

use super::Candidate;
use super::figures::{Figures, Numbers};
use crate::error::Result;
use crate::header::{Header, Role, Wording, listed};
use crate::remarks::Remarks;

/// Points for a header that is known, made of known words, or known but for what it has in brackets.
const KNOWN: i32 = 100;
const COMPOSED: i32 = 80;
const QUALIFIED: i32 = 60;
/// A count, or an effort such as calls, comes after every amount of money that has no flaw.
const NOT_MONEY: i32 = -50;
/// Each of these lets a header of the next lower standing win.
const TOO_BROAD: i32 = -30;
const OTHER_CURRENCY: i32 = -30;
/// Two columns this close in points are both worth the user's look.
const CLOSE: i32 = 25;
/// The figures of at most this many candidates, and of as many other columns, are weighed.
const MOST_WEIGHED: usize = 60;
/// Few accounts go on spending this many times what they earn, and cents taken for money look like that.
const MOST_SPEND_PER_VALUE: f64 = 20.0;
/// More calls or visits than this for one unit and period are hardly made by a sales force.
const MOST_EFFORT: f64 = 500.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Spend,
    Sales,
}

impl Part {
    pub fn flag(self) -> &'static str {
        ["spend", "sales"][self as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Flaw {
    NoFigures,
    Ratio,
    Constant,
}

impl Flaw {
    fn points(self) -> i32 {
        [-200, -120, -55][self as usize]
    }

    fn words(self) -> &'static str {
        ["has no figures", "looks like a ratio of other columns", "never changes"][self as usize]
    }
}

/// A column whose header speaks for a part.
#[derive(Debug, Clone, Copy)]
struct Rival {
    column: usize,
    /// `None` for a header with unknown words, which is offered but never taken.
    standing: Option<i32>,
    is_money: bool,
    /// Its place in the vocabulary, which settles equal points.
    rank: u32,
    flaw: Option<Flaw>,
    /// The points for its header, and those with its figures.
    by_header: i32,
    points: i32,
}

/// What was found for one part.
#[derive(Debug, Clone, Default)]
pub(in crate::history) struct Choice {
    /// Empty if the user must name it.
    pub columns: Vec<usize>,
    /// The columns whose headers suggest it, best first.
    pub suggested: Vec<usize>,
    /// Whether the first two of those are equally good.
    pub is_tied: bool,
}

struct Scales<'a> {
    table: &'a Candidate<'a>,
    figures: Figures,
    wordings: Vec<Wording>,
    is_export: bool,
}

impl Candidate<'_> {
    /// The spend and the outcome, among the columns that are not `taken`.
    pub(super) fn amounts(
        &self,
        (period, unit): (Option<usize>, &[usize]),
        taken: &[usize],
        channels: &[usize],
        remarks: &mut Remarks,
    ) -> Result<[Choice; 2]> {
        let options = self.context.options;
        let named = [[&self.named(&options.spend, "spend")?, channels].concat(), self.named(&options.sales, "sales")?];
        let wordings = Vec::from_iter(self.headers.iter().map(Wording::of));
        let free = (0..self.headers.len())
            .filter(|column| !taken.contains(column) && !named.iter().any(|n| n.contains(column)));
        let mut rivals = [Part::Spend, Part::Sales].map(|part| {
            let mut rivals =
                Vec::from_iter(free.clone().filter_map(|column| self.rival(part, column, wordings[column])));
            rivals.sort_by_key(|rival| (-rival.by_header, rival.rank));
            let has_numbers = |rival: &Rival| rival.rank < u32::MAX || self.holds_numbers(rival.column);
            Vec::from_iter(rivals.into_iter().take(MOST_WEIGHED).filter(has_numbers))
        });
        let others = free.take(MOST_WEIGHED).filter(|&column| self.holds_numbers(column));
        let columns =
            rivals.iter().flatten().map(|rival| rival.column).chain(named.iter().flatten().copied()).chain(others);
        let is_export = self.headers.iter().any(|header| header.has_word(Role::Export));
        let scales = Scales { table: self, figures: Figures::new(self, columns, period, unit), wordings, is_export };
        rivals.iter_mut().flatten().for_each(|rival| rival.flaw = scales.flaw(rival.column));
        let choose = |part: Part, partner: &[usize], remarks: &mut Remarks| match &named[part as usize][..] {
            [] => scales.choose(part, &rivals[part as usize], partner.first().copied(), remarks),
            named => Choice { columns: named.to_vec(), ..Choice::default() },
        };
        // Each should be in the other's currency.
        let likely_sales = choose(Part::Sales, &named[0], &mut Remarks::default());
        let spend = choose(Part::Spend, &likely_sales.columns, remarks);
        let sales = choose(Part::Sales, &spend.columns, remarks);
        if let (&[spend], &[sales]) = (&spend.columns[..], &sales.columns[..]) {
            scales.check_pair(spend, sales, remarks);
        }
        Ok([spend, sales])
    }

    fn rival(&self, part: Part, column: usize, wording: Wording) -> Option<Rival> {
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

impl Scales<'_> {
    fn header(&self, column: usize) -> &Header {
        &self.table.headers[column]
    }

    fn numbers(&self, column: usize) -> &Numbers {
        &self.figures.columns[&column]
    }

    fn names(&self, columns: impl IntoIterator<Item = usize>) -> String {
        listed(columns.into_iter().map(|column| self.header(column)))
    }

    fn flaw(&self, column: usize) -> Option<Flaw> {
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
    fn share_currency(&self, a: usize, b: usize) -> Option<bool> {
        let [(a_is_local, a), (b_is_local, b)] =
            [a, b].map(|c| (self.header(c).has_word(Role::Local), self.numbers(c).currency));
        match (a, b) {
            (Some(a), Some(b)) => Some(a.agrees_with(b)),
            _ => ((a_is_local || a.is_some()) && (b_is_local || b.is_some())).then_some(a_is_local && b_is_local),
        }
    }

    fn names_currency(&self, column: usize) -> bool {
        self.share_currency(column, column).is_some()
    }

    /// Whether the header is that of any cost, and not of marketing's.
    fn is_general(&self, column: usize) -> bool {
        !(self.wordings[column].marketing || self.wordings[column].paid)
    }

    /// Whether the header is that of all costs of a business.
    fn is_broad(&self, column: usize) -> bool {
        let header = self.header(column);
        self.is_general(column) && (header.has_word(Role::Broad) || header.has_word(Role::Total) && !self.is_export)
    }

    fn points(&self, part: Part, rival: &Rival, rivals: &[Rival], partner: Option<usize>) -> i32 {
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

    fn choose(&self, part: Part, by_header: &[Rival], partner: Option<usize>, remarks: &mut Remarks) -> Choice {
        let scored =
            by_header.iter().map(|rival| Rival { points: self.points(part, rival, by_header, partner), ..*rival });
        let mut rivals = Vec::from_iter(scored);
        // In our own layout the headers settle it, whatever else the table holds.
        let is_own = |rival: &Rival| {
            self.header(rival.column).text.eq_ignore_ascii_case(part.flag())
                && ["unit", "spend"].iter().all(|name| self.table.has_header(name))
        };
        rivals.sort_by_key(|rival| (!is_own(rival), -rival.points, rival.rank));
        let sound = || rivals.iter().filter(|rival| rival.flaw.is_none_or(|flaw| flaw == Flaw::Constant));
        let mut choice = Choice { suggested: sound().map(|rival| rival.column).collect(), ..Choice::default() };
        choice.suggested.sort_by_key(|&column| self.wordings[column].traffic);
        let Some(best) = rivals.iter().find(|rival| is_own(rival) || self.can_be_taken(rival, &rivals)) else {
            return choice;
        };
        let differs = |other: &&Rival| self.numbers(other.column).differs_from(self.numbers(best.column));
        let is_twin = |other: &&Rival| {
            (other.points, other.rank, other.standing, is_own(other))
                == (best.points, best.rank, best.standing, is_own(best))
        };
        if let Some(twin) = rivals.iter().filter(is_twin).find(differs) {
            choice.suggested.retain(|column| ![best.column, twin.column].contains(column));
            choice.suggested.splice(0..0, [best.column, twin.column]);
            return Choice { is_tied: true, ..choice };
        }
        let (flag, name) = (part.flag(), self.names([best.column]));
        let passed_over = by_header[0].flaw.filter(|_| {
            by_header[0].by_header >= best.by_header
                && by_header[0].column != best.column
                && !is_own(best)
                && best.flaw.is_none()
        });
        let close = if is_own(best) { Vec::new() } else { self.contenders(part, best, sound().filter(differs)) };
        let others = sound().filter(|other| other.column != best.column && other.standing.is_some());
        let parts = sound()
            .filter(|other| part == Part::Spend && other.column != best.column && self.wordings[other.column].paid);
        let or_channels = if parts.count() > 1 { ", or --channel for each that has an effect of its own" } else { "" };
        if let Some(flaw) = passed_over {
            let text =
                format!("{} {}, so {name} was taken as the {flag}", self.names([by_header[0].column]), flaw.words());
            remarks.warn(if flaw == Flaw::NoFigures { "column_without_figures" } else { "column_passed_over" }, text);
        } else if best.flaw == Some(Flaw::NoFigures) && self.table.holds_numbers(best.column) && !is_own(best) {
            remarks.warn(
                "column_without_figures",
                format!("{name} has only zeros; if another column is the {flag}, give --{flag}"),
            );
        }
        if !close.is_empty() {
            let text = format!(
                "{name} was taken as the {flag}, but it could be {}; to settle it, give --{flag}{or_channels}",
                self.names(close)
            );
            remarks.warn("column_in_doubt", text);
        } else if part == Part::Spend
            && best.is_money
            && !self.wordings[best.column].cost
            && best.standing == Some(COMPOSED)
        {
            remarks.warn("column_in_doubt", format!("{name} was taken as the spend; to settle it, give --spend"));
        } else if others.clone().next().is_some() {
            let text = format!(
                "to use {} as the {flag} instead, give --{flag}{or_channels}",
                self.names(others.map(|other| other.column))
            );
            remarks.note("other_candidates", text);
        } else if !or_channels.is_empty() {
            remarks.note("other_candidates", format!("to plan the parts of {name} apart, name each with --channel"));
        }
        Choice { columns: vec![best.column], ..choice }
    }

    fn can_be_taken(&self, rival: &Rival, rivals: &[Rival]) -> bool {
        let numbers = self.numbers(rival.column);
        // Visits and calls may be a sales force's work, or what advertising brought.
        let may_be_traffic = self.header(rival.column).is(Role::Effort)
            && self.header(rival.column).has_word(Role::Traffic)
            && !self.wordings[rival.column].revenue;
        match (rival.standing, rival.flaw) {
            (None, _) => false,
            _ if may_be_traffic && (self.is_export || rivals.iter().any(|other| other.is_money)) => false,
            // A percentage is refused at its cell.
            (Some(KNOWN), flaw) => flaw != Some(Flaw::Ratio) || numbers.is_percent,
            (Some(_), flaw) => flaw.is_none() && !(numbers.is_yes_or_no() && rival.is_money),
        }
    }

    /// The columns that the user might well mean instead of the best.
    fn contenders<'r>(&self, part: Part, best: &Rival, rivals: impl Iterator<Item = &'r Rival>) -> Vec<usize> {
        let (own, is_broad) = (self.numbers(best.column), self.is_broad(best.column));
        let contends = |other: &&Rival| match (other.standing, part) {
            // A platform has several views of its outcome, and the vocabulary knows which is its main one.
            (Some(_), _) => {
                other.is_money == best.is_money
                    && best.points - other.points <= CLOSE
                    && !(part == Part::Sales && self.is_export)
            }
            (None, Part::Sales) => {
                other.is_money && other.flaw.is_none() && !best.is_money && self.table.context.options.price.is_none()
            }
            (None, Part::Spend) => {
                let is_part = own.contains(self.numbers(other.column)) && !self.is_general(best.column);
                let is_marketing = !self.is_general(other.column) && !self.wordings[other.column].budget;
                is_broad || !self.is_export && (is_marketing && !is_part || !best.is_money && other.flaw.is_none())
            }
        };
        let mut close = Vec::from_iter(rivals.filter(contends).map(|other| other.column));
        // Where the best is a poor one, a column of which nothing is known may be the right one.
        let is_stranger = |&(&column, numbers): &(&usize, &Numbers)| {
            let (header, wording) = (self.header(column), self.wordings[column]);
            let looks_like_money = numbers.currency.is_some() || !numbers.is_whole() || !self.is_export;
            let fits = match part {
                Part::Spend => is_broad && own.contains(numbers) && !numbers.is_yes_or_no(),
                Part::Sales => {
                    !best.is_money
                        && self.table.context.options.price.is_none()
                        && looks_like_money
                        && numbers.total() > 2.0 * own.total()
                }
            };
            let says_something = header.names_something()
                || header.is(Role::RowNumber)
                || header.has_word(Role::Id)
                || wording.derived
                || wording.traffic;
            let is_other = wording.is_outlay() || wording.cost || wording.outcome().is_some();
            fits && !says_something
                && !is_other
                && !header.text.is_empty()
                && !numbers.is_percent
                && !self.figures.is_constant(column)
        };
        close.extend(self.figures.columns.iter().filter(is_stranger).map(|(&column, _)| column));
        close
    }

    fn check_pair(&self, spend: usize, sales: usize, remarks: &mut Remarks) {
        let ([spent, sold], [paid, earned]) =
            ([spend, sales].map(|c| self.names([c])), [spend, sales].map(|c| self.numbers(c)));
        // `Sales` may be a number of items.
        let is_value = self.wordings[sales].outcome() == Some(false)
            && (earned.currency.is_some() || !self.header(sales).has_word(Role::Either));
        if self.share_currency(spend, sales) == Some(false) && paid.currency.zip(earned.currency).is_none() {
            remarks.warn("currencies_differ", format!("{spent} and {sold} may be in different currencies"));
        }
        if is_value && self.table.context.options.price.is_some() {
            remarks.warn(
                "column_in_doubt",
                format!(
                    "with --price the sales are a quantity, and {sold} looks like money; name the quantity with --sales"
                ),
            );
        }
        if is_value && earned.total() > 0.0 && paid.total() > MOST_SPEND_PER_VALUE * earned.total() {
            let times = paid.total() / earned.total();
            remarks.warn(
                "scales_differ",
                format!(
                    "{spent} is {times:.0} times {sold}; if one is in cents, micros or thousands, say so in its header"
                ),
            );
        }
        if self.header(spend).has_word(Role::Traffic)
            && paid.mean() > MOST_EFFORT
            && self.table.context.options.spend.is_empty()
        {
            remarks.warn(
                "column_in_doubt",
                format!("{spent} was taken as the spend, but looks like traffic; to settle it, give --spend"),
            );
        } else if self.header(spend).has_word(Role::Traffic) && paid.is_whole() {
            remarks.note("whole_amounts", format!("to plan {spent} in whole numbers, give --step 1"));
        }
    }
}
