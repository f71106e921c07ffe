//! Tokens to terms in postfix order, by precedence climbing. The result is flat, so later stages need no recursion.

use std::ops::Range;

use crate::builtin::POLYGON;
use crate::fault::Fault;
use crate::lexer::{self, Infix, Relation, Token};
use crate::suggest;

/// The deepest nesting of parentheses, calls and operands.
const MAX_DEPTH: usize = 256;

/// A step that takes its operands from a stack and leaves one result.
#[derive(Debug)]
pub enum Term<'a> {
    Number(f64),
    Name(&'a str),
    /// A function and the number of its arguments.
    Call(&'a str, usize),
    Negate,
    Not,
    Infix(Infix),
    /// `a < b <= c`: one operand more than it has relations.
    Chain(Vec<Relation>),
}

/// Terms in postfix order, each with the bytes of the subexpression that it completes.
pub type Terms<'a> = Vec<(Term<'a>, Range<usize>)>;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Or,
    And,
    Not,
    Relation,
    Sum,
    Product,
    Power,
}

/// The level of an operator, and the loosest level that its right operand may contain.
fn levels(infix: Infix) -> (Level, Level) {
    match infix {
        Infix::Or => (Level::Or, Level::And),
        Infix::And => (Level::And, Level::Not),
        Infix::Plus | Infix::Minus => (Level::Sum, Level::Product),
        Infix::Times | Infix::Divide => (Level::Product, Level::Power),
        Infix::Power => (Level::Power, Level::Power),
    }
}

pub fn parse(text: &str) -> Result<Terms<'_>, Fault> {
    let mut parser = Parser { text, tokens: lexer::tokens(text)?, next: 0, depth: 0, terms: Vec::new() };
    if parser.peek() == Token::End {
        return Err(Fault::new("the expression is empty", "write a number or a formula, such as `0`", 0..text.len()));
    }
    parser.expression(Level::Or)?;
    if parser.peek() == Token::End { Ok(parser.terms) } else { Err(parser.stray()) }
}

