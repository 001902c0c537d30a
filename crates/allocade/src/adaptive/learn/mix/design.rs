//! Lays out all that the sampler works on: the effects that a history may hold, its outcomes and its lift tests.
//!
//! Everything is in an order that its data fix, so that no name can change a draw.

use std::ops::Range;

use super::baseline::Series;
use super::candidates::{CANDIDATES, CURVES, PerCurve, SLOTS, Slots};
use super::outcome::{self, Outcome, by_period};
use super::pairs::Pair;
use crate::adaptive::adstock::{Adstock, Flow};
use crate::adaptive::beliefs::Shift;
use crate::adaptive::curves::Place;
use crate::adaptive::learn::conditions::{Conditions, UnitFit};
use crate::adaptive::learn::endogeneity;
use crate::adaptive::learn::lifts::Lift;
use crate::adaptive::learn::panel::{Panel, Spending};
use crate::adaptive::learn::priors::{Choice, LevelPrior, stated_idle_chance, stated_range};
use crate::adaptive::learn::regression::Normal;
use crate::adaptive::simd::each;
use crate::statistics::{canonical, mean};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// A channel in all regions, or a unit's own spend.
    Lever,
    /// One unit's spend in another's sales.
    Link { is_named: bool },
}

/// What the user says of a lever, which takes the place of what its account suggests.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stated {
    /// The logarithm of its share of sales, or else of its elasticity.
    pub prior: Normal,
    pub is_share: bool,
    pub idle_chance: f64,
}

pub(super) struct Effect {
    pub kind: Kind,
    pub terms: Range<usize>,
    /// For a lever, the logarithm of its spend per sales against the account's. For a link, that of the sizes of its units.
    pub intensity: f64,
    pub stated: Option<Stated>,
    /// The prior on its endogeneity.
    pub biases: Vec<Choice<Normal>>,
    /// The chance that all which goes with its spend is demand that it followed, and the logarithm of that elasticity.
    pub confounding: Choice<Normal>,
    /// Whether a lift test has measured what it causes.
    pub is_tested: bool,
}

/// One effect in one outcome.
pub(super) struct Term {
    pub effect: usize,
    pub outcome: usize,
    /// As the panel counts levers.
    pub lever: usize,
    /// The logarithm of its spend per sales against its effect's.
    pub intensity: f64,
    /// For each row, the place on the curves under each adstock.
    pub places: Vec<[Place; SLOTS]>,
    /// The share of the fitted sales that a bias of 1 brings in each row. Empty if there is none.
    pub unplanned: Vec<f64>,
    /// The tests that it is part of, each with its lift at size 1 in standard errors: by form, adstock and curve.
    pub lifts: Vec<(usize, Box<[[PerCurve; SLOTS]; 2]>)>,
}

/// What a short first run has shown.
#[derive(Debug, Clone, Default)]
pub(super) struct Corrections {
    /// What to add to the logarithm of each outcome's baseline. The first fit has only stand-ins for the curves.
    pub levels: Vec<f64>,
    /// For each series, regressors with standard normal coefficients: the bends that no candidate may have exactly.
    pub bends: Vec<Vec<Vec<f64>>>,
}

pub(super) struct Design<'a> {
    pub outcomes: Vec<Outcome<'a>>,
    /// One for each outcome, and if there are several, one more for their mean.
    pub series: Vec<Series>,
    /// The values of that one where the first fit is right.
    pub demand: Vec<f64>,
    /// The levers come first.
    pub effects: Vec<Effect>,
    pub levers: usize,
    pub terms: Vec<Term>,
    pub terms_of: Vec<Vec<usize>>,
    /// Each test's lift in its standard errors.
    pub lifts: Vec<f64>,
    pub prior: LevelPrior,
    pub has_channels: bool,
    /// The changes that an effect's size may have had: a drift over the whole history, or a break.
    pub shifts: [Shift; SLOTS],
    /// For each row, the part of each shift's change that holds there, less its mean.
    pub shift_rows: Vec<Slots>,
}

