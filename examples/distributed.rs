//! One problem on several MPI ranks. Build it with `--features mpi`, and start it with `mpirun`.

use trefftz_runtime::mpi::{self, Threading, traits::Communicator};
use trefftz_runtime::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (universe, _) = mpi::initialize_with_threading(Threading::Funneled).ok_or("MPI is running already")?;
    let world = universe.world();

    let wave = |[x, y, z]: [f64; 3], t: f64| Complex64::cis(x + 2.0 * y - z - 3.0 * t);
    let mesh = Mesh::grid([[0.0, 1.0]; 3], [4; 3])?;
    let problem = Problem::new(mesh, TimeGrid::even(0.0, 0.1, 5)?, wave).dirichlet(wave);
    let solution = Solver::new(&problem, trefftz_basis!(d = 3, p = 2)).communicator(&world).solve()?;

    // Every rank takes part in the sum, and one prints it.
    let errors = solution.errors(wave)?;
    if world.rank() == 0 {
        println!("L² error {:.6e} on {} rank(s)", errors.l2, world.size());
    }
    Ok(())
}
