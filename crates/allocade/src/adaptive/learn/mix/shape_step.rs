//! Draws one effect's curve or adstock together with its size and its bias, as they can stand in for each other.

use super::candidates::{Block, CANDIDATES, SLOTS, Slots, place};
use super::chain::Chain;
use super::design::Kind;
use super::draw::{self, Positive, Quadratic};
use super::residuals::{lift, lifts_left, path};
use super::state::{EffectState, SizePrior};
use crate::adaptive::learn::priors::{SHIFT, WARM_UP};
use crate::adaptive::learn::regression::Normal;
use crate::adaptive::simd::{each, ln, vectorised};

/// Shifts are rare, so they are tried in one sweep of this many.
const SHIFT_SWEEPS: usize = 5;

/// What differs between the slots.
#[derive(Debug, Clone, Copy, PartialEq)]
enum By {
    /// Those in the half that has the present one, in this way of halving them.
    Curve(usize),
    Adstock,
    Shift,
}

impl By {
    /// An effect with the curve or the adstock of this slot.
    fn set(self, own: EffectState, slot: usize) -> EffectState {
        match self {
            Self::Curve(way) => {
                EffectState { curve: CANDIDATES.halves[way][place(way, own.curve).0].members[slot], ..own }
            }
            _ => EffectState { adstock: slot, ..own },
        }
    }
}

/// The joint likelihood of a factor on each slot's column and of the effect's bias, with the effect taken out.
#[derive(Default)]
struct Likelihood {
    sizes: [Quadratic; SLOTS],
    bias: Quadratic,
    /// The product of each column with the unplanned spend's.
    shared: [f64; SLOTS],
}

impl Likelihood {
    /// One slot's, with the bias integrated out under this prior.
    #[inline(always)]
    fn of_size(&self, slot: usize, (evidence, bias): (f64, Normal)) -> Quadratic {
        let (Quadratic { gradient, precision, .. }, shared) = (self.sizes[slot], self.shared[slot]);
        Quadratic {
            offset: evidence,
            gradient: gradient - shared * bias.mean,
            precision: (precision - shared * shared * bias.variance).max(0.0),
        }
    }
}

