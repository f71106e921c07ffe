use trefftz_runtime::trefftz_basis;

fn main() {
    trefftz_basis!(d = 3, degree = 1000000, equation = wave);
    trefftz_basis!(d = 2, degree = 4, operator = laplace^1000000);
    trefftz_basis!(d = 8, degree = 2, operator = (laplace + dt)^16);
    trefftz_basis!(d = 1, degree = 30, operator = dt - 0.123456789*dx);
}
