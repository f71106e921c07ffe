//! The kernels of operators agree with their coefficient tables, at a point and in batches.

use std::array::from_fn;

use trefftz_runtime::prelude::*;

use crate::evaluation::{SIZES, column, compare, coordinates};

/// `t` stands where the operator has `dt`.
macro_rules! agrees {
    ($test:ident, $parts:literal, $count:literal, $($t:ident)?; d = $d:literal, $($arguments:tt)*) => {
        #[test]
        fn $test() {
            let basis = trefftz_basis!(d = $d, $($arguments)*);
            assert_eq!(basis.count(), $count);
            for m in SIZES {
                let x: [Vec<f64>; $d] = from_fn(|axis| coordinates(m, axis));
                let x = x.each_ref().map(Vec::as_slice);
                let times = coordinates(m, $d);
                let size = $parts * $count * m;
                let [mut alone, mut values, mut gradients] = [size, size, $d * size].map(|n| vec![f64::NAN; n]);
                $(let $t = &times;)?
                basis.batch_values(x, $($t,)? &mut alone);
                basis.batch_gradients(x, $($t,)? &mut values, &mut gradients);
                assert_eq!(alone, values);
                $(basis.batch_time_derivatives(x, $t, &mut values, &mut alone);)?
                for (q, &time) in times.iter().enumerate() {
                    let x = x.map(|x| x[q]);
                    $(let $t = time;)?
                    let found = column(&values, $parts, m, q);
                    compare(basis.terms(), x, time, None, &found);
                    assert_eq!(found, basis.values(x $(, $t)?).map(Complex64::from));
                    for (axis, planes) in gradients.chunks(size).enumerate() {
                        let found = column(planes, $parts, m, q);
                        compare(basis.terms(), x, time, Some(axis), &found);
                        assert_eq!(found, basis.gradients(x $(, $t)?).map(|g| Complex64::from(g[axis])));
                    }
                    $(
                        let found = column(&alone, $parts, m, q);
                        compare(basis.terms(), x, time, Some($d), &found);
                        assert_eq!(found, basis.time_derivatives(x, $t).map(Complex64::from));
                    )?
                }
            }
        }
    };
}

agrees!(wave, 1, 36, t; d = 2, degree = 5, operator = dt^2 - 9/4*laplace);
agrees!(short_wave, 1, 7, t; d = 1, degree = 3, equation = wave);
agrees!(harmonic, 1, 25, ; d = 3, degree = 4, equation = laplace);
agrees!(biharmonic, 1, 22, ; d = 2, degree = 6, operator = laplace^2);
agrees!(beam, 1, 13, t; d = 1, degree = 6, operator = dt^2 + dx^4);
agrees!(advection_diffusion, 1, 15, t; d = 2, degree = 4, operator = dt + dx - 2*dy - 0.1*laplace);
agrees!(kdv, 1, 8, t; d = 1, degree = 7, operator = dt + dx + dx^3);
agrees!(damped_wave, 1, 15, t; d = 2, degree = 4, operator = dt^2 + dt/2 - laplace);
agrees!(anisotropic, 2, 15, t; d = 2, degree = 4, operator = i*dt + dx^2/2 + 3*dy^2 + (1 + i)*d1*d2);
agrees!(mixed, 1, 7, ; d = 2, degree = 3, operator = dx*dy);
agrees!(holomorphic, 2, 4, ; d = 2, degree = 3, operator = dx + i*dy);
agrees!(constant, 1, 1, ; d = 1, degree = 0, operator = dx);
agrees!(many_monomials, 1, 140, t; d = 3, degree = 6, equation = wave);

#[test]
fn the_papers_operator_gives_the_papers_basis() {
    let ours: &dyn Basis<2> = &trefftz_basis!(d = 2, degree = 4, operator = 2 * i * dt + laplace);
    let papers = trefftz_basis!(d = 2, p = 2);
    assert_eq!((ours.order(), ours.terms()), (2, papers.terms()));
    let mut values = [0.0; 30];
    ours.batch_values([&[2.0], &[3.0]], &[0.5], &mut values);
    assert_eq!(values[..], *papers.values([2.0, 3.0], 0.5).map(|b| [b.re, b.im]).as_flattened());
    let heat: &dyn HeatBasis<1> = &trefftz_basis!(d = 1, degree = 2, equation = heat);
    assert_eq!(heat.terms(), trefftz_basis!(d = 1, p = 1, equation = heat).terms());
}

#[test]
fn an_operand_from_another_macro_stays_whole() {
    macro_rules! wave {
        ($speed:expr) => {
            trefftz_basis!(d = 1, degree = 2, operator = dt ^ 2 - $speed ^ 2 * laplace)
        };
    }
    assert_eq!(wave!(1 + 2).values([0.0], 1.0), [1.0, 0.0, 1.0, 9.0, 0.0]);
}

#[test]
fn a_large_kernel_continues_a_small_one() {
    let small = trefftz_basis!(d = 2, degree = 3, operator = dt^2 - .25*laplace);
    let large = trefftz_basis!(d = 2, degree = 11, operator = dt ^ 2 - 1 / 4 * laplace);
    let (x, t) = ([0.3, -0.7], 0.4);
    assert_eq!(large.values(x, t)[..16], small.values(x, t));
    assert_eq!(large.gradients(x, t)[..16], small.gradients(x, t));
    assert_eq!(large.time_derivatives(x, t)[..16], small.time_derivatives(x, t));
}
