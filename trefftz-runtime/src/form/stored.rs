//! The tables of a slab's elements that are used at every step, made when first needed.

use std::sync::{Arc, OnceLock};

use crate::lists::Classes;
use crate::mesh::Side;
use crate::quadrature::{Rule, TimeRule};
use crate::space::{Derivatives, Integrand, Modes, Role, SlabSpace, SlabTable, Tabulation};

/// The most memory for the tables of explicit elements. Beyond it they are tabulated at each use.
const MAX_BYTES: f64 = 4e8;

/// A cell's functions on a rule over the slab.
pub(crate) struct Tables {
    /// The values and, on a facet, the outward normal derivatives.
    pub tables: Vec<SlabTable>,
    /// Of the rule in space.
    pub weights: Vec<f64>,
    pub time: TimeRule,
    /// Of all points in space and time.
    pub all_weights: Vec<f64>,
}

impl Tables {
    /// With the normal derivatives if the rule has normals.
    pub fn new(space: &SlabSpace, cell: usize, rule: Rule, time: TimeRule) -> Self {
        let derivatives = if rule.normals.is_empty() { Derivatives::None } else { Derivatives::Along(&rule.normals) };
        let tabulate = |time: &TimeRule| {
            space
                .element(cell)
                .tabulate(&rule.points, time, derivatives)
                .into_iter()
                .map(Tabulation::for_reuse)
                .collect()
        };
        let tables = space.tables(cell, &time, tabulate);
        Self { tables, all_weights: time.all_weights(&rule.weights), weights: rule.weights, time }
    }
}

/// An element's values at the first and the last time of its sub-step. For polynomials the "points" are the
/// cell's modes, which are fewer.
pub(crate) struct EndTable {
    pub table: Tabulation,
    pub weights: Vec<f64>,
    pub time: TimeRule,
}

impl EndTable {
    fn new(space: &SlabSpace, cell: usize) -> Self {
        let time = TimeRule::ends(space.substep(cell), space.time_symmetric);
        if let Some(modal) = space.element(cell).modal() {
            return Self { table: modal.at(&time).for_reuse(), weights: vec![1.0; modal.modes.count()], time };
        }
        let standard = space.standard(cell);
        let rule = space.cell_rule(standard, Integrand::Products);
        let table = space.element(cell).tabulate(&rule.points, &time, Derivatives::None).remove(0);
        // Only polynomials are time-symmetric.
        if space.time_symmetric
            && let Ok(modes) = Modes::new(&space.mesh, standard, space.degree(cell))
        {
            let table = Tabulation::Dense(modes.coefficients(&rule, &table.as_table()));
            return Self { table, weights: vec![1.0; modes.count()], time };
        }
        Self { table, weights: rule.weights, time }
    }
}

type Slot = OnceLock<Arc<Tables>>;

pub(super) struct StoredTables {
    /// Whether those of explicit elements are kept. Those of modal ones always are.
    pub keeps_explicit: bool,
    /// The sides, by their [number](Side::number), that have the same element, place in it and rules.
    equal_sides: Classes,
    /// For each class of those: on the rules for products, and on those for data.
    sides: Vec<[Slot; 2]>,
    /// For each element.
    ends: Vec<OnceLock<EndTable>>,
    volumes: Vec<Slot>,
}

impl StoredTables {
    /// `is_used_often` says that the jumps will be integrated at every step.
    pub fn new(space: &SlabSpace, is_used_often: bool) -> Self {
        let mut keys = Vec::new();
        for &cell in &space.partition.held {
            for (position, side) in space.mesh.cell_sides[cell as usize].iter().enumerate() {
                let mut size = space.facet_size(side.facet());
                size.substeps.sort_unstable();
                keys.push((side.number(), (space.class(cell as usize), position as u32, size)));
            }
        }
        let equal_sides = Classes::new(keys);
        let elements = space.standards.len();
        let is_shared = 8 * elements <= space.partition.held.len();
        Self {
            keeps_explicit: (is_used_often || is_shared) && explicit_bytes(space) <= MAX_BYTES,
            sides: vec![Default::default(); equal_sides.len()],
            ends: (0..elements).map(|_| OnceLock::new()).collect(),
            volumes: vec![Slot::new(); elements],
            equal_sides,
        }
    }

