mod accuracy;
mod arrays;
mod calls;
mod extent;
mod text;

use num_complex::Complex64;

use super::{Interpolation, Options, Table};

impl Table {
    fn parse(name: &str, bytes: &[u8], options: &Options) -> Result<Self, String> {
        Self::new(super::read(name, bytes, options)?, options)
    }
}

/// For a mesh from −1 to 1 along each axis.
fn options(dim: usize) -> Options {
    Options {
        dim,
        mesh_bounds: vec![[-1.0, 1.0]; dim],
        bounds: None,
        endpoint: true,
        swap_xy: false,
        interpolation: Interpolation::Cubic,
        array: None,
        columns: None,
        x_unit: 1.0,
        outside: None,
    }
}

fn at(table: &Table, point: &[f64]) -> Complex64 {
    let mut out = [Complex64::ZERO];
    table.values(point, &mut out);
    out[0]
}

#[track_caller]
fn close(found: Complex64, expected: impl Into<Complex64>) {
    let expected = expected.into();
    assert!((found - expected).norm() < 1e-12, "{found} is not {expected}");
}

#[track_caller]
fn parse(bytes: impl AsRef<[u8]>, options: &Options) -> Table {
    Table::parse("table", bytes.as_ref(), options).unwrap()
}

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, options: &Options, expected: &str) {
    let message = Table::parse("table", bytes.as_ref(), options).unwrap_err();
    assert!(message.contains(expected), "{message}");
    assert_eq!(message.matches("; ").count(), 1, "{message}");
}

/// A file of doubles in C order.
fn npy(shape: &[usize], values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': {}, }}\n", super::npy::show(shape));
    let mut bytes = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat();
    bytes.extend(values.into_iter().flat_map(f64::to_le_bytes));
    bytes
}

/// An archive of `f` at all combinations of the coordinates, masked where it is NaN.
fn npz(axes: &[Vec<f64>], f: impl Fn(&[f64]) -> f64) -> Vec<u8> {
    let points = axes.iter().fold(vec![vec![]], |points: Vec<Vec<f64>>, axis| {
        points.iter().flat_map(|point| axis.iter().map(|&x| [&point[..], &[x]].concat())).collect()
    });
    let shape: Vec<_> = axes.iter().map(Vec::len).collect();
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let mut add = |name: &str, bytes: Vec<u8>| {
        let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        zip.start_file(format!("{name}.npy"), stored).unwrap();
        std::io::Write::write_all(&mut zip, &bytes).unwrap();
    };
    add("psi", npy(&shape, points.iter().map(|point| f(point))));
    add("inside", npy(&shape, points.iter().map(|point| f64::from(!f(point).is_nan()))));
    for (name, axis) in ["x", "y", "z"].into_iter().zip(axes) {
        add(name, npy(&[axis.len()], axis.iter().copied()));
    }
    zip.finish().unwrap().into_inner()
}

/// `n` intervals from −1 to 1, whose inner ends are moved at random by up to `jitter` intervals.
fn nodes(n: usize, jitter: f64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut shift = |i: usize| if i == 0 || i == n { 0.0 } else { jitter * (2.0 * random.f64() - 1.0) };
    (0..=n).map(|i| 2.0 * (i as f64 + shift(i)) / n as f64 - 1.0).collect()
}

fn random_points(dim: usize) -> impl Iterator<Item = Vec<f64>> {
    let mut random = fastrand::Rng::with_seed(2);
    (0..4000).map(move |_| (0..dim).map(|_| 2.0 * random.f64() - 1.0).collect())
}

/// Changes a few bytes of `file` again and again. Each result must be a table or a well-formed message.
fn survives_damage(file: &[u8], options: &Options) {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..3000 {
        let mut bytes = file.to_vec();
        for _ in 0..random.usize(1..4) {
            let place = random.usize(..bytes.len());
            let likely = b"0123456789,;.-+ej()\"# \t\n";
            bytes[place] = if random.u8(..4) == 0 { random.u8(..) } else { likely[random.usize(..likely.len())] };
        }
        bytes.truncate(random.usize(..5 * file.len()));
        match Table::parse("table", &bytes, options) {
            Ok(table) => random_points(options.dim).take(8).for_each(|point| _ = at(&table, &point)),
            Err(message) => assert_eq!(message.matches("; ").count(), 1, "{message}"),
        }
    }
}
