//! The cheapest halvings, orders and steps for which the model predicts an error.
//!
//! For each highest order and each factor on the steps, every cell takes the option with the least work + λ·error²,
//! and λ is as small as meets the target.

use super::LOWEST_ORDER;
use super::demand::{Change, Demand, Demands, ErrorParts};
use super::work::WorkModel;
use crate::parallel::ParallelMap;

/// The factors on the steps that are tried.
pub(super) const STEP_FACTORS: [f64; 12] = [0.12, 0.18, 0.25, 0.33, 0.42, 0.52, 0.63, 0.75, 0.87, 1.0, 1.25, 1.6];
/// The most halvings of a cell in one pass, in 1D and otherwise.
const MAX_HALVINGS: [i32; 2] = [4, 2];
/// Those of the cells at a corner.
const CORNER_HALVINGS: std::ops::RangeInclusive<i32> = -1..=10;
/// The order changes by at most so much in one pass.
const MAX_ORDER_CHANGE: usize = 4;
/// Beyond this Δt/h², a lower degree in time than its neighbours' makes a cell hold them back.
pub(super) const STIFF: f64 = 2.0;

/// For a cell or a corner.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pick {
    pub halvings: i32,
    pub order: usize,
    squared_error: f64,
    work: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Design {
    pub cells: Vec<Pick>,
    pub corners: Vec<Pick>,
    /// One of the [`STEP_FACTORS`].
    pub step_factor: f64,
    pub work: f64,
}

pub(super) struct Designer<'a> {
    pub demands: &'a Demands,
    pub work: WorkModel,
    pub highest_order: usize,
    /// Each of the [`STEP_FACTORS`], after the number of slabs that it makes.
    pub steps: &'a [(usize, f64)],
    /// Whether each cell is smaller than the given one that it lies in.
    pub can_join: &'a [bool],
    /// Whether all cells must have one order.
    pub has_one_order: bool,
}

impl Designer<'_> {
    /// The least error that one pass can aim at. Where ψ is rough, it gains little.
    pub fn least_target(&self) -> f64 {
        let rough = self.demands.cells.iter().filter(|demand| demand.is_slow());
        let best = |demand: &Demand| {
            demand.error_after(Change { halvings: self.max_halvings(), order: demand.order + 1, step: 0.5 })
        };
        1.3 * rough.map(best).fold(ErrorParts::default(), ErrorParts::add).size()
    }

    fn max_halvings(&self) -> i32 {
        MAX_HALVINGS[usize::from(self.work.dim > 1)]
    }

    /// `None` if no change within one pass reaches the `target`.
    pub fn cheapest(&self, target: f64) -> Option<Design> {
        let now = self.demands.cells.iter().map(|demand| demand.order).max().unwrap_or(LOWEST_ORDER);
        let orders = (now - 1).max(LOWEST_ORDER + 1)..=(now + 1 + MAX_ORDER_CHANGE).min(self.highest_order);
        let designs: Vec<Design> =
            Vec::from_iter(orders).into_iter().par_map(|order| self.with_order(order, target)).flatten().collect();
        designs.into_iter().min_by(|a, b| a.work.total_cmp(&b.work))
    }

    fn with_order(&self, order: usize, target: f64) -> Vec<Design> {
        let mut orders = vec![order, (3 * order).div_ceil(5).max(LOWEST_ORDER), LOWEST_ORDER];
        orders.dedup();
        if self.has_one_order {
            orders.truncate(1);
        }
        // For each factor on the steps, the options of each cell and then of each corner.
        let mut options: Vec<Vec<Vec<Pick>>> = vec![Vec::new(); self.steps.len()];
        for (demand, &can_join) in self.demands.cells.iter().zip(self.can_join) {
            let of_cell = self.cell_options(demand, can_join, &orders, target);
            options.iter_mut().zip(of_cell).for_each(|(all, own)| all.push(own));
        }
        let mut designs = Vec::new();
        for (mut options, &(steps, step_factor)) in options.into_iter().zip(self.steps) {
            for corner in &self.demands.corners {
                let pick = |halvings: i32| {
                    let squared_error = corner.error_after(halvings, order).square_near(target);
                    let added = f64::from(halvings - CORNER_HALVINGS.start()) * 3.0 * corner.cells as f64;
                    Pick { halvings, order, squared_error, work: added * self.work.cell(order, steps) }
                };
                options.push(CORNER_HALVINGS.map(pick).collect());
            }
            let design = |mut cells: Vec<Pick>, overhead: f64| {
                let work = self.work.fixed(order, steps) + overhead * cells.iter().map(|pick| pick.work).sum::<f64>();
                let corners = cells.split_off(self.demands.cells.len());
                Design { cells, corners, step_factor, work }
            };
            designs.extend(balance(&options, target).map(|picks| design(picks, self.work.mixed())));
            for halvings in 0..=self.max_halvings() {
                let alike = |(k, all): (usize, &Vec<Pick>)| {
                    let fits =
                        |pick: &Pick| k >= self.demands.cells.len() || (pick.halvings, pick.order) == (halvings, order);
                    all.iter().copied().filter(fits).collect()
                };
                let options: Vec<Vec<Pick>> = options.iter().enumerate().map(alike).collect();
                if let Some(picks) = balance(&options, target) {
                    designs.push(design(picks, 1.0));
                    break;
                }
            }
        }
        designs
    }

    /// For each factor on the steps. The first of the `orders` is the highest.
    fn cell_options(&self, demand: &Demand, can_join: bool, orders: &[usize], target: f64) -> Vec<Vec<Pick>> {
        let mut options = vec![Vec::new(); self.steps.len()];
        for &order in orders {
            let in_time: Vec<_> = self.steps.iter().map(|&(_, step)| demand.spectrum_in_time(step, order)).collect();
            for halvings in -i32::from(can_join)..=self.max_halvings() {
                let in_space = demand.spectrum_in_space(halvings, order);
                for ((options, in_time), &(steps, step)) in options.iter_mut().zip(&in_time).zip(self.steps) {
                    if order < orders[0] && demand.stiffness * step * 4f64.powi(halvings) > STIFF {
                        continue;
                    }
                    let error = demand.error_with(Change { halvings, order, step }, &in_space, in_time);
                    let work = 2f64.powi(halvings * self.work.dim as i32) * self.work.cell(order, steps);
                    options.push(Pick { halvings, order, squared_error: error.square_near(target), work });
                }
            }
        }
        options
    }
}

/// One of each list of `options`, with little work and squared errors that add up to at most the `target`'s.
fn balance(options: &[Vec<Pick>], target: f64) -> Option<Vec<Pick>> {
    let picks = |price: f64| {
        let cost = move |pick: &Pick| pick.work + price * pick.squared_error;
        options.iter().filter_map(move |all| all.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))))
    };
    let meets = |price: f64| picks(price).map(|pick| pick.squared_error).sum::<f64>() <= target * target;
    let work: f64 = picks(0.0).map(|pick| pick.work).sum();
    let [mut low, mut high] = [1e-5, 1e4].map(|factor| factor * work / (target * target));
    if !meets(high) {
        return None;
    }
    for _ in 0..8 {
        let middle = (low * high).sqrt();
        if meets(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    Some(picks(high).copied().collect())
}
