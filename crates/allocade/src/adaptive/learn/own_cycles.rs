//! How each unit's weekdays, or other phases of a cycle, differ from the portfolio's.

use super::timeline::Timeline;
use super::track::Track;

/// Per phase, the sum of weighted relative errors and the sum of their weights.
fn phase_errors(track: &Track, timeline: &Timeline, length: usize) -> Vec<(f64, f64)> {
    let mut phases = vec![(0.0, 0.0); length];
    for point in track.points.iter().filter(|point| !point.outage && point.fitted > 0.05) {
        let phase = timeline.times[point.period] as usize % length;
        let weight = point.fitted * point.fitted / track.error_variance(point);
        let error = (point.sales / point.fitted - 1.0).clamp(-1.0, 2.0) + track.own_cycle.get(phase).unwrap_or(&0.0);
        phases[phase] = (phases[phase].0 + weight * error, phases[phase].1 + weight);
    }
    let (sum, weight) =
        phases.iter().fold((0.0, f64::MIN_POSITIVE), |total, phase| (total.0 + phase.0, total.1 + phase.1));
    phases.into_iter().map(|(own, own_weight)| (own - own_weight * sum / weight, own_weight)).collect()
}

/// Estimates how much units differ at all, and shrinks each unit's own pattern accordingly.
pub(super) fn fit_own_cycles(tracks: &mut [Track], timeline: &Timeline, cycle: Option<usize>) {
    const SPREADS: [f64; 6] = [0.0, 0.02, 0.04, 0.07, 0.13, 0.25];
    let Some(length) = cycle.filter(|&length| timeline.times.len() >= 2 * length) else {
        return tracks.iter_mut().for_each(|track| (track.own_cycle, track.cycle_leverage) = (Vec::new(), 0.0));
    };
    let errors: Vec<_> = tracks.iter().map(|track| phase_errors(track, timeline, length)).collect();
    let evidence = |spread: f64| {
        let variance = spread * spread;
        let of_phase = |&(sum, weight): &(f64, f64)| {
            sum * sum * variance / (1.0 + weight * variance) - (weight * variance).ln_1p()
        };
        0.5 * errors.iter().flatten().map(of_phase).sum::<f64>()
    };
    let best = SPREADS.map(|spread| (evidence(spread), spread)).into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
    let variance = best.map_or(0.0, |(_, spread)| spread * spread);
    for (track, phases) in tracks.iter_mut().zip(errors) {
        track.own_cycle = phases.iter().map(|(sum, weight)| sum * variance / (1.0 + weight * variance)).collect();
        let fitted: f64 = phases.iter().map(|(_, weight)| weight * variance / (1.0 + weight * variance)).sum();
        track.cycle_leverage = fitted / track.points.len().max(2 * length) as f64;
    }
}
