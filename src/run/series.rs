//! The columns of `series.csv`.

use trefftz_runtime::io::{Mark, Series};
use trefftz_runtime::{Field, Mesh, Probes, Slab};

use super::folder::{Folder, SERIES};
use super::note::Note;
use crate::failure::Outcome;
use crate::input::Node;
use crate::setup::{Part, Setup, field};

pub struct Table<'a, const D: usize> {
    setup: &'a Setup,
    /// Only rank 0 has it.
    file: Option<Series>,
    probes: Probes<D>,
    expectations: Vec<(&'a Node, Field<D>)>,
}

impl<'a, const D: usize> Table<'a, D> {
    pub fn open(setup: &'a Setup, mesh: &Mesh<D>, folder: &Folder, note: &Note) -> Outcome<Self> {
        let points: Vec<_> = setup.output.probes.iter().map(|(_, x)| std::array::from_fn(|l| x[l])).collect();
        let open = || match note.series {
            Some((bytes, checksum)) => Series::resume(folder.file(SERIES), Mark { bytes, checksum }),
            None => Series::create(folder.file(SERIES), &columns(setup, D)),
        };
        let file = crate::world::is_first().then(open).transpose()?;
        let expectations = setup.output.expectations.iter().map(|(_, node, f)| (node, field(f, 1.0))).collect();
        Ok(Self { setup, file, probes: Probes::new(mesh, &points), expectations })
    }

    pub fn add(&mut self, slab: &Slab<D>, t: f64) -> Outcome {
        let (seen, output) = (slab.observables(t).map_err(|error| self.setup.explain(error))?, &self.setup.output);
        let mut row = vec![t, seen.norm, seen.energy, seen.kinetic_energy, seen.potential_energy];
        row.extend([seen.position, seen.momentum, seen.position_variance, seen.momentum_variance].as_flattened());
        row.push(slab.error_indicator());
        for (_, node, part) in &output.probabilities {
            let probability = match part {
                Part::Region(name) => slab.probability_in(name, t),
                Part::Where(condition) => slab.probability_where(&field(condition, 1.0), t),
            };
            row.push(probability.map_err(|error| node.refuse(error))?);
        }
        let mut complex = Vec::from_iter(output.autocorrelation.then(|| slab.autocorrelation(t)).transpose()?);
        for (node, f) in &self.expectations {
            complex.push(slab.expectation(f, t).map_err(|error| node.refuse(error))?);
        }
        complex.extend(self.probes.values(slab, t)?.into_iter().flatten());
        row.extend(complex.iter().flat_map(|value| [value.re, value.im]));
        Ok(self.file.iter_mut().try_for_each(|file| file.push(&row))?)
    }

    pub fn mark(&self, note: &mut Note) -> Outcome {
        note.series = self.file.as_ref().map(Series::mark).transpose()?.map(|mark| (mark.bytes, mark.checksum));
        Ok(())
    }
}

/// The names, in the order of [`Table::add`], with their units if the problem names a system.
fn columns(setup: &Setup, dim: usize) -> Vec<String> {
    let (output, symbols) = (&setup.output, setup.equation.units.map(|units| units.symbols()));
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
    columns.extend(output.probabilities.iter().map(|(name, ..)| format!("probability_{name}")));
    let named = output.autocorrelation.then(|| "autocorrelation".to_string()).into_iter();
    let named = named.chain(output.expectations.iter().map(|(name, ..)| format!("expectation_{name}")));
    columns.extend(named.flat_map(|name| [format!("{name}_re"), format!("{name}_im")]));
    let probes = (0..output.probes.len()).flat_map(|k| [format!("probe{k}_re"), format!("probe{k}_im")]);
    columns.extend(probes.map(|name| with_unit(&name, &format!("{length}^-{}", 0.5 * dim as f64))));
    columns
}
