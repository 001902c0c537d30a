//! The prior on a grid: what each kind of account expects of a unit, and what a unit says of each kind.
//!
//! Given its account's kind, a shape's prior is a recipe's weight times a kernel in the logarithm of its elasticity.
//! Those logarithms fall in bins, so that the sum over the shapes is quick for all levels at once.

use std::sync::OnceLock;

use super::shapes::{IDLE, PerShape, PerShare, SHAPES, SHARES, Shares};
use crate::adaptive::curves::{CURVES, LIBRARY, PerCurve};
use crate::adaptive::learn::priors::{
    CURVE_KINDS, GRID_DRAWS, IDLE_SHARES, LevelPrior, NOTHING_WORKS, POWERS, SPREADS, TAIL, chance_of_credited,
    nominal_elasticity, stated_idle_chance, with_tail,
};
use crate::adaptive::learn::regression::Normal;
use crate::adaptive::simd::{dot, each, exp, ln, sum, vectorised};
use crate::statistics::{normalise_logs, spread_over};

/// Each is also a level that an account may have.
pub(super) const BINS: usize = 32;
type PerBin = [f32; BINS];

/// Sales may come without spend in any measure; or few of them do; or none.
const ORGANICS: usize = 3;
const RECIPES: usize = ORGANICS * CURVE_KINDS.len();
const KERNELS: usize = SPREADS.len() * POWERS.len();
/// The levels come last, and after all of them the kind in which nothing works.
pub(super) const KINDS: usize = RECIPES * KERNELS * IDLE_SHARES.len() * BINS + 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Kind(pub usize);

impl Kind {
    fn works(self) -> bool {
        self.0 + 1 < KINDS
    }

    pub fn level(self) -> usize {
        self.0 % BINS
    }

    fn idle(self) -> usize {
        self.0 / BINS % IDLE_SHARES.len()
    }

    fn kernel(self) -> usize {
        self.0 / BINS / IDLE_SHARES.len() % KERNELS
    }

    fn recipe(self) -> usize {
        self.0 / BINS / IDLE_SHARES.len() / KERNELS % RECIPES
    }
}

/// What the prior needs to know of one unit.
#[derive(Debug, Clone, Copy)]
pub(super) enum Standing {
    /// The logarithm of its spend per sales against the account's.
    Pooled { intensity: f32 },
    /// The user states its return, which makes this the prior of the logarithm of its share. Where one range stands for
    /// all units, half of its variance is the account's, and the kinds' levels stand for that half.
    Stated { share: Normal, range: (f64, f64), is_shared: bool },
}

/// The account's part of a range for all units, in standard deviations.
fn shared_deviations(level: usize) -> f64 {
    (level as f64 - 0.5 * (BINS - 1) as f64) / 5.0
}

fn stated_shares(share: Normal, range: (f64, f64), level: Option<usize>) -> PerShare {
    let (values, deviation) =
        (Shares::around(share).values, share.variance.sqrt() * level.map_or(1.0, |_| 0.5_f64.sqrt()));
    let centre = share.mean.min(0.0) + deviation * level.map_or(0.0, shared_deviations);
    let weight = |index: usize| match index {
        IDLE => 0.0,
        _ => {
            with_tail(values[index].ln() - centre, deviation)
                * Shares::log_width(&values, index).min(deviation + f64::from(index.abs_diff(5) > 3))
        }
    };
    let (weights, idle) = (std::array::from_fn::<f64, SHARES, _>(weight), stated_idle_chance(range));
    let total: f64 = weights.iter().sum();
    std::array::from_fn(|index| if index == IDLE { idle } else { (1.0 - idle) * weights[index] / total })
}

/// A unit's weight for each bin at each level. Only their distance matters, so it is one short array.
#[derive(Debug, Clone, Copy)]
struct Kernel([f32; 2 * BINS]);

impl Kernel {
    #[inline(always)]
    fn at(&self, level: usize, bin: usize) -> f32 {
        self.0[level + BINS - 1 - bin]
    }

    /// The weighted sum of the bins, at each level.
    #[inline(always)]
    fn apply(&self, bins: &PerBin) -> PerBin {
        let mut sums = [0.0; BINS];
        for (bin, value) in bins.iter().enumerate() {
            let weights = &self.0[BINS - 1 - bin..][..BINS];
            sums = each(|level| sums[level] + value * weights[level]);
        }
        sums
    }
}

