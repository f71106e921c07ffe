//! Periodic links, and the nodes they leave out: older files omit an entity's rim, and Gmsh lists no nodes at all for
//! a transfinite surface.

use super::cursor::Cursor;
use super::motion::{Affine, Motion, tolerance};
use super::nodes::Nodes;
use super::version::Version;
use std::collections::{BTreeMap, HashMap, HashSet};

pub(super) struct Link {
    pub dim: usize,
    pub slave: u32,
    pub master: u32,
    affine: Option<Affine>,
    /// The tags of slave and master nodes.
    tags: Vec<(u64, u64)>,
}

/// Reads the body of a `$Periodic` section.
pub(super) fn read(mut cursor: Cursor, version: Version) -> Result<Vec<Link>, String> {
    if version == Version::Two {
        cursor.binary = None;
    }
    let links = (0..cursor.count("links")?).map(|_| link(&mut cursor, version)).collect::<Result<_, _>>()?;
    cursor.close()?;
    Ok(links)
}

fn link(cursor: &mut Cursor, version: Version) -> Result<Link, String> {
    let (dim, slave, master) = (cursor.dimension()?, cursor.int()?.unsigned_abs(), cursor.int()?.unsigned_abs());
    let entries = match version {
        Version::Two if cursor.accept(b"Affine") => 16,
        Version::Two => 0,
        Version::Four => cursor.count("matrix entries")?,
    };
    let matrix = (0..entries).map(|_| cursor.real()).collect::<Result<Vec<_>, _>>()?;
    let tags =
        (0..cursor.count("nodes")?).map(|_| Ok((cursor.size()?, cursor.size()?))).collect::<Result<_, String>>()?;
    Ok(Link { dim, slave, master, affine: matrix.as_chunks().0.first_chunk().copied(), tags })
}

impl Link {
    /// The pairs of nodes that the file holds: Gmsh also lists those of entities that it does not save.
    fn pairs<'a>(&'a self, nodes: &'a Nodes) -> impl Iterator<Item = (u32, u32)> + 'a {
        self.tags.iter().filter_map(|&(slave, master)| Some((nodes.index(slave)?, nodes.index(master)?)))
    }
}

/// The (slave, master) nodes of the links of dimension `dim`. `corners` has the sorted nodes to be paired, for
/// the entities where they are known. The search for missing pairs ends once it has looked at `effort` nodes.
pub(super) fn pairs(
    links: &[Link],
    dim: usize,
    nodes: &Nodes,
    corners: &HashMap<u32, Vec<u32>>,
    mut effort: usize,
) -> Vec<Vec<(u32, u32)>> {
    let lower: BTreeMap<u32, u32> =
        links.iter().filter(|link| link.dim < dim).flat_map(|link| link.pairs(nodes)).collect();
    let mut rims: Vec<u32> = lower.iter().flat_map(|(&slave, &master)| [slave, master]).collect();
    rims.sort_unstable();
    rims.dedup();
    let everywhere: Vec<u32> = (0..nodes.points.len() as u32).collect();
    let tolerance = tolerance(&nodes.points);
    let mut afford = |nodes: &[u32]| effort.checked_sub(nodes.len()).map(|left| effort = left).is_some();

    let mut complete = |link: &Link| {
        let mut pairs: Vec<_> = link.pairs(nodes).collect();
        let listed: HashSet<u32> = pairs.iter().map(|pair| pair.0).collect();
        let slaves = match corners.get(&link.slave) {
            Some(corners) => corners,
            None if listed.iter().any(|node| rims.binary_search(node).is_ok()) => return pairs,
            None if dim == 2 && link.tags.is_empty() => &everywhere,
            None => &rims,
        };
        if !afford(slaves) {
            return pairs;
        }
        let missing: Vec<u32> = slaves.iter().copied().filter(|node| !listed.contains(node)).collect();
        let fallback = if std::ptr::eq(slaves, &rims) { &rims } else { &everywhere };
        let masters = corners.get(&link.master).unwrap_or(fallback);
        if missing.is_empty() || !afford(masters) {
            return pairs;
        }
        match Motion::fitting(link.affine, &pairs, &nodes.points, tolerance) {
            Some(motion) => pairs.extend(motion.matches(&missing, masters)),
            None => {
                let linked = missing.iter().filter_map(|slave| Some((*slave, *lower.get(slave)?)));
                pairs.extend(linked.filter(|(_, master)| masters.binary_search(master).is_ok()));
            }
        }
        pairs
    };
    links.iter().filter(|link| link.dim == dim).map(&mut complete).filter(|pairs| !pairs.is_empty()).collect()
}
