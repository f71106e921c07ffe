use trefftz_runtime::prelude::*;

fn main() -> Result<(), trefftz_runtime::Error> {
    let mesh = Mesh::grid([[0.0, 1.0], [0.0, 1.0]], [4, 4])?;
    let problem = Problem::new(mesh, TimeGrid::even(0.0, 1.0, 4)?, Field::zero());
    Solver::new(&problem, trefftz_basis!(d = 3, p = 2)).solve()?;
    Ok(())
}
