//! Small statistical helpers.

/// The value below which this share of the values lies, between two values if need be. `None` if there are none.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let position = share * values.len().checked_sub(1)? as f64;
    let (_, &mut below, rest) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    let above = rest.iter().copied().reduce(f64::min).unwrap_or(below);
    Some(below + position.fract() * (above - below))
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    weighted_mean(values.into_iter().map(|value| (value, 1.0)))
}

/// Of values with their weights.
pub(crate) fn weighted_mean(pairs: impl IntoIterator<Item = (f64, f64)>) -> Option<f64> {
    let (sum, total) = pairs.into_iter().fold((0.0, 0.0), |(sum, total), (value, w)| (sum + w * value, total + w));
    (total > 0.0).then(|| sum / total)
}

/// The mean square about the mean; zero if there are no values.
pub(crate) fn variance(values: impl IntoIterator<Item = f64, IntoIter: Clone>) -> f64 {
    let values = values.into_iter();
    let centre = mean(values.clone()).unwrap_or(0.0);
    mean(values.map(|value| (value - centre).powi(2))).unwrap_or(0.0)
}

/// The variance of independent values, from the median of their changes. Outliers and jumps hardly move it.
pub(crate) fn variance_from_changes(values: &[f64]) -> Option<f64> {
    /// The median absolute value of a standard normal variable.
    const MEDIAN_DEVIATION: f64 = 0.6745;
    median(values.windows(2).map(|pair| (pair[1] - pair[0]).abs())).map(|size| (size / MEDIAN_DEVIATION).powi(2) / 2.0)
}

/// Drops the last digits of a ratio, which depend on the currency. Learning then runs bit for bit the same in any.
pub(crate) fn canonical(ratio: f64) -> f64 {
    f64::from(ratio as f32)
}

/// Turns log weights into probabilities, in place. Returns the logarithm of their sum.
pub(crate) fn normalise_logs(weights: &mut [f64]) -> f64 {
    let greatest = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    weights.iter_mut().for_each(|weight| *weight = (*weight - greatest).exp());
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    greatest + total.ln()
}

/// The indices at `count` evenly spaced quantiles of these weights.
pub(crate) fn spread_over(weights: &[f64], count: usize) -> Vec<usize> {
    let (mut chosen, mut passed, slice) = (Vec::with_capacity(count), 0.0, weights.iter().sum::<f64>() / count as f64);
    for (index, weight) in weights.iter().enumerate() {
        passed += weight;
        while chosen.len() < count && passed >= (chosen.len() as f64 + 0.5) * slice {
            chosen.push(index);
        }
    }
    chosen.resize(count, chosen.last().copied().unwrap_or(0));
    chosen
}

/// Lets units borrow strength on a property with `N` levels.
///
/// The portfolio is of one of several kinds, each a distribution over the levels.
#[derive(Debug, Clone)]
pub(crate) struct Mixture<const N: usize> {
    /// Each kind's posterior chance, and its distribution.
    kinds: Vec<(f64, [f64; N])>,
}

fn evidence<const N: usize>(levels: &[f64; N], likelihood: &[f64; N]) -> f64 {
    levels.iter().zip(likelihood).map(|(chance, fit)| chance * fit).sum::<f64>().max(1e-300)
}

fn normalised<const N: usize>(weights: [f64; N]) -> [f64; N] {
    let total: f64 = weights.iter().sum();
    weights.map(|weight| weight / total)
}

impl<const N: usize> Mixture<N> {
    /// From each kind's prior and distribution, and each unit's likelihood of the levels.
    pub fn learn(kinds: impl IntoIterator<Item = (f64, [f64; N])>, likelihoods: &[[f64; N]]) -> Self {
        let mut kinds: Vec<(f64, [f64; N])> = kinds.into_iter().map(|(p, levels)| (p, normalised(levels))).collect();
        let log = |(prior, levels): &(f64, [f64; N])| {
            prior.ln() + likelihoods.iter().map(|likelihood| evidence(levels, likelihood).ln()).sum::<f64>()
        };
        let mut weights: Vec<f64> = kinds.iter().map(log).collect();
        normalise_logs(&mut weights);
        kinds.iter_mut().zip(weights).for_each(|(kind, weight)| kind.0 = weight);
        Self { kinds }
    }

    /// A unit's prior, as the other units suggest it. `own` is its likelihood, if that was among those learnt from.
    pub fn prior(&self, own: Option<&[f64; N]>) -> [f64; N] {
        let mut prior = [0.0; N];
        for (weight, levels) in &self.kinds {
            let share = weight / own.map_or(1.0, |own| evidence(levels, own));
            prior.iter_mut().zip(levels).for_each(|(prior, level)| *prior += share * level);
        }
        normalised(prior)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_interpolate() {
        assert_eq!(median([4.0, 1.0, 2.0, 9.0]), Some(3.0));
        assert_eq!(quantile([4.0, 1.0], 1.0), Some(4.0));
        assert_eq!(median([]), None);
        assert_eq!(spread_over(&[0.25, 0.0, 0.75], 4), [0, 2, 2, 2]);
    }

    #[test]
    fn a_unit_borrows_from_the_others_and_not_from_itself() {
        let likelihoods = [[1.0, 0.0], [1.0, 1.0]];
        let mixture = Mixture::learn([(0.5, [0.9, 0.1]), (0.5, [0.1, 0.9])], &likelihoods);
        assert!((mixture.prior(Some(&likelihoods[0]))[0] - 0.5).abs() < 1e-12);
        assert!((mixture.prior(Some(&likelihoods[1]))[0] - 0.82).abs() < 1e-12);
    }
}
