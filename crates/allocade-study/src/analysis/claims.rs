//! The paper's claims, and the fixed rules by which each is judged. All use Optimality.

use crate::design::{Form, keywords};
use crate::published::{BEST_SWITCH, RANKING};
use crate::stats::Mean;

/// A run has converged if its last period reaches this Optimality.
const CONVERGED: f64 = 0.99;

keywords! {
    /// Something that Gahler and Hruschka (2022) conclude.
    Claim {
        /// The algorithm beats each rule of thumb.
        AlgorithmBest = "algorithm-best",
        /// The order is the algorithm, rule 3, rule 1, rule 2.
        Ranking = "ranking",
        /// Albers' rule fails under noise.
        AlbersFailsUnderNoise = "albers-fails-under-noise",
        /// Albers' rule converges without noise.
        AlbersConvergesWithoutNoise = "albers-converges-without-noise",
        /// A switch near period 10 is best.
        SwitchNearTen = "switch-near-10",
        /// The algorithm is best on S-shaped curves.
        SShapedAdvantage = "s-shaped-advantage",
    }
}

keywords! {
    /// What the runs say of a claim.
    Verdict {
        /// They bear it out.
        Holds = "holds",
        /// It holds in some markets, but not in all.
        Partly = "partly",
        /// The noise leaves it open.
        Unclear = "unclear",
        /// They contradict it.
        Fails = "fails",
        /// The design lacks what it takes to tell.
        NotTested = "not tested",
    }
}

/// A claim's verdict under one design.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// The claim.
    pub claim: Claim,
    /// The verdict.
    pub verdict: Verdict,
    /// The figures behind it, in a few words.
    pub evidence: String,
}

/// Optimality in every run, each market's replications in turn.
pub(super) struct Evidence<'a> {
    pub replications: usize,
    pub procedures: Vec<(&'a str, Vec<f64>)>,
    pub switches: Vec<(usize, Vec<f64>)>,
    /// For each market.
    pub is_s_shaped: Vec<bool>,
    pub is_noisy: Vec<bool>,
    /// In the last period of each market without noise.
    pub albers_at_the_end: Vec<(Form, f64)>,
}

impl Claim {
    /// The claim in a short sentence.
    pub fn statement(self) -> &'static str {
        match self {
            Self::AlgorithmBest => "The algorithm beats every rule of thumb",
            Self::Ranking => "The ranking is algorithm, rule 3, rule 1, rule 2",
            Self::AlbersFailsUnderNoise => "Albers' rule fails under noise",
            Self::AlbersConvergesWithoutNoise => "Albers' rule converges without noise",
            Self::SwitchNearTen => "A switch near period 10 is best",
            Self::SShapedAdvantage => "The algorithm is best on S-shaped curves",
        }
    }

    /// What the runs must show for it to hold.
    pub fn criterion(self) -> &'static str {
        match self {
            Self::AlgorithmBest => "It leads each of the three rules.",
            Self::Ranking => "Each procedure leads the next.",
            Self::AlbersFailsUnderNoise => "The algorithm and the equal split both lead it in the noisy markets.",
            Self::AlbersConvergesWithoutNoise => {
                "Its last period reaches 99% of the optimum in every market; partly, if in some."
            }
            Self::SwitchNearTen => "Period 10 leads the paper's other choices: 3, 5, 20 and 30.",
            Self::SShapedAdvantage => "It leads each of the three rules in the S-shaped markets.",
        }
    }

    pub(super) fn judge(self, evidence: &Evidence<'_>) -> Finding {
        let everywhere = vec![true; evidence.is_noisy.len()];
        let against_rules: Vec<[&str; 2]> = RANKING[1..].iter().map(|rule| [RANKING[0], rule]).collect();
        let (verdict, evidence) = match self {
            Self::AlgorithmBest => evidence.leads(&against_rules, &everywhere),
            Self::Ranking => evidence.leads(&[0, 1, 2].map(|rank| [RANKING[rank], RANKING[rank + 1]]), &everywhere),
            Self::AlbersFailsUnderNoise => {
                evidence.leads(&[[RANKING[0], "albers"], ["equal", "albers"]], &evidence.is_noisy)
            }
            Self::AlbersConvergesWithoutNoise => evidence.convergence(),
            Self::SwitchNearTen => evidence.best_switch(),
            Self::SShapedAdvantage => evidence.leads(&against_rules, &evidence.is_s_shaped),
        };
        Finding { claim: self, verdict, evidence }
    }
}

