//! Shows on a terminal how far long work has come.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use allocade::{Progress, Stage};
use indicatif::{ProgressBar, ProgressStyle};

/// Work that takes less than this shows nothing.
const PATIENCE: Duration = Duration::from_secs(1);
const BETWEEN_DRAWS: Duration = Duration::from_millis(150);

/// Does the work, with a line on standard error that is cleared when it ends.
pub fn shown<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (working, ended) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{wide_msg}").unwrap_or_else(|_| ProgressStyle::default_spinner());
            let (line, start, mut wait) = (ProgressBar::no_length().with_style(style), Instant::now(), PATIENCE);
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                line.set_message(format!(
                    "{}, {} s; Ctrl-C stops it",
                    words(progress.stage()),
                    start.elapsed().as_secs()
                ));
                wait = BETWEEN_DRAWS;
            }
            line.finish_and_clear();
        });
        let _working = working;
        work()
    })
}

fn words(Stage { name, done, total, .. }: Stage) -> String {
    match (100 * done).checked_div(total) {
        Some(percent) => format!("{name}: {percent}%"),
        None => name.to_owned(),
    }
}
