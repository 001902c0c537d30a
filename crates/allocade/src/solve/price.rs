//! Finds the price of money at which the units together ask for exactly the budget.
//!
//! That price is the Lagrange multiplier of the budget. A group at one of its limits has a price of its own.

use super::Demand;
use crate::region::{Bounds, Region};

/// What to do with money that several units value equally.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ties {
    Share,
    /// Fill one unit after the other, so that few are left half way up a convex stretch.
    InTurn,
}

/// A unit that got an amount between two that it likes equally well.
#[derive(Debug, Clone, Copy)]
pub(super) struct Straddle {
    pub unit: usize,
    pub below: i64,
    pub above: i64,
}

#[derive(Debug)]
pub(super) struct Clearing {
    pub split: Vec<i64>,
    pub straddles: Vec<Straddle>,
}

/// Maximises the objective's concave envelope over a region that is not empty, and in which no limits cross.
pub(super) fn clear<D: Demand>(demands: &[D], region: &Region, ties: Ties) -> Clearing {
    let of_unit = |unit: usize, price| demands[unit].best(price, region.units[unit]);
    let mut clearing = Clearing { split: vec![0; demands.len()], straddles: Vec::new() };
    let mut settle = |members: &[usize], total, likely| {
        let ask = |member: usize, price| of_unit(members[member], price);
        for (share, &unit) in divide(members.len(), total, ties, likely, ask).iter().zip(members) {
            clearing.split[unit] = share.amount;
            if share.below < share.amount && share.amount < share.above {
                clearing.straddles.push(Straddle { unit, below: share.below, above: share.above });
            }
        }
    };
    if region.groups.is_empty() {
        settle(&region.ungrouped, region.budget, D::likely_prices(demands, region.budget));
        return clearing;
    }
    let members = |pool: usize| region.groups.get(pool).map_or(&region.ungrouped, |group| &group.members);
    let of_pool = |pool: usize, price| {
        let asked = members(pool).iter().fold(0_i64, |sum, &unit| sum.saturating_add(of_unit(unit, price)));
        region.groups.get(pool).map_or(asked, |group| group.bounds.clamp(asked)).min(region.budget)
    };
    for (pool, share) in divide(region.groups.len() + 1, region.budget, ties, None, of_pool).iter().enumerate() {
        settle(members(pool), share.amount, None);
    }
    clearing
}

#[derive(Debug, Clone, Copy)]
struct Share {
    below: i64,
    amount: i64,
    above: i64,
}

/// No response is this steep, so at this price every unit asks for its least, and at its negative for its most.
const EXTREME_PRICE: f64 = 1e280;

/// Doubles in their order as whole numbers. Halving these finds a price of any size in 64 rounds.
fn price_at(rank: i64) -> f64 {
    f64::from_bits(rank.unsigned_abs()).copysign(rank as f64)
}

fn rank_of(price: f64) -> i64 {
    price.abs().to_bits() as i64 * if price < 0.0 { -1 } else { 1 }
}

/// The highest price at which a unit still asks for this many steps.
pub(super) fn price_of_step(demand: &impl Demand, steps: i64, bounds: Bounds) -> f64 {
    let mut dear = EXTREME_PRICE.to_bits() as i64;
    let mut cheap = -dear;
    while cheap + 1 < dear {
        let middle = cheap.midpoint(dear);
        *(if demand.best(price_at(middle), bounds) >= steps { &mut cheap } else { &mut dear }) = middle;
    }
    price_at(cheap)
}

fn divide(
    count: usize,
    total: i64,
    ties: Ties,
    likely: Option<[f64; 2]>,
    ask: impl Fn(usize, f64) -> i64,
) -> Vec<Share> {
    let mut dear = EXTREME_PRICE.to_bits() as i64;
    let mut cheap = -dear;
    let share = |member| Share { below: ask(member, EXTREME_PRICE), amount: 0, above: ask(member, -EXTREME_PRICE) };
    let mut shares: Vec<Share> = (0..count).map(share).collect();
    // A member that asks for the same at both ends of the range is not asked again.
    let (mut open, mut settled) = (Vec::from_iter(0..count), 0_i64);
    let mut likely = likely.into_iter().flatten().map(rank_of);
    while cheap + 1 < dear && !open.is_empty() {
        let middle = likely.find(|&rank| cheap < rank && rank < dear).unwrap_or(cheap.midpoint(dear));
        let mut asked = settled;
        for &member in &open {
            shares[member].amount = ask(member, price_at(middle));
            asked = asked.saturating_add(shares[member].amount);
        }
        (cheap, dear) = (if asked >= total { middle } else { cheap }, if asked <= total { middle } else { dear });
        open.retain(|&member| {
            let share = &mut shares[member];
            share.above = if asked >= total { share.amount } else { share.above };
            share.below = if asked <= total { share.amount } else { share.below };
            settled = settled.saturating_add(if share.below == share.above { share.below } else { 0 });
            share.below != share.above
        });
    }
    shares.iter_mut().for_each(|share| (share.amount, share.above) = (share.below, share.above.max(share.below)));
    let mut left = total - shares.iter().map(|share| share.below).sum::<i64>();
    if left > 0 && ties == Ties::Share {
        let room: i128 = shares.iter().map(|share| i128::from(share.above - share.below)).sum();
        let to_share = i128::from(left);
        for share in &mut shares {
            let extra = (i128::from(share.above - share.below) * to_share / room.max(1)) as i64;
            share.amount += extra;
            left -= extra;
        }
    }
    for share in &mut shares {
        let extra = (share.above - share.amount).min(left).min(if ties == Ties::Share { 1 } else { i64::MAX });
        share.amount += extra;
        left -= extra;
    }
    shares
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn likely_prices_change_no_split_whether_they_are_right_or_wrong() {
        let mut rng = ChaCha8Rng::seed_from_u64(3);
        for _ in 0..200 {
            // Coarse demands tie, so that some totals are met at no price.
            let (slopes, coarseness) = ([(); 5].map(|()| rng.random_range(-2.0..9.0_f64)), rng.random_range(1..40));
            let ask = |unit: usize, price: f64| ((slopes[unit] - price) * 10.0).clamp(0.0, 99.0) as i64 * coarseness;
            let (total, guess) = (rng.random_range(1..400) * coarseness + 1, rng.random_range(-9.0..9.0));
            let split =
                |likely| Vec::from_iter(divide(5, total, Ties::Share, likely, ask).iter().map(|own| own.amount));
            assert_eq!(split(None).iter().sum::<i64>(), total);
            for likely in [[guess, guess + 3.0], [guess, -guess], [f64::NAN, f64::INFINITY]] {
                assert_eq!(split(Some(likely)), split(None));
            }
        }
    }
}
