//! Hands the rows and the states of a run to an observer that keeps them.

use trefftz_runtime::Slab;

use super::schedule::due;
use super::series::{SeriesWriter, columns};
use crate::error::Result;
use crate::keep::{Keeper, Kept};
use crate::observer::Observer;
use crate::setup::{Discretisation, Setup};

pub struct Delivery<'a, const D: usize> {
    keeper: Keeper<D>,
    /// For a run that writes no CSV.
    series: SeriesWriter<'a, D>,
    /// Those for which an accuracy holds.
    times: Vec<f64>,
}

impl<'a, const D: usize> Delivery<'a, D> {
    pub fn new(setup: &'a Setup, discrete: &Discretisation<D>, observer: &mut dyn Observer) -> Result<Self> {
        observer.keep(Kept::Columns(columns(setup, D)));
        Ok(Self {
            keeper: Keeper::new(setup, &discrete.problem, observer)?,
            series: SeriesWriter::without_file(setup, discrete),
            times: if setup.output.writes_files() { setup.output.times.clone() } else { vec![setup.time.grid.end()] },
        })
    }

    /// `written` are the rows that the slab has added to the CSV, if there is one.
    pub fn add(&mut self, slab: &Slab<D>, written: Option<Vec<Vec<f64>>>, observer: &mut dyn Observer) -> Result {
        let rows = written.map_or_else(|| self.series.add_rows(slab, &self.times), Ok)?;
        rows.into_iter().for_each(|row| observer.keep(Kept::Row(row)));
        self.times[due(&self.times, slab)].iter().try_for_each(|&t| self.keeper.add(slab, t, t, observer))
    }
}