fn places(flow: &Flow, rows: usize) -> Vec<[Place; SLOTS]> {
    let stocks: [Flow; SLOTS] = std::array::from_fn(|index| Adstock::at(index).stocks(flow));
    (0..rows).map(|row| stocks.each_ref().map(|stocks| Place::of(stocks.at(row)))).collect()
}

/// Breaks lie closer together of late, where they matter more.
fn shifts(periods: usize) -> [Shift; SLOTS] {
    std::array::from_fn(|slot| {
        let age = 3.0 * (0.3 * periods as f64).max(1.0).powf(slot.saturating_sub(1) as f64 / (SLOTS - 2) as f64);
        let until = if slot == 0 { periods } else { periods.saturating_sub(age as usize) };
        Shift { until: until as u32, change: 1.0, is_gradual: slot == 0 }
    })
}

impl<'a> Design<'a> {
    pub fn new(
        panel: &Panel,
        conditions: &Conditions,
        unit_fits: &'a [UnitFit],
        pairs: &[Pair],
        lifts: &[Lift],
        corrections: &Corrections,
    ) -> Self {
        let mut ranked = Vec::from_iter(unit_fits);
        ranked.sort_by_key(|unit| panel.members[unit.track.index].rank);
        let (outcomes, periods) = (Outcome::all(panel, &ranked, &corrections.levels), panel.timeline.times.len());
        let mut series: Vec<Series> = outcomes.iter().map(|outcome| outcome.series(panel, conditions)).collect();
        let (shared, demand) = (outcomes.len() > 1).then(|| outcome::shared(panel, conditions, &outcomes)).unzip();
        series.extend(shared);
        for (series, bends) in series.iter_mut().zip(&corrections.bends) {
            series.columns.extend(bends.iter().cloned());
            series.variances.resize(series.columns.len(), 1.0);
        }
        let shifts = shifts(periods);
        let shift_row =
            |row: usize| each(|slot| shifts[slot].factor(row) - 1.0 - shifts[slot].earlier_share(periods) as f32);
        let mut design = Self {
            terms_of: vec![Vec::new(); outcomes.len()],
            outcomes,
            series,
            demand: demand.unwrap_or_default(),
            effects: Vec::new(),
            levers: 0,
            terms: Vec::new(),
            lifts: Vec::new(),
            prior: LevelPrior::new(None, 1),
            has_channels: !panel.inputs.history.channels().is_empty(),
            shifts,
            shift_rows: (0..=periods).map(shift_row).collect(),
        };
        design.add_levers(panel, unit_fits);
        design.add_links(panel, pairs);
        lifts.iter().for_each(|lift| design.add_lift(panel, lift));
        (0..design.effects[design.levers - 1].terms.end).for_each(|term| design.add_stated_return(panel, term));
        design
    }

    pub fn rows(&self) -> usize {
        self.shift_rows.len()
    }

    fn width(&self) -> usize {
        self.outcomes[0].unit.track.levers.len()
    }

    /// The outcome of a lever's own unit.
    fn home(&self, panel: &Panel, lever: usize) -> usize {
        panel.members[lever / self.width()].rank
    }

