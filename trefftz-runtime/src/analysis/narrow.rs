//! Finds what is too narrow or too brief for the quadrature points, in any of a problem's data.
//!
//! A field names the places where it may be so, or else is scanned for them. Each is then tested on a line through it.

use std::sync::{Arc, OnceLock};

use num_complex::Complex64;

use super::line_test::LineTest;
use super::scan;
use super::warning::Warning;
use crate::error::Result;
use crate::mesh::{Geometry, Side};
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::problem::{CELLS_PER_CALL, DynFeature, DynField, DynNeighbourhood};
use crate::solver::{Examined, Plan};
use crate::space::initial_masses;

/// A feature matters if it could change ψ by this part.
const HARMLESS: f64 = 1e-5;
/// The phase that a jump of V within a step may cost.
const JUMP_IN_STEP: f64 = 3e-3;
/// The places at which a field without features of its own is scanned in time.
const SCANNED_IN_TIME: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum Datum {
    Initial,
    Potential,
    Sheet,
    /// With its time.
    Kick(f64),
    Boundary,
    VectorPotential,
    Mass,
}

impl Datum {
    fn name(self) -> &'static str {
        match self {
            Self::Initial => "the initial state",
            Self::Potential | Self::Sheet | Self::Kick(_) => "the potential",
            Self::Boundary => "the boundary data",
            Self::VectorPotential => "the vector potential",
            Self::Mass => "the mass",
        }
    }
}

/// Where a field is used: on a cell, or on one of its facets.
#[derive(Clone, Copy)]
struct Site<'a> {
    field: &'a DynField,
    cell: usize,
    facet: Option<usize>,
}

/// A feature that has been confirmed.
pub(crate) struct Finding {
    cell: usize,
    pub x: Point,
    pub t: f64,
    pub is_brief: bool,
    width: f64,
    /// The width of cells, or the length of steps, that would do.
    pub remedy: f64,
    /// About how much it could change ψ.
    effect: f64,
}

/// For each datum, a warning on its worst feature in space, and one on that in time. `walls` are sorted cells.
pub(super) fn narrow_features(plan: &Plan, walls: &[u32]) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let mut of_kicks = Vec::new();
    search_all(plan, walls, HARMLESS, |search, findings| {
        let list = if matches!(search.datum, Datum::Kick(_)) { &mut of_kicks } else { &mut warnings };
        list.extend(search.warnings(&findings));
    });
    // A long train would repeat its warning at every kick.
    warnings.extend(of_kicks.into_iter().take(8));
    warnings
}

/// All features that could change ψ by more than a `harmless` part.
pub(crate) fn findings(plan: &Plan, harmless: f64) -> Result<Vec<Finding>> {
    let walls = if plan.builder.potential.is_zero() { Arc::default() } else { Examined::new(plan, 0, None)?.walls };
    let mut all = Vec::new();
    search_all(plan, &walls, harmless.min(HARMLESS), |_, findings| all.extend(findings));
    Ok(all)
}

