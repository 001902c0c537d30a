//! One chain of the sampler: the baselines given the effects, each effect given the others, and then the account.

use rand::SeedableRng;

use super::baseline::Baseline;
use super::design::Design;
use super::draw::Rng;
use super::residuals::{Paths, Residuals, path};
use super::state::State;

#[derive(Clone)]
pub(super) struct Chain<'a> {
    pub design: &'a Design<'a>,
    pub rng: Rng,
    pub state: State,
    pub paths: Paths,
    pub residuals: Residuals,
    pub baselines: Vec<Baseline<'a>>,
    /// See [`Residuals::pull`].
    pub pull: Vec<f64>,
    pub sweeps: usize,
}

/// All that is kept of one sweep.
#[derive(Debug, Clone)]
pub(super) struct Draw {
    pub state: State,
    /// For each series, its value in the planned period and the variance of its noise.
    pub series: Vec<[f32; 2]>,
}

impl<'a> Chain<'a> {
    /// Starts from a draw of the prior.
    pub fn new(design: &'a Design<'a>, seed: u64) -> Self {
        let mut rng = Rng::seed_from_u64(seed);
        let mut state = State::drawn(design, &mut rng).capped(design, 0.9);
        // Effects that are switched off learn nothing, and would be slow to come back.
        state.account.works = true;
        let paths = (0..design.terms.len()).map(|term| path(design, &state, term)).collect();
        let baselines = design.series.iter().map(|series| Baseline::new(series, &mut rng)).collect();
        let residuals = Residuals::new(design, &state, &paths);
        Self { design, rng, residuals, state, paths, baselines, pull: Vec::new(), sweeps: 0 }
    }

    pub fn sweep(&mut self) -> Draw {
        let design = self.design;
        for effect in 0..design.effects.len() {
            if effect == 0 && !design.has_regions() || effect == design.levers {
                self.pull = self.residuals.pull(design, &self.baselines);
            }
            self.draw_effect(effect);
        }
        self.pull = self.residuals.pull(design, &self.baselines);
        for outcome in 0..design.outcomes.len() {
            self.draw_sizes(outcome);
        }
        self.draw_account();
        self.sweeps += 1;
        let series = |(series, baseline): (usize, &mut Baseline)| {
            [
                baseline.draw(self.residuals.values(design, series), self.sweeps, &mut self.rng) as f32,
                baseline.noise() as f32,
            ]
        };
        let series = self.baselines.iter_mut().enumerate().map(series).collect();
        Draw { series, state: self.state.causal(design, &mut self.rng) }
    }

    /// The log likelihood of all of its state, by which chains compare.
    pub fn fit(&self) -> f64 {
        self.residuals.log_likelihood(self.design, &self.state, &self.baselines)
            - 0.5 * self.baselines.iter().map(Baseline::log_determinant).sum::<f64>()
    }

    /// Brings the paths and the residuals up to an effect's state.
    pub fn renew(&mut self, effect: usize) {
        for term in self.design.effects[effect].terms.clone() {
            self.paths[term] = path(self.design, &self.state, term);
            self.residuals.renew(self.design, &self.state, &self.paths, self.design.terms[term].outcome);
        }
    }
}
