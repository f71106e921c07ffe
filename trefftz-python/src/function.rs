//! A Python function as one of the driver's. `python/trefftz/_function.py` has the other half.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use numpy::{PyArray1, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyTuple};
use trefftz_driver::{Function, FunctionError};
use trefftz_runtime::Complex64;

use crate::calls::Calls;

/// The calls at which a function is checked to treat each point by itself.
const CHECKED_CALLS: usize = 3;

pub struct PythonFunction {
    /// An instance of `Function`.
    wrapper: Py<PyAny>,
    /// The user's own, which is called directly.
    callable: Py<PyAny>,
    dimension: usize,
    takes_time: bool,
    checks_done: AtomicUsize,
    calls: Arc<Calls>,
}

impl PythonFunction {
    pub fn new(wrapper: &Bound<'_, PyAny>, calls: &Arc<Calls>) -> PyResult<Self> {
        Ok(Self {
            wrapper: wrapper.clone().unbind(),
            callable: wrapper.getattr("callable")?.unbind(),
            dimension: wrapper.getattr("dimension")?.extract()?,
            takes_time: wrapper.getattr("takes_time")?.extract()?,
            checks_done: AtomicUsize::new(0),
            calls: calls.clone(),
        })
    }

    /// A new array for each axis, which the function may change or keep, and then the time.
    fn arguments<'py>(&self, py: Python<'py>, points: &[f64], t: f64) -> PyResult<Bound<'py, PyTuple>> {
        let along =
            |axis: usize| PyArray1::from_vec(py, points.chunks_exact(self.dimension).map(|x| x[axis]).collect());
        let mut arguments: Vec<_> = (0..self.dimension).map(|axis| along(axis).into_any()).collect();
        if self.takes_time {
            arguments.push(PyFloat::new(py, t).into_any());
        }
        PyTuple::new(py, arguments)
    }

    fn call(&self, py: Python<'_>, points: &[f64], t: f64, out: &mut [Complex64]) -> PyResult<()> {
        let wrapper = self.wrapper.bind(py);
        let returned = match self.callable.bind(py).call1(self.arguments(py, points, t)?) {
            Ok(returned) => returned,
            Err(error) => {
                wrapper.call_method1(intern!(py, "explain"), (error.value(py),))?;
                return Err(error);
            }
        };
        if !copy(&returned, out) {
            copy(&wrapper.call_method1(intern!(py, "as_values"), (returned, out.len()))?, out);
        }
        if self.checks_done.load(Ordering::Relaxed) < CHECKED_CALLS {
            let arguments = (self.arguments(py, points, t)?, PyArray1::from_slice(py, out));
            let has_checked = wrapper.call_method1(intern!(py, "check_pointwise"), arguments)?.is_truthy()?;
            self.checks_done.fetch_add(has_checked.into(), Ordering::Relaxed);
        }
        Ok(())
    }
}

/// Whether this is a plain array of doubles, real or complex, that has filled `out`.
fn copy(returned: &Bound<'_, PyAny>, out: &mut [Complex64]) -> bool {
    fn of_type<T: numpy::Element + Copy + Into<Complex64>>(returned: &Bound<'_, PyAny>, out: &mut [Complex64]) -> bool {
        let Ok(array) = returned.cast_exact::<PyArray1<T>>() else { return false };
        let Ok(readable) = array.try_readonly() else { return false };
        let Ok(values) = readable.as_slice() else { return false };
        out.iter_mut().zip(values).for_each(|(out, &value)| *out = value.into());
        array.len() == out.len()
    }
    of_type::<f64>(returned, out) || of_type::<Complex64>(returned, out)
}

impl Function for PythonFunction {
    fn depends_on_time(&self) -> bool {
        self.takes_time
    }

    fn values(&self, points: &[f64], t: f64, out: &mut [Complex64]) -> Result<(), FunctionError> {
        if out.is_empty() {
            return Ok(());
        }
        self.calls.make(|py| self.call(py, points, t, out)).ok_or_else(|| "the function has no value".into())
    }

    fn gradients(&self, points: &[f64], t: f64, out: &mut [Complex64]) {
        let call = |py: Python<'_>| {
            let returned = self.wrapper.bind(py).call_method1("gradients", (self.arguments(py, points, t)?,))?;
            Ok(copy(&returned, out))
        };
        if self.calls.make(call) != Some(true) {
            out.fill(f64::NAN.into());
        }
    }
}
