//! The map that takes a periodic link's master nodes to its slave nodes.

use std::array::from_fn;
use std::collections::HashMap;

/// The first three rows of a homogeneous matrix.
pub(super) type Affine = [[f64; 4]; 3];

/// How far apart two of these points may be and still be the same.
pub(super) fn tolerance(points: &[[f64; 3]]) -> f64 {
    let reach = |point: &[f64; 3]| distance(*point, points[0]);
    1e-7 * points.iter().map(reach).fold(f64::MIN_POSITIVE, f64::max)
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).abs()).sum()
}

pub(super) struct Motion<'a> {
    affine: Affine,
    points: &'a [[f64; 3]],
    tolerance: f64,
}

impl<'a> Motion<'a> {
    /// The file's map if it fits the (slave, master) `pairs`, or else a translation that does.
    pub fn fitting(
        given: Option<Affine>,
        pairs: &[(u32, u32)],
        points: &'a [[f64; 3]],
        tolerance: f64,
    ) -> Option<Self> {
        let translation = pairs.first().map(|&(slave, master)| {
            let [x, y, z] = from_fn(|axis| points[slave as usize][axis] - points[master as usize][axis]);
            [[1.0, 0.0, 0.0, x], [0.0, 1.0, 0.0, y], [0.0, 0.0, 1.0, z]]
        });
        let mut motions = given.into_iter().chain(translation).map(|affine| Self { affine, points, tolerance });
        motions.find(|motion| pairs.iter().all(|&(slave, master)| motion.joins(slave, master)))
    }

    fn image(&self, master: u32) -> [f64; 3] {
        let [x, y, z] = self.points[master as usize];
        self.affine.map(|row| row[0] * x + row[1] * y + row[2] * z + row[3])
    }

    fn joins(&self, slave: u32, master: u32) -> bool {
        distance(self.points[slave as usize], self.image(master)) <= self.tolerance
    }

    /// Pairs each of `slaves` with the one of `masters` that is mapped to it, if there is one.
    pub fn matches(&self, slaves: &[u32], masters: &[u32]) -> Vec<(u32, u32)> {
        // Boxes are twice the tolerance wide, so a point's neighbourhood meets at most two along each axis.
        let index = |x: f64| (x / (2.0 * self.tolerance)).floor() as i64;
        let mut boxes = HashMap::new();
        for &slave in slaves {
            let point = self.points[slave as usize];
            for corner in 0..8 {
                let side = |axis: usize| if corner >> axis & 1 == 0 { -self.tolerance } else { self.tolerance };
                boxes.insert(from_fn::<_, 3, _>(|axis| index(point[axis] + side(axis))), slave);
            }
        }
        let mut pairs: Vec<_> = masters
            .iter()
            .filter_map(|&master| Some((*boxes.get(&self.image(master).map(index))?, master)))
            .filter(|&(slave, master)| self.joins(slave, master))
            .collect();
        pairs.sort_unstable();
        pairs.dedup_by_key(|pair| pair.0);
        pairs
    }
}
