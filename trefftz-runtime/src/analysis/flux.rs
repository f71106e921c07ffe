//! The probability that flows into a part of the domain.

use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;

use crate::error::{Error, Result};
use crate::form::FacetKind;
use crate::mesh::{Geometry, Mesh, Side, describe_point, names};
use crate::parallel::ParallelMap;
use crate::problem::Field;
use crate::quadrature::TimeRule;
use crate::solver::{Slab, State};
use crate::space::{Derivatives, Integrand};

/// The part of a cell that may lie on the wrong side of the edge, as the slivers that cut cells take in do.
const SLIVER: f64 = 1e-3;

/// Some of the cells of a mesh, for [`Slab::flux_into`].
#[derive(Clone)]
pub struct Subdomain<const D: usize> {
    given: Membership,
    /// On the latest mesh that has refined the given one.
    refined: Arc<Mutex<Membership>>,
}

#[derive(Clone)]
struct Membership {
    mesh: Arc<Geometry>,
    /// For each cell.
    holds: Arc<[bool]>,
}

impl<const D: usize> Subdomain<D> {
    /// The cells on which a steady `condition` is not zero.
    ///
    /// # Errors
    /// The condition may change with time, or holds on only a part of a cell. [`Mesh::split_along`] puts facets on its edge.
    pub fn new(mesh: &Mesh<D>, condition: &Field<D>) -> Result<Self> {
        let mesh = &mesh.geometry;
        if !condition.0.steady {
            return Err(Error::BadSetting("a flux needs a part that stays in place; give a steady condition".into()));
        }
        let on_cell = |cell: usize| {
            let rule = mesh.cell_rule(cell, [200, 40, 16].get(D - 1).copied().unwrap_or(2));
            let values = condition.0.values("the condition", mesh.anchor(cell), &rule.points, 0.0)?;
            let inside = values.iter().zip(&rule.weights).filter(|&(&value, _)| value != Complex64::ZERO);
            let share = inside.map(|(_, w)| w).sum::<f64>() / rule.measure();
            if share.min(1.0 - share) > SLIVER {
                return Err(Error::BadSetting(format!(
                    "a flux is taken across facets, and the edge of this part crosses the cell at {}; \
                     put facets on that edge, or name a region",
                    describe_point(&mesh.coordinates_of(cell, mesh.centroid(cell)))
                )));
            }
            Ok(share > 0.5)
        };
        let holds: Vec<Result<bool>> = (0..mesh.cells.len()).par_map(on_cell).collect();
        Ok(Self::of_cells(mesh, holds.into_iter().collect::<Result<_>>()?))
    }

    /// The cells of a named region.
    ///
    /// # Errors
    /// The mesh has no such region.
    pub fn region(mesh: &Mesh<D>, name: &str) -> Result<Self> {
        let members = names::find(&mesh.geometry.regions, "region", name)?;
        let holds = (0..mesh.cell_count() as u32).map(|cell| members.binary_search(&cell).is_ok()).collect();
        Ok(Self::of_cells(&mesh.geometry, holds))
    }

    fn of_cells(mesh: &Arc<Geometry>, holds: Arc<[bool]>) -> Self {
        let given = Membership { mesh: mesh.clone(), holds };
        Self { refined: Arc::new(Mutex::new(given.clone())), given }
    }

    /// For each cell of its own mesh, or of one that refines it.
    fn on(&self, mesh: &Arc<Geometry>) -> Arc<[bool]> {
        let mut refined = self.refined.lock().unwrap_or_else(PoisonError::into_inner);
        if !Arc::ptr_eq(mesh, &refined.mesh) {
            let holds = |cell| self.given.mesh.locate(mesh.inner_point(cell)).is_some_and(|own| self.given.holds[own]);
            *refined = Membership { mesh: mesh.clone(), holds: (0..mesh.cells.len()).map(holds).collect() };
        }
        refined.holds.clone()
    }
}

