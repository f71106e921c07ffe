use trefftz_runtime::trefftz_basis;

fn main() {
    let _ = trefftz_basis!(d = 2.5, p = 3);
    let _ = trefftz_basis!(d = "2", p = 3);
    let _ = trefftz_basis!(d = 2, p = ORDER);
    let _ = trefftz_basis!(d = 2, p = 1 + 2);
    let _ = trefftz_basis!(d = 2, p = 3f64);
}
