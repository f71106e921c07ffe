//! Builds the space of a slab: samples the potential, groups equal elements, and makes each once.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::element::Element;
use super::frame::Frame;
use super::orthonormal::{by_modes, by_values};
use super::samples::{Fitter, Samples};
use super::scaling::{BasisTransform, Scaling};
use super::slab_space::{Integrand, SlabSpace};
use super::{Extent, Family};
use crate::error::{Error, Result};
use crate::lists::Classes;
use crate::problem::Potential;
use crate::quadrature::{Rule, TimeRule};
use crate::team::Partition;

/// The largest relative error from rounding that is accepted in a space of the user's.
const MAX_DOUBT: f64 = 1e-6;

/// All that the spaces of a run have in common.
pub(crate) struct SpaceBuilder {
    pub potential: Potential,
    /// Cells that are translates of one another.
    pub shapes: Classes,
    pub partition: Arc<Partition>,
    pub family: Family,
    pub scaling: Scaling,
}

/// What a slab's space will be like, found without making its elements.
pub(crate) struct SpaceLayout {
    /// A space without elements.
    pub space: SlabSpace,
    /// The times at which the potential is sampled; none if it is left out.
    times: Vec<f64>,
}

impl SpaceBuilder {
    fn blank(&self, index: usize) -> Result<SlabSpace> {
        let (problem, mut hasher) = (&self.potential.problem, DefaultHasher::new());
        let (mesh, step) = (&problem.mesh, problem.rate() * problem.time.length(index));
        let widest = mesh.cells.iter().map(|cell| cell.diameter).fold(0.0, f64::max);
        step.to_bits().hash(&mut hasher);
        Ok(SlabSpace {
            mesh: mesh.clone(),
            step,
            time_symmetric: self.family.time_symmetric,
            real: true,
            varies: false,
            signature: hasher.finish(),
            partition: self.partition.clone(),
            classes: self.shapes.among(self.partition.held.iter().copied()),
            owned: self.shapes.among(self.partition.owned.iter().copied()),
            elements: Vec::new(),
            offsets: vec![0],
            degrees: self.family.degrees(Extent { diameter: widest, step }, mesh.dim)?,
        })
    }

    pub fn layout(&self, index: usize) -> Result<SpaceLayout> {
        let (problem, mut space) = (&self.potential.problem, self.blank(index)?);
        if self.potential.is_zero() {
            return Ok(SpaceLayout { space, times: Vec::new() });
        }
        let instants = space.time_rule(Integrand::Products).instants;
        let times: Vec<f64> =
            instants.iter().map(|instant| problem.time.middle(index) + instant.offset / problem.rate()).collect();
        let survey = |cells: &[u32]| {
            let rule =
                space.cell_rule(self.shapes.first(self.shapes.of[cells[0] as usize] as usize), Integrand::Products);
            let traits = |v: Samples| (v.fingerprint(), v.is_real(), v.varies());
            cells
                .iter()
                .map(|&cell| {
                    Ok((cell, Samples::take(&self.potential, cell as usize, &rule.points, &times)?.map(traits)))
                })
                .collect()
        };
        let found: Vec<Result<Vec<_>>> = space.classes.batches().into_par_iter().map(survey).collect();
        let team = &self.partition.team;
        let mut found = team.agree(found.into_iter().collect::<Result<Vec<_>>>())?.concat();
        found.sort_unstable();
        let (mut hasher, mut whole) = (DefaultHasher::new(), DefaultHasher::new());
        (space.signature, &found).hash(&mut hasher);
        // All ranks must come to the same conclusions. A double holds 53 bits of each one's hash.
        team.each((hasher.finish() >> 11) as f64).into_iter().map(f64::to_bits).collect::<Vec<_>>().hash(&mut whole);
        space.signature = whole.finish();
        space.varies = team.any(found.iter().any(|(_, traits)| traits.is_some_and(|(_, _, varies)| varies)));
        space.real = !team.any(found.iter().any(|(_, traits)| traits.is_some_and(|(_, real, _)| !real)));
        space.time_symmetric &= space.real && !space.varies;
        space.classes =
            Classes::new(found.into_iter().map(|(cell, traits)| (cell, (self.shapes.of[cell as usize], traits))));
        space.owned = space.classes.among(self.partition.owned.iter().copied());
        Ok(SpaceLayout { space, times })
    }

    pub fn space(&self, layout: SpaceLayout) -> Result<SlabSpace> {
        self.fill(layout.space.step, layout, self.scaling)
    }

    /// The first slab's functions at its middle time alone, made orthonormal in space.
    pub fn snapshot_space(&self) -> Result<SlabSpace> {
        let space = self.blank(0)?;
        self.fill(
            space.step,
            SpaceLayout { space: SlabSpace { step: 0.0, ..space }, times: Vec::new() },
            Scaling::Orthonormal,
        )
    }

