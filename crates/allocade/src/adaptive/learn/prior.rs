//! Lets the units tell each other which shapes, elasticities and carry-overs to expect.
//!
//! A portfolio is of an unknown kind: a mix of shapes, a spread of elasticities about a centre, and a degree to which
//! its owner already funds the responsive units. The posterior over these kinds is exact on a grid.

use std::sync::LazyLock;

use rayon::prelude::*;

use super::bank::{Bank, CARRIES};
use super::levels::Expectation;
use crate::adaptive::lanes::{dot, each, exp, ln, sum, vectorised};
use crate::adaptive::shapes::{Family, LIBRARY, ORGANIC_SHARES, PerShape, SHAPES};
use crate::adaptive::statistics::{normalise_logs, pool};
use crate::adaptive::tune::t;

/// Elasticities at the usual spend fall in bins that are evenly spaced in their logarithm.
const BINS: usize = 24;
const LEAST_ELASTICITY: f64 = 0.02;
const BIN_WIDTH: f64 = 0.22;

/// The centre of a portfolio's elasticities is one of the bins from `FIRST_CENTRE` on.
const CENTRES: usize = 16;
const FIRST_CENTRE: usize = 4;

type PerBin = [f32; BINS];
type PerCentre = [f32; CENTRES];

/// How a portfolio's elasticities lie about their centre.
#[derive(Debug, Clone, Copy)]
struct Spread {
    prior: f64,
    /// The standard deviation of the logarithm.
    width: f32,
    /// 1 if elasticity is proportional to spend per sales, as it is in the best split; 0 if unrelated.
    skill: f32,
    /// Whether the units' potentials are alike, rather than their levels.
    of_potential: bool,
}

const SPREADS: usize = 7;

fn spreads(has_owner: bool) -> [Spread; SPREADS] {
    let spread = |priors: [f64; 2], width: f64, skill: f64| Spread {
        prior: priors[usize::from(has_owner)],
        width: width as f32,
        skill: skill as f32,
        of_potential: false,
    };
    // The priors are for a history that began with an equal split, and for one that began with an owner's.
    [
        spread([t!("CFREE", 0.2), t!("PFREE", 0.42)], t!("WFREE", 0.85), 0.0),
        spread([t!("CSAME", 0.1), t!("PSAME", 0.12)], t!("WSAME", 0.25), 0.0),
        spread([t!("CNEG", 0.3), t!("PNEG", 0.06)], t!("WNEG", 0.6), t!("NEG", -0.45)),
        spread([t!("CHALF", 0.03), t!("PHALF", 0.13)], 0.5, 0.5),
        spread([t!("CNEAR", 0.02), t!("PNEAR", 0.08)], 0.35, 1.0),
        spread([t!("CBEST", 0.01), t!("PBEST", 0.16)], t!("WBEST", 0.12), 1.0),
        Spread { of_potential: true, ..spread([t!("CPOT", 0.3), t!("PPOT", 0.04)], t!("WPOT", 0.85), 0.0) },
    ]
}

/// A prior over the shapes.
struct Mix {
    prior: f64,
    shapes: PerShape,
    bins: PerBin,
}

struct Mixes {
    mixes: Vec<Mix>,
    bin_of: [usize; SHAPES],
    overall: PerShape,
}

