//! From the text of an operator to its polynomial in the derivatives. Every refusal has the bytes that it is about.
//!
//! `^` or `**` binds tightest, then a sign, then `*` and `/`, then `+` and `-`. A decimal is the fraction that it spells.

use std::fmt;
use std::ops::Range;

use super::gaussian::Gaussian;
use super::sparse::{Monomial, Sparse, TIME};
use crate::{MAX_DIMENSION, Rational};

const MAX_LENGTH: usize = 4000;
const MAX_DEPTH: usize = 32;
const MAX_ORDER: usize = 32;
const MAX_TERMS: usize = 200;
const EXAMPLE: &str = "dt^2 - 9/4*laplace";

/// A scalar differential operator with constant coefficients, which is not zero and has no constant term.
#[derive(Clone, Debug)]
pub struct Operator {
    pub(super) symbol: Sparse,
    dimension: usize,
    has_time: bool,
}

/// A refused operator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OperatorError {
    /// The bytes of the text that are at fault.
    pub span: Range<usize>,
    /// In the form "cause: remedy".
    pub message: String,
}

impl fmt::Display for OperatorError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for OperatorError {}

type Result<T> = std::result::Result<T, OperatorError>;

fn refuse<T>(span: Range<usize>, message: impl Into<String>) -> Result<T> {
    Err(OperatorError { span, message: message.into() })
}

impl OperatorError {
    /// The message, above the `text` with its part marked.
    pub fn report(&self, text: &str) -> String {
        if text.len() > MAX_LENGTH {
            return self.message.clone();
        }
        let indent = " ".repeat(text[..self.span.start].chars().count());
        let marks = "^".repeat(text[self.span.clone()].chars().count().max(1));
        format!("{self}\n  | {}\n  | {indent}{marks}", text.replace(char::is_control, " "))
    }
}

impl Operator {
    /// Reads an operator in `dimension` space dimensions, at most [`MAX_DIMENSION`]. Without one, it has as many as the
    /// highest axis that it names.
    pub fn parse(text: &str, dimension: Option<usize>) -> Result<Self> {
        if text.len() > MAX_LENGTH {
            return refuse(0..text.len(), format!("the operator has more than {MAX_LENGTH} characters: shorten it"));
        }
        let mut parser = Parser { text, at: 0, dimension, axes: 1, has_time: false };
        let Part { symbol, span, constant } = parser.sum(0)?;
        if let Some((token, span)) = parser.peek() {
            return refuse(span, misplaced(token));
        }
        if symbol.0.is_empty() {
            return refuse(
                span,
                format!("this operator is zero, so every function solves it: write one such as `{EXAMPLE}`"),
            );
        }
        if !symbol.coefficient(Monomial::default()).is_zero() {
            let message = "an operator with a constant term, such as Helmholtz's, has no polynomial solutions, \
                           as no derivative can cancel that term's part of the highest degree: remove it, or use plane waves";
            return refuse(constant, message);
        }
        Ok(Self { symbol, dimension: dimension.unwrap_or(parser.axes), has_time: parser.has_time })
    }

    /// The number of space dimensions.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Whether its text has `dt`, so that its solutions are functions of t.
    pub fn has_time(&self) -> bool {
        self.has_time
    }

    /// Whether a coefficient is not real.
    pub fn is_complex(&self) -> bool {
        self.symbol.terms().any(|(_, c)| !c.is_real())
    }

    /// Whether the two differ only by a factor, and so have the same solutions.
    pub fn is_multiple_of(&self, other: &Self) -> bool {
        let normalised = |operator: &Self| {
            let (_, first) = operator.symbol.terms().next()?;
            operator.symbol.times(&Sparse::term(Monomial::default(), first.reciprocal()?))
        };
        self.has_time == other.has_time && normalised(self).is_some_and(|ours| Some(ours) == normalised(other))
    }

    /// The space axes, and then time if it has that.
    pub(super) fn variables(&self) -> Vec<usize> {
        (0..self.dimension).chain(self.has_time.then_some(TIME)).collect()
    }
}

/// A subexpression.
struct Part {
    symbol: Sparse,
    span: Range<usize>,
    /// Where its constant term comes from, if it has one.
    constant: Range<usize>,
}

impl Part {
    fn new(symbol: Option<Sparse>, span: Range<usize>, constant: Range<usize>) -> Result<Self> {
        let Some(symbol) = symbol else {
            return refuse(span, "a coefficient of this does not fit in 128 bits: use numbers with fewer digits");
        };
        if symbol.degree() > MAX_ORDER || symbol.0.len() > MAX_TERMS {
            return refuse(
                span,
                format!("this has an order above {MAX_ORDER}, or over {MAX_TERMS} terms: simplify it"),
            );
        }
        Ok(Self { constant: if symbol.degree() == 0 { span.clone() } else { constant }, symbol, span })
    }

