//! The potential at the quadrature points of all cells, at some times. Absorbers are left out.

use num_complex::Complex64;

use super::builder::{SpaceBuilder, When};
use crate::error::{Error, Result};
use crate::lists::Classes;
use crate::mesh::{describe_point, rounded};
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::problem::{CELLS_PER_CALL, Sites};

/// The cells in a unit of parallel work.
const BATCH: usize = 16;

/// Surveys of one run have the same batches.
pub(crate) struct Survey {
    pub batches: Vec<Batch>,
}

/// Cells of one shape in which one function gives V.
pub(crate) struct Batch {
    pub cells: Vec<u32>,
    pub times: Vec<f64>,
    /// V′ at each time, or once if it is the same at all: for each cell, at each point of the rule for the potential.
    pub by_time: Vec<Vec<Complex64>>,
    /// For each cell, the least and the greatest [`height`] of V′.
    ranges: Vec<[f64; 2]>,
}

/// The cells of some batches, on which V is sampled together.
struct Call<'a> {
    piece: u32,
    times: Vec<f64>,
    batches: Vec<&'a [u32]>,
}

impl Call<'_> {
    fn cells(&self) -> usize {
        self.batches.iter().map(|cells| cells.len()).sum()
    }

    fn sample(&self, builder: &SpaceBuilder) -> Result<Vec<Batch>> {
        let potential = &builder.potential;
        let mesh = &potential.problem.mesh;
        let mut sites = Sites::new(mesh.dim);
        for cells in &self.batches {
            let anchors = cells.iter().map(|&cell| mesh.anchor(cell as usize));
            sites.push(anchors, &builder.potential_rule(cells[0] as usize).points);
        }
        let first = self.batches[0][0];
        let sampled = if potential.is_steady_on(first as usize) { &self.times[..1] } else { &self.times };
        let at_time = |&t: &f64| potential.without_absorbers_at(first, &sites.coordinates, t);
        let by_time = sampled.iter().par_map(at_time).collect::<Result<Vec<_>>>()?;
        let parts: Vec<Vec<&[Complex64]>> = by_time.iter().map(|values| sites.split(values).collect()).collect();
        let batch = |k: usize| Batch::new(self.batches[k], &self.times, parts.iter().map(|parts| parts[k]).collect());
        Ok((0..self.batches.len()).par_map(batch).collect())
    }
}

impl Batch {
    fn new(cells: &[u32], times: &[f64], mut by_time: Vec<&[Complex64]>) -> Self {
        if by_time.iter().all(|values| *values == by_time[0]) {
            by_time.truncate(1);
        }
        let by_time = by_time.into_iter().map(<[Complex64]>::to_vec).collect();
        let mut batch = Self { cells: cells.to_vec(), times: times.to_vec(), by_time, ranges: Vec::new() };
        for k in 0..cells.len() {
            let values = (0..batch.by_time.len()).flat_map(|time| batch.values(time, k));
            let widen = |[low, high]: [f64; 2], v: &Complex64| [height(v).min(low), height(v).max(high)];
            batch.ranges.push(values.fold([f64::INFINITY, f64::NEG_INFINITY], widen));
        }
        batch
    }

    /// The values in its cell number `k`.
    pub fn values(&self, time: usize, k: usize) -> &[Complex64] {
        let values = &self.by_time[time.min(self.by_time.len() - 1)];
        let points = values.len() / self.cells.len();
        &values[k * points..][..points]
    }
}

impl Survey {
    /// Samples the cells that this rank holds.
    pub fn new(builder: &SpaceBuilder, when: When) -> Result<Self> {
        let potential = &builder.potential;
        let key = |&cell: &u32| (cell, (builder.shapes.of[cell as usize], potential.piece_index(cell as usize)));
        let groups = Classes::new(builder.partition.held.iter().map(key));
        let mut calls: Vec<Call<'_>> = Vec::new();
        for cells in groups.members.iter().flat_map(|cells| cells.chunks(BATCH)) {
            let piece = potential.piece_index(cells[0] as usize);
            let times = builder.times(cells[0] as usize, when);
            match calls.last_mut() {
                Some(call) if call.piece == piece && call.times == times && call.cells() < CELLS_PER_CALL => {
                    call.batches.push(cells);
                }
                _ => calls.push(Call { piece, times, batches: vec![cells] }),
            }
        }
        let batches: Result<Vec<Vec<Batch>>> = calls.iter().par_map(|call| call.sample(builder)).collect();
        Ok(Self { batches: builder.partition.team.agree(batches)?.into_iter().flatten().collect() })
    }

