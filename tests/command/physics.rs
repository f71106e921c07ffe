//! Potentials, units and tables in problem files.

use crate::support::*;

/// An electron in a trap, written so that it means the same in every system of units.
const TRAP: &str = r#"
[define]
omega = "0.2*eV/hbar"
[mesh]
box = ["-5*nm", "5*nm"]
cells = 20
[time]
end = "10*fs"
steps = 40
[equation]
units = "SI"
initial = "exp(-mass*omega*(x - nm)^2/(2*hbar))"
normalize = true
potential = "mass*omega^2*x^2/2"
[method]
p = 5
[output]
frames = 1
expectation = { position = "x/nm" }
probability = { right = "x > 0" }
autocorrelation = true
"#;

#[test]
fn every_system_of_units_gives_the_same_physics() {
    let bench = Bench::new(TRAP);
    let results = [("si", "m"), ("Atomic", "bohr"), ("eV-nm-fs", "nm")].map(|(system, length)| {
        assert_eq!(bench.run_with(&[&format!("equation.units={system}")]).json()["units"]["length"], length);
        assert_eq!(bench.column(&format!("mean_x ({length})")).len(), 1);
        ["expectation_position_re", "probability_right", "autocorrelation_im"].map(|name| bench.column(name)[0])
    });
    assert_near(results[0][0], (0.2 * 10.0 / 0.6582119569f64).cos(), 1e-6);
    results
        .iter()
        .flat_map(|result| result.iter().zip(results[0]))
        .for_each(|(&got, wanted)| assert_near(got, wanted, 1e-11));
    Bench::new(TRAP.replace("units = \"SI\"", "")).run(&[]).ends(2, &["eV", "units = "]);
}

#[test]
fn a_huge_constant_in_the_potential_costs_nothing() {
    let bench = Bench::new(format!("{PACKET}[output]\ncsv = true"));
    let [plain, raised] = ["x^2", "1e20 + x^2"].map(|potential| {
        bench.run_with(&[&format!("equation.potential={potential}")]).ends(0, &[]);
        bench.column("mean_x")
    });
    assert_eq!(plain, raised);
}

#[test]
fn warnings_say_where() {
    let bench = Bench::new(PACKET);
    let on_simplices = ["equation.potential=if(x > 3.1, 2, 0)", "mesh.shape=simplex"];
    bench.run_with(&on_simplices).ends(0, &["put a facet at x = 3.1,"]);
    bench.run_with(&["equation.potential=0.1*i"]).ends(0, &["norm may grow"]);
    bench.run_with(&["equation.potential=sqrt(-1/0)"]).ends(2, &["equation.potential", "finite"]);
    bench.run_with(&["absorber={ width = 1, wavenumber = 2, along = \"left\" }"]).ends(2, &["absorber", "xmin"]);
}

#[test]
fn a_potential_by_region() {
    let bench = crate::geometry::square();
    let turned = "equation.exact=(x^2 + y + i*t)*exp(-5*i*t)";
    let settings = [
        turned,
        "equation.potential={ plate = 5, default = 9 }",
        "boundary.\"right side\".neumann=exact",
        "output.probability.all=plate",
    ];
    let reply = bench.run_with(&settings);
    assert!(reply.number("l2_error") < 1e-12);
    assert_near(*bench.column("probability_all").last().unwrap(), reply.number("norm").powi(2), 1e-12);
    bench.run_with(&["equation.potential.plat=5"]).ends(2, &["did you mean `plate`"]);
}

#[test]
fn tables_stand_in_for_expressions() {
    let bench = Bench::new(PACKET);
    let rows = |row: fn(f64) -> String| (0..=1600).map(|k| row(f64::from(k) / 100.0 - 8.0)).collect::<String>();
    bench.write("v.csv", format!("x;V\r\n{}", rows(|x| format!("{x};{}\r\n", x * x).replace('.', ","))));
    bench.write("psi.csv", rows(|x| format!("{x},{},{}\n", (-x * x).exp() * x.cos(), (-x * x).exp() * x.sin())));
    let wanted = bench.run_with(&["equation.initial=exp(i*x - x^2)", "equation.potential=x^2/2"]).number("l2_error");
    let tabled = ["equation.initial.file=psi.csv", "equation.potential={ file = \"v.csv\", factor = 0.5 }"];
    assert_near(bench.run_with(&tabled).number("l2_error"), wanted, 1e-8);
    bench.write("v.csv", "0,1\n1,1\n");
    bench.run_with(&tabled).ends(2, &["equation.potential.file", "v.csv"]);
    bench.run_with(&["equation.initial=psi.csv"]).ends(2, &["file = "]);
}

#[test]
fn a_run_can_start_from_the_npz_file_of_another() {
    let bench = Bench::new(PACKET);
    bench.run_with(&["output.npz=true", "output.times=[0.25]"]).ends(0, &[]);
    std::fs::rename(bench.path("out/psi_0000.npz"), bench.path("half.npz")).unwrap();
    assert!(bench.run_with(&["time.start=0.25", "equation.initial.file=half.npz"]).number("l2_error") < 1e-6);
}
