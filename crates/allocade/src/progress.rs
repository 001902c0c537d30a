//! How far long work has come, and the way to stop it.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result};

/// Follows and stops work from another thread. Its clones share one state. It never changes a result.
#[derive(Debug, Clone, Default)]
pub struct Progress {
    stop: Arc<AtomicBool>,
    state: Arc<State>,
}

#[derive(Debug, Default)]
struct State {
    stage: Mutex<(&'static str, usize)>,
    done: AtomicUsize,
}

/// What is being done, and how much of it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stage {
    /// A few words, such as `learning`. Empty before the work begins.
    pub name: &'static str,
    /// The parts that are done.
    pub done: usize,
    /// The parts in all; zero if they are not counted.
    pub total: usize,
}

impl Progress {
    /// Nothing done yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Once this flag is set, the work soon ends with [`Error::Stopped`].
    #[must_use]
    pub fn stop_when(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: flag, ..self }
    }

    /// Where the work stands.
    pub fn stage(&self) -> Stage {
        let (name, total) = *self.state.stage.lock().unwrap_or_else(PoisonError::into_inner);
        Stage { name, done: self.state.done.load(Ordering::Relaxed).min(total), total }
    }

    /// Begins a stage of this many parts.
    pub fn begin(&self, name: &'static str, total: usize) {
        *self.state.stage.lock().unwrap_or_else(PoisonError::into_inner) = (name, total);
        self.state.done.store(0, Ordering::Relaxed);
    }

    /// Counts one part as done.
    pub fn advance(&self) {
        self.state.done.fetch_add(1, Ordering::Relaxed);
    }

    /// One for the work within a part: it stops with this one, and keeps its stages to itself.
    #[must_use]
    pub fn within(&self) -> Self {
        Self::new().stop_when(self.stop.clone())
    }

    /// Whether the work has been asked to stop.
    pub fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_stopped() { Err(Error::Stopped) } else { Ok(()) }
    }

    /// Does one part, unless the work has been stopped.
    pub(crate) fn part<T>(&self, work: impl FnOnce() -> T) -> Result<T> {
        self.check()?;
        let done = work();
        self.advance();
        Ok(done)
    }
}
