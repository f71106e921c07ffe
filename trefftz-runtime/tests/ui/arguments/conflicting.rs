use trefftz_runtime::trefftz_basis;

fn main() {
    trefftz_basis!(d = 2, p = 2, degree = 4, operator = laplace);
    trefftz_basis!(d = 2, p = 2, equation = wave);
    trefftz_basis!(d = 2, degree = 4, equation = wave, operator = laplace);
    trefftz_basis!(d = 2, degree = 4, equation = wave, seed = legendre);
    trefftz_basis!(d = 2, operator = laplace);
}
