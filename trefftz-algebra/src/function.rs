//! Basis functions as lists of exact terms in x and t.

use std::cmp::Reverse;
use std::fmt;

use crate::polynomial::{Polynomial, SIGMA};
use crate::{Equation, Rational, Spec, recurrence};

/// One term: `coefficient` · (i if `imaginary`) · x^`space` · t^`time`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    /// The exponent of each space variable.
    pub space: Vec<usize>,
    /// The exponent of t.
    pub time: usize,
    /// The signed, non-zero rational factor.
    pub coefficient: Rational,
    /// Whether the coefficient is multiplied by i.
    pub imaginary: bool,
}

/// One basis function. It displays as text, such as `x^4 + 6 i x^2 t - 3 t^2`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    /// The degree of its seed along each axis.
    pub degrees: Vec<usize>,
    /// Its terms, by rising power of t and then by falling powers of x, y, …
    pub terms: Vec<Term>,
}

/// The functions of a basis in graded order: 1, x, y, x², xy, y², … at t = 0.
pub fn polynomials(spec: &Spec) -> Vec<Function> {
    functions(spec, &recurrence::basis(spec))
}

/// Replaces σ by its meaning in `spec`'s equation.
pub(crate) fn functions(spec: &Spec, basis: &[Polynomial]) -> Vec<Function> {
    let function = |(degrees, polynomial): (Vec<usize>, &Polynomial)| {
        let mut terms = Vec::new();
        for (monomial, c) in polynomial.terms() {
            let time = monomial.exponent(SIGMA);
            let power_of_i = match spec.equation {
                Equation::Schrodinger => time % 4,
                Equation::Heat => 0,
            };
            terms.push(Term {
                space: (0..spec.d).map(|axis| monomial.exponent(axis)).collect(),
                time,
                coefficient: if power_of_i < 2 { c } else { -c },
                imaginary: power_of_i % 2 == 1,
            });
        }
        terms.sort_by(|a, b| (a.time, Reverse(&a.space)).cmp(&(b.time, Reverse(&b.space))));
        Function { degrees, terms }
    };
    spec.degrees().into_iter().zip(basis).map(function).collect()
}

impl Term {
    /// The term without its sign. The variables are x, y, z up to d = 3, and x1, x2, … beyond.
    fn unsigned(&self, Notation { imaginary_unit, power, times }: Notation) -> String {
        let mut factors = Vec::new();
        if self.imaginary {
            factors.push(imaginary_unit.to_owned());
        }
        let names = (0..self.space.len()).map(|axis| match self.space.len() {
            ..=3 => ["x", "y", "z"][axis].to_owned(),
            _ => format!("x{}", axis + 1),
        });
        for (name, &exponent) in names.zip(&self.space).chain([("t".to_owned(), &self.time)]) {
            match exponent {
                0 => {}
                1 => factors.push(name),
                _ => factors.push(format!("{name}{power}{exponent}")),
            }
        }
        let size = Rational::new_raw(self.coefficient.numer().abs(), *self.coefficient.denom());
        if size != Rational::ONE || factors.is_empty() {
            factors.insert(0, size.to_string());
        }
        factors.join(times)
    }
}

#[derive(Clone, Copy)]
struct Notation {
    imaginary_unit: &'static str,
    power: &'static str,
    times: &'static str,
}

impl Function {
    /// As SymPy reads it: `x**4 + 6*I*x**2*t - 3*t**2`.
    pub fn to_sympy(&self) -> String {
        self.written(Notation { imaginary_unit: "I", power: "**", times: "*" })
    }

    fn written(&self, notation: Notation) -> String {
        let mut text = String::new();
        for (position, term) in self.terms.iter().enumerate() {
            text += match (position, *term.coefficient.numer() < 0) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            };
            text += &term.unsigned(notation);
        }
        text
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written(Notation { imaginary_unit: "i", power: "^", times: " " }))
    }
}
