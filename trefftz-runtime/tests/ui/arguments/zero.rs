use trefftz_runtime::trefftz_basis;

fn main() {
    let _ = trefftz_basis!(d = 0, p = 3);
    let _ = trefftz_basis!(d = 2, p = 0);
    let _ = trefftz_basis!(d = 2, p = -1);
}
