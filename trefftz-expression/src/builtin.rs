//! The functions that an expression may call.

use std::ops::RangeInclusive;

use crate::operation::RealBinary::{self, Atan2, Hypot, Max, Min, Mod};
use crate::operation::Unary::{self, *};

#[derive(Clone, Copy)]
pub enum Builtin {
    Plain(Unary),
    /// One over a function.
    Reciprocal(Unary),
    /// A function of two real numbers.
    Pair(RealBinary),
    /// A function of two real numbers, folded over two or more.
    Fold(RealBinary),
    Pow,
    If,
    Hermite,
    Laguerre,
    Legendre,
    Bessel,
    Delta,
    Polygon,
}

use Builtin::*;

/// The one function whose arguments may be grouped in brackets.
pub const POLYGON: &str = "polygon";

/// Each function under its name and its other spellings.
const TABLE: &[(&[&str], Builtin)] = &[
    (&["exp"], Plain(Exp)),
    (&["log", "ln"], Plain(Log)),
    (&["log10"], Plain(Log10)),
    (&["log2"], Plain(Log2)),
    (&["sqrt"], Plain(Sqrt)),
    (&["cbrt"], Plain(Cbrt)),
    (&["pow"], Pow),
    (&["sin"], Plain(Sin)),
    (&["cos"], Plain(Cos)),
    (&["tan"], Plain(Tan)),
    (&["csc"], Reciprocal(Sin)),
    (&["sec"], Reciprocal(Cos)),
    (&["cot"], Reciprocal(Tan)),
    (&["asin", "arcsin"], Plain(Asin)),
    (&["acos", "arccos"], Plain(Acos)),
    (&["atan", "arctan"], Plain(Atan)),
    (&["atan2", "arctan2"], Pair(Atan2)),
    (&["sinh"], Plain(Sinh)),
    (&["cosh"], Plain(Cosh)),
    (&["tanh"], Plain(Tanh)),
    (&["csch"], Reciprocal(Sinh)),
    (&["sech"], Plain(Sech)),
    (&["coth"], Reciprocal(Tanh)),
    (&["asinh", "arcsinh"], Plain(Asinh)),
    (&["acosh", "arccosh"], Plain(Acosh)),
    (&["atanh", "arctanh"], Plain(Atanh)),
    (&["abs"], Plain(Abs)),
    (&["re", "real"], Plain(Re)),
    (&["im", "imag"], Plain(Im)),
    (&["conj"], Plain(Conj)),
    (&["arg"], Plain(Arg)),
    (&["sign"], Plain(Sign)),
    (&["hypot"], Fold(Hypot)),
    (&["min"], Fold(Min)),
    (&["max"], Fold(Max)),
    (&["mod"], Pair(Mod)),
    (&["floor"], Plain(Floor)),
    (&["ceil"], Plain(Ceil)),
    (&["round"], Plain(Round)),
    (&["heaviside"], Plain(Heaviside)),
    (&["if"], If),
    (&["sinc"], Plain(Sinc)),
    (&["erf"], Plain(Erf)),
    (&["erfc"], Plain(Erfc)),
    (&["factorial"], Plain(Factorial)),
    (&["hermite"], Hermite),
    (&["laguerre"], Laguerre),
    (&["legendre"], Legendre),
    (&["besselj"], Bessel),
    (&["delta"], Delta),
    (&[POLYGON], Polygon),
];

pub fn find(name: &str) -> Option<Builtin> {
    TABLE.iter().find(|(spellings, _)| spellings.contains(&name)).map(|(_, builtin)| *builtin)
}

/// The first spelling of each function.
pub fn names() -> impl Iterator<Item = &'static str> {
    TABLE.iter().map(|(spellings, _)| spellings[0])
}

impl Builtin {
    /// How many arguments it takes, and how they are shown in a message.
    pub fn parameters(self) -> (RangeInclusive<usize>, &'static str) {
        match self {
            Plain(_) | Reciprocal(_) | Delta => (1..=1, "a"),
            Pair(Atan2) => (2..=2, "y, x"),
            Pair(_) | Pow => (2..=2, "a, b"),
            Fold(_) => (2..=usize::MAX, "a, b, ..."),
            If => (3..=3, "condition, a, b"),
            Hermite | Legendre | Bessel => (2..=2, "n, x"),
            Laguerre => (3..=3, "n, a, x"),
            Polygon => (0..=usize::MAX, "[x1, y1], [x2, y2], [x3, y3], ..."),
        }
    }
}
