//! Nested dissection: a separator is eliminated after the two parts that it separates, each of which is ordered likewise.
//!
//! A separator is one front of a search by breadth from a far vertex, as in George and Liu's automatic method.

use crate::lists::Lists;

/// A part of no more vertices is not divided.
const LEAF: usize = 24;
const UNREACHED: u32 = u32::MAX;

/// The turn of each vertex. Within a part that is not divided, they keep the order of their `ranks`.
pub(super) fn turns(graph: &Lists, ranks: &[usize]) -> Vec<usize> {
    let mut search = Search { graph, distances: vec![0; graph.len()] };
    let mut turns = vec![0; graph.len()];
    let mut next = graph.len();
    let mut parts = vec![Vec::from_iter(0..graph.len() as u32)];
    while let Some(part) = parts.pop() {
        let mut last = match search.divide(&part) {
            Some(Division { separator, sides }) => {
                parts.extend(sides);
                separator
            }
            None => part,
        };
        last.sort_unstable_by_key(|&vertex| ranks[vertex as usize]);
        for &vertex in last.iter().rev() {
            next -= 1;
            turns[vertex as usize] = next;
        }
    }
    turns
}

struct Division {
    separator: Vec<u32>,
    sides: Vec<Vec<u32>>,
}

struct Search<'a> {
    graph: &'a Lists,
    /// From the start of the latest search. Only vertices of the part at hand are ever [`UNREACHED`].
    distances: Vec<u32>,
}

impl Search<'_> {
    fn forget(&mut self, part: &[u32]) {
        part.iter().for_each(|&vertex| self.distances[vertex as usize] = UNREACHED);
    }

    /// The unreached vertices that are connected to `start`, by their distance from it.
    fn spread(&mut self, start: u32) -> Vec<u32> {
        let mut reached = vec![start];
        self.distances[start as usize] = 0;
        let mut done = 0;
        while let Some(&vertex) = reached.get(done) {
            done += 1;
            for &neighbour in &self.graph[vertex as usize] {
                if self.distances[neighbour as usize] == UNREACHED {
                    self.distances[neighbour as usize] = self.distances[vertex as usize] + 1;
                    reached.push(neighbour);
                }
            }
        }
        reached
    }

    fn divide(&mut self, part: &[u32]) -> Option<Division> {
        if part.len() <= LEAF {
            return None;
        }
        self.forget(part);
        let mut components = Vec::new();
        for &vertex in part {
            if self.distances[vertex as usize] == UNREACHED {
                components.push(self.spread(vertex));
            }
        }
        if components.len() > 1 {
            return Some(Division { separator: Vec::new(), sides: components });
        }
        let mut reached = components.remove(0);
        let mut best: Option<(f64, Division)> = None;
        // Each search starts where the one before has ended, or half way there.
        for share in [1.0, 1.0, 0.5, 1.0] {
            self.forget(part);
            reached = self.spread(reached[(share * (part.len() - 1) as f64) as usize]);
            if let Some((cost, front)) = self.cheapest_front(&reached)
                && best.as_ref().is_none_or(|(least, _)| cost < *least)
            {
                let sides = vec![reached[..front.start].to_vec(), reached[front.end..].to_vec()];
                best = Some((cost, Division { separator: reached[front].to_vec(), sides }));
            }
        }
        best.map(|(_, division)| division)
    }

    /// Its cost is its size over the product of those of its two sides, and each of those must hold a tenth.
    fn cheapest_front(&self, reached: &[u32]) -> Option<(f64, std::ops::Range<usize>)> {
        let mut fronts = Vec::new();
        let mut before = 0;
        for front in reached.chunk_by(|&a, &b| self.distances[a as usize] == self.distances[b as usize]) {
            let beyond = reached.len() - before - front.len();
            if 10 * before.min(beyond) >= reached.len() {
                fronts.push((front.len() as f64 / (before as f64 * beyond as f64), before..before + front.len()));
            }
            before += front.len();
        }
        fronts.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
    }
}
