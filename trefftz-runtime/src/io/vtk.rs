//! VTK's XML formats, for ParaView.

use std::io::{self, Write};
use std::path::Path;

use num_complex::Complex64;

use super::atomic::write_atomically;
use super::version::VTU_VERSION;
use super::vtk_size::check_pieces;
use crate::analysis::currents;
use crate::error::{Error, Result};
use crate::parallel::ParallelMap;
use crate::problem::Units;
use crate::solver::{Slab, State};
use crate::space::Derivatives;

/// Writes the solution at time `t` as an unstructured grid with the point arrays `density`,
/// `phase`, `psi_re` and `psi_im`.
///
/// Each edge of a cell is cut into `subdivisions` parts, so that the viewer's linear
/// interpolation follows the polynomial. Cells share no points, and jumps stay visible.
///
/// # Errors
/// More than three dimensions, no subdivisions, more than 5 × 10⁷ pieces, `t` outside the slab,
/// a file that cannot be written, or a run on several ranks.
pub fn write_vtu<const D: usize>(path: impl AsRef<Path>, slab: &Slab<D>, t: f64, subdivisions: usize) -> Result<()> {
    VtuWriter::new(subdivisions).write(path, slab, t)
}

/// As [`write_vtu`], for a run on any number of ranks. With `path` = `NAME.pvtu`, rank k writes its
/// cells to `NAME.k.vtu`, and once all have, rank 0 lists them at `path`.
///
/// # Errors
/// As for [`write_vtu`], on any rank.
pub fn write_pvtu<const D: usize>(path: impl AsRef<Path>, slab: &Slab<D>, t: f64, subdivisions: usize) -> Result<()> {
    VtuWriter::new(subdivisions).write_pieces(path, slab, t)
}

/// Writes what [`write_vtu`] and [`write_pvtu`] do, and more arrays on request.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct VtuWriter {
    subdivisions: usize,
    has_current: bool,
}

impl VtuWriter {
    /// Each edge of a cell is cut into so many parts.
    pub fn new(subdivisions: usize) -> Self {
        Self { subdivisions, has_current: false }
    }

    /// Adds the [current density](Slab::current), as the array `current` of three components.
    pub fn with_current(self) -> Self {
        Self { has_current: true, ..self }
    }

    /// As [`write_vtu`].
    ///
    /// # Errors
    /// Those of that function.
    pub fn write<const D: usize>(self, path: impl AsRef<Path>, slab: &Slab<D>, t: f64) -> Result<()> {
        if !slab.0.state.form.space.partition.team.is_alone() {
            return Err(Error::BadSetting(
                "one VTU file cannot be written from several ranks; use `write_pvtu`".into(),
            ));
        }
        write_piece(path.as_ref(), &slab.0.state, t, self)
    }

    /// As [`write_pvtu`].
    ///
    /// # Errors
    /// Those of that function.
    pub fn write_pieces<const D: usize>(self, path: impl AsRef<Path>, slab: &Slab<D>, t: f64) -> Result<()> {
        write_pieces(path.as_ref(), &slab.0.state, t, self)
    }
}

fn write_piece(path: &Path, state: &State, t: f64, writer: VtuWriter) -> Result<()> {
    let grid = Grid::new(state, t, writer)?;
    write_atomically(path, |out| grid.write(out, t))
}

fn write_pieces(path: &Path, state: &State, t: f64, writer: VtuWriter) -> Result<()> {
    let team = &state.form.space.partition.team;
    let piece = |rank: usize| path.with_extension(format!("{rank}.vtu"));
    team.agree(write_piece(&piece(team.rank()), state, t, writer))?;
    let array = |(name, _): &Quantity| format!("<PDataArray type=\"Float64\" Name=\"{name}\"/>\n");
    let source = |rank| {
        format!("<Piece Source=\"{}\"/>\n", escaped(&piece(rank).file_name().unwrap_or_default().to_string_lossy()))
    };
    let mut arrays: String = QUANTITIES.iter().map(array).collect();
    if writer.has_current {
        arrays += "<PDataArray type=\"Float64\" Name=\"current\" NumberOfComponents=\"3\"/>\n";
    }
    let pieces: String = (0..team.size()).map(source).collect();
    team.on_first(|| {
        write_atomically(path, |out| {
            writeln!(
                out,
                "<?xml version=\"1.0\"?>\n<VTKFile type=\"PUnstructuredGrid\" version=\"1.0\">\n<PUnstructuredGrid GhostLevel=\"0\">\n\
                 <PPointData Scalars=\"density\">\n{arrays}</PPointData>\n\
                 <PPoints>\n<PDataArray type=\"Float64\" NumberOfComponents=\"3\"/>\n</PPoints>\n\
                 {pieces}</PUnstructuredGrid>\n</VTKFile>"
            )
        })
    })
}

