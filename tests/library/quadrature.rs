//! Cell and facet rules against closed forms.

use trefftz_runtime::prelude::*;

use crate::support::*;

fn monomial<const D: usize>(powers: [usize; D], x: [f64; D]) -> f64 {
    (0..D).map(|l| x[l].powi(powers[l] as i32)).product()
}

fn random_powers<const D: usize>(degree: usize, rng: &mut fastrand::Rng) -> [usize; D] {
    let mut powers = [0; D];
    (0..degree).for_each(|_| powers[rng.usize(..D)] += 1);
    powers
}

/// On any mesh of the unit cube, cells must sum to the cube's integral, and the boundary to that of
/// the divergence theorem.
pub fn assert_exact_on_the_cube<const D: usize>(mesh: &Mesh<D>, degrees: &[usize]) {
    let mut rng = fastrand::Rng::with_seed(7);
    for &degree in degrees {
        let powers = random_powers::<D>(degree, &mut rng);
        let wanted: f64 = powers.iter().map(|&k| 1.0 / (k + 1) as f64).product();
        let on_cell = |cell| mesh.cell_quadrature(cell, degree).unwrap().integrate(|x| monomial(powers, x));
        assert_close((0..mesh.cell_count()).map(on_cell).sum(), wanted, 1e-13);

        let mut flux = 0.0;
        for facet in (0..mesh.facet_count()).filter(|&facet| mesh.facet_cells(facet).unwrap().1.is_none()) {
            let rule = mesh.facet_quadrature(facet, degree).unwrap();
            flux += rule.integrate(|x| x[0] * monomial(powers, x)) * rule.normals[0][0];
        }
        assert_close(flux, wanted * (powers[0] + 1) as f64, 1e-13);
    }
}

#[test]
fn rules_are_exact_on_every_kind_of_mesh() {
    let degrees = [0, 1, 2, 3, 4, 5, 8, 13, 24, 41];
    assert_exact_on_the_cube::<1>(&unit_grid(2).build().unwrap(), &[0, 1, 2, 7, 56, 300]);
    assert_exact_on_the_cube::<1>(&unit_grid(2).simplices().build().unwrap(), &degrees);
    assert_exact_on_the_cube::<2>(&unit_grid(1).build().unwrap(), &degrees);
    assert_exact_on_the_cube::<3>(&unit_grid(1).simplices().build().unwrap(), &degrees);
    assert_exact_on_the_cube::<5>(&unit_grid(1).build().unwrap(), &degrees[..7]);
    assert_exact_on_the_cube(&distorted_triangles(2, 1), &degrees);
    assert_exact_on_the_cube(&distorted_tetrahedra(2, 1), &degrees);
}

#[test]
fn the_unit_tetrahedron_and_its_slanted_face_have_dirichlets_moments() {
    let mesh =
        Mesh::tetrahedra(&[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], &[[2, 0, 1, 3]]).unwrap();
    let slanted = (0..4).find(|&facet| mesh.facet_quadrature(facet, 0).unwrap().normals[0][0] > 0.5).unwrap();
    let factorial = |n: usize| (1..=n).map(|k| k as f64).product::<f64>();
    let mut rng = fastrand::Rng::with_seed(3);
    for degree in 0..30 {
        let powers = random_powers::<3>(degree, &mut rng);
        let top: f64 = powers.map(factorial).iter().product();
        let f = |x| monomial(powers, x);
        assert_close(mesh.cell_quadrature(0, degree).unwrap().integrate(f), top / factorial(degree + 3), 1e-13);
        let on_face = mesh.facet_quadrature(slanted, degree).unwrap().integrate(f);
        assert_close(on_face, 3f64.sqrt() * top / factorial(degree + 2), 1e-13);
    }
}

#[test]
fn quadrature_points_are_located_in_their_cell() {
    let mesh = distorted_tetrahedra(3, 2);
    for cell in 0..mesh.cell_count() {
        assert!(mesh.cell_quadrature(cell, 3).unwrap().points.iter().all(|&x| mesh.locate(x) == Some(cell)));
    }
    assert!(mesh.locate([1.0, 1.0, 0.0]).is_some());
    assert_eq!(mesh.locate([1.0001, 0.5, 0.5]), None);
    assert_eq!(mesh.locate([f64::NAN, 0.5, 0.5]), None);
}
