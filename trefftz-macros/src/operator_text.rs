//! The tokens of an operator as text, and the way back from a part of that text to its tokens.

use std::ops::Range;

use proc_macro2::{Delimiter, Ident, Spacing, Span, TokenStream, TokenTree};
use syn::{Error, Result};
use trefftz_algebra::OperatorError;

/// Deeper brackets are refused before they are followed.
const MAX_DEPTH: usize = 40;

#[derive(Default)]
pub struct OperatorText {
    pub text: String,
    /// The bytes of each token.
    tokens: Vec<(Range<usize>, Span)>,
}

impl OperatorText {
    pub fn new(tokens: &TokenStream) -> Result<Self> {
        let mut operator = Self::default();
        operator.add(tokens.clone(), 0)?;
        Ok(operator)
    }

    fn add(&mut self, tokens: TokenStream, depth: usize) -> Result<()> {
        let mut is_after_lone_star = false;
        for token in tokens {
            match &token {
                TokenTree::Group(group) if depth == MAX_DEPTH => {
                    return Err(Error::new(group.span(), "this is nested too deep: remove some brackets"));
                }
                // A group without delimiters comes from another macro, and is one operand too.
                TokenTree::Group(group) if matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::None) => {
                    self.push("(", group.span_open());
                    self.add(group.stream(), depth + 1)?;
                    self.push(")", group.span_close());
                }
                TokenTree::Group(group) => {
                    return Err(Error::new(group.span(), "these brackets are not known: write round ones"));
                }
                TokenTree::Literal(literal) if literal.to_string().ends_with('"') => {
                    return Err(Error::new(literal.span(), "an operator is no string: remove the quotes"));
                }
                TokenTree::Punct(sign) if "+-".contains(sign.as_char()) && sign.spacing() == Spacing::Alone => {
                    let gap = if self.text.is_empty() || self.text.ends_with('(') { "" } else { " " };
                    self.text += gap;
                    self.push(&token.to_string(), token.span());
                    self.text += gap;
                }
                // `* *` is no `**`.
                TokenTree::Punct(sign) if sign.as_char() == '*' && is_after_lone_star => {
                    self.text.push(' ');
                    self.push("*", token.span());
                }
                _ => self.push(&token.to_string(), token.span()),
            }
            is_after_lone_star =
                matches!(token, TokenTree::Punct(sign) if sign.as_char() == '*' && sign.spacing() == Spacing::Alone);
        }
        Ok(())
    }

    fn push(&mut self, token: &str, span: Span) {
        // Two words must stay two, but Rust has made two tokens of `.5`.
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
        let is_after_point = self.tokens.last().is_some_and(|(bytes, _)| &self.text[bytes.clone()] == ".");
        if self.text.ends_with(is_in_word) && token.starts_with(is_in_word) && !is_after_point {
            self.text.push(' ');
        }
        self.tokens.push((self.text.len()..self.text.len() + token.len(), span));
        self.text += token;
    }

    /// It covers the tokens that are at fault.
    pub fn error(&self, error: &OperatorError) -> Error {
        let at_fault =
            self.tokens.iter().filter(|(bytes, _)| bytes.start < error.span.end && error.span.start < bytes.end);
        let stand_ins: TokenStream = at_fault.map(|&(_, span)| TokenTree::from(Ident::new("token", span))).collect();
        Error::new_spanned(stand_ins, error)
    }
}
