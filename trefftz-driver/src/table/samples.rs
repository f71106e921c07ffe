//! The contents of a file, in the form that all formats share.

use num_complex::Complex64;

use super::axis::check_order;
use super::columns;
use super::npy::{Array, show};
use super::options::Options;

pub struct Samples {
    /// The values, with one axis for each of the mesh's, in the same order.
    pub array: Array,
    /// The sorted coordinates of each axis, if the file has them.
    pub coordinates: Vec<Option<Vec<f64>>>,
    /// Which of the stored values count, if not all do.
    pub known: Option<Vec<bool>>,
    pub layout: Layout,
}

/// What stands above a column.
pub struct Heading {
    pub cells: Vec<String>,
    /// Those above the other part of complex values.
    pub other_part: Vec<String>,
    /// The titles and comments, which belong to no one column.
    pub remarks: String,
}

/// How a file of columns was understood.
#[derive(Default)]
pub struct Layout {
    /// Of each column that was read: x if there are several, the values, and any imaginary part.
    pub headings: Vec<Heading>,
    /// The positions of x and of the two parts, if nothing but their order says that the last is imaginary.
    pub guessed: Option<[usize; 3]>,
    /// The first line that was skipped as a comment, but could be a row whose label begins with `#`.
    pub doubtful_comment: Option<usize>,
}

impl Samples {
    /// Multiplies the real parts by `re`, and the imaginary parts by `im`.
    pub fn scale(&mut self, re: f64, im: f64) {
        for value in &mut self.array.values {
            *value = Complex64::new(re * value.re, im * value.im);
        }
    }

    pub fn is_real(&self) -> bool {
        self.array.values.iter().all(|value| value.im == 0.0)
    }

    /// From an array of values or, in 1D, of columns.
    pub fn from_array(mut array: Array, options: &Options) -> Result<Self, String> {
        if let (1, &[a, b]) = (options.dim, &array.shape[..])
            && (matches!(a.min(b), 2 | 3) || options.columns.is_some())
        {
            return Self::from_matrix(&array, options);
        }
        array.check_finite(|_| true)?;
        orient(&mut array, options)?;
        Ok(Self { array, coordinates: vec![None; options.dim], known: None, layout: Layout::default() })
    }

    /// From a matrix whose longer axis runs over the points.
    fn from_matrix(array: &Array, options: &Options) -> Result<Self, String> {
        let (along, across) = if array.shape[0] > array.shape[1] { (0, 1) } else { (1, 0) };
        let (rows, width) = (array.shape[along], array.shape[across]);
        if rows <= 3 || rows == width {
            return Err(format!(
                "in an array of shape {} either axis could run over the points; \
                 save x and the values by name with numpy.savez",
                show(&array.shape)
            ));
        }
        let chosen = match &options.columns {
            Some(wanted) => columns::find(wanted, &[], width)?,
            None => (0..width).collect(),
        };
        array.check_finite(|k| chosen.contains(&array.index(k, across)))?;
        let cell =
            |row: usize, column: usize| array.values[row * array.strides[along] + column * array.strides[across]];
        let columns = chosen.iter().map(|&column| (0..rows).map(|row| cell(row, column)).collect()).collect();
        let mut samples = Self::from_columns(columns, |row| format!("index {row}"))?;
        if options.columns.is_none() && width == 3 {
            samples.layout.guessed = Some([0, 1, 2]);
        }
        Ok(samples)
    }

    /// From a column of values, or x and values, or x and two parts. `place` names a row.
    pub fn from_columns(mut columns: Vec<Vec<Complex64>>, place: impl Fn(usize) -> String) -> Result<Self, String> {
        let real = |column: Vec<Complex64>, role: &str| match column.iter().position(|z| z.im != 0.0) {
            Some(row) => Err(format!("{}: {role} is complex; choose x and the values with `columns`", place(row))),
            None => Ok(column.iter().map(|z| z.re).collect::<Vec<_>>()),
        };
        let x = (columns.len() > 1).then(|| real(columns.remove(0), "x")).transpose()?;
        if let Some(x) = &x {
            check_order(x, &place)?;
        }
        let mut values = columns.remove(0);
        if let Some(im) = columns.pop() {
            let (re, im) = (real(values, "the real part")?, real(im, "the imaginary part")?);
            values = re.into_iter().zip(im).map(|(re, im)| Complex64::new(re, im)).collect();
        }
        let array = Array { shape: vec![values.len()], strides: vec![1], values };
        Ok(Self { array, coordinates: vec![x], known: None, layout: Layout::default() })
    }
}

/// Gives an array on a grid the axes of the mesh. The stored values keep their order.
pub fn orient(array: &mut Array, options: &Options) -> Result<(), String> {
    let (dim, shape) = (options.dim, show(&array.shape));
    if array.shape.len() > dim {
        array.squeeze();
    }
    if array.shape.len() != dim {
        let wanted = match dim {
            1 => "shape (n,), or (n, 2) or (n, 3) for columns of x and values",
            2 => "two axes, (nx, ny)",
            _ => "three axes, (nx, ny, nz)",
        };
        return Err(format!("the array has shape {shape}, but {}; save an array with {wanted}", options.demand()));
    }
    if options.columns.is_some() {
        return Err(format!("`columns` is set, but the array of shape {shape} is a grid of values; remove `columns`"));
    }
    if options.swap_xy && dim > 1 {
        array.shape.swap(0, 1);
        array.strides.swap(0, 1);
    }
    Ok(())
}
