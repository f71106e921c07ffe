//! The generated bases that the command carries.

use std::any::Any;

use trefftz_runtime::{Basis, trefftz_basis};

type Shelf<const D: usize> = &'static [&'static dyn Basis<D>];

macro_rules! shelf {
    ($d:literal: $($p:literal)*) => { &[$(&trefftz_basis!(d = $d, p = $p)),*] };
}

static LINE: Shelf<1> = shelf!(1: 1 2 3 4 5 6 7 8 9 10 11 12 13 14);
static PLANE: Shelf<2> = shelf!(2: 1 2 3 4 5 6 7 8 9 10);
static SPACE: Shelf<3> = shelf!(3: 1 2 3 4 5 6);

/// The largest p in one to three dimensions.
pub fn max_order(dim: usize) -> usize {
    [LINE.len(), PLANE.len(), SPACE.len()][dim - 1]
}

/// The basis of an order from 1 to [`max_order`].
pub fn basis<const D: usize>(p: usize) -> &'static dyn Basis<D> {
    let shelves: [&dyn Any; 3] = [&LINE, &PLANE, &SPACE];
    shelves[D - 1].downcast_ref::<Shelf<D>>().expect("the shelves are in order of dimension")[p - 1]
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
