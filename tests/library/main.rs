//! The library, through its public interface. One binary keeps the link time down.

mod checkpoints;
mod conditioning;
mod convergence;
#[expect(dead_code, reason = "the tests use only the singular problem")]
#[path = "../../examples/paper/experiments.rs"]
mod experiments;
mod quadrature;
mod refusals;
mod reproduction;
mod smooth;
mod solution;
mod spaces;
mod support;
mod taylor;
