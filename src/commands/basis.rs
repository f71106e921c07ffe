//! `trefftz basis`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::json;
use trefftz_algebra::{Choice, Equation, Function, NAMED_OPERATORS, Request, RequestError, Seed, Term};

use crate::failure::{Failure, Outcome};
use crate::streams::print;

#[derive(clap::Args)]
pub struct Arguments {
    /// The number of space dimensions; an operator without `laplace` shows it
    #[arg(short, long, alias = "d", required_unless_present = "operator")]
    dimension: Option<usize>,
    /// The order; the polynomials have degree 2p
    #[arg(short = 'p', long, alias = "p", required_unless_present_any = ["degree", "operator", "equation"])]
    order: Option<usize>,
    /// The total degree, in place of an order
    #[arg(long)]
    degree: Option<usize>,
    /// The operator that they solve, as in "dt^2 - 9/4*laplace"
    #[arg(long, allow_hyphen_values = true)]
    operator: Option<String>,
    /// What the polynomials equal at t = 0
    #[arg(long, default_value = "monomial", ignore_case = true, value_parser = one_of(&Seed::ALL, Seed::name))]
    seed: Seed,
    /// The equation that they solve [default: schrodinger]
    #[arg(long, ignore_case = true, value_parser = NAMED_OPERATORS.map(|(name, _)| name))]
    equation: Option<String>,
    /// How to print them [default: text with an order, sympy with a degree]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
}

#[derive(Clone, clap::ValueEnum)]
enum Format {
    Text,
    Sympy,
    Latex,
    Json,
}

fn one_of<T: Copy + Default + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let meaning = move |word: String| {
        all.iter().copied().find(|&item| name(item).eq_ignore_ascii_case(&word)).unwrap_or_default()
    };
    PossibleValuesParser::new(all.iter().map(|&item| name(item))).map(meaning)
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let equation = self.equation.as_deref().map(str::to_ascii_lowercase);
        let request = Request {
            d: self.dimension,
            p: self.order,
            degree: self.degree,
            seed: Some(self.seed),
            equation: equation.as_deref(),
            operator: self.operator.as_deref(),
        };
        let choice = request.choose().map_err(|error| Failure::Usage(with_flags(&request, &error)))?;
        let functions = choice.functions();
        let usual = if self.order.is_some() { Format::Text } else { Format::Sympy };
        let lines = |line: fn(usize, &Function) -> String| {
            functions.iter().enumerate().map(|(j, f)| line(j, f)).collect::<Vec<_>>()
        };
        print(&match self.format.unwrap_or(usual) {
            Format::Text => lines(|j, function| format!("b{j} = {function}")).join("\n"),
            Format::Sympy => lines(|j, function| format!("b{j} = {}", function.to_sympy())).join("\n"),
            Format::Latex => {
                let rows = lines(|j, function| format!("b_{{{j}}} &= {}", latex(function)));
                format!("\\begin{{align*}}\n{}\n\\end{{align*}}", rows.join(" \\\\\n"))
            }
            Format::Json => {
                let d = choice.dimension();
                let mut object = match &choice {
                    Choice::Ordered(_) => {
                        let equation = request.equation.unwrap_or(Equation::default().name());
                        json!({ "d": d, "p": self.order, "seed": self.seed.name(), "equation": equation })
                    }
                    Choice::OfOperator(_, degree, _) => {
                        let name = request.equation.unwrap_or(Equation::default().name());
                        let named = NAMED_OPERATORS.into_iter().find(|&(known, _)| known == name);
                        json!({ "d": d, "degree": degree, "operator": request.operator.or(named.map(|(_, text)| text)) })
                    }
                };
                object["functions"] = functions.iter().map(as_json).collect();
                object.to_string()
            }
        })
    }
}

/// The message of an `error`, whose examples are written as flags.
fn with_flags(request: &Request<'_>, error: &RequestError) -> String {
    request
        .report(error)
        .replace("`d = 2`", "`-d 2`")
        .replace("`p = 3`", "`-p 3`")
        .replace("`degree = 4`", "`--degree 4`")
}

/// Numerators and denominators are strings, as many JSON readers would round them.
fn as_json(function: &Function) -> serde_json::Value {
    let term = |term: &Term| {
        json!({
            "x": term.space, "t": term.time, "imaginary": term.imaginary,
            "numerator": term.coefficient.numer().to_string(), "denominator": term.coefficient.denom().to_string(),
        })
    };
    json!({ "degrees": function.degrees, "text": function.to_string(), "sympy": function.to_sympy(), "terms": function.terms.iter().map(term).collect::<Vec<_>>() })
}

/// Restyles the text form, in which spaces part all signs and factors.
fn latex(function: &Function) -> String {
    let word = |word: &str| {
        let (sign, word) = word.strip_prefix('-').map_or(("", word), |rest| ("-", rest));
        if let Some((top, bottom)) = word.split_once('/') {
            return format!("{sign}\\frac{{{top}}}{{{bottom}}}");
        }
        let (base, power) = word.split_once('^').map_or((word, String::new()), |(base, n)| (base, format!("^{{{n}}}")));
        match base.strip_prefix('x') {
            Some(axis) if !axis.is_empty() => format!("{sign}x_{axis}{power}"),
            _ => format!("{sign}{base}{power}"),
        }
    };
    function.to_string().split(' ').map(word).collect::<Vec<_>>().join(" ")
}
