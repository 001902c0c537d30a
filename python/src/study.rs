//! The simulation study, with Python functions among its policies.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use allocade::{History, Observation, Policy};
use allocade_job::{StudyJob, StudyOptions};
use allocade_study::{Outcome, Value};
use allocade_tables::terminal_text;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::exception;
use crate::waiting::{Work, interruptible};

#[derive(FromPyObject)]
enum Entrant {
    BuiltIn(String),
    /// A name, and a function of the budget, the planned units with their limits, spend and sales.
    Function(String, Py<PyAny>),
}

/// The first exception that a Python policy raised.
type Raised = Arc<Mutex<Option<PyErr>>>;

/// By period, then by unit. In a study every unit has a row in every period.
fn by_period(history: &History, amount: fn(&Observation) -> f64) -> Vec<Vec<f64>> {
    let row = |period: usize| history.units().iter().map(|unit| amount(&unit.observations()[period])).collect();
    (0..history.periods().len()).map(row).collect()
}

fn policy(entrant: Entrant, raised: Raised) -> PyResult<Policy> {
    let (name, function) = match entrant {
        Entrant::BuiltIn(name) => return name.parse().map_err(exception),
        Entrant::Function(name, function) => (name, function),
    };
    Ok(Policy::custom_with_context(name, move |context| {
        let [spend, sales] =
            [|seen: &Observation| seen.spend, |seen: &Observation| seen.sales].map(|of| by_period(context.history, of));
        let units = context.units.iter().map(|unit| (unit.name, unit.min, unit.max, unit.margin, unit.group));
        let arguments = (context.budget, Vec::from_iter(units), spend, sales);
        Python::attach(|py| function.call1(py, arguments)?.extract(py)).map_err(|error: PyErr| {
            let message = error.to_string();
            if let Ok(mut first) = raised.lock() {
                first.get_or_insert(error);
            }
            message
        })
    }))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    design: Option<PathBuf>,
    policies: Option<Vec<Entrant>>,
    replications: Option<usize>,
    seed: Option<u64>,
    skip: Vec<String>,
    threads: Option<usize>,
    output: Option<PathBuf>,
}

impl Settings {
    fn into_job(self, raised: &Raised) -> PyResult<StudyJob> {
        let policies = |entrants: Vec<Entrant>| entrants.into_iter().map(|one| policy(one, raised.clone())).collect();
        let mut options = StudyOptions::default();
        options.policies = self.policies.map(policies).transpose()?;
        (options.design, options.skip) = (self.design, self.skip);
        (options.replications, options.seed, options.threads) = (self.replications, self.seed, self.threads);
        let job = StudyJob::new(options).map_err(exception)?;
        self.output.map_or(Ok(()), |folder| job.prepare(&folder)).map_err(exception)?;
        Ok(job)
    }
}

/// `progress` is called on this thread with the runs done and the runs in all.
#[pyfunction]
pub fn run_study(py: Python<'_>, settings: Settings, progress: &Bound<'_, PyAny>) -> PyResult<Study> {
    let (raised, counts) = (Raised::default(), Arc::new([AtomicUsize::new(0), AtomicUsize::new(0)]));
    let job = settings.into_job(&raised)?;
    let work = Work::start({
        let (job, counts) = (job.clone(), counts.clone());
        move |stop| {
            job.run(|progress| {
                counts[0].fetch_max(progress.done, Ordering::Relaxed);
                counts[1].store(progress.total, Ordering::Relaxed);
                if stop.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })
        }
    })?;
    let tell = || match counts.each_ref().map(|count| count.load(Ordering::Relaxed)) {
        [_, 0] => Ok(()),
        [done, total] => progress.call1((done, total)).map(drop),
    };
    // Its threads may be inside a Python policy, so they must not outlive this call.
    let outcome = work.wait(py, tell).inspect_err(|_| work.finish(py))?.map_err(|error| {
        let error = exception(error);
        error.set_cause(py, raised.lock().ok().and_then(|mut first| first.take()));
        error
    })?;
    tell()?;
    Ok(Study(Arc::new((job, outcome))))
}

/// A finished study.
#[pyclass(frozen, module = "allocade._native")]
pub struct Study(Arc<(StudyJob, Outcome)>);

impl Study {
    fn outcome(&self) -> &Outcome {
        &self.0.1
    }
}

#[pymethods]
impl Study {
    fn notes(&self) -> Vec<String> {
        self.outcome().notes.clone()
    }

    fn table_names(&self) -> Vec<&'static str> {
        self.outcome().tables().iter().map(|table| table.name).collect()
    }

    /// `None` if there is no table of that name.
    fn columns<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Option<Bound<'py, PyDict>>> {
        let Some(table) = self.outcome().tables().into_iter().find(|table| table.name == name) else { return Ok(None) };
        let (rows, columns): (Vec<Vec<Value>>, _) = (table.rows.collect(), PyDict::new(py));
        for (index, header) in table.columns.into_iter().enumerate() {
            let cell = |row: &Vec<Value>| match &row[index] {
                Value::Text(text) => text.into_bound_py_any(py),
                Value::Whole(number) => number.into_bound_py_any(py),
                Value::Number(number) => number.into_bound_py_any(py),
                _ => Ok(py.None().into_bound(py)),
            };
            columns.set_item(header, rows.iter().map(cell).collect::<PyResult<Vec<_>>>()?)?;
        }
        Ok(Some(columns))
    }

    fn text(&self) -> String {
        allocade_report::study::text(self.outcome(), terminal_text)
    }

    fn report(&self, py: Python<'_>) -> PyResult<String> {
        let study = self.0.clone();
        interruptible(py, move |_| Ok(allocade_report::study::page(&study.1)))
    }

    fn save(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        let study = self.0.clone();
        interruptible(py, move |_| {
            let (job, outcome) = &*study;
            job.prepare(&folder).and_then(|()| job.save(outcome, &folder)).map(drop)
        })
    }
}
