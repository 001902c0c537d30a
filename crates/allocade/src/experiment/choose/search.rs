//! The search for a test group that the other units follow closely.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::blocks::Blocks;
use crate::experiment::estimator::{FEWEST_CONTROLS, Fit};

/// The group's share of sales may be off by this part of the share asked for.
const SHARE_TOLERANCE: f64 = 0.1;
/// The group has at most this much more of the units than of sales. Many small units look steady together, but leave
/// few controls.
const MOST_EXTRA_UNITS: f64 = 0.35;
/// Changes tried for each block, and in all at least. A longer search only fits the past's noise.
const TRIES: (usize, usize) = (8, 300);
/// Groups whose loss is within this factor of the best are as good as it, and one of them is drawn.
const AS_GOOD: f64 = 1.1;

/// How far a group is from what is allowed, and then its loss. Lower is better.
type Score = (f64, f64);

struct Search<'a> {
    blocks: &'a Blocks,
    fit: &'a Fit,
    share: f64,
}

/// For each block, whether it is tested. `None` if no group leaves enough controls.
pub fn choose(blocks: &Blocks, fit: &Fit, share: f64, seed: u64) -> Option<Vec<bool>> {
    let (search, mut random) = (Search { blocks, fit, share }, ChaCha8Rng::seed_from_u64(seed));
    let open = blocks.open.clone();
    let mut group = Vec::from_iter((0..blocks.members.len()).map(|block| block < open.start));
    let mut best = search.score(&group);
    let mut tried = vec![(best, group.clone())];
    for _ in (0..(TRIES.0 * open.len()).max(TRIES.1)).filter(|_| !open.is_empty()) {
        // One block changes its arm, or two in different arms swap.
        let [one, other] = [(); 2].map(|()| random.random_range(open.clone()));
        let mut changed = group.clone();
        changed[one] = !group[one];
        changed[other] ^= group[other] != group[one];
        let score = search.score(&changed);
        if score < best {
            (best, group) = (score, changed.clone());
        }
        tried.push((score, changed));
    }
    tried.retain(|(score, _)| score.0 <= best.0 && score.1 <= AS_GOOD * best.1);
    tried.sort_by(|a, b| a.1.cmp(&b.1));
    tried.dedup_by(|a, b| a.1 == b.1);
    (best.0.is_finite() && !tried.is_empty()).then(|| tried.swap_remove(random.random_range(0..tried.len())).1)
}

impl Search<'_> {
    fn score(&self, group: &[bool]) -> Score {
        let (tested, buffer) =
            (Vec::from_iter((0..group.len()).filter(|&block| group[block])), self.blocks.buffer(group));
        let units = |blocks: &[usize]| blocks.iter().map(|&block| self.blocks.members[block].len()).sum::<usize>();
        let (all, apart) = (self.blocks.members.iter().map(Vec::len).sum::<usize>(), [&tested[..], &buffer].concat());
        if tested.is_empty() || all - units(&apart) < FEWEST_CONTROLS {
            return (f64::INFINITY, f64::INFINITY);
        }
        let share = tested.iter().map(|&block| self.fit.sizes[block]).sum::<f64>() / self.fit.sizes.iter().sum::<f64>();
        let miss = ((share - self.share).abs() - SHARE_TOLERANCE * self.share).max(0.0);
        let crowding = (units(&apart) as f64 / all as f64 - self.share - MOST_EXTRA_UNITS).max(0.0);
        // A share of zero keeps a block of the buffer out of both arms.
        let mut shares = self.fit.shares(&tested);
        shares.resize(apart.len(), 0.0);
        (miss + crowding, self.fit.ridge.loss(&apart, &shares))
    }
}