impl<const D: usize> std::fmt::Debug for Subdomain<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Subdomain of {} cells", self.given.holds.iter().filter(|&&holds| holds).count())
    }
}

/// The probability that flows into a [`Subdomain`] from the other cells.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flux {
    /// For each unit of time.
    pub current: f64,
    /// Its integral from the start of the slab.
    pub crossed: f64,
}

impl<const D: usize> Slab<D> {
    /// The flux into a part at time `t`. The part is made on the slab's mesh, or on one that this mesh refines.
    ///
    /// It is the method's own numerical flux. So what has crossed is what the part has gained, but for what walls and
    /// absorbers have taken or given, and for at most twice the squared [error indicator](Self::error_indicator).
    ///
    /// # Errors
    /// `t` is outside the slab, or the vector potential is not finite.
    pub fn flux_into(&self, part: &Subdomain<D>, t: f64) -> Result<Flux> {
        let state = &*self.0.state;
        let form = &state.form;
        let mesh = &form.space.mesh;
        let holds = part.on(mesh);
        let until = state.instant(t)?.offsets[0];
        let [current, crossed] = form.space.total(&form.own_facets, |facets| {
            let mut sums = [0.0; 2];
            for facet in facets.iter().map(|&facet| facet as usize) {
                let [inner, outer] = [false, true].map(|outer| holds[mesh.cell_of(Side::new(facet, outer))]);
                if inner != outer && matches!(form.kind(facet), FacetKind::Interior | FacetKind::Sheet(_)) {
                    let outward = across(state, facet, until)?;
                    let sign = if outer { 1.0 } else { -1.0 };
                    sums[0] += sign * outward.current;
                    sums[1] += sign * outward.crossed;
                }
            }
            Ok(sums)
        })?;
        Ok(Flux { current: form.problem.rate() * current, crossed })
    }
}

/// From a facet's inner cell to its outer, in the solver's time, at the offset `until` from the middle of the slab.
///
/// Testing the form with ψ on one cell shows that the cell loses Im(ψ̄ c Dₙψ) + 2 Im(terms) here. The two cells' losses add
/// up to what the penalties damp, of which each is given half.
fn across(state: &State, facet: usize, until: f64) -> Result<Flux> {
    let form = &*state.form;
    let space = &form.space;
    let size = space.facet_size(facet);
    let time = TimeRule::until(space.step, size.substeps, Integrand::Products.degree(size.degrees[1]), until);
    let flux = form.facet_flux_at(facet, &time, state.middle())?;
    let terms = form.terms_with(facet, &flux);
    let rules: Vec<_> = terms.sides.iter().map(|&side| space.side_rule(side, Integrand::Products)).collect();
    let sample = |k: usize| {
        let cell = space.mesh.cell_of(terms.sides[k]) as u32;
        state.sample(&[cell], &rules[k].points, &time, Derivatives::Along(&rules[k].normals))
    };
    let traces = [0, 1].map(sample);
    let residuals = terms.residuals(&traces);
    let mut currents = vec![0.0; time.instants.len()];
    for (k, sign) in [(0, 0.5), (1, -0.5)] {
        let [of_value, of_slope] = [0, 1].map(|trace| terms.against(&residuals, k, trace));
        for row in 0..of_value.nrows() {
            let [psi, slope] = [0, 1].map(|trace| traces[k][trace][(row, 0)]);
            let factors = flux.at(row, terms.sides[k]);
            let physical = factors.c * ((psi.conj() * slope).im - factors.a * psi.norm_sqr());
            let tested = of_value[(row, 0)] * psi.conj() + of_slope[(row, 0)] * slope.conj();
            currents[row / rules[0].len()] +=
                sign * rules[0].weights[row % rules[0].len()] * (physical + 2.0 * tested.im);
        }
    }
    let crossed = currents.iter().zip(&time.instants).map(|(current, instant)| instant.weight * current).sum();
    Ok(Flux { current: currents[currents.len() - 1], crossed })
}
