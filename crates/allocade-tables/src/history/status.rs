//! Units that can take no more money, by a column such as `Campaign status`.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::entry::{Entry, Names};
use crate::cell::{Cell, cell_at};
use crate::header::{Role, means};
use crate::remarks::Remarks;
use crate::text::{quoted, squash};

/// The status of each portfolio's units that have ended.
pub(super) type Ended = BTreeMap<(u32, u32), String>;

#[derive(Default)]
pub(super) struct Statuses {
    /// Whether each status that was met is final.
    verdicts: HashMap<Box<str>, bool>,
    /// The final status last met for each unit.
    words: HashMap<u32, String>,
}

impl Statuses {
    /// Marks the entry if one of these columns says `Removed` or the like. A paused unit can be started again.
    pub fn see(&mut self, entry: &mut Entry, cells: &[Cell], columns: &[usize]) {
        for &column in columns {
            let Cell::Text(text) = cell_at(cells, column) else { continue };
            let is_final = self.verdicts.get(&**text).copied().unwrap_or_else(|| {
                let is_final = means(squash(text).trim_start_matches("campaignstatus"), Role::Ended);
                self.verdicts.extend((self.verdicts.len() < 1000).then(|| (text.as_ref().into(), is_final)));
                is_final
            });
            if is_final {
                entry.flags |= Entry::ENDED;
                if self.words.get(&entry.unit).is_none_or(|word| word != text) {
                    self.words.insert(entry.unit, cell_at(cells, column).name());
                }
            }
        }
    }

    pub fn rename(&mut self, old: u32, new: u32) {
        if let Some(word) = self.words.get(&old).cloned() {
            self.words.insert(new, word);
        }
    }

    /// The units whose latest rows all have a final status. `entries` are sorted.
    pub fn ended(&self, entries: &[Entry], units: &Names, remarks: &mut Remarks) -> Ended {
        if self.words.is_empty() {
            return Ended::new();
        }
        let (mut ended, mut ignored) = (Ended::new(), None);
        for portfolio in entries.chunk_by(|a, b| a.portfolio == b.portfolio) {
            let latest: BTreeMap<u32, &Entry> = portfolio.iter().map(|entry| (entry.unit, entry)).collect();
            let word = |entry: &Entry| self.words.get(&entry.unit).map_or("ended", String::as_str);
            let last = &portfolio[portfolio.len() - 1];
            // If it holds for all, it is more likely the status of a booking or of the period.
            if latest.values().all(|entry| entry.period != last.period || entry.has(Entry::ENDED)) {
                ignored = Some((word(last), latest.into_keys().map(|unit| units.name(unit)).collect::<Vec<_>>()));
                continue;
            }
            let marked = latest.into_values().filter(|entry| entry.has(Entry::ENDED));
            ended.extend(marked.map(|entry| ((entry.portfolio, entry.unit), word(entry).to_owned())));
        }
        if let Some((word, units)) = ignored {
            let text = format!("every unit has a status such as {}, which was not heeded", quoted(word));
            remarks.warn("all_units_ended", text).about(units);
        }
        ended
    }
}
