//! The expression language of problem files: complex functions of `x`, `y`, `z` and `t`.
//!
//! This crate is an internal part of trefftz and has **no stable interface**.
//!
//! Text becomes tokens (`lexer`), then postfix terms (`parser`), then nodes of a graph in which equal subexpressions
//! are one node (`lower`, `graph`). Gradients are further nodes (`derivative`). A `program` lists the nodes that a
//! result needs, and the `machine` runs it over batches of points.
//!
//! Delta terms never enter the graph. Lowering carries their coefficients beside it (`sum`), to a `potential`.
//!
//! For meshing, the `expansion` of a condition is a formula (`logic`) over smooth nodes. Each becomes a `level`, whose
//! `tape` gives values at points and bounds over boxes (`jet`, `interval`).
//!
//! For quadrature, each `switch` that depends on t alone gives `time_breaks`. A `survey` bounds all nodes over a box
//! of space and time (`variation`, `rectangle`), and a `descent` locates each `feature` that may be `sharp` there.

mod builtin;
mod character;
mod charge;
mod combination;
mod compiled;
mod complex;
mod condition;
mod copy;
mod derivative;
mod descent;
mod enclosure;
mod expansion;
mod fault;
mod feature;
mod geometry;
mod graph;
mod interval;
mod jet;
mod jumps;
mod kernel;
mod level;
mod lexer;
mod limits;
mod linear;
mod logic;
mod lower;
mod machine;
mod miss;
mod narrow;
mod operation;
mod parser;
mod polygon;
mod polynomial;
mod potential;
mod program;
mod real;
mod rectangle;
mod rewrite;
mod scope;
mod sharp;
mod split;
mod suggest;
mod sum;
mod survey;
mod switch;
mod table;
mod tape;
#[cfg(test)]
mod tests;
mod time_breaks;
mod variation;

pub use charge::may_mean_charge;
pub use compiled::Expression;
pub use condition::Condition;
pub use descent::SharpPlace;
pub use fault::Fault;
pub use level::{Level, LevelBounds};
pub use linear::Variable;
pub use potential::{Delta, Potential};
pub use scope::Scope;
pub use table::{TableUse, Tables};
