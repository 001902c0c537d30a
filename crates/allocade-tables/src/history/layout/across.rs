//! Wide tables: units or periods run across the columns, or a column says which rows are spend and which sales.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use foldhash::HashMap;

use super::{Block, Candidate, Layout, Measure, Part};
use crate::cell::{Cell, cell_at};
use crate::error::{Error, Result};
use crate::header::{Header, Label, Role, Wording, is_same_name, listed, means};
use crate::remarks::Remarks;
use crate::text::{fold, quoted, some_of, words};
use crate::value::{WrittenPeriod, is_nonzero};

const DIVIDERS: [char; 9] = [' ', '_', '-', '–', ':', '|', '.', ',', '/'];

/// A line with a better name is passed over for one that has this many times as many figures.
const FULLER: usize = 3;

/// One way to read a column's header: as an amount that belongs to a label, such as `North` in `North spend`.
struct Split {
    column: usize,
    label: String,
    measure: Header,
}

/// A label's best column of spend and of sales.
struct Pair<'a> {
    spend: &'a Split,
    sales: &'a Split,
}

impl Candidate<'_> {
    pub(super) fn across(&self, by: Option<usize>) -> Result<Option<Layout>> {
        if let Some(stacked) = self.stacked()
            && let Some(layout) = stacked.in_pairs(&self.splits_over_two_rows(), by)?
        {
            return Ok(Some(layout));
        }
        match self.in_pairs(&self.splits_within_headers(), by)? {
            None => self.by_measure(by),
            layout => Ok(layout),
        }
    }

    fn is_spend(&self, measure: &Header) -> Option<u32> {
        let names = &self.context.options.spend;
        if names.is_empty() { measure.rank(Role::Spend) } else { is_one_of(measure, names).then_some(0) }
    }

    fn is_sales(&self, measure: &Header) -> Option<(bool, u32)> {
        let names = &self.context.options.sales;
        if names.is_empty() { measure.outcome_rank() } else { is_one_of(measure, names).then_some((false, 0)) }
    }

    fn split(&self, column: usize, label: &str, measure: &str) -> Option<Split> {
        let label = label.trim_matches(DIVIDERS);
        let label = label.strip_prefix(['(', '[']).and_then(|inner| inner.strip_suffix([')', ']'])).unwrap_or(label);
        let measure = Header::new(measure);
        let is_amount = self.is_spend(&measure).is_some() || self.is_sales(&measure).is_some();
        (is_amount && !label.is_empty()).then(|| Split { column, label: label.to_owned(), measure })
    }

    fn splits_within_headers(&self) -> Vec<Split> {
        let mut splits = Vec::new();
        for (column, header) in self.headers.iter().enumerate().filter(|(_, header)| header.text.len() <= 400) {
            let pairs = header.text.chars().zip(header.text.char_indices().skip(1));
            for (_, (at, c)) in
                pairs.filter(|&(before, (_, c))| DIVIDERS.contains(&c) || (before.is_lowercase() && c.is_uppercase()))
            {
                let (start, end) = (
                    &header.text[..at],
                    &header.text[at..].trim_start_matches(|other| other == c && DIVIDERS.contains(&c)),
                );
                splits.extend([self.split(column, start, end), self.split(column, end, start)].into_iter().flatten());
            }
        }
        splits
    }

    /// A merged cell in the upper row stands over all columns up to the next.
    fn splits_over_two_rows(&self) -> Vec<Split> {
        let cells = self.above().map_or(&[][..], |row| &row.cells);
        let (mut upper, mut splits) = (String::new(), Vec::new());
        for (column, lower) in self.headers.iter().enumerate() {
            if !cell_at(cells, column).is_empty() {
                upper = cell_at(cells, column).name();
            }
            splits.extend(
                [self.split(column, &upper, &lower.text), self.split(column, &lower.text, &upper)]
                    .into_iter()
                    .flatten(),
            );
        }
        splits
    }

    /// The labels that have both amounts, from left to right. Of two ways to split a header, the longer label wins.
    fn pairs<'s>(&self, splits: &'s [Split]) -> Result<Vec<Pair<'s>>> {
        let mut by_label: HashMap<String, Vec<&Split>> = HashMap::default();
        splits.iter().for_each(|split| by_label.entry(fold(&split.label)).or_default().push(split));
        let mut labels: Vec<Vec<&Split>> = by_label.into_values().collect();
        labels
            .sort_unstable_by_key(|splits| (Reverse(splits[0].label.len()), splits[0].column, splits[0].label.clone()));
        let (mut used, mut pairs) = (vec![false; self.headers.len()], Vec::new());
        for splits in labels {
            let free = || splits.iter().copied().filter(|split| !used[split.column]);
            let spend =
                free().filter_map(|split| Some((self.is_spend(&split.measure)?, split))).min_by_key(|found| found.0);
            let sales =
                free().filter_map(|split| Some((self.is_sales(&split.measure)?, split))).min_by_key(|found| found.0);
            let Some(((rank, spend), (_, sales))) = spend.zip(sales).filter(|(a, b)| a.1.column != b.1.column) else {
                continue;
            };
            if free().any(|other| other.column != spend.column && self.is_spend(&other.measure) == Some(rank)) {
                return Err(Error::input(format!("{} has more than one column of spend", quoted(&spend.label)))
                    .advise("Give each pair of columns a name of its own, in or above its first header."));
            }
            splits.iter().for_each(|split| used[split.column] = true);
            pairs.push(Pair { spend, sales });
        }
        pairs.sort_unstable_by_key(|pair| pair.spend.column);
        Ok(pairs)
    }

    fn in_pairs(&self, splits: &[Split], by: Option<usize>) -> Result<Option<Layout>> {
        let mut pairs = self.pairs(splits)?;
        let mut layout = self.base(by);
        layout.period = self.period(by)?.filter(|period| splits.iter().all(|split| split.column != period.column));
        let mut taken: Vec<usize> = splits.iter().map(|split| split.column).chain(by).collect();
        taken.extend(layout.period.map(|period| period.column));
        let unit = self.unit(&taken)?;
        if layout.period.is_none() {
            pairs.retain(|pair| WrittenPeriod::parse(&Cell::from_text(pair.spend.label.as_str())).is_some());
            layout.unit =
                if unit.is_empty() { self.columns_of_names(&taken).into_iter().take(1).collect() } else { unit };
        } else if unit.iter().any(|&column| self.varies(column)) {
            return Ok(None);
        } else {
            pairs.retain(|pair| !is_decoy(&pair.spend.label));
        }
        let has_plain_spend = self.with_role(Role::Spend).next().is_some();
        if pairs.len() < 1 + usize::from(has_plain_spend) || (layout.period.is_none() && layout.unit.is_empty()) {
            return Ok(None);
        }
        if layout.period.is_some() && self.is_mix(splits, &pairs) {
            return Ok(None);
        }
        for Pair { spend, sales } in &pairs {
            for split in [spend, sales] {
                let text = &self.headers[split.column].text;
                let is_whole = text.contains(&split.label) && text.contains(&split.measure.text);
                let text = if is_whole { text.clone() } else { format!("{} {}", split.label, split.measure.text) };
                layout.headers[split.column] = split.measure.renamed(text);
            }
            let mut block = Block { spend: vec![spend.column], sales: vec![sales.column], ..Block::default() };
            match layout.period {
                Some(_) => block.unit = Some(spend.label.clone()),
                None => block.period = Some(Cell::from_text(spend.label.clone())),
            }
            layout.blocks.push(block);
        }
        let is_count = |pair: &&Pair| self.is_sales(&pair.sales.measure).is_some_and(|rank| rank.0);
        if let (Some(count), Some(value)) = (pairs.iter().find(is_count), pairs.iter().find(|pair| !is_count(pair))) {
            let both = listed([count, value].map(|pair| &layout.headers[pair.sales.column]));
            return Err(Error::input(format!("{both} are a count and a value, which cannot be compared"))
                .advise("Give every unit the same kind of outcome."));
        }
        self.warn_of_unpaired(splits, &mut layout);
        Ok(Some(layout))
    }

    /// Whether the table's outcome is one total, and its pairs are a rival's figures or those of a few channels.
    fn is_mix(&self, splits: &[Split], pairs: &[Pair]) -> bool {
        let is_own = |label: &str| Label::of(label) < Label::Total && !Header::plain(label).has_word(Role::Rival);
        let is_paired = |column: usize| pairs.iter().any(|pair| pair.spend.column == column);
        let spend = splits.iter().filter(|split| is_own(&split.label) && self.is_spend(&split.measure).is_some());
        let unpaired: foldhash::HashSet<usize> = spend.map(|split| split.column).filter(|&c| !is_paired(c)).collect();
        let own = Vec::from_iter(pairs.iter().filter(|pair| is_own(&pair.spend.label)));
        let is_total = |(column, header): (usize, &Header)| {
            self.is_sales(header).is_some() && own.iter().all(|pair| pair.sales.column != column)
        };
        unpaired.len() >= own.len() && self.headers.iter().enumerate().any(is_total)
    }

    fn warn_of_unpaired(&self, splits: &[Split], layout: &mut Layout) {
        let used: foldhash::HashSet<usize> = layout.amount_columns().into_iter().collect();
        let is_left = |split: &&Split| !used.contains(&split.column) && Label::of(&split.label) < Label::Total;
        let mut left: Vec<&Split> =
            splits.iter().filter(is_left).filter(|split| self.is_spend(&split.measure).is_some()).collect();
        left.dedup_by_key(|split| split.column);
        // `North cost per click` is no spend that was overlooked.
        left.retain(|split| !words(&fold(&split.label)).any(|word| word == "per") && !split.label.contains(['/', '%']));
        if !left.is_empty() {
            let labels = some_of(left.iter().map(|split| quoted(&split.label)), 5);
            layout.remarks.warn("spend_without_outcome", format!(
                "the spend of {labels} is left out: it has no outcome beside it, or looks like a plan or another year"
            )).about(left.iter().map(|split| split.label.as_str()));
        }
    }

    /// A table with rows of spend and rows of sales, whose figures are in one column, or one for each period or unit.
    fn by_measure(&self, by: Option<usize>) -> Result<Option<Layout>> {
        let mut layout = self.base(by);
        let mut columns = 0..self.headers.len().min(20);
        let Some(measure) = columns.find_map(|column| self.measure(column, &mut layout.remarks)) else {
            return Ok(None);
        };
        layout.period = self.period(by)?.filter(|period| period.column != measure.column);
        let taken: Vec<usize> =
            [by, layout.period.map(|period| period.column), Some(measure.column)].into_iter().flatten().collect();
        layout.unit = self.unit(&taken)?;
        let free = (0..self.headers.len()).filter(|column| !taken.contains(column) && !layout.unit.contains(column));
        let block = |column: usize| Block { spend: vec![column], ..Block::default() };
        if layout.period.is_none() {
            let cells = &self.sheet.head[self.row].cells;
            let periods = free.filter(|&column| WrittenPeriod::parse(cell_at(cells, column)).is_some());
            layout.blocks =
                periods.map(|column| Block { period: Some(cells[column].clone()), ..block(column) }).collect();
            if layout.unit.is_empty() {
                layout.unit.extend(self.columns_of_names(&taken).first());
            }
        } else if let Some(column) = self.with_role(Role::Amount).next() {
            layout.blocks.push(block(column));
        } else if layout.unit.is_empty() {
            let units = free.filter(|&column| self.holds_numbers(column) && !self.headers[column].text.is_empty());
            let units = units.filter(|&column| !Role::PERIODS.iter().any(|&role| self.headers[column].is(role)));
            layout.blocks =
                units.map(|column| Block { unit: Some(self.headers[column].text.clone()), ..block(column) }).collect();
        }
        let has_units = layout.blocks.first().is_some_and(|block| block.unit.is_some() || !layout.unit.is_empty());
        layout.measure = Some(measure);
        Ok(has_units.then_some(layout))
    }

    fn measure(&self, column: usize, remarks: &mut Remarks) -> Option<Measure> {
        let names_amount = |cell: &Cell| {
            let header = Header::new(&cell.text());
            self.is_spend(&header).is_some() || self.is_sales(&header).is_some()
        };
        if !self.sample(column).take(30).any(names_amount) {
            return None;
        }
        let mut seen: Vec<(Header, usize)> = Vec::new();
        let scanned = self.sheet.scan(self.row + 1, |_, cells| {
            let name = cell_at(cells, column).name();
            let place = seen.iter().position(|known| known.0.text == name).unwrap_or(seen.len());
            seen.extend((place == seen.len()).then(|| (Header::new(&name), 0)));
            seen[place].1 += cells.iter().filter(|cell| is_nonzero(cell)).count();
            Ok(if seen.len() > 100 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        });
        scanned.ok()?;
        let mut own = Remarks::default();
        let (spend, sales) = (self.lines(Part::Spend, &seen, &mut own)?, self.lines(Part::Sales, &seen, &mut own)?);
        remarks.extend(own);
        Some(Measure { column, spend, sales })
    }

    /// The names of the lines that hold one part, from all names and their numbers of figures. As among columns, the
    /// best name wins unless its figures speak against it.
    fn lines(&self, part: Part, seen: &[(Header, usize)], remarks: &mut Remarks) -> Option<Vec<Header>> {
        let (options, flag) = (self.context.options, part.flag());
        let rank = |header: &Header| match part {
            Part::Spend => self.is_spend(header).map(|rank| (false, rank)),
            Part::Sales => self.is_sales(header),
        };
        let is_worded = |header: &Header| match (part, Wording::of(header)) {
            (Part::Spend, wording) => options.spend.is_empty() && wording.is_outlay() && !wording.budget,
            (Part::Sales, wording) => options.sales.is_empty() && wording.outcome().is_some(),
        };
        let best = seen.iter().filter_map(|line| rank(&line.0)).min()?;
        let known = Vec::from_iter(seen.iter().filter(|line| rank(&line.0) == Some(best)));
        let figures: usize = known.iter().map(|line| line.1).sum();
        let fuller =
            seen.iter().filter(|line| line.1 > FULLER * figures && (rank(&line.0).is_some() || is_worded(&line.0)));
        let is_named = ![&options.spend, &options.sales][part as usize].is_empty();
        let Some((line, _)) = fuller.min_by_key(|line| (rank(&line.0).is_none(), rank(&line.0))).filter(|_| !is_named)
        else {
            return Some(known.into_iter().map(|line| line.0.clone()).collect());
        };
        let (empty, full) = (listed(known.iter().map(|line| &line.0)), quoted(&line.text));
        let text = format!("{empty} has few figures, so {full} was taken as the {flag}; to settle it, give --{flag}");
        remarks.warn("column_passed_over", text);
        Some(vec![line.clone()])
    }
}

fn is_one_of(measure: &Header, names: &[String]) -> bool {
    names.iter().any(|name| is_same_name(name, &measure.text))
}

/// Whether a label says nothing but `Plan` or `Last year`. `Performance Max` is a unit.
fn is_decoy(label: &str) -> bool {
    let label = fold(label);
    let is_time = |word: &str| Role::PERIODS.iter().any(|&role| means(word, role));
    words(&label).any(|word| means(word, Role::Decoy))
        && words(&label).all(|word| means(word, Role::Decoy) || is_time(word))
}
