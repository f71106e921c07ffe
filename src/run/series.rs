//! The columns of `series.csv`.

use trefftz_runtime::io::{Mark, Series};
use trefftz_runtime::{Mesh, Probes, Slab};

use super::folder::{Folder, SERIES};
use super::note::Note;
use crate::failure::Outcome;
use crate::setup::Setup;

pub struct Table<const D: usize> {
    file: Series,
    probes: Probes<D>,
}

impl<const D: usize> Table<D> {
    pub fn open(setup: &Setup, mesh: &Mesh<D>, folder: &Folder, note: &Note) -> Outcome<Self> {
        let points: Vec<_> = setup.output.probes.iter().map(|(_, x)| std::array::from_fn(|l| x[l])).collect();
        let axes = || ["x", "y", "z"].into_iter().take(D);
        let mut columns = ["t", "norm", "energy"].map(String::from).to_vec();
        columns.extend(axes().map(|axis| format!("mean_{axis}")));
        columns.extend(axes().map(|axis| format!("mean_p{axis}")));
        columns.push("error_indicator".into());
        columns.extend((0..points.len()).flat_map(|k| [format!("probe{k}_re"), format!("probe{k}_im")]));
        let file = match note.series {
            Some((bytes, checksum)) => Series::resume(folder.file(SERIES), Mark { bytes, checksum })?,
            None => Series::create(folder.file(SERIES), &columns)?,
        };
        Ok(Self { file, probes: Probes::new(mesh, &points) })
    }

    pub fn add(&mut self, slab: &Slab<D>, t: f64) -> Outcome {
        let seen = slab.observables(t)?;
        let mut row = vec![t, seen.norm, seen.energy];
        row.extend(seen.position.iter().chain(&seen.momentum));
        row.push(slab.error_indicator());
        row.extend(self.probes.values(slab, t)?.into_iter().flatten().flat_map(|value| [value.re, value.im]));
        Ok(self.file.push(&row)?)
    }

    pub fn mark(&self, note: &mut Note) -> Outcome {
        let Mark { bytes, checksum } = self.file.mark()?;
        note.series = Some((bytes, checksum));
        Ok(())
    }
}
