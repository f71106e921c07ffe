//! Tables and constants that could be misread: units in headers, unnamed columns, and the charge.

use crate::support::{Bench, assert_near};

/// A uniform state on a ring, whose potential energy is the mean of V.
const RING: &str = r#"
[mesh]
box = [[0, 2]]
cells = 2
periodic = ["x"]
[time]
end = 1e-6
steps = 1
[equation]
units = "eV-nm-fs"
initial = "1"
potential = { file = "v.csv" }
[method]
p = 1
[output]
csv = true
frames = 1
"#;

fn ring(table: &str) -> Bench {
    let bench = Bench::new(RING);
    bench.write("v.csv", table);
    bench
}

/// Asserts the mean of V, and that the summary has one warning with each of `words`, and no other.
#[track_caller]
fn gives(bench: &Bench, settings: &[&str], mean: f64, words: &[&str]) {
    let summary = bench.run_with(settings).json();
    let warnings = summary["warnings"].as_array().unwrap();
    assert_eq!(warnings.len(), words.len(), "{settings:?}: {warnings:?}");
    for (warning, word) in warnings.iter().zip(words) {
        assert!(warning.as_str().unwrap().contains(word), "{warning}");
    }
    let series = std::fs::read_to_string(bench.path("out/series.csv")).unwrap();
    let name = series.split(',').find(|name| name.starts_with("potential_energy")).unwrap();
    assert_near(bench.column(name)[0], mean, 1e-8 * mean);
}

#[test]
fn units_in_the_header_are_converted() {
    for header in [
        "x (Å),V (meV)",
        "x[angstrom],V(x) [meV]",
        "x/Å,V / meV",
        "x_Ang,V_meV",
        "x,V\nA,meV",
        "# x (Angstroms), V(meV)",
        "\"x\n(Å)\",V in meV",
    ] {
        gives(&ring(&format!("{header}\n0,0\n20,80")), &[], 0.04, &[]);
    }
    for (table, mean) in [
        ("# x (Å)  V (meV)\n0 0\n20 80", 0.04),
        ("x V\n[Å] [meV]\n0 0\n20 80", 0.04),
        ("x,V (MeV)\n0,0\n2,2e-6", 1.0),
        ("x,V (Ry)\n0,0\n2,2", 13.605_693_123),
        ("x,V (cm^-1)\n0,0\n2,16131.0878747", 1.0),
        ("x,V (kJ/mol)\n0,0\n2,192.970664247", 1.0),
        ("x,V (kcal/mol)\n0,0\n2,46.121095661", 1.0),
        ("s,V(x)\n0,0\n2,2", 1.0),
    ] {
        gives(&ring(table), &[], mean, &[]);
    }
    let bench = ring("x,Re V (meV),Im V (eV)\n0,5,-1\n2,5,-1");
    gives(&bench, &[], 0.005, &[]);
    let decay = 1.0 - bench.run_with(&[]).number("norm") / 2f64.sqrt();
    assert_near(decay, 1e-6 / 0.658_211_957, 1e-9);

    bench.write("psi.csv", "x (Å),psi (Å^-1/2)\n0,1\n20,1");
    let norm = bench.run_with(&["equation.initial={ file = \"psi.csv\" }"]).number("norm");
    assert_near(norm, 20f64.sqrt(), 1e-4);
}

#[test]
fn a_conversion_by_hand_is_not_repeated() {
    let bench = ring("x (Å),V (meV)\n0,0\n20,80");
    gives(&bench, &["equation.potential.factor=meV", "equation.potential.x_unit=0.1"], 0.04, &[]);
    gives(&bench, &["equation.potential.factor=1e-3", "equation.potential.x_unit=angstrom"], 0.04, &[]);
    gives(&bench, &["equation.potential.factor=1"], 40.0, &[]);
    gives(&bench, &["equation.potential.factor=2"], 80.0, &["a multiple of `meV`"]);
    gives(&bench, &["equation.potential.factor=2*meV"], 0.08, &[]);

    let called = ["define.v.file=v.csv", "equation.potential=v(x/angstrom)*meV"];
    gives(&bench, &called, 0.04, &["`x_unit = \"angstrom\"`", "`factor = \"meV\"`"]);
    gives(&bench, &[called[0], called[1], "define.v.x_unit=1", "define.v.factor=1"], 0.04, &[]);
    gives(
        &bench,
        &[called[0], "equation.potential=v(x)", "define.v.x_unit=angstrom", "define.v.factor=meV"],
        0.04,
        &[],
    );
}

