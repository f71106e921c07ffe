//! Lengths, areas and volumes of cut grids, against closed forms.

use std::f64::consts::PI;

use trefftz_runtime::Shape;
use trefftz_runtime::prelude::*;

pub fn ball<const D: usize>(centre: [f64; D], radius: f64) -> Shape<D> {
    Shape::new(move |x: [f64; D]| (0..D).map(|l| (x[l] - centre[l]).powi(2)).sum::<f64>() - radius * radius)
}

/// Where normal · x < offset.
pub fn below<const D: usize>(normal: [f64; D], offset: f64) -> Shape<D> {
    Shape::new(move |x: [f64; D]| (0..D).map(|l| normal[l] * x[l]).sum::<f64>() - offset)
}

/// Where |normal · x − middle| < half.
pub fn slab<const D: usize>(normal: [f64; D], middle: f64, half: f64) -> Shape<D> {
    below(normal, middle + half) & !below(normal, middle - half)
}

pub fn grid<const D: usize>(cells: usize) -> Mesh<D> {
    Mesh::grid([[-1.5, 1.5]; D], [cells; D]).unwrap()
}

pub fn wall<const D: usize>(mesh: &Mesh<D>, name: &str) -> f64 {
    mesh.boundaries().iter().find(|set| set.name == name).map_or(0.0, |set| set.measure)
}

/// Checks the measure, that of the walls, and the divergence theorem for a polynomial on every cell.
#[track_caller]
fn check<const D: usize>(what: &str, grid: &Mesh<D>, shape: &Shape<D>, measure: f64, walls: f64) -> Mesh<D> {
    let mesh = grid.inside(shape).unwrap_or_else(|error| panic!("{what}: {error}"));
    let tolerance = if D == 3 { 1e-9 } else { 1e-10 };
    assert!((mesh.measure() - measure).abs() < tolerance, "{what}: measure {} for {measure}", mesh.measure());
    // A wall that rounding flattens at a tangent keeps its length, to the square of that.
    assert!(walls.is_nan() || (wall(&mesh, "cut") - walls).abs() < 1e-8, "{what}: {} for {walls}", wall(&mesh, "cut"));
    let direction = [0.3, -0.2, 0.25];
    let height = |x: [f64; D]| (0..D).map(|l| direction[l] * x[l]).sum::<f64>() + 0.4;
    let inside = |cell| mesh.cell_quadrature(cell, 6).unwrap().integrate(|x| 7.0 * height(x).powi(6) * direction[0]);
    let mut misfits: Vec<f64> = (0..mesh.cell_count()).map(inside).collect();
    for facet in 0..mesh.facet_count() {
        let rule = mesh.facet_quadrature(facet, 7).unwrap();
        let terms = rule.points.iter().zip(&rule.weights).zip(&rule.normals);
        let flux: f64 = terms.map(|((&x, w), normal)| w * height(x).powi(7) * normal[0]).sum();
        let (inner, outer) = mesh.facet_cells(facet).unwrap();
        misfits[inner] -= flux;
        if let Some(outer) = outer {
            misfits[outer] += flux;
        }
    }
    let worst = misfits.iter().fold(0.0, |worst: f64, misfit| worst.max(misfit.abs()));
    assert!(worst < 10.0 * tolerance, "{what}: the divergence theorem fails by {worst:e}");
    mesh
}

/// From nothing, over rounding, to plain sight.
fn hairs() -> impl Iterator<Item = f64> {
    let sizes = [1e-16, 1e-15, 1e-14, 1e-13, 5e-13, 1e-12, 2e-12, 1e-11, 1e-10, 1e-8, 1e-6, 1e-3];
    sizes.into_iter().flat_map(|size| [size, -size]).chain([0.0])
}

#[test]
fn circles_that_touch_grid_lines_or_vertices() {
    for hair in hairs() {
        for (centre, radius) in
            [([0.0, 0.0], 1.0), ([0.13, 0.0], 1.0), ([0.0, 0.0], 0.5f64.sqrt()), ([0.25, 0.25], 0.25)]
        {
            let r = radius + hair;
            let what = format!("{centre:?}, {radius} + {hair:e}");
            check(&what, &grid(6), &ball(centre, r), PI * r * r, 2.0 * PI * r);
            check(&what, &grid(6), &!ball(centre, r), 9.0 - PI * r * r, 2.0 * PI * r);
            let split = grid(6).split_along(&[ball(centre, r)]).unwrap();
            assert!((split.measure() - 9.0).abs() < 1e-10, "{what}");
        }
    }
}

