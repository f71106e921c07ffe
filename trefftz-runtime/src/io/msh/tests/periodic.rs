use super::support::{read, section, version2};

const SHIFT: &str = "Affine 1 0 0 1 0 1 0 0 0 0 1 0 0 0 0 1";
const FACETS: [&str; 4] = ["3 1 2 0 2 2 5", "4 1 2 0 2 5 3", "5 1 2 0 4 1 6", "6 1 2 0 4 6 4"];
const WHOLE: [[(u32, u32); 3]; 1] = [[(1, 0), (2, 3), (4, 5)]];

/// The links of two rectangles, one above the other, whose right side is curve 2 and whose left side is curve 4.
fn links(middle: &str, facets: &[&str], links: &[&str]) -> Vec<Vec<(u32, u32)>> {
    let nodes = section("Nodes", &["1 0 0 0", "2 1 0 0", "3 1 1 0", "4 0 1 0", middle, "6 0 0.5 0"]);
    let elements = section("Elements", &[&["1 3 0 1 2 5 6", "2 3 0 6 5 3 4"], facets].concat());
    let mut links = read(version2(&[&nodes, &elements, &section("Periodic", links)])).periodic;
    links.iter_mut().for_each(|pairs| pairs.sort_unstable());
    links
}

#[test]
fn a_rim_is_found_from_the_map() {
    for facets in [&FACETS[..], &FACETS[..2]] {
        assert_eq!(links("5 1 0.5 0", facets, &[&format!("1 2 4\n{SHIFT}\n0")]), WHOLE);
        assert_eq!(links("5 1 0.5 0", facets, &["1 2 4\n1\n5 6"]), WHOLE);
    }
}

#[test]
fn a_rim_is_found_without_facets_though_its_points_are_linked_elsewhere() {
    let points = ["0 2 1\n1\n2 1", "0 3 2\n1\n3 2", "0 4 1\n1\n4 1"];
    assert_eq!(links("5 1 0.5 0", &[], &[&points[..], &["1 2 4\n1\n5 6"]].concat()), WHOLE);
}

#[test]
fn a_rim_is_found_from_the_links_of_points_if_no_map_fits() {
    assert_eq!(links("5 1.2 0.5 0", &FACETS, &["0 2 1\n1\n2 1", "0 3 4\n1\n3 4", "1 2 4\n2\n5 6\n2 1"]), WHOLE);
}

#[test]
fn nodes_that_the_file_lacks_are_left_out() {
    assert_eq!(links("5 1 0.5 0", &[], &["1 2 -4\n4\n2 1\n3 4\n5 6\n70 80", "1 8 9\n1\n71 81"]), WHOLE);
}

#[test]
fn a_damaged_section_gives_no_links() {
    for link in ["1 2 4\n99999999\n5 6", "1 2 4\n2\n5 6", "nonsense"] {
        assert!(links("5 1 0.5 0", &FACETS, &[link]).is_empty());
    }
}

#[test]
fn a_link_with_neither_nodes_nor_facets_covers_just_its_entity() {
    let file = "$MeshFormat\n4.1 0 8\n$EndMeshFormat
        $Entities\n0 1 0 0\n2 1 0 0 1 0.5 0 0 2 2 -5\n$EndEntities
        $Nodes\n3 6 1 6\n0 2 0 1 2 1 0 0\n0 5 0 1 5 1 0.5 0\n2 1 0 4 1 3 4 6 0 0 0 1 1 0 0 1 0 0 0.5 0\n$EndNodes
        $Elements\n1 2 1 2\n2 1 3 2\n1 1 2 5 6\n2 6 5 3 4\n$EndElements
        $Periodic\n1\n1 2 4\n16 1 0 0 1 0 1 0 0 0 0 1 0 0 0 0 1\n0\n$EndPeriodic";
    assert_eq!(read(file).periodic, [[(0, 2), (1, 5)]]);
}
