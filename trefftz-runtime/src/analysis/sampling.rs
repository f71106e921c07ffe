//! Values of a solution at many fixed points.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use faer::Mat;
use num_complex::Complex64;

use super::current::currents;
use super::interpolation;
use crate::error::{Error, Result};
use crate::linear::vector::build;
use crate::mesh::{Geometry, Mesh};
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::problem::{DynField, DynProblem, Potential, Problem};
use crate::solver::{Slab, State};
use crate::space::Derivatives;
use crate::team::Partition;

/// The most points of a lattice.
const MAX_POINTS: f64 = 1e8;

/// Points that are located in a mesh once, to be sampled at many times.
#[derive(Clone)]
pub struct Probes<const D: usize>(pub(crate) Located);

impl<const D: usize> Probes<D> {
    /// Locates `points`. Those outside the mesh are kept, and have no value.
    pub fn new(mesh: &Mesh<D>, points: &[[f64; D]]) -> Self {
        Self(Located::new(&mesh.geometry, points.as_flattened().to_vec()))
    }

    /// Locates every combination of the coordinates along the axes; the first axis runs fastest.
    ///
    /// # Errors
    /// More than 10⁸ points.
    pub fn lattice(mesh: &Mesh<D>, axes: &[Vec<f64>; D]) -> Result<Self> {
        let count = axes.iter().map(|axis| axis.len() as f64).product::<f64>();
        if count > MAX_POINTS {
            let [count, most] = [count, MAX_POINTS].map(crate::sizes::count);
            return Err(Error::TooLarge(format!("{count} sample points; use at most {most}")));
        }
        let mut coordinates = Vec::with_capacity(D * count as usize);
        for mut rest in 0..count as usize {
            for axis in axes {
                coordinates.push(axis[rest % axis.len()]);
                rest /= axis.len();
            }
        }
        Ok(Self(Located::new(&mesh.geometry, coordinates)))
    }

    /// ψ at each point at time `t`; `None` outside the mesh.
    ///
    /// # Errors
    /// `t` is outside the slab, or the slab belongs to another mesh.
    pub fn values(&self, slab: &Slab<D>, t: f64) -> Result<Vec<Option<Complex64>>> {
        self.0.values(&slab.0.state, t)
    }

    /// The [current density](Slab::current) at each point at time `t`; `None` outside the mesh.
    ///
    /// # Errors
    /// Those of [`Self::values`], or the vector potential is not finite at a point.
    pub fn currents(&self, slab: &Slab<D>, t: f64) -> Result<Vec<Option<[f64; D]>>> {
        let state = &*slab.0.state;
        let time = state.instant(t)?;
        let components = self.0.of_state(state, D, |cell, points| {
            let parts = state.sample(&[cell], points, &time, Derivatives::Gradient);
            let currents = currents(state, cell as usize, points, &parts, 0, t)?;
            Ok(Mat::from_fn(points.len(), D, |q, axis| currents[q][axis].into()))
        })?;
        let at_point =
            |k: usize| components[0][k].map(|_| std::array::from_fn(|axis| components[axis][k].unwrap_or_default().re));
        Ok((0..components[0].len()).map(at_point).collect())
    }

    /// V at each point at time `t`; `None` outside the mesh, and where it is not finite.
    ///
    /// # Errors
    /// The problem has another mesh, or names a region that it lacks.
    pub fn potential(&self, problem: &Problem<D>, t: f64) -> Result<Vec<Option<Complex64>>> {
        self.0.check_mesh(&problem.0.mesh)?;
        let potential = Potential::unshifted(&Arc::new(problem.0.clone()))?;
        let mut values = vec![None; self.0.coordinates.len() / D];
        for &(cell, k) in &self.0.found {
            let x = Point::new(&self.0.coordinates[k * D..][..D]) - self.0.mesh.anchor(cell as usize);
            values[k] = match potential.scaled(cell as usize, &[x], t) {
                Ok(v) => Some(potential.unscale(v[0])),
                Err(Error::NotFinite { .. }) => None,
                Err(error) => return Err(error),
            };
        }
        Ok(values)
    }
}

/// For the command's pictures, and no part of the stable interface. A value is NaN outside the mesh, and where the
/// function has none. The errors are those of [`Self::potential`].
#[doc(hidden)]
impl<const D: usize> Probes<D> {
    /// V without the absorbers. It is +∞ in a hard wall.
    pub fn bare_potential(&self, problem: &Problem<D>, t: f64) -> Result<Vec<Complex64>> {
        self.0.check_mesh(&problem.0.mesh)?;
        let potential = Potential::unshifted(&Arc::new(problem.0.clone()))?;
        Ok(self.0.evaluate(|cell, points| {
            let scaled = potential.without_absorbers(&[cell], points, &[t])?.remove(0);
            Ok(scaled.into_iter().map(|v| potential.unscale(v)).collect())
        }))
    }

