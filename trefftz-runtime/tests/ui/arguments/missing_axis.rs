use trefftz_runtime::trefftz_basis;

fn main() {
    trefftz_basis!(d = 2, degree = 4, operator = dt - dz^2);
}
