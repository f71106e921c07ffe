//! The expression language of problem files: complex functions of `x`, `y`, `z` and `t`.
//!
//! This crate is an internal part of trefftz and has **no stable interface**.
//!
//! Text becomes tokens (`lexer`), then postfix terms (`parser`), then nodes of a graph in which equal subexpressions
//! are one node (`lower`, `graph`). Gradients are further nodes (`derivative`). A `program` lists the nodes that a
//! result needs, and the `machine` runs it over batches of points.
//!
//! Delta terms never enter the graph. Lowering carries their coefficients beside it (`sum`), to a `potential`.

mod builtin;
mod compiled;
mod complex;
mod derivative;
mod fault;
mod graph;
mod kernel;
mod lexer;
mod linear;
mod lower;
mod machine;
mod miss;
mod operation;
mod parser;
mod polynomial;
mod potential;
mod program;
mod real;
mod scope;
mod split;
mod suggest;
mod sum;
mod table;
#[cfg(test)]
mod tests;

pub use compiled::Expression;
pub use fault::Fault;
pub use linear::Variable;
pub use potential::{Delta, Potential};
pub use scope::Scope;
pub use table::{TableUse, Tables};