    /// −Im V of the absorbers.
    pub fn absorption(&self, problem: &Problem<D>) -> Result<Vec<f64>> {
        let mut sums = vec![0.0; self.0.coordinates.len() / D];
        for absorber in &problem.0.potential.absorbers {
            for (sum, v) in sums.iter_mut().zip(self.0.at_start(absorber, &problem.0)?) {
                *sum -= v.im * problem.0.kinetic_scale();
            }
        }
        Ok(sums)
    }

    /// The initial state, as it is given.
    pub fn initial_state(&self, problem: &Problem<D>) -> Result<Vec<Complex64>> {
        self.0.at_start(&problem.0.initial, &problem.0)
    }
}

impl<const D: usize> std::fmt::Debug for Probes<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} probes", self.0.coordinates.len() / D)
    }
}

#[derive(Clone)]
pub(crate) struct Located {
    mesh: Arc<Geometry>,
    coordinates: Vec<f64>,
    /// `(cell, point)` for the points in the mesh, sorted.
    found: Vec<(u32, usize)>,
    /// The position of each point among those, or one beyond them all.
    positions: Vec<usize>,
    /// Where each cell's part of those lies.
    by_cell: Vec<Range<usize>>,
    /// The same points in the latest mesh that has refined this one for some slabs.
    refined: Arc<Mutex<Option<Arc<Located>>>>,
}

impl Located {
    pub fn new(mesh: &Arc<Geometry>, coordinates: Vec<f64>) -> Self {
        /// The points that one thread takes in a row.
        const ROW: usize = 1024;
        let locate = |(row, coordinates): (usize, &[f64])| {
            let mut found: Vec<(u32, usize)> = Vec::new();
            for (k, x) in (row * ROW..).zip(coordinates.chunks(mesh.dim).map(Point::new)) {
                let before = found.last().map(|&(cell, _)| cell as usize);
                let cell = before.filter(|&cell| mesh.holds_within(cell, x)).or_else(|| mesh.locate(x));
                found.extend(cell.map(|cell| (cell as u32, k)));
            }
            found
        };
        let mut found: Vec<_> = coordinates.chunks(ROW * mesh.dim).enumerate().par_map(locate).flatten().collect();
        found.sort_by_key(|&(cell, _)| cell);
        let mut by_cell: Vec<Range<usize>> = Vec::new();
        for run in found.chunk_by(|a, b| a.0 == b.0) {
            let start = by_cell.last().map_or(0, |last| last.end);
            by_cell.push(start..start + run.len());
        }
        let mut positions = vec![usize::MAX; coordinates.len() / mesh.dim];
        for (position, &(_, k)) in found.iter().enumerate() {
            positions[k] = position;
        }
        Self { mesh: mesh.clone(), coordinates, found, positions, by_cell, refined: Arc::default() }
    }

    /// The same points in a `mesh` that refines this one.
    fn in_refined(&self, mesh: &Arc<Geometry>) -> Arc<Self> {
        let latest = || self.refined.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = latest().clone().filter(|kept| Arc::ptr_eq(&kept.mesh, mesh));
        let located = kept.unwrap_or_else(|| Arc::new(Self::new(mesh, self.coordinates.clone())));
        *latest() = Some(located.clone());
        located
    }

    pub fn check_mesh(&self, mesh: &Arc<Geometry>) -> Result<()> {
        match Arc::ptr_eq(&self.mesh, mesh) {
            true => Ok(()),
            false => Err(Error::BadSetting("the probes belong to another mesh; make them from the problem's".into())),
        }
    }

    /// The points in batches, each within one cell.
    fn runs(&self, longest: usize) -> Vec<&[(u32, usize)]> {
        self.by_cell.iter().flat_map(|range| self.found[range.clone()].chunks(longest)).collect()
    }

    /// The points of a run, from their cell's anchor.
    fn points(&self, run: &[(u32, usize)]) -> Vec<Point> {
        let dim = self.mesh.dim;
        let anchor = self.mesh.anchor(run[0].0 as usize);
        let from_anchor =
            |k: usize| Point::from_fn(|l| if l < dim { self.coordinates[k * dim + l] - anchor[l] } else { 0.0 });
        run.iter().map(|&(_, k)| from_anchor(k)).collect()
    }

