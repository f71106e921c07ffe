//! How a table is to be read and interpolated.

/// How values between the nodes are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolation {
    /// The cubic through the four nearest nodes of each axis.
    Cubic,
    /// That cubic, flattened where it would overshoot other than at a smooth extremum.
    Monotone,
    Linear,
    Nearest,
}

/// A column of a table.
#[derive(Clone, Debug)]
pub enum Column {
    Name(String),
    /// Counted from 1.
    Number(usize),
}

/// What the problem file says about a table.
#[derive(Clone, Debug)]
pub struct Options {
    /// Of the mesh, or the number of arguments of a call: 1, 2 or 3.
    pub dim: usize,
    /// Empty for a table that is called, whose arguments may lie anywhere.
    pub mesh_bounds: Vec<[f64; 2]>,
    /// What an array without coordinates spans, if not `mesh_bounds`.
    pub bounds: Option<Vec<[f64; 2]>>,
    /// As in `numpy.linspace`. Without the endpoint, the last node is followed by the first.
    pub endpoint: bool,
    /// `a[i, j]` is at `x[j]`, `y[i]`, as `numpy.meshgrid` has it by default.
    pub swap_xy: bool,
    pub interpolation: Interpolation,
    /// Which array of an `.npz`.
    pub array: Option<String>,
    /// x, the real part and optionally the imaginary part, or a lone column of values.
    pub columns: Option<Vec<Column>>,
    /// Multiplies the coordinates that the file holds.
    pub x_unit: f64,
    /// The value beyond the table. Without it, the table has to cover the mesh, and a call gives NaN there.
    pub outside: Option<f64>,
}

impl Options {
    pub fn is_called(&self) -> bool {
        self.mesh_bounds.is_empty()
    }

    /// Why the table needs `dim` axes, for a message.
    pub fn demand(&self) -> String {
        match self.dim {
            dim if !self.is_called() => format!("the mesh is {dim}D"),
            1 => "it is called with 1 argument".into(),
            dim => format!("it is called with {dim} arguments"),
        }
    }
}
