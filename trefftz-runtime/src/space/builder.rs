//! Builds the space of a slab: groups the cells that have equal elements, and makes each element once.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::custom::Extent;
use super::element::{Element, Role};
use super::family::Family;
use super::modal::Modal;
use super::modes::Modes;
use super::polynomials::Polynomials;
use super::samples::Samples;
use super::scaling::Scaling;
use super::site::Site;
use super::slab_space::{Integrand, SlabSpace};
use crate::error::Result;
use crate::lists::Classes;
use crate::problem::Potential;
use crate::quadrature::{Rule, TimeRule};
use crate::team::Partition;

/// All that the spaces of a run have in common.
pub(crate) struct SpaceBuilder {
    pub potential: Potential,
    /// Cells that are translates of one another.
    pub shapes: Classes,
    pub partition: Arc<Partition>,
    pub family: Family,
    pub scaling: Scaling,
    /// The functions' degree in space and in time, on the first slab.
    pub degrees: [usize; 2],
    /// The bytes of blocks beyond which a weak V is iterated on, so that equal cells can share theirs.
    pub sharing_from: f64,
    /// For each shape, once a cell of it needs them.
    modes: Vec<OnceLock<Arc<Modes>>>,
}

/// What a slab's space will be like, found without making its elements.
pub(crate) struct SpaceLayout {
    /// A space without elements.
    pub space: SlabSpace,
    /// The times at which explicit elements sample the potential; none if they ignore it.
    times: Vec<f64>,
}

impl SpaceBuilder {
    pub fn new(potential: Potential, partition: Arc<Partition>, family: Family, scaling: Scaling) -> Result<Self> {
        let shapes = potential.problem.mesh.shapes();
        let mut builder = Self {
            modes: vec![OnceLock::new(); shapes.len()],
            potential,
            shapes,
            partition,
            family,
            scaling,
            degrees: [0; 2],
            sharing_from: 2.5e8,
        };
        builder.degrees = builder.degrees_on(0)?;
        Ok(builder)
    }

    /// The length of slab `index` in the solver's time.
    pub fn step(&self, index: usize) -> f64 {
        self.potential.problem.rate() * self.potential.problem.time.length(index)
    }

    /// The times of the Gauss rule for products on slab `index`.
    pub fn times(&self, index: usize) -> Vec<f64> {
        self.times_of(&TimeRule::gauss(self.step(index), 2 * self.degrees[1], false), index)
    }

    fn times_of(&self, rule: &TimeRule, index: usize) -> Vec<f64> {
        let problem = &self.potential.problem;
        rule.instants.iter().map(|instant| problem.time.middle(index) + instant.offset / problem.rate()).collect()
    }

    /// The cell whose facets and rules stand for those of `cell`.
    pub fn standard(&self, cell: usize) -> usize {
        self.shapes.first(self.shapes.of[cell] as usize)
    }

    pub fn potential_degree(&self) -> usize {
        Integrand::Potential.degree(self.degrees[0])
    }

    pub fn potential_rule(&self, cell: usize) -> Rule {
        self.potential.problem.mesh.cell_rule(self.standard(cell), self.potential_degree())
    }

    /// The number of coefficients on a cell.
    pub fn coefficients_of(&self, role: Role) -> usize {
        let dim = self.potential.problem.mesh.dim;
        match role {
            Role::Explicit => self.family.count,
            Role::Modal => (0..=self.family.order).filter_map(|k| Polynomials::Trefftz.dimension(dim, k)).sum(),
            Role::Wall => 0,
        }
    }

    /// Whether so many different elements take much more memory than one for each shape would.
    pub fn is_worth_sharing(&self, elements: f64) -> bool {
        let blocks = (1 + self.potential.problem.mesh.dim) as f64 * elements;
        elements >= 4.0 * self.shapes.len() as f64
            && blocks * 16.0 * self.family.count.pow(2) as f64 > self.sharing_from
    }

    fn degrees_on(&self, index: usize) -> Result<[usize; 2]> {
        let mesh = &self.potential.problem.mesh;
        let widest = mesh.cells.iter().map(|cell| cell.diameter).fold(0.0, f64::max);
        self.family.degrees(Extent { diameter: widest, step: self.step(index) }, mesh.dim)
    }

    /// Of slab `index`, where each cell of the mesh has its role. Other spaces than the Trefftz polynomials
    /// have only explicit elements and walls, and sample the potential.
    pub fn layout(&self, index: usize, roles: &[Role]) -> Result<SpaceLayout> {
        self.layout_with(index, roles, !self.family.is_trefftz())
    }

    /// The space of checkpoints of format 1, in which the Trefftz polynomials followed the potential
    /// by a recurrence, as the quasi-Trefftz ones do.
    pub fn space_of_format_1(&self, index: usize) -> Result<SlabSpace> {
        self.space(self.layout_with(index, &vec![Role::Explicit; self.shapes.of.len()], true)?)
    }

