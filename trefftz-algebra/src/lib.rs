//! Exact Trefftz polynomials, and a plan for evaluating them.
//!
//! This crate is an internal part of trefftz and has **no stable interface**.
//! Depend on `trefftz-runtime` instead.
//!
//! A [`Spec`] names a basis. [`polynomials`] gives its exact coefficients, [`Plan`] the steps
//! that evaluate it in factored form, and [`verified`] both, checked against each other.
//! An [`OperatorBasis`] is the same for any [`Operator`]. A [`Request`] chooses between the two.

mod function;
mod operator;
mod plan;
mod polynomial;
mod rational;
mod recurrence;
mod request;
mod spec;
mod verify;

pub use function::{Function, Term, polynomials};
pub use operator::{KernelError, NAMED_OPERATORS, Operator, OperatorBasis, OperatorError, Sum, SumPlan};
pub use plan::{Plan, Rung, Step};
pub use rational::Rational;
pub use request::{Choice, Request, RequestError};
pub use spec::{Equation, LimitError, MAX_DIMENSION, Seed, Spec, max_order};
pub use verify::{Mismatch, verified};
