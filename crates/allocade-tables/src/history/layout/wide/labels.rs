//! Tables whose headers hold a label, which is a unit or a period: `North spend`, `Week 1` over `Sales`, or `North`.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};

use super::measures::Measures;
use crate::cell::Cell;
use crate::error::{Error, Result};
use crate::header::{Header, Label, Role, Wording, listed, means};
use crate::history::layout::roles::Words;
use crate::history::layout::{Block, Candidate, DetailColumns, Layout, Part, Purpose};
use crate::text::{fold, quoted, some_of, words};
use crate::value::WrittenPeriod;

const DIVIDERS: [char; 9] = [' ', '_', '-', '–', ':', '|', '.', ',', '/'];
/// A longer header is a sentence, and is not tried at each of its spaces.
const LONGEST_SPLIT: usize = 400;

/// One way to read a column's header: as a measure that belongs to a label, such as `North` in `North spend`.
pub(super) struct Split {
    column: usize,
    label: String,
    measure: Header,
    part: Part,
}

impl Candidate<'_> {
    /// Both ways to read two halves of a header.
    fn splits(&self, column: usize, first: &str, second: &str) -> impl Iterator<Item = Split> + use<> {
        let split = |(label, measure): (&str, &str)| {
            let label = label.trim_matches(DIVIDERS);
            let inner = label.strip_prefix(['(', '[']).and_then(|inner| inner.strip_suffix([')', ']']));
            let (label, measure) = (inner.unwrap_or(label), Header::new(measure.trim_matches(DIVIDERS)));
            let part = self.context.parts().find(|&part| self.marks(part, &measure) && !label.is_empty())?;
            Some(Split { column, label: label.to_owned(), measure, part })
        };
        [(first, second), (second, first)].map(split).into_iter().flatten()
    }

    pub(super) fn splits_within_headers(&self) -> Vec<Split> {
        let mut splits = Vec::new();
        for (column, Header { text, .. }) in self.headers.iter().enumerate() {
            for (before, (at, c)) in text.chars().zip(text.char_indices().skip(1)) {
                if text.len() <= LONGEST_SPLIT && (DIVIDERS.contains(&c) || before.is_lowercase() && c.is_uppercase()) {
                    splits.extend(self.splits(column, &text[..at], &text[at..]));
                }
            }
        }
        splits
    }

    pub(super) fn splits_over_two_rows(&self) -> Vec<Split> {
        let halves = self.upper_halves().into_iter().zip(&self.headers).enumerate();
        halves.flat_map(|(column, (upper, lower))| self.splits(column, &upper, &lower.text)).collect()
    }

    /// A table of one part need not say which: a media plan has channels and weeks, and nothing but amounts between.
    pub(super) fn in_bare_labels(&self, by: Option<usize>, details: &DetailColumns) -> Result<Option<Layout>> {
        let Some(part) = self.context.purpose.only_part() else { return Ok(None) };
        let name = Wording::of(&Header::plain(self.context.own_name.unwrap_or_default()));
        let is_said = [name.is_outlay(), name.outcome().is_some()];
        let is_likely = match self.context.purpose {
            Purpose::Join(Part::Spend) => !is_said[Part::Sales as usize] && !name.traffic,
            purpose => purpose == Purpose::Experiment || is_said[part as usize],
        };
        let is_free = |&column: &usize| Some(column) != by && details.all().all(|used| used != column);
        let columns = (0..self.headers.len()).filter(is_free);
        let is_key = |column: usize| self.headers[column].is(Role::RowNumber) || self.headers[column].is_id();
        let labels = Vec::from_iter(columns.filter(|&column| self.may_be_label(column) && !is_key(column)));
        let names_measure = |&column: &usize| {
            let words = Words::of(&self.headers[column]);
            words.rest.outcome().is_some() || words.rest.traffic || part == Part::Sales && words.suggest_spend()
        };
        if !is_likely || labels.iter().any(names_measure) || self.columns_of_lines().next().is_some() {
            return Ok(None);
        }
        let measure = Header::new(part.flag()).renamed(String::new());
        let split =
            |column: usize| Split { column, label: self.headers[column].text.clone(), measure: measure.clone(), part };
        let mut layout = self.in_labels(&Vec::from_iter(labels.into_iter().map(split)), by)?;
        if let Some(layout) = layout.as_mut().filter(|_| part == Part::Spend && !is_said[part as usize]) {
            let text = "nothing says what its figures are, and they were taken as spend; if they are sales, say so in \
                the name of the file or sheet";
            layout.remarks.warn("column_in_doubt", text);
        }
        Ok(layout)
    }

    /// The splits of each label that has all parts, from left to right. A column belongs to one label.
    fn labels<'s>(&self, splits: &'s [Split]) -> Vec<Vec<&'s Split>> {
        let (mut by_label, mut uses) = (HashMap::<String, Vec<&Split>>::default(), HashMap::<&str, usize>::default());
        for split in splits {
            let own = by_label.entry(fold(&split.label)).or_default();
            if own.last().is_none_or(|last| last.column != split.column) {
                own.push(split);
                *uses.entry(&split.measure.text).or_default() += 1;
            }
        }
        // Of two ways to split a header, the longer label wins. With no second part to bear it out, the longer
        // measure does, if it comes again: `North ad spend` beside `South ad spend` is for `North`.
        let merit = |split: &Split| match self.context.purpose.only_part() {
            None => (true, split.label.len()),
            Some(_) => (uses[split.measure.text.as_str()] > 1, split.measure.text.len()),
        };
        let mut labels = Vec::from_iter(by_label.into_values());
        labels.sort_by_cached_key(|own| (Reverse(merit(own[0])), own[0].column, own[0].label.clone()));
        let mut used = HashSet::default();
        labels.retain_mut(|own| {
            own.retain(|split| !used.contains(&split.column));
            let is_whole = self.context.parts().all(|part| own.iter().any(|split| split.part == part));
            used.extend(own.iter().filter(|_| is_whole).map(|split| split.column));
            is_whole
        });
        labels.sort_by_key(|own| own.iter().min_by_key(|split| split.part).map(|split| split.column));
        labels
    }

    pub(super) fn in_labels(&self, splits: &[Split], by: Option<usize>) -> Result<Option<Layout>> {
        let (mut labels, mut layout) = (self.labels(splits), self.base(by));
        let is_one_sided = self.context.purpose.only_part().is_some();
        layout.period = self.period(by)?.filter(|period| splits.iter().all(|split| split.column != period.column));
        let mut taken = Vec::from_iter(splits.iter().map(|split| split.column).chain(by));
        taken.extend(layout.period.map(|period| period.column));
        let fits = if layout.period.is_none() {
            labels.retain(|own| WrittenPeriod::parse(&Cell::from_text(own[0].label.as_str())).is_some());
            layout.unit = self.unit_of_rows(&taken)?;
            !layout.unit.is_empty()
        } else {
            labels.retain(|own| !is_decoy(&own[0].label) && (!is_one_sided || is_own(&own[0].label)));
            // `Gross sales` and `Net sales` are two views of one outcome.
            let is_name = |own: &Vec<&Split>| Wording::of(&Header::plain(&own[0].label)).unknown;
            !self.unit(&taken)?.iter().any(|&column| self.varies(column))
                && if is_one_sided {
                    labels.iter().any(is_name) && !layout.period.is_some_and(|own| self.repeats_periods(own))
                } else {
                    !self.is_mix(splits, &labels)
                }
        };
        let needs_two = is_one_sided || self.with_role(Role::Spend).next().is_some();
        if !fits || labels.len() < 1 + usize::from(needs_two) {
            return Ok(None);
        }
        self.choose_columns(&labels, &mut layout)?;
        warn_of_unused(splits, &labels, &mut layout);
        Ok(Some(layout))
    }

    /// Gives each label its block, with the best of the measures that it has.
    fn choose_columns(&self, labels: &[Vec<&Split>], layout: &mut Layout) -> Result<()> {
        for own in labels {
            let (label, spend) = (&own[0].label, own.iter().map(|split| split.column).collect());
            layout.blocks.push(match layout.period {
                Some(_) => Block { unit: Some(label.clone()), spend, ..Block::default() },
                None => Block { period: Some(Cell::from_text(label.clone())), spend, ..Block::default() },
            });
        }
        let columns = Vec::from_iter(labels.iter().flatten().map(|split| (split.column, &split.measure)));
        let mut measures = Measures::new(self, &columns);
        measures.unfold(layout);
        let choices = measures.choose(false, &mut layout.remarks)?;
        let key = |split: &Split| measures.of_column[&split.column];
        for (own, block) in labels.iter().zip(&mut layout.blocks) {
            block.spend.clear();
            for (choice, columns) in choices.iter().zip([&mut block.spend, &mut block.sales]) {
                let keys = choice.among(|measure| own.iter().any(|split| key(split) == measure));
                // Where the labels differ in their words, a word that lost is no rival of the best.
                layout.remarks.0.retain(|_| keys == choice.columns);
                for wanted in keys {
                    let mut fitting = own.iter().filter(|split| key(split) == wanted);
                    let Some(Split { column, label, measure, part }) = fitting.next() else { continue };
                    if *part == Part::Spend && fitting.next().is_some() {
                        return Err(Error::input(format!("{} has more than one column of spend", quoted(label)))
                            .advise("Give each pair of columns a name of its own, in or above its first header."));
                    }
                    let text = &self.headers[*column].text;
                    let is_whole = text.contains(label) && text.contains(&measure.text);
                    let text = if is_whole { text.clone() } else { format!("{label} {}", measure.text) };
                    layout.headers[*column] = measure.renamed(text);
                    columns.push(*column);
                }
            }
        }
        let outcome = |is_count: bool| {
            let is_of_kind = |header: &&Header| header.outcome_rank().is_some_and(|rank| rank.0 == is_count);
            layout
                .headers_of(Part::Sales)
                .into_iter()
                .find(is_of_kind)
                .filter(|_| self.context.options.sales.is_empty())
        };
        if let (Some(count), Some(value)) = (outcome(true), outcome(false)) {
            let cause = format!("{} are a count and a value, which cannot be compared", listed([count, value]));
            return Err(Error::input(cause).advise("Give every unit the same kind of outcome."));
        }
        Ok(())
    }

    /// Whether the table's outcome is one total, and its pairs are a rival's figures or those of a few channels.
    fn is_mix(&self, splits: &[Split], labels: &[Vec<&Split>]) -> bool {
        let own = Vec::from_iter(labels.iter().filter(|splits| is_own(&splits[0].label)));
        let columns = |splits: &Vec<&Split>| Vec::from_iter(splits.iter().map(|split| split.column));
        let paired = HashSet::from_iter(labels.iter().flat_map(columns));
        let of_own = HashSet::from_iter(own.iter().copied().flat_map(columns));
        let spend = splits.iter().filter(|split| split.part == Part::Spend && is_own(&split.label));
        let unpaired = HashSet::from_iter(spend.map(|split| split.column).filter(|column| !paired.contains(column)));
        let is_total = |column: usize| self.marks(Part::Sales, &self.headers[column]) && !of_own.contains(&column);
        unpaired.len() >= own.len() && (0..self.headers.len()).any(is_total)
    }
}