    /// About what they take once all are made.
    pub fn bytes(&self, space: &SlabSpace) -> f64 {
        let modal = (0..space.roles.len()).filter(|&class| space.roles[class] == Role::Modal);
        let entries = |class| points(space, class, 2.0, 2.0) * space.size_of(space.standards[class]).functions as f64;
        8.0 * modal.map(entries).sum::<f64>() + if self.keeps_explicit { explicit_bytes(space) } else { 0.0 }
    }

    /// The values and the outward normal derivatives on a side. They are made anew unless they are to be `kept`.
    pub fn side(&self, space: &SlabSpace, side: Side, integrand: Integrand, kept: bool) -> Arc<Tables> {
        let cell = space.mesh.cell_of(side);
        let make = || {
            let time = space.facet_time_rule(side.facet(), integrand);
            Arc::new(Tables::new(space, cell, space.side_rule(side, integrand), time))
        };
        if !kept {
            return make();
        }
        let slots = &self.sides[self.equal_sides.of[side.number() as usize] as usize];
        slots[usize::from(integrand == Integrand::Data)].get_or_init(make).clone()
    }

    pub fn ends(&self, space: &SlabSpace, cell: usize) -> &EndTable {
        self.ends[space.class(cell) as usize].get_or_init(|| EndTable::new(space, cell))
    }

    /// The values on the rule for the potential.
    pub fn volume(&self, space: &SlabSpace, cell: usize) -> Arc<Tables> {
        let make = || {
            let rule = space.cell_rule(space.standard(cell), Integrand::Potential);
            Arc::new(Tables::new(space, cell, rule, space.time_rule(cell, Integrand::Products)))
        };
        self.volumes[space.class(cell) as usize].get_or_init(make).clone()
    }
}

fn explicit_bytes(space: &SlabSpace) -> f64 {
    let entries = |class: usize| {
        let cell = space.standards[class];
        let size = space.size_of(cell);
        let functions = size.functions as f64;
        // Where the sub-steps differ across a facet, each interval between them has tables of its own.
        let intervals = |side: &Side| match space.facet_size(side.facet()).substeps {
            [inner, outer] if inner == outer => 1,
            [inner, outer] => 2 * (inner + outer - size.substeps),
        };
        let sides = &space.mesh.cell_sides[space.classes.first(class)];
        let mean_intervals = sides.iter().map(intervals).sum::<usize>() as f64 / sides.len() as f64;
        let for_sides = 2.0 * (size.degrees[1] + 2) as f64 * mean_intervals;
        let rows = if space.time_symmetric {
            points(space, class, for_sides, 0.0) + 2.0 * functions
        } else {
            2.0 * points(space, class, for_sides, 2.0)
        };
        rows * functions
    };
    let explicit = (0..space.roles.len()).filter(|&class| space.roles[class] == Role::Explicit);
    8.0 * explicit.map(entries).sum::<f64>()
}

/// About how many points the rules of an element have, counting those of its sides and of its inside several times.
fn points(space: &SlabSpace, class: usize, for_sides: f64, for_inside: f64) -> f64 {
    let cell = space.standards[class];
    let record = &space.mesh.cells[cell];
    let along = (space.degree(cell) + 1) as f64;
    let on_a_side = (if record.is_curved() { 2.0 * along } else { along }).powi(space.mesh.dim as i32 - 1);
    let sides = space.mesh.cell_sides[cell].len();
    if let Some(cut) = space.mesh.cut_cell(cell) {
        let inside = cut.rule_size(2 * space.degree(cell));
        return for_sides * sides as f64 * on_a_side.max(inside / along / 2.0) + for_inside * inside;
    }
    let cones = if record.is_box() { 1 } else { sides.saturating_sub(space.mesh.dim).max(1) };
    on_a_side * (for_sides * sides as f64 + for_inside * along * cones as f64)
}