#[test]
fn slivers_join_their_neighbours() {
    for hair in hairs() {
        let mesh = check("straight", &grid(6), &below([1.0, 0.0], 0.5 + hair), 3.0 * (2.0 + hair), 3.0);
        assert_eq!(mesh.cell_kinds().into_iter().collect::<Vec<_>>(), [("box", 24)]);
        let mesh = check("slanted", &grid(6), &below([1.0, hair], 0.5), 6.0, 3.0 * hair.hypot(1.0));
        assert_eq!(mesh.cell_count(), 24);
        let diagonal = 2f64.sqrt() * (3.0 - hair.abs());
        let measure = 4.5 + 3.0 * hair - 0.5 * hair * hair.abs();
        check("diagonal", &grid(6), &below([1.0, 1.0], hair), measure, diagonal);
        assert_eq!(check("1D", &grid(6), &below([1.0], 0.5 + hair), 2.0 + hair, 1.0).cell_count(), 4);
    }
}

#[test]
fn corners_holes_and_shared_edges() {
    let stadium =
        (slab([1.0, 0.0], 0.0, 0.4) & slab([0.0, 1.0], 0.0, 1.0)) | ball([0.4, 0.0], 1.0) | ball([-0.4, 0.0], 1.0);
    for cells in [1, 2, 5, 6, 7] {
        let grid = grid(cells);
        check("stadium", &grid, &stadium, PI + 1.6, 2.0 * PI + 1.6);
        check("half disc", &grid, &(ball([0.0; 2], 1.0) & below([0.0, 1.0], 0.0)), 0.5 * PI, PI + 2.0);
        check("hole", &grid, &!ball([0.2, 0.22], 0.1), 9.0 - 0.01 * PI, 0.2 * PI);
        check("ring", &grid, &(ball([0.0; 2], 1.0) & !ball([0.0; 2], 0.99)), PI * 0.0199, PI * 3.98);
        check("kissing", &grid, &(ball([-0.4, 0.1], 0.5) | ball([0.6, 0.1], 0.5)), 0.5 * PI, 2.0 * PI);
        // At each tip one circle runs along x, and the other along y.
        let lens = ball([0.1, 0.8], 0.7) & ball([0.8, 0.1], 0.7);
        check("lens", &grid, &lens, 0.49 * (0.5 * PI - 1.0), 0.7 * PI);
        let halves = (below([0.6, 0.8], 0.1) | below([-1.8, -2.4], -0.3)) & ball([0.0; 2], 1.2);
        check("two halves", &grid, &halves, 1.44 * PI, 2.4 * PI);
        let triangles = [[[-1.0, -1.0], [1.0, -0.7], [0.9, 1.0]], [[-1.0, -1.0], [0.9, 1.0], [-1.0, 1.0]]];
        let joined = Shape::any(triangles.map(|corners| Shape::polygon(&corners).unwrap()));
        check("two triangles", &grid, &joined, 3.615, 3.9 + 4.09f64.sqrt() + 2.9f64.sqrt());
        let crossing = Shape::new(|[x, y]: [f64; 2]| (x - 0.1) * (y - 0.2)) & ball([0.1, 0.2], 1.0);
        check("saddle", &grid, &crossing, 0.5 * PI, PI + 4.0);
    }
}

#[test]
fn a_screen_parts_its_cells_however_thin() {
    for half in [1e-2, 1e-6, 1e-10] {
        let mesh = check("screen", &grid(6), &!slab([1.0, 0.3], 0.22, half), 9.0 - 6.0 * half, 6.0 * 1.09f64.sqrt());
        let side = |cell| mesh.cell_quadrature(cell, 1).unwrap().integrate(|[x, y]| x + 0.3 * y - 0.22) > 0.0;
        for (inner, outer) in (0..mesh.facet_count()).map(|facet| mesh.facet_cells(facet).unwrap()) {
            assert!(outer.is_none_or(|outer| side(outer) == side(inner)));
        }
    }
}

