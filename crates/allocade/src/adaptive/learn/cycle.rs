//! Finds a pattern that repeats, such as the days of the week.

use super::series::Reading;
use crate::adaptive::statistics::mean;

pub(super) struct Cycle {
    /// What each phase adds.
    pub effects: Vec<f64>,
    evidence: f64,
}

impl Cycle {
    /// The clearest cycle of one of these lengths, if any is clear enough.
    pub fn best(readings: &[Reading], lengths: &[usize]) -> Option<Self> {
        // Weekdays on a calendar are expected. Anything else needs odds of twenty to one.
        let needed = if lengths == [7] { 0.5 } else { 3.0 };
        let found = lengths.iter().filter_map(|&length| Self::find(readings, length));
        found.filter(|cycle| cycle.evidence > needed).max_by(|a, b| a.evidence.total_cmp(&b.evidence))
    }

    /// Compares each reading with the mean of the cycle around it, and keeps the pattern if it beats chance.
    fn find(readings: &[Reading], length: usize) -> Option<Self> {
        if readings.len() < length + (length / 4).max(2) {
            return None;
        }
        let deviation = |index: usize| {
            let start = index.saturating_sub(length / 2).min(readings.len() - length);
            readings[index].value - mean(readings[start..start + length].iter().map(|r| r.value)).unwrap_or(0.0)
        };
        let mut phases = vec![Vec::new(); length];
        (0..readings.len()).for_each(|index| phases[readings[index].time as usize % length].push(deviation(index)));
        let centre = |phase: &[f64]| {
            // Trimming keeps a holiday from passing for its weekday.
            let mut sorted = phase.to_vec();
            sorted.sort_unstable_by(f64::total_cmp);
            let trim = (sorted.len() + 1) / 5;
            mean(sorted[trim..sorted.len() - trim].iter().copied()).unwrap_or(0.0)
        };
        let centres: Vec<f64> = phases.iter().map(|phase| centre(phase)).collect();
        let groups = || phases.iter().zip(&centres).filter(|(phase, _)| !phase.is_empty());
        let within: f64 = groups().flat_map(|(phase, centre)| phase.iter().map(move |d| (d - centre).powi(2))).sum();
        let between: f64 = groups().map(|(phase, centre)| phase.len() as f64 * centre * centre).sum();
        let (count, seen) = (readings.len() as f64, groups().count() as f64);
        let floor = 0.5 * mean(readings.iter().map(|r| r.variance))?.min(0.01);
        let ratio = between / (seen - 1.0).max(1.0) / (within / (count - seen)).max(floor);
        // The likelihood ratio of random phase effects against none.
        let pooled = ((seen - 1.0) * ratio + count - seen) / (count - 1.0);
        let evidence = 0.5 * ((count - 1.0) * pooled.ln() - (seen - 1.0) * ratio.ln());
        let effects = centres.iter().map(|centre| centre * (1.0 - 1.0 / ratio)).collect();
        (ratio > 1.0).then_some(Self { effects, evidence })
    }
}
