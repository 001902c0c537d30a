//! What learning takes of memory. The sizes in bytes are a little above those that `benchmarks/memory.py` measures.

use super::mix::MOST_VALUES;
use super::priors::SUBSAMPLE;
use crate::account::Account;
use crate::history::History;

/// For each row of a plan, and for each row of the history.
const OF_A_LEVER: usize = 4300;
const OF_A_ROW: usize = 60;
/// For each unit that the portfolio's own properties are learnt from, and for each of its rows.
const OF_A_FIT: usize = 120_000;
const OF_A_FITTED_ROW: usize = 500;
/// Where levers share an outcome: for each lever, and for each lever in each period.
const OF_A_SHARED_LEVER: usize = 40_000;
const OF_A_SHARED_VALUE: usize = 1600;

pub(crate) fn memory(history: &History, account: Account<'_>) -> usize {
    let (units, periods, rows) = (history.units().len(), history.periods().len().max(1), history.rows());
    let (levers, of_a_fit) =
        (units * history.channels().len().max(1), OF_A_FIT + OF_A_FITTED_ROW * rows / units.max(1));
    let learning = if account.shares_outcomes(history) {
        // A larger history is refused, with a better remedy than more memory.
        let most = MOST_VALUES / periods.max(26);
        units.min(most) * of_a_fit + levers.min(most) * (OF_A_SHARED_LEVER + OF_A_SHARED_VALUE * periods)
    } else {
        units.min(SUBSAMPLE) * of_a_fit
    };
    levers * OF_A_LEVER + rows * OF_A_ROW + learning
}
