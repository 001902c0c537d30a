//! Columns that are tied to others: sums, exposures, ratios, rivals, and one amount on every unit's row.

use std::collections::BTreeSet;

use super::numbers::{LEAST_ROWS, Numbers};
use super::roles::{Kind, Roles, Verdict};
use crate::header::{Role, listed, means};

/// How closely a column must move with a channel's spend to be its exposure: if its header names both an exposure and
/// the channel, only the channel, or only an exposure. The price of an exposure changes, so the first is loose.
const LEAST_CORRELATIONS: [f64; 3] = [0.3, 0.8, 0.9];
/// Of two columns that both look like spend and move together, one that is this many times the other counts
/// impressions: a thousand of them cost far less than 100.
const LEAST_PER_MONEY: f64 = 10.0;
/// Advertising hardly lowers sales, and a channel that does nothing seldom has a t-value below this by chance.
const HARMFUL: f64 = -3.5;

impl Roles<'_> {
    pub(super) fn link(&mut self) {
        self.link_sums();
        // The first exposures that are found show the mark of the others, such as `imp` in `imp_tv`.
        self.link_exposures();
        self.link_exposures();
        self.link_rivals();
        self.link_shares();
        let spend = self.columns(Kind::Spend);
        let currencies = self.outcome.iter().chain(&spend).filter_map(|&column| self.numbers(column).currency);
        let is_spent_in = |currency: &_| spend.iter().any(|&column| self.numbers(column).currency == Some(*currency));
        let main = currencies.into_iter().find(is_spent_in);
        for column in spend {
            if main.zip(self.numbers(column).currency).is_some_and(|(main, own)| !main.agrees_with(own)) {
                self.verdicts[column].settle(Kind::MaybeSpend, "it may be spend, but it is in another currency");
            } else if self.scales.figures.is_same_for_all_units(column) {
                self.verdicts[column].is_national = true;
                self.verdicts[column].evidence += "; it is the same for all units, so it seems national";
            }
        }
    }

    /// A competitor goes by its name, which no word list has. Its spend shows itself where sales fall as it rises.
    fn link_rivals(&mut self) {
        let may_be_rival = |one: &Verdict| one.may_be_spend() && one.words.rest.unknown && !one.is_tied_in;
        let Some(outcome) = self.outcome.filter(|_| self.verdicts.iter().any(may_be_rival)) else { return };
        let is_cause =
            |one: &&Verdict| one.may_be_spend() || matches!(one.kind, Kind::Rival | Kind::Event | Kind::Control);
        let causes = Vec::from_iter(self.verdicts.iter().filter(is_cause).map(|one| one.column));
        for (&column, effect) in causes.iter().zip(self.scales.figures.effects(&causes, outcome)) {
            if effect < HARMFUL && may_be_rival(&self.verdicts[column]) {
                self.verdicts[column].settle(Kind::Rival, "sales fall when it rises");
            }
        }
    }

    /// Finds what is worked out from all spend together, such as an agency's fee or the revenue for each 1 spent.
    fn link_shares(&mut self) {
        for column in [self.columns(Kind::Spend), self.columns(Kind::Control)].concat() {
            let spend = self.with(Kind::Spend).filter(|one| one.column != column);
            let spend = Vec::from_iter(spend.map(|one| self.numbers(one.column)));
            let (own, total, one) = (self.numbers(column), Numbers::sum(&spend), &self.verdicts[column]);
            let is_ratio = |other: &Numbers| own.is_ratio_of(other, &total) || own.is_ratio_of(&total, other);
            let is_fee = || own.is_share_of(&total) && !spend.iter().any(|part| own.goes_with(part));
            if one.kind == Kind::Control && self.scales.figures.columns.values().any(is_ratio) {
                self.verdicts[column].settle(Kind::Unknown, "it is a ratio of all spend and another column");
            } else if !one.words.names_medium && spend.len() > 1 && is_fee() {
                self.verdicts[column].settle(Kind::Unknown, "it is a fixed share of the other spend");
            }
        }
    }

    fn link_sums(&mut self) {
        let mut open = Vec::from_iter(self.verdicts.iter().filter(|one| one.may_be_spend()).map(|one| one.column));
        // Of two copies the later one is the restatement.
        open.sort_by(|&a, &b| self.numbers(b).total().total_cmp(&self.numbers(a).total()).then(b.cmp(&a)));
        for (place, &column) in open.iter().enumerate() {
            let (own, words, smaller) = (self.numbers(column), &self.verdicts[column].words, &open[place + 1..]);
            let parts = own.parts_among(&Vec::from_iter(smaller.iter().map(|&other| self.numbers(other))));
            let mut parts = Vec::from_iter(parts.into_iter().map(|part| smaller[part]));
            parts.sort_unstable();
            let is_general = words.rest.cost && !words.rest.unknown && !words.names_medium;
            // In a budget that is always split 50:25:25, the first channel is no total.
            let is_by_chance = own.count() < LEAST_ROWS || parts.iter().all(|&part| own.goes_with(self.numbers(part)));
            let names = listed(parts.iter().map(|&part| self.scales.header(part)));
            if !parts.is_empty() && (!is_by_chance || is_general || words.have(Role::Total)) {
                let evidence = format!("it is the {} {names}", if parts.len() > 1 { "sum of" } else { "same as" });
                let is_of_spend = words.suggest_spend();
                for &part in parts.iter().filter(|_| is_of_spend) {
                    if self.verdicts[part].kind == Kind::MaybeSpend {
                        self.verdicts[part].settle(Kind::Spend, "it is a part of a total of spend");
                    }
                }
                parts.iter().for_each(|&part| self.verdicts[part].is_tied_in = parts.len() > 1 || is_of_spend);
                self.verdicts[column].settle(Kind::Sum, evidence);
                self.verdicts[column].linked = parts;
            } else if is_general && smaller.len() > 1 && smaller.iter().all(|&other| own.contains(self.numbers(other)))
            {
                let is_channel = |&other: &usize| self.verdicts[other].words.suggest_spend();
                if smaller.iter().filter(|other| is_channel(other)).count() > 1 {
                    let evidence = "it may be a total of the other columns and of spend that they lack";
                    self.verdicts[column].settle(Kind::MaybeSpend, evidence);
                    self.verdicts[column].linked = smaller.to_vec();
                }
            }
        }
        // A total of subtotals holds their parts too.
        for &column in open.iter().rev() {
            let inner = self.verdicts[column].linked.iter().flat_map(|&part| self.verdicts[part].linked.clone());
            let parts = BTreeSet::from_iter(inner.chain(self.verdicts[column].linked.clone()));
            self.verdicts[column].linked = Vec::from_iter(parts);
        }
    }

    fn link_exposures(&mut self) {
        for column in 0..self.verdicts.len() {
            let one = &self.verdicts[column];
            let is_unexplained = one.points.is_some()
                && one.kind != Kind::Sum
                && !(one.words.rest.cost || one.words.rest.budget || self.numbers(column).currency.is_some());
            if !(one.kind == Kind::Exposure || is_unexplained)
                || !one.linked.is_empty()
                || one.words.have(Role::Context)
            {
                continue;
            }
            let channels = self.verdicts.iter().filter(|other| other.may_be_spend() && other.column != column);
            let fits = channels.filter_map(|channel| Some((self.fit(one, channel)?, channel.column)));
            if let Some((_, channel)) = fits.max_by(|a, b| a.0.total_cmp(&b.0)) {
                let name = self.scales.names([channel]);
                self.verdicts[column].settle(Kind::Exposure, format!("it is not money, and goes with {name}"));
                self.verdicts[column].linked = vec![channel];
                self.verdicts[channel].is_tied_in = true;
                if self.verdicts[channel].kind == Kind::MaybeSpend {
                    self.verdicts[channel].settle(Kind::Spend, "another column counts what it bought");
                }
            }
        }
    }

    /// How well a column does as a channel's exposure, if well enough. One that names the channel comes first.
    fn fit(&self, one: &Verdict, channel: &Verdict) -> Option<f64> {
        let is_third = |other: &&Verdict| other.may_be_spend() && ![one.column, channel.column].contains(&other.column);
        let thirds = || self.verdicts.iter().filter(is_third);
        let stem = || channel.words.all.iter().filter(|word| !means(word, Role::Spend));
        let is_theirs = |word: &String| one.words.all.contains(word) && thirds().all(|o| !o.words.all.contains(word));
        let is_only_spend = thirds().next().is_none() && !one.words.names_medium && !one.words.rest.unknown;
        let has_stem = stem().next().is_some() && stem().all(|word| one.words.all.contains(word));
        let is_named = stem().any(is_theirs) || has_stem || is_only_spend;
        let correlation = || self.scales.figures.correlation(one.column, channel.column);
        let is_larger = self.numbers(one.column).size() > LEAST_PER_MONEY * self.numbers(channel.column).size();
        let is_no_rival =
            is_larger || channel.kind == Kind::Spend && (channel.words.rest.cost || one.kind != Kind::Spend);
        let least = match (one.kind == Kind::Exposure || is_named && self.is_marked_as_exposure(one), is_named) {
            (true, true) if correlation().is_none() => return Some(1.0),
            (true, true) => LEAST_CORRELATIONS[0],
            (false, true) if is_no_rival => LEAST_CORRELATIONS[1],
            (true, false) => LEAST_CORRELATIONS[2],
            (false, _) => return None,
        };
        correlation().filter(|&r| r >= least).map(|r| r + f64::from(is_named))
    }

    /// Whether it shares a word with an exposure that this does not have from its channel.
    fn is_marked_as_exposure(&self, one: &Verdict) -> bool {
        self.with(Kind::Exposure).any(|other| {
            let is_own =
                |word: &String| other.linked.first().is_some_and(|&c| !self.verdicts[c].words.all.contains(word));
            other.words.all.iter().any(|word| is_own(word) && one.words.all.contains(word))
        })
    }

    /// The one exposure through which a channel best acts: what was shown comes before what was clicked. It must be
    /// there whenever the channel spent.
    pub(super) fn exposure_of(&self, channel: usize) -> Option<usize> {
        let is_whole = |one: &&Verdict| self.numbers(one.column).covers(self.numbers(channel));
        let exposures = self.with(Kind::Exposure).filter(|one| one.linked == [channel]).filter(is_whole);
        exposures.min_by_key(|one| one.words.have(Role::Response)).map(|one| one.column)
    }
}
