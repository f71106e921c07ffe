//! Cuts text into records and cells by RFC 4180, and allows for comments, padding and cells such as `(1,2)`.

use super::number::is_numeric;

/// Stands for any run of white space.
pub const SPACES: char = ' ';
/// How many characters are searched for a closing bracket.
const REACH: usize = 256;

/// Which unquoted `#` begins a comment.
#[derive(Clone, Copy)]
pub enum Comments {
    Never,
    /// One that is no part of a label, such as `run #5`.
    OutsideLabels,
    Always,
}

/// A line, or several if quotes hold line breaks.
pub struct Record<'a> {
    /// Up to the last that is not empty, without padding and outer quotes. Inner quotes are still doubled.
    pub cells: Vec<&'a str>,
    /// From its `#` on.
    pub comment: &'a str,
    /// All of the record but the last line break.
    pub text: &'a str,
}

impl<'a> Record<'a> {
    /// The record that begins `text`.
    pub fn first(text: &'a str, separator: char, comments: Comments) -> Self {
        let mut reader = Reader { rest: text, separator, comments, cells: Vec::new() };
        reader.read_cells();
        let Reader { rest, mut cells, .. } = reader;
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        let comment = first_line(rest);
        Self { cells, comment, text: &text[..text.len() - rest.len() + comment.len()] }
    }
}

/// Whether `text` begins with a `#` that is no spreadsheet's error value, such as `#N/A`.
pub fn may_be_comment(text: &str) -> bool {
    const ERRORS: [&str; 9] = ["N/A", "NV", "DIV/0!", "VALUE!", "WERT!", "REF!", "NUM!", "NAME?", "NULL!"];
    text.strip_prefix('#').is_some_and(|rest| !ERRORS.iter().any(|error| rest.starts_with(error)))
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
}

fn trim(cell: &str) -> &str {
    cell.trim_matches(|c| is_blank(c) || c == '\'')
}

fn first_line(text: &str) -> &str {
    text.split_once('\n').map_or(text, |(line, _)| line)
}

struct Reader<'a> {
    rest: &'a str,
    separator: char,
    comments: Comments,
    cells: Vec<&'a str>,
}

impl<'a> Reader<'a> {
    /// Leaves `rest` at a comment or at the end of a line.
    fn read_cells(&mut self) {
        loop {
            self.rest = self.unpadded(self.rest);
            let (cell, rest) = self.quoted().unwrap_or_else(|| self.plain());
            self.cells.push(trim(cell));
            self.rest = rest;
            match rest.strip_prefix(|c| self.separates(c)) {
                Some(next) => self.rest = next,
                None => return,
            }
        }
    }

    fn separates(&self, c: char) -> bool {
        c != '\n' && (c == self.separator || self.separator == SPACES && is_blank(c))
    }

    fn unpadded(&self, text: &'a str) -> &'a str {
        text.trim_start_matches(|c| c != '\n' && is_blank(c) && (self.separator == SPACES || c != self.separator))
    }

    /// The next cell and what follows it, if the cell is in quotes from end to end.
    fn quoted(&self) -> Option<(&'a str, &'a str)> {
        let inner = self.rest.strip_prefix('"')?;
        let mut end = inner.find('"')?;
        while inner[end + 1..].starts_with('"') {
            end += 2 + inner[end + 2..].find('"')?;
        }
        let after = &inner[end + 1..];
        let rest = if self.separator == SPACES { after } else { self.unpadded(after) };
        let is_closed = rest.chars().next().is_none_or(|c| c == '\n' || c == '#' || self.separates(c));
        is_closed.then_some((&inner[..end], rest))
    }

    /// The next cell and what follows it.
    fn plain(&self) -> (&'a str, &'a str) {
        let mut end = 0;
        loop {
            let (cell, rest) = self.rest.split_at(end);
            end += match rest.chars().next() {
                None | Some('\n') => return (cell, rest),
                Some(c) if self.separates(c) => return (cell, rest),
                Some('#') if self.is_comment(cell, rest) => return (cell, rest),
                Some('(' | '[') => self.bracketed(rest).map_or(1, str::len),
                // After a letter or a digit, it stands for inches or seconds of arc.
                Some('"') if !cell.ends_with(char::is_alphanumeric) => {
                    first_line(&rest[1..]).find('"').map_or(1, |at| at + 2)
                }
                Some(c) => c.len_utf8(),
            };
        }
    }

    /// The brackets that begin `text`, if they close and do not reach across columns of numbers.
    fn bracketed(&self, text: &'a str) -> Option<&'a str> {
        let mut depth = 0;
        let (close, _) = text.char_indices().take(REACH).take_while(|&(_, c)| c != '\n').find(|&(_, c)| {
            depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
            depth == 0
        })?;
        let group = &text[..=close];
        let spans_columns = group.split(|c| self.separates(c)).any(|part| is_numeric(trim(part)));
        (!spans_columns || is_numeric(group)).then_some(group)
    }

    /// Whether `rest`, which begins with `#`, is a comment after `cell`.
    fn is_comment(&self, cell: &str, rest: &str) -> bool {
        match self.comments {
            Comments::Never => false,
            Comments::Always => may_be_comment(rest),
            Comments::OutsideLabels => may_be_comment(rest) && !self.is_label(cell, rest),
        }
    }

    fn is_label(&self, cell: &str, rest: &str) -> bool {
        let is_spaced = (cell.is_empty() || cell.ends_with(is_blank)) && rest.starts_with("# ");
        if is_numeric(trim(cell)) || is_spaced && self.cells.iter().filter(|cell| is_numeric(cell)).count() > 1 {
            return false;
        }
        let is_first = self.cells.iter().all(|cell| cell.is_empty());
        !cell.is_empty() || !is_first && self.separator != SPACES && first_line(rest).contains(self.separator)
    }
}
