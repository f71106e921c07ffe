//! Gathers pieces into cells: a small piece joins a neighbour of its own material.

use std::collections::BTreeMap;

use super::block::{Block, Lengths, hull, width};
use super::contacts::Contact;
use super::pieces::Pieces;
use crate::lists::UnionFind;
use crate::mesh::geometry::Geometry;
use crate::point::Point;

/// A piece with less than this part of its box's measure is small.
const SMALL: f64 = 0.3;
/// A cell stays within this many widths of a box along each axis, unless what it takes in is a mere shaving.
const WIDEST: f64 = 1.51;
const SHAVING: f64 = 1e-3;
/// Less than this part of a box cannot be a cell. It joins another material, or failing that is left out.
const NEGLIGIBLE: f64 = 1e-7;

pub(super) struct Merger<'a> {
    grid: &'a Geometry,
    pieces: &'a Pieces,
    contacts: &'a [Contact],
    /// Whether cells must stay apart at each contact.
    is_barrier: Vec<bool>,
    groups: UnionFind,
    /// By the root of each group that has contacts.
    details: BTreeMap<usize, Group>,
}

struct Group {
    measure: f64,
    bounds: Block,
    contacts: Vec<usize>,
}

impl<'a> Merger<'a> {
    /// No cell reaches across the sorted facets of the grid in `kept`, a periodic seam, or the edge of a region.
    pub fn new(grid: &'a Geometry, pieces: &'a Pieces, contacts: &'a [Contact], kept: &[u32]) -> Self {
        let mut details = BTreeMap::new();
        for (k, contact) in contacts.iter().enumerate() {
            for piece in [contact.near].into_iter().chain(contact.far) {
                let own = &pieces.all[piece];
                let alone = || Group { measure: own.measure, bounds: own.bounds, contacts: Vec::new() };
                details.entry(piece).or_insert_with(alone).contacts.push(k);
            }
        }
        let is_barrier = |contact: &Contact| {
            let Some(far) = contact.far else { return true };
            let holds = |set: &[u32], piece: usize| set.binary_search(&(pieces.all[piece].cell as u32)).is_ok();
            contact.shift != Point::ZERO
                || contact.facet.is_some_and(|facet| kept.binary_search(&facet).is_ok())
                || grid.regions.iter().any(|(_, set)| holds(set, contact.near) != holds(set, far))
        };
        let is_barrier = contacts.iter().map(is_barrier).collect();
        Self { grid, pieces, contacts, is_barrier, groups: UnionFind::new(pieces.all.len()), details }
    }

    /// For each box of the grid, whether a piece of it reaches round an obstacle.
    pub fn boxes_that_wrap(&self) -> Vec<bool> {
        let mut marked = vec![false; self.grid.cells.len()];
        for &piece in self.details.keys().filter(|&&piece| self.wraps(&[piece])) {
            marked[self.pieces.all[piece].cell] = true;
        }
        marked
    }

    /// For each piece, the one that stands for its cell, unless it is left out.
    pub fn merge(mut self) -> Vec<Option<usize>> {
        let mut order: Vec<usize> = self.details.keys().copied().collect();
        order.sort_by(|&a, &b| self.share(a).total_cmp(&self.share(b)));
        for &piece in &order {
            let group = self.groups.root(piece);
            if self.share(group) < SMALL
                && let Some(neighbour) = self.best_neighbour(group)
            {
                self.join(group, neighbour);
            }
        }
        for &piece in &order {
            let group = self.groups.root(piece);
            if self.share(group) < NEGLIGIBLE
                && let Some(&(neighbour, _)) = self.neighbours(group).iter().max_by(|a, b| a.1.total_cmp(&b.1))
            {
                self.join(group, neighbour);
            }
        }
        let roots = (0..self.pieces.all.len()).map(|piece| self.groups.root(piece));
        roots.map(|root| (self.share(root) >= NEGLIGIBLE).then_some(root)).collect()
    }

