//! `trefftz basis`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::json;
use trefftz_algebra::{Equation, Function, Seed, Spec, Term, polynomials};

use crate::failure::{Failure, Outcome};
use crate::streams::print;

#[derive(clap::Args)]
pub struct Arguments {
    /// The number of space dimensions
    #[arg(short, long, alias = "d")]
    dimension: usize,
    /// The order; the polynomials have degree 2p
    #[arg(short = 'p', long, alias = "p")]
    order: usize,
    /// What the polynomials equal at t = 0
    #[arg(long, default_value = "monomial", ignore_case = true, value_parser = one_of(&Seed::ALL, Seed::name))]
    seed: Seed,
    /// The equation that they solve
    #[arg(long, default_value = "schrodinger", ignore_case = true, value_parser = one_of(&Equation::ALL, Equation::name))]
    equation: Equation,
    /// How to print them
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
}

#[derive(Clone, clap::ValueEnum)]
enum Format {
    Text,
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
        let spec = Spec::new(self.dimension, self.order, self.seed, self.equation).map_err(|limit| {
            Failure::Usage(format!("d = {}, p = {} is out of range: {limit}", self.dimension, self.order))
        })?;
        let functions = polynomials(&spec);
        let lines = |line: fn(usize, &Function) -> String| {
            functions.iter().enumerate().map(|(j, f)| line(j, f)).collect::<Vec<_>>()
        };
        print(&match self.format {
            Format::Text => lines(|j, function| format!("b{j} = {function}")).join("\n"),
            Format::Latex => {
                let rows = lines(|j, function| format!("b_{{{j}}} &= {}", latex(function)));
                format!("\\begin{{align*}}\n{}\n\\end{{align*}}", rows.join(" \\\\\n"))
            }
            Format::Json => json!({
                "d": self.dimension, "p": self.order, "seed": self.seed.name(), "equation": self.equation.name(),
                "functions": functions.iter().map(as_json).collect::<Vec<_>>(),
            })
            .to_string(),
        })
    }
}

/// Numerators and denominators are strings, as many JSON readers would round them.
fn as_json(function: &Function) -> serde_json::Value {
    let term = |term: &Term| {
        json!({
            "x": term.space, "t": term.time, "imaginary": term.imaginary,
            "numerator": term.coefficient.numer().to_string(), "denominator": term.coefficient.denom().to_string(),
        })
    };
    json!({ "degrees": function.degrees, "text": function.to_string(), "terms": function.terms.iter().map(term).collect::<Vec<_>>() })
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