pub(super) struct Grid {
    pub shares: Shares,
    /// The shapes in the order of their elasticities.
    pub order: Vec<usize>,
    pub log_priors: Vec<f32>,
    bin_width: f32,
    bin_of: [u8; SHAPES],
    recipes: Vec<Recipe>,
    /// Their weights shape by shape, with the recipes side by side.
    weights: Vec<[f32; RECIPES + 1]>,
    /// Equally likely kinds, before any data.
    typical_kinds: Vec<(usize, Kind)>,
    /// The prior of the shares before anything is known of the account, by intensity in halves from −4 on.
    marginals: [OnceLock<PerShare>; 17],
}

/// One kind's weights of the shares above zero, of the curves, and of the bins that they make.
struct Recipe {
    shares: PerShare,
    curves: PerCurve,
    bins: PerBin,
}

/// The bins are left for the grid to fill.
fn recipe(shares: &Shares, index: usize) -> Recipe {
    let (organic, kind) = (index / CURVE_KINDS.len(), CURVE_KINDS[index % CURVE_KINDS.len()].value);
    let of_share = |index: usize| {
        let (share, width) = (shares.values[index], Shares::log_width(&shares.values, index.min(IDLE - 1)));
        // Any account may hold a unit whose sales would come anyway, such as search ads on the firm's own name.
        let credited = [1.0, share.powi(3), f64::from(index == 0)][organic] + 0.001;
        f64::from(index != IDLE) * width * credited
    };
    let of_curves = kind.weights(&LIBRARY.curves, organic > 0);
    Recipe { shares: std::array::from_fn(of_share), curves: each(|curve| of_curves[curve] as f32), bins: [0.0; BINS] }
}

impl Grid {
    /// `least_share` is the smallest that matters. `is_all_stated` says that one range stands for all units' returns.
    pub fn new(prior: &LevelPrior, least_share: f64, is_all_stated: bool) -> Self {
        let shares = Shares::down_to(least_share);
        let (lowest, of_curves) = (
            (0.3 * least_share).ln(),
            Vec::from_iter(LIBRARY.curves.iter().map(|curve| nominal_elasticity(curve).ln())),
        );
        let (bin_width, of_shares) = ((1.5_f64.ln() - lowest) / (BINS - 1) as f64, shares.values.map(f64::ln));
        let log = |shape: usize| of_shares[shape / CURVES] + of_curves[shape % CURVES];
        let mut order = Vec::from_iter(0..SHAPES);
        order.sort_by(|&a, &b| log(a).total_cmp(&log(b)));
        let mut grid = Self {
            shares,
            order,
            log_priors: Vec::new(),
            bin_width: bin_width as f32,
            bin_of: std::array::from_fn(|shape| {
                (((log(shape) - lowest) / bin_width).round() as u8).min(BINS as u8 - 1)
            }),
            recipes: (0..RECIPES).map(|index| recipe(&shares, index)).collect(),
            weights: Vec::new(),
            typical_kinds: Vec::new(),
            marginals: Default::default(),
        };
        let weight = |shape: usize, own: &Recipe| own.shares[shape / CURVES] as f32 * own.curves[shape % CURVES];
        let weights = |shape| each(|recipe| grid.recipes.get(recipe).map_or(0.0, |own| weight(shape, own)));
        grid.weights = (0..IDLE * CURVES).map(weights).collect();
        let bins = grid.binned(&[1.0; SHAPES]);
        grid.recipes.iter_mut().zip(bins).for_each(|(recipe, bins)| recipe.bins = bins);

        let levels: [f64; BINS] = std::array::from_fn(|level| lowest + bin_width * level as f64);
        let density = |level: usize| match is_all_stated {
            true => (-0.5 * shared_deviations(level).powi(2)).exp(),
            false => prior.density(levels[level]),
        };
        let (densities, credited) = (std::array::from_fn::<f64, BINS, _>(density), levels.map(chance_of_credited));
        let total: f64 = densities.iter().sum();
        let chance = |kind: Kind| {
            let (organic, credited) =
                (kind.recipe() / CURVE_KINDS.len(), if is_all_stated { 0.0 } else { credited[kind.level()] });
            (1.0 - NOTHING_WORKS) * densities[kind.level()] / total
                * if organic == 0 { 1.0 - credited } else { 0.5 * credited }
                * CURVE_KINDS[kind.recipe() % CURVE_KINDS.len()].chance
                * SPREADS[kind.kernel() / POWERS.len()].chance
                * prior.powers(organic > 0)[kind.kernel() % POWERS.len()]
                * IDLE_SHARES[kind.idle()].chance
        };
        let chances = (0..KINDS - 1).map(Kind).map(chance).chain([if is_all_stated { 0.0 } else { NOTHING_WORKS }]);
        grid.log_priors = chances.map(|chance| ln((chance as f32).max(1e-30))).collect();
        grid.typical_kinds = stratified(&[&grid.log_priors], GRID_DRAWS);
        grid
    }

