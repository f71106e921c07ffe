//! Reproduces the paper's experiments: tables and figures, in the folder given or in `paper-out`.

mod experiments;
mod plot;

use std::fmt::Write;
use std::path::PathBuf;

use trefftz_runtime::{Error, Scaling};

use experiments::{SPACES, singular, singular_solution, smooth, smooth_solution};
use plot::{Curve, Panel};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const SCALINGS: [(&str, Scaling); 3] =
    [("unit", Scaling::Unit), ("balanced", Scaling::Balanced), ("orthonormal", Scaling::Orthonormal)];

struct SmoothRun {
    p: usize,
    cells: usize,
    dofs: usize,
    dg: f64,
    l2: f64,
    /// One for each of [`SCALINGS`].
    conditions: Vec<f64>,
}

fn smooth_run(p: usize, cells: usize) -> Outcome<SmoothRun> {
    let solver = smooth(p, cells)?;
    let solution = solver.solve()?;
    let errors = solution.errors(smooth_solution)?;
    let condition = |&(_, scaling)| Ok(solver.clone().scaling(scaling).slab_system(0)?.condition()?.value);
    let conditions = SCALINGS.iter().map(condition).collect::<Outcome<_>>()?;
    Ok(SmoothRun { p, cells, dofs: solution.dofs(), dg: errors.dg, l2: errors.l2, conditions })
}

/// The smooth problem's table and panels.
fn smooth_study(panels: &mut Vec<Panel>) -> Outcome<String> {
    let refined = (1..=3).flat_map(|p| [10, 20, 40, 80, 160].map(|cells| (p, cells)));
    let runs =
        refined.chain((4..=10).map(|p| (p, 10))).map(|(p, cells)| smooth_run(p, cells)).collect::<Outcome<Vec<_>>>()?;
    let against_h = |name: String, title: String, quantity, value: &dyn Fn(&SmoothRun) -> f64| {
        let points = |p| runs.iter().filter(|run| run.p == p).map(|run| (1.0 / run.cells as f64, value(run))).collect();
        let curves = (1..=3).map(|p| Curve { label: format!("p = {p}"), points: points(p) }).collect();
        Panel { name, title, against_h: true, quantity, curves }
    };
    panels.push(against_h("h-convergence".into(), "Smooth solution: h-convergence".into(), "DG error", &|run| run.dg));
    let points = runs.iter().filter(|run| run.cells == 10).map(|run| (run.dofs as f64, run.dg)).collect();
    panels.push(Panel {
        name: "p-convergence".into(),
        title: "Smooth solution: p-convergence, h = 0.1".into(),
        against_h: false,
        quantity: "DG error",
        curves: vec![Curve { label: "p = 1 to 10".into(), points }],
    });
    for (k, (name, _)) in SCALINGS.iter().enumerate() {
        let title = format!("Conditioning: {name} scaling");
        panels.push(against_h(format!("conditioning-{name}"), title, "condition number", &|run| run.conditions[k]));
    }
    let mut table = "p,cells,dofs,dg_error,l2_error,cond_unit,cond_balanced,cond_orthonormal\n".to_string();
    for SmoothRun { p, cells, dofs, dg, l2, conditions: c } in runs {
        writeln!(table, "{p},{cells},{dofs},{dg:.6e},{l2:.6e},{:.3e},{:.3e},{:.3e}", c[0], c[1], c[2])?;
    }
    Ok(table)
}

/// The singular problem's table and panels. `unit_scaling` says whether the functions can be trusted as the paper uses them.
fn singular_study(panels: &mut Vec<Panel>) -> Outcome<String> {
    let mut table = "space,p,cells,dg_error,unit_scaling\n".to_string();
    for space in SPACES {
        let mut curves = Vec::new();
        for p in 1..=2 {
            let mut points = Vec::new();
            for cells in [2, 4, 8, 16, 32] {
                let solver = singular(space, p, cells)?;
                let error = solver.solve()?.errors(singular_solution)?.dg;
                let verdict = match solver.scaling(Scaling::Unit).solve() {
                    Err(refusal @ Error::IllConditioned { .. }) => {
                        println!("{space}, p = {p}, {cells} cells, without orthonormalising: {refusal}");
                        "refused"
                    }
                    other => other.map(|_| "solved")?,
                };
                writeln!(table, "{space},{p},{cells},{error:.4e},{verdict}")?;
                points.push((1.0 / cells as f64, error));
            }
            curves.push(Curve { label: format!("p = {p}"), points });
        }
        let (name, title) = (format!("singular-{space}"), format!("Singular solution: {space} space"));
        panels.push(Panel { name, title, against_h: true, quantity: "DG error", curves });
    }
    Ok(table)
}

fn main() -> Outcome {
    let folder = std::env::args_os().nth(1).map_or("paper-out".into(), PathBuf::from);
    std::fs::create_dir_all(&folder)?;
    let mut panels = Vec::new();
    std::fs::write(folder.join("smooth.csv"), smooth_study(&mut panels)?)?;
    std::fs::write(folder.join("singular.csv"), singular_study(&mut panels)?)?;
    let mut rates = "panel,curve,rate\n".to_string();
    for panel in &panels {
        panel.draw(&folder.join(format!("{}.png", panel.name)))?;
        panel
            .curves
            .iter()
            .try_for_each(|curve| writeln!(rates, "{},{},{:.4}", panel.name, curve.label, panel.rate(curve)))?;
    }
    std::fs::write(folder.join("rates.csv"), &rates)?;
    println!("\n{rates}\nThe tables and {} panels are in {}", panels.len(), folder.display());
    Ok(())
}
