//! The library, through its public interface. One binary keeps the link time down.

mod convergence;
mod quadrature;
mod refusals;
mod reproduction;
mod smooth;
mod solution;
mod support;