    /// Each cell with the least and the greatest [`height`] of V′ on it.
    pub fn ranges(&self) -> impl Iterator<Item = (u32, [f64; 2])> {
        self.batches.iter().flat_map(|batch| batch.cells.iter().copied().zip(batch.ranges.iter().copied()))
    }

    /// The most by which V′ differs between the first time and another, outside the sorted `walls`, on this rank.
    pub fn variation(&self, walls: &[u32]) -> f64 {
        let of_batch = |batch: &Batch| {
            let mut most = 0.0;
            for (k, cell) in batch.cells.iter().enumerate() {
                if walls.binary_search(cell).is_err() {
                    let pairs =
                        (1..batch.by_time.len()).flat_map(|time| batch.values(time, k).iter().zip(batch.values(0, k)));
                    most = pairs.map(|(a, b)| (a - b).l1_norm()).fold(most, f64::max);
                }
            }
            most
        };
        self.batches.iter().map(of_batch).fold(0.0, f64::max)
    }

    /// Whether V differs between the times anywhere on this rank.
    pub fn varies(&self) -> bool {
        self.batches.iter().any(|batch| batch.by_time.len() > 1)
    }

    /// Refuses a V that is infinite on a cell that is not among the sorted `walls`.
    pub fn check_infinities(&self, builder: &SpaceBuilder, walls: &[u32]) -> Result<()> {
        let check = || {
            for batch in &self.batches {
                for (k, &cell) in batch.cells.iter().enumerate() {
                    if batch.ranges[k][1].is_infinite() && walls.binary_search(&cell).is_err() {
                        return Err(partly_infinite(builder, batch, k)?);
                    }
                }
            }
            Ok(())
        };
        builder.partition.team.agree(check())
    }
}

/// The real V whose tail exp(−κx) falls as fast as that of `v`.
fn height(v: &Complex64) -> f64 {
    if v.im == 0.0 { v.re } else { 0.5 * (v.norm() + v.re) }
}

/// The error for cell number `k` of a batch, with the place or the time at which V turns infinite.
fn partly_infinite(builder: &SpaceBuilder, batch: &Batch, k: usize) -> Result<Error> {
    let times = &batch.times;
    let cell = batch.cells[k];
    let mesh = &builder.potential.problem.mesh;
    let points = builder.potential_rule(cell as usize).points;
    let all = (0..batch.by_time.len()).flat_map(|time| (0..points.len()).map(move |q| (time, q)));
    let (infinite, finite): (Vec<_>, Vec<_>) = all.partition(|&(time, q)| batch.values(time, k)[q].re.is_infinite());
    let (time, q) = infinite[0];
    // The nearest finite sample, at the same time if there is one.
    let distance = |&(other, at): &(usize, usize)| (other.abs_diff(time), (points[at] - points[q]).norm().to_bits());
    let (other, at) = finite.into_iter().min_by_key(distance).unwrap_or((time, q));
    let between = |s: f64| -> (Point, f64) {
        (points[q] + (points[at] - points[q]) * s, times[time] + (times[other] - times[time]) * s)
    };
    let [mut inside, mut outside] = [0.0, 1.0];
    for _ in 0..50 {
        let middle = 0.5 * (inside + outside);
        let (x, t) = between(middle);
        if builder.potential.without_absorbers(&[cell], &[x], &[t])?[0][0].re.is_infinite() {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    let (x, t) = between(inside);
    Ok(Error::BadSetting(if other == time {
        let place = describe_point(&mesh.coordinates_of(cell as usize, x));
        format!(
            "the potential is infinite on only a part of a cell, and a hard wall must fill whole cells; put a facet at {place}, \
             leave a very thin wall out of the mesh with a shape, or look for a division by zero there"
        )
    } else {
        format!(
            "the potential turns infinite within a step, and a hard wall must last whole steps; put a time point at t = {:?}",
            rounded(t)
        )
    }))
}
