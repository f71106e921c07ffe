//! Stores the cells of a snapshot and their modes, so that reading needs neither the problem nor the mesher.
//!
//! The stream has the [cells](Geometry::write_cells), the number of shapes, the [modes](Modes::write) of each, and each
//! cell's shape. Saved results hold it, so its layout must stay readable for good.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::mesh::Geometry;
use crate::solver::CellModes;
use crate::space::Modes;
use crate::stream::{Reader, Stream};

impl CellModes {
    /// All that evaluating a snapshot needs beside its coefficients.
    pub fn to_stream(&self) -> Stream {
        let mut stream = Stream::default();
        self.mesh.write_cells(&mut stream);
        stream.count(self.modes.len());
        self.modes.iter().for_each(|modes| modes.write(&mut stream));
        self.shapes.iter().for_each(|&shape| stream.count(shape as usize));
        stream
    }

    /// The reverse of [`Self::to_stream`].
    ///
    /// # Errors
    /// The stream is damaged.
    pub fn from_stream(stream: &Stream) -> Result<Self> {
        Self::read(&mut stream.reader()).ok_or_else(|| Error::BadSetting("its cells cannot be read".into()))
    }

    fn read(reader: &mut Reader<'_>) -> Option<Self> {
        let mesh = Geometry::read_cells(reader)?;
        let mut modes = Vec::new();
        for _ in 0..reader.count(1..)? {
            modes.push(Modes::read(reader, mesh.dim)?);
        }
        let mut shapes = Vec::new();
        for _ in 0..mesh.cells.len() {
            shapes.push(reader.count(..modes.len())? as u32);
        }
        reader.is_at_end().then(|| Self::new(Arc::new(mesh), shapes, modes))
    }
}
