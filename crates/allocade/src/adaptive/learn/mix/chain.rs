//! The Gibbs sampler: each effect in turn given the others, then what they have in common.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{ChiSquared, Distribution};

use super::effect::{Effect, Kind, Part, padded};
use super::family::Family;
use super::setup::Setup;
use super::shared::Shared;
use super::size::{Positive, Quadratic, draw_normal, draw_or_absent, draw_positive, quick_ln};
use super::state::{Draw, State};
use crate::adaptive::curves::LIBRARY;
use crate::adaptive::lanes::{dot_slices, each, products, total, vectorised};
use crate::adaptive::learn::priors::{
    LANE_CURVES, LANES, LARGEST_SHARE, LEVER_COUPLING_SPREAD, MEMORY_WORTH, TUNED_NOISE_WORTH, USUAL_CURVE,
};
use crate::adaptive::learn::regression::Normal;
use crate::adaptive::learn::small_matrix::{add_to, dot};
use crate::statistics::canonical;

pub(super) struct Chain<'a> {
    setup: &'a Setup<'a>,
    rng: ChaCha8Rng,
    states: Vec<State>,
    /// Each part's column at its present candidate.
    columns: Vec<Vec<Vec<f32>>>,
    /// What is left of each outcome's sales, and of each lift test in its deviations.
    residuals: Vec<Vec<f32>>,
    lifts: Vec<f64>,
    /// The mean sales that each outcome's levers cause.
    caused: Vec<f64>,
    demand: Vec<f64>,
    noise: f64,
    family: Family,
}

#[inline(always)]
fn subtract(from: &mut [f32], factor: f64, values: &[f32]) {
    let factor = factor as f32;
    from.iter_mut().zip(values).for_each(|(from, value)| *from -= factor * value);
}

impl<'a> Chain<'a> {
    /// Starts from an earlier chain's states, as far as it had them.
    pub fn new(setup: &'a Setup<'a>, seed: u64, earlier: &[State]) -> Self {
        let start = |(index, effect): (usize, &Effect)| {
            let is_lever = effect.kind == Kind::Lever;
            let ratio = |part: &Part| if effect.memories.is_empty() { 1.0 } else { setup.wholes[part.outcome] };
            let size = if is_lever { 0.5 * Family::usual_size(setup) } else { 0.0 };
            let fresh = || State {
                candidate: USUAL_CURVE,
                size,
                ratios: effect.parts.iter().map(ratio).collect(),
                coupling: 0.0,
            };
            match earlier.get(index) {
                Some(state) if effect.parts.len() > 1 => state.clone(),
                Some(state) => State { ratios: fresh().ratios, ..*state },
                None => fresh(),
            }
        };
        let states: Vec<State> = setup.effects.iter().enumerate().map(start).collect();
        let columns =
            |(effect, state): (&Effect, &State)| effect.parts.iter().map(|part| part.column(state.candidate)).collect();
        let mut chain = Self {
            setup,
            rng: ChaCha8Rng::seed_from_u64(seed),
            columns: setup.effects.iter().zip(&states).map(columns).collect(),
            states,
            residuals: setup.baselines.iter().map(|baseline| padded(baseline.sales.iter().copied())).collect(),
            lifts: setup.lifts.iter().map(|lift| canonical(lift.value / lift.deviation)).collect(),
            caused: vec![0.0; setup.baselines.len()],
            demand: Vec::new(),
            noise: 1.0,
            family: Family::at_first(setup),
        };
        (0..setup.effects.len()).for_each(|index| chain.account_for(index, 1.0));
        chain
    }

    fn renew_columns(&mut self, index: usize) {
        let (parts, candidate) = (&self.setup.effects[index].parts, self.states[index].candidate);
        parts.iter().zip(&mut self.columns[index]).for_each(|(part, column)| part.write_column(candidate, column));
    }

    /// Takes one part out of the residuals, or with a negative size puts it back.
    #[inline(always)]
    fn account_for_part(&mut self, index: usize, place: usize, size: f64) {
        let (part, candidate) = (&self.setup.effects[index].parts[place], self.states[index].candidate);
        subtract(&mut self.residuals[part.outcome], size, &self.columns[index][place]);
        part.lifts.iter().for_each(|(test, lifts)| self.lifts[*test] -= size * lifts[candidate]);
        self.caused[part.outcome] +=
            if self.setup.effects[index].kind == Kind::Lever { size * part.mean_height } else { 0.0 };
    }

