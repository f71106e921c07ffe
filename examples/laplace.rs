//! Trefftz DG for Laplace's equation, with harmonic polynomials on triangles.
//!
//! It is the symmetric interior penalty method. As the functions are harmonic, Green's formula turns the integral of
//! ∇u·∇v over a cell into that of v ∂ₙu over its facets. Degree n has only 2n + 1 functions, and converges as hⁿ⁺¹.

use std::error::Error;

use faer::Col;
use faer::prelude::Solve;
use faer::sparse::{SparseColMat, Triplet};
use trefftz_runtime::{Grid, Mesh, trefftz_basis};

trefftz_basis!(name = Harmonic, d = 2, degree = 4, operator = laplace);
const N: usize = Harmonic::COUNT;

fn exact([x, y]: [f64; 2]) -> f64 {
    (3.0 * x).exp() * (3.0 * y).sin()
}

/// The basis, moved to the centre of a cell and scaled to its size.
struct Cell {
    centre: [f64; 2],
    size: f64,
}

impl Cell {
    fn new(mesh: &Mesh<2>, cell: usize) -> Result<Self, Box<dyn Error>> {
        let rule = mesh.cell_quadrature(cell, 1)?;
        let area = rule.integrate(|_| 1.0);
        Ok(Self { centre: [0, 1].map(|axis| rule.integrate(|x| x[axis]) / area), size: area.sqrt() })
    }

    fn local(&self, x: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (x[axis] - self.centre[axis]) / self.size)
    }

    fn values(&self, x: [f64; 2]) -> [f64; N] {
        Harmonic.values(self.local(x))
    }

    fn slopes(&self, x: [f64; 2], n: [f64; 2]) -> [f64; N] {
        Harmonic.gradients(self.local(x)).map(|g| (g[0] * n[0] + g[1] * n[1]) / self.size)
    }
}

/// The L² error on the unit square, with so many cells along a side.
fn error(side: usize) -> Result<f64, Box<dyn Error>> {
    let mesh = Grid::even([[0.0, 1.0]; 2], [side; 2]).simplices().build()?;
    let cells = (0..mesh.cell_count()).map(|cell| Cell::new(&mesh, cell)).collect::<Result<Vec<_>, _>>()?;
    let mut entries = Vec::new();
    let mut load = Col::<f64>::zeros(N * cells.len());

    for facet in 0..mesh.facet_count() {
        let (first, second) = mesh.facet_cells(facet)?;
        // Each cell with its sign in a jump.
        let sides: Vec<(usize, f64)> = [first].into_iter().chain(second).zip([1.0, -1.0]).collect();
        let share = 1.0 / sides.len() as f64;
        let penalty = 4.0 * Harmonic::DEGREE.pow(2) as f64 / cells[first].size;
        let rule = mesh.facet_quadrature(facet, 2 * Harmonic::DEGREE + 2)?;
        for ((&x, &weight), &n) in rule.points.iter().zip(&rule.weights).zip(&rule.normals) {
            for &(test, test_sign) in &sides {
                let (v, dv) = (cells[test].values(x), cells[test].slopes(x, n));
                for &(trial, trial_sign) in &sides {
                    let (u, du) = (cells[trial].values(x), cells[trial].slopes(x, n));
                    for (i, j) in (0..N).flat_map(|i| (0..N).map(move |j| (i, j))) {
                        // v ∂ₙu − {∂ₙu}[v] − {∂ₙv}[u] + σ[u][v]
                        let (jump_u, jump_v) = (trial_sign * u[j], test_sign * v[i]);
                        let green = if test == trial { du[j] * jump_v } else { 0.0 };
                        let form = green - share * (du[j] * jump_v + dv[i] * jump_u) + penalty * jump_u * jump_v;
                        entries.push(Triplet::new(N * test + i, N * trial + j, weight * form));
                    }
                }
                if second.is_none() {
                    (0..N).for_each(|i| load[N * test + i] += weight * exact(x) * (penalty * v[i] - dv[i]));
                }
            }
        }
    }
    let solution = SparseColMat::try_new_from_triplets(load.nrows(), load.nrows(), &entries)?.sp_lu()?.solve(&load);

    let mut square = 0.0;
    for (k, cell) in cells.iter().enumerate() {
        let u = |x| cell.values(x).iter().enumerate().map(|(j, b)| solution[N * k + j] * b).sum::<f64>();
        square += mesh.cell_quadrature(k, 2 * Harmonic::DEGREE + 4)?.integrate(|x| (u(x) - exact(x)).powi(2));
    }
    Ok(square.sqrt())
}

fn main() -> Result<(), Box<dyn Error>> {
    for side in [2, 4, 8, 16] {
        println!("h = 1/{side}: the L² error is {:.2e}", error(side)?);
    }
    Ok(())
}

#[test]
fn the_rate_is_the_degree_plus_one() {
    let rate = (error(4).unwrap() / error(8).unwrap()).log2();
    assert!((rate - 5.0).abs() < 0.25, "{rate}");
}
