//! A task on threads of its own, and the events that Python waits for.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use numpy::PyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use trefftz_driver::{Kept, Observer, PotentialSamples};

use crate::calls::Calls;
use crate::convert::Converter;
use crate::errors::{catching_panics, exception};
use crate::snapshot::{Cells, Snapshot};
use crate::task::{Source, Task};
use crate::threads;

/// The events that may wait for Python. The job pauses beyond them, which bounds the memory of a generator.
const WAITING_EVENTS: usize = 4;

enum Event {
    Warning(String),
    Note(String),
    /// With the number of its run in a scan.
    Kept(usize, Kept),
    End(PyResult<String>),
}

/// As `Progress` in `_progress.py`: the pass of a search or zero, the steps done, all steps, and the estimate.
type Progress = (usize, usize, usize, Option<f64>);

#[derive(Default)]
struct Shared {
    progress: Mutex<Option<Progress>>,
    should_stop: AtomicBool,
    calls: Arc<Calls>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The job's end of the line to Python. If Python has gone, so has the need to tell it.
struct Reporter {
    events: SyncSender<Event>,
    shared: Arc<Shared>,
    steps: usize,
    run: usize,
}

impl Observer for Reporter {
    fn searching(&mut self, pass: usize, done: usize, steps: usize, estimate: Option<f64>) {
        *locked(&self.shared.progress) = Some((pass, done, steps, estimate));
    }

    fn turned_to(&mut self, run: usize, _name: &str) {
        self.run = run;
    }

    fn started(&mut self, done: usize, steps: usize) {
        self.steps = steps;
        self.solved(done);
    }

    fn solved(&mut self, done: usize) {
        self.searching(0, done, self.steps, None);
    }

    fn warning(&mut self, text: &str) {
        let _ = self.events.send(Event::Warning(text.into()));
    }

    fn note(&mut self, text: &str) {
        let _ = self.events.send(Event::Note(text.into()));
    }

    fn keep(&mut self, part: Kept) {
        // A function that has failed may have left gaps in it.
        if !self.shared.calls.is_closed() {
            let _ = self.events.send(Event::Kept(self.run, part));
        }
    }

    fn should_stop(&mut self) -> bool {
        self.shared.should_stop.load(Ordering::Relaxed) || self.shared.calls.is_closed()
    }
}

/// It starts when it is made.
#[pyclass(module = "trefftz._native")]
pub struct Job {
    /// Absent once the job is abandoned.
    events: Mutex<Option<Receiver<Event>>>,
    shared: Arc<Shared>,
    /// Of the latest state of each run.
    cells: HashMap<usize, Py<Cells>>,
    /// The run of a scan that the latest part of the results belongs to.
    #[pyo3(get)]
    run: usize,
    /// Whether `wait` has given its result or raised its error.
    #[pyo3(get)]
    has_ended: bool,
}

#[pymethods]
impl Job {
    /// The `problem` is a dictionary of sections, or the path of a file and its settings. A scan has a list of them.
    #[new]
    fn new(task: &str, problem: &Bound<'_, PyAny>, options: &Bound<'_, PyAny>) -> PyResult<Self> {
        let task = Task::new(task, options)?;
        let shared = Arc::new(Shared::default());
        let mut converter = Converter { calls: shared.calls.clone(), has_functions: false };
        let problems = match problem.cast::<PyList>() {
            Ok(list) if !list.is_empty() => list.iter().collect(),
            _ => vec![problem.clone()],
        };
        let mut sources = Vec::new();
        for problem in problems {
            sources.push(if problem.is_instance_of::<PyDict>() {
                Source::Value(converter.value(&problem)?)
            } else {
                let (path, settings): (PathBuf, Vec<String>) = problem.extract()?;
                Source::File(path, settings)
            });
        }
        let (events, receiver) = sync_channel(WAITING_EVENTS);
        let mut reporter = Reporter { events, shared: shared.clone(), steps: 0, run: 0 };
        threads::pool(converter.has_functions)?.spawn(move || {
            let outcome = catching_panics(|| task.perform(&sources, &mut reporter).map_err(exception));
            let outcome = reporter.shared.calls.take_failure().map_or(outcome.and_then(|outcome| outcome), Err);
            drop(sources);
            let _ = reporter.events.send(Event::End(outcome));
        });
        Ok(Self { events: Mutex::new(Some(receiver)), shared, cells: HashMap::new(), run: 0, has_ended: false })
    }

    /// The next event as its name and its contents, or `None` after so many `seconds`. It raises the job's error.
    fn wait(&mut self, py: Python<'_>, seconds: f64) -> PyResult<Option<(&'static str, Py<PyAny>)>> {
        let patience = Duration::try_from_secs_f64(seconds).unwrap_or_default();
        let receive = || locked(&self.events).as_ref().map(|events| events.recv_timeout(patience));
        Ok(Some(match py.detach(receive) {
            Some(Err(RecvTimeoutError::Timeout)) => return Ok(None),
            Some(Ok(Event::Warning(text))) => ("warning", text.into_py_any(py)?),
            Some(Ok(Event::Note(text))) => ("note", text.into_py_any(py)?),
            Some(Ok(Event::Kept(run, part))) => {
                self.run = run;
                self.convert(py, part)?
            }
            Some(Ok(Event::End(outcome))) => {
                self.has_ended = true;
                ("end", outcome?.into_py_any(py)?)
            }
            Some(Err(RecvTimeoutError::Disconnected)) | None => {
                self.has_ended = true;
                return Err(PyRuntimeError::new_err("the job has ended"));
            }
        }))
    }

    fn progress(&self) -> Option<Progress> {
        *locked(&self.shared.progress)
    }

    /// Asks it to end after the present step. A run that writes files then saves a checkpoint.
    fn stop(&self) {
        self.shared.should_stop.store(true, Ordering::Relaxed);
    }

    /// It ends by itself, and calls no more functions.
    fn abandon(&self) {
        self.shared.calls.close();
        *locked(&self.events) = None;
    }
}

impl Job {
    fn convert(&mut self, py: Python<'_>, part: Kept) -> PyResult<(&'static str, Py<PyAny>)> {
        Ok(match part {
            Kept::Domain(domain) => {
                let walls = PyArray1::from_slice(py, domain.walls.as_flattened().as_flattened());
                ("domain", (serde_json::json!(domain).to_string(), walls).into_py_any(py)?)
            }
            Kept::Potential(PotentialSamples { shape, values, absorption, range, .. }) => {
                let [values, absorption] = [values, absorption].map(|samples| PyArray1::from_vec(py, samples));
                ("potential", (shape, values, absorption, range).into_py_any(py)?)
            }
            Kept::Columns(names) => ("columns", names.into_py_any(py)?),
            Kept::Row(values) => ("row", values.into_py_any(py)?),
            Kept::State(t, psi) => {
                let cells = match self.cells.remove(&self.run).filter(|cells| Arc::ptr_eq(&cells.get().0, psi.modes()))
                {
                    Some(cells) => cells,
                    None => Py::new(py, Cells(psi.modes().clone()))?,
                };
                self.cells.insert(self.run, cells.clone_ref(py));
                ("state", (t, Snapshot { cells, psi: Arc::new(psi) }).into_py_any(py)?)
            }
        })
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.abandon();
    }
}
