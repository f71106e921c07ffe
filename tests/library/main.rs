//! The library, through its public interface. One binary keeps the link time down.

mod accuracy;
mod boundaries;
mod checkpoints;
mod conditioning;
mod convergence;
mod curved;
mod driven;
mod eigen;
#[expect(dead_code, reason = "the tests use only the singular problem")]
#[path = "../../examples/paper/experiments.rs"]
mod experiments;
mod fields;
mod grading;
mod interface;
mod local;
mod mesh_shapes;
mod observables;
mod polytopes;
mod potentials;
mod quadrature;
mod refinement;
mod refusals;
mod reproduction;
mod rough;
mod scans;
mod scattering;
mod shape_measures;
mod shapes;
mod smooth;
mod solution;
mod solvers;
mod spaces;
mod support;
mod taylor;
mod topology;
mod unseen;
mod walls;
