//! `new`, `check`, `basis` and `converge`.

use crate::support::*;

#[test]
fn starter_files_run_without_warnings() {
    let bench = Bench::new("");
    for d in ["1", "2", "3"] {
        bench.call(&["new", d, "-d", d]).ends(0, &[]);
        let reply = bench.call(&["run", &format!("{d}.toml"), "--json", "--set", "output.frames=2"]);
        assert_near(reply.number("norm"), 1.0, 1e-3);
        assert_eq!(reply.err, "");
        let files = bench.files(&format!("{d}-out"));
        assert!(files["psi_0001.png"].starts_with(b"\x89PNG") && files["psi.gif"].starts_with(b"GIF89a"));
        assert_eq!(files.contains_key("map.png"), d == "1");
    }
    bench.call(&["new", "1.toml"]).ends(2, &["exists"]);
}

#[test]
fn check_counts_the_unknowns_up_to_the_highest_orders() {
    let bench = Bench::new(PACKET);
    for (outline, p, functions) in [("[[0,1]]", 14, 29), ("[[0,1],[0,1]]", 10, 231), ("[[0,1],[0,1],[0,1]]", 6, 455)] {
        let (outline, p) = (format!("mesh.box={outline}"), format!("method.p={p}"));
        let reply =
            bench.call(&["check", "problem.toml", "--json", "--set", "mesh.cells=1", "--set", &outline, "--set", &p]);
        assert_eq!(reply.json()["unknowns"], functions);
        assert_eq!(reply.json()["dofs"], 20 * functions);
        let solved =
            bench.run_with(&[&outline, &p, "mesh.cells=1", "time.end=0.01", "boundary.default.dirichlet=exact"]);
        assert!(solved.number("l2_error") < 1e-7);
    }
}

#[test]
fn basis_prints_the_papers_polynomials() {
    let print = |more: &[&str]| Bench::new("").call(&[&["basis", "-d", "1"], more].concat());
    assert_eq!(
        print(&["-p", "2"]).out,
        "b0 = 1\nb1 = x\nb2 = x^2 + i t\nb3 = x^3 + 3 i x t\nb4 = x^4 + 6 i x^2 t - 3 t^2\n"
    );
    let latex = print(&["-p", "1", "--seed", "Legendre", "--format", "latex"]).out;
    assert!(latex.contains(r"b_{2} &= \frac{3}{2} x^{2} - \frac{1}{2} + \frac{3}{2} i t"), "{latex}");
    let heat = print(&["-p", "1", "--equation", "heat", "--format", "json"]).json();
    assert_eq!(heat["functions"][2]["terms"][1]["numerator"], "2");
    print(&["-p", "400"]).ends(2, &["400", "from 1 to"]);
}

#[test]
fn basis_prints_the_polynomials_of_an_operator() {
    let print = |arguments: &[&str]| Bench::new("").call(&[&["basis"], arguments].concat());
    let advection = print(&["--operator", "-dt - 3/2*dx", "--degree", "1"]).out;
    assert_eq!(advection, "b0 = 1\nb1 = x - 3/2*t\n");
    let paper = print(&["-d", "1", "-p", "2", "--format", "sympy"]).out;
    assert!(paper.ends_with("b4 = x**4 + 6*I*x**2*t - 3*t**2\n"), "{paper}");
    assert_eq!(print(&["-d", "1", "--degree", "4", "--operator", "i*dt + laplace/2"]).out, paper);
    let harmonic = print(&["-d", "3", "--degree", "4", "--equation", "Laplace", "--format", "json"]).json();
    assert_eq!((harmonic["functions"].as_array().unwrap().len(), &harmonic["operator"]), (25, &"laplace".into()));
    print(&["-d", "2", "--degree", "4", "--operator", "laplace + 1"]).ends(2, &["Helmholtz"]);
    print(&["--degree", "4", "--operator", "laplace"]).ends(2, &["number of space dimensions"]);
    print(&["-d", "2", "--operator", "laplace"]).ends(2, &["--degree 4"]);
    print(&["-d", "2", "--equation", "wave"]).ends(2, &["--degree 4"]);
    for (operator, remedy) in [("dt = dx^2", "to the left"), ("dt - 2dx", "`*` before"), ("dt − dx", "only the signs")]
    {
        print(&["--degree", "2", "--operator", operator]).ends(2, &[remedy]);
    }
    print(&["-d", "2", "-p", "2", "--degree", "4"]).ends(2, &["remove one"]);
    print(&["-d", "2", "--degree", "4000", "--equation", "wave"]).ends(2, &["4000", "from 0 to"]);
}

#[test]
fn converge_finds_the_rates() {
    let levels = |problem: &str, more: &[&str]| {
        Bench::new(problem)
            .call(&[&["converge", "problem.toml", "--json", "--set", "method.p=2"], more].concat())
            .json()["levels"]
            .clone()
    };
    let finest = &levels(PACKET, &[])[2];
    assert_eq!((&finest["cells"], &finest["steps"]), (&96.into(), &80.into()));
    assert!(finest["dg_rate"].as_f64().unwrap() >= 2.0);
    let blind = &levels(&PACKET.replace("exact", "initial"), &["--refine", "p"])[2];
    assert!(blind["p"] == 4 && blind["dg_error"].is_null() && blind["error_indicator_rate"].as_f64().unwrap() > 2.0);
}
