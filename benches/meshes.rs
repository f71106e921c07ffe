//! The time and memory to read a Gmsh file, and the time to locate points: `cargo bench --bench meshes`.

use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use trefftz_runtime::Mesh;

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// 2n² irregular triangles on the unit square, as ASCII.
fn write_mesh(path: &Path, n: usize) -> Outcome {
    let (mut out, mut rng, row) = (BufWriter::new(std::fs::File::create(path)?), fastrand::Rng::with_seed(0), n + 1);
    writeln!(out, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}", row * row)?;
    for k in 0..row * row {
        let [x, y] = [k % row, k / row].map(|i| (i as f64 + if i % n == 0 { 0.0 } else { 0.3 * rng.f64() }) / n as f64);
        writeln!(out, "{} {x} {y} 0", k + 1)?;
    }
    writeln!(out, "$EndNodes\n$Elements\n{}", 2 * n * n)?;
    for k in 0..2 * n * n {
        let a = 1 + k / 2 % n + k / 2 / n * row;
        writeln!(out, "{} 2 2 1 1 {a} {} {}", k + 1, a + row + 1, a + [1, row][k % 2])?;
    }
    writeln!(out, "$EndElements")?;
    Ok(out.flush()?)
}

fn measure(path: &str) -> Outcome {
    const POINTS: usize = 200_000;
    let seconds = |start: Instant| start.elapsed().as_secs_f64();
    let start = Instant::now();
    let mesh = Mesh::<2>::from_gmsh(path)?;
    let (reading, start) = (seconds(start), Instant::now());
    mesh.locate([0.5; 2]);
    let (indexing, start, mut rng) = (seconds(start), Instant::now(), fastrand::Rng::with_seed(1));
    assert!((0..POINTS).all(|_| mesh.locate([rng.f64(), rng.f64()]).is_some()));
    let each = 1e6 * seconds(start) / POINTS as f64;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown").trim();
    println!(
        "{:8} cells: read {reading:.2} s, index {indexing:.2} s, locate {each:.1} µs, peak {peak}",
        mesh.cell_count()
    );
    Ok(())
}

fn main() -> Outcome {
    if let Some(path) = std::env::args().find(|argument| argument.ends_with(".msh")) {
        return measure(&path);
    }
    let path = tempfile::Builder::new().suffix(".msh").tempfile()?;
    for n in [224, 707] {
        write_mesh(path.path(), n)?;
        // A process of its own has a peak of its own.
        assert!(Command::new(std::env::current_exe()?).arg(path.path()).status()?.success());
    }
    Ok(())
}
