//! The exact Trefftz polynomials.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde_json::json;
use trefftz_algebra::{Equation, Function, Plan, Rung, Seed, Spec, Term, polynomials};

use crate::errors::catching_panics;

/// The functions, and the recurrence that evaluates their factors, as JSON.
#[pyfunction]
pub fn basis(d: usize, p: usize, seed: &str, equation: &str) -> PyResult<String> {
    let seed = choose("seed", seed, &Seed::ALL, Seed::name)?;
    let equation = choose("equation", equation, &Equation::ALL, Equation::name)?;
    let spec = Spec::new(d, p, seed, equation)
        .map_err(|limit| PyValueError::new_err(format!("d = {d}, p = {p} is out of range: {limit}")))?;
    let term = |term: &Term| json!([term.space, term.time, term.coefficient.to_string(), term.imaginary]);
    let function = |function: &Function| json!({ "degrees": function.degrees, "text": function.to_string(), "terms": Vec::from_iter(function.terms.iter().map(term)) });
    let rung = |rung: &Rung| json!([rung.value, rung.derivative].map(|pair| pair.map(|factor| factor.to_string())));
    catching_panics(|| {
        let functions = Vec::from_iter(polynomials(&spec).iter().map(function));
        json!({ "functions": functions, "rungs": Vec::from_iter(Plan::new(&spec).rungs.iter().map(rung)) }).to_string()
    })
}

fn choose<T: Copy>(what: &str, word: &str, all: &[T], name: fn(T) -> &'static str) -> PyResult<T> {
    all.iter().copied().find(|&item| name(item).eq_ignore_ascii_case(word)).ok_or_else(|| {
        let names: Vec<&str> = all.iter().map(|&item| name(item)).collect();
        PyValueError::new_err(format!("{word:?} is no {what}; the choices are {}", names.join(", ")))
    })
}
