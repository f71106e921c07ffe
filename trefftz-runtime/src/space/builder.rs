//! Builds the space of a slab: groups the cells that have equal elements, and makes each element once.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use super::custom::Extent;
use super::element::{Element, Role};
use super::family::{Families, Family};
use super::modal::Modal;
use super::modes::Modes;
use super::polynomials::Polynomials;
use super::resolution::{ElementSize, Resolution};
use super::samples::Samples;
use super::scaling::Scaling;
use super::site::Site;
use super::slab_rules::Integrand;
use super::slab_space::SlabSpace;
use crate::error::Result;
use crate::lists::Classes;
use crate::parallel::ParallelMap;
use crate::problem::Potential;
use crate::quadrature::{Rule, TimeRule};
use crate::team::Partition;

/// All that the spaces have in common while the cells and their resolutions stay the same.
pub(crate) struct SpaceBuilder {
    pub potential: Potential,
    /// Cells that are translates of one another, and have one resolution.
    pub shapes: Arc<Classes>,
    pub partition: Arc<Partition>,
    pub families: Families,
    pub scaling: Scaling,
    /// The bytes of blocks beyond which a weak V is iterated on, so that equal cells can share theirs.
    pub sharing_from: f64,
    /// For each shape, on the first slab.
    sizes: Vec<ElementSize>,
    /// For each shape, once a cell of it needs them.
    modes: Vec<OnceLock<Arc<Modes>>>,
}

/// What a slab's space will be like, found without making its elements.
pub(crate) struct SpaceLayout {
    /// A space without elements.
    pub space: SlabSpace,
    /// The slab during which explicit elements sample the potential, unless they ignore it.
    sampled: Option<usize>,
}

/// The times at which the potential is sampled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum When {
    At(f64),
    /// Those of each cell's rule for products on the slab of this index.
    During(usize),
}

impl SpaceBuilder {
    /// `resolutions` has one for each cell of the mesh.
    pub fn new(
        potential: Potential,
        partition: Arc<Partition>,
        families: Families,
        resolutions: &[Resolution],
        scaling: Scaling,
    ) -> Result<Self> {
        let translates = potential.problem.mesh.shapes().of;
        let shapes = Classes::new((0..).zip(translates.into_iter().zip(resolutions)));
        let size = |shape: usize| {
            let Resolution { order, substeps } = resolutions[shapes.first(shape)];
            ElementSize { order, substeps, degrees: [0; 2], functions: families.of(order).count }
        };
        let mut builder = Self {
            sizes: (0..shapes.len()).map(size).collect(),
            modes: vec![OnceLock::new(); shapes.len()],
            potential,
            shapes: Arc::new(shapes),
            partition,
            families,
            scaling,
            sharing_from: 2.5e8,
        };
        builder.sizes = builder.sizes_on(0)?;
        Ok(builder)
    }

    /// The length of slab `index` in the solver's time.
    pub fn step(&self, index: usize) -> f64 {
        self.potential.problem.rate() * self.potential.problem.time.length(index)
    }

    pub fn size(&self, cell: usize) -> ElementSize {
        self.sizes[self.shapes.of[cell] as usize]
    }

    /// The unknowns of a slab on some cells.
    pub fn unknowns_on(&self, cells: impl IntoIterator<Item = u32>) -> usize {
        cells.into_iter().map(|cell| self.size(cell as usize).unknowns()).sum()
    }

    fn family(&self, cell: usize) -> &Family {
        self.families.of(self.size(cell).order)
    }

    /// They increase, and each of the cell's sub-steps has equally many.
    pub fn times(&self, cell: usize, when: When) -> Vec<f64> {
        let ElementSize { substeps, degrees, .. } = self.size(cell);
        match when {
            When::At(t) => vec![t],
            When::During(index) => {
                self.times_of(&TimeRule::composite(self.step(index), [substeps; 2], 2 * degrees[1], false), index)
            }
        }
    }

    fn times_of(&self, rule: &TimeRule, index: usize) -> Vec<f64> {
        let problem = &self.potential.problem;
        rule.instants.iter().map(|instant| problem.time.middle(index) + instant.offset / problem.rate()).collect()
    }

    /// The cell whose facets and rules stand for those of `cell`.
    pub fn standard(&self, cell: usize) -> usize {
        self.shapes.first(self.shapes.of[cell] as usize)
    }

    pub fn potential_degree(&self, cell: usize) -> usize {
        Integrand::Potential.degree(self.size(cell).degrees[0])
    }

    pub fn potential_rule(&self, cell: usize) -> Rule {
        self.potential.problem.mesh.cell_rule(self.standard(cell), self.potential_degree(cell))
    }

    /// The number of coefficients on a cell that has this role.
    pub fn coefficients_of(&self, cell: usize, role: Role) -> usize {
        let dim = self.potential.problem.mesh.dim;
        let size = self.size(cell);
        let of_substep = match role {
            Role::Explicit => size.functions,
            Role::Modal => (0..=size.order).filter_map(|k| Polynomials::Trefftz.dimension(dim, k)).sum(),
            Role::Wall => 0,
        };
        of_substep * size.substeps
    }

