//! Text to tokens, accepting the symbols that come with formulas pasted from a paper.

use std::ops::Range;

use crate::builtin::POLYGON;
use crate::fault::Fault;
use crate::suggest;

/// The longest text, in bytes.
const MAX_LENGTH: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Number(f64),
    Name(&'a str),
    /// An exponent in raised digits.
    Superscript(f64),
    Infix(Infix),
    Relation(Relation),
    Not,
    Open,
    Close,
    /// Brackets are tokens only within a call of `polygon`.
    OpenBracket,
    CloseBracket,
    Comma,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Infix {
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

const MINUS: [char; 5] = ['-', '−', '–', '‐', '‑'];
const RAISED_DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// A spelling comes before any shorter one that begins it.
const SYMBOLS: [(&[&str], Token); 16] = [
    (&["**", "^"], Token::Infix(Infix::Power)),
    (&["*", "×", "·", "⋅", "∗"], Token::Infix(Infix::Times)),
    (&["/", "÷", "∕"], Token::Infix(Infix::Divide)),
    (&["+"], Token::Infix(Infix::Plus)),
    (&["<=", "≤"], Token::Relation(Relation::AtMost)),
    (&[">=", "≥"], Token::Relation(Relation::AtLeast)),
    (&["<"], Token::Relation(Relation::Less)),
    (&[">"], Token::Relation(Relation::Greater)),
    (&["=="], Token::Relation(Relation::Equal)),
    (&["!=", "≠"], Token::Relation(Relation::Unequal)),
    (&["("], Token::Open),
    (&[")"], Token::Close),
    (&["["], Token::OpenBracket),
    (&["]"], Token::CloseBracket),
    (&[","], Token::Comma),
    (&["∞"], Token::Number(f64::INFINITY)),
];

/// The tokens of `text` with their bytes. The last is `End`.
pub fn tokens(text: &str) -> Result<Vec<(Token<'_>, Range<usize>)>, Fault> {
    if text.len() > MAX_LENGTH {
        let message = format!("the expression is {} bytes long, and the limit is {MAX_LENGTH}", text.len());
        return Err(Fault::new(message, "give its parts names under [define]", 0..0));
    }
    let mut tokens = Vec::new();
    let mut start = 0;
    // The parentheses that are open from the outermost call of `polygon` inwards.
    let mut open_in_polygon = 0_usize;
    loop {
        let rest = text[start..].trim_start_matches(is_space);
        start = text.len() - rest.len();
        let Some(first) = rest.chars().next() else {
            tokens.push((Token::End, start..start));
            return Ok(tokens);
        };
        let Some((token, length)) = token(rest, first) else {
            return Err(unexpected(first, start));
        };
        match token {
            Token::Open if open_in_polygon > 0 || matches!(tokens.last(), Some((Token::Name(POLYGON), _))) => {
                open_in_polygon += 1;
            }
            Token::Close => open_in_polygon = open_in_polygon.saturating_sub(1),
            Token::OpenBracket | Token::CloseBracket if open_in_polygon == 0 => return Err(unexpected(first, start)),
            _ => {}
        }
        let span = start..start + length;
        if token == Token::Number(f64::INFINITY) && first != '∞' {
            return Err(Fault::new("this number is too large to be finite", "numbers reach about 1.8e308", span));
        }
        if matches!(token, Token::Number(value) if value.is_finite())
            && let Some(exponent) = fortran_exponent(&text[span.end..])
        {
            let help = format!("write `{}e{exponent}`", &text[span.clone()]);
            return Err(Fault::new("an exponent is marked by `e`", help, start..span.end + 1 + exponent.len()));
        }
        start = span.end;
        tokens.push((token, span));
    }
}

/// The fault of a `character` that has no place at byte `start`.
pub fn unexpected(character: char, start: usize) -> Fault {
    let message = format!("unexpected character `{}`", character.escape_debug());
    Fault::new(message, suggest::for_character(character), start..start + character.len_utf8())
}

/// Whether `text` has the form of a name: a letter or `_`, then letters, digits and `_`.
pub fn is_name(text: &str) -> bool {
    text.starts_with(begins_name) && text.chars().all(continues_name)
}

fn begins_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn continues_name(c: char) -> bool {
    begins_name(c) || matches!(c, '0'..='9' | '₀'..='₉')
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// The number of leading bytes whose characters all pass `test`.
fn run(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(test).len()
}

/// The token that begins `text`, and its length.
fn token(text: &str, first: char) -> Option<(Token<'_>, usize)> {
    if first.is_ascii_digit() || first == '.' {
        number(text)
    } else if begins_name(first) {
        let word = &text[..run(text, continues_name)];
        let token = match word {
            "and" => Token::Infix(Infix::And),
            "or" => Token::Infix(Infix::Or),
            "not" => Token::Not,
            _ => Token::Name(word),
        };
        Some((token, word.len()))
    } else if MINUS.contains(&first) {
        Some((Token::Infix(Infix::Minus), first.len_utf8()))
    } else if first == '⁻' || RAISED_DIGITS.contains(&first) {
        superscript(text)
    } else {
        SYMBOLS.iter().find_map(|(spellings, token)| {
            spellings.iter().find(|spelling| text.starts_with(**spelling)).map(|spelling| (*token, spelling.len()))
        })
    }
}

fn number(text: &str) -> Option<(Token<'_>, usize)> {
    let digits = |text| run(text, |c| c.is_ascii_digit());
    let mut length = digits(text);
    if let Some(fraction) = text[length..].strip_prefix('.') {
        length += 1 + digits(fraction);
    }
    if let Some(exponent) = text[length..].strip_prefix(['e', 'E']) {
        let unsigned = exponent.strip_prefix(|c| c == '+' || MINUS.contains(&c)).unwrap_or(exponent);
        if digits(unsigned) > 0 {
            length = text.len() - unsigned.len() + digits(unsigned);
        }
    }
    Some((Token::Number(text[..length].replace(MINUS, "-").parse().ok()?), length))
}

/// The signed digits of an exponent such as `d-3`, if one begins `text`.
fn fortran_exponent(text: &str) -> Option<&str> {
    let exponent = text.strip_prefix(['d', 'D', 'q', 'Q'])?;
    let unsigned = exponent.strip_prefix(|c| c == '+' || MINUS.contains(&c)).unwrap_or(exponent);
    let digits = run(unsigned, |c| c.is_ascii_digit());
    let is_whole = digits > 0 && !unsigned[digits..].starts_with(|c| continues_name(c) || c == '.');
    is_whole.then(|| &exponent[..exponent.len() - unsigned.len() + digits])
}

fn superscript(text: &str) -> Option<(Token<'_>, usize)> {
    let (sign, unsigned) = text.strip_prefix('⁻').map_or((1.0, text), |rest| (-1.0, rest));
    let digits = unsigned.chars().map_while(|c| RAISED_DIGITS.iter().position(|digit| *digit == c));
    let value = digits.map(|digit| digit as f64).reduce(|value, digit| 10.0 * value + digit)?;
    let length = text.len() - unsigned.len() + run(unsigned, |c| RAISED_DIGITS.contains(&c));
    Some((Token::Superscript(sign * value), length))
}
