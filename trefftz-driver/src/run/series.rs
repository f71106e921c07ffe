//! The columns of `series.csv`.

use trefftz_runtime::io::{Mark, Series};
use trefftz_runtime::{Field, Probes, Slab, Subdomain as Gate};

use super::file_names::SERIES;
use super::folder::Folder;
use super::note::Note;
use super::observable::Observable;
use super::schedule::due;
use crate::error::Result;
use crate::ranks::Ranks;
use crate::setup::{Discretisation, Setup, Subdomain};

/// Where a probability is taken.
enum Part<'a, const D: usize> {
    Region(&'a str),
    Where(Observable<D>),
}

pub struct SeriesWriter<'a, const D: usize> {
    setup: &'a Setup,
    /// Only rank 0 has it.
    file: Option<Series>,
    probes: Probes<D>,
    /// The functions of `output.expectation`, in order.
    expectations: Vec<Observable<D>>,
    /// The parts of `output.probability`, in order.
    parts: Vec<Part<'a, D>>,
    /// The eigenstates of `output.populations`.
    states: Vec<Field<D>>,
    /// The parts of `output.flux`, and what has crossed into each before the slab at hand.
    gates: Vec<Gate<D>>,
    crossed: Vec<f64>,
    steps: usize,
}

impl<'a, const D: usize> SeriesWriter<'a, D> {
    pub fn open(
        setup: &'a Setup,
        discrete: &Discretisation<D>,
        folder: &Folder<'_>,
        ranks: &Ranks,
        note: &Note,
    ) -> Result<Self> {
        let file = if !ranks.is_first() {
            None
        } else if let Some((bytes, checksum)) = note.series {
            Some(Series::resume(folder.file(SERIES), Mark { bytes, checksum })?)
        } else {
            Some(Series::create(folder.file(SERIES), &columns(setup, D))?)
        };
        let mut writer = Self { file, ..Self::without_file(setup, discrete) };
        writer.crossed.iter_mut().zip(&note.crossed).for_each(|(crossed, stored)| *crossed = *stored);
        Ok(writer)
    }

    /// For a caller that wants the rows alone.
    pub fn without_file(setup: &'a Setup, discrete: &Discretisation<D>) -> Self {
        let points: Vec<_> = setup.output.probes.iter().map(|probe| std::array::from_fn(|l| probe.x[l])).collect();
        let observable = |expression| Observable::new(expression, &discrete.mesh);
        let expectations = setup.output.expectations.iter().map(|expectation| observable(&expectation.of)).collect();
        let parts = setup.output.probabilities.iter().map(|probability| match &probability.of {
            Subdomain::Region(name) => Part::Region(name),
            Subdomain::Where(condition) => Part::Where(observable(condition)),
        });
        Self {
            setup,
            file: None,
            probes: Probes::new(&discrete.mesh, &points),
            expectations,
            parts: parts.collect(),
            states: discrete.states.fields.clone(),
            gates: discrete.gates.clone(),
            crossed: vec![0.0; discrete.gates.len()],
            steps: discrete.steps(),
        }
    }

    /// Adds the rows that a slab serves, of those at the `times` or every few steps, and returns them.
    pub fn add_rows(&mut self, slab: &Slab<D>, times: &[f64]) -> Result<Vec<Vec<f64>>> {
        let mut times = times[due(times, slab)].to_vec();
        if let Some(every) = self.setup.output.csv_every {
            let done = slab.index() + 1;
            times.clear();
            times.extend((done == 1).then_some(slab.start()));
            times.extend((done.is_multiple_of(every) || done == self.steps).then_some(slab.end()));
        }
        let rows = times.into_iter().map(|t| self.row(slab, t)).collect::<Result<Vec<_>>>()?;
        if let Some(file) = &mut self.file {
            rows.iter().try_for_each(|row| file.push(row))?;
        }
        self.pass(slab)?;
        Ok(rows)
    }

    /// Adds a whole slab to the integrals over time, once its rows are made.
    pub fn pass(&mut self, slab: &Slab<D>) -> Result {
        for (crossed, gate) in self.crossed.iter_mut().zip(&self.gates) {
            *crossed += slab.flux_into(gate, slab.end()).map_err(|error| self.setup.explain(error))?.crossed;
        }
        Ok(())
    }

