//! A file with a table, and what the problem says about it.

use std::path::PathBuf;

use num_complex::Complex64;

use crate::error::{Error, Result};
use crate::input::Node;
use crate::table::{Options, Table};

pub struct TableFile {
    /// The key `file`.
    pub node: Node,
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    pub factor: Complex64,
    /// Without the dimension and the bounds, which depend on the use.
    pub options: Options,
}

impl TableFile {
    /// A key for the file's checksum, and that checksum.
    pub fn checksum(&self) -> (String, u32) {
        (self.node.key.clone(), crc32fast::hash(&self.bytes))
    }

    /// The table as a function on a mesh with these `bounds`, without the factor.
    pub fn over_mesh(&self, bounds: &[[f64; 2]]) -> Result<Table> {
        self.parse(&Options { dim: bounds.len(), mesh_bounds: bounds.to_vec(), ..self.options.clone() })
    }

    /// The table as a function of so many `arguments`, without the factor.
    pub fn called(&self, arguments: usize) -> Result<Table> {
        self.parse(&Options { dim: arguments, mesh_bounds: Vec::new(), ..self.options.clone() })
    }

    fn parse(&self, options: &Options) -> Result<Table> {
        let name = self.path.display().to_string();
        Table::parse(&name, &self.bytes, options)
            .map_err(|fault| self.node.fail_with(Error::bad_input(format!("{name}: {fault}"))))
    }
}
