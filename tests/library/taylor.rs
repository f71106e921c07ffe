//! Extended Taylor polynomials.

use trefftz_runtime::{Complex64, Taylor};

use crate::support::*;

/// The derivatives of exp(k·x + i k·k t / 2).
fn derivatives<const D: usize>(k: [Complex64; D]) -> impl Fn([usize; D], usize, [f64; D], f64) -> Complex64 + Copy {
    move |j, n, x, t| {
        let frequency = Complex64::I * k.iter().map(|k| k * k).sum::<Complex64>() / 2.0;
        let space: Complex64 = (0..D).map(|l| k[l].powi(j[l] as i32) * (k[l] * x[l]).exp()).product();
        space * frequency.powi(n as i32) * (frequency * t).exp()
    }
}

#[test]
fn the_papers_counter_example() {
    let psi = derivatives([Complex64::ONE]);
    let (ordinary, extended) =
        (Taylor::ordinary(1, [0.0], 0.0, psi).unwrap(), Taylor::extended(1, [0.0], 0.0, psi).unwrap());
    assert_eq!(ordinary.value([3.0], 5.0), Complex64::new(1.0 + 3.0, 2.5));
    assert_eq!(ordinary.residual([3.0], 5.0), Complex64::from(-0.5));
    assert_eq!(extended.value([3.0], 5.0), Complex64::new(1.0 + 3.0 + 4.5, 2.5));
    assert_eq!(extended.residual([3.0], 5.0), Complex64::ZERO);
}

#[test]
fn both_are_trefftz_and_approximate_to_order_p_plus_one() {
    let (psi, centre) = (derivatives([Complex64::new(0.0, 2.0), Complex64::ONE]), [0.3, -0.2]);
    for p in 1..=3 {
        for averaged in [false, true] {
            let order = rate(&[40, 80, 160], |n| {
                let h = 1.0 / n as f64;
                let polynomial = match averaged {
                    true => Taylor::averaged(p, centre, 0.5, 0.4 * h, psi).unwrap(),
                    false => Taylor::extended(p, centre, 0.5, psi).unwrap(),
                };
                assert!(polynomial.residual([1.0, 0.7], -0.4).norm() < 1e-12);
                let (x, t) = ([0.3 + h, -0.2 - 0.5 * h], 0.5 + h);
                (polynomial.value(x, t) - psi([0, 0], 0, x, t)).norm()
            });
            assert_close(order, (p + 1) as f64, 0.03);
        }
    }
}

/// At order 0 the average is the mean of φ, and a coordinate's square has the mean r²/(n + 2) on a ball in n dimensions.
#[test]
fn the_average_is_over_a_ball() {
    fn check<const D: usize>() {
        let phi = |_, _, x: [f64; D], t: f64| Complex64::new(x[0] * x[0], t * t);
        let mean = Taylor::averaged(0, [0.0; D], 0.0, 2.0, phi).unwrap().value([0.0; D], 0.0);
        assert_close(mean.re, 4.0 / (D + 3) as f64, 1e-12);
        assert_close(mean.im, 4.0 / (D + 3) as f64, 1e-12);
    }
    check::<1>();
    check::<2>();
    check::<3>();
}
