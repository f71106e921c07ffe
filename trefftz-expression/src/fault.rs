//! What is wrong with an expression, and where.

use std::ops::Range;

/// The reason that a text was refused.
#[derive(Clone, Debug)]
pub struct Fault {
    /// What is wrong.
    pub message: String,
    /// What to write instead.
    pub help: String,
    /// The offending bytes of the text.
    pub span: Range<usize>,
    /// The definition whose text is at fault, if it is not the text being compiled.
    pub definition: Option<String>,
}

impl Fault {
    pub(crate) fn new(message: impl Into<String>, help: impl Into<String>, span: Range<usize>) -> Self {
        Self { message: message.into(), help: help.into(), span, definition: None }
    }

    pub(crate) fn within(self, definition: &str) -> Self {
        Self { definition: Some(definition.to_owned()), ..self }
    }
}
