//! What a problem's author should know before trusting its result.

use std::fmt;

use crate::accuracy::Obstacle;
use crate::mesh::{describe_point, rounded};
use crate::solver::{Slab, Step};

/// Something about a problem that its author should know. It displays with a remedy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// Im V > 0 somewhere, so the norm may grow.
    #[non_exhaustive]
    Gain {
        /// One such place.
        x: Vec<f64>,
        /// The time.
        t: f64,
    },
    /// V jumps inside cells, or is singular there in another space than the Trefftz polynomials.
    /// That costs the high order of convergence.
    #[non_exhaustive]
    JumpInCell {
        /// Some places where a facet should be.
        places: Vec<Vec<f64>>,
        /// The number of such cells.
        cells: usize,
        /// Those cells.
        cell_indices: Vec<usize>,
    },
    /// Some of the data have a feature that lies between the quadrature points, or that one of them makes too much of.
    #[non_exhaustive]
    Narrow {
        /// Which data.
        what: &'static str,
        /// The place of the worst one.
        x: Vec<f64>,
        /// About its width.
        width: f64,
        /// That of cells which would resolve it.
        cell_width: f64,
        /// The cells with such features, if they matter only once ψ gets there.
        cell_indices: Vec<usize>,
    },
    /// The same in time.
    #[non_exhaustive]
    Brief {
        /// Which data.
        what: &'static str,
        /// The time of the worst one.
        t: f64,
        /// About how long it lasts.
        duration: f64,
        /// The length of steps that would resolve them all.
        step: f64,
    },
    /// An observable is too rough for its quadrature to settle, or is not integrable.
    #[non_exhaustive]
    RoughObservable {
        /// The centre of one cell where that is so.
        x: Vec<f64>,
    },
    /// An absorbing layer does not suit the wavenumbers of the initial state.
    #[non_exhaustive]
    AbsorberReflects {
        /// About the part of the probability that it returns.
        share: f64,
        /// The wavenumber to which it should be tuned.
        wavenumber: f64,
        /// The width that it then needs.
        width: f64,
    },
    /// V is too singular to integrate, at a place where nothing makes ψ vanish.
    #[non_exhaustive]
    NotIntegrable {
        /// One such place.
        x: Vec<f64>,
    },
    /// The vector potential has a pole, as that of a line of flux has, at a place where nothing makes ψ vanish.
    #[non_exhaustive]
    FluxLine {
        /// One such place.
        x: Vec<f64>,
    },
    /// Some of the initial state lies where V is so high that it acts as a wall. That part is lost at once.
    #[non_exhaustive]
    StartsInWall {
        /// Its part of the probability.
        share: f64,
        /// The centre of the cell that holds most of it.
        x: Vec<f64>,
    },
    /// The best result is less accurate than was asked for.
    #[non_exhaustive]
    OutOfReach {
        /// What was asked for.
        accuracy: f64,
        /// The estimated error of the result.
        estimate: f64,
        /// The cause.
        obstacle: Obstacle,
    },
    /// Eigenstates leave out a part of the problem, as it is not Hermitian.
    #[non_exhaustive]
    NotHermitian {
        /// Which part.
        what: &'static str,
    },
    /// The cells are too coarse to tell the levels apart, or to be sure that none is missed.
    UnresolvedLevels,
    /// The ground state of a condensate in a magnetic field, or with a Bloch phase, may be only a local minimum of the energy.
    LocalMinimum,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let point = |x: &Vec<f64>| describe_point(x);
        match self {
            Self::Gain { x, t } => write!(
                f,
                "the potential has a positive imaginary part at {}, t = {:?}, so the norm may grow; an absorber has Im V < 0",
                point(x),
                rounded(*t)
            ),
            Self::JumpInCell { places, cells, .. } => write!(
                f,
                "the potential has a jump or a singularity inside {cells} cell(s), which costs accuracy; put a facet at {}, smooth the jump, or give a very thin barrier as a delta sheet",
                places.iter().map(point).collect::<Vec<_>>().join(" and at ")
            ),
            Self::Narrow { what, x, width, cell_width, .. } => write!(
                f,
                "{what} has a feature only about {:?} wide at {}, which the cells miss or make too much of; \
                 use cells no wider than {:?} there",
                rough(*width),
                point(x),
                rough(*cell_width)
            ),
            Self::Brief { what, t, duration, step } => write!(
                f,
                "{what} has a feature that lasts only about {:?} at t = {:?}, which the steps miss or make too much of; \
                 use steps no longer than {:?} there",
                rough(*duration),
                rounded(*t),
                rough(*step)
            ),
            Self::RoughObservable { x } => write!(
                f,
                "its integral does not settle on the cell at {}, so its column cannot be trusted; \
                 use smaller cells if it is narrow or oscillates, and soften it if it has a pole",
                point(x)
            ),
            Self::AbsorberReflects { share, wavenumber, width } => write!(
                f,
                "the absorber will return about {:.0}% of the probability; give it wavenumber = {:?} and width = {:?}",
                100.0 * share,
                rough(*wavenumber),
                rough(*width)
            ),
            Self::NotIntegrable { x } => write!(
                f,
                "the potential is too singular to integrate at {}, so the result depends on the mesh; \
                 soften it there, or end the mesh there with ψ = 0",
                point(x)
            ),
            Self::FluxLine { x } => write!(
                f,
                "the vector potential is too singular to integrate at {}, so neither the result nor its estimate can be trusted; \
                 cut a hole around that place, or spread the flux over a disc",
                point(x)
            ),
            Self::StartsInWall { share, x } => write!(
                f,
                "{share:.1e} of the initial probability lies where the potential is a wall, most of it near {}, and is lost at once; \
                 move the initial state away from the wall, or make it zero there",
                point(x)
            ),
            Self::OutOfReach { accuracy, estimate, obstacle } => write!(
                f,
                "the accuracy of {accuracy:e} is out of reach, and the estimated error is {estimate:.1e}: {obstacle}"
            ),
            Self::NotHermitian { what } => {
                write!(f, "{what} is not Hermitian, so the eigenstates are those without it")
            }
            Self::UnresolvedLevels => f.write_str(
                "the cells are too coarse for these levels, so some may be missed or out of order; \
                 use smaller cells or a higher p, or ask for an accuracy",
            ),
            Self::LocalMinimum => f.write_str(
                "the condensate is a minimum of the energy, but another pattern of vortices may have a lower one; \
                 compare with other cells",
            ),
        }
    }
}

/// To two digits.
fn rough(x: f64) -> f64 {
    format!("{x:.1e}").parse().unwrap_or(x)
}

impl Warning {
    /// Whether it matters only once ψ reaches some cells: see [`Slab::is_affected_by`].
    pub fn is_local(&self) -> bool {
        !self.cells().is_empty()
    }

    /// Whether ψ is in its cells, which must be those of the slab.
    pub(super) fn is_reached_by(&self, step: &Step) -> bool {
        step.state.final_mass_on(self.cells()) > 1e-16 * step.mass()
    }

    pub(super) fn cells(&self) -> &[usize] {
        match self {
            Self::JumpInCell { cell_indices, .. } | Self::Narrow { cell_indices, .. } => cell_indices,
            _ => &[],
        }
    }
}

impl<const D: usize> Slab<D> {
    /// Whether a warning matters at the end of this slab. A local one does not while its cells hold less than
    /// 10⁻¹⁶ of the probability, unless the mesh changes between slabs.
    pub fn is_affected_by(&self, warning: &Warning) -> bool {
        !warning.is_local() || self.0.state.form.space.mesh.origin.is_some() || warning.is_reached_by(&self.0)
    }
}
