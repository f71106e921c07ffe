//! Points at the text that a message is about.

use std::ops::Range;
use std::sync::Arc;

/// A problem file, or the argument of a `--set` or an `--over`.
#[derive(Debug)]
pub struct Document {
    pub name: String,
    pub text: String,
}

/// Where a key or a value came from.
#[derive(Clone, Debug)]
pub enum Place {
    /// These bytes of a document's text.
    Written { document: Arc<Document>, span: Range<usize> },
    /// It was built in code, so only its key identifies it.
    InCode,
}

impl Place {
    /// The message and the help, with the line of a document between them.
    pub fn report(&self, message: &str, help: &str) -> String {
        let report = match self {
            Self::Written { document, span } => {
                let number = line_number(&document.text, span.start).to_string();
                format!("{}, line {number}: {message}\n{}", document.name, underline(&document.text, span, &number))
            }
            Self::InCode => message.to_owned(),
        };
        with_help(report, help)
    }

    /// As [`Self::report`], for `part` of `string`, which is the value at this place.
    pub fn report_within(&self, string: &str, part: &Range<usize>, message: &str, help: &str) -> String {
        let Self::Written { document, span } = self else {
            return with_help(format!("{message}\n{}", underline(string, part, "")), help);
        };
        match document.text.get(span.clone()).and_then(|raw| raw.find(string)) {
            Some(at) => {
                let span = span.start + at + part.start..span.start + at + part.end;
                Self::Written { document: document.clone(), span }.report(message, help)
            }
            // Escapes hide where the part is.
            None => self.report(message, help),
        }
    }
}

fn with_help(report: String, help: &str) -> String {
    if help.is_empty() { report } else { format!("{report}\n  help: {help}") }
}

/// The text before and from the character that holds byte `at`.
fn split(text: &str, at: usize) -> (&str, &str) {
    let start = (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    text.split_at(start)
}

fn line_number(text: &str, at: usize) -> usize {
    split(text, at).0.matches('\n').count() + 1
}

/// The line in which `span` starts, with `label` in its margin, above a line that marks the span.
fn underline(text: &str, span: &Range<usize>, label: &str) -> String {
    /// Characters shown on each side of the span's start.
    const REACH: usize = 60;
    let (before, after) = split(text, span.start);
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let left: Vec<char> = before.rsplit('\n').next().unwrap_or("").chars().map(printable).collect();
    let left: String = left[left.len().saturating_sub(REACH)..].iter().collect();
    let right: String = after.chars().take_while(|&c| c != '\n').take(REACH).map(printable).collect();
    let width = right.char_indices().take_while(|&(at, _)| at < span.len()).count().max(1);
    let margin = " ".repeat(label.len());
    let indent = " ".repeat(left.chars().count());
    format!("  {label} | {left}{right}\n  {margin} | {indent}{}", "^".repeat(width))
}