    /// For each recipe, the weighted sum of the likelihoods in each bin.
    #[inline(always)]
    fn binned(&self, likelihoods: &PerShape) -> [PerBin; RECIPES] {
        let mut sums = [[0.0; RECIPES + 1]; BINS];
        for ((weights, likelihood), &bin) in self.weights.iter().zip(likelihoods).zip(&self.bin_of) {
            let sums = &mut sums[usize::from(bin) % BINS];
            *sums = each(|recipe| sums[recipe] + likelihood * weights[recipe]);
        }
        std::array::from_fn(|recipe| each(|bin| sums[bin][recipe]))
    }

    #[inline(always)]
    fn kernel(&self, index: usize, intensity: f32) -> Kernel {
        let (spread, shift) =
            (SPREADS[index / POWERS.len()].value as f32, POWERS[index % POWERS.len()] as f32 * intensity);
        let (wide, tail) = (spread.hypot(TAIL.value as f32), TAIL.chance as f32);
        Kernel(each(|offset| {
            let half = -0.5 * (((BINS - 1) as f32 - offset as f32) * self.bin_width - shift).powi(2);
            (1.0 - tail) / spread * exp(half / (spread * spread)) + tail / wide * exp(half / (wide * wide))
        }))
    }

    /// Adds a unit's log likelihood of every kind to `logs`, for each of several likelihoods of its shapes.
    #[inline(always)]
    pub fn add_log_likelihoods(&self, standing: Standing, likelihoods: &[PerShape], logs: &mut [Vec<f32>]) {
        let of_share = |likelihoods: &PerShape, recipe: usize, share: usize| {
            let curves = &self.recipes[recipe].curves;
            dot(curves, &likelihoods.as_chunks::<CURVES>().0[share]) / sum(curves)
        };
        let intensity = match standing {
            Standing::Pooled { intensity } => intensity,
            Standing::Stated { share, range, is_shared } => {
                let priors: [PerShare; BINS] =
                    std::array::from_fn(|level| stated_shares(share, range, is_shared.then_some(level)));
                for (likelihoods, logs) in likelihoods.iter().zip(logs) {
                    let by_recipe: [PerBin; RECIPES] = std::array::from_fn(|recipe| {
                        let fits: [f32; SHARES] = each(|share| of_share(likelihoods, recipe, share));
                        each(|level| {
                            ln(priors[level].iter().zip(fits).map(|(&prior, fit)| prior as f32 * fit).sum::<f32>()
                                + 1e-30)
                        })
                    });
                    logs.iter_mut()
                        .enumerate()
                        .for_each(|(kind, log)| *log += by_recipe[Kind(kind).recipe()][Kind(kind).level()]);
                }
                return;
            }
        };
        let (mut kernels, mut scales) = ([Kernel([0.0; 2 * BINS]); KERNELS], [[[0.0; BINS]; KERNELS]; RECIPES]);
        for (index, kernel) in kernels.iter_mut().enumerate() {
            *kernel = self.kernel(index, intensity);
            for (scales, recipe) in scales.iter_mut().zip(&self.recipes) {
                let totals = kernel.apply(&recipe.bins);
                scales[index] = each(|level| totals[level].recip());
            }
        }
        for (likelihoods, logs) in likelihoods.iter().zip(logs) {
            let (idle, mut rows) = (of_share(likelihoods, 0, IDLE), logs.as_chunks_mut::<BINS>().0.iter_mut());
            for (bins, scales) in self.binned(likelihoods).iter().zip(&scales) {
                for (kernel, scales) in kernels.iter().zip(scales) {
                    let fits = kernel.apply(bins);
                    for (share, row) in IDLE_SHARES.iter().map(|share| share.value as f32).zip(&mut rows) {
                        *row = each(|level| {
                            row[level] + ln((1.0 - share) * fits[level] * scales[level] + share * idle + 1e-30)
                        });
                    }
                }
            }
            logs[KINDS - 1] += ln(idle + 1e-30);
        }
    }

