//! From tokens to checked arguments. Every rejection points at its token and says what to write.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Attribute, Error, Ident, LitInt, Path, Result, Token, Visibility};
use trefftz_algebra::{Choice, NAMED_OPERATORS, Request, RequestError, Seed};

use crate::operator_text::OperatorText;

/// Each argument, with an example of its use.
const ARGUMENTS: [(&str, &str); 8] = [
    ("d", "d = 2"),
    ("p", "p = 3"),
    ("degree", "degree = 4"),
    ("operator", "operator = dt^2 - laplace"),
    ("seed", "seed = legendre"),
    ("equation", "equation = heat"),
    ("name", "name = pub Cubic"),
    ("crate", "crate = ::trefftz_runtime"),
];

/// A valid invocation.
pub struct Input {
    pub choice: Choice,
    /// As it is written, or that of the equation.
    pub operator: String,
    pub attributes: Vec<Attribute>,
    /// Present in the item form.
    pub name: Option<(Visibility, Ident)>,
    pub runtime: Path,
}

/// One `key = value`, with the value not yet interpreted.
struct Argument {
    key: &'static str,
    example: &'static str,
    value: TokenStream,
}

impl Parse for Input {
    fn parse(input: ParseStream) -> Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        let mut arguments = Vec::new();
        while !input.is_empty() {
            arguments.push(Argument::next(input, &arguments)?);
        }
        let find = |key| arguments.iter().find(|argument| argument.key == key);
        if find("d").is_none() {
            return Err(Error::new(
                Span::call_site(),
                "missing the number of space dimensions: add `d = 2`, for example",
            ));
        }
        let integer = |key| find(key).map(Argument::integer).transpose();
        let equation = find("equation").map(|a| a.choice(&NAMED_OPERATORS, |(name, _)| name)).transpose()?;
        let operator = find("operator").map(|argument| OperatorText::new(&argument.value)).transpose()?;
        let request = Request {
            d: integer("d")?,
            p: integer("p")?,
            degree: integer("degree")?,
            seed: find("seed").map(|a| a.choice(&Seed::ALL, Seed::name)).transpose()?,
            equation: equation.map(|(name, _)| name),
            operator: operator.as_ref().map(|operator| &*operator.text),
        };
        let choice = request.choose().map_err(|error| match (&error, &operator) {
            (RequestError::Operator(error), Some(operator)) => operator.error(error),
            (RequestError::Argument(key, message), _) => find(key)
                .map_or_else(|| Error::new(Span::call_site(), message), |argument| argument.error(message.clone())),
            _ => Error::new(Span::call_site(), error),
        })?;
        let operator = request.operator.unwrap_or(equation.unwrap_or(NAMED_OPERATORS[0]).1).to_owned();

        let name = find("name").map(Argument::name).transpose()?;
        if let (None, Some(attribute)) = (&name, attributes.first()) {
            let message = "attributes need a named type: add `name = Cubic`, for example";
            return Err(Error::new_spanned(attribute, message));
        }
        let runtime = match find("crate") {
            Some(argument) => argument.value_as("a path", Path::parse_mod_style)?,
            None => syn::parse_quote!(::trefftz_runtime),
        };
        Ok(Self { choice, operator, attributes, name, runtime })
    }
}

impl Argument {
    /// Reads one argument and the comma after it.
    fn next(input: ParseStream, earlier: &[Self]) -> Result<Self> {
        let word = Ident::parse_any(input).map_err(|error| {
            Error::new(error.span(), "expected a named argument: write `d = 2, p = 3`, for example")
        })?;
        let Some(&(key, example)) = ARGUMENTS.iter().find(|(key, _)| word == key) else {
            let advice = advice(&word.to_string(), &ARGUMENTS.map(|(key, _)| key));
            return Err(Error::new(word.span(), format!("unknown argument `{word}`: {advice}")));
        };
        if earlier.iter().any(|argument| argument.key == key) {
            return Err(Error::new(word.span(), format!("`{key}` is given twice: remove one")));
        }
        if input.parse::<Token![=]>().is_err() || input.is_empty() || input.peek(Token![,]) {
            return Err(Error::new(word.span(), format!("`{key}` needs a value: write `{example}`, for example")));
        }
        let mut value = TokenStream::new();
        while !input.is_empty() && input.parse::<Option<Token![,]>>()?.is_none() {
            // In an operator, `laplace = 0` is the end of an equation.
            let is_key = |word: Ident| key != "operator" || ARGUMENTS.iter().any(|(known, _)| word == known);
            if !value.is_empty() && input.peek2(Token![=]) && input.fork().call(Ident::parse_any).is_ok_and(is_key) {
                return Err(input.error("write a comma before this argument"));
            }
            value.extend([input.parse::<proc_macro2::TokenTree>()?]);
        }
        Ok(Self { key, example, value })
    }

    fn error(&self, message: String) -> Error {
        Error::new_spanned(&self.value, message)
    }

    fn value_as<T>(&self, kind: &str, parser: impl Parser<Output = T>) -> Result<T> {
        let Self { key, example, value } = self;
        parser
            .parse2(value.clone())
            .map_err(|_| self.error(format!("`{key}` must be {kind}: write `{example}`, for example")))
    }

    /// An integer that does not fit `usize` becomes one that is out of range.
    fn integer(&self) -> Result<usize> {
        let kind = "an integer literal";
        let literal = self.value_as(kind, |input: ParseStream| {
            let literal: LitInt = input.parse()?;
            let integer_suffix = literal.suffix().is_empty() || literal.suffix().starts_with(['u', 'i']);
            if integer_suffix { Ok(literal) } else { Err(input.error(kind)) }
        })?;
        Ok(literal.base10_parse().unwrap_or(usize::MAX))
    }

    fn choice<T: Copy>(&self, choices: &[T], name: fn(T) -> &'static str) -> Result<T> {
        let word = syn::parse2::<Ident>(self.value.clone())
            .map_or_else(|_| self.value.clone(), Ident::into_token_stream)
            .to_string();
        choices.iter().copied().find(|&choice| name(choice) == word).ok_or_else(|| {
            let names: Vec<_> = choices.iter().copied().map(name).collect();
            self.error(format!("unknown {} `{word}`: {}", self.key, advice(&word, &names)))
        })
    }

    fn name(&self) -> Result<(Visibility, Ident)> {
        self.value_as("a type name", |input: ParseStream| Ok((input.parse()?, input.parse()?)))
    }
}

/// Names the word that `wrong` is a misspelling of, or else all of `words`.
fn advice(wrong: &str, words: &[&str]) -> String {
    let wrong = wrong.trim_matches('"').to_lowercase();
    match words.iter().find(|word| edit_distance(&wrong, word) <= word.len() / 2) {
        Some(word) => format!("write `{word}`"),
        None => format!("write one of `{}`", words.join("`, `")),
    }
}

/// Levenshtein's distance.
fn edit_distance(a: &str, b: &str) -> usize {
    let mut row: Vec<usize> = (0..=b.chars().count()).collect();
    for (i, x) in a.chars().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, y) in b.chars().enumerate() {
            let best = (diagonal + usize::from(x != y)).min(row[j] + 1).min(row[j + 1] + 1);
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row[row.len() - 1]
}
