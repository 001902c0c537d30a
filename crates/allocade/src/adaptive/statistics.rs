//! Small statistical helpers.

/// The value below which this share of the values lies, between two values if need be. `None` if there are none.
pub(super) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let position = share * values.len().checked_sub(1)? as f64;
    let (_, &mut below, rest) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    let above = rest.iter().copied().reduce(f64::min).unwrap_or(below);
    Some(below + position.fract() * (above - below))
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Drops the last digits of a ratio, which depend on the currency. Learning then runs bit for bit the same in any.
pub(super) fn canonical(ratio: f64) -> f64 {
    f64::from(ratio as f32)
}

/// The median absolute value of a standard normal variable.
pub(super) const NORMAL_MEDIAN_DEVIATION: f64 = 0.6745;

/// Turns log weights into probabilities, in place.
pub(super) fn normalise_logs(weights: &mut [f64]) {
    let greatest = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    weights.iter_mut().for_each(|weight| *weight = (*weight - greatest).exp());
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
}

/// Lets units borrow strength on a property with `N` levels.
///
/// The portfolio is of one of several kinds, each a prior weight and a distribution over the levels. From each
/// unit's likelihood of the levels this returns each unit's prior, as all the other units suggest it.
pub(super) fn pool<const N: usize>(kinds: &[(f64, [f64; N])], likelihoods: &[[f64; N]]) -> Vec<[f64; N]> {
    let evidence = |levels: &[f64; N], likelihood: &[f64; N]| {
        levels.iter().zip(likelihood).map(|(p, l)| p * l).sum::<f64>() / levels.iter().sum::<f64>()
    };
    let log_weight = |(prior, levels): &(f64, [f64; N])| {
        prior.ln() + likelihoods.iter().map(|likelihood| evidence(levels, likelihood).ln()).sum::<f64>()
    };
    let mut weights: Vec<f64> = kinds.iter().map(log_weight).collect();
    normalise_logs(&mut weights);
    let prior = |likelihood| {
        let mut prior = [0.0; N];
        for ((_, levels), weight) in kinds.iter().zip(&weights) {
            let share = weight / evidence(levels, likelihood) / levels.iter().sum::<f64>();
            prior.iter_mut().zip(levels).for_each(|(prior, level)| *prior += share * level);
        }
        let total: f64 = prior.iter().sum();
        prior.map(|p| p / total)
    };
    likelihoods.iter().map(prior).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_interpolate() {
        assert_eq!(median([4.0, 1.0, 2.0, 9.0]), Some(3.0));
        assert_eq!(quantile([4.0, 1.0], 1.0), Some(4.0));
        assert_eq!(median([]), None);
    }

    #[test]
    fn a_unit_borrows_from_the_others_and_not_from_itself() {
        let kinds = [(0.5, [0.9, 0.1]), (0.5, [0.1, 0.9])];
        let priors = pool(&kinds, &[[1.0, 0.0], [1.0, 1.0]]);
        assert!((priors[0][0] - 0.5).abs() < 1e-12);
        assert!((priors[1][0] - 0.82).abs() < 1e-12);
    }
}
