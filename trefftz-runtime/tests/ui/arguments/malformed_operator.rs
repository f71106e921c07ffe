use trefftz_runtime::trefftz_basis;

fn main() {
    trefftz_basis!(d = 2, degree = 4, operator = "laplace");
    trefftz_basis!(d = 2, degree = 4, operator = dt - 2 dx);
    trefftz_basis!(d = 2, degree = 4, operator = dt/dx);
    trefftz_basis!(d = 2, degree = 4, operator = dt -);
}
