//! W = V − V₀ on one slab: the part of the potential that the matrix does not hold.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::slab_form::Form;
use super::stored::Tables;
use crate::error::Result;
use crate::parallel::ParallelMap;
use crate::quadrature::Rule;
use crate::space::{Batch, CellPotential, Integrand, Role, RoughnessTest, Subspace, Survey};

pub(crate) struct Remainder {
    groups: Vec<Group>,
    /// The largest |W′|Δt.
    pub size: f64,
    pub is_real: bool,
    /// Whether it is zero wherever the subspace cannot take it.
    pub fits: bool,
}

/// Modal cells that have one rule.
struct Group {
    cells: Vec<u32>,
    tables: Arc<Tables>,
    /// For each cell, W′ times the weight at each point: at each time of the rule, or once if it is steady.
    values: Vec<Vec<Complex64>>,
}

/// What W is like on some cells.
#[derive(Default)]
struct Finding {
    groups: Vec<Group>,
    largest: f64,
    is_complex: bool,
    misfits: bool,
}

impl Remainder {
    /// From a `survey` during a slab, and a `reference` one at the time of V₀.
    pub fn new(form: &Form, subspace: &Subspace, survey: &Survey, reference: &Survey) -> Result<Self> {
        let batches = survey.batches.iter().zip(&reference.batches);
        let found: Vec<_> = batches.par_map(|(batch, reference)| examine(form, subspace, batch, reference)).collect();
        let team = &form.space.partition.team;
        let found = team.agree(found.into_iter().collect::<Result<Vec<_>>>())?;
        Ok(Self {
            size: form.space.step * team.max(found.iter().map(|found| found.largest).fold(0.0, f64::max)),
            is_real: !team.any(found.iter().any(|found| found.is_complex)),
            fits: !team.any(found.iter().any(|found| found.misfits)),
            groups: found.into_iter().flat_map(|found| found.groups).collect(),
        })
    }

    /// The coefficients in P of Wψ + g′|ψ|²ψ, on the cells that this rank owns.
    ///
    /// The iteration asks for nothing else, and does not need it to be linear in ψ.
    pub fn times(&self, form: &Form, psi: &[Complex64]) -> Vec<Complex64> {
        let space = &form.space;
        let on_group = |Group { cells, tables, values }: &Group| {
            let mut products = tables.tables[0].sample(space.pairs(psi, cells).as_ref());
            let places = tables.weights.len();
            let substep = space.substep(cells[0] as usize);
            for (k, values) in values.iter().enumerate() {
                let by_time =
                    products.col_as_slice_mut(k).chunks_exact_mut(places).zip(values.chunks_exact(places).cycle());
                for ((products, values), instant) in by_time.zip(&tables.time.instants) {
                    let share = instant.weight / substep;
                    products.iter_mut().zip(values).for_each(|(psi, w)| *psi *= w * share);
                }
            }
            tables.tables[0].test(&products)
        };
        let parts: Vec<Mat<f64>> = self.groups.iter().par_map(on_group).collect();
        let mut f = vec![Complex64::ZERO; psi.len()];
        for (group, pairs) in self.groups.iter().zip(parts) {
            space.add_to(&mut f, &group.cells, &pairs);
        }
        if !form.problem.operator.is_linear() {
            add_interaction(form, psi, &mut f);
        }
        f
    }
}

/// Adds the coefficients in P of g′|ψ|²ψ to `sum`.
fn add_interaction(form: &Form, psi: &[Complex64], sum: &mut [Complex64]) {
    /// The cells that are a unit of parallel work.
    const CELLS: usize = 16;
    let space = &form.space;
    let strength = form.problem.scaled_nonlinearity();
    let on_cells = |cells: &[u32]| {
        let tables = form.volume_tables(cells[0] as usize);
        let factor = strength / space.substep(cells[0] as usize);
        let mut values = tables.tables[0].sample(space.pairs(psi, cells).as_ref());
        for k in 0..cells.len() {
            let weighted = values.col_as_slice_mut(k).iter_mut().zip(&tables.all_weights);
            weighted.for_each(|(psi, w)| *psi *= factor * w * psi.norm_sqr());
        }
        (cells.to_vec(), tables.tables[0].test(&values))
    };
    let modal = space.owned.members.iter().filter(|cells| space.role(cells[0] as usize) == Role::Modal);
    let batches: Vec<&[u32]> = modal.flat_map(|cells| cells.chunks(CELLS)).collect();
    form.add_parts(batches.into_iter().par_map(on_cells).collect(), sum);
}

