//! From a problem in Python to one of the driver's. `python/trefftz/_values.py` has brought it into a few plain types.

use std::sync::Arc;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyList, PyString};
use trefftz_driver::{Object, Value};
use trefftz_runtime::internal::{CellArray, MeshArrays, NamedPart};

use crate::calls::Calls;
use crate::function::PythonFunction;
use crate::snapshot::Snapshot;

pub struct Converter {
    pub calls: Arc<Calls>,
    pub has_functions: bool,
}

impl Converter {
    pub fn value(&mut self, object: &Bound<'_, PyAny>) -> PyResult<Value> {
        Ok(if let Ok(text) = object.cast::<PyString>() {
            Value::Text(text.extract()?)
        } else if let Ok(flag) = object.cast::<PyBool>() {
            Value::Flag(flag.is_true())
        } else if let Ok(number) = object.cast::<PyFloat>() {
            Value::Number(number.value())
        } else if let Ok(items) = object.cast::<PyList>() {
            Value::List(items.iter().map(|item| self.value(&item)).collect::<PyResult<_>>()?)
        } else if let Ok(entries) = object.cast::<PyDict>() {
            let entries = entries.iter().map(|(key, value)| Ok((key.extract()?, self.value(&value)?)));
            Value::Table(entries.collect::<PyResult<_>>()?)
        } else {
            Value::Object(self.object(object)?)
        })
    }

    fn object(&mut self, object: &Bound<'_, PyAny>) -> PyResult<Object> {
        Ok(if let Ok(bytes) = object.cast::<PyBytes>() {
            Object::File(bytes.as_bytes().into())
        } else if let Ok(snapshot) = object.cast::<Snapshot>() {
            Object::Function(snapshot.get().as_function())
        } else if object.hasattr("coordinates")? {
            Object::Mesh(Arc::new(mesh_arrays(object)?))
        } else {
            self.has_functions = true;
            Object::Function(Arc::new(PythonFunction::new(object, &self.calls)?))
        })
    }
}

fn mesh_arrays(arrays: &Bound<'_, PyAny>) -> PyResult<MeshArrays> {
    let parts = |attribute: &str| -> PyResult<Vec<NamedPart>> {
        let all: Vec<(String, usize, PyReadonlyArray1<'_, usize>)> = arrays.getattr(attribute)?.extract()?;
        let part = |(name, width, members): (_, _, PyReadonlyArray1<'_, usize>)| {
            Ok(NamedPart { name, width, members: members.as_slice()?.to_vec() })
        };
        all.into_iter().map(part).collect()
    };
    let cells = |part: NamedPart| CellArray { kind: part.name, width: part.width, nodes: part.members };
    Ok(MeshArrays {
        dimension: arrays.getattr("dimension")?.extract()?,
        coordinates: arrays.getattr("coordinates")?.extract::<PyReadonlyArray1<'_, f64>>()?.as_slice()?.to_vec(),
        cells: parts("cells")?.into_iter().map(cells).collect(),
        boundaries: parts("boundaries")?,
        regions: parts("regions")?,
    })
}
