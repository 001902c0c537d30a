//! The points of a column as own spend, by its header and by how its figures compare with those beside it.

use super::roles::{Kind, Roles, Verdict, is_medium};
use crate::header::{Role, means};

/// From here on a column is own spend: amounts of the right size are enough, if nothing speaks against them.
const LIKELY: i32 = 20;
/// From here on it may be.
const POSSIBLE: i32 = 0;

/// Something that speaks for or against spend, and how it is told.
type Sign = (i32, &'static str);

/// No sign of size or steadiness outweighs a header that says `spend`.
const COST: Sign = (120, "its header names a cost");
const MARKETING: Sign = (40, "its header names marketing or a medium");
const CURRENCY: Sign = (50, "it is written as money");
const RIGHT_SIZE: Sign = (30, "its amounts are of the size of spend");
/// Each of these alone leaves a column in doubt, where only its size spoke for it.
const SMALL: Sign = (-15, "it is small beside the spend");
const UNMARKED: Sign = (-20, "its header lacks the mark that those of spend share");
const TWO_SENSES: Sign = (-20, "its header may as well mean an occasion or a result");
const ECHO: Sign = (-25, "it moves with the outcome");
const STEADY: Sign = (-30, "it hardly moves from period to period");
/// And each of these, where its header did.
const TINY: Sign = (-40, "it is far smaller than the spend");
const HUGE: Sign = (-40, "it is far larger than the spend");
const NO_CURRENCY: Sign = (-55, "the spend is written as money, and it is not");
const CONTEXT: Sign = (-70, "its header names a circumstance");
/// These leave a header that names a cost in doubt.
const OTHER_COST: Sign = (-140, "its header may mean the cost of what was sold");
const BUDGET: Sign = (-140, "it is a budget, and other columns are what was spent");
/// Spend is never like this.
const SIGNED: Sign = (-250, "it is often negative");
const PERCENT: Sign = (-250, "it is a percentage");

/// A column's size over that of the usual spend, below which it is small, and tiny. One over the second is huge.
const SCALES: (f64, f64) = (0.05, 0.01);
/// A column that exceeds the revenue is huge from this many times the usual spend.
const MANY_TIMES: f64 = 10.0;
/// No channel that is worth a column costs less than this share of the outcome.
const LEAST_SHARE: f64 = 5e-4;
/// People change spend by more than this share in an average period. Prices, indices and stocks move less.
const LEAST_MOVEMENT: f64 = 0.05;
/// Advertising alone hardly ever explains the outcome's moves this well.
const ECHO_CORRELATION: f64 = 0.9;
/// A result such as leads or footfall keeps its share of the outcome within this spread, and moves with it this much.
const IN_STEP: (f64, f64) = (0.15, 0.3);
/// A mark such as the `S` in `tv_S` has at most this many letters.
const LONGEST_MARK: usize = 4;

impl Roles<'_> {
    /// Settles the columns that nothing has ruled out.
    pub(super) fn weigh(&mut self) {
        let open = Vec::from_iter(self.with(Kind::MaybeSpend));
        let usual = self.usual_size(&open);
        let has_currency = open.iter().filter(|one| self.is_plain(one)).any(|one| self.numbers(one.column).has_signs);
        let names_currency = |one: &Verdict| self.scales.header(one.column).currency.is_some();
        let is_currency_a_mark = open.iter().filter(|one| self.is_plain(one) && names_currency(one)).count() > 1;
        let mut signs = Vec::from_iter(open.iter().map(|one| self.signs(one, usual, has_currency)));
        let likely = open.iter().zip(&signs).filter(|(_, signs)| sum(signs) >= LIKELY).map(|(one, _)| *one);
        let is_marked = mark_of(&Vec::from_iter(likely));
        for (one, signs) in open.iter().zip(&mut signs) {
            let is_budget = one.words.rest.budget && !one.words.rest.cost && open.iter().any(|o| o.words.rest.cost);
            let lacks_mark = !is_marked(one) || is_currency_a_mark && !names_currency(one);
            let is_unmarked = lacks_mark && !signs.contains(&TWO_SENSES);
            signs.extend([is_unmarked.then_some(UNMARKED), is_budget.then_some(BUDGET)].into_iter().flatten());
        }
        for (column, signs) in self.columns(Kind::MaybeSpend).into_iter().zip(signs) {
            let (points, has) = (sum(&signs), |sign: Sign| signs.contains(&sign));
            let moves_sales = [CONTEXT, SIGNED, PERCENT, TINY, STEADY].into_iter().any(has)
                && ![ECHO, BUDGET, COST].into_iter().any(has)
                && !self.scales.figures.is_constant(column);
            let told = |is_for: bool| {
                let mut signs = Vec::from_iter(signs.iter().filter(|sign| (sign.0 > 0) == is_for));
                signs.sort_by_key(|sign| -sign.0.abs());
                signs.first().map_or("", |sign| sign.1)
            };
            let verdict = &mut self.verdicts[column];
            (verdict.points, verdict.is_out_of_scale) = (Some(points), has(TINY) || has(HUGE));
            match points {
                LIKELY.. => verdict.settle(Kind::Spend, told(true)),
                POSSIBLE.. => verdict.settle(Kind::MaybeSpend, format!("it may be spend, but {}", told(false))),
                _ => verdict.settle(if moves_sales { Kind::Control } else { Kind::Unknown }, told(false)),
            }
        }
    }

    /// Whether only its size could speak against it.
    fn is_plain(&self, one: &Verdict) -> bool {
        let own = self.numbers(one.column);
        !(own.is_signed() || own.is_percent || one.words.have(Role::Context) && !one.words.rest.cost)
    }

    /// The outcome's usual size, if it is money.
    fn revenue(&self) -> Option<f64> {
        let outcome = self.outcome.filter(|&column| self.scales.header(column).counts() != Some(true));
        outcome.map(|column| self.numbers(column).size())
    }

    /// The median size of the columns that are most surely spend. Zero if none could be.
    fn usual_size(&self, open: &[&Verdict]) -> f64 {
        let size = |one: &Verdict| self.numbers(one.column).size();
        let least = self.outcome.map_or(0.0, |column| LEAST_SHARE * self.numbers(column).size());
        let is_affordable = |one: &Verdict| self.revenue().is_none_or(|revenue| size(one) < revenue);
        let sureness = |one: &&Verdict| (one.words.rest.cost, one.words.suggest_spend(), is_affordable(one));
        let can_be = |one: &&Verdict| self.is_plain(one) && (one.words.suggest_spend() || size(one) >= least);
        let open = Vec::from_iter(open.iter().copied().filter(can_be));
        let surest = open.iter().map(sureness).max();
        let mut sizes = Vec::from_iter(open.iter().filter(|one| Some(sureness(one)) == surest).map(|one| size(one)));
        sizes.sort_by(f64::total_cmp);
        sizes.get(sizes.len() / 2).copied().unwrap_or(0.0)
    }

    fn signs(&self, one: &Verdict, usual: f64, has_currency: bool) -> Vec<Sign> {
        let (own, wording, figures) = (self.numbers(one.column), one.words.rest, &self.scales.figures);
        let times = if usual > 0.0 { own.size() / usual } else { 0.0 };
        let is_huge = match self.revenue() {
            Some(revenue) => times > MANY_TIMES && own.size() > revenue,
            None => times * SCALES.1 > 1.0,
        };
        let is_tiny = times < SCALES.1 && own.total() > 0.0;
        let is_steady = !own.has_gaps() && figures.movement(one.column).is_some_and(|share| share < LEAST_MOVEMENT);
        let echoes = |outcome: usize| {
            let keeps_share =
                !is_steady && !one.words.suggest_spend() && own.spread_beside(self.numbers(outcome)) < IN_STEP.0;
            let least = if keeps_share { IN_STEP.1 } else { ECHO_CORRELATION };
            figures.correlation(one.column, outcome).is_some_and(|r| r > least)
        };
        let is_general = !(wording.paid || wording.marketing || one.words.names_medium);
        let signs = [
            (COST, wording.cost),
            (MARKETING, !wording.cost && one.words.suggest_spend()),
            (CURRENCY, own.currency.is_some()),
            (RIGHT_SIZE, !is_tiny && !is_huge),
            (SMALL, !is_tiny && times < SCALES.0),
            (TINY, is_tiny && !wording.cost),
            (HUGE, is_huge && !wording.cost),
            (ECHO, self.outcome.is_some_and(echoes)),
            (STEADY, is_steady),
            (NO_CURRENCY, has_currency && own.currency.is_none()),
            (CONTEXT, one.words.have(Role::Context) || wording.number && !wording.cost),
            (OTHER_COST, wording.cost && is_general && (wording.revenue || wording.event)),
            (TWO_SENSES, !wording.cost && (one.words.have(Role::Occasion) || wording.revenue || wording.event)),
            (SIGNED, own.is_signed()),
            (PERCENT, own.is_percent),
        ];
        signs.into_iter().filter(|(_, holds)| *holds).map(|(sign, _)| sign).collect()
    }
}

fn sum(signs: &[Sign]) -> i32 {
    signs.iter().map(|sign| sign.0).sum()
}

/// Whether a header has the mark of spend, in a table that has one: a word for cost in several of the likely columns,
/// or a short code at the start or end of most of them.
fn mark_of(likely: &[&Verdict]) -> impl Fn(&Verdict) -> bool + use<> {
    fn ends(one: &Verdict) -> impl Iterator<Item = &String> {
        let words = &one.words.all;
        [words.first(), words.last()].into_iter().flatten().filter(|_| words.len() > 1)
    }
    let names_cost = likely.iter().filter(|one| one.words.rest.cost).count() > 1;
    let is_mark = |word: &&String| {
        let count = likely.iter().filter(|one| ends(one).any(|own| own == *word)).count();
        word.len() <= LONGEST_MARK
            && !is_medium(word)
            && !means(word, Role::Paid)
            && count > 2
            && 3 * count >= 2 * likely.len()
    };
    let code = likely.iter().flat_map(|one| ends(one)).find(is_mark).cloned();
    move |one| one.words.rest.cost || !names_cost && code.as_ref().is_none_or(|code| ends(one).any(|own| own == code))
}
