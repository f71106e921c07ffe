//! The tables under `[define]`. Each is parsed once for each way in which expressions use it.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use num_complex::Complex64;
use trefftz_expression::{TableUse, Tables};
use trefftz_runtime::internal::SteadyFunction;

use super::table_file::TableFile;
use crate::error::Result;
use crate::table::Table;

#[derive(Default)]
pub struct DefinedTables {
    tables: Vec<DefinedTable>,
    /// What `eigenstate(n)` reads, once the problem is discretised.
    eigenstates: RwLock<BTreeMap<usize, Arc<dyn SteadyFunction>>>,
}

struct DefinedTable {
    name: String,
    file: TableFile,
    /// Whether an expression uses the bare name, which has to wait for the mesh.
    needs_mesh: AtomicBool,
    /// For the bare name, then for one, two and three arguments.
    parsed: [OnceLock<Table>; 4],
}

impl DefinedTables {
    /// `files` come with their names, in the order that the scope has them.
    pub fn new(files: Vec<(String, TableFile)>) -> Self {
        let table = |(name, file)| DefinedTable { name, file, needs_mesh: false.into(), parsed: Default::default() };
        Self { tables: files.into_iter().map(table).collect(), eigenstates: RwLock::default() }
    }

    /// The checksums of the files, by key.
    pub fn checksums(&self) -> impl Iterator<Item = (String, u32)> {
        self.tables.iter().map(|table| table.file.checksum())
    }

    /// Parses a table that is called, or notes that [`Self::cover`] must.
    pub fn prepare(&self, usage: TableUse) -> Result {
        let Some(table) = self.tables.get(usage.table) else { return Ok(()) };
        match usage.arguments {
            None => table.needs_mesh.store(true, Ordering::Relaxed),
            Some(count) => fill(&table.parsed[count], || table.file.called(count))?,
        }
        Ok(())
    }

    /// Parses the tables whose bare names are used, for a mesh with these `bounds`. Its refinements share them.
    pub fn cover(&self, bounds: &[[f64; 2]]) -> Result {
        for table in self.tables.iter().filter(|table| table.needs_mesh.load(Ordering::Relaxed)) {
            fill(&table.parsed[0], || table.file.over_mesh(bounds))?;
        }
        Ok(())
    }

    pub fn set_eigenstate(&self, n: usize, state: Arc<dyn SteadyFunction>) {
        self.eigenstates.write().unwrap_or_else(PoisonError::into_inner).insert(n, state);
    }

    /// The table, once it is parsed, and its factor.
    fn get(&self, usage: TableUse) -> Option<(&Table, Complex64)> {
        let table = self.tables.get(usage.table)?;
        Some((table.parsed[usage.arguments.unwrap_or(0)].get()?, table.file.factor))
    }
}

fn fill(slot: &OnceLock<Table>, parse: impl FnOnce() -> Result<Table>) -> Result {
    if slot.get().is_none() {
        let table = parse()?;
        slot.get_or_init(|| table);
    }
    Ok(())
}

impl Tables for DefinedTables {
    fn value(&self, usage: TableUse, point: [f64; 3]) -> Complex64 {
        self.get(usage).map_or(f64::NAN.into(), |(table, factor)| factor * table.value(&point))
    }

    fn slope(&self, usage: TableUse, axis: usize, point: [f64; 3]) -> Complex64 {
        self.get(usage).map_or(f64::NAN.into(), |(table, factor)| factor * table.slope(axis, &point))
    }

    fn eigenstate(&self, n: usize, axis: Option<usize>, points: &[[f64; 3]]) -> Vec<Complex64> {
        let state = self.eigenstates.read().unwrap_or_else(PoisonError::into_inner).get(&n).cloned();
        state.map_or_else(|| vec![f64::NAN.into(); points.len()], |state| state.evaluate(points, axis))
    }

    fn kinks(&self, usage: TableUse, axis: usize) -> Vec<f64> {
        self.get(usage).map(|(table, _)| table.kinks(axis)).unwrap_or_default()
    }

    fn sharpest(&self, usage: TableUse, within: [[f64; 2]; 3], spacing: [f64; 3]) -> Option<([f64; 3], usize)> {
        self.get(usage)?.0.sharpest(within, spacing)
    }

    fn explain(&self, usage: TableUse, point: [f64; 3]) -> String {
        let Some(DefinedTable { name, .. }) = self.tables.get(usage.table) else {
            return "an eigenstate is needed before it is found; use it only in `initial` and `exact`".into();
        };
        let spans = self.get(usage).map(|(table, _)| table.spans()).unwrap_or_default();
        let list = |items: Vec<String>| items.join(", ");
        format!(
            "{name}({}) is beyond the table, which spans {}; extend it, or set `outside` in define.{name} to the value there",
            list(point[..spans.len()].iter().map(|x| format!("{x:?}")).collect()),
            list(spans.iter().map(|span| format!("{span:?}")).collect())
        )
    }
}

impl fmt::Debug for DefinedTables {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.tables.iter().map(|table| &table.name)).finish()
    }
}
