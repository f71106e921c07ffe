//! The macro, as its user sees it.

mod evaluation;
mod hygiene;
mod operators;
mod polynomials;

#[test]
fn bad_programs_are_refused_with_advice() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/ui/arguments/*.rs");
    let solver = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/ui/solver");
    if cfg!(feature = "solver") && solver.is_dir() {
        cases.compile_fail("tests/ui/solver/*.rs");
    }
}
