//! ψ at one time, which Python evaluates, stores and starts other runs from.

use std::sync::Arc;

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyType;
use trefftz_driver::{Function, FunctionError};
use trefftz_runtime::Complex64;
use trefftz_runtime::internal::{self, CellModes, Stream};

use crate::errors::{catching_panics, exception};
use crate::threads;

/// Fewer points are not worth a thread.
const POINTS_PER_THREAD: usize = 4096;

type Vector<'py, T> = Bound<'py, PyArray1<T>>;
type Reduced<'py, T> = (Bound<'py, PyType>, T);

/// The cells of a mesh with their polynomials. The states on them share it.
#[pyclass(frozen, module = "trefftz._native")]
pub struct Cells(pub Arc<CellModes>);

#[pymethods]
impl Cells {
    #[new]
    fn new(counts: PyReadonlyArray1<'_, i64>, reals: PyReadonlyArray1<'_, f64>) -> PyResult<Self> {
        let stream = Stream { counts: counts.as_slice()?.to_vec(), reals: reals.as_slice()?.to_vec() };
        Ok(Self(Arc::new(catching_panics(|| CellModes::from_stream(&stream))?.map_err(exception)?)))
    }

    #[getter]
    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    /// The arguments that make it again.
    fn arrays<'py>(&self, py: Python<'py>) -> (Vector<'py, i64>, Vector<'py, f64>) {
        let Stream { counts, reals } = self.0.to_stream();
        (PyArray1::from_vec(py, counts), PyArray1::from_vec(py, reals))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Reduced<'py, (Vector<'py, i64>, Vector<'py, f64>)> {
        (py.get_type::<Self>(), self.arrays(py))
    }
}

/// A polynomial on each of some cells.
#[pyclass(frozen, module = "trefftz._native")]
pub struct Snapshot {
    #[pyo3(get)]
    pub cells: Py<Cells>,
    pub psi: Arc<internal::Snapshot>,
}

#[pymethods]
impl Snapshot {
    #[new]
    fn new(cells: Py<Cells>, coefficients: PyReadonlyArray1<'_, Complex64>) -> PyResult<Self> {
        let psi = internal::Snapshot::from_parts(cells.get().0.clone(), coefficients.as_slice()?.to_vec());
        Ok(Self { cells, psi: Arc::new(psi.map_err(exception)?) })
    }

    fn coefficients<'py>(&self, py: Python<'py>) -> Vector<'py, Complex64> {
        PyArray1::from_slice(py, self.psi.coefficients())
    }

    /// The value at each of the flat `points`, or each point's `gradient`. They are NaN outside the mesh.
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        points: PyReadonlyArray1<'_, f64>,
        gradient: bool,
    ) -> PyResult<Vector<'py, Complex64>> {
        let points = points.as_slice()?.to_vec();
        let dimension = self.psi.modes().dimension();
        if !points.len().is_multiple_of(dimension) {
            return Err(PyValueError::new_err("the last point lacks a coordinate"));
        }
        let count = points.len() / dimension;
        let width = if gradient { dimension } else { 1 };
        let mut out = vec![Complex64::ZERO; width * count];
        let evaluate = |points: &[f64], out: &mut [Complex64]| {
            self.psi.evaluate(points, gradient, Complex64::new(f64::NAN, f64::NAN), out);
        };
        let share = if count <= POINTS_PER_THREAD { count } else { count.div_ceil(threads::count()?) };
        let in_parallel = || {
            let share = share.max(POINTS_PER_THREAD);
            let mut parts = points.chunks(share * dimension).zip(out.chunks_mut(share * width));
            let own = parts.next();
            std::thread::scope(|scope| {
                parts.for_each(|(points, out)| drop(scope.spawn(|| evaluate(points, out))));
                if let Some((points, out)) = own {
                    evaluate(points, out);
                }
            });
        };
        catching_panics(|| py.detach(in_parallel))?;
        Ok(PyArray1::from_vec(py, out))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Reduced<'py, (Py<Cells>, Vector<'py, Complex64>)> {
        (py.get_type::<Self>(), (self.cells.clone_ref(py), self.coefficients(py)))
    }
}

impl Snapshot {
    pub fn as_function(&self) -> Arc<dyn Function> {
        Arc::new(StateFunction(self.psi.clone()))
    }
}

/// It is zero outside its mesh, and needs no Python.
struct StateFunction(Arc<internal::Snapshot>);

impl Function for StateFunction {
    fn depends_on_time(&self) -> bool {
        false
    }

    fn is_resolved(&self) -> bool {
        true
    }

    fn values(&self, points: &[f64], _: f64, out: &mut [Complex64]) -> Result<(), FunctionError> {
        self.0.evaluate(points, false, Complex64::ZERO, out);
        Ok(())
    }

    fn gradients(&self, points: &[f64], _: f64, out: &mut [Complex64]) {
        self.0.evaluate(points, true, Complex64::ZERO, out);
    }
}