/// Gives `take` the findings of one datum after the other.
fn search_all(plan: &Plan, walls: &[u32], harmless: f64, mut take: impl FnMut(&Search<'_>, Vec<Finding>)) {
    let problem = &plan.problem;
    let mesh = &problem.mesh;
    let is_open = |cell: usize| walls.binary_search(&(cell as u32)).is_err();
    let cells = || (0..mesh.cells.len()).filter(|&cell| is_open(cell));
    let on_cells = |field| cells().map(|cell| Site { field, cell, facet: None }).collect::<Vec<_>>();
    let on_facet = |field, facet: usize| Site { field, cell: mesh.facets[facet].inner as usize, facet: Some(facet) };
    let boundary = (0..mesh.facets.len()).filter(|&facet| mesh.facets[facet].outer.is_none());
    let data = |facet: usize| on_facet(&problem.conditions.get(plan.settings.conditions[facet]).data, facet);
    let piece = |cell| Site { field: plan.builder.potential.piece(cell), cell, facet: None };

    let mut all = vec![
        (Datum::Initial, on_cells(&problem.initial)),
        (Datum::Potential, cells().map(piece).collect()),
        (Datum::Boundary, boundary.map(data).filter(|site| is_open(site.cell)).collect()),
    ];
    let components = problem.operator.vector_potential.iter();
    all.push((Datum::VectorPotential, components.flat_map(on_cells).collect()));
    let mass = |cell| Some(Site { field: plan.builder.potential.kinetic.mass_field(cell)?, cell, facet: None });
    all.push((Datum::Mass, cells().filter_map(mass).collect()));
    for (sheet, facets) in problem.potential.sheets.iter().zip(plan.settings.sheets.iter()) {
        all.push((Datum::Sheet, facets.iter().map(|&facet| on_facet(&sheet.strength, facet as usize)).collect()));
    }

    let initial_norm = OnceLock::new();
    let of_kicks = problem.potential.kicks.iter().map(|kick| (Datum::Kick(kick.time), on_cells(&kick.action)));
    for (datum, mut sites) in all.into_iter().chain(of_kicks) {
        sites.retain(|site| !site.field.is_constant());
        let longest_step = problem.time.longest_step();
        let search = Search { plan, mesh, datum, longest_step, harmless, initial_norm: &initial_norm };
        take(&search, search.findings(&sites));
    }
}

struct Search<'a> {
    plan: &'a Plan,
    mesh: &'a Geometry,
    datum: Datum,
    longest_step: f64,
    harmless: f64,
    initial_norm: &'a OnceLock<f64>,
}

