//! The primitive operations, and what can be known of their results before any is evaluated.

use crate::table::Lookup;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Exp,
    Log,
    Log10,
    Log2,
    Sqrt,
    Cbrt,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Sech,
    Asinh,
    Acosh,
    Atanh,
    Abs,
    Re,
    Im,
    Conj,
    Arg,
    Sign,
    Floor,
    Ceil,
    Round,
    Heaviside,
    Sinc,
    /// The derivative of `Sinc`.
    SincSlope,
    Erf,
    Erfc,
    Factorial,
    BesselJ(i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    /// The product `factor * slope` of the chain rule. It is zero, however wild the other operand, if the slope is
    /// zero or the factor has all but underflowed.
    Chain,
    Real(RealBinary),
}

/// Functions of two real numbers. An imaginary part makes them NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RealBinary {
    Less,
    AtMost,
    Equal,
    Unequal,
    Atan2,
    /// `Atan2` in a place where a multiple of 2π makes no difference, so that bounds may follow it across the cut.
    Phase,
    /// `Atan2` in a branch that counts only where its second operand is positive.
    HalfPlaneAngle,
    Hypot,
    Min,
    Max,
    Mod,
}

/// An operation with operands of type `T`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation<T> {
    Unary(Unary, T),
    Binary(Binary, T, T),
    /// A condition, the value where it is not zero, and the value where it is.
    Select(T, T, T),
    /// A table at a point, which is filled up with zeros.
    Lookup(Lookup, [T; 3]),
    /// Whether the polygon at this position in the graph contains a point.
    Polygon(usize, [T; 2]),
}

/// A set that holds every value of a node, NaN apart. Each is contained in the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Codomain {
    NonNegative,
    Real,
    Complex,
}

impl Unary {
    /// Whether an imaginary part in the argument makes it NaN.
    pub fn is_real_only(self) -> bool {
        use Unary::*;
        matches!(self, Cbrt | Floor | Ceil | Round | Heaviside | Erf | Erfc | Factorial | BesselJ(_))
    }

    fn codomain(self, argument: Codomain) -> Codomain {
        use Unary::*;
        match (self, argument) {
            (Abs | Heaviside | Erfc, _) | (Sqrt, Codomain::NonNegative) => Codomain::NonNegative,
            (Re | Im | Arg, _) | (Log | Log10 | Log2, Codomain::NonNegative) => Codomain::Real,
            _ if self.is_real_only() => Codomain::Real,
            (_, Codomain::Complex) | (Sqrt | Log | Log10 | Log2 | Asin | Acos | Acosh | Atanh, _) => Codomain::Complex,
            (Exp | Cosh | Sech, _) => Codomain::NonNegative,
            _ => Codomain::Real,
        }
    }
}

impl<T: Copy> Operation<T> {
    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> Operation<U> {
        match self {
            Self::Unary(function, a) => Operation::Unary(function, f(a)),
            Self::Binary(function, a, b) => Operation::Binary(function, f(a), f(b)),
            Self::Select(condition, a, b) => Operation::Select(f(condition), f(a), f(b)),
            Self::Lookup(lookup, arguments) => Operation::Lookup(lookup, arguments.map(f)),
            Self::Polygon(index, point) => Operation::Polygon(index, point.map(f)),
        }
    }

    pub fn operands(self) -> impl DoubleEndedIterator<Item = T> {
        let operands = match self {
            Self::Unary(_, a) => [Some(a), None, None],
            Self::Binary(_, a, b) => [Some(a), Some(b), None],
            Self::Select(condition, a, b) => [Some(condition), Some(a), Some(b)],
            Self::Lookup(_, arguments) => arguments.map(Some),
            Self::Polygon(_, [x, y]) => [Some(x), Some(y), None],
        };
        operands.into_iter().flatten()
    }
}

impl Operation<Codomain> {
    /// The codomain of the result, from those of the operands alone.
    pub fn codomain(self) -> Codomain {
        use RealBinary::*;
        match self {
            Self::Unary(function, a) => function.codomain(a),
            Self::Binary(Binary::Add | Binary::Mul | Binary::Div | Binary::Chain, a, b) | Self::Select(_, a, b) => {
                a.max(b)
            }
            Self::Binary(Binary::Sub, a, b) => a.max(b).max(Codomain::Real),
            Self::Binary(Binary::Pow, Codomain::NonNegative, Codomain::NonNegative | Codomain::Real) => {
                Codomain::NonNegative
            }
            Self::Binary(Binary::Pow, ..) | Self::Lookup(..) => Codomain::Complex,
            Self::Binary(Binary::Real(Less | AtMost | Equal | Unequal | Hypot), ..) | Self::Polygon(..) => {
                Codomain::NonNegative
            }
            Self::Binary(Binary::Real(Max), a, b) => a.min(b).min(Codomain::Real),
            Self::Binary(Binary::Real(Atan2 | Phase | HalfPlaneAngle | Min | Mod), ..) => Codomain::Real,
        }
    }
}
