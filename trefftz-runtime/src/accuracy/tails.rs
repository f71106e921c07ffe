//! What is lost where cells of a high V are left out as walls.

use crate::form::FacetKind;
use crate::mesh::Side;
use crate::quadrature::TimeRule;
use crate::solver::State;
use crate::space::{Derivatives, Role};

/// For each cell, the mass that ψ would have in it in the middle of the slab, were it no wall, and the energy that
/// the wall's curvature adds to it. `None` without walls.
pub(super) fn tail_masses(state: &State) -> Option<Vec<[f64; 2]>> {
    let form = &*state.form;
    let space = &form.space;
    if !space.partition.team.any(space.roles.contains(&Role::Wall)) {
        return None;
    }
    let mut masses = vec![[0.0; 2]; space.mesh.cells.len()];
    for facet in form.own_facets.members.iter().flatten().map(|&facet| facet as usize) {
        let FacetKind::BeforeWall { open, lengths } = form.kind(facet) else { continue };
        if lengths.iter().all(|length| length.norm() == 0.0) {
            continue;
        }
        let rule = space.side_rule(open, form.integrand(facet));
        let cell = space.mesh.cell_of(open) as u32;
        let flux = state.sample(&[cell], &rule.points, &TimeRule::at(0.0), Derivatives::Along(&rule.normals)).remove(1);
        let factors = form.facet_flux(facet);
        // The tail is ε ∂ₙψ exp(−x/ε), and up to 1/c times as long where the mass varies.
        let at_point = |(q, w): (usize, &f64)| {
            0.5 * w * lengths[q % lengths.len()].norm().powi(3) * flux[(q, 0)].norm_sqr() / factors.at(q, open).c
        };
        let mass: f64 = rule.weights.iter().enumerate().map(at_point).sum();
        let sums = &mut masses[space.mesh.cell_of(Side::new(facet, !open.is_outer()))];
        sums[0] += mass;
        sums[1] += mass * form.bending_energy(facet);
    }
    space.partition.team.sum_all(&mut masses);
    Some(masses)
}

/// For each cell, whether V is infinite on it. It is then no part of the domain, and what it swallows is no error.
pub(super) fn hard_walls(state: &State) -> Vec<bool> {
    let space = &state.form.space;
    let mesh = &space.mesh;
    let mut flags = vec![0.0; mesh.cells.len()];
    for &cell in space.partition.owned.iter().filter(|&&cell| space.role(cell as usize) == Role::Wall) {
        let x = mesh.inner_point(cell as usize) - mesh.anchor(cell as usize);
        let potential = state.form.potential.without_absorbers(&[cell], &[x], &[state.middle()]);
        flags[cell as usize] = f64::from(potential.is_ok_and(|values| values[0][0].re == f64::INFINITY));
    }
    space.partition.team.sum_all(&mut flags);
    flags.into_iter().map(|flag| flag > 0.0).collect()
}
