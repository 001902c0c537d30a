//! A national channel is learnt as one lever in each unit, all with the same spend. The plan sets them as one.

use crate::adaptive::beliefs::{Beliefs, Lever};
use crate::history::History;

/// Joins each national channel's levers, and puts these first, as a plan's rows have them.
pub(super) fn join(beliefs: &mut Beliefs, history: &History) {
    let width = history.channels().len();
    let national = Vec::from_iter((0..width).filter(|&channel| history.nation_of(channel).is_some()));
    if national.is_empty() {
        return;
    }
    let first_of = |unit: usize| national.len() + unit * (width - national.len());
    let place = |lever: usize| match national.binary_search(&(lever % width)) {
        Ok(place) => place,
        Err(before) => first_of(lever / width) + lever % width - before,
    };
    let mut joined: Vec<Option<Lever>> = vec![None; first_of(beliefs.outcomes.len())];
    for (index, lever) in beliefs.levers.drain(..).enumerate() {
        match &mut joined[place(index)] {
            Some(whole) => {
                whole.usual_spend += lever.usual_spend;
                whole.total_spend += lever.total_spend;
                whole.terms.extend(lever.terms);
            }
            empty => *empty = Some(Lever { is_national: place(index) < national.len(), ..lever }),
        }
    }
    beliefs.levers.extend(joined.into_iter().flatten());
    for (unit, outcome) in beliefs.outcomes.iter_mut().enumerate() {
        outcome.levers = first_of(unit)..first_of(unit + 1);
        outcome.terms.iter_mut().for_each(|term| term.lever = place(term.lever));
    }
}
