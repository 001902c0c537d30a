//! The sets of units that go into an arm together.

use std::ops::Range;

use crate::experiment::panel::{MOST_SERIES, Panel};

/// What may become of a unit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Required,
    Open,
    /// It has none of the spend in question, so it is tested only along with a linked unit that has.
    Idle,
    Barred,
    /// It is in neither arm.
    Absent,
}

/// Those that must be tested come first, and those that must not last.
pub struct Blocks {
    pub members: Vec<Vec<usize>>,
    pub open: Range<usize>,
    /// Pairs of blocks that a link joins, in both directions.
    links: Vec<(usize, usize)>,
}

impl Blocks {
    /// Linked units form one block, unless that would be larger than the test group or has both required and barred
    /// units. They then go one by one, and [`Blocks::buffer`] keeps them apart.
    pub fn new(panel: &Panel<'_>, standings: &[Standing], links: &[(usize, usize)], share: f64) -> Self {
        let links = Vec::from_iter(
            links.iter().filter(|link| ![link.0, link.1].iter().any(|&unit| standings[unit] == Standing::Absent)),
        );
        let units = Vec::from_iter((0..standings.len()).filter(|&unit| standings[unit] != Standing::Absent));
        let size = |set: &[usize]| set.iter().map(|&unit| panel.size(unit)).sum::<f64>();
        let has = |set: &[usize], standing| set.iter().any(|&unit| standings[unit] == standing);
        let most = share * size(&units);
        let mut kinds: [Vec<Vec<usize>>; 3] = Default::default();
        for joined in components(&units, &links, standings.len()) {
            let holds = size(&joined) <= most && !(has(&joined, Standing::Required) && has(&joined, Standing::Barred));
            for set in joined.chunks(if holds { joined.len() } else { 1 }) {
                let is_open = has(set, Standing::Open) && !has(set, Standing::Barred);
                kinds[if has(set, Standing::Required) { 0 } else { 2 - usize::from(is_open) }].push(set.to_vec());
            }
        }
        let count: usize = kinds.iter().map(Vec::len).sum();
        let [required, open, barred] = kinds.map(|sets| {
            let room = (MOST_SERIES * sets.len()).div_ceil(count.max(1)).max(1);
            panel.pooled(sets, room)
        });
        let (open, members) = (required.len()..required.len() + open.len(), [required, open, barred].concat());
        let mut block_of = vec![0; standings.len()];
        members.iter().enumerate().for_each(|(block, units)| units.iter().for_each(|&unit| block_of[unit] = block));
        let mut links = Vec::from_iter(links.iter().map(|link| (block_of[link.0], block_of[link.1])));
        links.sort_unstable();
        links.dedup();
        Self { members, open, links }
    }

    /// The blocks outside a test group that are linked to it. They are in neither arm.
    pub fn buffer(&self, group: &[bool]) -> Vec<usize> {
        let mut buffer =
            Vec::from_iter(self.links.iter().filter(|link| group[link.0] && !group[link.1]).map(|link| link.1));
        buffer.sort_unstable();
        buffer.dedup();
        buffer
    }

    /// The test units, the controls and the units of the buffer, each in order.
    pub fn arms(&self, group: &[bool]) -> [Vec<usize>; 3] {
        let (buffer, mut arms) = (self.buffer(group), <[Vec<usize>; 3]>::default());
        for (block, units) in self.members.iter().enumerate() {
            arms[if group[block] { 0 } else { 1 + usize::from(buffer.contains(&block)) }].extend(units);
        }
        arms.iter_mut().for_each(|arm| arm.sort_unstable());
        arms
    }
}

/// The sets of units that links join, directly or through others.
fn components(units: &[usize], links: &[&(usize, usize)], count: usize) -> Vec<Vec<usize>> {
    let (mut neighbours, mut is_placed) = (vec![Vec::new(); count], vec![false; count]);
    links.iter().for_each(|link| neighbours[link.0].push(link.1));
    let from = |&first: &usize| {
        let (mut found, mut waiting) = (Vec::new(), vec![first]);
        while let Some(unit) = waiting.pop() {
            if !std::mem::replace(&mut is_placed[unit], true) {
                found.push(unit);
                waiting.extend(&neighbours[unit]);
            }
        }
        found
    };
    units.iter().map(from).filter(|found| !found.is_empty()).collect()
}