    fn spending(&self, panel: &Panel, lever: usize) -> &'a Spending {
        &self.outcomes[self.home(panel, lever)].unit.track.levers[lever % self.width()]
    }

    /// The levers' usual spend over their units' sales, and over what those are worth if that is known.
    fn spend_per_sales(&self, panel: &Panel, levers: &[usize]) -> [f64; 2] {
        let (outcome, spend) = (
            |lever: &usize| &self.outcomes[self.home(panel, *lever)],
            |lever: &usize| self.spending(panel, *lever).usual,
        );
        let worth = |outcome: &Outcome| outcome.typical_sales() * panel.worth(&outcome.unit.track).unwrap_or(1.0);
        let sales = [
            levers.iter().map(outcome).map(Outcome::typical_sales).sum::<f64>(),
            levers.iter().map(outcome).map(worth).sum(),
        ];
        sales.map(|sales| levers.iter().map(spend).sum::<f64>() / sales)
    }

    fn add_term(&mut self, panel: &Panel, (lever, outcome): (usize, usize), intensity: f64, unplanned: Vec<f64>) {
        let places = places(&self.spending(panel, lever).flow, self.rows());
        self.terms_of[outcome].push(self.terms.len());
        self.terms.push(Term {
            effect: self.effects.len(),
            outcome,
            lever,
            intensity,
            places,
            unplanned,
            lifts: Vec::new(),
        });
    }

    fn add_levers(&mut self, panel: &Panel, unit_fits: &[UnitFit]) {
        let (width, first) = (self.width(), |outcome: &Outcome| outcome.unit.track.lever_indices.start);
        let mut groups: Vec<Vec<usize>> = match self.has_channels {
            true => (0..width)
                .map(|channel| self.outcomes.iter().map(|outcome| first(outcome) + channel).collect())
                .collect(),
            false => self.outcomes.iter().map(|outcome| vec![first(outcome)]).collect(),
        };
        let typical = mean(groups.iter().map(|levers| self.spend_per_sales(panel, levers)[1])).unwrap_or(1.0);
        let intensity = |own: f64, of: f64| canonical(own / of).clamp(1e-4, 1e3).ln();
        let key = |levers: &Vec<usize>| {
            (canonical(self.spend_per_sales(panel, levers)[1] / typical), &self.spending(panel, levers[0]).flow.values)
        };
        groups.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        let is_money = panel.worth(&self.outcomes[0].unit.track).is_some();
        self.prior = LevelPrior::new(is_money.then(|| canonical(typical)), width);
        for levers in groups {
            let ([per_sales, per_worth], first, channel) =
                (self.spend_per_sales(panel, &levers), self.terms.len(), levers[0] % width);
            let home = self.outcomes[self.home(panel, levers[0])].unit;
            let biases = endogeneity::prior(
                panel,
                if self.has_channels { unit_fits } else { std::slice::from_ref(home) },
                channel,
            );
            for &lever in &levers {
                let (outcome, own) = (self.home(panel, lever), self.spend_per_sales(panel, &[lever])[1]);
                let (unit, seen) = (self.outcomes[outcome].unit, &self.outcomes[outcome].weights);
                let column = endogeneity::column(panel, unit, channel);
                let unplanned =
                    by_period(panel, unit, |row| f64::from(seen[unit.track.points[row].period] > 0.0) * column[row]);
                self.add_term(
                    panel,
                    (lever, outcome),
                    intensity(own, per_worth),
                    if biases.len() > 1 { unplanned } else { Vec::new() },
                );
            }
            let all = || levers.iter().map(|&lever| self.spending(panel, lever));
            // A range that only some regions have is theirs alone.
            let common =
                self.spending(panel, levers[0]).returns.filter(|&range| all().all(|own| own.returns == Some(range)));
            let stated = |range, shift: f64, is_share| {
                let prior = stated_range(range);
                Stated {
                    prior: Normal { mean: prior.mean + shift, ..prior },
                    is_share,
                    idle_chance: stated_idle_chance(range),
                }
            };
            let of_return = common.or(panel.inputs.returns).map(|range| stated(range, canonical(per_sales.ln()), true));
            let stated = of_return.or(all().find_map(|own| own.elasticity).map(|range| stated(range, 0.0, false)));
            let (terms, intensity) = (first..self.terms.len(), intensity(per_worth, typical));
            let confounding = endogeneity::confounding(&biases, all());
            self.effects.push(Effect {
                kind: Kind::Lever,
                terms,
                intensity,
                stated,
                biases,
                confounding,
                is_tested: false,
            });
        }
        self.levers = self.effects.len();
    }

    fn add_links(&mut self, panel: &Panel, pairs: &[Pair]) {
        let place = |lever: usize| self.terms.iter().position(|term| term.lever == lever);
        let mut pairs = Vec::from_iter(pairs.iter().map(|pair| (panel.members[pair.outcome].rank, pair)));
        pairs.sort_by_cached_key(|(outcome, pair)| (*outcome, place(pair.lever)));
        for (outcome, &Pair { lever, is_named, .. }) in pairs {
            let ratio = self.outcomes[self.home(panel, lever)].typical_sales() / self.outcomes[outcome].typical_sales();
            // A unit that feeds others unnoticed may be small itself, so only a named link goes by the units' sizes.
            let ratio = if is_named { canonical(ratio) } else { 1.0 };
            // However large the other unit is, it causes only a part of this one's sales.
            let intensity = (1.3 * ratio / (1.0 + 0.3 * ratio)).max(1e-3).ln();
            self.add_term(panel, (lever, outcome), 0.0, Vec::new());
            let (kind, terms) = (Kind::Link { is_named }, self.terms.len() - 1..self.terms.len());
            let biases = vec![Choice { chance: 1.0, value: Normal::default() }];
            let confounding = Choice { chance: 0.0, value: Normal::default() };
            self.effects.push(Effect { kind, terms, intensity, stated: None, biases, confounding, is_tested: false });
        }
    }

    fn add_lift(&mut self, panel: &Panel, lift: &Lift) {
        for index in 0..self.terms.len() {
            let (Term { lever, outcome, .. }, width) = (&self.terms[index], self.width());
            let outcome = &self.outcomes[*outcome];
            if !lift.covers(*lever, width) || lift.unit.is_some_and(|unit| unit != outcome.unit.track.index) {
                continue;
            }
            let [with, without] =
                lift.contrast.flows(&self.spending(panel, *lever).flow).map(|flow| places(&flow, self.rows()));
            let of_form = |multiplies: f64| {
                let scale = canonical(outcome.unit.track.scale * outcome.whole_effect(multiplies) / lift.deviation);
                let mut lifts = [[0.0; CURVES]; SLOTS];
                for (point, log) in outcome.unit.track.points.iter().zip(outcome.log_factors(multiplies)) {
                    let weight = (scale * log.exp() * lift.contrast.weight(point.period)) as f32;
                    for (adstock, lifts) in lifts.iter_mut().enumerate().filter(|_| weight > 0.0) {
                        let [with, without] =
                            [&with, &without].map(|at| CANDIDATES.curves.heights(at[point.period][adstock]));
                        *lifts = each(|curve| lifts[curve] + weight * (with[curve] - without[curve]));
                    }
                }
                lifts
            };
            let lifts = Box::new([0.0, 1.0].map(of_form));
            self.terms[index].lifts.push((self.lifts.len(), lifts));
            self.effects[self.terms[index].effect].is_tested = true;
        }
        self.lifts.push(canonical(lift.value / lift.deviation));
    }

    /// A return that is stated for one region of a channel counts as a test of it.
    fn add_stated_return(&mut self, panel: &Panel, index: usize) {
        let Term { lever, effect, .. } = self.terms[index];
        let range = self.spending(panel, lever).returns;
        let is_own = self.effects[effect]
            .terms
            .clone()
            .any(|term| self.spending(panel, self.terms[term].lever).returns != range);
        let Some(Normal { mean, variance }) = range.filter(|_| is_own).map(stated_range) else { return };
        let error = mean.exp() * self.spend_per_sales(panel, &[lever])[0] * variance.sqrt();
        self.terms[index].lifts.push((self.lifts.len(), Box::new([[[error.recip() as f32; CURVES]; SLOTS]; 2])));
        self.lifts.push(variance.sqrt().recip());
        self.effects[effect].is_tested = true;
    }
}
