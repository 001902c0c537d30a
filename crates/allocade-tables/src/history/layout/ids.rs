//! Columns of IDs, beside the names of units or in their place.

use foldhash::HashSet;

use super::Candidate;
use crate::header::{Header, Role};

/// A column called just `id`, or `Store code`, belongs to the names if it has at most this many values for each name.
const MOST_IDS_PER_NAME: f64 = 1.5;

/// `Kampagne` and `Kampagnen-ID` are about the same thing.
fn is_same_subject(a: &Header, b: &Header) -> bool {
    let (a, b) = (a.subject(), b.subject());
    !a.is_empty()
        && !b.is_empty()
        && a.len().abs_diff(b.len()) <= 1
        && a.chars().zip(b.chars()).take(a.len().max(b.len()) - 1).all(|(a, b)| a == b)
}

impl Candidate<'_> {
    pub(super) fn different_cells(&self, column: usize) -> usize {
        self.sample(column).map(|cell| cell.text()).collect::<HashSet<_>>().len()
    }

    /// Whether a value comes back, as the number of a row never does.
    fn recurs(&self, column: usize) -> bool {
        self.different_cells(column) < self.sample(column).count()
    }

    fn ids(&self, taken: &[usize]) -> impl Iterator<Item = usize> {
        (0..self.headers.len()).filter(|column| !taken.contains(column) && self.headers[*column].is_id())
    }

    /// The IDs of the units that this column names.
    pub(super) fn id_beside(&self, name: usize, taken: &[usize]) -> Option<usize> {
        let header = Some(&self.headers[name]).filter(|header| !header.is_id())?;
        let goes_with_names = |&id: &usize| {
            let ids_per_name = self.different_cells(id) as f64 / self.different_cells(name) as f64;
            self.recurs(id) && self.varies(id) && (1.0 / MOST_IDS_PER_NAME..=MOST_IDS_PER_NAME).contains(&ids_per_name)
        };
        let is_theirs = |&id: &usize| is_same_subject(&self.headers[id], header);
        let bare = self.ids(taken).filter(|&id| self.headers[id].subject().is_empty());
        let codes = (0..self.headers.len())
            .filter(|column| !taken.contains(column) && self.headers[*column].has_word(Role::Id));
        self.ids(taken).find(is_theirs).or_else(|| bare.chain(codes.filter(is_theirs)).find(goes_with_names))
    }

    /// The names that belong to a column of IDs.
    pub(super) fn name_beside(&self, id: usize, taken: &[usize]) -> Option<usize> {
        let is_theirs = |&name: &usize| {
            let header = &self.headers[name];
            name != id
                && !taken.contains(&name)
                && !header.is_id()
                && !header.has_word(Role::Id)
                && is_same_subject(&self.headers[id], header)
                && self.holds_names(name)
        };
        (0..self.headers.len())
            .filter(|_| self.headers[id].is_id() || self.headers[id].has_word(Role::Id))
            .find(is_theirs)
    }

    /// The one column of IDs that can name the units. Where periods repeat, it must tell their rows apart.
    pub(super) fn id_alone(&self, taken: &[usize], repeats_periods: bool) -> Option<usize> {
        let mut ids = self.ids(taken).filter(|&id| self.recurs(id) && self.varies(id) == repeats_periods);
        ids.next().filter(|_| ids.next().is_none())
    }
}
