//! Keys that choose how to solve or to draw, each with its effect.

use crate::support::*;

#[test]
fn solver_chooses_the_linear_solver() {
    let bench = Bench::new(PACKET);
    let automatic = bench.run(&[]).number("l2_error");
    for name in ["direct", "iterative", "sparse-lu"] {
        let reply = bench.run_with(&[&format!("method.solver={name}")]);
        assert_eq!(reply.json()["solver"], name);
        assert_eq!(reply.number("iterations") > 0.0, name == "iterative");
        assert_near(reply.number("l2_error"), automatic, 1e-9);
    }
}

#[test]
fn scaling_changes_the_conditioning_and_not_the_solution() {
    let bench = Bench::new(PACKET.replace("p = 5", "p = 2"));
    // The power of 1/h by which the condition number grows, when cells and steps are halved.
    let growth = |scaling: &str| {
        let condition = |n: u32| {
            let size = [format!("--set=mesh.cells={n}"), format!("--set=time.steps={n}")];
            let domain = ["--set=mesh.box=[0, 1]", "--set=time.end=1", "--set=method.penalty=paper"];
            let arguments = ["matrix", "problem.toml", "--json", "--set", scaling, &size[0], &size[1]];
            bench.call(&[&arguments[..], &domain].concat()).number("condition")
        };
        (condition(32) / condition(16)).log2()
    };
    assert_near(growth("method.scaling=unit"), 5.0, 0.5);
    assert_near(growth("method.scaling=balanced"), 1.0, 0.5);

    let error = bench.run(&[]).number("l2_error");
    for scaling in ["orthonormal", "unit", "balanced"] {
        assert_near(bench.run_with(&[&format!("method.scaling={scaling}")]).number("l2_error"), error, 1e-9);
    }
    bench.run_with(&["method.scaling=balanced", "method.space=full"]).ends(2, &["method.scaling", "Trefftz space"]);
}

#[test]
fn nodes_place_uneven_cells() {
    let with_nodes =
        |nodes: &str| Bench::new(PACKET.replace("box = [[-8, 8]]\ncells = [24]", &format!("nodes = {nodes}")));
    let mesh = with_nodes("[[0, 1, 4, 12], [0, 4, 10]]").call(&["mesh", "problem.toml", "--json"]);
    assert_eq!(mesh.json()["cells"], 6);
    assert_near(mesh.number("measure"), 120.0, 1e-12);
    assert_near(mesh.number("h_min"), 17f64.sqrt(), 1e-12);
    assert_near(mesh.number("h_max"), 10.0, 1e-12);

    // Eight cells that crowd around the packet beat eight equal ones.
    let graded = with_nodes("[-8, -4, -2, -0.75, 0.5, 1.75, 3, 5, 8]").run(&[]).number("l2_error");
    let even = Bench::new(PACKET).run_with(&["mesh.cells=8"]).number("l2_error");
    assert!(graded < 0.5 * even, "{graded:e} and {even:e}");
    with_nodes("[0, 2, 1]").run(&[]).ends(2, &["mesh.nodes", "do not increase"]);
}

/// ψ = 1 in the unit cube of positive coordinates, and 0 in the other seven cells.
const OCTANT: &str = r#"
[mesh]
box = [[-1, 1], [-1, 1], [-1, 1]]
cells = 2

[time]
end = 1e-6
steps = 1

[equation]
initial = "x > 0 and y > 0 and z > 0"

[method]
p = 1

[output]
png = true
times = [0]
amplitude = 1
"#;

#[test]
fn slice_moves_each_of_the_three_planes() {
    let bench = Bench::new(OCTANT);
    let pixels = |point: &str| {
        bench.run_with(&[&format!("output.slice={point}")]).ends(0, &[]);
        let file = std::io::Cursor::new(std::fs::read(bench.path("out/psi_0000.png")).unwrap());
        let mut reader = png::Decoder::new(file).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut bytes).unwrap().width as usize;
        (width, bytes)
    };
    let (width, dark) = pixels("[-0.5, -0.5, -0.5]");
    // The planes z, y and x = constant stand side by side. Only the one that enters the octant lights up.
    for (plane, point) in ["[-0.5, -0.5, 0.5]", "[-0.5, 0.5, -0.5]", "[0.5, -0.5, -0.5]"].into_iter().enumerate() {
        let (_, lit) = pixels(point);
        let changed = (0..dark.len() / 3).filter(|&at| dark[3 * at..][..3] != lit[3 * at..][..3]);
        let columns: Vec<usize> = changed.map(|at| at % width).collect();
        assert!(columns.len() > 10_000, "{point} changes {} pixels", columns.len());
        let mean_column = columns.iter().sum::<usize>() / columns.len();
        assert_eq!(3 * mean_column / width, plane, "{point}");
    }
    bench.run_with(&["output.slice=[0, 0, 2]"]).ends(2, &["output.slice", "outside the mesh"]);
}

#[test]
fn subdivisions_cut_each_edge_in_a_vtu_file() {
    let bench = Bench::new(format!("{PACKET}[output]\nvtu = true\nframes = 1"));
    let assert_pieces = |settings: &[&str], points: usize, cells: usize| {
        bench.run_with(settings).ends(0, &[]);
        let wanted = format!("NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\"");
        assert!(String::from_utf8_lossy(&bench.files("out")["psi_0000.vtu"]).contains(&wanted), "{settings:?}");
    };
    assert_pieces(&[], 24 * 21, 24 * 20);
    assert_pieces(&["output.subdivisions=3"], 24 * 4, 24 * 3);
    assert_pieces(&["output.subdivisions=3", "mesh.box=[[0, 1], [0, 1]]", "mesh.cells=2", "method.p=1"], 4 * 16, 4 * 9);
}

#[test]
fn fps_sets_the_delays_of_the_animation() {
    let bench = Bench::new(format!("{PACKET}[output]\ngif = true\nframes = 3"));
    // In hundredths of a second.
    let delays = |settings: &[&str]| {
        bench.run_with(settings).ends(0, &[]);
        let mut decoder = gif::Decoder::new(std::fs::File::open(bench.path("out/psi.gif")).unwrap()).unwrap();
        std::iter::from_fn(|| decoder.read_next_frame().unwrap().map(|frame| frame.delay)).collect::<Vec<_>>()
    };
    assert_eq!(delays(&[]), [8, 9, 8]);
    assert_eq!(delays(&["output.fps=4"]), [25; 3]);
    assert_eq!(delays(&["output.fps=1000"]), [2; 3]);
}
