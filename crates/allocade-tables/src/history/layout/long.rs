//! Tables with a column each for period, unit, spend and sales.

use super::{Block, Candidate, DetailColumns, Layout};
use crate::cell::{Cell, cell_at};
use crate::currency::Currency;
use crate::error::{Error, Result};
use crate::header::{Header, Role, listed};
use crate::remarks::Remarks;

/// The columns found for each part; empty where none was.
#[derive(Default)]
pub(in crate::history) struct Found {
    pub period: Option<usize>,
    pub unit: Vec<usize>,
    pub spend: Vec<usize>,
    pub sales: Vec<usize>,
}

impl Candidate<'_> {
    pub(super) fn long(&self, by: Option<usize>, details: &DetailColumns) -> Result<Layout> {
        let mut layout = self.base(by);
        layout.period = self.period(by)?;
        let taken: Vec<usize> = by
            .into_iter()
            .chain(layout.period.map(|period| period.column))
            .chain(details.figures())
            .chain(details.channel_names)
            .collect();
        (layout.details, layout.statuses) = (details.clone(), self.statuses());
        let (spend, sales) = self.amounts(&taken, &details.channels, &mut layout.remarks)?;
        let taken = [taken.as_slice(), &spend, &sales].concat();
        layout.unit = self.unit(&taken)?;
        layout.unit.retain(|&column| !details.has_channels() || self.sample(column).next().is_some());
        let mut block = Block { spend, sales, ..Block::default() };
        if layout.unit.is_empty() {
            match self.columns_of_names(&taken)[..] {
                _ if details.channel_names.is_some() => block.unit = Some(String::new()),
                [column] if layout.period.is_some_and(|period| self.repeats_periods(period)) => {
                    layout.unit.push(column)
                }
                _ if details.has_channels() && !layout.period.is_some_and(|period| self.repeats_periods(period)) => {
                    block.unit = Some(String::new());
                }
                [] => block.unit = self.context.own_name.map(str::to_owned),
                _ => {}
            }
        }
        let has_unit = !layout.unit.is_empty() || block.unit.is_some();
        if layout.period.is_none() || !has_unit || block.spend.is_empty() || block.sales.is_empty() {
            let period = layout.period.map(|period| period.column);
            return Err(self.missing(&Found { period, unit: layout.unit, spend: block.spend, sales: block.sales }));
        }
        let mut used = [taken.as_slice(), &layout.unit].concat();
        used.sort_unstable();
        if let Some(pair) = used.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::input("this column is named for two purposes")
                .advise("Name a different column with each flag.")
                .in_column(&self.headers[pair[0]].text));
        }
        let is_count = block.sales.iter().any(|&column| self.headers[column].has_word(Role::Indicated));
        if let Some(column) = self.with_role(Role::Indicator).find(|&column| is_count && self.varies(column)) {
            let indicator = listed([&self.headers[column]]);
            layout.remarks.warn("mixed_results", format!("the results are of different kinds, by {indicator}, and count as one; name a common outcome with --sales"));
        }
        layout.blocks.push(block);
        Ok(layout)
    }

    /// As much as is recognised, for a table that cannot be read as it is.
    pub fn found(&self) -> Found {
        let by = self.by().unwrap_or_default();
        let period = self.period(by).unwrap_or_default().map(|period| period.column);
        let taken: Vec<usize> = by.into_iter().chain(period).collect();
        let (spend, sales) = self
            .amounts(&taken, &self.details().unwrap_or_default().channels, &mut Remarks::default())
            .unwrap_or_default();
        Found { period, unit: self.unit(&taken).unwrap_or_default(), spend, sales }
    }

    /// The named or known columns of units.
    pub(super) fn unit(&self, taken: &[usize]) -> Result<Vec<usize>> {
        let named = self.named(&self.context.options.unit, "unit")?;
        let known = || self.with_role(Role::Unit).filter(|column| !taken.contains(column));
        // Under `Unit` there may be a unit of measure.
        let is_name = |cell: &Cell| {
            cell.text().len() < 3 && !cell.text().contains(['€', '$', '£']) || Currency::parse(&cell.text()).is_none()
        };
        let best = known().find(|&column| self.sample(column).any(is_name)).or_else(|| known().next());
        Ok(if named.is_empty() { best.into_iter().collect() } else { named })
    }

    pub(super) fn columns_of_names(&self, taken: &[usize]) -> Vec<usize> {
        let free =
            (0..self.headers.len()).filter(|column| !taken.contains(column) && !self.headers[*column].is_known());
        free.filter(|&column| self.holds_names(column)).collect()
    }

    fn amounts(&self, taken: &[usize], channels: &[usize], remarks: &mut Remarks) -> Result<(Vec<usize>, Vec<usize>)> {
        let options = self.context.options;
        let (mut spend, mut sales) = (self.named(&options.spend, "spend")?, self.named(&options.sales, "sales")?);
        spend.extend(channels);
        let taken = [taken, &spend, &sales].concat();
        if spend.is_empty() {
            let rank = |header: &Header| header.rank(Role::Spend).map(|rank| (false, rank));
            spend.extend(self.best("spend", &taken, rank, remarks)?);
        }
        if sales.is_empty() {
            // In our own layout `sales` is the outcome, whatever else the file holds.
            let has = |name: &str| self.has_header(name);
            let is_own = |header: &Header| has("unit") && has("spend") && header.text.eq_ignore_ascii_case("sales");
            let rank =
                |header: &Header| header.outcome_rank().map(|rank| if is_own(header) { (false, 0) } else { rank });
            sales.extend(self.best("sales", &taken, rank, remarks)?);
        }
        Ok((spend, sales))
    }

    /// The best-named column that has figures. An account that tracks no value has only zeros under that header.
    fn best(
        &self,
        flag: &'static str,
        taken: &[usize],
        rank: impl Fn(&Header) -> Option<(bool, u32)>,
        remarks: &mut Remarks,
    ) -> Result<Option<usize>> {
        let free = (0..self.headers.len()).filter(|column| !taken.contains(column));
        let mut ranked: Vec<_> = free.filter_map(|column| Some((rank(&self.headers[column])?, column))).collect();
        ranked.sort_unstable();
        let Some(&first) = ranked.first() else { return Ok(None) };
        let is_settled = ranked.len() == 1 || first.0 == (false, 0);
        let with_figures = || ranked.iter().take(8).find(|(_, column)| self.has_figures(*column)).copied();
        let (best_rank, best) = if is_settled { first } else { with_figures().unwrap_or(first) };
        let differs =
            |other: usize| self.below().iter().any(|row| cell_at(&row.cells, other) != cell_at(&row.cells, best));
        let headers = |columns: &[usize]| listed(columns.iter().map(|&column| &self.headers[column]));
        if let Some(&(_, twin)) = ranked.iter().find(|&&(rank, other)| rank == best_rank && differs(other)) {
            let is_same = self.headers[twin].text == self.headers[best].text;
            let remedy = if is_same {
                "Rename or remove one.".to_owned()
            } else {
                format!("Name one with --{flag}, or repeat it to add them up.")
            };
            return Err(Error::ambiguous(
                format!("the columns {} could each be the {flag}", headers(&[best, twin])),
                flag,
            )
            .advise(remedy));
        }
        if best != first.1 {
            remarks.warn(
                "column_without_figures",
                format!("{} has no figures, so {} was taken as the {flag}", headers(&[first.1]), headers(&[best])),
            );
        }
        let others: Vec<usize> =
            ranked.iter().map(|found| found.1).filter(|&other| other != best && other != first.1).collect();
        if !others.is_empty() {
            remarks
                .note("other_candidates", format!("to use {} as the {flag} instead, give --{flag}", headers(&others)));
        }
        Ok(Some(best))
    }
}
