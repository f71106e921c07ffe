use trefftz_runtime::trefftz_basis;

fn main() {
    trefftz_basis!(d = 2, degree = 4, operator = laplace + 4);
    trefftz_basis!(d = 1, degree = 4, operator = dt^2 - dx^2 + 3/2*i - dt);
}
