//! Space–time Trefftz DG for the wave equation in two dimensions, on a mesh whose third axis is time.
//!
//! For a solution U, the fields w = (∂U/∂t, −∇U) solve a symmetric hyperbolic system. With Trefftz test functions all that
//! is left of it on a cell is ∮ test · A(n) w = 0, where A(n) = [[nₜ, nₓᵀ], [nₓ, nₜ I]]. Each eigenvector of A(n) takes its
//! part of w from upwind. The fields of degree n − 1 converge as hⁿ.

use std::array::from_fn;
use std::error::Error;
use std::f64::consts::FRAC_1_SQRT_2;

use faer::Col;
use faer::prelude::Solve;
use faer::sparse::{SparseColMat, Triplet};
use trefftz_runtime::{Mesh, trefftz_basis};

trefftz_basis!(name = Wave, d = 2, degree = 3, operator = dt ^ 2 - laplace);
/// The first function is a constant, and has no fields.
const N: usize = Wave::COUNT - 1;

type Vector = [f64; 3];

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The fields of the standing wave U = sin(2x) sin(1.5y) sin(2.5t).
fn exact([x, y, t]: Vector) -> Vector {
    let [(sx, cx), (sy, cy), (st, ct)] = [2.0 * x, 1.5 * y, 2.5 * t].map(f64::sin_cos);
    [2.5 * sx * sy * ct, -2.0 * cx * sy * st, -1.5 * sx * cy * st]
}

/// Those of the basis, on a cell of size `h` around a `centre`.
fn fields(centre: Vector, h: f64, point: Vector) -> [Vector; N] {
    let [x, y, t] = from_fn(|axis| (point[axis] - centre[axis]) / h);
    let (rates, gradients) = (Wave.time_derivatives([x, y], t), Wave.gradients([x, y], t));
    from_fn(|j| [rates[j + 1], -gradients[j + 1][0], -gradients[j + 1][1]])
}

/// The eigenvalues and the eigenvectors of A(n).
fn characteristics([nx, ny, nt]: Vector) -> [(f64, Vector); 3] {
    let length = nx.hypot(ny);
    let [c, s] = if length > 0.0 { [nx / length, ny / length] } else { [1.0, 0.0] };
    let wave = |sign: f64| (nt + sign * length, [1.0, sign * c, sign * s].map(|x| FRAC_1_SQRT_2 * x));
    [wave(1.0), wave(-1.0), (nt, [0.0, -s, c])]
}

/// The L² error of the fields on the unit cube, with so many cells along a side.
fn error(side: usize) -> Result<f64, Box<dyn Error>> {
    let mesh = Mesh::grid([[0.0, 1.0]; 3], [side; 3])?;
    let h = 1.0 / side as f64;
    let centre = |cell| mesh.cell_quadrature(cell, 1).map(|rule| from_fn(|l| rule.integrate(|x| x[l]) / h.powi(3)));
    let centres = (0..mesh.cell_count()).map(centre).collect::<Result<Vec<Vector>, _>>()?;
    let mut entries = Vec::new();
    let mut load = Col::<f64>::zeros(N * centres.len());

    for facet in 0..mesh.facet_count() {
        let (first, second) = mesh.facet_cells(facet)?;
        let rule = mesh.facet_quadrature(facet, 2 * Wave::DEGREE)?;
        // The facets are flat, and the normal leaves the first cell.
        for (speed, direction) in characteristics(rule.normals[0]).into_iter().filter(|&(speed, _)| speed != 0.0) {
            let part = |cell: usize, x| fields(centres[cell], h, x).map(|w| dot(w, direction));
            let upwind = if speed > 0.0 { Some(first) } else { second };
            for (test, sign) in [first].into_iter().chain(second).zip([1.0, -1.0]) {
                let mut block = [[0.0; N]; N];
                for (&x, &weight) in rule.points.iter().zip(&rule.weights) {
                    let v = part(test, x).map(|v| sign * speed * weight * v);
                    match upwind.map(|trial| part(trial, x)) {
                        Some(w) => (0..N).for_each(|i| (0..N).for_each(|j| block[i][j] += v[i] * w[j])),
                        // It enters the domain: initial or boundary data.
                        None => (0..N).for_each(|i| load[N * test + i] -= v[i] * dot(exact(x), direction)),
                    }
                }
                if let Some(trial) = upwind {
                    let entry = |k: usize| Triplet::new(N * test + k / N, N * trial + k % N, block[k / N][k % N]);
                    entries.extend((0..N * N).map(entry));
                }
            }
        }
    }
    let solution = SparseColMat::try_new_from_triplets(load.nrows(), load.nrows(), &entries)?.sp_lu()?.solve(&load);

    let mut square = 0.0;
    for (k, &centre) in centres.iter().enumerate() {
        square += mesh.cell_quadrature(k, 2 * Wave::DEGREE + 2)?.integrate(|x| {
            let basis = fields(centre, h, x);
            let miss = from_fn(|l| (0..N).map(|j| solution[N * k + j] * basis[j][l]).sum::<f64>() - exact(x)[l]);
            dot(miss, miss)
        });
    }
    Ok(square.sqrt())
}

fn main() -> Result<(), Box<dyn Error>> {
    for side in [2, 4, 8] {
        println!("h = 1/{side}: the L² error is {:.2e}", error(side)?);
    }
    Ok(())
}

#[test]
fn the_rate_is_the_degree() {
    let rate = (error(3).unwrap() / error(6).unwrap()).log2();
    assert!((rate - 3.0).abs() < 0.25, "{rate}");
}