    fn box_of(&self, group: usize) -> Block {
        self.grid.cell_bounds(self.pieces.all[group].cell)
    }

    /// A group's measure over that of the box of its root.
    fn share(&self, group: usize) -> f64 {
        let piece = &self.pieces.all[group];
        self.details.get(&group).map_or(piece.measure, |group| group.measure) / self.grid.cells[piece.cell].measure
    }

    /// The groups that one may join, each with the measure of their contacts.
    fn neighbours(&self, group: usize) -> Vec<(usize, f64)> {
        let mut shared = BTreeMap::new();
        for &k in self.details[&group].contacts.iter().filter(|&&k| !self.is_barrier[k]) {
            let contact = &self.contacts[k];
            let sides = [contact.near].into_iter().chain(contact.far).map(|piece| self.groups.root(piece));
            for other in sides.filter(|&other| other != group) {
                *shared.entry(other).or_insert(0.0) += contact.measure;
            }
        }
        shared.into_iter().collect()
    }

    /// A large one with which it shares much, and makes a compact cell.
    fn best_neighbour(&self, group: usize) -> Option<usize> {
        let own = &self.details[&group];
        let merit = |(other, shared): (usize, f64)| {
            let theirs = &self.details[&other];
            let union = hull(own.bounds, theirs.bounds);
            let widest = |l: usize| WIDEST * width(self.box_of(group), l).max(width(self.box_of(other), l));
            let fits =
                own.measure < SHAVING * theirs.measure || (0..self.grid.dim).all(|l| width(union, l) <= widest(l));
            let is_alike = self.pieces.all[group].material == self.pieces.all[other].material;
            let size = (union[1] - union[0]).norm();
            (is_alike && fits && !self.wraps(&[group, other]))
                .then(|| (shared * self.share(other).min(SMALL) / size.powi(4), other))
        };
        self.neighbours(group).into_iter().filter_map(merit).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, other)| other)
    }

    /// The larger of the two stands for both.
    fn join(&mut self, a: usize, b: usize) {
        let [small, large] = if self.details[&a].measure <= self.details[&b].measure { [a, b] } else { [b, a] };
        self.groups.join(small, large);
        if let Some(small) = self.details.remove(&small)
            && let Some(large) = self.details.get_mut(&large)
        {
            large.measure += small.measure;
            large.bounds = hull(large.bounds, small.bounds);
            large.contacts.extend(small.contacts);
        }
    }

    /// Whether some groups together lie on opposite sides of an obstacle or of another material.
    /// One polynomial could not follow ψ on both.
    fn wraps(&self, groups: &[usize]) -> bool {
        const MAX_SAMPLES: usize = 300;
        let material = |piece: usize| self.pieces.all[piece].material;
        let mut samples = Vec::new();
        for &group in groups {
            for contact in self.details[&group].contacts.iter().map(|&k| &self.contacts[k]) {
                if contact.far.is_none_or(|far| material(far) != material(contact.near)) && contact.shift == Point::ZERO
                {
                    let outward = if self.groups.root(contact.near) == group { 1.0 } else { -1.0 };
                    let places = [[0.1, 0.15], [0.5, 0.85], [0.9, 0.5]].map(|fractions| contact.face.at(fractions));
                    samples.extend(places.map(|(x, normal)| (x, normal * outward)));
                }
            }
        }
        let samples: Vec<_> = samples.iter().step_by(samples.len().div_ceil(MAX_SAMPLES).max(1)).collect();
        let gap = 0.5 * Lengths::new(self.box_of(groups[0])).thinnest;
        let face_each_other = |&(x, m): &(Point, Point), &(y, n): &(Point, Point)| {
            m.dot(n) < -0.3 && (y - x).dot(m) > gap && (x - y).dot(n) > gap
        };
        samples.iter().enumerate().any(|(k, a)| samples[..k].iter().any(|b| face_each_other(a, b)))
    }
}
