//! The exact Trefftz polynomials.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde_json::json;
use trefftz_algebra::{Choice, Function, Plan, Request, Rung, Seed, Term};

use crate::errors::catching_panics;

/// The functions as JSON. A basis with an order comes with the recurrence that evaluates their factors.
#[pyfunction]
pub fn basis(
    d: Option<usize>,
    p: Option<usize>,
    degree: Option<usize>,
    seed: &str,
    equation: Option<&str>,
    operator: Option<&str>,
) -> PyResult<String> {
    let request = Request { d, p, degree, seed: Some(read_seed(seed)?), equation, operator };
    let choice =
        catching_panics(|| request.choose())?.map_err(|error| PyValueError::new_err(request.report(&error)))?;
    let term = |term: &Term| json!([term.space, term.time, term.coefficient.to_string(), term.imaginary]);
    let function = |function: &Function| json!({ "degrees": function.degrees, "text": function.to_sympy(), "terms": Vec::from_iter(function.terms.iter().map(term)) });
    let rung = |rung: &Rung| json!([rung.value, rung.derivative].map(|pair| pair.map(|factor| factor.to_string())));
    catching_panics(|| {
        let mut found = match &choice {
            Choice::Ordered(spec) => json!({ "rungs": Vec::from_iter(Plan::new(spec).rungs.iter().map(rung)) }),
            Choice::OfOperator(operator, ..) => {
                json!({ "has_time": operator.has_time(), "is_complex": operator.is_complex() })
            }
        };
        found["d"] = choice.dimension().into();
        found["functions"] = choice.functions().iter().map(function).collect();
        found.to_string()
    })
}

fn read_seed(word: &str) -> PyResult<Seed> {
    Seed::ALL.into_iter().find(|seed| seed.name().eq_ignore_ascii_case(word)).ok_or_else(|| {
        PyValueError::new_err(format!("{word:?} is no seed; the choices are {}", Seed::ALL.map(Seed::name).join(", ")))
    })
}
