use trefftz_runtime::trefftz_basis;

fn main() {
    let _ = trefftz_basis!(d = 9, p = 1);
    let _ = trefftz_basis!(d = 3, p = 7);
    let _ = trefftz_basis!(d = 1, p = 1000000);
    let _ = trefftz_basis!(d = 2, p = 999999999999999999999999999999999999999999);
}