    fn number(c: Gaussian, span: Range<usize>) -> Self {
        Self { symbol: Sparse::term(Monomial::default(), c), constant: span.clone(), span }
    }

    fn constant_term(&self) -> Gaussian {
        self.symbol.coefficient(Monomial::default())
    }

    fn times(&self, other: &Self) -> Result<Self> {
        let constant = if self.symbol.degree() > 0 { &self.constant } else { &other.constant };
        Self::new(self.symbol.times(&other.symbol), self.span.start..other.span.end, constant.clone())
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    dimension: Option<usize>,
    /// As many as the derivatives so far need.
    axes: usize,
    has_time: bool,
}

impl<'a> Parser<'a> {
    /// The next word, number or sign.
    fn peek(&self) -> Option<(&'a str, Range<usize>)> {
        let rest = self.text[self.at..].trim_start();
        let first = rest.chars().next()?;
        let is_number = first.is_ascii_digit() || first == '.';
        let goes_on = |&(k, c): &(usize, char)| {
            let is_in_number = c == '.' || ("+-".contains(c) && rest[..k].ends_with(['e', 'E']));
            c.is_alphanumeric() || c == '_' || (is_number && is_in_number)
        };
        let word = rest.char_indices().take_while(goes_on).last().map(|(k, c)| k + c.len_utf8());
        let length = word.unwrap_or(if rest.starts_with("**") { 2 } else { first.len_utf8() });
        let start = self.text.len() - rest.len();
        Some((&rest[..length], start..start + length))
    }

    fn accept(&mut self, signs: &[&str]) -> Option<(&'a str, Range<usize>)> {
        let (token, span) = self.peek().filter(|(token, _)| signs.contains(token))?;
        self.at = span.end;
        Some((token, span))
    }

    fn sum(&mut self, depth: usize) -> Result<Part> {
        let mut sum = self.product(depth)?;
        while let Some((sign, _)) = self.accept(&["+", "-"]) {
            let term = self.product(depth)?;
            let constant = if term.constant_term().is_zero() { sum.constant } else { term.constant };
            let added = sum.symbol.add_multiple(Gaussian::integer(if sign == "+" { 1 } else { -1 }), &term.symbol);
            sum = Part::new(added.map(|()| sum.symbol), sum.span.start..term.span.end, constant)?;
        }
        Ok(sum)
    }

    fn product(&mut self, depth: usize) -> Result<Part> {
        let mut product = self.signed(depth)?;
        while let Some((sign, _)) = self.accept(&["*", "/"]) {
            let mut factor = self.signed(depth)?;
            if sign == "/" {
                if factor.symbol.degree() > 0 || factor.symbol.0.is_empty() {
                    return refuse(factor.span, "this cannot divide: divide only by a number that is not zero");
                }
                let reciprocal = factor.constant_term().reciprocal().map(|c| Sparse::term(Monomial::default(), c));
                factor = Part::new(reciprocal, factor.span, factor.constant)?;
            }
            product = product.times(&factor)?;
        }
        Ok(product)
    }

    fn signed(&mut self, depth: usize) -> Result<Part> {
        if let Some((_, span)) = self.peek().filter(|_| depth > MAX_DEPTH) {
            return refuse(span, format!("this is nested more than {MAX_DEPTH} deep: remove some brackets"));
        }
        match self.accept(&["+", "-"]) {
            Some((sign, span)) => {
                Part::number(Gaussian::integer(if sign == "+" { 1 } else { -1 }), span).times(&self.signed(depth + 1)?)
            }
            None => self.power(depth),
        }
    }

    fn power(&mut self, depth: usize) -> Result<Part> {
        let mut base = self.atom(depth)?;
        if self.accept(&["^", "**"]).is_none() {
            return Ok(base);
        }
        let exponent = self.signed(depth + 1)?;
        let is_it =
            |&n: &usize| exponent.symbol.degree() == 0 && exponent.constant_term() == Gaussian::integer(n as i128);
        let Some(n) = (0..=MAX_ORDER).find(is_it) else {
            return refuse(
                exponent.span,
                format!("this cannot be an exponent: write a whole number from 0 to {MAX_ORDER}, and `1e-3` for 10⁻³"),
            );
        };
        base.span.end = exponent.span.end;
        (0..n).try_fold(Part::number(Gaussian::ONE, base.span.clone()), |power, _| power.times(&base))
    }

