//! Builds the layer of a slab: samples the potential, groups equal elements, and makes each once.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::element::Element;
use super::frame::Frame;
use super::layer::{Integrand, Layer};
use super::orthonormal::{by_modes, by_values};
use super::samples::{Fitter, Samples};
use super::scaling::{Change, Scaling};
use super::{Extent, Family};
use crate::error::{Error, Result};
use crate::lists::Classes;
use crate::problem::Potential;
use crate::quadrature::{Rule, TimeRule};
use crate::team::Share;

/// The largest relative error from rounding that is accepted in a space of the user's.
const MAX_DOUBT: f64 = 1e-6;

/// All that the layers of a run have in common.
pub(crate) struct Placer {
    pub potential: Potential,
    /// Cells that are translates of one another.
    pub shapes: Classes,
    pub share: Arc<Share>,
    pub family: Family,
    pub scaling: Scaling,
}

/// What a slab's layer will be like, found without making its elements.
pub(crate) struct Sketch {
    /// A layer without elements.
    pub layer: Layer,
    /// The times at which the potential is sampled; none if it is left out.
    times: Vec<f64>,
}

impl Placer {
    fn blank(&self, index: usize) -> Result<Layer> {
        let (model, mut hasher) = (&self.potential.model, DefaultHasher::new());
        let (mesh, step) = (&model.mesh, model.rate() * model.time.length(index));
        let widest = mesh.cells.iter().map(|cell| cell.diameter).fold(0.0, f64::max);
        step.to_bits().hash(&mut hasher);
        Ok(Layer {
            mesh: mesh.clone(),
            step,
            mirrored: self.family.mirrored,
            real: true,
            varies: false,
            signature: hasher.finish(),
            share: self.share.clone(),
            classes: self.shapes.among(self.share.held.iter().copied()),
            owned: self.shapes.among(self.share.owned.iter().copied()),
            elements: Vec::new(),
            offsets: vec![0],
            degrees: self.family.degrees(Extent { diameter: widest, step }, mesh.dim)?,
        })
    }

    pub fn sketch(&self, index: usize) -> Result<Sketch> {
        let (model, mut layer) = (&self.potential.model, self.blank(index)?);
        if self.potential.is_zero() {
            return Ok(Sketch { layer, times: Vec::new() });
        }
        let instants = layer.time_rule(Integrand::Products).instants;
        let times: Vec<f64> =
            instants.iter().map(|instant| model.time.middle(index) + instant.offset / model.rate()).collect();
        let survey = |cells: &[u32]| {
            let rule =
                layer.cell_rule(self.shapes.first(self.shapes.of[cells[0] as usize] as usize), Integrand::Products);
            let traits = |v: Samples| (v.fingerprint(), v.is_real(), v.varies());
            cells
                .iter()
                .map(|&cell| {
                    Ok((cell, Samples::take(&self.potential, cell as usize, &rule.points, &times)?.map(traits)))
                })
                .collect()
        };
        let found: Vec<Result<Vec<_>>> = layer.classes.batches().into_par_iter().map(survey).collect();
        let team = &self.share.team;
        let mut found = team.agree(found.into_iter().collect::<Result<Vec<_>>>())?.concat();
        found.sort_unstable();
        let (mut hasher, mut whole) = (DefaultHasher::new(), DefaultHasher::new());
        (layer.signature, &found).hash(&mut hasher);
        // All ranks must come to the same conclusions. A double holds 53 bits of each one's hash.
        team.each((hasher.finish() >> 11) as f64).into_iter().map(f64::to_bits).collect::<Vec<_>>().hash(&mut whole);
        layer.signature = whole.finish();
        layer.varies = team.any(found.iter().any(|(_, traits)| traits.is_some_and(|(_, _, varies)| varies)));
        layer.real = !team.any(found.iter().any(|(_, traits)| traits.is_some_and(|(_, real, _)| !real)));
        layer.mirrored &= layer.real && !layer.varies;
        layer.classes =
            Classes::new(found.into_iter().map(|(cell, traits)| (cell, (self.shapes.of[cell as usize], traits))));
        layer.owned = layer.classes.among(self.share.owned.iter().copied());
        Ok(Sketch { layer, times })
    }

