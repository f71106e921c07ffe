//! Finds the header and the rows of numbers in a text table.

use super::cells::{self, SEPARATORS, SPACES};
use super::number::{self, is_numeric};
use super::quote::quote;

const MAX_LINE: usize = 1 << 16;
const MAX_CELLS: usize = 1 << 23;
/// How many lines are searched for the separator, and for the header.
const WINDOW: usize = 64;

pub struct Row<'a> {
    pub line: usize,
    pub cells: Vec<&'a str>,
    text: &'a str,
    /// How many blank lines come directly before it.
    gap: usize,
}

impl<'a> Row<'a> {
    pub fn cell(&self, column: usize) -> &'a str {
        self.cells.get(column).copied().unwrap_or_default()
    }
}

pub struct Sheet<'a> {
    pub separator: char,
    /// The lines above the rows that may name the columns, such as names and units.
    pub headers: Vec<Vec<&'a str>>,
    /// At least two.
    pub rows: Vec<Row<'a>>,
    pub width: usize,
}

impl<'a> Sheet<'a> {
    pub fn read(text: &'a str) -> Result<Self, String> {
        if text.contains('\0') {
            return Err("the file is binary, but not NumPy's; save the values with numpy.save or as CSV".into());
        }
        if let Some(at) = text.lines().position(|line| line.len() > MAX_LINE) {
            return Err(format!("line {} is longer than {MAX_LINE} bytes; write one point on each line", at + 1));
        }
        let separator = text.lines().next().and_then(cells::declared).unwrap_or_else(|| {
            let contents = text.lines().rev().map(|line| cells::uncomment(line).0);
            cells::detect(&contents.filter(|line| line.contains(char::is_numeric)).take(WINDOW).collect::<Vec<_>>())
        });

        let (mut rows, mut comments, mut count, mut gap) = (Vec::new(), Vec::new(), 0, 0);
        for (line, text) in (1..).zip(text.lines()).filter(|(_, text)| cells::declared(text).is_none()) {
            let (contents, comment) = cells::uncomment(text);
            let cells = cells::split(contents, separator);
            count += cells.len().max(1);
            if count > MAX_CELLS {
                return Err(format!("line {line}: the table exceeds {MAX_CELLS} cells; save it with numpy.save"));
            }
            if !cells.is_empty() {
                rows.push(Row { line, cells, text: contents, gap: std::mem::take(&mut gap) });
            } else if !text.contains('#') {
                gap += 1;
            } else if !comment.trim().is_empty() {
                comments.push((line, comment));
            }
        }
        let above: Vec<_> = rows.drain(..first_row(&rows)).collect();
        let numbering = (rows.len() > 2 && above.is_empty() && is_numbering(&rows)).then(|| rows.remove(0));
        match &rows[..] {
            [] => return Err("there is no line of numbers; write x and the value on each line".into()),
            [row] => return Err(format!("line {} is the only row; write one point on each line", row.line)),
            _ => {}
        }
        let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let above = &above[above.len().saturating_sub(WINDOW)..];
        let mut headers = headers(above, separator, &rows[0], width)?;
        headers.extend(numbering.map(|row| row.cells));
        if headers.is_empty()
            && let Some((_, comment)) = comments.iter().rfind(|(line, _)| *line < rows[0].line)
        {
            headers.extend(SEPARATORS.into_iter().map(|s| names(comment, s)).find(|names| names.len() == width));
        }
        if width == 1 {
            check_gaps(&rows[usize::from(above.is_empty())..])?;
        }
        Ok(Self { separator, headers, rows, width })
    }
}

/// Where the rows begin. A mistyped row counts, so that it is refused rather than skipped as a title.
fn first_row(lines: &[Row]) -> usize {
    let is_row = |row: &Row| {
        let filled = || row.cells.iter().filter(|cell| !cell.is_empty());
        filled().next().is_some_and(|cell| is_numeric(cell))
            || 2 * filled().filter(|cell| is_numeric(cell)).count() > filled().count()
    };
    let Some(first) = lines.iter().position(is_row) else { return lines.len() };
    let is_mistyped = |&k: &usize| match lines[k].cells[..] {
        // A row may fill columns of its header that the next leaves empty.
        ref cells if cells.len() != lines[first].cells.len() => {
            k > 0 && lines[k - 1].cells.len() >= cells.len() && cells.iter().filter(|c| is_numeric(c)).count() > 1
        }
        [cell] => is_garbled(cell) || k > 0 && lines[k].gap == 0 && cell.split(' ').any(is_numeric),
        ref cells => cells.iter().any(|cell| is_numeric(cell)) || cells.iter().all(|cell| is_garbled(cell)),
    };
    (0..first).rev().take_while(is_mistyped).last().unwrap_or(first)
}

/// Whether a cell that is not a number looks like an attempt at one, or like a missing value.
fn is_garbled(cell: &str) -> bool {
    2 * cell.chars().filter(|c| c.is_numeric()).count() > cell.chars().count()
        || cell.trim_start_matches(['-', '−', '.', '(']).starts_with(char::is_numeric) && !cell.contains('/')
        || cell.starts_with('#')
        || ["n/a", "na", "null", "none"].iter().any(|missing| missing.eq_ignore_ascii_case(cell))
}

/// Refuses a blank line in a single column, unless all lines are spaced alike.
fn check_gaps(rows: &[Row]) -> Result<(), String> {
    let least = if rows.len() > 1 { rows.iter().map(|row| row.gap).min().unwrap_or(0) } else { 0 };
    match rows.iter().find(|row| row.gap > least) {
        Some(row) => Err(format!(
            "line {}: the blank line above could be a missing value, which would shift the others; \
             fill it in or delete it",
            row.line
        )),
        None => Ok(()),
    }
}

/// Whether the first row is the header `0,1` or `,0,1` that pandas gives to columns without names.
fn is_numbering(rows: &[Row]) -> bool {
    let indexed = rows[0].cell(0).is_empty() && !rows[1].cell(0).is_empty();
    let numbers = &rows[0].cells[usize::from(indexed)..];
    let x = |row: usize| number::parse(rows[row].cell(0)).map_or(f64::NAN, |x| x.re);
    numbers.iter().enumerate().all(|(k, cell)| *cell == k.to_string())
        && (indexed || numbers.len() > 1 && x(1) * (x(2) - x(1)) < 0.0)
}

/// The cells of a header. Between spaces, a unit in brackets is not a column.
fn names(line: &str, separator: char) -> Vec<&str> {
    let mut names = cells::split(line, separator);
    names.retain(|name| separator != SPACES || !name.starts_with(['(', '[']));
    names
}

/// Those of the lines `above` the rows that have a name for each column.
fn headers<'a>(above: &[Row<'a>], separator: char, first: &Row, width: usize) -> Result<Vec<Vec<&'a str>>, String> {
    let fits = |names: &Vec<&str>| {
        (names.len() == first.cells.len() || names.len() == width || names.len() > width && separator != SPACES)
            && !names.iter().any(|name| is_numeric(name))
    };
    let headers: Vec<_> = above.iter().map(|row| names(row.text, separator)).filter(fits).collect();
    match above.last() {
        Some(last) if headers.is_empty() && separator != SPACES && last.cells.len() > 1 => Err(format!(
            "line {}: {} does not name the {} columns of line {}; \
             name them all, remove any thousands separators, or begin the line with #",
            last.line,
            quote(last.text),
            first.cells.len(),
            first.line
        )),
        _ => Ok(headers),
    }
}
