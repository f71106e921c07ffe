//! Files that NumPy wrote, by `data/write.py`.

use super::super::Column;
use super::*;

const TYPES: &[u8] = include_bytes!("data/types.npz");
const COLUMNS: &[u8] = include_bytes!("data/columns.npz");
const MESHGRID: &[u8] = include_bytes!("data/meshgrid.npz");
const VECTORS: &[u8] = include_bytes!("data/vectors.npz");
const REFUSED: &[u8] = include_bytes!("data/refused.npz");
const VERSIONS: [&[u8]; 3] =
    [include_bytes!("data/version1.npy"), include_bytes!("data/version2.npy"), include_bytes!("data/version3.npy")];
/// 4x + 8y + ixy at `POINT`.
const PSI: Complex64 = Complex64::new(-4.4, -0.21);
const POINT: &[f64] = &[0.3, -0.7];

fn named(array: &str, dim: usize) -> Options {
    Options { array: Some(array.into()), ..options(dim) }
}

#[test]
fn every_type_order_and_version_is_read() {
    let value = |name: &str| at(&parse(TYPES, &named(name, 2)), POINT);
    ["lf2", "bf2", "lf4", "bf8", "i1", "bi2", "li4", "li8"].iter().for_each(|name| close(value(name), PSI.re));
    ["lc8", "bc16", "fortran", "padded"].iter().for_each(|name| close(value(name), PSI));
    ["u1", "bu8"].iter().for_each(|name| close(value(name), PSI.re + 12.0));
    close(value("row"), 1.2);
    let mask = parse(TYPES, &named("bool", 2));
    assert_eq!([-0.5, 0.5].map(|x| at(&mask, &[x, 0.0]).re), [0.0, 1.0]);
    VERSIONS.iter().for_each(|file| close(at(&parse(file, &options(2)), POINT), PSI));
}

#[test]
fn coordinates_and_indexing_place_the_values() {
    let xy = Options { swap_xy: true, ..options(2) };
    close(at(&parse(VECTORS, &options(2)), POINT), PSI);
    close(at(&parse(MESHGRID, &xy), POINT), PSI);
    close(at(&parse(VERSIONS[0], &xy), &[POINT[1], POINT[0]]), PSI);
    refused(VECTORS, &xy, "`indexing`");
    refused(MESHGRID, &options(2), "`indexing`");
}

#[test]
fn a_matrix_in_one_dimension_holds_columns() {
    for name in ["tall", "wide", "mixed"] {
        close(at(&parse(COLUMNS, &named(name, 1)), &[0.3]), Complex64::new(0.09, 0.6));
    }
    let columns = Some(vec![Column::Number(1), Column::Number(3)]);
    close(at(&parse(COLUMNS, &Options { columns, ..named("wide", 1) }), &[0.3]), 0.6);
}

#[test]
fn unusable_arrays_are_refused_by_name() {
    for (name, cause) in [
        ("objects", "Python objects"),
        ("fields", "structured"),
        ("text", "holds text"),
        ("nan", "index [2] is NaN"),
        ("infinite", "index [1] is infinite"),
        ("empty", "is empty"),
        ("scalar", "shape ()"),
        ("square", "either axis"),
        ("plane", "shape (4, 4), but the mesh is 1D"),
        ("absent", "no array `absent`"),
    ] {
        refused(REFUSED, &named(name, 1), cause);
    }
    refused(REFUSED, &options(1), "several arrays");
    refused(npy(&[1 << 40, 1 << 40], []), &options(2), "exceeds");
    refused(npy(&[3], [1.0]), &options(1), "truncated");
    refused([VERSIONS[0]; 2].concat(), &options(2), "follow one another");
    refused(&VECTORS[..500], &options(2), "truncated");
    assert!(Table::parse("a.npy", &1.5f64.to_le_bytes(), &options(1)).unwrap_err().contains("tofile"));
}

#[test]
fn an_archive_s_sizes_and_checksums_are_not_trusted() {
    let mut file = npz(&[nodes(4, 0.0)], |_| 1.0);
    file[130] ^= 1;
    refused(&file, &options(1), "damaged");
    let directory = file.windows(4).position(|tag| tag == b"PK\x01\x02").unwrap();
    file[directory + 27] = 0x7f;
    refused(&file, &options(1), "unpacks to more than");
}

#[test]
fn damage_never_panics() {
    survives_damage(VERSIONS[0], &options(2));
    survives_damage(VECTORS, &options(2));
    survives_damage(COLUMNS, &named("tall", 1));
}
