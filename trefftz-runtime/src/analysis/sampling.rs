//! Values of a solution at many fixed points.

use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::mesh::{Geometry, Mesh};
use crate::point::Point;
use crate::problem::{Potential, Problem};
use crate::solver::{Slab, State};
use crate::space::Derivatives;

/// The most points of a lattice.
const MAX_POINTS: f64 = 1e8;

/// Points that are located in a mesh once, to be sampled at many times.
#[derive(Clone)]
pub struct Probes<const D: usize>(Located);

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

impl<const D: usize> std::fmt::Debug for Probes<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} probes", self.0.coordinates.len() / D)
    }
}

#[derive(Clone)]
struct Located {
    mesh: Arc<Geometry>,
    coordinates: Vec<f64>,
    /// `(cell, point)` for the points in the mesh, sorted.
    found: Vec<(u32, usize)>,
}

impl Located {
    fn new(mesh: &Arc<Geometry>, coordinates: Vec<f64>) -> Self {
        let locate = |(k, x)| mesh.locate(Point::new(x)).map(|cell| (cell as u32, k));
        let mut found: Vec<_> = coordinates.par_chunks(mesh.dim).enumerate().filter_map(locate).collect();
        found.par_sort_unstable();
        Self { mesh: mesh.clone(), coordinates, found }
    }

    fn check_mesh(&self, mesh: &Arc<Geometry>) -> Result<()> {
        match Arc::ptr_eq(&self.mesh, mesh) {
            true => Ok(()),
            false => Err(Error::BadSetting("the probes belong to another mesh; make them from the problem's".into())),
        }
    }

    fn values(&self, state: &State, t: f64) -> Result<Vec<Option<Complex64>>> {
        self.check_mesh(&state.form.space.mesh)?;
        let (time, dim) = (state.instant(t)?, self.mesh.dim);
        let partition = &state.form.space.partition;
        let runs = self.found.chunk_by(|a, b| a.0 == b.0).flat_map(|run| run.chunks(200));
        let sample = |run: &[(u32, usize)]| {
            if !partition.owns(run[0].0) {
                return vec![Complex64::ZERO; run.len()];
            }
            let anchor = self.mesh.anchor(run[0].0 as usize);
            let points: Vec<_> =
                run.iter().map(|&(_, k)| Point::new(&self.coordinates[k * dim..][..dim]) - anchor).collect();
            state.sample(&[run[0].0], &points, &time, Derivatives::None)[0].col_as_slice(0).to_vec()
        };
        let mut sampled: Vec<_> = runs.collect::<Vec<_>>().into_par_iter().flat_map_iter(sample).collect();
        partition.team.sum_all(&mut sampled);
        let phase = state.form.potential.phase(t);
        let mut values = vec![None; self.coordinates.len() / dim];
        self.found.iter().zip(sampled).for_each(|(&(_, k), value)| values[k] = Some(phase * value));
        Ok(values)
    }
}
