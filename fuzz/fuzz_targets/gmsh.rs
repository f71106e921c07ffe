//! Reads a `.msh` file. Nothing may panic, a refusal must give its remedy, and every index must be in range.

#![no_main]

#[path = "../../trefftz-runtime/src/io/msh/mod.rs"]
mod msh;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match msh::parse(bytes) {
        Ok(mesh) => check(&mesh),
        Err(message) => assert!(message.contains(": ") && message.matches("; ").count() == 1, "{message}"),
    }
});

fn check(mesh: &msh::Contents) {
    let is_node = |&node: &u32| (node as usize) < mesh.nodes.len();
    assert!((1..=3).contains(&mesh.dim) && mesh.cells.len() > 0);
    assert!(mesh.nodes.as_flattened().iter().all(|x| x.is_finite()));
    for (elements, groups) in [(&mesh.cells, &mesh.regions), (&mesh.facets, &mesh.boundaries)] {
        assert!(elements.iter().all(|element| element.nodes.iter().all(is_node)));
        for (name, members) in groups {
            assert!(!name.is_empty() && members.is_sorted_by(|a, b| a < b));
            assert!(members.last().is_some_and(|&last| (last as usize) < elements.len()));
        }
    }
    assert!(mesh.periodic.iter().flatten().all(|(slave, master)| is_node(slave) && is_node(master)));
}
