//! A file with a table, and what the problem says about it.

use num_complex::Complex64;
use trefftz_runtime::Units;

use super::doubts::Doubts;
use super::header_unit::{Kind, Stated};
use super::table_units::{Conversion, Target};
use crate::error::{Error, Result};
use crate::input::{Content, Node};
use crate::table::{self, Options, Samples, Table};

/// What the values of a table are.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    State,
    Potential,
    /// Whatever formulas make of them.
    Defined,
}

pub struct TableFile {
    /// The key `file`.
    pub node: Node,
    /// All of the keys.
    pub keys: Node,
    pub role: Role,
    pub units: Option<Units>,
    pub doubts: Doubts,
    /// For messages.
    pub name: String,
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
        self.parse(Options { dim: bounds.len(), mesh_bounds: bounds.to_vec(), ..self.options.clone() })
    }

    /// The table as a function of so many `arguments`, without the factor.
    pub fn called(&self, arguments: usize) -> Result<Table> {
        self.parse(Options { dim: arguments, mesh_bounds: Vec::new(), ..self.options.clone() })
    }

    fn parse(&self, mut options: Options) -> Result<Table> {
        let name = &self.name;
        let refuse = |fault| self.node.fail_with(Error::bad_input(format!("{name}: {fault}")));
        let mut samples = table::read(name, &self.bytes, &options).map_err(refuse)?;
        self.doubt_layout(&samples);
        self.convert(&mut samples, &mut options);
        Table::new(samples, &options).map_err(refuse)
    }

    fn doubt_layout(&self, samples: &Samples) {
        if let Some(positions) = samples.layout.guessed
            && self.role != Role::State
            && !samples.is_real()
        {
            let [x, re, im] = positions.map(|position| position + 1);
            let message = format!(
                "column {im} has no name, and is taken as the imaginary part; \
                 set `columns = [{x}, {re}]` to leave it out, or `columns = [{x}, {re}, {im}]` to keep it"
            );
            self.doubts.add(&self.keys, &message);
        }
        if let Some(line) = samples.layout.doubtful_comment {
            let message = format!(
                "line {line} of the table looks like a row, but is skipped as a comment; \
                 put its first cell in double quotes to keep it, or delete the line"
            );
            self.doubts.add(&self.keys, &message);
        }
    }

    /// Applies the units in the header.
    fn convert(&self, samples: &mut Samples, options: &mut Options) {
        let mut stated: Vec<_> = samples.layout.headings.iter().map(Stated::find).collect();
        let conversion = Conversion { keys: &self.keys, units: self.units, doubts: &self.doubts };
        if stated.len() > 1
            && let Some(unit) = stated.remove(0)
        {
            let kind = if options.is_called() { None } else { Some(Kind::Length) };
            options.x_unit *= conversion.scale(&unit, &Target { key: "x_unit", given: options.x_unit, kind });
        }

        // A part without a unit has that of the other.
        let mut parts = stated.iter().flatten();
        let Some(re) = parts.next() else { return };
        let im = parts.next().unwrap_or(re);
        let kind = match self.role {
            Role::State => Some(Kind::Amplitude),
            Role::Potential => Some(Kind::Energy),
            Role::Defined => None,
        };
        let target = Target { key: "factor", given: self.factor.norm(), kind };
        let scale = conversion.scale(re, &target);
        samples.scale(scale, conversion.scale(im, &target));
        if let Some(Content::Number(outside)) = self.keys.get("outside").map(|node| &node.content)
            && let Some(unit) = &re.known
            && *outside != 0.0
            && scale != 1.0
        {
            let message = format!(
                "the table is converted from {}, but `outside` is in the problem's units; \
                 write it with its unit, as in `outside = \"{outside}*{}\"`",
                table::quote(&re.text),
                unit.formula()
            );
            self.doubts.add(&self.keys, &message);
        }
    }
}
