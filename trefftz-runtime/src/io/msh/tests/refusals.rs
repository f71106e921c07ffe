use super::super::parse;
use super::encode::every_encoding;
use super::support::{SQUARE, read, section, version2};

fn assert_well_formed(message: &str) {
    assert!(message.contains(": ") && message.matches(';').count() == 1 && message.contains("; "), "{message}");
}

#[track_caller]
fn refused(file: impl AsRef<[u8]>, words: &str) {
    let message = parse(file.as_ref()).unwrap_err();
    assert_well_formed(&message);
    assert!(message.contains(words), "{message}");
}

fn square(elements: &[&str]) -> String {
    version2(&[SQUARE, &section("Elements", elements)])
}

#[test]
fn a_truncated_file_is_refused_or_has_all_its_cells() {
    for file in every_encoding() {
        let (cells, first) = (read(&file).cells, file.windows(5).position(|word| word == b"$Elem").unwrap());
        for length in 0..file.len() {
            match parse(&file[..length]) {
                Ok(mesh) => assert_eq!(mesh.cells, cells),
                Err(message) => assert!(length <= first || message.contains("truncated"), "{message}"),
            }
        }
    }
}

#[test]
fn no_changed_byte_causes_a_panic() {
    for file in every_encoding() {
        for (index, byte) in (0..file.len()).flat_map(|index| [0, b'9', b';', b'\n', 0xff].map(|byte| (index, byte))) {
            let mut changed = file.clone();
            changed[index] = byte;
            if let Err(message) = parse(&changed) {
                assert_well_formed(&message);
            }
        }
    }
}

#[test]
fn counts_are_checked() {
    let file = square(&["1 3 0 1 2 3 4"]);
    refused(file.replace("$Nodes\n4", "$Nodes\n4000000000000"), "line 5, in $Nodes: the count of 4000000000000 nodes");
    refused(file.replace("$Nodes\n4", "$Nodes\n5"), "less than its counts announce");
    refused(file.replace("$Nodes\n4", "$Nodes\n3"), "expected $EndNodes, found `4`");
}

#[test]
fn nodes_are_checked() {
    refused(square(&["7 2 0 1 2 5"]), "line 13, in $Elements: element 7 uses node 5, which is missing");
    refused(square(&[]).replace("3 1 1 0", "3 1 nan 0"), "node 3 has a coordinate that is not finite");
    refused(square(&[]).replace("3 1 1 0", "2 1 1 0"), "node 2 is listed twice");
    refused(square(&[]).replace("3 1 1 0", "3 1 0,5 0"), "expected a number, found `0,5`");
}

#[test]
fn unsupported_types_are_named() {
    let element = |kind: u32, nodes: usize| format!("1 {kind} 0{}", " 1".repeat(nodes));
    refused(square(&[&element(21, 10), &element(29, 20)]), "20-node tetrahedron (order 3)");
    refused(square(&[&element(27, 5), &element(23, 15)]), "15-node triangle (order 4)");
    refused(square(&[&element(21, 10), &element(4, 4)]), "10-node triangle (order 3) is not supported in a 3D mesh");
    refused(square(&[&element(111, 24)]), "24-node prism (order 3)");
    refused(square(&[&element(34, 4)]), "type 34 (polygon)");
    refused(square(&[&element(0, 4)]), "type 0 (unknown");
}

#[test]
fn other_formats_are_named() {
    refused("$MeshFormat\n4 0 8\n$EndMeshFormat\n", "version 4.0");
    refused("$MeshFormat\n3 0 8\n$EndMeshFormat\n", "version 3.0");
    refused("$NOD\n0\n$ENDNOD\n", "version 1");
    refused("$MeshFormat\n4.1 1 16\n", "data size 16");
    refused("Point(1) = {0, 0, 0};\n", "not a Gmsh mesh");
    refused([0x1f, 0x8b, 8], "compressed");
    refused("", "empty");
}

#[test]
fn a_model_without_its_cells_is_refused() {
    refused(square(&["1 15 0 1"]), "no cells");
    refused(square(&["1 1 0 1 2"]) + &section("PhysicalNames", &["2 1 \"inside\""]), "Physical Surface");
    let file = String::from_utf8(every_encoding().swap_remove(1)).unwrap();
    refused(file + "$Entities\n0 0 0 1\n1 0 0 0 1 1 1 0 0\n$EndEntities\n", "Physical Volume");
}

#[test]
fn groups_cannot_multiply_without_bound() {
    let list = |item: fn(usize) -> String| (1..=2000).map(item).collect::<String>();
    let file = format!(
        "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 1 0 0\n1 0 0 0 1 0 0 2000 {} 0\n$EndEntities\n\
         $Nodes\n1 2 1 2\n1 1 0 2\n1 2\n0 0 0 1 0 0\n$EndNodes\n$Elements\n1 2000 1 2000\n1 1 1 2000\n{}$EndElements\n",
        list(|tag| format!("{tag} ")),
        list(|tag| format!("{tag} 1 2\n")),
    );
    refused(file, "too many physical groups");
}

#[test]
fn one_file_of_a_split_mesh_is_refused() {
    let cell = |line| version2(&[SQUARE, &section("Elements", &[line])]);
    let version4 = |groups: &str| {
        format!(
            "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PartitionedEntities\n2\n0\n0 0 2 0\n\
             2 2 1 1 1 0 0 0 1 1 0 1 7 0\n3 2 2 1 2 0 0 0 1 1 0 {groups} 0\n$EndPartitionedEntities\n\
             $Nodes\n1 3 1 3\n2 2 0 3\n1 2 3\n0 0 0\n1 0 0\n1 1 0\n$EndNodes\n\
             $Elements\n1 1 1 1\n2 2 2 1\n1 1 2 3\n$EndElements\n"
        )
    };
    for file in [cell("1 2 4 1 1 1 2 1 2 3"), cell("1 2 5 1 1 2 1 -2 1 2 3"), version4("1 7")] {
        assert!(parse(file.as_bytes()).unwrap_err().contains("one partition"), "{file}");
    }
    // The only partition, and the only one in a physical group.
    for file in [cell("1 2 4 1 1 1 1 1 2 3"), version4("0")] {
        assert_eq!(parse(file.as_bytes()).unwrap().cells.len(), 1);
    }
}
