//! Finds an `e` that may be meant as the elementary charge.

use crate::lexer::{self, Infix, Token};

/// Whether `text` uses `e` other than as the base of an exponential. The square is none: it is Coulomb's law.
pub fn may_mean_charge(text: &str) -> bool {
    let tokens: Vec<_> = lexer::tokens(text).unwrap_or_default().into_iter().map(|(token, _)| token).collect();
    let is_exponential = |at: usize| match tokens[at + 1..] {
        [Token::Infix(Infix::Power), Token::Number(2.0), ..] | [Token::Superscript(2.0), ..] => false,
        [Token::Infix(Infix::Power) | Token::Superscript(_), ..] => true,
        [Token::Comma, ..] => tokens[..at].ends_with(&[Token::Name("pow"), Token::Open]),
        _ => false,
    };
    (0..tokens.len()).any(|at| tokens[at] == Token::Name("e") && !is_exponential(at))
}