impl Search<'_> {
    /// The Gauss points across a site's cell.
    fn in_space(&self, site: Site<'_>) -> usize {
        self.plan.builder.size(site.cell).degrees[0] + 2
    }

    /// Those within one of its sub-steps.
    fn in_time(&self, site: Site<'_>) -> usize {
        self.plan.builder.size(site.cell).degrees[1] + 2
    }

    fn substeps(&self, site: Site<'_>) -> f64 {
        self.plan.builder.size(site.cell).substeps as f64
    }

    fn findings(&self, sites: &[Site<'_>]) -> Vec<Finding> {
        let runs = sites.chunk_by(|a, b| a.field.is_same(b.field));
        let runs: Vec<&[Site<'_>]> = runs.flat_map(|run| run.chunks(CELLS_PER_CALL / 4)).collect();
        let mut candidates: Vec<Vec<DynFeature>> =
            runs.into_iter().par_map(|run| self.candidates(run)).flatten().collect();
        self.scan_in_time(sites, &mut candidates);
        let examine = |(&site, features): (&Site<'_>, Vec<DynFeature>)| {
            features.into_iter().filter_map(|feature| self.confirm(site, feature)).collect::<Vec<_>>()
        };
        sites.iter().zip(candidates).par_map(examine).flatten().collect()
    }

    fn warnings(&self, findings: &[Finding]) -> Vec<Warning> {
        let warning = |is_brief: bool| {
            let alike = || findings.iter().filter(|finding| finding.is_brief == is_brief);
            let worst = alike().max_by(|a, b| a.effect.total_cmp(&b.effect))?;
            let mut cell_indices: Vec<usize> = alike().map(|finding| finding.cell).collect();
            cell_indices.sort_unstable();
            cell_indices.dedup();
            let what = self.datum.name();
            let x = self.mesh.coordinates_of(worst.cell, worst.x - self.mesh.anchor(worst.cell));
            let remedy = alike().map(|finding| finding.remedy).fold(f64::INFINITY, f64::min);
            if is_brief {
                return Some(Warning::Brief { what, t: worst.t, duration: worst.width, step: remedy });
            }
            if matches!(self.datum, Datum::Initial | Datum::Boundary) {
                cell_indices.clear();
            }
            Some(Warning::Narrow { what, x, width: worst.width, cell_width: worst.remedy, cell_indices })
        };
        [false, true].into_iter().filter_map(warning).collect()
    }

    fn bounds(&self, site: Site<'_>) -> [Point; 2] {
        site.facet.map_or_else(|| self.mesh.cell_bounds(site.cell), |facet| self.mesh.facet_bounds(facet))
    }

    /// Some points of a site, the more the higher the `degree`.
    fn points(&self, site: Site<'_>, degree: usize) -> impl Iterator<Item = Point> {
        let rule = match site.facet {
            Some(facet) => self.mesh.patch(Side::new(facet, false)).rule(degree),
            None => self.mesh.cell_rule(site.cell, degree),
        };
        let anchor = self.mesh.anchor(site.cell);
        rule.points.into_iter().map(move |x| anchor + x)
    }

    fn some_point(&self, site: Site<'_>) -> Point {
        self.points(site, 2).next().unwrap_or_else(|| self.mesh.anchor(site.cell))
    }

    fn neighbourhood(&self, site: Site<'_>) -> DynNeighbourhood {
        let grid = &self.plan.problem.time;
        let times = match self.datum {
            Datum::Kick(t) => [t; 2],
            Datum::Potential | Datum::Boundary | Datum::VectorPotential if !site.field.steady => {
                [grid.start(), grid.end()]
            }
            _ => [grid.start(); 2],
        };
        let bounds = self.bounds(site);
        let spacing = (bounds[1] - bounds[0]) * (self.in_space(site) as f64).recip();
        DynNeighbourhood {
            bounds,
            times,
            spacing,
            interval: self.longest_step / self.substeps(site) / self.in_time(site) as f64,
        }
    }

    /// For each of some sites that have one field.
    fn candidates(&self, sites: &[Site<'_>]) -> Vec<Vec<DynFeature>> {
        let field = sites[0].field;
        if let Some(find) = &field.features {
            return sites.iter().map(|&site| find(&self.neighbourhood(site))).collect();
        }
        let places: Vec<_> = sites.iter().map(|&site| (self.neighbourhood(site), self.some_point(site))).collect();
        scan::in_space(field, &places, self.mesh)
    }

    /// Adds to the `candidates` of a few sites whose fields change, and name no features.
    fn scan_in_time(&self, sites: &[Site<'_>], candidates: &mut [Vec<DynFeature>]) {
        let stride = sites.len().div_ceil(SCANNED_IN_TIME).max(1);
        let needs_scan = |&k: &usize| {
            let [start, end] = self.neighbourhood(sites[k]).times;
            sites[k].field.features.is_none() && start < end
        };
        let scanned: Vec<usize> = (stride / 2..sites.len()).step_by(stride).filter(needs_scan).collect();
        for run in scanned.chunk_by(|&a, &b| sites[a].field.is_same(sites[b].field)) {
            let points: Vec<Point> = run.iter().map(|&k| self.some_point(sites[k])).collect();
            let found = scan::in_time(sites[run[0]].field, &self.plan.problem.time, &points, self.mesh.dim);
            run.iter().zip(found).for_each(|(&k, features)| candidates[k].extend(features));
        }
    }

    fn confirm(&self, site: Site<'_>, feature: DynFeature) -> Option<Finding> {
        let [low, high] = self.bounds(site);
        let lengths = high - low;
        let grid = &self.plan.problem.time;
        let step = grid.length(grid.slab_at(feature.t)) / self.substeps(site);
        // A feature's width in spacings of the samples. One of no width is tested as if it had half a spacing.
        let sharpness =
            |width: f64, length: f64, count: usize| if width == 0.0 { 0.5 } else { width / length * count as f64 };
        let axes = (0..self.mesh.dim).filter(|&l| lengths[l] > 0.0);
        let in_space = |l: usize| sharpness(feature.widths[l], lengths[l], self.in_space(site));
        let axis = axes.clone().min_by(|&a, &b| in_space(a).total_cmp(&in_space(b))).filter(|&l| in_space(l) <= 0.5);
        let is_brief = sharpness(feature.duration, step, self.in_time(site)) <= 0.5;
        let is_narrow = |l: &usize| feature.widths[*l] > 0.0 && feature.widths[*l] < lengths[*l];
        let share_besides = |skipped: Option<usize>| -> f64 {
            axes.clone()
                .filter(|&l| Some(l) != skipped)
                .filter(is_narrow)
                .map(|l| feature.widths[l] / lengths[l])
                .product()
        };
        let narrow = axis.and_then(|axis| self.confirm_in_space(site, feature, axis, share_besides(Some(axis))));
        narrow.or_else(|| {
            let x = if axis.is_some() { self.hold(site, feature.x).map(|_| feature.x)? } else { self.some_point(site) };
            is_brief.then(|| self.confirm_in_time(site, DynFeature { x, ..feature }, share_besides(None)))?
        })
    }

    /// The site that holds a point of its bounds: on a mesh, that may be another cell with the same field.
    fn hold<'s>(&self, site: Site<'s>, x: Point) -> Option<Site<'s>> {
        if site.facet.is_some() {
            let reach = self.mesh.cells[site.cell].diameter / self.in_space(site) as f64;
            let [low, high] = self.bounds(site);
            let is_flat = (0..self.mesh.dim).any(|l| low[l] == high[l]);
            return (is_flat || self.points(site, 4 * self.in_space(site)).any(|y| (y - x).norm() < reach))
                .then_some(site);
        }
        let cell = if self.mesh.excess(site.cell, x) <= 1e-9 { site.cell } else { self.mesh.locate(x)? };
        let potential = &self.plan.builder.potential;
        (self.datum != Datum::Potential || potential.piece(cell).is_same(site.field)).then_some(Site { cell, ..site })
    }

    /// The ends of the line along an axis through `x` that stays within a site.
    fn chord(&self, site: Site<'_>, x: Point, axis: usize) -> [f64; 2] {
        let bounds = self.bounds(site);
        let margin = 1e-7 * (bounds[1] - bounds[0])[axis];
        let is_inside = |s: f64| self.mesh.excess(site.cell, x + Point::unit(axis) * (s - x[axis])) <= 0.0;
        let end = |limit: f64| {
            if site.facet.is_some() || self.mesh.cells[site.cell].is_box() {
                return limit;
            }
            let steps = (1..=32).map(|k| x[axis] + (limit - x[axis]) * f64::from(k) / 32.0);
            let mut inside = steps.take_while(|&s| is_inside(s)).last().unwrap_or(x[axis]);
            let mut outside = inside + (limit - x[axis]) / 32.0;
            for _ in 0..30 {
                let middle = 0.5 * (inside + outside);
                *(if is_inside(middle) { &mut inside } else { &mut outside }) = middle;
            }
            inside
        };
        [end(bounds[0][axis]) + margin, end(bounds[1][axis]) - margin]
    }

    fn values(&self, site: Site<'_>, points: &[Point], t: f64) -> Option<Vec<Complex64>> {
        if self.datum != Datum::Boundary {
            return site.field.variation("", Point::ZERO, points, t).ok();
        }
        // The solver takes this phase out of the data.
        let phase = self.plan.builder.potential.phase(t).conj();
        Some(site.field.values("", Point::ZERO, points, t).ok()?.into_iter().map(|value| value * phase).collect())
    }

    fn confirm_in_space(&self, site: Site<'_>, feature: DynFeature, axis: usize, share: f64) -> Option<Finding> {
        let site = self.hold(site, feature.x)?;
        let [start, end] = self.chord(site, feature.x, axis);
        let [low, high] = self.bounds(site);
        let length = end - start;
        // A chord that only clips a corner of the cell says nothing of its points.
        if length < 0.05 * (high - low)[axis] {
            return None;
        }
        let at = |&s: &f64| feature.x + Point::unit(axis) * (start + s * length - feature.x[axis]);
        let sample = |fractions: &[f64]| self.values(site, &fractions.iter().map(at).collect::<Vec<_>>(), feature.t);
        let place = (feature.x[axis] - start) / length;
        let test = LineTest::new(self.in_space(site), place, feature.widths[axis] / length, sample)?;
        let (width, effect) =
            self.judge(site, &test, feature.widths[axis] / length, self.in_space(site), share, length * length)?;
        let width = width * length;
        Some(Finding {
            cell: site.cell,
            x: feature.x,
            t: feature.t,
            is_brief: false,
            width,
            remedy: 3.0 * width,
            effect,
        })
    }

    fn confirm_in_time(&self, site: Site<'_>, feature: DynFeature, share: f64) -> Option<Finding> {
        let problem = &self.plan.problem;
        let slab = problem.time.slab_at(feature.t);
        let substep = problem.time.length(slab) / self.substeps(site);
        let earlier = ((feature.t - problem.time.point(slab)) / substep).floor().clamp(0.0, self.substeps(site) - 1.0);
        let length = (1.0 - 2e-7) * substep;
        let start = problem.time.point(slab) + (earlier + 1e-7) * substep;
        let value = |&s: &f64| Some(self.values(site, &[feature.x], start + s * length)?[0]);
        let place = (feature.t - start) / length;
        let sample = |fractions: &[f64]| fractions.iter().map(value).collect();
        let test = LineTest::new(self.in_time(site), place, feature.duration / length, sample)?;
        let exposure = problem.rate() * length;
        let finding = |width: f64, effect: f64, remedy: f64| {
            let (width, remedy) = (width * length, remedy * length * self.substeps(site));
            Finding { cell: site.cell, x: feature.x, t: feature.t, is_brief: true, width, remedy, effect }
        };
        // Nothing else shows a jump of V within a step, even where the samples see it.
        let phase = share * test.residual / problem.kinetic_scale() * exposure;
        if self.datum == Datum::Potential && feature.duration == 0.0 && phase > JUMP_IN_STEP {
            return Some(finding(test.extent, phase, (3.0 * JUMP_IN_STEP * test.extent / phase).min(0.3)));
        }
        let (width, effect) =
            self.judge(site, &test, feature.duration / length, self.in_time(site), share, exposure)?;
        Some(finding(width, effect, 2.0 * width))
    }

    /// A feature's part of its line and its effect, if it matters. `share` is its part of the site in other directions,
    /// and V′ acts for about the solver's time `exposure`.
    fn judge(
        &self,
        site: Site<'_>,
        test: &LineTest,
        width: f64,
        count: usize,
        share: f64,
        exposure: f64,
    ) -> Option<(f64, f64)> {
        let is_overweighted = test.is_overweighted(count);
        // Boundary data may only seem fast, before their phase is taken out.
        let is_sharp = width > 0.0 && (self.datum != Datum::Boundary || test.residual > 1e-3 * test.greatest);
        if !(is_sharp || is_overweighted || test.is_missed()) {
            return None;
        }
        let size = share * test.residual.max(if is_overweighted { test.apparent_residual } else { 0.0 });
        let problem = &self.plan.problem;
        let cell = &self.mesh.cells[site.cell];
        let norm = || {
            let masses = || initial_masses(&self.plan.builder).map_or(0.0, |masses| masses.iter().sum::<f64>().sqrt());
            // Not `get_or_init`, which must not be entered again by a thread that helps with its parallel sum.
            self.initial_norm.get().copied().unwrap_or_else(|| {
                let norm = masses();
                *self.initial_norm.get_or_init(|| norm)
            })
        };
        let effect = match self.datum {
            Datum::Potential => size / problem.kinetic_scale() * exposure,
            // For a wave of a few radians across the cell.
            Datum::VectorPotential => size * problem.charge().abs() / problem.hbar() * 4.0 / cell.diameter * exposure,
            Datum::Mass => size / problem.mass() * 8.0 / cell.diameter.powi(2) * exposure,
            Datum::Sheet => size / problem.kinetic_scale() * cell.diameter,
            Datum::Kick(_) => size / problem.hbar(),
            Datum::Initial => test.root_mean_square * (share * cell.measure).sqrt() / norm(),
            Datum::Boundary => size / test.greatest.max(norm() / self.mesh.measure().sqrt()),
        };
        (effect > self.harmless).then_some((if width > 0.0 { width } else { test.extent }, effect))
    }
}
