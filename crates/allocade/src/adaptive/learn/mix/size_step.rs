//! Draws what is an outcome's own, with every shape held: its region's part in each channel, and the links into it.

use super::candidates::SLOTS;
use super::chain::Chain;
use super::draw::{self, Quadratic};
use super::residuals::{lift, lifts_left};
use crate::adaptive::simd::vectorised;

/// The steps of Metropolis that a region's ratio takes. They cost next to nothing.
const STEPS: usize = 3;

impl Chain<'_> {
    pub fn draw_sizes(&mut self, outcome: usize) {
        vectorised!({
            let design = self.design;
            let is_own = |term: &&usize| design.has_regions() || design.terms[**term].effect >= design.levers;
            for terms in Vec::from_iter(design.terms_of[outcome].iter().filter(is_own).copied()).chunks(SLOTS) {
                let mut block = vec![[0.0; SLOTS]; design.rows()];
                for (slot, &term) in terms.iter().enumerate() {
                    let leverages = self.residuals.leverages(design, &self.state, &self.paths, term);
                    block
                        .iter_mut()
                        .zip(leverages)
                        .zip(&self.paths[term])
                        .for_each(|((row, leverage), path)| row[slot] = leverage * path);
                }
                let (views, mut likelihoods) = (
                    design.views(&self.baselines, &self.pull, vec![(outcome, block, &[])]),
                    [Quadratic::default(); SLOTS],
                );
                for view in &views {
                    let [residuals] =
                        self.baselines[view.series].residualise([self.residuals.values(design, view.series)]);
                    let products = view.block.with(&residuals).into_iter().zip(view.block.with_slot(None));
                    for ((likelihood, (gradient, square)), pull) in
                        likelihoods.iter_mut().zip(products).zip(view.pull.0)
                    {
                        likelihood.gradient += f64::from(pull) + view.weights[0] * f64::from(gradient);
                        likelihood.precision += view.weights[1] * f64::from(square.max(0.0));
                    }
                }
                for (slot, &term) in terms.iter().enumerate() {
                    let change = self.draw_size(term, likelihoods[slot]);
                    for view in views.iter().filter(|_| change != 0.0) {
                        for (likelihood, product) in likelihoods.iter_mut().zip(view.block.with_slot(Some(slot))) {
                            likelihood.gradient -= view.weights[1] * change * f64::from(product);
                        }
                    }
                }
                self.residuals.renew(design, &self.state, &self.paths, outcome);
            }
        })
    }

    /// `likelihood` is that of a change in the term's size. Returns the change.
    fn draw_size(&mut self, index: usize, mut likelihood: Quadratic) -> f64 {
        let (design, term, account) = (self.design, &self.design.terms[index], self.state.account);
        let own = self.state.effects[term.effect];
        if account.works && !term.lifts.is_empty() {
            let left = lifts_left(design, &self.state);
            for (test, table) in &term.lifts {
                let lift = lift(table, &self.state, own.adstock, own.curve);
                (likelihood.gradient, likelihood.precision) =
                    (likelihood.gradient + lift * left[*test], likelihood.precision + lift * lift);
            }
        }
        let before = own.size * self.state.ratios[index];
        likelihood.gradient += likelihood.precision * before;
        if term.effect >= design.levers {
            let size = draw::signed(&[likelihood], account.link_prior(&design.effects[term.effect]), &mut self.rng).1;
            let size = if self.state.allows_link(design, index, size, &self.paths[index]) { size } else { before };
            self.state.effects[term.effect].size = size;
            return size - before;
        }
        let (prior, room, mut log) =
            (account.of_region(term.intensity), self.state.room(design, index), self.state.ratios[index].ln());
        let density = |log: f64| match own.size * log.exp() {
            size if size > room => f64::NEG_INFINITY,
            size => likelihood.at(size) + prior.log_density(log),
        };
        let step = 2.0 / (prior.variance.recip() + likelihood.precision * (own.size * prior.mean.exp()).powi(2)).sqrt();
        let mut present = density(log);
        for _ in 0..STEPS {
            let proposal = log + step * draw::standard(&mut self.rng);
            let proposed = density(proposal);
            if draw::accepts(proposed - present, &mut self.rng) {
                (log, present) = (proposal, proposed);
            }
        }
        self.state.ratios[index] = log.exp();
        own.size * self.state.ratios[index] - before
    }
}
