//! What can go wrong, with the offending value and the remedy.

use std::path::PathBuf;

/// The result of a fallible operation of this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A refused input or a failed computation. Cells, vertices and slabs count from zero.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A cell has no volume, or is turned inside out.
    #[error("cell {cell} near {near:?} is degenerate: it is flat or tangled; move its vertices or mesh again")]
    #[non_exhaustive]
    DegenerateCell {
        /// The cell.
        cell: usize,
        /// One of its vertices.
        near: Vec<f64>,
    },
    /// An index points past the end of a list.
    #[error("{what} {index} does not exist: there are {count}, numbered from 0")]
    #[non_exhaustive]
    BadIndex {
        /// What is being counted.
        what: &'static str,
        /// The index given.
        index: usize,
        /// The length of the list.
        count: usize,
    },
    /// The mesh has no boundary or region of this name.
    #[error("the mesh has no {what} named {name:?}; use one of those it has: {known:?}")]
    #[non_exhaustive]
    UnknownName {
        /// "boundary" or "region".
        what: &'static str,
        /// The name given.
        name: String,
        /// The names that the mesh has.
        known: Vec<String>,
    },
    /// The cells do not form a mesh.
    #[error("bad mesh: {0}")]
    BadMesh(String),
    /// The times do not form increasing slabs.
    #[error("bad time grid: {0}")]
    BadTimeGrid(String),
    /// A setting is outside its range.
    #[error("{0}")]
    BadSetting(String),
    /// A function of the problem returned an infinity or a NaN.
    #[error("{what} is not finite at x = {x:?}, t = {t}; look for a division by zero or an overflow there")]
    #[non_exhaustive]
    NotFinite {
        /// Which function.
        what: &'static str,
        /// Where it was evaluated.
        x: Vec<f64>,
        /// When it was evaluated.
        t: f64,
    },
    /// The function of a [`Field::try_new`](crate::Field::try_new) has failed.
    #[error("{what} failed: {source}")]
    #[non_exhaustive]
    Field {
        /// Which function.
        what: &'static str,
        /// Its own error, which `downcast` recovers.
        source: Box<dyn std::error::Error + Send + Sync>,
    },
    /// The request is past a limit of size. Nothing was allocated for it.
    #[error("too large: {0}")]
    TooLarge(String),
    /// The solution was asked for at a place that it does not cover.
    #[error("x = {x:?} is outside the mesh; choose a point within it")]
    #[non_exhaustive]
    OutsideMesh {
        /// The place.
        x: Vec<f64>,
    },
    /// A solution or a slab was asked for at a time that it does not cover.
    #[error("t = {t} is outside the solved times; choose one between their start and end")]
    #[non_exhaustive]
    OutsideTime {
        /// The time.
        t: f64,
    },
    /// The computation needs the gradient of a [`Field`](crate::Field) that has none.
    #[error("{0} needs the gradient of the field; give it with `Field::with_gradient`")]
    MissingGradient(&'static str),
    /// A file could not be read.
    #[error("cannot read {}: {source}; check the name and the permissions", path.display())]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        source: std::io::Error,
    },
    /// A file could not be written. An earlier file of that name is untouched.
    #[error("cannot write {}: {source}; {}", path.display(), remedy_for_write(source))]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        source: std::io::Error,
    },
    /// A file does not hold what it should.
    #[error("{}: {fault}", path.display())]
    #[non_exhaustive]
    BadFile {
        /// The file.
        path: PathBuf,
        /// What is wrong, and the remedy.
        fault: String,
    },
    /// The functions of a [`Space`](crate::Space) are too nearly dependent for a result to be trusted.
    #[error(
        "the space is too ill-conditioned to trust on cell {cell}: its functions are nearly dependent or not finite, \
         and rounding could cause a relative error of {doubt:.0e}; use fewer functions, wavenumbers further apart, \
         larger cells, the orthonormal scaling, or Trefftz polynomials"
    )]
    #[non_exhaustive]
    IllConditioned {
        /// The cell.
        cell: usize,
        /// The relative error that rounding could cause. Up to 10⁻⁶ is accepted.
        doubt: f64,
    },
    /// Another rank of a distributed run has failed, and holds the error itself.
    #[error("on rank {rank}: {message}")]
    #[non_exhaustive]
    OnAnotherRank {
        /// The lowest rank that has failed.
        rank: usize,
        /// What its error says.
        message: String,
    },
    /// A run with a nonlinearity cannot go on. The slabs before `t` stand.
    #[error("{}", describe_breakdown(*t, *step, *collapses))]
    #[non_exhaustive]
    Breakdown {
        /// The start of the slab that has failed.
        t: f64,
        /// Its length.
        step: f64,
        /// Whether ψ collapses. Otherwise the iteration does not converge.
        collapses: bool,
    },

    /// A slab's linear system could not be solved.
    #[error("the solve failed: {0}")]
    SolveFailed(String),
}

fn remedy_for_write(cause: &std::io::Error) -> &'static str {
    match cause.kind() {
        std::io::ErrorKind::FileTooLarge => "raise `ulimit -f`, or write to a file system that takes larger files",
        _ => "check the free space and the folder's permissions",
    }
}

fn describe_breakdown(t: f64, step: f64, collapses: bool) -> String {
    let t = format!("{t:.5e}").parse().unwrap_or(t);
    if collapses {
        return format!(
            "the wave function collapses soon after t = {t:?}: the attraction concentrates it faster than the cells and the \
             steps can follow; weaken the nonlinearity, or end the run earlier"
        );
    }
    format!(
        "the iteration on the nonlinearity does not converge after t = {t:?}, in a step of {step:.3e}; \
         use steps shorter than ħ/(|g| max|ψ|²), and if the nonlinearity attracts, look whether ψ collapses"
    )
}