impl Chain<'_> {
    pub fn draw_effect(&mut self, effect: usize) {
        let design = self.design;
        if effect >= design.levers && self.state.effects[effect].size == 0.0 {
            return self.draw_absent_link(effect);
        }
        // Many outcomes make each step dear, and the account's steps then set the pace.
        let steps = if design.outcomes.len() > 1 { 1 } else { 2 };
        for turn in steps * self.sweeps..steps * (self.sweeps + 1) {
            self.draw_shape(effect, [By::Curve(0), By::Adstock, By::Curve(1), By::Adstock][turn % 4]);
        }
        if design.has_channels && effect < design.levers && self.sweeps % SHIFT_SWEEPS == SHIFT_SWEEPS - 1 {
            self.draw_shift(effect);
        }
    }

    fn block(&self, term: usize, by: By) -> Block {
        vectorised!({
            let (design, curves) = (self.design, &CANDIDATES.curves);
            let (own, ratio) = (self.state.effects[design.terms[term].effect], self.state.ratios[term] as f32);
            let (leverages, mut block) =
                (self.residuals.leverages(design, &self.state, &self.paths, term), Vec::with_capacity(design.rows()));
            for ((places, shifts), leverage) in design.terms[term].places.iter().zip(&design.shift_rows).zip(leverages)
            {
                let factor = leverage * ratio * (1.0 + own.change as f32 * shifts[own.shift]);
                block.push(match by {
                    By::Curve(way) => {
                        let heights =
                            CANDIDATES.halves[way][place(way, own.curve).0].curves.heights(places[own.adstock]);
                        each(|slot| factor * (heights[slot] - 1.0))
                    }
                    By::Adstock => {
                        let mut heights = [0.0; SLOTS];
                        for (height, &place) in heights.iter_mut().zip(places) {
                            *height = curves.height(own.curve, place);
                        }
                        each(|slot| factor * (heights[slot] - 1.0))
                    }
                    By::Shift => {
                        let effect =
                            leverage * ratio * own.size as f32 * (curves.height(own.curve, places[own.adstock]) - 1.0);
                        each(|slot| effect * shifts[slot])
                    }
                });
            }
            block
        })
    }

    /// `now` has the present slot, and the factor on its column.
    fn likelihood(&self, index: usize, by: By, (now, size): (usize, f64)) -> Likelihood {
        vectorised!({
            let (design, own, mut changes) = (self.design, self.state.effects[index], Vec::new());
            for term in design.effects[index].terms.clone() {
                let unplanned = if by == By::Shift { &[][..] } else { &design.terms[term].unplanned };
                changes.push((design.terms[term].outcome, self.block(term, by), unplanned));
            }
            let mut found = Likelihood::default();
            for view in design.views(&self.baselines, &self.pull, changes) {
                let (baseline, [of_residuals, weight]) = (&self.baselines[view.series], view.weights);
                let values = self.residuals.values(design, view.series);
                let (residuals, unplanned) = if view.unplanned.is_empty() {
                    let [residuals] = baseline.residualise([values]);
                    (residuals, None)
                } else {
                    let [residuals, unplanned] = baseline.residualise([values, view.unplanned]);
                    (residuals, Some(unplanned))
                };
                let (gradients, squares, with_now) =
                    (view.block.with(&residuals), view.block.with_slot(None), view.block.with_slot(Some(now)));
                let mut shared: Slots = [0.0; SLOTS];
                if let Some(unplanned) = unplanned {
                    let square = unplanned.with(&unplanned);
                    shared = view.block.with(&unplanned);
                    found.bias.gradient += view.pull.1
                        + of_residuals * unplanned.with(&residuals)
                        + weight * (size * f64::from(shared[now]) + own.bias * square);
                    found.bias.precision += weight * square;
                }
                for slot in 0..SLOTS {
                    let taken_out = size * f64::from(with_now[slot]) + own.bias * f64::from(shared[slot]);
                    found.sizes[slot].gradient +=
                        f64::from(view.pull.0[slot]) + of_residuals * f64::from(gradients[slot]) + weight * taken_out;
                    found.sizes[slot].precision += weight * f64::from(squares[slot].max(0.0));
                    found.shared[slot] += weight * f64::from(shared[slot]);
                }
            }
            if by != By::Shift && self.state.account.works && !design.lifts.is_empty() {
                let mut lifts = vec![[0.0; SLOTS]; design.lifts.len()];
                for term in design.effects[index].terms.clone() {
                    for (test, table) in &design.terms[term].lifts {
                        for (slot, sum) in lifts[*test].iter_mut().enumerate() {
                            let EffectState { adstock, curve, .. } = by.set(own, slot);
                            *sum += self.state.ratios[term] * lift(table, &self.state, adstock, curve);
                        }
                    }
                }
                for (lifts, left) in lifts.iter().zip(lifts_left(design, &self.state)) {
                    for (found, lift) in found.sizes.iter_mut().zip(lifts) {
                        (found.gradient, found.precision) =
                            (found.gradient + lift * (left + size * lifts[now]), found.precision + lift * lift);
                    }
                }
            }
            found
        })
    }

    fn draw_shape(&mut self, index: usize, by: By) {
        let (design, account, mut own) = (self.design, self.state.account, self.state.effects[index]);
        let (effect, now) =
            (&design.effects[index], if let By::Curve(way) = by { place(way, own.curve).1 } else { own.adstock });
        let (found, options) =
            (self.likelihood(index, by, (now, own.size)), std::array::from_fn::<_, SLOTS, _>(|slot| by.set(own, slot)));
        let (bias, mut likelihoods) = (found.bias.under(effect.biases[own.bias_choice].value).1, found.sizes);
        for (slot, (likelihood, option)) in likelihoods.iter_mut().zip(&options).enumerate() {
            let chance =
                CANDIDATES.curve_chances[option.curve] * CANDIDATES.adstock_chances[account.wait][option.adstock];
            *likelihood = found.of_size(slot, (f64::from(ln(chance as f32)), bias));
        }
        if effect.kind != Kind::Lever {
            let (slot, size) = draw::signed(&likelihoods, account.link_prior(effect), &mut self.rng);
            let drawn = EffectState { size, ..options[slot] };
            self.state.effects[index] = drawn;
            let path = path(design, &self.state, effect.terms.start);
            own = if self.state.allows_link(design, effect.terms.start, size, &path) { drawn } else { own };
        } else {
            let room = |term: usize| self.state.room(design, term) / self.state.ratios[term];
            let (most, SizePrior { idle_chance, centres, deviation, kept }) = (
                effect.terms.clone().map(room).fold(1.0, f64::min).max(1e-9),
                account.size_prior(effect, own.is_confounded),
            );
            let prior =
                Positive { idle_chance, centres: each(|slot| centres[options[slot].curve]), deviation, kept, most };
            let (slot, size) = prior.draw(&likelihoods, (now, own.size), &mut self.rng);
            own = EffectState { size, ..options[slot] };
            // A bias that came in at the start would stand in for a curve that is still wrong, and be slow to leave.
            if effect.biases.len() > 1 && self.sweeps >= WARM_UP / 2 {
                likelihoods = [Quadratic { offset: -1e30, ..Quadratic::default() }; SLOTS];
                for (likelihood, choice) in likelihoods.iter_mut().zip(&effect.biases) {
                    let (evidence, bias) = found.bias.under(choice.value);
                    *likelihood = found.of_size(slot, (evidence + f64::from(ln(choice.chance as f32)), bias));
                }
                (own.bias_choice, own.size) = Positive { centres: [centres[own.curve]; SLOTS], ..prior }.draw(
                    &likelihoods,
                    (own.bias_choice, own.size),
                    &mut self.rng,
                );
                let given_size =
                    Quadratic { gradient: found.bias.gradient - own.size * found.shared[slot], ..found.bias };
                own.bias = draw::normal(given_size.under(effect.biases[own.bias_choice].value).1, &mut self.rng);
            }
        }
        self.state.effects[index] = own;
        self.renew(index);
    }

    fn draw_shift(&mut self, index: usize) {
        let own = self.state.effects[index];
        let mut likelihoods = self.likelihood(index, By::Shift, (own.shift, own.change)).sizes;
        // A drift is as likely as all breaks together.
        likelihoods[0].offset = ((SLOTS - 1) as f64).ln();
        let (shift, change) = draw::signed(&likelihoods, SHIFT, &mut self.rng);
        let earlier = self.design.shifts[shift].earlier_share(self.design.rows() - 1);
        // No shift turns an effect round.
        if change * earlier < 1.0 && change * (earlier - 1.0) < 1.0 {
            self.state.effects[index] = EffectState { shift, change, ..own };
            self.renew(index);
        }
    }

    /// The data say nothing of the shape of a link that is absent.
    fn draw_absent_link(&mut self, index: usize) {
        let (own, term) = (&mut self.state.effects[index], self.design.effects[index].terms.start);
        own.curve = draw::index(CANDIDATES.curve_chances.into_iter(), &mut self.rng);
        own.adstock = draw::index(CANDIDATES.adstock_chances[self.state.account.wait].into_iter(), &mut self.rng);
        self.paths[term] = path(self.design, &self.state, term);
    }
}
