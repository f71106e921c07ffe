use trefftz_runtime::trefftz_basis;

fn main() {
    let _ = trefftz_basis!();
    let _ = trefftz_basis!(d = 2);
    let _ = trefftz_basis!(p = 3);
    let _ = trefftz_basis!(d = 2, p);
    let _ = trefftz_basis!(d = , p = 3);
    let _ = trefftz_basis!(2, 3);
    let _ = trefftz_basis!(d = 2 p = 3);
}