static MIXES: LazyLock<Mixes> = LazyLock::new(|| {
    // Power, hyperbolic, exponential, S-shaped, capped, supersaturated.
    let rare = t!("RARE", 0.01);
    let concave = [0.33, 0.33, 0.31, rare, rare, 0.5 * rare];
    let any = [0.2, 0.2, 0.2, 0.18, 0.14, 0.08];
    // By the organic shares.
    let stray = t!("STRAY", 0.02);
    let none = [1.0, stray, 0.5 * stray, 0.3 * stray, 0.1 * stray, 0.1 * stray];
    let some = [0.25, 0.42, 0.27, 0.04, 0.01, 0.01];
    let much = [0.02, 0.1, 0.36, 0.38, 0.12, 0.02];
    let most = [0.01, 0.01, 0.04, 0.24, 0.45, 0.25];
    let varied = [0.35, 0.2, 0.18, 0.14, 0.08, 0.05];
    let kinds = [
        (t!("MNONE", 0.3), concave, none),
        (0.04, [0.92, 0.04, 0.02, rare, rare, rare], none),
        (0.04, [0.02, 0.25, 0.7, rare, rare, rare], none),
        (t!("MSOME", 0.14), concave, some),
        (t!("MMUCH", 0.12), concave, much),
        (0.03, concave, most),
        (0.07, concave, varied),
        (0.06, any, none),
        (0.05, any, varied),
        (0.015, [0.1, 0.1, 0.1, 0.45, 0.24, rare], most),
        (t!("MS", 0.08), [0.01, 0.02, 0.02, 0.93, 0.02, rare], none),
        (0.02, [0.03, 0.05, 0.05, 0.82, 0.04, rare], varied),
        (0.03, [0.04, 0.04, 0.1, 0.02, 0.78, 0.02], [0.75, 0.05, 0.17, 0.02, 0.005, 0.005]),
        (0.02, [0.08, 0.1, 0.15, 0.02, 0.05, 0.6], [0.75, 0.05, 0.17, 0.02, 0.005, 0.005]),
    ];
    let shapes = &LIBRARY.shapes;
    let bin =
        |elasticity: f64| ((elasticity.max(LEAST_ELASTICITY) / LEAST_ELASTICITY).ln() / BIN_WIDTH).round() as usize;
    let bin_of = std::array::from_fn(|s| bin(shapes[s].elasticity(1.0)).min(BINS - 1));
    let mix = |(prior, families, organics): (f64, [f64; 6], [f64; 6])| {
        let of_family = |family: Family| shapes.iter().filter(move |shape| shape.family == family);
        let organic = |share: f64| ORGANIC_SHARES.iter().position(|&o| o == share).map_or(0.0, |index| organics[index]);
        let weights: PerShape = each(|s| {
            let shape = &shapes[s];
            let peers: f64 =
                of_family(shape.family).filter(|other| other.organic == shape.organic).map(|o| o.weight).sum();
            (families[shape.family as usize] * organic(shape.organic) * shape.weight / peers) as f32
        });
        let total = sum(&weights);
        let shapes = weights.map(|weight| weight / total);
        Mix { prior, bins: binned(&shapes, &bin_of), shapes }
    };
    let mixes: Vec<Mix> = kinds.into_iter().map(mix).collect();
    let overall = each(|s| mixes.iter().map(|mix| mix.prior as f32 * mix.shapes[s]).sum());
    Mixes { mixes, bin_of, overall }
});

#[inline(always)]
fn binned(values: &PerShape, bin_of: &[usize; SHAPES]) -> PerBin {
    let mut bins = [0.0; BINS];
    values.iter().zip(bin_of).for_each(|(value, &bin)| bins[bin] += value);
    bins
}

const CARRY_KINDS: [(f64, [f64; CARRIES.len()]); 5] = [
    (0.5, [0.975, 0.015, 0.007, 0.003]),
    (0.13, [0.4, 0.48, 0.1, 0.02]),
    (0.17, [0.08, 0.36, 0.38, 0.18]),
    (0.08, [0.02, 0.08, 0.4, 0.5]),
    (0.12, [0.4, 0.25, 0.2, 0.15]),
];

/// What pooling needs to know of a unit besides its filters.
#[derive(Debug, Clone)]
pub(in crate::adaptive) struct Member {
    pub generosity: f64,
    /// The factor on each shape's likelihood if potentials are alike.
    pub if_potential: PerShape,
    /// The stated range of its elasticity, and its recent spend as a multiple of the usual.
    pub stated: Option<((f64, f64), f64)>,
}

/// One kind of portfolio.
#[derive(Debug, Clone, Copy)]

pub(in crate::adaptive) struct Kind {
    mix: usize,
    spread: Spread,
    centre: usize,
}

impl Kind {
    /// The prior over shapes, up to a factor, that this kind gives a unit.
    pub fn prior(&self, member: &Member) -> PerShape {
        let (Mixes { mixes, bin_of, .. }, kernel) = (&*MIXES, kernel(self.spread, member.generosity as f32));
        let factor = |s: usize| if self.spread.of_potential { member.if_potential[s] } else { 1.0 };
        each(|s| mixes[self.mix].shapes[s] * kernel[self.centre + BINS - 1 - bin_of[s]] * factor(s))
    }
}

/// Kinds at evenly spaced quantiles of their posterior.
fn representatives(kinds: &[Kind], weights: &[f64]) -> Vec<Kind> {
    const COUNT: f64 = 24.0;
    let (mut chosen, mut passed) = (Vec::new(), 0.0);
    for (&kind, weight) in kinds.iter().zip(weights) {
        passed += weight;
        chosen.resize((passed * COUNT).round() as usize, kind);
    }
    chosen
}

