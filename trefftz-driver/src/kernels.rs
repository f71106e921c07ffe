//! The generated bases that the driver carries.

use std::any::Any;

use trefftz_runtime::{Basis, trefftz_basis};

type BasesByOrder<const D: usize> = &'static [&'static dyn Basis<D>];

macro_rules! bases {
    ($d:literal: $($p:literal)*) => { &[$(&trefftz_basis!(d = $d, p = $p)),*] };
}

static BASES_1D: BasesByOrder<1> = bases!(1: 1 2 3 4 5 6 7 8 9 10 11 12 13 14);
static BASES_2D: BasesByOrder<2> = bases!(2: 1 2 3 4 5 6 7 8 9 10);
static BASES_3D: BasesByOrder<3> = bases!(3: 1 2 3 4 5 6);

/// The largest p in one to three dimensions.
pub fn max_order(dim: usize) -> usize {
    [BASES_1D.len(), BASES_2D.len(), BASES_3D.len()][dim - 1]
}

/// The basis of an order from 1 to [`max_order`].
pub fn basis<const D: usize>(p: usize) -> &'static dyn Basis<D> {
    let by_dimension: [&dyn Any; 3] = [&BASES_1D, &BASES_2D, &BASES_3D];
    by_dimension[D - 1].downcast_ref::<BasesByOrder<D>>().expect("the lists are in order of dimension")[p - 1]
}

/// Calls a function that is generic over the dimension.
macro_rules! in_dimension {
    ($dim:expr, $function:ident($($argument:expr),*)) => {
        match $dim {
            1 => $function::<1>($($argument),*),
            2 => $function::<2>($($argument),*),
            _ => $function::<3>($($argument),*),
        }
    };
}
pub(crate) use in_dimension;