    /// The value of each column at time `t`.
    pub fn row(&self, slab: &Slab<D>, t: f64) -> Result<Vec<f64>> {
        let output = &self.setup.output;
        let seen = slab.observables(t).map_err(|error| self.setup.explain(error))?;
        let mut row = vec![t, seen.norm, seen.energy, seen.kinetic_energy, seen.potential_energy];
        row.extend([seen.position, seen.momentum, seen.position_variance, seen.momentum_variance].as_flattened());
        row.push(slab.error_indicator());
        for (probability, part) in output.probabilities.iter().zip(&self.parts) {
            let value = match part {
                Part::Region(name) => slab.probability_in(name, t),
                Part::Where(condition) => slab.probability_where(&condition.at(t), t),
            };
            row.push(value.map_err(|error| probability.node.refuse(error))?);
        }
        let mut complex = Vec::new();
        if output.autocorrelation {
            complex.push(slab.autocorrelation(t).map_err(|error| self.setup.explain(error))?);
        }
        for (expectation, f) in output.expectations.iter().zip(&self.expectations) {
            complex.push(slab.expectation(&f.at(t), t).map_err(|error| expectation.node.refuse(error))?);
        }
        complex.extend(self.probes.values(slab, t)?.into_iter().flatten());
        row.extend(complex.iter().flat_map(|value| [value.re, value.im]));
        for state in &self.states {
            row.push(slab.overlap(state, t)?.norm_sqr());
        }
        for (crossed, gate) in self.crossed.iter().zip(&self.gates) {
            let flux = slab.flux_into(gate, t).map_err(|error| self.setup.explain(error))?;
            row.extend([flux.current, crossed + flux.crossed]);
        }
        Ok(row)
    }

    /// Notes how far the file reaches.
    pub fn mark(&self, note: &mut Note) -> Result {
        note.crossed.clone_from(&self.crossed);
        note.series = self.file.as_ref().map(Series::mark).transpose()?.map(|mark| (mark.bytes, mark.checksum));
        Ok(())
    }
}

/// The names, in the order of [`SeriesWriter::row`], with their units if the problem names a system.
pub fn columns(setup: &Setup, dim: usize) -> Vec<String> {
    let output = &setup.output;
    let symbols = setup.equation.units.map(|units| units.symbols());
    let [length, time, energy] = symbols.unwrap_or_default();
    let with_unit = |name: &str, unit: &str| if symbols.is_some() { format!("{name} ({unit})") } else { name.into() };
    let mut columns = vec![with_unit("t", time), "norm".into()];
    columns.extend(["energy", "kinetic_energy", "potential_energy"].map(|name| with_unit(name, energy)));
    let momentum = format!("{energy}*{time}/{length}");
    let moments = [
        ("mean_", length),
        ("mean_p", &momentum),
        ("var_", &format!("{length}^2")),
        ("var_p", &format!("({momentum})^2")),
    ];
    for (prefix, unit) in moments {
        columns.extend(["x", "y", "z"][..dim].iter().map(|axis| with_unit(&format!("{prefix}{axis}"), unit)));
    }
    columns.push("error_indicator".into());
    columns.extend(output.probabilities.iter().map(|probability| format!("probability_{}", probability.name)));
    let parts = |name: &str| [format!("{name}_re"), format!("{name}_im")];
    if output.autocorrelation {
        columns.extend(parts("autocorrelation"));
    }
    for expectation in &output.expectations {
        columns.extend(parts(&format!("expectation_{}", expectation.name)));
    }
    let probes = (0..output.probes.len()).flat_map(|k| parts(&format!("probe{k}")));
    columns.extend(probes.map(|name| with_unit(&name, &format!("{length}^-{}", 0.5 * dim as f64))));
    columns.extend((0..output.populations).map(|n| format!("population_{n}")));
    for flux in &output.fluxes {
        columns.extend([
            with_unit(&format!("flux_{}", flux.name), &format!("1/({time})")),
            format!("crossed_{}", flux.name),
        ]);
    }
    columns
}
