//! Asks for memory before it is needed, since running out of it would abort the program.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Smaller amounts are not worth asking about.
const LEAST_ASKED: usize = 16 << 20;
/// Threads take address space of their own, and the heap has gaps.
const SLACK: usize = 200 << 20;

/// What a cell of a workbook, a JSON or a Parquet file takes once it is stored.
pub(crate) const BYTES_A_CELL: usize = 64;

/// The files in which Linux states the limits on this process: those of its control group and of every group above it.
/// `membership` is the text of `/proc/self/cgroup`, with a line `number:controllers:path` for each hierarchy.
fn limit_files(membership: &str) -> Vec<PathBuf> {
    let of_line = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let groups = Path::new(path.trim_start_matches('/')).ancestors();
        Some(Vec::from_iter(groups.map(|group| Path::new(root).join(group).join(file))))
    };
    membership.lines().filter_map(of_line).flatten().collect()
}

/// Whether the system would grant this many more bytes. Other programs may still take them first.
pub fn has_memory_for(bytes: usize) -> bool {
    if bytes < LEAST_ASKED {
        return true;
    }
    let limit = |file: &PathBuf| std::fs::read_to_string(file).ok()?.trim().parse::<usize>().ok();
    // Memory that is only reserved is never touched, so asking costs nothing.
    let mut reserved = Vec::<u8>::new();
    let is_granted = reserved.try_reserve_exact(bytes.saturating_add(SLACK)).is_ok();
    std::hint::black_box(&reserved);
    let files = limit_files(&std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default());
    is_granted && files.iter().filter_map(limit).all(|limit| bytes <= limit)
}

/// Refuses to read on without room for this many more things of this size.
pub(crate) fn require(count: usize, bytes_each: usize) -> Result<()> {
    let bytes = count.saturating_mul(bytes_each);
    if has_memory_for(bytes) {
        return Ok(());
    }
    Err(Error::too_large(format!("reading it needs a further {} MB of memory, more than there is", bytes >> 20))
        .advise("Export fewer rows or columns, split it into several runs, or allow more memory."))
}

/// The same for a store that has grown by `added`: whenever it doubles, there must be room to do so again.
#[inline]
pub(crate) fn require_growth(count: usize, added: usize, bytes_each: usize) -> Result<()> {
    let has_doubled = count.leading_zeros() < count.saturating_sub(added).leading_zeros();
    if has_doubled { require(count, bytes_each) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limits_of_a_nested_control_group_and_of_those_above_it_count() {
        let expected = ["jobs/7/memory.max", "jobs/memory.max", "memory.max"];
        assert_eq!(limit_files("0::/jobs/7\n"), expected.map(|file| Path::new("/sys/fs/cgroup").join(file)));
        let expected = ["memory/a/memory.limit_in_bytes", "memory/memory.limit_in_bytes"];
        assert_eq!(limit_files("5:cpu:/b\n4:memory:/a\n"), expected.map(|file| Path::new("/sys/fs/cgroup").join(file)));
    }

    #[test]
    fn more_than_any_machine_has_is_refused_with_a_remedy() {
        assert!(has_memory_for(LEAST_ASKED));
        assert!(require(1 << 30, 1 << 30).unwrap_err().to_string().contains("allow more memory"));
        assert!(require_growth(1 << 30, 1, 1 << 30).is_err() && require_growth((1 << 30) + 1, 1, 1 << 30).is_ok());
    }
}
