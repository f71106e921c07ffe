use trefftz_runtime::trefftz_basis;

fn main() {
    let _ = trefftz_basis!(d = 2, p = 3, d = 1);
}
