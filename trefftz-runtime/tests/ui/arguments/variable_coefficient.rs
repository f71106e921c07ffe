use trefftz_runtime::trefftz_basis;

fn main() {
    trefftz_basis!(d = 2, degree = 4, operator = dt - x*laplace);
    trefftz_basis!(d = 2, degree = 4, operator = dt^2 - c^2*laplace);
}
