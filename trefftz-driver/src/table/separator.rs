//! Finds what separates the cells of a text table.

use std::collections::VecDeque;

use super::number;
use super::record::{Comments, Record, SPACES, may_be_comment};

/// In the order in which they are tried: a comma beside a semicolon or a tab is a decimal mark.
pub const SEPARATORS: [char; 5] = [';', '\t', '|', ',', SPACES];
/// How many lines decide.
const WINDOW: usize = 64;

/// The separator that a line such as `sep=;` declares.
pub fn declared(line: &str) -> Option<char> {
    let (key, value) = line.trim_start_matches('"').split_once('=')?;
    if key.eq_ignore_ascii_case("sep") { value.chars().next() } else { None }
}

/// The separator that cuts the most lines into several numbers, or else the padding of a single column.
pub fn detect(text: &str) -> char {
    let lines = last_lines(text);
    let score = |separator: char| {
        let mut score = [0; 3];
        for line in &lines {
            let Record { cells, comment, text } = Record::first(line, separator, Comments::OutsideLabels);
            if separator != SPACES && !text[..text.len() - comment.len()].contains(separator) {
                continue;
            }
            let numbers = cells.iter().filter(|cell| number::is_numeric(cell)).count();
            let pure = cells.iter().filter(|cell| !cell.is_empty()).count() == numbers;
            // The spaces in `1 + 2i` separate nothing.
            if separator != SPACES || pure || !cells.iter().any(|&cell| cell == "+" || cell == "-") {
                score[0] += usize::from(numbers > 1 && pure);
                score[1] += usize::from(numbers > 1);
                score[2] += usize::from(numbers > 0);
            }
        }
        score
    };
    let scores = SEPARATORS.into_iter().rev().map(|separator| (separator, score(separator)));
    match scores.max_by_key(|&(_, score)| score) {
        Some((separator, [_, several, any])) if several > 0 || any > 0 && separator != SPACES => separator,
        _ => '\t',
    }
}

/// The last lines with digits, other than comments. A line break within quotes ends none.
fn last_lines(mut text: &str) -> VecDeque<&str> {
    let mut lines = VecDeque::new();
    while let Some(mut line) = text.lines().next() {
        if line.matches('"').count() % 2 == 1 {
            let records = SEPARATORS.map(|separator| Record::first(text, separator, Comments::OutsideLabels).text);
            line = records.into_iter().max_by_key(|record| record.len()).unwrap_or(line);
        }
        text = text.get(line.len() + 1..).unwrap_or_default();
        if line.contains(char::is_numeric) && !may_be_comment(line.trim_start()) {
            lines.push_back(line);
        }
        if lines.len() > WINDOW {
            lines.pop_front();
        }
    }
    lines
}
