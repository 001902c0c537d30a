//! Runs long work on other threads, so that the GIL is free and Ctrl-C is heard.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

const BETWEEN_CHECKS: Duration = Duration::from_millis(50);

/// Zero stands for one for each core. Spark, Dask and joblib tell a worker its share through `OMP_NUM_THREADS`.
fn threads() -> usize {
    let stated = |name: &str| std::env::var(name).ok()?.trim().parse().ok();
    stated("RAYON_NUM_THREADS").or_else(|| stated("OMP_NUM_THREADS")).unwrap_or(0)
}

/// Work that is under way. Dropping this asks it to stop.
pub struct Work<T> {
    result: Mutex<Receiver<T>>,
    stop: Arc<AtomicBool>,
}

impl<T: Send + 'static> Work<T> {
    /// `work` is given the flag that asks it to stop.
    pub fn start(work: impl FnOnce(Arc<AtomicBool>) -> T + Send + 'static) -> PyResult<Self> {
        let ((sender, receiver), stop) = (channel(), Arc::new(AtomicBool::new(false)));
        // A pool for each call: the global one would hang in a forked process, and queue behind abandoned work.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads()).panic_handler(drop).build();
        let flag = stop.clone();
        pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?.spawn(move || drop(sender.send(work(flag))));
        Ok(Self { result: Mutex::new(receiver), stop })
    }

    fn receive(&self, py: Python<'_>) -> Result<T, RecvTimeoutError> {
        py.detach(|| self.result.lock().map_err(|_| RecvTimeoutError::Disconnected)?.recv_timeout(BETWEEN_CHECKS))
    }

    /// Waits for the result, and calls `meanwhile` now and then. An exception there, or Ctrl-C, ends the wait.
    pub fn wait(&self, py: Python<'_>, mut meanwhile: impl FnMut() -> PyResult<()>) -> PyResult<T> {
        loop {
            match self.receive(py) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => py.check_signals().and_then(|()| meanwhile())?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("allocade failed through a fault of its own"));
                }
            }
        }
    }

    /// Asks the work to stop and waits until it has, unless Ctrl-C comes again.
    pub fn finish(&self, py: Python<'_>) {
        self.stop.store(true, Ordering::Relaxed);
        let _ = self.wait(py, || Ok(()));
    }
}

impl<T> Drop for Work<T> {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}

/// For work that touches no Python object. After Ctrl-C it is left to end in the background.
pub fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(Arc<AtomicBool>) -> Result<T, allocade_job::Error> + Send + 'static,
) -> PyResult<T> {
    Work::start(work)?.wait(py, || Ok(()))?.map_err(crate::errors::exception)
}