/// How well a unit's elasticity fits the range that the user stated.
fn agreement(member: &Member) -> PerShape {
    let Some(((low, high), recent)) = member.stated else { return [1.0; SHAPES] };
    each(|s| {
        let outside = |spend: f64| {
            let elasticity = LIBRARY.shapes[s].elasticity(spend);
            let nearest = elasticity.clamp(low, high);
            ((elasticity - nearest) / (0.008 + 0.05 * nearest)).powi(2)
        };
        ((-0.25 * (outside(1.0) + outside(recent))).exp() as f32).max(1e-12)
    })
}

const OFFSETS: usize = BINS + CENTRES;

/// The weight of a bin under a centre, at index `centre + BINS − 1 − bin`.
#[inline(always)]
fn kernel(spread: Spread, generosity: f32) -> [f32; OFFSETS] {
    let tail = t!("KTAIL", 0.003) as f32;
    each(|offset| {
        let distance =
            (BINS as f32 - 1.0 - FIRST_CENTRE as f32 - offset as f32) * BIN_WIDTH as f32 - spread.skill * generosity;
        exp(-0.5 * (distance / spread.width).powi(2)) + tail
    })
}

#[inline(always)]
fn convolve(bins: &PerBin, kernel: &[f32; OFFSETS]) -> PerCentre {
    let mut sums = [0.0; CENTRES];
    for (bin, value) in bins.iter().enumerate() {
        sums = each(|centre| sums[centre] + value * kernel[centre + BINS - 1 - bin]);
    }
    sums
}

/// Per mix and spread, and for each centre: a unit's likelihood summed over the shapes, and the prior's total.
#[inline(always)]
fn evidence(likelihood: &PerShape, member: &Member, spreads: &[Spread; SPREADS]) -> Vec<(PerCentre, PerCentre)> {
    let Mixes { mixes, bin_of, .. } = &*MIXES;
    let kernels = spreads.map(
        #[inline(always)]
        |spread| kernel(spread, member.generosity as f32),
    );
    let mut evidence = Vec::with_capacity(mixes.len() * SPREADS);
    for mix in mixes {
        let joint: PerShape = each(|s| mix.shapes[s] * likelihood[s]);
        let bins = [binned(&joint, bin_of), binned(&each(|s| joint[s] * member.if_potential[s]), bin_of)];
        for (spread, kernel) in spreads.iter().zip(&kernels) {
            evidence.push((convolve(&bins[usize::from(spread.of_potential)], kernel), convolve(&mix.bins, kernel)));
        }
    }
    evidence
}

/// What pooling found besides the posterior probabilities.
#[derive(Debug, Clone)]
pub(super) struct Pooled {
    /// Per unit, the factors that turned its shapes' likelihoods into probabilities.
    pub priors: Vec<PerShape>,
    /// Equally likely kinds of portfolio.
    pub kinds: Vec<Kind>,
    pub expectation: Expectation,
}

