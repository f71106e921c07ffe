//! Expansions compile, without warnings, wherever they are put.

#[no_implicit_prelude]
#[forbid(unsafe_code, unused, clippy::pedantic, clippy::nursery)]
mod strict {
    ::trefftz_runtime::trefftz_basis!(
        /// A documented basis.
        #[derive(::core::cmp::PartialEq, ::core::cmp::Eq)]
        name = pub Cubic, d = 2, p = 3, seed = legendre,
    );
    ::trefftz_runtime::trefftz_basis!(name = pub Drift, d = 1, degree = 3, operator = i*dt + i*dx + laplace/3);
    ::trefftz_runtime::trefftz_basis!(
        #[cfg(any())]
        name = Absent,
        d = 1,
        p = 1
    );
}

#[allow(dead_code, non_camel_case_types, non_upper_case_globals)]
mod shadowed {
    struct f64;
    struct usize;
    struct Basis;
    struct Complex64;
    struct x;
    const t: () = ();
    const out: () = ();
    const v0: () = ();
    mod core {}
    mod runtime {}
    mod trefftz_runtime {}

    ::trefftz_runtime::trefftz_basis!(name = pub Kernel, d = 1, p = 1, equation = heat);
    ::trefftz_runtime::trefftz_basis!(name = pub Sums, d = 2, degree = 1, equation = laplace);
}

pub(crate) use trefftz_runtime as renamed;

macro_rules! forwarded {
    ($vis:vis $name:ident, $d:expr, $p:literal, $seed:expr, $runtime:path) => {
        trefftz_runtime::trefftz_basis!(name = $vis $name, d = $d, p = $p, seed = $seed, crate = $runtime);
    };
}

forwarded!(pub(crate) Forwarded, 2, 1, chebyshev, crate::hygiene::renamed);
forwarded!(Private, 1, 2usize, monomial, trefftz_runtime);

#[test]
fn named_bases_are_plain_values() {
    fn plain<T: Copy + Default + std::fmt::Debug + Send + Sync>(basis: T) -> String {
        format!("{basis:?}")
    }
    assert_eq!(plain(strict::Cubic), "Cubic");
    assert_eq!(strict::Cubic, strict::Cubic);
    assert_eq!(shadowed::Kernel.values([3.0], 0.5), [1.0, 3.0, 10.0]);
    assert_eq!((Forwarded::DIMENSION, Forwarded::ORDER, Forwarded::COUNT), (2, 1, 6));
    assert_eq!(shadowed::Sums.values([2.0, 3.0]), [1.0, 2.0, 3.0]);
    assert_eq!((plain(strict::Drift), strict::Drift::DEGREE, strict::Drift::COUNT), ("Drift".into(), 3, 4));
    assert_eq!(Private::TERMS.len(), 9);
}