    fn fill(&self, step: f64, SpaceLayout { mut space, times }: SpaceLayout, scaling: Scaling) -> Result<SlabSpace> {
        let classes = &space.classes;
        let by_shape =
            Classes::new((0..classes.len()).map(|class| (class as u32, self.shapes.of[classes.first(class)])));
        let place_all = |group: usize| {
            let cell = self.shapes.first(self.shapes.of[classes.first(by_shape.first(group))] as usize);
            let site = Site {
                builder: self,
                cell,
                space: &space,
                scaling,
                step,
                frame: Frame::new(&space.mesh, cell, scaling == Scaling::Orthonormal && self.family.kind.is_some()),
                rule: space.cell_rule(cell, Integrand::Products),
                time: space.time_rule(Integrand::Products),
                fitters: Default::default(),
            };
            let place = |&class: &u32| (class, site.place(classes.first(class as usize), &times));
            by_shape.members[group].par_iter().map(place).collect::<Vec<_>>()
        };
        let mut placed: Vec<_> = (0..by_shape.len()).into_par_iter().flat_map_iter(place_all).collect();
        placed.sort_by_key(|&(class, _)| class);
        space.elements = self.partition.team.agree(placed.into_iter().map(|(_, element)| element).collect())?;
        for cell in 0..space.mesh.cells.len() {
            let element = space.classes.of.get(cell).and_then(|&class| space.elements.get(class as usize));
            space.offsets.push(space.offsets[cell] + element.map_or(0, Element::count));
        }
        Ok(space)
    }
}

/// What the elements on one shape of cell share.
struct Site<'a> {
    builder: &'a SpaceBuilder,
    /// The cell that stands for the shape.
    cell: usize,
    space: &'a SlabSpace,
    scaling: Scaling,
    step: f64,
    frame: Frame,
    rule: Rule,
    time: TimeRule,
    /// For a potential that is constant during the slab, and for one that is not.
    fitters: [OnceLock<Fitter>; 2],
}

impl Site<'_> {
    fn place(&self, cell: usize, times: &[f64]) -> Result<Element> {
        let (family, h) = (&self.builder.family, self.frame.diameter);
        let potential = if times.is_empty() {
            None
        } else {
            Samples::take(&self.builder.potential, cell, &self.rule.points, times)?
        };
        let functions = match potential
            .as_ref()
            .map(|samples| Ok((samples, family.recurrence(self.space.mesh.dim)?)))
            .transpose()?
        {
            Some((samples, Some(recurrence))) => {
                let time = if samples.varies() { self.time.clone() } else { TimeRule::at(0.0) };
                let fitter = self.fitters[usize::from(samples.varies())]
                    .get_or_init(|| Fitter::new(&recurrence.monomials, &self.frame, &self.rule, &time));
                let fit: Vec<_> =
                    fitter.fit(&recurrence.monomials, samples).into_iter().map(|(at, c)| (at, c * h * h)).collect();
                Arc::new(recurrence.solve(&fit))
            }
            _ => family.place(Extent { diameter: h, step: self.step }),
        };
        let solves = family.is_trefftz() && potential.is_none();
        let transform = match self.scaling {
            Scaling::Orthonormal if solves && self.time.time_symmetric => by_modes(
                &*functions,
                &self.frame,
                family.order,
                |degree| self.space.mesh.cell_rule(self.cell, degree),
                &self.time,
            ),
            Scaling::Orthonormal => by_values(&*functions, &self.frame, &self.rule, &self.time),
            Scaling::Unit => BasisTransform::diagonal(&vec![1.0; functions.count()]),
            Scaling::Balanced => {
                let degrees = graded_degrees(self.space.mesh.dim).take(functions.count());
                BasisTransform::diagonal(&degrees.map(|n| h.powi(n as i32 / 2)).collect::<Vec<_>>())
            }
        };

        self.checked(Element { cell: self.cell, frame: self.frame.clone(), functions, transform, potential, solves })
    }

    fn checked(&self, element: Element) -> Result<Element> {
        let (cell, h) = (element.cell, self.frame.diameter);
        // A smooth solution needs little of a polynomial that rounding spoils, but that is not so for other functions.
        if self.builder.family.kind.is_none() {
            return match element.doubt(&self.rule, &self.time) {
                doubt if doubt > MAX_DOUBT && self.space.step > 0.0 => Err(Error::IllConditioned { cell, doubt }),
                _ => Ok(element),
            };
        }
        if !element.transform.matrix.is_all_finite() || element.transform.is_left_out(0) {
            return Err(Error::SolveFailed(format!(
                "the basis overflows on cell {cell}, where ħΔt/(mh²) = {:.1e}; use shorter steps or a lower p, and check the units of the potential",
                self.step / h / h
            )));
        }
        Ok(element)
    }
}

/// The total degree of each monomial in `dim` variables, in graded order and without end.
fn graded_degrees(dim: usize) -> impl Iterator<Item = usize> {
    (0..).flat_map(move |degree| std::iter::repeat_n(degree, (1..dim).fold(1, |count, k| count * (degree + k) / k)))
}