    /// Raises each recipe's evidence to this power, and leaves the posterior within it alone (Miller and Dunson 2019).
    pub fn temper(&self, tables: &mut [Vec<f32>], power: f64) {
        let mass =
            |logs: &mut dyn Iterator<Item = &f32>| normalise_logs(&mut Vec::from_iter(logs.map(|&log| log.into())));
        let (length, mut evidence) = (KINDS / RECIPES, Vec::new());
        // The kind in which nothing works comes last, as a recipe of its own.
        for (recipe, priors) in self.log_priors.chunks(length).enumerate() {
            let own = || tables.iter().flat_map(|logs| &logs[recipe * length..][..priors.len()]);
            evidence.push(mass(&mut own()) - mass(&mut priors.iter()));
        }
        for (logs, evidence) in tables.iter_mut().flat_map(|logs| logs.chunks_mut(length).zip(&evidence)) {
            logs.iter_mut().for_each(|log| *log -= ((1.0 - power) * evidence) as f32);
        }
    }

    /// The chance of each shape in an account of this kind.
    pub fn shape_prior(&self, kind: Kind, standing: Standing) -> PerShape {
        vectorised!({
            let Recipe { shares, curves, bins } = &self.recipes[kind.recipe()];
            let (mut prior, of_curves) = ([0.0; SHAPES], sum(curves).recip());
            let (shares, kernel): (PerShare, PerBin) = match standing {
                Standing::Stated { share, range, is_shared } => {
                    (stated_shares(share, range, is_shared.then_some(kind.level())), [of_curves; BINS])
                }
                Standing::Pooled { intensity } => {
                    let idle = if kind.works() { IDLE_SHARES[kind.idle()].value } else { 1.0 };
                    let kernel = self.kernel(kind.kernel(), intensity);
                    let kernel: PerBin = each(|bin| kernel.at(kind.level(), bin));
                    let scale = (1.0 - idle) / f64::from(dot(&kernel, bins));
                    (std::array::from_fn(|share| if share == IDLE { idle } else { scale * shares[share] }), kernel)
                }
            };
            let rows = prior.as_chunks_mut::<CURVES>().0.iter_mut().zip(self.bin_of.as_chunks::<CURVES>().0);
            for (share, (row, bin_of)) in rows.enumerate() {
                let weight =
                    |curve: usize| if share == IDLE { of_curves } else { kernel[usize::from(bin_of[curve]) % BINS] };
                *row = each(|curve| shares[share] as f32 * curves[curve] * weight(curve));
            }
            prior
        })
    }

    /// The chance of each share before any data.
    pub fn share_prior(&self, standing: Standing) -> PerShare {
        let place = match standing {
            Standing::Stated { share, range, .. } => return stated_shares(share, range, None),
            Standing::Pooled { intensity } => (2.0 * intensity + 8.0).round().clamp(0.0, 16.0),
        };
        *self.marginals[place as usize].get_or_init(|| {
            let (mut chances, standing) = ([0.0; SHARES], Standing::Pooled { intensity: 0.5 * place - 4.0 });
            for &(_, kind) in &self.typical_kinds {
                let prior = self.shape_prior(kind, standing);
                chances
                    .iter_mut()
                    .zip(prior.as_chunks::<CURVES>().0)
                    .for_each(|(chance, row)| *chance += f64::from(sum(row)));
            }
            chances.map(|chance| chance / GRID_DRAWS as f64)
        })
    }
}

/// Equally likely draws of a table and a kind, by the tables' log weights. Each has its own slice of the levels.
pub(super) fn stratified(tables: &[&[f32]], count: usize) -> Vec<(usize, Kind)> {
    let greatest = tables.iter().copied().flatten().copied().fold(f32::MIN, f32::max);
    let (rows, mut weights) = (KINDS / BINS, vec![0.0; tables.len() * KINDS]);
    let (idle, working) = weights.split_at_mut(tables.len());
    for (table, logs) in tables.iter().enumerate() {
        idle[table] = f64::from(exp(logs[KINDS - 1] - greatest));
        for (row, logs) in logs.as_chunks::<BINS>().0.iter().enumerate() {
            let chances: PerBin = each(|level| exp(logs[level] - greatest));
            (0..BINS)
                .for_each(|level| working[(level * tables.len() + table) * rows + row] = f64::from(chances[level]));
        }
    }
    let draw = |index: usize| match index.checked_sub(tables.len()) {
        None => (index, Kind(KINDS - 1)),
        Some(index) => (index / rows % tables.len(), Kind(index % rows * BINS + index / rows / tables.len())),
    };
    let mut draws: Vec<(usize, Kind)> = spread_over(&weights, count).into_iter().map(draw).collect();
    draws.sort_by_key(|&(table, kind)| (table, kind.0));
    draws
}