    fn layout_with(&self, index: usize, roles: &[Role], is_sampled: bool) -> Result<SpaceLayout> {
        let mut space = SlabSpace {
            mesh: self.potential.problem.mesh.clone(),
            partition: self.partition.clone(),
            step: self.step(index),
            time_symmetric: self.family.time_symmetric,
            real: true,
            varies: false,
            signature: 0,
            classes: Classes::default(),
            owned: Classes::default(),
            standards: Vec::new(),
            roles: Vec::new(),
            elements: Vec::new(),
            offsets: vec![0],
            unknowns_per_cell: self.family.count,
            degrees: self.degrees_on(index)?,
        };
        let mut times = Vec::new();
        let mut fingerprints = vec![None; roles.len()];
        if is_sampled && !self.potential.is_zero() {
            times = self.times_of(&space.time_rule(Integrand::Products), index);
            fingerprints = self.examine(&mut space, roles, &times)?;
        }
        let key =
            |&cell: &u32| (cell, (self.shapes.of[cell as usize], roles[cell as usize], fingerprints[cell as usize]));
        space.classes = Classes::new(self.partition.held.iter().map(key));
        space.owned = space.classes.among(self.partition.owned.iter().copied());
        let firsts = (0..space.classes.len()).map(|class| space.classes.first(class));
        space.standards = firsts.clone().map(|cell| self.standard(cell)).collect();
        space.roles = firsts.map(|cell| roles[cell]).collect();

        let mut hasher = DefaultHasher::new();
        self.partition.held.iter().for_each(|cell| key(cell).hash(&mut hasher));
        // All ranks must come to the same conclusions. A double holds 53 bits of each one's hash.
        let of_ranks = self.partition.team.each((hasher.finish() >> 11) as f64);
        let mut hasher = DefaultHasher::new();
        of_ranks.into_iter().chain([space.step]).for_each(|x| x.to_bits().hash(&mut hasher));
        space.signature = hasher.finish();
        Ok(SpaceLayout { space, times })
    }

    /// Samples the potential on the explicit elements, notes in `space` what it is like, and returns
    /// the fingerprint of each cell on which it is not zero.
    fn examine(&self, space: &mut SlabSpace, roles: &[Role], times: &[f64]) -> Result<Vec<Option<u64>>> {
        struct Finding {
            cell: u32,
            fingerprint: u64,
            is_real: bool,
            varies: bool,
        }
        let on_batch = |cells: &[u32]| {
            let rule = space.cell_rule(self.standard(cells[0] as usize), Integrand::Products);
            let mut findings = Vec::new();
            for &cell in cells {
                if let Some(v) = Samples::take(&self.potential, cell as usize, &rule.points, times)? {
                    findings.push(Finding {
                        cell,
                        fingerprint: v.fingerprint(),
                        is_real: v.is_real(),
                        varies: v.varies(),
                    });
                }
            }
            Ok(findings)
        };
        let explicit = self.partition.held.iter().copied().filter(|&cell| roles[cell as usize] == Role::Explicit);
        let found: Vec<_> = self.shapes.among(explicit).batches().into_par_iter().map(on_batch).collect();
        let team = &self.partition.team;
        let found: Vec<Finding> =
            team.agree(found.into_iter().collect::<Result<Vec<_>>>())?.into_iter().flatten().collect();
        space.varies = team.any(found.iter().any(|found| found.varies));
        space.real = !team.any(found.iter().any(|found| !found.is_real));
        space.time_symmetric &= space.real && !space.varies;
        let mut fingerprints = vec![None; roles.len()];
        for found in found {
            fingerprints[found.cell as usize] = Some(found.fingerprint);
        }
        Ok(fingerprints)
    }

    pub fn space(&self, layout: SpaceLayout) -> Result<SlabSpace> {
        self.fill(layout.space.step, layout, self.scaling)
    }

    /// The first slab's functions at its middle time alone, made orthonormal in space.
    pub fn snapshot_space(&self) -> Result<SlabSpace> {
        let mut layout = self.layout_with(0, &vec![Role::Explicit; self.shapes.of.len()], false)?;
        layout.space.step = 0.0;
        self.fill(self.step(0), layout, Scaling::Orthonormal)
    }

    fn fill(&self, step: f64, SpaceLayout { mut space, times }: SpaceLayout, scaling: Scaling) -> Result<SlabSpace> {
        let by_shape = Classes::new((0..space.classes.len()).map(|class| (class as u32, space.standards[class])));
        let on_shape = |group: usize| {
            let standard = space.standards[by_shape.first(group)];
            let site = OnceLock::new();
            let element = |class: usize| match space.roles[class] {
                Role::Explicit => {
                    let site =
                        site.get_or_init(|| Site::new(&self.potential, &self.family, &space, standard, scaling, step));
                    site.place(space.classes.first(class), &times).map(Element::Explicit)
                }
                Role::Modal => Ok(Element::Modal(Modal::new(self.modes(standard)?, self.family.order, step))),
                Role::Wall => Ok(Element::Wall),
            };
            by_shape.members[group].par_iter().map(|&class| (class, element(class as usize))).collect::<Vec<_>>()
        };
        let mut placed: Vec<_> = (0..by_shape.len()).into_par_iter().flat_map_iter(on_shape).collect();
        placed.sort_by_key(|&(class, _)| class);
        space.elements = self.partition.team.agree(placed.into_iter().map(|(_, element)| element).collect())?;
        space.offsets = self.partition.offsets(|cell| space.element(cell as usize).count());
        Ok(space)
    }

    fn modes(&self, standard: usize) -> Result<Arc<Modes>> {
        let slot = &self.modes[self.shapes.of[standard] as usize];
        let modes = match slot.get() {
            Some(modes) => modes.clone(),
            None => Arc::new(Modes::new(&self.potential.problem.mesh, standard, self.degrees[0])?),
        };
        Ok(slot.get_or_init(|| modes).clone())
    }
}
