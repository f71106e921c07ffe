//! What a slab starts from: the initial state or the end of the slab before, after any kick.

use faer::Mat;

use super::state::State;
use super::transfer::Transfer;
use crate::error::Result;
use crate::form::{Form, Sampled};
use crate::space::Integrand;

pub(super) struct Incoming<'a> {
    form: &'a Form,
    index: usize,
    source: Source<'a>,
}

enum Source<'a> {
    Initial,
    SameCells(&'a State),
    OtherCells(Transfer<'a>),
}

impl<'a> Incoming<'a> {
    /// For slab `index` of `form`. All ranks must call it.
    pub fn new(form: &'a Form, index: usize, before: Option<&'a State>) -> Result<Self> {
        let source = match before {
            None => Source::Initial,
            Some(before) if before.form.space.has_cells_of(&form.space) => Source::SameCells(before),
            Some(before) => Source::OtherCells(Transfer::new(before, &form.space)?),
        };
        Ok(Self { form, index, source })
    }

    /// On owned cells of one class, in their order. The rule serves at least the `integrand`.
    pub fn on(&self, cells: &[u32], integrand: Integrand) -> Result<Vec<Sampled>> {
        let space = &self.form.space;
        let mut all = match &self.source {
            Source::Initial => vec![self.form.initial_on(cells)?],
            Source::SameCells(before) => {
                let integrand = if self.form.problem.is_kicked(self.index) { Integrand::Data } else { integrand };
                let rule = space.cell_rule(space.standard(cells[0] as usize), integrand);
                vec![Sampled { cells: cells.to_vec(), values: before.top(cells, &rule.points), rule }]
            }
            Source::OtherCells(transfer) => {
                let on_cell = |&cell: &u32| {
                    let (rule, values) = transfer.on(cell as usize);
                    Sampled { cells: vec![cell], rule, values: Mat::from_fn(values.len(), 1, |q, _| values[q]) }
                };
                cells.iter().map(on_cell).collect()
            }
        };
        all.iter_mut().try_for_each(|sampled| self.form.kick(self.index, sampled))?;
        Ok(all)
    }
}