fn escaped(name: &str) -> String {
    name.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

/// Writes a collection that lets ParaView play files in order. Each comes with its time, and
/// its name relative to `path`.
///
/// # Errors
/// The file cannot be written.
pub fn write_pvd(path: impl AsRef<Path>, files: impl IntoIterator<Item = (f64, impl AsRef<str>)>) -> Result<()> {
    write_atomically(path, |out| {
        writeln!(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>")?;
        for (t, name) in files {
            let name = escaped(name.as_ref());
            writeln!(out, "<DataSet timestep=\"{t:?}\" part=\"0\" file=\"{name}\"/>")?;
        }
        writeln!(out, "</Collection>\n</VTKFile>")
    })
}

/// The points of a cell that are sampled together.
const POINTS: usize = 1000;

/// A point array's name, and how it follows from ψ.
type Quantity = (&'static str, fn(Complex64) -> f64);

const QUANTITIES: [Quantity; 4] =
    [("density", |psi| psi.norm_sqr()), ("phase", Complex64::arg), ("psi_re", |psi| psi.re), ("psi_im", |psi| psi.im)];

#[derive(Default)]
struct Grid {
    units: Option<Units>,
    dim: usize,
    points: Vec<[f64; 3]>,
    values: Vec<Complex64>,
    /// At each point, if they are asked for.
    currents: Option<Vec<[f64; 3]>>,
    corners: Vec<u32>,
    /// Where each piece's corners end.
    ends: Vec<u32>,
    types: Vec<u8>,
}

impl Grid {
    fn new(state: &State, t: f64, VtuWriter { subdivisions: parts, has_current }: VtuWriter) -> Result<Self> {
        let (space, time) = (&state.form.space, state.instant(t)?);
        let mesh = &space.mesh;
        if mesh.dim > 3 || parts == 0 {
            return Err(Error::BadSetting("a VTU file needs at most 3 dimensions and at least 1 subdivision".into()));
        }
        check_pieces(mesh, &space.partition.owned, parts)?;
        let mut grid = Self { units: state.form.problem.units, dim: mesh.dim, ..Self::default() };
        grid.currents = has_current.then(Vec::new);
        let derivatives = if has_current { Derivatives::Gradient } else { Derivatives::None };
        let phase = state.form.potential.phase(t);
        for batches in space.owned.batches().chunks(256) {
            let sample = |cells: &&[u32]| {
                let cut = mesh.subdivide(cells[0] as usize, parts);
                let values = cut.points.chunks(POINTS).map(|points| state.sample(cells, points, &time, derivatives));
                (values.collect::<Vec<_>>(), cut)
            };
            for (cells, (values, cut)) in batches.iter().zip(batches.iter().par_map(sample).collect::<Vec<_>>()) {
                let kind = match (mesh.dim, cut.corners) {
                    (1, _) => 3,
                    (2, 3) => 5,
                    (2, _) => 9,
                    (_, 4) => 10,
                    _ => 12,
                };
                for (k, &cell) in cells.iter().enumerate() {
                    for piece in cut.pieces.chunks(cut.corners) {
                        grid.corners.extend(piece.iter().map(|corner| corner + grid.points.len() as u32));
                        grid.ends.push(grid.corners.len() as u32);
                        grid.types.push(kind);
                    }
                    let anchor = mesh.anchor(cell as usize);
                    grid.points.extend(cut.points.iter().map(|&x| (anchor + x).to_array()));
                    for (points, parts) in cut.points.chunks(POINTS).zip(&values) {
                        grid.values.extend(parts[0].col_as_slice(k).iter().map(|value| phase * value));
                        if let Some(all) = &mut grid.currents {
                            all.extend(
                                currents(state, cell as usize, points, parts, k, t)?.iter().map(|j| j.to_array()),
                            );
                        }
                    }
                }
            }
        }
        Ok(grid)
    }

    fn write(&self, out: &mut impl Write, t: f64) -> io::Result<()> {
        let (points, cells) = (self.points.len(), self.types.len());
        // meshio refuses a file with an array of strings, so the text goes as the codes of its characters.
        let codes: Vec<_> = Units::describe(self.units, self.dim).bytes().map(|code| code.to_string()).collect();
        let (letters, units) = (codes.len(), codes.join(" "));
        let [length, time, density] = self.unit_labels();

        // The data come in the reverse order of their tags. meshio looks for each tag by its offset while it rewrites
        // the offsets, and would otherwise take a tag that it has rewritten for a later one.
        let mut offset = 0;
        let mut array = |kind: &str, name: &str, bytes: usize, label: &str| {
            let start = offset;
            offset += 8 + bytes;
            let width = if matches!(name, "Points" | "current") { " NumberOfComponents=\"3\"" } else { "" };
            format!(
                "<DataArray type=\"{kind}\" Name=\"{name}\"{width} format=\"appended\" offset=\"{start}\">{label}</DataArray>\n"
            )
        };
        let types = array("UInt8", "types", cells, "");
        let ends = array("Int32", "offsets", 4 * cells, "");
        let corners = array("Int32", "connectivity", 4 * self.corners.len(), "");
        let coordinates = array("Float64", "Points", 24 * points, &length);
        let mut quantities =
            self.currents.as_ref().map_or(String::new(), |_| array("Float64", "current", 24 * points, ""));
        for (name, _) in QUANTITIES.into_iter().rev() {
            quantities
                .insert_str(0, &array("Float64", name, 8 * points, if name == "density" { &density } else { "" }));
        }
        write!(
            out,
            "<?xml version=\"1.0\"?>\n\
             <VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n\
             <UnstructuredGrid>\n<FieldData>\n\
             <DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" format=\"ascii\">{t:?} {time}</DataArray>\n\
             <DataArray type=\"Int32\" Name=\"format_version\" NumberOfTuples=\"1\" format=\"ascii\">{VTU_VERSION}</DataArray>\n\
             <DataArray type=\"UInt8\" Name=\"units\" NumberOfTuples=\"{letters}\" format=\"ascii\">{units}</DataArray>\n\
             </FieldData>\n<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\">\n\
             <PointData Scalars=\"density\">\n{quantities}</PointData>\n\
             <Points>\n{coordinates}</Points>\n<Cells>\n{corners}{ends}{types}</Cells>\n\
             </Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_"
        )?;
        append(out, self.types.iter().map(|&kind| [kind]))?;
        append(out, self.ends.iter().map(|k| k.to_le_bytes()))?;
        append(out, self.corners.iter().map(|k| k.to_le_bytes()))?;
        append(out, self.points.as_flattened().iter().map(|x| x.to_le_bytes()))?;
        if let Some(currents) = &self.currents {
            append(out, currents.as_flattened().iter().map(|x| x.to_le_bytes()))?;
        }
        for (_, quantity) in QUANTITIES.into_iter().rev() {
            append(out, self.values.iter().map(|&psi| quantity(psi).to_le_bytes()))?;
        }
        writeln!(out, "\n</AppendedData>\n</VTKFile>")
    }

    /// VTK's own tags for the units of length, time and density. They are empty if the problem names none.
    fn unit_labels(&self) -> [String; 3] {
        let Some([length, time, _]) = self.units.map(Units::symbols) else { return Default::default() };
        [length, time, &format!("{length}^-{}", self.dim)].map(|unit| {
            format!("<InformationKey name=\"UNITS_LABEL\" location=\"vtkDataArray\">{unit}</InformationKey>")
        })
    }
}

/// An array's length in bytes, then its items.
fn append<const N: usize>(out: &mut impl Write, mut items: impl ExactSizeIterator<Item = [u8; N]>) -> io::Result<()> {
    out.write_all(&((N * items.len()) as u64).to_le_bytes())?;
    items.try_for_each(|item| out.write_all(&item))
}
