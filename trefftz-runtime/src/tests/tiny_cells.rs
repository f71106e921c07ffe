//! The bases of cells that are far smaller than √Δt.

use crate::prelude::*;
use crate::space::Element;

fn assert_whole<const D: usize>(bounds: [[f64; 2]; D], p: usize) {
    let mesh = Mesh::grid(bounds, [1; D]).unwrap();
    for step in (-3..15).map(|power| 10f64.powi(power)) {
        let problem = Problem::new(mesh.clone(), TimeGrid::even(0.0, step, 1).unwrap(), Field::constant(1.0));
        let solver =
            Solver::polynomial(&problem.default_boundary(Boundary::neumann(Field::zero())), Polynomials::Trefftz, p);
        let plan = solver.plan().unwrap();
        let splitting = crate::solver::Control::new(&plan).first_splitting(&plan).unwrap();
        let space = plan.builder.space(crate::solver::StageLayout::new(&plan, 0, splitting).unwrap().space).unwrap();
        if let Element::Explicit(element) = space.element(0) {
            let noise = element.transform.noise.iter().copied().fold(0.0, f64::max);
            assert!(noise < 1e-5, "{bounds:?}, p = {p}, step {step:e}: {noise:e}");
        }
    }
}

#[test]
fn no_function_is_left_out_or_spoilt_at_any_length_of_step() {
    for p in [1, 5, 10] {
        assert_whole([[0.0, 1.0]], p);
    }
    for p in [1, 3, 5, 7] {
        assert_whole([[0.0, 1.0]; 2], p);
        assert_whole([[0.0, 1.0], [0.0, 1e-3]], p);
    }
    for sides in [[1.0; 3], [1.0, 1.0, 1e-3], [1.0, 1e-3, 1e-3]] {
        assert_whole(sides.map(|side| [0.0, side]), 3);
    }
}
