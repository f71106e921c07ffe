//! Which basis the arguments of the macro, the command or the Python package mean.

use std::fmt;

use crate::operator::{KernelError, NAMED_OPERATORS, Operator, OperatorBasis, OperatorError};
use crate::{Equation, Function, LimitError, Seed, Spec, max_order, polynomials};

/// The arguments that are given.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request<'a> {
    /// The number of space dimensions.
    pub d: Option<usize>,
    /// The order of the paper's basis.
    pub p: Option<usize>,
    /// The total degree of an operator's basis.
    pub degree: Option<usize>,
    /// What the paper's basis is at t = 0.
    pub seed: Option<Seed>,
    /// One of [`NAMED_OPERATORS`].
    pub equation: Option<&'a str>,
    /// The text of an operator.
    pub operator: Option<&'a str>,
}

/// A basis within the limits.
#[derive(Clone, Debug)]
pub enum Choice {
    /// The paper's, or the heat equation's, by its order.
    Ordered(Spec),
    /// That of an operator, with its degree.
    OfOperator(Operator, usize, OperatorBasis),
}

impl Choice {
    /// The number of space dimensions.
    pub fn dimension(&self) -> usize {
        match self {
            Self::Ordered(spec) => spec.d,
            Self::OfOperator(operator, ..) => operator.dimension(),
        }
    }

    /// Its functions, in their order.
    pub fn functions(&self) -> Vec<Function> {
        match self {
            Self::Ordered(spec) => polynomials(spec),
            Self::OfOperator(.., basis) => basis.functions.clone(),
        }
    }
}

/// Why a request is refused.
#[derive(Clone, Debug)]
pub enum RequestError {
    /// The argument of this name is at fault, or is missing. The message has the form "cause: remedy".
    Argument(&'static str, String),
    /// The text of `operator` is.
    Operator(OperatorError),
}

impl fmt::Display for RequestError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Argument(_, message) => f.write_str(message),
            Self::Operator(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for RequestError {}

fn refuse<T>(argument: &'static str, message: impl Into<String>) -> Result<T, RequestError> {
    Err(RequestError::Argument(argument, message.into()))
}

const MISSING_DIMENSION: &str = "missing the number of space dimensions: add `d = 2`, for example";

impl Request<'_> {
    /// Checks the arguments, and finds the basis of an operator.
    pub fn choose(&self) -> Result<Choice, RequestError> {
        if self.d.is_some_and(|d| max_order(d).is_none()) {
            return refuse("d", format!("out of range: {}", LimitError::Dimension));
        }
        let name = self.equation.unwrap_or(Equation::default().name());
        let Some((_, named)) = NAMED_OPERATORS.into_iter().find(|(known, _)| *known == name) else {
            let names = NAMED_OPERATORS.map(|(name, _)| name).join("`, `");
            return refuse("equation", format!("unknown equation `{name}`: write one of `{names}`"));
        };
        if self.operator.is_some() && self.equation.is_some() {
            return refuse("equation", "`equation` is a short form of `operator`: remove one of the two");
        }
        let ordered = Equation::ALL.into_iter().find(|equation| equation.name() == name && self.operator.is_none());
        match (self.p, self.degree, ordered) {
            (Some(_), Some(_), _) => {
                refuse("p", "`p` and `degree` both set the size, as degree = 2p: remove one of the two")
            }
            (Some(p), None, Some(equation)) => self.ordered(p, equation),
            (Some(_), None, None) => {
                refuse("p", "only `schrodinger` and `heat` have an order `p`: give the total `degree`")
            }
            (None, Some(degree), _) => self.of_operator(self.operator.unwrap_or(named), degree),
            (None, None, Some(_)) => refuse("p", "missing the order: add `p = 3`, for example"),
            (None, None, None) => refuse("degree", "missing the degree: add `degree = 4`, for example"),
        }
    }

    /// The message of an `error`, for a caller that has no source to point at.
    pub fn report(&self, error: &RequestError) -> String {
        match (error, self.operator) {
            (RequestError::Operator(error), Some(text)) => format!("operator: {}", error.report(text)),
            (RequestError::Argument(_, message), _) if message.starts_with("out of range") => {
                let sizes = [("d", self.d), ("p", self.p), ("degree", self.degree)];
                let given = sizes.into_iter().filter_map(|(name, size)| Some(format!("{name} = {}", size?)));
                format!("{} is {message}", Vec::from_iter(given).join(", "))
            }
            _ => error.to_string(),
        }
    }

    fn ordered(&self, p: usize, equation: Equation) -> Result<Choice, RequestError> {
        let Some(d) = self.d else { return refuse("d", MISSING_DIMENSION) };
        let spec = Spec::new(d, p, self.seed.unwrap_or_default(), equation);
        spec.map(Choice::Ordered).or_else(|limit| refuse("p", format!("out of range: {limit}")))
    }

    fn of_operator(&self, text: &str, degree: usize) -> Result<Choice, RequestError> {
        if self.seed.is_some_and(|seed| seed != Seed::Monomial) {
            return refuse("seed", "only a basis with an order `p` has other seeds than monomials: remove this");
        }
        if self.d.is_none() && self.operator.is_none() {
            return refuse("d", MISSING_DIMENSION);
        }
        let operator = Operator::parse(text, self.d).map_err(RequestError::Operator)?;
        match OperatorBasis::new(&operator, degree) {
            Ok(basis) => Ok(Choice::OfOperator(operator, degree, basis)),
            Err(error @ KernelError::Degree(_)) => refuse("degree", format!("out of range: {error}")),
            Err(error) => refuse("degree", error.to_string()),
        }
    }
}
