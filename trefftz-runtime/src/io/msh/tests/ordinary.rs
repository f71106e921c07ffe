use super::super::elements::Element;
use super::super::shape::ElementShape;
use super::encode::every_encoding;
use super::support::{SQUARE, group, read, section, version2};

#[test]
fn every_encoding_gives_the_same_mesh() {
    for file in every_encoding() {
        let mesh = read(file);
        assert_eq!(mesh.dim, 2);
        assert_eq!(mesh.nodes, [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]]);
        let triangle = |tag, nodes| Element { shape: ElementShape::Triangle, tag, nodes };
        assert_eq!(mesh.cells.iter().collect::<Vec<_>>(), [triangle(5, &[0, 1, 2]), triangle(6, &[0, 2, 3])]);
        assert_eq!(mesh.facets.get(0), Element { shape: ElementShape::Line, tag: 1, nodes: &[3, 0] });
        assert_eq!(mesh.regions, [group("inside", &[0, 1])]);
        assert_eq!(mesh.boundaries, [group("left wall", &[0])]);
        assert_eq!(mesh.periodic, [[(1, 0), (2, 3)]]);
    }
}

#[test]
fn decoration_changes_nothing() {
    for file in every_encoding().into_iter().take(2) {
        let text = String::from_utf8(file).unwrap();
        for variant in [
            format!("\u{feff}{text}"),
            text.replace('\n', "\r\n"),
            text.replace('\n', " \t\n\n"),
            text.trim_end().to_string(),
            format!("$Comments\n$Nodes\nnone\n$EndComments\n{text}"),
            format!("{text}$NodeData\n1\n\"a view\"\n$EndNodeData\nremarks\n"),
            text.repeat(2).replacen("$Periodic", "$Other", 1).replacen("$EndPeriodic", "$EndOther", 1),
        ] {
            assert_eq!(read(&variant), read(&text), "{variant}");
        }
    }
}

#[test]
fn a_cell_listed_for_each_of_its_groups_is_one_cell() {
    let names = section("PhysicalNames", &["2 1 \"a\"", "2 2 \"b; \"c\"\"", "2 3 \"a\"", "2 4 \"\"", "2 8 \"unused\""]);
    let cells = ["1 2 2 1 1 1 2 3", "2 2 2 -2 1 3 2 1", "3 2 2 3 1 1 3 4", "4 2 1 4 1 3 4", "5 2 2 3 1 1 2 3"];
    let mesh = read(version2(&[&names, SQUARE, &section("Elements", &cells)]));
    assert_eq!(mesh.cells.len(), 2);
    assert_eq!(mesh.regions, [group("a", &[0, 1]), group("b; \"c\"", &[0]), group("4", &[1])]);
}

#[test]
fn tags_may_be_huge_and_numbers_padded() {
    let nodes = section("Nodes", &["18446744073709551615 +001.500 -0.0 0e+00", "0 .25 0 0"]);
    let mesh = read(version2(&[&nodes, &section("Elements", &["99999999999 1 0 0 18446744073709551615"])]));
    assert_eq!((mesh.dim, mesh.nodes), (1, vec![[1.5, 0.0, 0.0], [0.25, 0.0, 0.0]]));
    assert_eq!(mesh.cells.get(0), Element { shape: ElementShape::Line, tag: 99_999_999_999, nodes: &[1, 0] });
    assert!(mesh.regions.is_empty() && mesh.boundaries.is_empty());
}

#[test]
fn two_arcs_between_the_same_ends_are_two_facets() {
    let elements = section("Elements", &["1 8 1 1 1 3 2", "2 8 1 1 1 3 4", "3 3 0 1 2 3 4"]);
    assert_eq!(read(version2(&[SQUARE, &elements])).boundaries, [group("1", &[0, 1])]);
}

#[test]
fn a_name_may_lack_its_dimension_or_be_latin_1() {
    let text =
        version2(&[&section("PhysicalNames", &["1 \"caf?\""]), SQUARE, &section("Elements", &["1 3 1 1 1 2 3 4"])]);
    let bytes: Vec<u8> = text.replace("2.2", "2").bytes().map(|byte| if byte == b'?' { 0xe9 } else { byte }).collect();
    assert_eq!(read(bytes).regions, [group("café", &[0])]);
}

#[test]
fn groups_split_by_partition_are_joined_again() {
    let names = [
        "2 1 \"inside\"",
        "2 2 \"_part{1}_physical{1}_dim{2}\"",
        "2 3 \"_part{2}_physical{-1}_dim{2}\"",
        "1 4 \"_part{1,2}_physical{1}_dim{1}\"",
    ];
    let elements = section("Elements", &["1 2 1 2 1 2 3", "2 2 1 3 1 3 4", "3 1 1 4 1 3"]);
    let mesh = read(version2(&[&section("PhysicalNames", &names), SQUARE, &elements]));
    assert_eq!((mesh.regions, mesh.boundaries), (vec![group("inside", &[0, 1])], vec![]));
}
