//! Points at the text that a message is about.

use std::ops::Range;
use std::rc::Rc;

use crate::failure::Failure;

/// A problem file, or the argument of a `--set`.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Place {
    pub source: Rc<Source>,
    /// Bytes of the source's text.
    pub span: Range<usize>,
}

impl Place {
    /// A refusal that shows the line, with the span underlined.
    pub fn fail(&self, message: &str, help: &str) -> Failure {
        /// Characters shown on each side of the span's start.
        const REACH: usize = 60;
        let text = &self.source.text;
        let start = (0..=self.span.start.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let (before, after) = text.split_at(start);
        let number = (before.matches('\n').count() + 1).to_string();
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let left: Vec<char> = before.rsplit('\n').next().unwrap_or("").chars().map(printable).collect();
        let left: String = left[left.len().saturating_sub(REACH)..].iter().collect();
        let right: String = after.chars().take_while(|&c| c != '\n').take(REACH).map(printable).collect();
        let width = right.char_indices().take_while(|&(at, _)| at < self.span.len()).count().max(1);
        let (margin, indent) = (" ".repeat(number.len()), " ".repeat(left.chars().count()));
        let mut report = format!(
            "{}, line {number}: {message}\n  {number} | {left}{right}\n  {margin} | {indent}{}",
            self.source.name,
            "^".repeat(width)
        );
        if !help.is_empty() {
            report += &format!("\n  help: {help}");
        }
        Failure::input(report)
    }

    /// The place of `span` within `inner`, a string written here; or all of it, if escapes hide that.
    pub fn within(&self, inner: &str, span: &Range<usize>) -> Self {
        match self.source.text.get(self.span.clone()).and_then(|raw| raw.find(inner)) {
            Some(at) => {
                Self { span: self.span.start + at + span.start..self.span.start + at + span.end, ..self.clone() }
            }
            None => self.clone(),
        }
    }
}