fn examine(form: &Form, subspace: &Subspace, batch: &Batch, reference: &Batch) -> Result<Finding> {
    let space = &form.space;
    let times = &batch.times;
    let mut found = Finding::default();
    let mut cells = Vec::new();
    let mut values = Vec::new();
    // The places in the batch of the cells on which V₀ is smooth.
    let mut smooth = Vec::new();
    for (k, &cell) in batch.cells.iter().enumerate() {
        let role = space.role(cell as usize);
        if role == Role::Wall || !space.partition.owns(cell) {
            continue;
        }
        let ceiling = space.ceiling(cell as usize);
        let felt = |v: &Complex64| Complex64::new(v.re.min(ceiling), v.im);
        let mut w = Vec::with_capacity(batch.by_time.len() * batch.values(0, k).len());
        for time in 0..batch.by_time.len() {
            if subspace.layout.potentials[cell as usize] == CellPotential::Zero {
                w.extend(batch.values(time, k).iter().map(felt));
            } else {
                w.extend(
                    batch.values(time, k).iter().zip(reference.values(0, k)).map(|(now, then)| felt(now) - felt(then)),
                );
            }
        }
        let largest = w.iter().map(|w| w.l1_norm()).fold(0.0, f64::max);
        if largest <= form.potential.negligible() {
            continue;
        }
        found.largest = found.largest.max(largest);
        found.is_complex |= w.iter().any(|w| w.im != 0.0);
        if role != Role::Modal || !subspace.layout.iterates {
            found.misfits = true;
        } else if let Some(group) = on_rough_cell(form, subspace, cell, times)? {
            found.groups.push(group);
        } else {
            cells.push(cell);
            if !subspace.rough_rules.contains_key(&cell) {
                smooth.push(k);
            }
            values.push(w);
        }
    }
    if !smooth.is_empty() {
        let time = batch.by_time.len() / 2;
        let samples: Vec<_> = smooth.into_iter().map(|k| (batch.cells[k], batch.values(time, k))).collect();
        let standard = space.standard(batch.cells[0] as usize);
        let test = RoughnessTest::new(&form.potential, standard, Integrand::Potential.degree(space.degree(standard)));
        // A cell on which V has turned rough needs a rule of its own.
        found.misfits |= test.is_any_very_rough(&form.potential, &samples, times[time])?;
    }
    if let Some(&cell) = cells.first() {
        found.groups.push(Group::new(cells, form.volume_tables(cell as usize), values));
    }
    Ok(found)
}

/// W on the cell's own rule, if the cell has one and W is rough too.
fn on_rough_cell(form: &Form, subspace: &Subspace, cell: u32, times: &[f64]) -> Result<Option<Group>> {
    let Some(rule) = subspace.rough_rules.get(&cell) else { return Ok(None) };
    let space = &form.space;
    let test =
        RoughnessTest::new(&form.potential, cell as usize, Integrand::Potential.degree(space.degree(cell as usize)));
    if !test.is_change_rough(&form.potential, cell as usize, form.reference_time, times)? {
        return Ok(None);
    }
    let sample = |times: &[f64]| {
        form.potential
            .without_absorbers(&[cell], &rule.points, times)
            .map(|values| space.felt_on(cell as usize, rule, values.concat()))
    };
    let reference = sample(&[form.reference_time])?;
    let mut w = sample(times)?;
    w.iter_mut().zip(reference.iter().cycle()).for_each(|(now, then)| *now -= then);
    let tables =
        Tables::new(space, cell as usize, Rule::clone(rule), space.time_rule(cell as usize, Integrand::Products));
    Ok(Some(Group::new(vec![cell], Arc::new(tables), vec![w])))
}

impl Group {
    fn new(cells: Vec<u32>, tables: Arc<Tables>, mut values: Vec<Vec<Complex64>>) -> Self {
        for at_one_time in values.iter_mut().flat_map(|values| values.chunks_exact_mut(tables.weights.len())) {
            at_one_time.iter_mut().zip(&tables.weights).for_each(|(value, weight)| *value *= weight);
        }
        Self { cells, tables, values }
    }
}