#[test]
fn a_unit_that_is_not_converted_draws_a_warning() {
    let bench = ring("x,V (GHz)\n0,0\n2,2");
    gives(&bench, &[], 1.0, &["`GHz`"]);
    gives(&bench, &["equation.potential.factor=4e-6"], 4e-6, &[]);

    bench.write("v.csv", "x,V (meV)\n0,3\n1,3");
    gives(&bench, &["equation.potential.outside=0.003"], 0.003, &["`outside`"]);
    gives(&bench, &["equation.potential.outside=3*meV"], 0.003, &[]);

    bench.write("v.csv", "x (a.u.),V (meV)\n0,0\n2,2");
    bench.write("problem.toml", RING.replace("units = \"eV-nm-fs\"", ""));
    gives(&bench, &[], 1.0, &["names no units"]);
    bench.call(&["check", "problem.toml"]).ends(0, &["equation.potential", "`meV`"]);
    gives(&bench, &["equation.potential.factor=1"], 1.0, &[]);
}

#[test]
fn a_guess_about_columns_or_rows_draws_a_warning() {
    let bench = ring("0 3 -1\n2 3 -1");
    gives(&bench, &[], 3.0, &["`columns = [1, 2]`"]);
    gives(&bench, &["equation.potential.columns=[1, 2]"], 3.0, &[]);
    gives(&bench, &["equation.potential.columns=[1, 2, 3]"], 3.0, &[]);
    gives(&bench, &["equation.potential=3", "equation.initial={ file = \"v.csv\" }"], 3.0, &[]);

    let labelled = ["equation.potential.columns=[2, 3]", "equation.potential.interpolation=linear"];
    gives(&ring("a,0,1\n#5,1,3\nb,2,1"), &labelled, 1.0, &["line 2"]);
    gives(&ring("a,0,1\n\"#5\",1,3\nb,2,1"), &labelled, 2.0, &[]);
}

#[test]
fn e_is_not_taken_for_the_charge_in_silence() {
    let bench = ring("");
    let e = std::f64::consts::E;
    gives(&bench, &["equation.potential=e*x"], e, &["charge"]);
    gives(&bench, &["equation.potential=e^2"], e * e, &["charge"]);
    gives(&bench, &["define.force=2*e", "equation.potential=force*x"], 2.0 * e, &["define.force"]);
    gives(&bench, &["equation.potential=e^(1 + 0*x) + pow(e, 1) + exp(1) + 1e0"], 3.0 * e + 1.0, &[]);
    gives(&bench, &["define.e=1", "equation.potential=e*x"], 1.0, &[]);
    gives(&bench, &["equation.potential=q_e*x"], 1.0, &[]);
    gives(&bench, &["equation.units=atomic", "equation.potential=q_e*(1 + volt/eV)"], 2.0, &[]);
    bench
        .call(&[
            "check",
            "problem.toml",
            "--set",
            "equation.units=SI",
            "--set",
            "equation.potential=1",
            "--set",
            "mesh.cells=q_e/1.602176634e-19 - 1",
        ])
        .ends(2, &["0 is not allowed"]);
}

#[test]
fn a_unit_is_not_offered_for_another() {
    let bench = ring("");
    for (slip, advice) in [("MeV", "`(1e6*eV)`"), ("keV", "`(1e3*eV)`"), ("Ms", "`(1e6*second)`"), ("mev", "`meV`")] {
        bench.run_with(&[&format!("equation.potential={slip}")]).ends(2, &[advice]);
    }
    gives(&bench, &["equation.potential=2e-6*(1e6*eV)"], 2.0, &[]);
}

#[test]
fn a_large_file_is_refused_by_its_size() {
    for (start, size, limit) in [("0,1\n", 2 << 30, "512 MiB"), ("PK\x03\x04", 3 << 30, "2048 MiB")] {
        let bench = ring(start);
        std::fs::File::options().write(true).open(bench.path("v.csv")).unwrap().set_len(size).unwrap();
        bench.run(&[]).ends(2, &["v.csv", limit]);
    }
}

#[test]
fn a_name_stays_one_cell_in_any_spreadsheet() {
    let bench = ring("");
    let series = trefftz_runtime::io::Series::create(bench.path("names.csv"), &["t", "a;=1", "b\tc"]);
    assert!(series.is_ok());
    assert_eq!(std::fs::read_to_string(bench.path("names.csv")).unwrap(), "t,\"a;=1\",\"b\tc\"\n");
}

#[test]
fn a_unit_that_is_only_mentioned_draws_a_warning() {
    let table = |header: &str| ring(&format!("{header}\n0,0\n2,2"));
    for header in ["# V in meV\nx,V", "x,V (meV) smoothed", "x,V(MEV)", "x,V_mV", "x,V-meV", "# by meV\n# x,V"] {
        gives(&table(header), &[], 1.0, &["`factor = \"meV\"`"]);
    }
    gives(&table("# x(nm) V(meV)"), &[], 0.001, &[]);
    gives(&table("# x in Å\nx,V"), &[], 1.0, &["`x_unit = \"angstrom\"`"]);
    gives(&table("# V in meV\nx,V"), &["equation.potential.factor=1"], 1.0, &[]);
    gives(&table("# A well as in run K, in nm and eV\nx,V"), &[], 1.0, &[]);
}
