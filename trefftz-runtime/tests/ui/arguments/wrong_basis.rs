use trefftz_runtime::prelude::*;

trefftz_basis!(name = Heat, d = 2, p = 1, equation = heat);
trefftz_basis!(name = Large, d = 2, p = 100);

fn in_the_plane(_: impl Basis<2>) {}

fn main() {
    in_the_plane(Heat);
}