    #[inline(always)]
    fn account_for(&mut self, index: usize, sign: f64) {
        let (setup, &State { size, coupling, .. }) = (self.setup, &self.states[index]);
        for (place, part) in setup.effects[index].parts.iter().enumerate().filter(|_| size != 0.0) {
            self.account_for_part(index, place, sign * size * self.states[index].ratios[place]);
            if let Some(wobble) = part.wobble.as_ref().filter(|_| coupling != 0.0) {
                subtract(&mut self.residuals[part.outcome], sign * coupling, &wobble.column);
            }
        }
    }

    /// The likelihood of a factor on these parts, which must be out of the residuals. Each comes with its ratio.
    #[inline(always)]
    fn likelihood<'p>(&self, parts: impl Iterator<Item = (&'p Part, f64)>, candidate: usize) -> Quadratic {
        let (mut pull, mut precision, mut lifts) = ([0.0; 8], 0.0, vec![0.0; self.lifts.len()]);
        for (part, ratio) in parts {
            let own = products(part.weighted(candidate), &self.residuals[part.outcome]);
            pull = each(|lane| pull[lane] + ratio as f32 * own[lane]);
            precision += ratio * ratio * part.squares[candidate];
            for (test, own) in &part.lifts {
                lifts[*test] += ratio * own[candidate];
            }
        }
        let (mut pull, mut precision) = (f64::from(total(pull)) * self.noise.recip(), precision * self.noise.recip());
        for (own, left) in lifts.iter().zip(&self.lifts) {
            (pull, precision) = (pull + own * left, precision + own * own);
        }
        Quadratic { offset: 0.0, pull, precision }
    }

    /// The largest factor on these parts that leaves every baseline above zero.
    fn most<'p>(&self, parts: impl Iterator<Item = (&'p Part, f64)>) -> f64 {
        let synergy = self.states.last().zip(self.setup.effects.last()).filter(|(_, last)| last.kind == Kind::Synergy);
        // Factors that multiply leave a baseline as long as each of them does.
        let overlap = 1.0 - synergy.map_or(0.5, |(state, _)| state.size.clamp(0.0, 1.0));
        let room = |part: &Part| {
            let whole = LARGEST_SHARE * self.setup.baselines[part.outcome].mean_sales;
            (whole - overlap * self.caused[part.outcome]).max(0.01 * whole)
        };
        parts.map(|(part, ratio)| room(part) / (ratio * part.mean_height)).fold(1e6, f64::min)
    }

    /// The candidates that differ from the present one in their lane or, every other time, in their memory. Each comes
    /// with its log prior, to which the other effects' memories have added.
    fn neighbours(&self, index: usize, is_by_memory: bool) -> Vec<(usize, f64)> {
        let (effect, now) = (&self.setup.effects[index], self.states[index].candidate);
        if !is_by_memory || effect.memories.is_empty() {
            return (0..LANES).map(|lane| (now - now % LANES + lane, effect.lanes[lane])).collect();
        }
        let mut weights: Vec<f64> = effect.memories.iter().map(|(_, weight)| MEMORY_WORTH * weight).collect();
        let peers = self
            .setup
            .effects
            .iter()
            .zip(&self.states)
            .enumerate()
            .take_while(|(_, (other, _))| other.kind == Kind::Lever);
        peers
            .filter(|(other, _)| *other != index && effect.kind == Kind::Lever)
            .for_each(|(_, (_, state))| weights[state.candidate / LANES] += 1.0);
        let total: f64 = weights.iter().sum();
        weights
            .iter()
            .enumerate()
            .map(|(memory, weight)| (memory * LANES + now % LANES, quick_ln(weight / total)))
            .collect()
    }

    /// The prior of a lever's size under one curve, and the logarithm of a factor that goes with it.
    fn size_prior(&self, effect: &Effect, candidate: usize) -> (Normal, f64) {
        let pooled = self.family.of_lever(effect);
        let Some(stated) = effect.stated else { return (pooled, 0.0) };
        let mean = stated.mean - LIBRARY.curves[LANE_CURVES[candidate % LANES].0].elasticity().ln();
        let (weight, prior) = Quadratic {
            offset: -0.5 * mean * mean / stated.variance,
            pull: mean / stated.variance,
            precision: 1.0 / stated.variance,
        }
        .under(pooled);
        (prior, weight)
    }

    /// A lever's curve or memory, its size, and its coupling, all at once: they can stand in for each other.
    #[inline(always)]
    fn draw_lever(&mut self, index: usize, is_by_memory: bool) {
        let (effect, state) = (&self.setup.effects[index], self.states[index].clone());
        let parts = || effect.parts.iter().zip(state.ratios.iter().copied());
        let wobbles = || parts().filter_map(|(part, ratio)| Some((part, part.wobble.as_ref()?, ratio)));
        let mut of_wobble = Quadratic::default();
        for (part, wobble, _) in wobbles() {
            of_wobble.pull += f64::from(dot_slices(&wobble.weighted, &self.residuals[part.outcome])) / self.noise;
            of_wobble.precision += wobble.square / self.noise;
        }
        let coupled = effect
            .coupling
            .map(|usual| of_wobble.under(Normal { mean: usual, variance: (LEVER_COUPLING_SPREAD * usual).powi(2) }));
        let (mut candidates, mut meanings) = (Vec::with_capacity(2 * LANES), Vec::with_capacity(2 * LANES));
        for (candidate, log_prior) in self.neighbours(index, is_by_memory) {
            let ((prior, weight), plain) = (self.size_prior(effect, candidate), self.likelihood(parts(), candidate));
            candidates.push(Positive { likelihood: Quadratic { offset: log_prior + weight, ..plain }, prior });
            meanings.push((candidate, None));
            if let Some((evidence, Normal { mean, variance })) = coupled {
                let shared =
                    wobbles().map(|(_, wobble, ratio)| ratio * wobble.products[candidate]).sum::<f64>() / self.noise;
                let offset = log_prior + weight + evidence + self.setup.coupling_odds;
                let precision = (plain.precision - shared * shared * variance).max(0.0);
                candidates.push(Positive {
                    likelihood: Quadratic { offset, pull: plain.pull - shared * mean, precision },
                    prior,
                });
                meanings.push((candidate, Some(shared)));
            }
        }
        let is_present = |&(candidate, shared): &(usize, Option<f64>)| {
            candidate == state.candidate && shared.is_some() == (state.coupling != 0.0)
        };
        let (now, most) = (meanings.iter().position(is_present).unwrap_or(0), self.most(parts()));
        let (chosen, size) = draw_positive(&candidates, (now, state.size), most, &mut self.rng);
        let (candidate, shared) = meanings[chosen];
        let coupling = coupled
            .zip(shared)
            .map(|((_, own), shared)| Normal { mean: own.mean - own.variance * shared * size, ..own });
        let coupling = coupling.map_or(0.0, |coupling| draw_normal(coupling, &mut self.rng));
        self.states[index] = State { candidate, size, coupling, ..state };
    }

    /// An effect that is absent, or has a size of either sign.
    #[inline(always)]
    fn draw_optional(&mut self, index: usize, is_by_memory: bool) {
        let (effect, state) = (&self.setup.effects[index], &self.states[index]);
        let neighbours = if effect.kind == Kind::Synergy {
            vec![(state.candidate, 0.0)]
        } else {
            self.neighbours(index, is_by_memory)
        };
        let mut likelihoods = [Quadratic::default(); LANES];
        for (likelihood, &(candidate, offset)) in likelihoods.iter_mut().zip(&neighbours) {
            let parts = effect.parts.iter().zip(state.ratios.iter().copied());
            *likelihood = Quadratic { offset, ..self.likelihood(parts, candidate) };
        }
        let (chosen, size) = draw_or_absent(&likelihoods[..neighbours.len()], self.family.slab(effect), &mut self.rng);
        (self.states[index].candidate, self.states[index].size) = (neighbours[chosen].0, size);
    }

    /// Each region's own size, and then the channel's as their centre.
    #[inline(always)]
    fn draw_regions(&mut self, index: usize) {
        let (setup, pool, &State { candidate, size, .. }) = (self.setup, self.family.regions, &self.states[index]);
        let mut centre = Quadratic::default();
        for (place, part) in setup.effects[index].parts.iter().enumerate() {
            let (now, alone) = (size * self.states[index].ratios[place], || std::iter::once((part, 1.0)));
            let offset = pool.centre + pool.power * part.suggestion.ln() + setup.wholes[part.outcome].ln();
            self.account_for_part(index, place, -now);
            let own = Positive {
                likelihood: self.likelihood(alone(), candidate),
                prior: Normal { mean: size.ln() + offset, variance: pool.variance },
            };
            let (_, own) = draw_positive(&[own], (0, now), self.most(alone()), &mut self.rng);
            self.account_for_part(index, place, own);
            self.states[index].ratios[place] = own;
            (centre.pull, centre.precision) =
                (centre.pull + (own.ln() - offset) / pool.variance, centre.precision + 1.0 / pool.variance);
        }
        let size =
            draw_normal(centre.under(self.size_prior(&setup.effects[index], candidate).0).1, &mut self.rng).exp();
        self.states[index].size = size;
        self.states[index].ratios.iter_mut().for_each(|ratio| *ratio /= size);
    }

    fn account_for_demand(&mut self, sign: f64) {
        for (baseline, residuals) in
            self.setup.baselines.iter().zip(&mut self.residuals).filter(|_| !self.demand.is_empty())
        {
            let rows = baseline.course.track.points.iter().zip(&baseline.loads).zip(residuals);
            rows.for_each(|((point, load), residual)| *residual -= (sign * load * self.demand[point.period]) as f32);
        }
    }

    /// Adds what an outcome's weighted values say of the demand in each period.
    fn add_pulls(&self, pulls: &mut [f64], outcome: usize, weighted: impl Iterator<Item = f64>) {
        let baseline = &self.setup.baselines[outcome];
        baseline
            .course
            .track
            .points
            .iter()
            .zip(&baseline.loads)
            .zip(weighted)
            .for_each(|((point, load), value)| pulls[point.period] += load * value);
    }

    /// What moves in all regions at once is hard to tell from demand, so it is also drawn with that left open: its size,
    /// and its choice between the present candidate and a neighbour.
    #[inline(always)]
    fn draw_against_demand(&mut self, index: usize, shared: &Shared, explained: &mut [f64]) {
        let (effect, state) = (&self.setup.effects[index], self.states[index].clone());
        let parts = || effect.parts.iter().zip(state.ratios.iter().copied());
        let is_by_memory = self.rng.random_bool(0.5);
        let mut neighbours = self.neighbours(index, is_by_memory);
        let now =
            neighbours.swap_remove(neighbours.iter().position(|neighbour| neighbour.0 == state.candidate).unwrap_or(0));
        let options = [now, neighbours[self.rng.random_range(0..neighbours.len())]].map(|(candidate, log_prior)| {
            let mut pulls = vec![0.0; explained.len()];
            for (part, ratio) in parts() {
                let weighted = part.weighted(candidate).iter().map(|&value| ratio * f64::from(value));
                self.add_pulls(&mut pulls, part.outcome, weighted);
            }
            (candidate, log_prior, shared.project(&pulls))
        });
        for place in (0..effect.parts.len()).filter(|_| state.size != 0.0) {
            self.account_for_part(index, place, -state.size * state.ratios[place]);
        }
        add_to(explained, state.size, &options[0].2);
        let likelihoods = options.each_ref().map(|(candidate, log_prior, own)| {
            let plain = self.likelihood(parts(), *candidate);
            Quadratic {
                offset: *log_prior,
                pull: plain.pull - dot(own, explained) / self.noise,
                precision: (plain.precision - dot(own, own) / self.noise).max(0.0),
            }
        });
        let (chosen, size) = if effect.kind == Kind::Lever {
            let candidates = [0, 1].map(|option| {
                let ((prior, weight), own) = (self.size_prior(effect, options[option].0), likelihoods[option]);
                Positive { likelihood: Quadratic { offset: own.offset + weight, ..own }, prior }
            });
            let most = self.most(parts());
            draw_positive(&candidates, (0, state.size), most, &mut self.rng)
        } else {
            draw_or_absent(&likelihoods, self.family.slab(effect), &mut self.rng)
        };
        (self.states[index].candidate, self.states[index].size) = (options[chosen].0, size);
        if size != 0.0 {
            if chosen > 0 || state.size == 0.0 {
                self.renew_columns(index);
            }
            (0..effect.parts.len()).for_each(|place| self.account_for_part(index, place, size * state.ratios[place]));
        }
        add_to(explained, -size, &options[chosen].2);
    }

    fn errors(&self, outcome: usize) -> Vec<f64> {
        self.residuals[outcome][..self.setup.baselines[outcome].sales.len()]
            .iter()
            .map(|&value| f64::from(value))
            .collect()
    }

    fn draw_noise_and_demand(&mut self) {
        let setup = self.setup;
        self.account_for_demand(-1.0);
        let (mut misfit, mut count, mut pulls) =
            (TUNED_NOISE_WORTH, TUNED_NOISE_WORTH, vec![0.0; setup.shared.as_ref().map_or(0, Shared::periods)]);
        for (outcome, precision) in setup.precisions.iter().enumerate() {
            let errors = self.errors(outcome);
            let weighted = precision.apply(&errors);
            (misfit, count) = (misfit + dot(&errors, &weighted), count + precision.count);
            self.add_pulls(&mut pulls, outcome, weighted.into_iter().filter(|_| setup.shared.is_some()));
        }
        let mut explained = setup.shared.as_ref().map_or(Vec::new(), |shared| shared.project(&pulls));
        let squares = ChiSquared::new(count).map_or(count, |squares| squares.sample(&mut self.rng));
        self.noise = (misfit - dot(&explained, &explained)).max(0.5 * count) / squares;
        let Some(shared) = &setup.shared else { return };
        for (index, effect) in setup.effects.iter().enumerate().filter(|_| setup.has_channels) {
            if effect.kind == Kind::Lever || matches!(effect.kind, Kind::Shift(_)) {
                vectorised!(self.draw_against_demand(index, shared, &mut explained));
            }
        }
        self.demand = shared
            .path(explained.into_iter().map(|mean| draw_normal(Normal { mean, variance: self.noise }, &mut self.rng)));
        self.account_for_demand(1.0);
    }

    pub fn sweep(&mut self, number: usize) {
        self.draw_noise_and_demand();
        vectorised!({
            for (index, effect) in self.setup.effects.iter().enumerate() {
                // With shared demand, a shift is drawn against that, and here only now and then.
                if matches!(effect.kind, Kind::Shift(_)) && self.setup.shared.is_some() && !number.is_multiple_of(4) {
                    continue;
                }
                let before = (self.states[index].candidate, self.states[index].size != 0.0);
                self.account_for(index, -1.0);
                match effect.kind {
                    Kind::Lever => self.draw_lever(index, number % 2 == 1),
                    _ => self.draw_optional(index, number % 2 == 1),
                }
                let State { candidate, size, .. } = self.states[index];
                if size != 0.0 && (candidate, true) != before {
                    self.renew_columns(index);
                }
                self.account_for(index, 1.0);
                if effect.kind == Kind::Lever && effect.parts.len() > 1 {
                    self.draw_regions(index);
                }
            }
        });
        self.family.draw(self.setup, &self.states, &mut self.rng);
    }

    pub fn draw(&mut self) -> Draw {
        let level = |outcome: usize| {
            let (weights, variance) = &self.setup.precisions[outcome].of_level;
            Normal {
                mean: self.setup.baselines[outcome].level + dot(weights, &self.errors(outcome)),
                variance: variance * self.noise,
            }
        };
        let levels: Vec<Normal> = (0..self.residuals.len()).map(level).collect();
        let levels = levels.into_iter().map(|level| draw_normal(level, &mut self.rng)).collect();
        Draw { states: self.states.clone(), levels, demand: self.demand.clone(), noise: self.noise }
    }
}
