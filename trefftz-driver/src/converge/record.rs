//! What is kept of a level without an exact solution, to compare the next one with.

use std::any::Any;

use trefftz_runtime::{Field, Slab};

use super::level::Column;
use crate::error::Result;
use crate::run::{SeriesWriter, columns, due};
use crate::setup::{Discretisation, Setup};

/// A quantity counts as zero below this share of its natural size, so that noise in it is no disagreement.
const NEGLIGIBLE: f64 = 1e-6;

pub struct Record {
    /// ψ at the last time: a `Field` of the problem's dimension.
    last: Box<dyn Any + Send + Sync>,
    series: Vec<Series>,
    pub largest_norm: f64,
}

/// A column of the CSV.
struct Series {
    name: String,
    values: Vec<f64>,
    /// What a difference in it is measured against.
    size: f64,
}

/// Makes a [`Record`] as the slabs stream past.
pub struct Recording<'a, const D: usize> {
    setup: &'a Setup,
    measure: f64,
    writer: SeriesWriter<'a, D>,
    /// The same on every level, which the times of `csv_every` are not.
    times: Vec<f64>,
    rows: Vec<Vec<f64>>,
    largest_norm: f64,
}

impl<'a, const D: usize> Recording<'a, D> {
    pub fn new(setup: &'a Setup, discrete: &Discretisation<D>) -> Self {
        let mut times = setup.output.times.clone();
        times.push(setup.time.grid.end());
        times.dedup();
        let writer = SeriesWriter::without_file(setup, discrete);
        Self { setup, measure: discrete.mesh.measure(), writer, times, rows: Vec::new(), largest_norm: 0.0 }
    }

    pub fn add(&mut self, slab: &Slab<D>) -> Result {
        self.largest_norm = self.largest_norm.max(slab.norm());
        for &t in &self.times[due(&self.times, slab)] {
            self.rows.push(self.writer.row(slab, t)?);
        }
        self.writer.pass(slab)
    }

    pub fn finish(self, last: &Slab<D>) -> Result<Record> {
        let mut series = Vec::new();
        for (k, name) in columns(self.setup, D).into_iter().enumerate().skip(1) {
            let values: Vec<f64> = self.rows.iter().map(|row| row[k]).collect();
            let size = values.iter().fold(0.0, |most, value| value.abs().max(most));
            if name != "error_indicator" {
                series.push(Series { name, values, size });
            }
        }
        let sizes = series.iter().map(|one| self.least_size(&one.name, &series, last)).collect::<Result<Vec<_>>>()?;
        for (one, least) in series.iter_mut().zip(sizes) {
            one.size = one.size.max(least);
        }
        Ok(Record { last: Box::new(last.to_field(last.end())?), series, largest_norm: self.largest_norm })
    }

    /// A size for a column whose own values may vanish, by symmetry or by chance.
    fn least_size(&self, name: &str, all: &[Series], last: &Slab<D>) -> Result<f64> {
        let name = without_unit(name);
        let size_of = |name: &str| all.iter().find(|one| without_unit(&one.name) == name).map_or(0.0, |one| one.size);
        let stem = name.strip_suffix("_re").or(name.strip_suffix("_im")).unwrap_or(name);
        let modulus = size_of(&format!("{stem}_re")).hypot(size_of(&format!("{stem}_im")));
        let norm = self.largest_norm;
        let expectations = &self.setup.output.expectations;
        if let Some(expectation) = expectations.iter().find(|one| stem.strip_prefix("expectation_") == Some(&one.name))
        {
            let f = expectation.of.clone();
            let magnitude = Field::try_batched(move |points: &[[f64; D]], t, out| -> Result {
                f.evaluate(points, t, out)?;
                out.iter_mut().for_each(|value| *value = value.norm().into());
                Ok(())
            });
            let mean = last.expectation(&magnitude, last.end()).map_err(|error| expectation.node.refuse(error))?;
            return Ok(modulus.max(mean.re));
        }
        Ok(match name.split_once('_').unwrap_or((name, "")) {
            ("norm", _) => norm,
            ("energy" | "potential", _) => size_of("kinetic_energy"),
            ("mean", axis) => size_of(&format!("var_{axis}")).sqrt(),
            ("probability", _) => (NEGLIGIBLE * norm).powi(2),
            ("autocorrelation", _) => modulus.max(NEGLIGIBLE * norm * norm),
            (probe, _) if probe.starts_with("probe") => modulus.max(NEGLIGIBLE * norm / self.measure.sqrt()),
            _ => 0.0,
        })
    }
}

fn without_unit(name: &str) -> &str {
    name.split_once(" (").filter(|_| name.ends_with(')')).map_or(name, |(name, _)| name)
}

/// `difference` over `size`, where no difference is none at any size.
pub fn relative(difference: f64, size: f64) -> f64 {
    if difference == 0.0 { 0.0 } else { difference / size }
}

impl Record {
    /// The L² distance of the level `before` from this one, which ended with `last`, over the largest norm.
    pub fn change<const D: usize>(&self, last: &Slab<D>, before: &Self) -> Result<f64> {
        let field = before.last.downcast_ref::<Field<D>>().expect("all levels have one dimension");
        Ok(relative(last.l2_distance(field)?, self.largest_norm.max(before.largest_norm)))
    }

    pub fn columns(&self, before: Option<&Self>) -> Vec<Column> {
        let column = |(k, series): (usize, &Series)| {
            let value = series.values.last().copied().unwrap_or_default();
            let mut column = Column { name: series.name.clone(), value, difference: None, change: None };
            if let Some(earlier) = before.map(|before| &before.series[k]) {
                let difference =
                    series.values.iter().zip(&earlier.values).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
                column.difference = Some(difference);
                column.change = Some(relative(difference, series.size.max(earlier.size)));
            }
            column
        };
        self.series.iter().enumerate().map(column).collect()
    }
}
