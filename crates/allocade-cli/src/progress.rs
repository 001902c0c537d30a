//! Shows on a terminal how far long work has come.

use std::io::{IsTerminal, Write, stderr};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use allocade::Progress;

/// Work that takes less than this shows nothing.
const PATIENCE: Duration = Duration::from_secs(1);
const BETWEEN_DRAWS: Duration = Duration::from_millis(150);

/// Does the work, with a line on standard error that is cleared when it ends.
pub fn shown<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    let stage = || {
        let stage = progress.stage();
        words(stage.name, stage.done, stage.total)
    };
    with_line(stage, work)
}

/// The same with a line that starts with what `stage` says.
pub fn with_line<T>(stage: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    if !stderr().is_terminal() {
        return work();
    }
    let (working, ended) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (start, mut wait) = (Instant::now(), PATIENCE);
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                draw(&format!("{}, {} s; Ctrl-C stops it", stage(), start.elapsed().as_secs()));
                wait = BETWEEN_DRAWS;
            }
            if wait == BETWEEN_DRAWS {
                draw("");
            }
        });
        let _working = working;
        work()
    })
}

/// Writes over the line. It stays short of the last column, as a line that wraps could not be taken back.
fn draw(text: &str) {
    let width = terminal_size::terminal_size_of(stderr()).map_or(79, |(width, _)| usize::from(width.0.max(1)) - 1);
    // The work matters more than a terminal that has gone away.
    let _ = write!(stderr(), "\r{text:width$.width$}\r");
}

pub fn words(name: &str, done: usize, total: usize) -> String {
    match (100 * done).checked_div(total) {
        Some(percent) => format!("{name}: {percent}%"),
        None => name.to_owned(),
    }
}