/// An argument of `polygon`, or a part of one.
struct Item {
    /// What it holds, if it is a list.
    parts: Option<Vec<Item>>,
    span: Range<usize>,
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token<'a>, Range<usize>)>,
    next: usize,
    depth: usize,
    terms: Terms<'a>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].0
    }

    fn span(&self) -> Range<usize> {
        self.tokens[self.next].1.clone()
    }

    fn accept(&mut self, token: Token) -> bool {
        let found = self.peek() == token;
        self.next += usize::from(found);
        found
    }

    /// Adds a term that runs from `start` to the last token taken.
    fn emit(&mut self, term: Term<'a>, start: usize) {
        self.terms.push((term, start..self.tokens[self.next - 1].1.end));
    }

    fn expression(&mut self, loosest: Level) -> Result<(), Fault> {
        if self.depth >= MAX_DEPTH {
            let message = format!("the expression is nested more than {MAX_DEPTH} deep");
            return Err(Fault::new(message, "give its inner parts names under [define]", self.span()));
        }
        self.depth += 1;
        let start = self.span().start;
        self.operand(loosest)?;
        loop {
            match self.peek() {
                Token::Superscript(exponent) => {
                    let raised = self.span().start;
                    self.next += 1;
                    self.emit(Term::Number(exponent), raised);
                    self.emit(Term::Infix(Infix::Power), start);
                }
                Token::Infix(infix) if levels(infix).0 >= loosest => {
                    self.next += 1;
                    self.expression(levels(infix).1)?;
                    self.emit(Term::Infix(infix), start);
                }
                Token::Relation(_) if Level::Relation >= loosest => {
                    let mut relations = Vec::new();
                    while let Token::Relation(relation) = self.peek() {
                        self.next += 1;
                        relations.push(relation);
                        self.expression(Level::Sum)?;
                    }
                    self.emit(Term::Chain(relations), start);
                }
                _ => break,
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn operand(&mut self, loosest: Level) -> Result<(), Fault> {
        let (token, span) = (self.peek(), self.span());
        self.next += 1;
        let term = match token {
            Token::Number(value) => Term::Number(value),
            Token::Name(POLYGON) if self.peek() == Token::Open => Term::Call(POLYGON, self.corners()?),
            Token::OpenBracket => return Err(lexer::unexpected('[', span.start)),
            Token::Name(name) if self.peek() == Token::Open => Term::Call(name, self.arguments()?),
            Token::Name(name) => Term::Name(name),
            Token::Infix(Infix::Plus) => return self.expression(Level::Power),
            Token::Infix(Infix::Minus) => self.expression(Level::Power).map(|()| Term::Negate)?,
            Token::Not if loosest <= Level::Not => self.expression(Level::Not).map(|()| Term::Not)?,
            Token::Open => return self.expression(Level::Or).and_then(|()| self.close(span)),
            Token::End => {
                let last = self.tokens[self.next.saturating_sub(2)].1.clone();
                let help = format!("write a value after `{}`", &self.text[last.clone()]);
                return Err(Fault::new("the expression ends too early", help, last));
            }
            _ => {
                let message = format!("expected a value, but found `{}`", &self.text[span.clone()]);
                return Err(Fault::new(message, "write a number, a name or a part in parentheses here", span));
            }
        };
        self.emit(term, span.start);
        Ok(())
    }

    /// Reads `(a, b, ...)` and counts the arguments.
    fn arguments(&mut self) -> Result<usize, Fault> {
        let open = self.span();
        self.next += 1;
        let mut count = 0;
        while if count == 0 { self.peek() != Token::Close } else { self.accept(Token::Comma) } {
            self.expression(Level::Or)?;
            count += 1;
        }
        self.close(open).map(|()| count)
    }

    /// Reads the arguments of `polygon` and counts the coordinates. They are flat, in pairs, or in one list of pairs.
    fn corners(&mut self) -> Result<usize, Fault> {
        let items = self.list(0)?;
        let corners = match &items[..] {
            [Item { parts: Some(parts), .. }] => parts,
            _ => &items,
        };
        if corners.iter().all(|item| item.parts.is_none()) {
            return Ok(corners.len());
        }
        for Item { parts, span } in corners {
            let count = parts.as_ref().map_or(1, Vec::len);
            let message = if parts.iter().flatten().any(|part| part.parts.is_some()) {
                "a corner needs 2 numbers, but this holds a list".to_owned()
            } else if count != 2 {
                format!("a corner needs 2 numbers, but this has {count}")
            } else {
                continue;
            };
            return Err(Fault::new(message, "write each corner as `[x, y]`", span.clone()));
        }
        Ok(2 * corners.len())
    }

    /// Reads `(a, b, ...)` or `[a, b, ...]`, which stands within `nesting` other lists.
    fn list(&mut self, nesting: usize) -> Result<Vec<Item>, Fault> {
        let open = self.span();
        let closer = if self.peek() == Token::Open { Token::Close } else { Token::CloseBracket };
        self.next += 1;
        let mut items = Vec::new();
        while self.peek() != closer {
            let start = self.span().start;
            let parts = if nesting < 2 && self.is_at_list() {
                Some(self.list(nesting + 1)?)
            } else {
                self.expression(Level::Or)?;
                None
            };
            items.push(Item { parts, span: start..self.tokens[self.next - 1].1.end });
            if !self.accept(Token::Comma) {
                break;
            }
        }
        match self.peek() {
            _ if closer == Token::Close => self.close(open)?,
            Token::CloseBracket => self.next += 1,
            Token::Close | Token::End => return Err(Fault::new("this `[` is never closed", "add a `]`", open)),
            _ => return Err(self.stray()),
        }
        Ok(items)
    }

    /// Whether the next token is a `[`, or a `(` with a comma of its own.
    fn is_at_list(&self) -> bool {
        if self.peek() != Token::Open {
            return self.peek() == Token::OpenBracket;
        }
        let mut depth = 0;
        for (token, _) in &self.tokens[self.next..] {
            match token {
                Token::Open | Token::OpenBracket => depth += 1,
                Token::Close | Token::CloseBracket if depth == 1 => break,
                Token::Close | Token::CloseBracket => depth -= 1,
                Token::Comma if depth == 1 => return true,
                _ => {}
            }
        }
        false
    }

    fn close(&mut self, open: Range<usize>) -> Result<(), Fault> {
        if self.accept(Token::Close) {
            Ok(())
        } else if self.peek() == Token::End {
            Err(Fault::new("this `(` is never closed", "add a `)`", open))
        } else {
            Err(self.stray())
        }
    }

    /// The fault of a token that follows a complete operand and is no operator.
    fn stray(&self) -> Fault {
        let (before, span) = (self.tokens[self.next - 1].1.clone(), self.span());
        match self.peek() {
            Token::Close => Fault::new("this `)` closes nothing", "remove it, or add a `(` before it", span),
            Token::OpenBracket => lexer::unexpected('[', span.start),
            Token::CloseBracket => lexer::unexpected(']', span.start),
            Token::Comma => {
                let end = self.tokens[self.next + 1].1.end;
                let help = suggest::for_decimal_comma(&self.text[before.start..end]);
                let help = help.unwrap_or_else(|| "commas only separate the arguments of a function".to_owned());
                Fault::new("unexpected `,`", help, span)
            }
            _ => {
                let (left, right) = (&self.text[before.clone()], &self.text[span.clone()]);
                let message = format!("an operator is missing between `{left}` and `{right}`");
                Fault::new(message, suggest::for_neighbours(left, right), before.start..span.end)
            }
        }
    }
}