    /// `f(cell, points)` at all points. It is NaN outside the mesh, and at each point for which `f` fails.
    fn evaluate(&self, f: impl Fn(u32, &[Point]) -> Result<Vec<Complex64>> + Sync) -> Vec<Complex64> {
        const MISSING: Complex64 = Complex64::new(f64::NAN, f64::NAN);
        let sample = |run: &[(u32, usize)]| {
            let points = self.points(run);
            let alone = |&point: &Point| f(run[0].0, &[point]).map_or(MISSING, |values| values[0]);
            f(run[0].0, &points).unwrap_or_else(|_| points.iter().map(alone).collect())
        };
        let sampled: Vec<_> = self.runs(4000).into_iter().par_map(sample).flatten().collect();
        let mut values = vec![MISSING; self.coordinates.len() / self.mesh.dim];
        self.found.iter().zip(sampled).for_each(|(&(_, k), value)| values[k] = value);
        values
    }

    fn at_start(&self, field: &DynField, problem: &DynProblem) -> Result<Vec<Complex64>> {
        self.check_mesh(&problem.mesh)?;
        let t = problem.time.start();
        Ok(self.evaluate(|cell, points| field.values("the function", self.mesh.anchor(cell as usize), points, t)))
    }

    fn values(&self, state: &State, t: f64) -> Result<Vec<Option<Complex64>>> {
        let time = state.instant(t)?;
        let phase = state.form.potential.phase(t);
        self.on_cells_of(state, |located| {
            let counts = located.runs(usize::MAX).into_iter().map(|run| (run[0].0, run.len()));
            let series = interpolation::series(state, &time, counts);
            let dim = located.mesh.dim;
            let sample = |run: &[(u32, usize)]| {
                let cell = run[0].0;
                let points = run.iter().map(|&(_, k)| &located.coordinates[k * dim..][..dim]);
                let directly = || state.sample(&[cell], &located.points(run), &time, Derivatives::None).remove(0);
                let mut values = series.get(&cell).and_then(|series| series.at(points)).unwrap_or_else(directly);
                values.col_as_slice_mut(0).iter_mut().for_each(|value| *value *= phase);
                Ok(values)
            };
            Ok(located.columns_by_run(&state.form.space.partition, 1, &sample)?.remove(0))
        })
    }

    /// As [`Self::columns`], on the cells of a `state`. Each is sampled by the rank that owns it.
    fn of_state(&self, state: &State, count: usize, f: impl OnCell) -> Result<Vec<Vec<Option<Complex64>>>> {
        self.on_cells_of(state, |located| located.columns(&state.form.space.partition, count, f))
    }

    /// Gives `f` these points in the mesh of a `state`.
    fn on_cells_of<T>(&self, state: &State, f: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let mesh = &state.form.space.mesh;
        if mesh.origin.as_ref().is_some_and(|origin| Arc::ptr_eq(origin, &self.mesh)) {
            return f(&self.in_refined(mesh));
        }
        self.check_mesh(mesh)?;
        f(self)
    }

    /// So many functions at all points, where `f(cell, points)` has a column for each. They are `None` outside the mesh.
    pub fn columns(&self, partition: &Partition, count: usize, f: impl OnCell) -> Result<Vec<Vec<Option<Complex64>>>> {
        self.columns_by_run(partition, count, &|run| f(run[0].0, &self.points(run)))
    }

    fn columns_by_run(
        &self,
        partition: &Partition,
        count: usize,
        f: &OnRun<'_>,
    ) -> Result<Vec<Vec<Option<Complex64>>>> {
        let sample =
            |run: &[(u32, usize)]| if partition.owns(run[0].0) { f(run) } else { Ok(Mat::zeros(run.len(), count)) };
        let parts: Vec<Result<_>> = self.runs(400).into_iter().par_map(sample).collect();
        let parts = partition.team.agree(parts.into_iter().collect::<Result<Vec<_>>>())?;
        let column = |column: usize| {
            let mut sampled = Vec::with_capacity(self.found.len());
            parts.iter().for_each(|part| sampled.extend_from_slice(part.col_as_slice(column)));
            partition.team.sum_all(&mut sampled);
            build(self.positions.len(), |k| sampled.get(self.positions[k]).copied())
        };
        Ok((0..count).map(column).collect())
    }
}

/// The same as [`OnCell`], for a part of [`Located::found`].
type OnRun<'a> = dyn Fn(&[(u32, usize)]) -> Result<Mat<Complex64>> + Sync + 'a;

/// Gives some functions at points from a cell's anchor, with a column for each.
pub(crate) trait OnCell: Fn(u32, &[Point]) -> Result<Mat<Complex64>> + Sync {}

impl<F: Fn(u32, &[Point]) -> Result<Mat<Complex64>> + Sync> OnCell for F {}