#[test]
fn random_polygons() {
    let mut rng = fastrand::Rng::with_seed(13);
    for case in 0..150 {
        let count = rng.usize(4..30);
        // Half of them have their corners on grid lines and vertices.
        let snap = |x: f64| if case % 2 == 0 { x } else { (8.0 * x).round() / 8.0 };
        let mut corner = |k: usize| {
            let angle = 2.0 * PI * (k as f64 + 0.2 * rng.f64()) / count as f64;
            let radius = 0.9 + 0.55 * rng.f64();
            [radius * angle.cos(), radius * angle.sin()].map(snap)
        };
        let corners: Vec<_> = (0..count).map(&mut corner).collect();
        let sides = || (0..count).map(|k| [corners[k], corners[(k + 1) % count]]);
        if sides().any(|[a, b]| a[0] * b[1] <= a[1] * b[0]) {
            continue;
        }
        let area: f64 = sides().map(|[a, b]| 0.5 * (a[0] * b[1] - a[1] * b[0])).sum();
        let length = sides().map(|[a, b]| (a[0] - b[0]).hypot(a[1] - b[1])).sum();
        let polygon = Shape::<2>::polygon(&corners).unwrap();
        let cells = [1, 3, 6, 12][case % 4];
        check(&format!("{corners:?} on {cells}"), &grid(cells), &polygon, area, length);
        check(&format!("outside {corners:?} on {cells}"), &grid(cells), &!polygon, 9.0 - area, length);
    }
}

#[test]
fn random_pairs_of_discs() {
    let mut rng = fastrand::Rng::with_seed(14);
    for case in 0..60 {
        let [a, b] = [0; 2].map(|_| [0; 2].map(|_| 0.8 * rng.f64() - 0.4));
        let r = 0.6 + 0.4 * rng.f64();
        let angle = (0.5 * (a[0] - b[0]).hypot(a[1] - b[1]) / r).acos();
        let lens = r * r * (2.0 * angle - (2.0 * angle).sin());
        let grid = grid(rng.usize(2..9)).refined_where(|[x, y]| x + y > 0.4).unwrap();
        check(&format!("lens {case}"), &grid, &(ball(a, r) & ball(b, r)), lens, 4.0 * angle * r);
        check(&format!("moon {case}"), &grid, &(ball(a, r) & !ball(b, r)), PI * r * r - lens, 2.0 * PI * r);
    }
}

#[test]
fn balls() {
    for (centre, r) in [([0.0; 3], 1.0), ([0.0; 3], 0.75), ([0.1, 0.2, 0.0], 0.75 + 1e-10), ([0.31, -0.17, 0.05], 1.1)]
    {
        check(&format!("{centre:?} {r}"), &grid(4), &ball(centre, r), 4.0 / 3.0 * PI * r.powi(3), 4.0 * PI * r * r);
    }
    check("hole", &grid(2), &!ball([0.7, 0.6, 0.5], 0.2), 27.0 - PI * 0.032 / 3.0, 0.16 * PI);
}

#[test]
fn solids_with_edges() {
    let cylinder = |axis: usize, r: f64| {
        Shape::new(move |x: [f64; 3]| (0..3).filter(|&l| l != axis).map(|l| x[l] * x[l]).sum::<f64>() - r * r)
    };
    let grid = grid(4);
    check("can", &grid, &(cylinder(2, 0.75) & slab([0.0, 0.0, 1.0], 0.1, 1.0)), 1.125 * PI, 4.125 * PI);
    let slanted = cylinder(2, 1.0) & slab([0.0, 0.6, 0.8], 0.0, 0.4);
    check("slanted can", &grid, &slanted, PI, 4.5 * PI);
    let cap = ball([0.0; 3], 1.2) & !below([2.0 / 7.0, 3.0 / 7.0, 6.0 / 7.0], 0.2);
    check("cap", &grid, &cap, PI * 2.6 / 3.0, PI * 3.8);
    let lens = ball([0.1, 0.2, -0.2], 1.0) & ball([-0.1, -0.1, 0.4], 1.0);
    check("lens", &grid, &lens, PI * 4.7 * 1.69 / 12.0, 2.6 * PI);
    let capsule =
        (cylinder(0, 0.8) & slab([1.0, 0.0, 0.0], 0.0, 0.5)) | ball([0.5, 0.0, 0.0], 0.8) | ball([-0.5, 0.0, 0.0], 0.8);
    check("capsule", &grid, &capsule, 0.64 * PI * (1.0 + 3.2 / 3.0), PI * (1.6 + 2.56));
    check("crossed cylinders", &grid, &(cylinder(0, 1.0) & cylinder(1, 1.0)), 16.0 / 3.0, 16.0);
    let axes = [[2.0, 3.0, 6.0], [3.0, -6.0, 2.0], [6.0, 2.0, -3.0]].map(|axis| axis.map(|x: f64| x / 7.0));
    check("turned cube", &grid, &Shape::all(axes.map(|axis| slab(axis, 0.03, 0.8))), 4.096, 15.36);
    let block = Shape::all([0, 1, 2].map(|l| slab([0, 1, 2].map(|k| f64::from(k == l)), 0.5, 0.5)));
    check("block on grid planes", &grid, &!block, 26.0, 6.0);
    let prism = Shape::polygon(&[[-1.0, -1.0], [1.0, -1.0], [-1.0, 0.5]]).unwrap();
    check("prism", &grid, &prism, 4.5, 18.0);
}

