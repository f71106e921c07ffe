//! Bases, exact solutions and meshes that several tests use.

use trefftz_runtime::prelude::*;

/// Each expansion is compiled once, for all the tests.
macro_rules! bases {
    ($name:ident, $d:literal: $($p:literal)*) => {
        pub fn $name(p: usize) -> Box<dyn Basis<$d>> {
            match p {
                $($p => Box::new(trefftz_basis!(d = $d, p = $p)),)*
                _ => panic!("no basis for p = {p}"),
            }
        }
    };
}
bases!(line, 1: 1 2 3 4 5 6 7 8 10 11 12);
bases!(plane, 2: 1 2 3 4 5 6 8);
bases!(space, 3: 1 2);

/// exp(k·x + i k·k t / 2), which solves the free equation for every complex k.
pub fn exponential<const D: usize>(k: [Complex64; D]) -> Field<D> {
    let psi = move |x: [f64; D], t: f64| {
        (0..D).map(|l| k[l] * x[l] + Complex64::I * k[l] * k[l] * t / 2.0).sum::<Complex64>().exp()
    };
    Field::new(psi).with_gradient(move |x, t| k.map(|k| k * psi(x, t)))
}

/// A plane wave along some axes that grows along the others.
pub fn wave<const D: usize>() -> Field<D> {
    exponential(std::array::from_fn(|l| [Complex64::new(0.0, 2.0), Complex64::ONE, Complex64::new(0.0, -1.0)][l % 3]))
}

/// The problem on (0, end) that `exact` solves, with Dirichlet data.
pub fn posed<const D: usize>(mesh: Mesh<D>, end: f64, steps: usize, exact: &Field<D>) -> Problem<D> {
    Problem::new(mesh, TimeGrid::even(0.0, end, steps).unwrap(), exact.clone()).dirichlet(exact.clone())
}

pub fn unit_grid<const D: usize>(cells: usize) -> Grid<D> {
    Grid::even([[0.0, 1.0]; D], [cells; D])
}

/// The least-squares slope of y against x.
pub fn slope(points: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let points: Vec<_> = points.into_iter().collect();
    let mean = points.iter().map(|p| p.0).sum::<f64>() / points.len() as f64;
    points.iter().map(|p| (p.0 - mean) * p.1).sum::<f64>() / points.iter().map(|p| (p.0 - mean).powi(2)).sum::<f64>()
}

/// The fitted r in error = C · cells^−r.
pub fn rate(cells: &[usize], error: impl Fn(usize) -> f64) -> f64 {
    -slope(cells.iter().map(|&n| ((n as f64).ln(), error(n).ln())))
}

pub fn assert_close(got: f64, wanted: f64, relative: f64) {
    assert!((got - wanted).abs() <= relative * wanted.abs(), "{got:e} is not {wanted:e} to {relative:e}");
}

/// The vertices of an n^D grid on the unit cube, with the inner ones moved at random.
fn shaken<const D: usize>(n: usize, rng: &mut fastrand::Rng) -> Vec<[f64; D]> {
    let vertex = |k: usize| {
        std::array::from_fn(|l| {
            let index = k / (n + 1).pow(l as u32) % (n + 1);
            let shift = if index == 0 || index == n { 0.0 } else { 0.3 * (rng.f64() - 0.5) };
            (index as f64 + shift) / n as f64
        })
    };
    (0..(n + 1).pow(D as u32)).map(vertex).collect()
}

/// Irregular triangles on the unit square, with their vertices in random order.
pub fn distorted_triangles(n: usize, seed: u64) -> Mesh<2> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut cells = Vec::new();
    for a in (0..n * n).map(|k| k / n * (n + 1) + k % n) {
        let (b, c, d) = (a + 1, a + n + 2, a + n + 1);
        cells.extend(if rng.bool() { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] });
    }
    cells.iter_mut().for_each(|cell| rng.shuffle(cell));
    Mesh::triangles(&shaken(n, &mut rng), &cells).unwrap()
}

/// Irregular tetrahedra in the unit cube, with their vertices in random order.
pub fn distorted_tetrahedra(n: usize, seed: u64) -> Mesh<3> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let [x, y, z] = [1, n + 1, (n + 1) * (n + 1)];
    let mut cells = Vec::new();
    for a in (0..n * n * n).map(|k| k % n * x + k / n % n * y + k / (n * n) * z) {
        cells.extend(
            [(x, y), (x, z), (y, x), (y, z), (z, x), (z, y)].map(|(u, v)| [a, a + u, a + u + v, a + x + y + z]),
        );
    }
    cells.iter_mut().for_each(|cell| rng.shuffle(cell));
    Mesh::tetrahedra(&shaken(n, &mut rng), &cells).unwrap()
}

/// A random Trefftz polynomial of degree 2p, from the closed form of the one-dimensional ones:
/// vₙ = Σₖ n! / (k! (n − 2k)!) xⁿ⁻²ᵏ (it/2)ᵏ.
pub fn trefftz_polynomial<const D: usize>(p: usize, seed: u64) -> Field<D> {
    let factorial = |n: usize| (1..=n).map(|k| k as f64).product::<f64>();
    let v = move |n: usize, x: f64, t: f64| -> Complex64 {
        let term = |k: usize| {
            Complex64::new(0.0, t / 2.0).powi(k as i32) * x.powi((n - 2 * k) as i32)
                / (factorial(k) * factorial(n - 2 * k))
        };
        (0..=n / 2).map(term).sum::<Complex64>() * factorial(n)
    };
    let mut rng = fastrand::Rng::with_seed(seed);
    let exponents =
        (0..(2 * p + 1).pow(D as u32)).map(|k| std::array::from_fn(|l| k / (2 * p + 1).pow(l as u32) % (2 * p + 1)));
    let terms: Vec<([usize; D], Complex64)> = exponents
        .filter(|j: &[usize; D]| j.iter().sum::<usize>() <= 2 * p)
        .map(|j| (j, Complex64::new(rng.f64() - 0.5, rng.f64() - 0.5)))
        .collect();
    Field::new(move |x: [f64; D], t| {
        let factors = x.map(|x| (0..=2 * p).map(|n| v(n, x, t)).collect::<Vec<_>>());
        terms.iter().map(|(j, c)| c * (0..D).map(|l| factors[l][j[l]]).product::<Complex64>()).sum::<Complex64>()
    })
}

/// A free packet with wavenumber k, whose density starts as exp(−x²/(2 width²)).
pub fn packet(x: f64, t: f64, k: f64, width: f64) -> Complex64 {
    let spread = Complex64::new(width * width, 0.5 * t);
    (-(x - k * t).powi(2) / (4.0 * spread)).exp() * width / spread.sqrt() * Complex64::cis(k * (x - 0.5 * k * t))
}
