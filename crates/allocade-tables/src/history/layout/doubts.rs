//! What to tell the user about a choice of columns that could be wrong.

use super::Part;
use super::numbers::Numbers;
use super::scales::{COMPOSED, Flaw, Rival, Scales};
use crate::header::Role;
use crate::remarks::Remarks;

/// Two columns this close in points are both worth the user's look.
const CLOSE: i32 = 25;
/// Few accounts go on spending this many times what they earn, and cents taken for money look like that.
const MOST_SPEND_PER_VALUE: f64 = 20.0;
/// More calls or visits than this for one unit and period are hardly made by a sales force.
const MOST_EFFORT: f64 = 500.0;

/// A cost is at least this many times the calls that it paid for, and a value this many times its count.
const LEAST_PER_COUNT: [f64; 2] = [10.0, 2.0];

impl Scales<'_> {
    /// `passed_over` is the rival with a better header than the best, if any.
    pub fn explain(
        &self,
        part: Part,
        best: &Rival,
        passed_over: Option<&Rival>,
        rivals: &[Rival],
        remarks: &mut Remarks,
    ) {
        let (flag, name, own) = (part.flag(), self.names([best.column]), self.numbers(best.column));
        if let Some((other, flaw)) =
            passed_over.and_then(|other| Some((other, other.flaw?))).filter(|_| best.flaw.is_none())
        {
            let text = format!("{} {}, so {name} was taken as the {flag}", self.names([other.column]), flaw.words());
            remarks.warn(if flaw == Flaw::NoFigures { "column_without_figures" } else { "column_passed_over" }, text);
        } else if best.flaw == Some(Flaw::NoFigures) && self.table.holds_numbers(best.column) {
            let text = format!("{name} has only zeros; if another column is the {flag}, give --{flag}");
            remarks.warn("column_without_figures", text);
        }
        let differing = rivals.iter().filter(|other| other.is_sound() && self.numbers(other.column).differs_from(own));
        let mut close =
            Vec::from_iter(differing.filter(|other| self.contends(part, best, other)).map(|other| other.column));
        // A header that speaks of an outcome is a better lead than figures alone.
        if close.is_empty() || part == Part::Spend {
            let strangers = self.figures.columns.iter().filter(|own| self.is_stranger(part, best, *own.0, own.1));
            close.extend(strangers.map(|(&column, _)| column));
        }
        let close = self.names(close);
        if !close.is_empty() {
            let or_channels = self.or_channels(part, best, rivals);
            let text = format!(
                "{name} was taken as the {flag}, but it could be {close}; to settle it, give --{flag}{or_channels}"
            );
            remarks.warn("column_in_doubt", text);
        } else if part == Part::Spend && best.standing == Some(COMPOSED) && !self.wordings[best.column].cost {
            remarks.warn("column_in_doubt", format!("{name} was taken as the spend; to settle it, give --spend"));
        } else {
            self.offer_others(part, best, rivals, remarks);
        }
    }

    pub fn offer_others(&self, part: Part, best: &Rival, rivals: &[Rival], remarks: &mut Remarks) {
        let others =
            rivals.iter().filter(|other| other.is_sound() && other.column != best.column && other.standing.is_some());
        let (flag, others) = (part.flag(), self.names(others.map(|other| other.column)));
        let or_channels = self.or_channels(part, best, rivals);
        if !others.is_empty() {
            remarks
                .note("other_candidates", format!("to use {others} as the {flag} instead, give --{flag}{or_channels}"));
        } else if !or_channels.is_empty() {
            let text = format!("to plan the parts of {} apart, name each with --channel", self.names([best.column]));
            remarks.note("other_candidates", text);
        }
    }

    fn or_channels(&self, part: Part, best: &Rival, rivals: &[Rival]) -> &'static str {
        let is_channel =
            |other: &&Rival| other.is_sound() && other.column != best.column && self.wordings[other.column].paid;
        let has_several = part == Part::Spend && rivals.iter().filter(is_channel).count() > 1;
        if has_several { ", or --channel for each that has an effect of its own" } else { "" }
    }

    /// Whether the best outcome is a count, where a value would serve better.
    fn lacks_value(&self, best: &Rival) -> bool {
        !best.is_money && self.table.context.options.price.is_none()
    }

    /// Whether the user might well mean this rival instead of the best.
    fn contends(&self, part: Part, best: &Rival, other: &Rival) -> bool {
        let is_alike = other.is_money == best.is_money;
        let is_marketing = !self.is_general(other.column) && !self.wordings[other.column].budget;
        match (other.standing, part) {
            (Some(_), _)
                if other.points < best.points && self.share_currency(best.column, other.column) == Some(false) =>
            {
                false
            }
            // A platform has several views of its outcome, and the vocabulary knows which is its main one.
            (Some(_), Part::Sales) if self.is_export => false,
            (Some(_), _) => is_alike && best.points - other.points <= CLOSE,
            (None, _) if best.standing == Some(COMPOSED) && is_alike && (part == Part::Sales || is_marketing) => true,
            (None, Part::Sales) => self.lacks_value(best) && other.is_money && other.flaw.is_none(),
            (None, Part::Spend) => {
                let is_part =
                    !self.is_general(best.column) && self.numbers(best.column).contains(self.numbers(other.column));
                let is_better = is_marketing && !is_part || !best.is_money && other.flaw.is_none();
                self.is_broad(best.column) || is_better && !self.is_export
            }
        }
    }

    /// Whether the best is a poor one, and this column, of which nothing is known, may be the right one.
    fn is_stranger(&self, part: Part, best: &Rival, column: usize, numbers: &Numbers) -> bool {
        let (header, wording, own) = (self.header(column), self.wordings[column], self.numbers(best.column));
        let is_key = header.text.is_empty()
            || header.names_something()
            || header.is(Role::RowNumber)
            || header.has_word(Role::Id);
        let is_known =
            wording.derived || wording.traffic || wording.cost || wording.is_outlay() || wording.outcome().is_some();
        let looks_like_money = numbers.currency.is_some() || !numbers.is_whole() || !self.is_export;
        let outweighs = looks_like_money && numbers.total() > LEAST_PER_COUNT[part as usize] * own.total();
        let fits = match part {
            Part::Sales => self.lacks_value(best) && outweighs,
            Part::Spend if !best.is_money => outweighs,
            Part::Spend if wording.paid => self.is_general(best.column) && !self.is_export,
            Part::Spend => self.is_broad(best.column) && own.contains(numbers),
        };
        fits && !(is_key
            || is_known
            || numbers.is_percent
            || numbers.is_yes_or_no()
            || self.figures.is_constant(column))
    }

    /// Points out a spend and an outcome that do not go together.
    pub fn check_pair(&self, spend: usize, sales: usize, remarks: &mut Remarks) {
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
        for column in [spend, sales].into_iter().filter(|&column| self.header(column).has_unused_scale()) {
            let text = format!(
                "{} was read as it stands; to apply its scale, put that in brackets at its end",
                self.names([column])
            );
            remarks.warn("scales_differ", text);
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