/// Turns the banks' likelihoods into posterior probabilities.
///
/// `has_owner` is false if the history began with an equal split, which reflects nobody's knowledge.
pub(super) fn weigh(banks: &mut [Box<Bank>], members: &[Member], has_owner: bool) -> Pooled {
    let Mixes { mixes, bin_of, overall } = &*MIXES;
    let spreads = spreads(has_owner);
    banks.par_iter_mut().zip(members).filter(|(_, member)| member.stated.is_some()).for_each(|(bank, member)| {
        let agreement = agreement(member);
        let best = bank.iter().flat_map(|f| f.weight.iter().zip(&agreement).map(|(w, a)| w * a)).fold(0.0, f32::max);
        bank.iter_mut()
            .for_each(|filters| filters.weight = each(|s| (filters.weight[s] * agreement[s] / best).max(1e-17)));
    });
    let by_carry =
        |bank: &Bank, prior: &PerShape| bank.each_ref().map(|filters| f64::from(dot(&filters.weight, prior)));
    let carries = pool(&CARRY_KINDS, &banks.iter().map(|bank| by_carry(bank, overall)).collect::<Vec<_>>());
    let likelihood = |unit: usize| -> PerShape {
        each(|s| banks[unit].iter().zip(carries[unit]).map(|(filters, prior)| filters.weight[s] * prior as f32).sum())
    };
    let kernels = |unit: usize| spreads.map(|spread| kernel(spread, members[unit].generosity as f32));

    let mut kinds = Vec::new();
    let mut weights = Vec::new();
    for (index, mix) in mixes.iter().enumerate() {
        // A centre is as likely as the mix makes elasticities near it.
        let near =
            convolve(&mix.bins, &kernel(Spread { prior: 0.0, width: 0.25, skill: 0.0, of_potential: false }, 0.0))
                .map(|p| p.powf(t!("CPOW", 1.5) as f32));
        for spread in spreads {
            for (centre, share) in near.iter().enumerate() {
                kinds.push(Kind { mix: index, spread, centre });
                weights.push((mix.prior * spread.prior * f64::from(share / sum(&near))).ln());
            }
        }
    }
    // Fixed blocks keep the order of the sum the same at any thread count.
    let units: Vec<usize> = (0..banks.len()).collect();
    let block = |units: &[usize]| {
        vectorised(
            #[inline(always)]
            || {
                let mut logs = vec![[0.0_f32; CENTRES]; mixes.len() * SPREADS];
                for &unit in units {
                    for (log, (fit, total)) in
                        logs.iter_mut().zip(evidence(&likelihood(unit), &members[unit], &spreads))
                    {
                        *log = each(|centre| log[centre] + ln(fit[centre] / total[centre]));
                    }
                }
                logs
            },
        )
    };
    for logs in units.par_chunks(32).map(block).collect::<Vec<_>>() {
        weights.iter_mut().zip(logs.as_flattened()).for_each(|(weight, &log)| *weight += f64::from(log));
    }
    normalise_logs(&mut weights);

    let posterior: Vec<f32> = weights.iter().map(|&weight| if weight > 1e-9 { weight as f32 } else { 0.0 }).collect();
    let prior_of = |unit: usize| {
        vectorised(
            #[inline(always)]
            || {
                let (kernels, mut prior) = (kernels(unit), [0.0; SHAPES]);
                let evidence = evidence(&likelihood(unit), &members[unit], &spreads);
                for (index, mix) in mixes.iter().enumerate() {
                    let mut by_likeness = [[0.0; BINS]; 2];
                    for (spread, kernel) in kernels.iter().enumerate() {
                        let bins = &mut by_likeness[usize::from(spreads[spread].of_potential)];
                        let at = index * SPREADS + spread;
                        for centre in (0..CENTRES).filter(|centre| posterior[at * CENTRES + centre] > 0.0) {
                            let share = posterior[at * CENTRES + centre] / evidence[at].0[centre];
                            *bins = each(|bin| bins[bin] + share * kernel[centre + BINS - 1 - bin]);
                        }
                    }
                    prior = each(|s| {
                        prior[s]
                            + mix.shapes[s]
                                * (by_likeness[0][bin_of[s]]
                                    + members[unit].if_potential[s] * by_likeness[1][bin_of[s]])
                    });
                }
                prior
            },
        )
    };
    let priors: Vec<PerShape> = units.par_iter().map(|&unit| prior_of(unit)).collect();
    let carries =
        pool(&CARRY_KINDS, &banks.iter().zip(&priors).map(|(bank, prior)| by_carry(bank, prior)).collect::<Vec<_>>());
    banks.par_iter_mut().zip(&priors).zip(&carries).for_each(|((bank, prior), &carries)| {
        let total: f64 = by_carry(bank, prior).iter().zip(carries).map(|(likelihood, prior)| likelihood * prior).sum();
        for (filters, carry) in bank.iter_mut().zip(carries) {
            let share = (carry / total) as f32;
            filters.weight = each(|s| filters.weight[s] * prior[s] * share).map(|w| if w > 1e-9 { w } else { 0.0 });
        }
    });
    let mut expectation = Expectation { shapes: [0.0; SHAPES], carries: [0.0; CARRIES.len()], potential: 0.0 };
    for (mix, weights) in mixes.iter().zip(weights.chunks(SPREADS * CENTRES)) {
        let weight = weights.iter().sum::<f64>() as f32;
        expectation.shapes = each(|s| expectation.shapes[s] + weight * mix.shapes[s]);
    }
    expectation.potential =
        kinds.iter().zip(&weights).map(|(kind, weight)| f64::from(kind.spread.of_potential) * weight).sum();
    expectation.carries =
        std::array::from_fn(|c| carries.iter().map(|prior| prior[c]).sum::<f64>() / carries.len() as f64);
    let priors = priors
        .iter()
        .map(|prior| {
            let total = sum(prior);
            prior.map(|p| p / total)
        })
        .collect();
    Pooled { priors, kinds: representatives(&kinds, &weights), expectation }
}

/// What is expected before any unit has been heard.
pub(super) fn first_expectation(has_owner: bool) -> Expectation {
    Expectation {
        shapes: MIXES.overall,
        carries: std::array::from_fn(|carry| CARRY_KINDS.iter().map(|(prior, levels)| prior * levels[carry]).sum()),
        potential: spreads(has_owner).iter().filter(|spread| spread.of_potential).map(|spread| spread.prior).sum(),
    }
}
