use trefftz_runtime::trefftz_basis;

fn main() {
    trefftz_basis!(d = 2, degree = 4, operator = 0);
    trefftz_basis!(d = 2, degree = 4, operator = laplace - dx^2 - dy^2);
}