    /// Whether so many different elements take much more memory than one for each shape would.
    pub fn is_worth_sharing(&self, elements: f64) -> bool {
        let blocks = (1 + self.potential.problem.mesh.dim) as f64 * elements;
        elements >= 4.0 * self.shapes.len() as f64 && blocks * 16.0 * self.mean_block_entries() > self.sharing_from
    }

    /// Of the diagonal blocks.
    pub fn mean_block_entries(&self) -> f64 {
        let of_shape = |(size, cells): (&ElementSize, &[u32])| cells.len() as f64 * size.unknowns().pow(2) as f64;
        self.sizes.iter().zip(self.shapes.members.iter()).map(of_shape).sum::<f64>() / self.shapes.of.len() as f64
    }

    /// For each shape.
    fn sizes_on(&self, index: usize) -> Result<Vec<ElementSize>> {
        let mesh = &self.potential.problem.mesh;
        let widest = mesh.cells.iter().map(|cell| cell.diameter).fold(0.0, f64::max);
        let with_degrees = |size: &ElementSize| {
            let extent = Extent { diameter: widest, step: self.step(index) / size.substeps as f64 };
            Ok(ElementSize { degrees: self.families.of(size.order).degrees(extent, mesh.dim)?, ..*size })
        };
        self.sizes.iter().map(with_degrees).collect()
    }

    /// Of slab `index`, where each cell of the mesh has its role. Other spaces than the Trefftz polynomials
    /// have only explicit elements and walls, and sample the potential.
    pub fn layout(&self, index: usize, roles: &[Role]) -> Result<SpaceLayout> {
        self.layout_with(index, roles, !self.families.is_trefftz())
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
            // The terms on facets must be so too, for half of the times to serve.
            time_symmetric: self.families.time_symmetric && self.potential.problem.operator.is_steady(),
            real: true,
            varies: false,
            signature: 0,
            classes: Classes::default(),
            owned: Classes::default(),
            standards: Vec::new(),
            roles: Vec::new(),
            elements: Vec::new(),
            offsets: vec![0],
            shapes: self.shapes.clone(),
            sizes: self.sizes_on(index)?,
        };
        let sampled = (is_sampled && !self.potential.is_zero()).then_some(index);
        let fingerprints = match sampled {
            Some(index) => self.examine(&mut space, roles, index)?,
            None => vec![None; roles.len()],
        };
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
        Ok(SpaceLayout { space, sampled })
    }

    /// Samples the potential on the explicit elements, notes in `space` what it is like, and returns
    /// the fingerprint of each cell on which it is not zero.
    fn examine(&self, space: &mut SlabSpace, roles: &[Role], index: usize) -> Result<Vec<Option<u64>>> {
        struct Finding {
            cell: u32,
            fingerprint: u64,
            is_real: bool,
            varies: bool,
        }
        let on_batch = |cells: &[u32]| {
            let rule = space.cell_rule(self.standard(cells[0] as usize), Integrand::Products);
            let times = self.times_of(&space.substep_rule(cells[0] as usize, Integrand::Products), index);
            let mut findings = Vec::new();
            for &cell in cells {
                if let Some(v) = Samples::take(&self.potential, cell as usize, &rule.points, &times)? {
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
        let found: Vec<_> = self.shapes.among(explicit).batches().into_iter().par_map(on_batch).collect();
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
        layout.space.sizes.iter_mut().for_each(|size| size.substeps = 1);
        self.fill(self.step(0), layout, Scaling::Orthonormal)
    }

    fn fill(&self, step: f64, SpaceLayout { mut space, sampled }: SpaceLayout, scaling: Scaling) -> Result<SlabSpace> {
        let by_shape = Classes::new((0..space.classes.len()).map(|class| (class as u32, space.standards[class])));
        let on_shape = |group: usize| {
            let standard = space.standards[by_shape.first(group)];
            let family = self.family(standard);
            let substep = step / self.size(standard).substeps as f64;
            let site = OnceLock::new();
            let element = |class: usize| match space.roles[class] {
                Role::Explicit => {
                    let site =
                        site.get_or_init(|| Site::new(&self.potential, family, &space, standard, scaling, substep));
                    let times = sampled.map(|index| self.times_of(&site.time, index));
                    site.place(space.classes.first(class), &times.unwrap_or_default()).map(Element::Explicit)
                }
                Role::Modal => Ok(Element::Modal(Modal::new(self.modes(standard)?, family.order, substep))),
                Role::Wall => Ok(Element::Wall),
            };
            by_shape.members[group].iter().par_map(|&class| (class, element(class as usize))).collect::<Vec<_>>()
        };
        let mut placed: Vec<_> = (0..by_shape.len()).par_map(on_shape).flatten().collect();
        placed.sort_by_key(|&(class, _)| class);
        space.elements = self.partition.team.agree(placed.into_iter().map(|(_, element)| element).collect())?;
        space.offsets =
            self.partition.offsets(|cell| space.element(cell as usize).count() * space.substeps(cell as usize));
        Ok(space)
    }

    fn modes(&self, standard: usize) -> Result<Arc<Modes>> {
        let slot = &self.modes[self.shapes.of[standard] as usize];
        let modes = match slot.get() {
            Some(modes) => modes.clone(),
            None => Arc::new(Modes::new(&self.potential.problem.mesh, standard, self.size(standard).degrees[0])?),
        };
        Ok(slot.get_or_init(|| modes).clone())
    }
}
