//! Chooses the columns of spend and of the outcome, by weighing each header with the figures under it. A wide
//! table comes here too, once it is unfolded.

use super::scales::{Flaw, KNOWN, QUALIFIED, Rival, Scales};
use super::{Candidate, Layout, Part};
use crate::error::Result;
use crate::header::{Role, Wording};
use crate::remarks::Remarks;

/// The figures of at most this many candidates, and of as many other columns, are weighed.
const MOST_WEIGHED: usize = 60;
/// A line with a better name is passed over for one that has this many times as many figures.
const FULLER: usize = 3;

/// What was found for one part.
#[derive(Debug, Clone, Default)]
pub(in crate::history) struct Choice {
    /// Empty if the user must name it.
    pub columns: Vec<usize>,
    /// The columns whose headers suggest it, best first.
    pub suggested: Vec<usize>,
    /// Whether the first two of those are equally good.
    pub is_tied: bool,
    /// All whose headers are known for the part, by their points.
    ranked: Vec<usize>,
}

impl Choice {
    /// For a unit of a wide table, which may have only some of the measures: those chosen, or else its best.
    pub(super) fn among(&self, has: impl Fn(usize) -> bool) -> Vec<usize> {
        let chosen = Vec::from_iter(self.columns.iter().copied().filter(|&column| has(column)));
        if chosen.is_empty() { self.ranked.iter().copied().find(|&own| has(own)).into_iter().collect() } else { chosen }
    }
}

impl Candidate<'_> {
    /// The spend and the outcome, among the columns that are not `taken`.
    pub(super) fn amounts(&self, layout: &mut Layout, taken: &[usize]) -> Result<[Choice; 2]> {
        let (options, channels) = (self.context.options, &layout.details.channels);
        let spend = if channels.is_empty() { self.named(&options.spend, "spend")? } else { channels.to_vec() };
        let named = [spend, self.named(&options.sales, "sales")?];
        let wordings = Vec::from_iter(self.headers.iter().map(Wording::of));
        let free = (0..self.headers.len())
            .filter(|column| !taken.contains(column) && !named.iter().any(|n| n.contains(column)));
        let mut rivals = Part::BOTH.map(|part| {
            let mut rivals =
                Vec::from_iter(free.clone().filter_map(|column| self.rival(part, column, wordings[column])));
            rivals.sort_by_key(|rival| (-rival.by_header, rival.rank));
            let has_numbers = |rival: &Rival| rival.rank < u32::MAX || self.holds_numbers(rival.column);
            Vec::from_iter(rivals.into_iter().take(MOST_WEIGHED).filter(has_numbers))
        });
        let others = free.take(MOST_WEIGHED).filter(|&column| self.holds_numbers(column));
        let columns =
            rivals.iter().flatten().map(|rival| rival.column).chain(named.iter().flatten().copied()).chain(others);
        let scales = Scales::new(self, self.below(), columns, layout.period, &layout.unit);
        let remarks = &mut layout.remarks;
        rivals.iter_mut().flatten().for_each(|rival| rival.flaw = scales.flaw(rival.column));
        rivals.iter_mut().filter(|_| self.are_lines).for_each(|rivals| scales.pass_over_sparse_lines(rivals));
        let choose = |part: Part, partner: &[usize], remarks: &mut Remarks| match &named[part as usize][..] {
            _ if !self.context.needs(part) => Choice::default(),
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
}

impl Scales<'_> {
    /// A unit that lacks the chosen line drops out. So a nearly empty line gives way, even to one with unknown words.
    fn pass_over_sparse_lines(&self, rivals: &mut [Rival]) {
        let figures = |rival: &Rival| self.numbers(rival.column).count();
        let is_actual = |rival: &Rival| !self.wordings[rival.column].budget;
        let most = rivals.iter().filter(|rival| is_actual(rival)).map(figures).max().unwrap_or(0);
        let is_sparse = |rival: &Rival| FULLER * figures(rival) < most;
        let is_best_sparse = rivals.first().is_some_and(is_sparse);
        for rival in rivals {
            if is_sparse(rival) && rival.is_sound() {
                rival.flaw = Some(Flaw::FewFigures);
            } else if is_best_sparse && is_actual(rival) {
                rival.standing.get_or_insert(QUALIFIED);
            }
        }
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
        let sound = rivals.iter().filter(|rival| rival.is_sound());
        let mut choice = Choice {
            suggested: sound.map(|rival| rival.column).collect(),
            ranked: rivals.iter().filter(|rival| rival.rank < u32::MAX).map(|rival| rival.column).collect(),
            ..Choice::default()
        };
        choice
            .suggested
            .sort_by_key(|&column| (self.wordings[column].traffic, part == Part::Spend && self.is_general(column)));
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
        let passed_over =
            by_header.first().filter(|first| first.by_header >= best.by_header && first.column != best.column);
        if is_own(best) {
            self.offer_others(part, best, &rivals, remarks);
        } else {
            self.explain(part, best, passed_over, &rivals, remarks);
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
}
