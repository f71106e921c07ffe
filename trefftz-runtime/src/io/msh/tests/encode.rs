//! One mesh in every encoding: a square of two triangles in two partitions, periodic in x.

/// In a template, `i` marks an int, `s` a size and `d` a double. `|` ends a line of text, `/` a line of numbers, and
/// `_` is a space.
const VERSION_2: &str = "$PhysicalNames| 2| 1_1_\"left_wall\"| 2_1_\"inside\"| $EndPhysicalNames|
    $ParametricNodes| 4| i7 d0 d0 d0 i0 i1 / i3 d1 d0 d0 i1 i1 d1 / i900 d1 d1 d0 i2 i1 d1 d1 / i1 d0 d1 d0 i3 i1 /
    | $EndParametricNodes| $Elements| 3| ELEMENTS | $EndElements|
    $Periodic| 1| 1_2_4| 2| 3_7| 900_1| $EndPeriodic|";
const TEXT_ELEMENTS: &str = "1 1 2 1 4 1 7 / 5 2 4 1 1 1 1 7 3 900 / 6 2 4 1 1 1 2 7 900 1 /";
const BINARY_ELEMENTS: &str = "i1 i1 i2 i1 i1 i4 i1 i7 i2 i2 i4 i5 i1 i1 i1 i1 i7 i3 i900 i6 i1 i1 i1 i2 i7 i900 i1";
const VERSION_4: &str = "$PhysicalNames| 2| 1_1_\"left_wall\"| 2_1_\"inside\"| $EndPhysicalNames|
    $Entities| s1 s1 s1 s0 / i1 d0 d0 d0 s0 / i4 d0 d0 d0 d0 d1 d0 s1 i-1 s1 i1 / i1 d0 d0 d0 d1 d1 d0 s1 i1 s1 i-4 /
    | $EndEntities| $PartitionedEntities| s2 / s1 / i9 i1 / s0 s2 s2 s0 /
    i5 i1 i4 s1 i2 d0 d0 d0 d0 d1 d0 s1 i-1 s0 / i6 i2 i1 s2 i1 i2 d0 d0 d0 d1 d1 d0 s1 i1 s0 /
    i2 i2 i1 s1 i1 d0 d0 d0 d1 d1 d0 s1 i1 s0 / i3 i2 i1 s1 i2 d0 d0 d0 d1 d1 d0 s0 s0 / | $EndPartitionedEntities|
    $Nodes| s2 s4 s1 s900 / i0 i1 i0 s1 / s7 / d0 d0 d0 /
    i2 i2 i1 s3 / s3 / s900 / s1 / d1 d0 d0 d1 d0 / d1 d1 d0 d1 d1 / d0 d1 d0 d0 d1 / | $EndNodes|
    $Elements| s5 s5 s1 s6 / i1 i5 i1 s1 / s1 s1 s7 / i2 i2 i2 s1 / s5 s7 s3 s900 / i2 i9 i2 s1 / s6 s7 s900 s1 /
    i2 i3 i2 s1 / s6 s7 s900 s1 / i1 i6 i1 s1 / s2 s7 s900 / | $EndElements|
    $Periodic| s1 / i1 i2 i4 / s0 / s2 / s3 s7 / s900 s1 / | $EndPeriodic|
    $GhostElements| s1 / s6 i2 s1 i1 / | $EndGhostElements|";

/// `binary` is the width of a size, and whether the file is big-endian.
fn encode(template: &str, binary: Option<(usize, bool)>) -> Vec<u8> {
    let mut file = Vec::new();
    for word in template.split_whitespace() {
        let (mark, number) = word.split_at(1);
        let Some((width, big_endian)) = binary.filter(|_| "isd/".contains(mark)) else {
            let text = if "isd".contains(mark) { number } else { word };
            file.extend(format!("{text} ").replace("| ", "\n").replace("/ ", "\n").replace('_', " ").bytes());
            continue;
        };
        let mut bytes = match mark {
            "i" => number.parse::<i32>().unwrap().to_le_bytes().to_vec(),
            "s" => number.parse::<u64>().unwrap().to_le_bytes()[..width].to_vec(),
            "d" => number.parse::<f64>().unwrap().to_le_bytes().to_vec(),
            _ => Vec::new(),
        };
        if big_endian {
            bytes.reverse();
        }
        file.extend(bytes);
    }
    file
}

pub fn every_encoding() -> Vec<Vec<u8>> {
    let file =
        |format: &str, body: &str, binary| encode(&format!("$MeshFormat| {format}| $EndMeshFormat| {body}"), binary);
    let mut files =
        vec![file("2.2_0_8", &VERSION_2.replace("ELEMENTS", TEXT_ELEMENTS), None), file("4.1_0_8", VERSION_4, None)];
    for big_endian in [false, true] {
        files.push(file("2.2_1_8| i1 ", &VERSION_2.replace("ELEMENTS", BINARY_ELEMENTS), Some((4, big_endian))));
        files.extend([4, 8].map(|width| file(&format!("4.1_1_{width}| i1 "), VERSION_4, Some((width, big_endian)))));
    }
    files
}