impl Evidence<'_> {
    fn runs(&self, procedure: &str, markets: &[bool]) -> Vec<f64> {
        let named = self.procedures.iter().filter(|(name, _)| *name == procedure);
        let by_market = named.flat_map(|(_, runs)| runs.chunks(self.replications).zip(markets));
        by_market.filter(|(_, chosen)| **chosen).flat_map(|(runs, _)| runs).copied().collect()
    }

    fn leads(&self, pairs: &[[&str; 2]], markets: &[bool]) -> (Verdict, String) {
        if !markets.contains(&true) {
            return (Verdict::NotTested, "the design has no such market".to_owned());
        }
        let lead = |&[first, second]: &[&str; 2]| {
            let lead = Mean::paired(&self.runs(first, markets), &self.runs(second, markets), self.replications);
            (first.to_owned(), second.to_owned(), lead)
        };
        verdict_on(pairs.iter().map(lead).collect())
    }

    fn best_switch(&self) -> (Verdict, String) {
        let (chosen, others): (Vec<_>, Vec<_>) = self.switches.iter().partition(|(switch, _)| *switch == BEST_SWITCH);
        let lead = |(switch, runs): &&(usize, Vec<f64>)| {
            let lead = Mean::paired(&chosen.first()?.1, runs, self.replications);
            Some((format!("period {BEST_SWITCH}"), format!("period {switch}"), lead))
        };
        verdict_on(others.iter().filter_map(lead).collect())
    }

    fn convergence(&self) -> (Verdict, String) {
        let markets = self.albers_at_the_end.len();
        let missed: Vec<_> = self.albers_at_the_end.iter().filter(|(_, end)| *end < CONVERGED).collect();
        let Some(worst) = missed.iter().map(|(_, end)| *end).reduce(f64::min) else {
            return (Verdict::Holds, format!("in all {markets} markets"));
        };
        let mut forms: Vec<&str> = missed.iter().map(|(form, _)| form.name()).collect();
        forms.dedup();
        let (converged, forms) = (markets - missed.len(), forms.join(", "));
        let verdict = if converged == 0 { Verdict::Fails } else { Verdict::Partly };
        (verdict, format!("in {converged} of {markets} markets; the others ({forms}) end as low as {worst:.4}"))
    }
}

/// Holds if every lead's interval is above zero, and fails if one is below. The evidence is the lead that decides.
fn verdict_on(leads: Vec<(String, String, Mean)>) -> (Verdict, String) {
    let verdict = |lead: &Mean| match lead.interval() {
        Some((_, high)) if high < 0.0 => (0, Verdict::Fails),
        Some((low, _)) if low > 0.0 => (2, Verdict::Holds),
        _ => (1, Verdict::Unclear),
    };
    let order = |a: &Mean, b: &Mean| verdict(a).0.cmp(&verdict(b).0).then(a.value.total_cmp(&b.value));
    let Some((first, second, lead)) = leads.into_iter().min_by(|a, b| order(&a.2, &b.2)) else {
        return (Verdict::NotTested, "the horizon is too short".to_owned());
    };
    let verb = if lead.value < 0.0 { "trails" } else { "leads" };
    let margin = lead.margin.map_or(String::new(), |margin| format!(" ± {margin:.4}"));
    (verdict(&lead).1, format!("{first} {verb} {second} by {:.4}{margin}", lead.value.abs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two markets with two replications; only the second is S-shaped.
    fn evidence(algorithm: [f64; 4]) -> Evidence<'static> {
        let rules =
            [("max-sales", 0.9), ("last-sales", 0.8), ("sales-per-spend", 0.7), ("albers", 0.5), ("equal", 0.6)];
        let rules = rules.map(|(name, value)| (name, vec![value; 4]));
        Evidence {
            replications: 2,
            procedures: [("gahler-hruschka", algorithm.to_vec())].into_iter().chain(rules).collect(),
            switches: vec![(5, vec![0.9; 4]), (10, algorithm.to_vec())],
            is_s_shaped: vec![false, true],
            is_noisy: vec![true, true],
            albers_at_the_end: algorithm.map(|end| (Form::Exponential, end)).to_vec(),
        }
    }

    fn verdicts(evidence: &Evidence<'_>) -> Vec<Verdict> {
        Claim::ALL.iter().map(|claim| claim.judge(evidence).verdict).collect()
    }

    #[test]
    fn each_verdict_follows_the_runs() {
        use Verdict::*;
        assert_eq!(verdicts(&evidence([0.995, 0.996, 0.997, 0.998])), [Holds; 6]);
        assert_eq!(verdicts(&evidence([0.4, 0.401, 0.4, 0.401])), [Fails; 6]);
        assert_eq!(verdicts(&evidence([0.7, 0.701, 0.95, 0.951])), [Fails, Fails, Holds, Fails, Fails, Holds]);
        assert_eq!(verdicts(&evidence([0.8, 1.0, 1.0, 1.0])), [Unclear, Unclear, Holds, Partly, Unclear, Holds]);
    }

    #[test]
    fn a_claim_without_its_markets_or_periods_is_not_tested() {
        let lacking = Evidence { is_s_shaped: vec![false; 2], switches: vec![(5, vec![0.9; 4])], ..evidence([1.0; 4]) };
        assert_eq!(verdicts(&lacking)[4..], [Verdict::NotTested; 2]);
    }

    #[test]
    fn the_evidence_names_the_lead_that_decides() {
        let finding = Claim::AlgorithmBest.judge(&evidence([0.85; 4]));
        assert_eq!(finding.evidence, "gahler-hruschka trails max-sales by 0.0500 ± 0.0000");
    }
}
