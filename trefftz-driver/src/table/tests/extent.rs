//! Where the nodes are, and what lies beyond them.

use std::f64::consts::PI;

use super::*;

#[test]
fn a_grid_without_its_endpoint_wraps_around() {
    let x = &nodes(64, 0.0)[..64];
    let f = |x: f64| (PI * x + 1.0).sin();
    let text: String = x.iter().map(|&x| format!("{x},{}\n", f(x))).collect();
    refused(&text, &options(1), "endpoint = false");
    for file in [npy(&[64], x.iter().map(|&x| f(x))), text.into_bytes()] {
        let table = parse(file, &Options { endpoint: false, ..options(1) });
        assert!(nodes(999, 0.0).iter().all(|&x| (at(&table, &[x]) - f(x)).norm() < 2.2e-6));
    }
}

#[test]
fn a_table_covers_the_mesh_or_has_a_value_outside() {
    let (file, bounds) = (npy(&[2], [2.0, 4.0]), Some(vec![[0.0, 1.0]]));
    refused(&file, &Options { bounds: bounds.clone(), ..options(1) }, "`outside`");
    let table = parse(&file, &Options { bounds, outside: Some(9.0), ..options(1) });
    for (x, value) in [(-1e-9, 9.0), (0.0, 2.0), (0.25, 2.5), (1.0 + 1e-15, 4.0)] {
        close(at(&table, &[x]), value);
    }
}

#[test]
fn rounded_ends_cover_the_mesh() {
    let options = Options { mesh_bounds: vec![[0.0, PI]], ..options(1) };
    close(at(&parse("0,1\n3.14,2", &options), &[PI]), 2.0);
    refused("0,1\n3.1,2", &options, "spans");
}

#[test]
fn the_unit_scales_coordinates() {
    close(at(&parse("-10,0\n10,4", &Options { x_unit: 0.1, ..options(1) }), &[0.5]), 3.0);
    refused("-10,0\n10,4", &Options { x_unit: 1e308, ..options(1) }, "overflow");
    refused("1,0\n1,4", &options(1), "finite interval");
}

#[test]
fn options_without_effect_are_refused() {
    let file = npy(&[2], [2.0, 4.0]);
    refused(&file, &Options { x_unit: 2.0, ..options(1) }, "`x_unit`");
    refused(&file, &Options { array: Some("a".into()), ..options(1) }, "`array`");
    refused(&file, &Options { columns: Some(vec![]), ..options(1) }, "`columns`");
    refused("-1,0\n1,4", &Options { bounds: Some(vec![[-1.0, 1.0]]), ..options(1) }, "`box`");
}
