//! One operation over a batch of points. Constant folding uses the same loops, so it gives the same results.

use num_complex::Complex64;

use crate::operation::{Binary, Operation, Unary};
use crate::polygon::{self, Corners};
use crate::table::Tables;
use crate::{complex, real};

/// A value for each point of a batch, or one for all.
#[derive(Clone, Copy)]
pub enum Lanes<'a, T> {
    Each(&'a [T]),
    All(T),
}

#[derive(Clone, Copy)]
pub enum Operand<'a> {
    Real(Lanes<'a, f64>),
    Complex(Lanes<'a, Complex64>),
}

pub enum Target<'a> {
    Real(&'a mut [f64]),
    Complex(&'a mut [Complex64]),
}

impl Operand<'_> {
    pub fn scalar(value: Complex64, is_complex: bool) -> Self {
        if is_complex { Self::Complex(Lanes::All(value)) } else { Self::Real(Lanes::All(value.re)) }
    }

    #[inline]
    pub fn at(self, point: usize) -> Complex64 {
        match self {
            Self::Real(Lanes::Each(values)) => values[point].into(),
            Self::Real(Lanes::All(value)) => value.into(),
            Self::Complex(Lanes::Each(values)) => values[point],
            Self::Complex(Lanes::All(value)) => value,
        }
    }
}

/// The result of an operation on scalars.
pub fn scalar(
    operation: Operation<Operand>,
    tables: Option<&dyn Tables>,
    polygons: &[Corners],
    is_complex: bool,
) -> Complex64 {
    let mut value = Complex64::ZERO;
    if is_complex {
        apply(operation, tables, polygons, Target::Complex(std::slice::from_mut(&mut value)));
    } else {
        apply(operation, tables, polygons, Target::Real(std::slice::from_mut(&mut value.re)));
    }
    value
}

/// Fills `target`, which is real only if the result is known to be.
pub fn apply(operation: Operation<Operand>, tables: Option<&dyn Tables>, polygons: &[Corners], target: Target) {
    match operation {
        Operation::Unary(function, a) => unary(function, a, target),
        Operation::Binary(function, a, b) => binary(function, a, b, target),
        Operation::Select(condition, a, b) => each(target, |point| match real_or_nan(condition.at(point)) {
            0.0 => b.at(point),
            value if value.is_nan() => complex::NAN,
            _ => a.at(point),
        }),
        Operation::Polygon(index, coordinates) => each(target, |point| {
            polygon::indicator(&polygons[index], coordinates.map(|x| real_or_nan(x.at(point)))).into()
        }),
        Operation::Lookup(lookup, arguments) => {
            let place = |point: usize| arguments.map(|argument| real_or_nan(argument.at(point)));
            let Some((tables, n)) = tables.zip(lookup.table.eigenstate()) else {
                return each(target, |point| lookup.at(tables, place(point)));
            };
            // Points in one cell share most of the work.
            let count = match &target {
                Target::Real(out) => out.len(),
                Target::Complex(out) => out.len(),
            };
            let values = tables.eigenstate(n, lookup.slope.map(usize::from), &Vec::from_iter((0..count).map(place)));
            each(target, |point| values[point]);
        }
    }
}

fn unary(function: Unary, a: Operand, target: Target) {
    match (a, target) {
        (Operand::Real(a), Target::Real(out)) => map(a, out, |x| real::unary(function, x)),
        (Operand::Complex(a), Target::Complex(out)) => map(a, out, |z| complex::unary(function, z)),
        (_, target) => each(target, |point| complex::unary(function, a.at(point))),
    }
}

fn binary(function: Binary, a: Operand, b: Operand, target: Target) {
    use Operand::{Complex, Real};
    match (a, b, target) {
        (Real(a), Real(b), Target::Real(out)) => match function {
            Binary::Add => zip(a, b, out, |a, b| a + b),
            Binary::Sub => zip(a, b, out, |a, b| a - b),
            Binary::Mul => zip(a, b, out, |a, b| a * b),
            Binary::Div => zip(a, b, out, |a, b| a / b),
            Binary::Pow => zip(a, b, out, real::power),
            Binary::Chain => zip(a, b, out, real::chain),
            Binary::Real(function) => zip(a, b, out, |a, b| real::binary(function, a, b)),
        },
        (Real(a), Complex(b), Target::Complex(out)) => mixed(function, a, b, out, |a, b| a * b),
        (Complex(a), Real(b), Target::Complex(out)) => mixed(function, a, b, out, |a, b| a * b),
        (Complex(a), Complex(b), Target::Complex(out)) => mixed(function, a, b, out, |a, b| a * b),
        (.., target) => each(target, |point| general(function, a.at(point), b.at(point))),
    }
}

/// Complex results, with a loop of its own for each arithmetic operation. `times` is the plain product.
fn mixed<A, B>(function: Binary, a: Lanes<A>, b: Lanes<B>, out: &mut [Complex64], times: impl Fn(A, B) -> Complex64)
where
    A: Copy + Into<Complex64>,
    B: Copy + Into<Complex64>,
{
    match function {
        Binary::Add => zip(a, b, out, |a, b| a.into() + b.into()),
        Binary::Sub => zip(a, b, out, |a, b| a.into() - b.into()),
        Binary::Mul => zip(a, b, out, |a, b| complex::product(times(a, b), a.into(), b.into())),
        Binary::Div => zip(a, b, out, |a, b| complex::divide(a.into(), b.into())),
        Binary::Chain => zip(a, b, out, |a, b| complex::chain(times(a, b), a.into(), b.into())),
        Binary::Pow | Binary::Real(_) => zip(a, b, out, |a, b| general(function, a.into(), b.into())),
    }
}

fn general(function: Binary, a: Complex64, b: Complex64) -> Complex64 {
    match function {
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => complex::product(a * b, a, b),
        Binary::Div => complex::divide(a, b),
        Binary::Chain => complex::chain(a * b, a, b),
        Binary::Pow => complex::power(a, b),
        Binary::Real(function) => real::binary(function, real_or_nan(a), real_or_nan(b)).into(),
    }
}

fn real_or_nan(z: Complex64) -> f64 {
    if z.im == 0.0 { z.re } else { f64::NAN }
}

fn each(target: Target, value: impl Fn(usize) -> Complex64) {
    match target {
        Target::Real(out) => out.iter_mut().enumerate().for_each(|(point, out)| *out = value(point).re),
        Target::Complex(out) => out.iter_mut().enumerate().for_each(|(point, out)| *out = value(point)),
    }
}

#[inline]
fn map<A: Copy, T: Copy>(a: Lanes<A>, out: &mut [T], f: impl Fn(A) -> T) {
    match a {
        Lanes::Each(a) => out.iter_mut().zip(a).for_each(|(out, &a)| *out = f(a)),
        Lanes::All(a) => out.fill(f(a)),
    }
}

#[inline]
fn zip<A: Copy, B: Copy, T: Copy>(a: Lanes<A>, b: Lanes<B>, out: &mut [T], f: impl Fn(A, B) -> T) {
    match (a, b) {
        (Lanes::Each(a), Lanes::Each(b)) => out.iter_mut().zip(a).zip(b).for_each(|((out, &a), &b)| *out = f(a, b)),
        (Lanes::Each(a), Lanes::All(b)) => out.iter_mut().zip(a).for_each(|(out, &a)| *out = f(a, b)),
        (Lanes::All(a), b) => map(b, out, |b| f(a, b)),
    }
}