#[test]
fn walls_take_the_names_of_their_shapes() {
    let rim = ball([0.0; 2], 1.0).named("rim");
    let shape = rim & below([0.0, 1.0], 0.0).named("flat") & !ball([0.0, -0.5], 0.1);
    let mesh = grid(5).inside(&shape).unwrap();
    for mesh in [&mesh, &mesh.refined().unwrap(), &mesh.refined_where(|[x, _]| x > 0.0).unwrap()] {
        for (name, length) in [("rim", PI), ("flat", 2.0), ("cut", 0.2 * PI), ("xmin", 0.0)] {
            assert!((wall(mesh, name) - length).abs() < 1e-11, "{name}");
        }
    }
    // A wall along a side of the box has both names.
    let mesh = grid(5).inside(&(below([0.0, 1.0], 1.5).named("lid") & below([1.0, 0.0], 0.2))).unwrap();
    assert!((wall(&mesh, "lid") - 1.7).abs() < 1e-12 && (wall(&mesh, "ymax") - 1.7).abs() < 1e-12);
}

#[test]
fn points_are_found_on_their_own_side() {
    let mesh = grid(5).inside(&(ball([0.0; 2], 1.3) & !slab([1.0, 0.4], 0.1, 1e-3))).unwrap();
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..2000 {
        let [x, y] = [0; 2].map(|_| 3.0 * rng.f64() - 1.5);
        let x = if rng.bool() { x } else { 0.1 - 0.4 * y + 2e-3 * x };
        assert_eq!(mesh.locate([x, y]).is_some(), x.hypot(y) < 1.3 && (x + 0.4 * y - 0.1).abs() > 1e-3);
    }
    for cell in 0..mesh.cell_count() {
        assert!(mesh.cell_quadrature(cell, 2).unwrap().points.iter().all(|&x| mesh.locate(x) == Some(cell)));
    }
}

#[test]
fn refusals() {
    let message = |result: trefftz_runtime::Result<Mesh<2>>| result.unwrap_err().to_string();
    assert!(message(grid(4).inside(&ball([5.0, 0.0], 1.0))).contains("empty"));
    assert!(message(grid(4).inside(&Shape::new(|[x, y]: [f64; 2]| y - x.sqrt()))).contains("undefined at x = -"));
    let triangles = Grid::even([[0.0, 1.0]; 2], [2, 2]).simplices().build().unwrap();
    assert!(message(triangles.inside(&ball([0.0; 2], 1.0))).contains("grid of boxes"));
    let wild = Shape::new(|[x, y]: [f64; 2]| (1e4 * x * y).sin());
    assert!(message(grid(2).inside(&wild)).contains("too intricate"));
    let deep = (0..1000).fold(ball([0.0; 2], 1.0), |shape, _| !shape);
    assert!(message(grid(2).inside(&deep)).contains("nested"));
    let named = grid(4).inside(&ball([0.0; 2], 1.0)).unwrap().with_region("left", |[x, _]| x < 0.0);
    assert!(message(named.refined()).contains("names"));
}
