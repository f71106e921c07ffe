use trefftz_runtime::trefftz_basis;

fn main() {
    let _ = trefftz_basis!(d = 2, p = 3, sead = legendre);
    let _ = trefftz_basis!(D = 2, p = 3);
    let _ = trefftz_basis!(d = 2, p = 3, seed = legendr);
    let _ = trefftz_basis!(d = 2, p = 3, seed = "chebyshev");
    let _ = trefftz_basis!(d = 2, p = 3, equation = schroedinger);
}
