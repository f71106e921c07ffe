use trefftz_runtime::trefftz_basis;

fn main() {
    let _ = trefftz_basis!(d = 2, p = 3, order = 4);
    let _ = trefftz_basis!(d = 2, p = 3, seed = fourier);
    let _ = trefftz_basis!(d = 2, p = 3, equation = wave);
    let _ = trefftz_basis!(d = 2, p = 3, name = 5);
    let _ = trefftz_basis!(d = 2, p = 3, crate = 5);
    let _ = trefftz_basis!(#[derive(Hash)] d = 2, p = 3);
}