fn warn_of_unused(splits: &[Split], labels: &[Vec<&Split>], layout: &mut Layout) {
    let used = HashSet::from_iter(labels.iter().flatten().map(|split| split.column));
    let is_left = |split: &&Split| !used.contains(&split.column) && Label::of(&split.label) < Label::Total;
    let mut left = Vec::from_iter(splits.iter().filter(is_left).filter(|split| split.part == Part::Spend));
    left.dedup_by_key(|split| split.column);
    // `North cost per click` is no spend that was overlooked.
    left.retain(|split| !words(&fold(&split.label)).any(|word| word == "per") && !split.label.contains(['/', '%']));
    if !left.is_empty() {
        let labels = some_of(left.iter().map(|split| quoted(&split.label)), 5);
        let why = "it has no outcome beside it, or looks like a plan or another year";
        let text = format!("the spend of {labels} is left out: {why}");
        layout.remarks.warn("spend_without_outcome", text).about(left.iter().map(|split| split.label.as_str()));
    }
}

fn is_own(label: &str) -> bool {
    Label::of(label) < Label::Total && !Header::plain(label).has_word(Role::Rival)
}

/// Whether a label says nothing but `Plan` or `Last year`. `Performance Max` is a unit.
fn is_decoy(label: &str) -> bool {
    let label = fold(label);
    let is_time = |word: &str| Role::PERIODS.iter().any(|&role| means(word, role));
    words(&label).any(|word| means(word, Role::Decoy))
        && words(&label).all(|word| means(word, Role::Decoy) || is_time(word))
}
