//! Cuts the lines of a text table into cells.

use super::number;

/// Stands for any run of white space.
pub const SPACES: char = ' ';
/// In the order in which they are tried: a comma beside a semicolon or a tab is a decimal mark.
pub const SEPARATORS: [char; 5] = [';', '\t', '|', ',', SPACES];

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
}

/// A line's contents and its `#` comment. A spreadsheet's error value, such as `#N/A`, is not a comment.
pub fn uncomment(line: &str) -> (&str, &str) {
    const ERRORS: [&str; 9] = ["N/A", "NV", "DIV/0!", "VALUE!", "WERT!", "REF!", "NUM!", "NAME?", "NULL!"];
    let mut quoted = false;
    for (at, c) in line.char_indices() {
        quoted ^= c == '"';
        // A spreadsheet quotes a comment line that holds its separator.
        if c == '#' && (!quoted || at == 1) && !ERRORS.iter().any(|error| line[at + 1..].starts_with(error)) {
            return (if quoted { "" } else { &line[..at] }, line[at..].trim_start_matches('#'));
        }
    }
    (line, "")
}

/// The cells up to the last that is not empty, without quotes and padding. Quotes and brackets hold a cell together.
pub fn split(line: &str, separator: char) -> Vec<&str> {
    let (mut quoted, mut depth) = (false, 0usize);
    let mut cells: Vec<_> = line
        .split(|c: char| {
            match c {
                '"' => quoted = !quoted,
                '(' | '[' if !quoted => depth += 1,
                ')' | ']' if !quoted => depth = depth.saturating_sub(1),
                _ => {}
            }
            !quoted && depth == 0 && (c == separator || separator == SPACES && is_blank(c))
        })
        .filter(|cell| separator != SPACES || !cell.is_empty())
        .map(|cell| cell.trim_matches(|c| is_blank(c) || c == '"' || c == '\''))
        .collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

/// The separator that a line such as `sep=;` declares.
pub fn declared(line: &str) -> Option<char> {
    let (key, value) = line.trim_start_matches('"').split_once('=')?;
    if key.eq_ignore_ascii_case("sep") { value.chars().next() } else { None }
}

/// The separator that cuts the most of `lines` into several numbers, or else the padding of a single column.
pub fn detect(lines: &[&str]) -> char {
    let score = |separator: char| {
        let mut score = [0; 3];
        for line in lines.iter().filter(|line| separator == SPACES || line.contains(separator)) {
            let cells = split(line, separator);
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