    fn atom(&mut self, depth: usize) -> Result<Part> {
        let Some((token, span)) = self.peek() else {
            let last = self.text.trim_end().char_indices().last().map_or(0, |(k, _)| k);
            return refuse(
                last..self.text.trim_end().len(),
                format!("a term is missing at the end: write, for example, `{EXAMPLE}`"),
            );
        };
        self.at = span.end;
        if token == "(" {
            let inner = self.sum(depth + 1)?;
            return match (self.accept(&[")"]), self.peek()) {
                (Some((_, close)), _) => Ok(Part { span: span.start..close.end, ..inner }),
                (None, Some((token, span))) => refuse(span, misplaced(token)),
                (None, None) => refuse(span, "this bracket is not closed: add `)`"),
            };
        }
        if token.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let message = if token.replace('_', "").parse::<f64>().is_ok() {
                "this number does not fit in 128 bits: choose units in which the coefficients are moderate"
            } else {
                "this is no number: write one such as `2`, `9/4` or `0.25`, `*` before a name, and `i` for the imaginary unit"
            };
            return decimal(token).map_or(refuse(span.clone(), message), |x| Ok(Part::number(Gaussian::real(x), span)));
        }
        if ["*", "**", "/", "^", ")"].contains(&token) {
            return refuse(span, format!("a term is missing before `{token}`: write, for example, `{EXAMPLE}`"));
        }
        // SymPy writes the capital.
        if token == "i" || token == "I" {
            return Ok(Part::number(Gaussian::I, span));
        }
        match self.derivative(token) {
            Ok(symbol) => Ok(Part { symbol, constant: span.clone(), span }),
            Err(message) => refuse(span, message),
        }
    }

    fn derivative(&mut self, name: &str) -> std::result::Result<Sparse, String> {
        let variable = match (name, name.strip_prefix('d').and_then(variable)) {
            ("laplace", _) => {
                let dimension = self.dimension.ok_or("`laplace` needs the number of space dimensions: give d")?;
                return Ok(Sparse((0..dimension).map(|axis| (Monomial::power(axis, 2), Gaussian::ONE)).collect()));
            }
            (_, Some(variable)) => variable,
            _ if variable(name.strip_prefix('x').filter(|number| !number.is_empty()).unwrap_or(name)).is_some() => {
                return Err(format!(
                    "`{name}` makes a coefficient vary, and then there need be no polynomial solutions: \
                     write a constant, such as its value at the centre of a cell"
                ));
            }
            _ => {
                return Err(format!(
                    "`{name}` is not known: write `dt`, `dx`, `dy`, `dz`, `d1` to `d{MAX_DIMENSION}`, `laplace`, `i` or a number; \
                     `dx^2` is a second derivative"
                ));
            }
        };
        match self.dimension {
            _ if variable == TIME => self.has_time = true,
            Some(d) if variable >= d => {
                return Err(format!(
                    "`{name}` needs d = {} or more, and d is {d}: raise d, or remove it",
                    variable + 1
                ));
            }
            _ => self.axes = self.axes.max(variable + 1),
        }
        Ok(Sparse::term(Monomial::power(variable, 1), Gaussian::ONE))
    }
}

/// The message for a token that stands where it cannot.
fn misplaced(token: &str) -> String {
    let remedy = match token {
        "=" => "move all terms to the left, and write only that side",
        ")" => "remove it",
        _ if token.starts_with(|c: char| c.is_alphanumeric() || "(._".contains(c)) => "write `*`, `+` or `-` before it",
        _ => "write only the signs `+`, `-`, `*`, `/` and `^`, and round brackets",
    };
    format!("`{token}` does not fit here: {remedy}")
}

/// From its letter, or the number of its axis.
fn variable(name: &str) -> Option<usize> {
    match name {
        "t" => Some(TIME),
        "x" => Some(0),
        "y" => Some(1),
        "z" => Some(2),
        _ => (0..MAX_DIMENSION).find(|axis| (axis + 1).to_string() == name),
    }
}

fn decimal(token: &str) -> Option<Rational> {
    let token = token.replace('_', "");
    let (digits, exponent) = token.split_once(['e', 'E']).unwrap_or((&token, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let numerator: i128 = format!("{whole}{fraction}").parse().ok()?;
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(fraction.len() as i32)?;
    let power = 10i128.checked_pow(exponent.unsigned_abs())?;
    Some(if exponent < 0 { Rational::new(numerator, power) } else { Rational::from(numerator.checked_mul(power)?) })
}