    pub fn layer(&self, sketch: Sketch) -> Result<Layer> {
        self.fill(sketch.layer.step, sketch, self.scaling)
    }

    /// The first slab's functions at its middle time alone, made orthonormal in space.
    pub fn frozen_layer(&self) -> Result<Layer> {
        let layer = self.blank(0)?;
        self.fill(layer.step, Sketch { layer: Layer { step: 0.0, ..layer }, times: Vec::new() }, Scaling::Orthonormal)
    }

    fn fill(&self, step: f64, Sketch { mut layer, times }: Sketch, scaling: Scaling) -> Result<Layer> {
        let classes = &layer.classes;
        let by_shape =
            Classes::new((0..classes.len()).map(|class| (class as u32, self.shapes.of[classes.first(class)])));
        let place_all = |group: usize| {
            let cell = self.shapes.first(self.shapes.of[classes.first(by_shape.first(group))] as usize);
            let site = Site {
                placer: self,
                cell,
                layer: &layer,
                scaling,
                step,
                frame: Frame::new(&layer.mesh, cell, scaling == Scaling::Orthonormal && self.family.kind.is_some()),
                rule: layer.cell_rule(cell, Integrand::Products),
                time: layer.time_rule(Integrand::Products),
                fitters: Default::default(),
            };
            let place = |&class: &u32| (class, site.place(classes.first(class as usize), &times));
            by_shape.members[group].par_iter().map(place).collect::<Vec<_>>()
        };
        let mut placed: Vec<_> = (0..by_shape.len()).into_par_iter().flat_map_iter(place_all).collect();
        placed.sort_by_key(|&(class, _)| class);
        layer.elements = self.share.team.agree(placed.into_iter().map(|(_, element)| element).collect())?;
        for cell in 0..layer.mesh.cells.len() {
            let element = layer.classes.of.get(cell).and_then(|&class| layer.elements.get(class as usize));
            layer.offsets.push(layer.offsets[cell] + element.map_or(0, Element::count));
        }
        Ok(layer)
    }
}

/// What the elements on one shape of cell share.
struct Site<'a> {
    placer: &'a Placer,
    /// The cell that stands for the shape.
    cell: usize,
    layer: &'a Layer,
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
        let (family, h) = (&self.placer.family, self.frame.diameter);
        let potential = if times.is_empty() {
            None
        } else {
            Samples::take(&self.placer.potential, cell, &self.rule.points, times)?
        };
        let functions = match potential
            .as_ref()
            .map(|samples| Ok((samples, family.recurrence(self.layer.mesh.dim)?)))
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
        let change = match self.scaling {
            Scaling::Orthonormal if solves && self.time.mirrored => by_modes(
                &*functions,
                &self.frame,
                family.order,
                |degree| self.layer.mesh.cell_rule(self.cell, degree),
                &self.time,
            ),
            Scaling::Orthonormal => by_values(&*functions, &self.frame, &self.rule, &self.time),
            Scaling::Unit => Change::diagonal(&vec![1.0; functions.count()]),
            Scaling::Balanced => {
                let degrees = graded_degrees(self.layer.mesh.dim).take(functions.count());
                Change::diagonal(&degrees.map(|n| h.powi(n as i32 / 2)).collect::<Vec<_>>())
            }
        };

        self.checked(Element { cell: self.cell, frame: self.frame.clone(), functions, change, potential, solves })
    }

    fn checked(&self, element: Element) -> Result<Element> {
        let (cell, h) = (element.cell, self.frame.diameter);
        // A smooth solution needs little of a polynomial that rounding spoils, but that is not so for other functions.
        if self.placer.family.kind.is_none() {
            return match element.doubt(&self.rule, &self.time) {
                doubt if doubt > MAX_DOUBT && self.layer.step > 0.0 => Err(Error::IllConditioned { cell, doubt }),
                _ => Ok(element),
            };
        }
        if !element.change.matrix.is_all_finite() || element.change.is_left_out(0) {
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
