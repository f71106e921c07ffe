//! The tables of a slab's elements that are used at every step, made when first needed.

use std::sync::{Arc, OnceLock};

use crate::mesh::Side;
use crate::quadrature::TimeRule;
use crate::space::{Derivatives, Integrand, Modes, Role, SlabSpace, Tabulation};

/// The most memory for the tables of explicit elements. Beyond it they are tabulated at each use.
const MAX_BYTES: f64 = 4e8;

/// An element's basis on a rule.
pub(crate) struct Tables {
    /// The values and, on a facet, the outward normal derivatives.
    pub tables: Vec<Tabulation>,
    /// Of the rule in space.
    pub weights: Vec<f64>,
    pub time: TimeRule,
    /// Of all points in space and time.
    pub all_weights: Vec<f64>,
}

impl Tables {
    pub fn new(tables: Vec<Tabulation>, weights: Vec<f64>, time: TimeRule) -> Self {
        let tables = tables.into_iter().map(Tabulation::for_reuse).collect();
        Self { tables, all_weights: time.all_weights(&weights), weights, time }
    }
}

type Slot = OnceLock<Arc<Tables>>;

pub(super) struct StoredTables {
    /// Whether those of explicit elements are kept. Those of modal ones always are.
    pub keeps_explicit: bool,
    /// For each element, where its sides start in `sides`.
    starts: Vec<usize>,
    /// On the rules for products, and on those for data.
    sides: Vec<[Slot; 2]>,
    /// For each element.
    ends: Vec<Slot>,
    volumes: Vec<Slot>,
}

impl StoredTables {
    /// `is_used_often` says that the jumps will be integrated at every step.
    pub fn new(space: &SlabSpace, is_used_often: bool) -> Self {
        let mut starts = vec![0];
        for (class, &cell) in space.standards.iter().enumerate() {
            starts.push(starts[class] + space.mesh.cell_sides[cell].len());
        }
        let elements = space.standards.len();
        let is_shared = 8 * elements <= space.partition.held.len();
        Self {
            keeps_explicit: (is_used_often || is_shared) && explicit_bytes(space) <= MAX_BYTES,
            sides: vec![Default::default(); starts[elements]],
            ends: vec![Slot::new(); elements],
            volumes: vec![Slot::new(); elements],
            starts,
        }
    }

    /// About what they take once all are made.
    pub fn bytes(&self, space: &SlabSpace) -> f64 {
        let modal = (0..space.roles.len()).filter(|&class| space.roles[class] == Role::Modal);
        let rows: f64 = modal.map(|class| points(space, class, 2.0, 2.0)).sum();
        8.0 * rows * space.unknowns_per_cell as f64 + if self.keeps_explicit { explicit_bytes(space) } else { 0.0 }
    }

    /// The values and the outward normal derivatives on a side. They are made anew unless they are to be `kept`.
    pub fn side(&self, space: &SlabSpace, side: Side, integrand: Integrand, kept: bool) -> Arc<Tables> {
        let cell = space.mesh.cell_of(side);
        let make = || {
            let rule = space.side_rule(side, integrand);
            let time = space.time_rule(integrand);
            let tables = space.element(cell).tabulate(&rule.points, &time, Derivatives::Along(&rule.normals));
            Arc::new(Tables::new(tables, rule.weights, time))
        };
        if !kept {
            return make();
        }
        let slots = &self.sides[self.starts[space.class(cell) as usize] + space.mesh.position_of(side)];
        slots[usize::from(integrand == Integrand::Data)].get_or_init(make).clone()
    }

    /// The values at the slab's first and last time. For polynomials the "points" are the cell's modes, which are fewer.
    pub fn ends(&self, space: &SlabSpace, cell: usize) -> &Tables {
        self.ends[space.class(cell) as usize].get_or_init(|| {
            let time = TimeRule::ends(space.step, space.time_symmetric);
            if let Some(modal) = space.element(cell).modal() {
                return Arc::new(Tables::new(vec![modal.at(&time)], vec![1.0; modal.modes.count()], time));
            }
            let standard = space.standard(cell);
            let rule = space.cell_rule(standard, Integrand::Products);
            let mut tables = space.element(cell).tabulate(&rule.points, &time, Derivatives::None);
            // Only polynomials are time-symmetric.
            if space.time_symmetric
                && let Ok(modes) = Modes::new(&space.mesh, standard, space.degrees[0])
            {
                let table = modes.coefficients(&rule, &tables.remove(0).into_table());
                return Arc::new(Tables::new(vec![Tabulation::Dense(table)], vec![1.0; modes.count()], time));
            }
            Arc::new(Tables::new(tables, rule.weights, time))
        })
    }

    /// The values on the rule for the potential.
    pub fn volume(&self, space: &SlabSpace, cell: usize) -> Arc<Tables> {
        let make = || {
            let rule = space.cell_rule(space.standard(cell), Integrand::Potential);
            let time = space.time_rule(Integrand::Products);
            Arc::new(Tables::new(
                space.element(cell).tabulate(&rule.points, &time, Derivatives::None),
                rule.weights,
                time,
            ))
        };
        self.volumes[space.class(cell) as usize].get_or_init(make).clone()
    }
}

fn explicit_bytes(space: &SlabSpace) -> f64 {
    let for_sides = 2.0 * (space.degrees[1] + 2) as f64;
    let rows = |class: usize| {
        if space.time_symmetric {
            points(space, class, for_sides, 0.0) + 2.0 * space.unknowns_per_cell as f64
        } else {
            2.0 * points(space, class, for_sides, 2.0)
        }
    };
    let explicit = (0..space.roles.len()).filter(|&class| space.roles[class] == Role::Explicit);
    8.0 * explicit.map(rows).sum::<f64>() * space.unknowns_per_cell as f64
}

/// About how many points the rules of an element have, counting those of its sides and of its inside several times.
fn points(space: &SlabSpace, class: usize, for_sides: f64, for_inside: f64) -> f64 {
    let cell = space.standards[class];
    let record = &space.mesh.cells[cell];
    let along = (space.degrees[0] + 1) as f64;
    let on_a_side = (if record.is_curved() { 2.0 * along } else { along }).powi(space.mesh.dim as i32 - 1);
    let sides = space.mesh.cell_sides[cell].len();
    if let Some(cut) = space.mesh.cut_cell(cell) {
        let inside = cut.rule_size(2 * space.degrees[0]);
        return for_sides * sides as f64 * on_a_side.max(inside / along / 2.0) + for_inside * inside;
    }
    let cones = if record.is_box() { 1 } else { sides.saturating_sub(space.mesh.dim).max(1) };
    on_a_side * (for_sides * sides as f64 + for_inside * along * cones as f64)
}
