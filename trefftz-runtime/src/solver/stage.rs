//! All that the slabs of one length share while V₀ stays the same.

use std::sync::Arc;

use num_complex::Complex64;

use super::incoming::Incoming;
use super::plan::Plan;
use super::state::State;
use crate::error::Result;
use crate::form::{Assembly, Form, Matrices};
use crate::linear::{BlockMatrix, System};
use crate::space::{Integrand, SpaceLayout, Splitting, Subspace, SubspaceLayout};

/// What a stage will be like, found without making its elements.
pub(crate) struct StageLayout {
    pub splitting: Splitting,
    pub space: SpaceLayout,
    pub subspace: SubspaceLayout,
}

impl StageLayout {
    pub fn new(plan: &Plan, index: usize, splitting: Splitting) -> Result<Self> {
        let subspace = SubspaceLayout::new(&plan.builder, &splitting, plan.builder.step(index))?;
        Ok(Self { space: plan.builder.layout(index, &subspace.roles)?, subspace, splitting })
    }
}

#[derive(Clone)]
pub(crate) struct Stage {
    pub splitting: Splitting,
    pub form: Arc<Form>,
    pub subspace: Arc<Subspace>,
    pub system: System,
    /// See [`SpaceBuilder::cancellation`](crate::space::SpaceBuilder::cancellation).
    pub cancellation: f64,
    /// As in [`Matrices`].
    carry: Option<Arc<BlockMatrix>>,
    pub upwind: Option<Arc<BlockMatrix>>,
}

impl Stage {
    pub fn new(plan: &Plan, layout: StageLayout) -> Result<Self> {
        let StageLayout { splitting, space, subspace } = layout;
        let form = plan.form_on(plan.builder.space(space)?, splitting.time)?;
        let mut subspace = Subspace::new(&form.space, subspace);
        subspace.project(&plan.builder, &form.space, splitting.time)?;
        let Matrices { matrix, carry, upwind } = Assembly::new(&form, &subspace).assemble();
        subspace.drop_volume_terms();
        let cancellation = plan.builder.cancellation(form.space.step);
        let tiled = |matrix: BlockMatrix| matrix.with_tiles(plan.options.tolerance);
        Ok(Self {
            cancellation,
            splitting,
            form: Arc::new(form),
            subspace: Arc::new(subspace),
            system: System::new(tiled(matrix)),
            carry: carry.map(tiled).map(Arc::new),
            upwind: upwind.map(Arc::new),
        })
    }

    /// The same for a `plan` that differs in its initial state alone, unless that needs other matrices.
    pub fn shared_with(&self, plan: &Plan, index: usize) -> Option<Self> {
        let form = &self.form;
        let fits = Arc::ptr_eq(&form.space.mesh, &plan.problem.mesh)
            && form.space.step == plan.builder.step(index)
            && form.potential.shift == plan.builder.potential.shift;
        fits.then(|| Self { form: Arc::new(form.for_initial_state_of(&plan.builder.potential)), ..self.clone() })
    }

    /// Whether V₀ is real.
    pub fn is_real(&self) -> bool {
        self.form.space.real && self.form.has_real_walls && self.subspace.layout.is_real
    }

    /// The load on the coefficients of slab `index`.
    pub fn load(&self, index: usize, before: Option<&State>) -> Result<Vec<Complex64>> {
        let form = &self.form;
        let mut load = match before {
            Some(before) if before.continues_into(form, index) && !form.space.varies => {
                let psi = &before.coefficients;
                let mut load =
                    self.carry.as_ref().map_or_else(|| vec![Complex64::ZERO; psi.len()], |carry| carry.apply(psi));
                form.add_modal_carry(psi, &mut load);
                load
            }
            _ => {
                let incoming = Incoming::new(form, index, before)?;
                form.load_from(|cells| incoming.on(cells, Integrand::Data))?
            }
        };
        form.add_boundary_data(index, &mut load)?;
        Ok(load)
    }
}
