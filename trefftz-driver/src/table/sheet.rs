//! Finds the header and the rows of numbers in a text table.

use super::number::{self, is_numeric};
use super::quote::quote;
use super::record::{Comments, Record, SPACES, may_be_comment};
use super::separator::{self, SEPARATORS};

const MAX_LINE: usize = 1 << 16;
const MAX_CELLS: usize = 1 << 23;
/// How many lines are searched for the header.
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
    pub headers: Vec<Vec<String>>,
    /// The titles and comments above the rows, other than the headers.
    pub remarks: Vec<&'a str>,
    /// At least two.
    pub rows: Vec<Row<'a>>,
    pub width: usize,
    /// The first line that is skipped as a comment, but could be a row whose label begins with `#`.
    pub doubtful_comment: Option<usize>,
}

impl<'a> Sheet<'a> {
    pub fn read(text: &'a str) -> Result<Self, String> {
        if text.contains('\0') {
            return Err("the file is binary, but not NumPy's; save the values with numpy.save or as CSV".into());
        }
        if let Some(at) = text.lines().position(|line| line.len() > MAX_LINE) {
            return Err(format!("line {} is longer than {MAX_LINE} bytes; write one point on each line", at + 1));
        }
        let separator = text.lines().next().and_then(separator::declared).unwrap_or_else(|| separator::detect(text));

        let (mut rows, mut comments, mut count, mut gap) = (Vec::new(), Vec::new(), 0, 0);
        for (line, record) in records(text, separator) {
            count += record.cells.len().max(1);
            if count > MAX_CELLS {
                return Err(format!("line {line}: the table exceeds {MAX_CELLS} cells; save it with numpy.save"));
            }
            match record.cells[..] {
                [] if record.comment.is_empty() => gap += 1,
                [] => comments.push((line, record.comment)),
                // A spreadsheet quotes a comment line that holds its separator.
                [cell] if may_be_comment(cell) => comments.push((line, cell)),
                _ => rows.push(Row { line, cells: record.cells, text: record.text, gap: std::mem::take(&mut gap) }),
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
        let (mut headers, mut remarks) = headers(above, separator, &rows[0], width)?;
        headers.extend(numbering.map(|row| row.cells.into_iter().map(String::from).collect()));
        let leading = comments.iter().filter(|(line, _)| *line < rows[0].line);
        let mut leading: Vec<_> =
            leading.map(|(_, text)| text.trim_start_matches('#')).filter(|text| !text.trim().is_empty()).collect();
        if headers.is_empty()
            && let Some(&comment) = leading.last()
        {
            let mut readings = SEPARATORS.into_iter().map(|separator| names(comment, separator, Comments::Never));
            headers.extend(readings.find(|names| names.len() == width));
            leading.truncate(leading.len() - headers.len());
        }
        remarks.append(&mut leading);
        if width == 1 {
            check_gaps(&rows[usize::from(above.is_empty())..])?;
        }
        let doubtful = comments.iter().find(|(_, comment)| is_labelled_like(&rows[0], comment, separator));
        Ok(Self { separator, headers, remarks, width, doubtful_comment: doubtful.map(|&(line, _)| line), rows })
    }
}

/// The records other than `sep=`, each with the number of its first line.
fn records(text: &str, separator: char) -> impl Iterator<Item = (usize, Record<'_>)> {
    let mut rest = text;
    let mut next_line = 1;
    let all = std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let record = Record::first(rest, separator, Comments::OutsideLabels);
        let line = next_line;
        next_line += 1 + record.text.matches('\n').count();
        rest = rest.get(record.text.len() + 1..).unwrap_or_default();
        Some((line, record))
    });
    all.filter(|(_, record)| separator::declared(record.text).is_none())
}

/// Whether `row` begins with a label, and `comment` has its numbers in the same columns.
fn is_labelled_like(row: &Row, comment: &str, separator: char) -> bool {
    let numbers = |cells: &[&str]| (0..cells.len()).filter(|&k| is_numeric(cells[k])).collect::<Vec<_>>();
    !row.cell(0).is_empty()
        && !is_numeric(row.cell(0))
        && numbers(&Record::first(comment, separator, Comments::Never).cells) == numbers(&row.cells)
}

/// Where the rows begin. A mistyped row counts, so that it is refused rather than skipped as a title.
fn first_row(lines: &[Row]) -> usize {
    let is_row = |row: &Row| {
        let filled = || row.cells.iter().filter(|cell| !cell.is_empty());
        filled().next().is_some_and(|cell| is_numeric(cell))
            || 2 * filled().filter(|cell| is_numeric(cell)).count() > filled().count()
    };
    // Labels may outnumber the numbers in every row.
    let has_point = |row: &Row| row.cells.iter().filter(|cell| is_numeric(cell)).count() > 1;
    let Some(first) = lines.iter().position(is_row).or_else(|| lines.iter().position(has_point)) else {
        return lines.len();
    };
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

/// The cells of a header. Between spaces, a unit in brackets belongs to the name before it.
fn names(line: &str, separator: char, comments: Comments) -> Vec<String> {
    let cells = Record::first(line, separator, comments).cells;
    let is_unit = |cell: &str| cell.starts_with(['(', '[']);
    let joins_units = separator == SPACES && !cells.iter().all(|cell| is_unit(cell));
    let mut names: Vec<String> = Vec::new();
    for cell in cells {
        match names.last_mut() {
            Some(name) if joins_units && is_unit(cell) => *name = format!("{name} {cell}"),
            _ => names.push(cell.replace("\"\"", "\"")),
        }
    }
    names
}

/// Those of the lines `above` the rows that have a name for each column, and the rest of their text.
fn headers<'a>(
    above: &[Row<'a>],
    separator: char,
    first: &Row,
    width: usize,
) -> Result<(Vec<Vec<String>>, Vec<&'a str>), String> {
    let fits = |names: &Vec<String>| {
        (names.len() == first.cells.len() || names.len() == width || names.len() > width && separator != SPACES)
            && !names.iter().any(|name| is_numeric(name))
    };
    // The `#` of `Sample #` is part of a name, and that of `x,V # measured` is not.
    let read = |row: &Row| {
        let whole = names(row.text, separator, Comments::Never);
        let cut = names(row.text, separator, Comments::Always);
        if fits(&cut) && (cut.len() < whole.len() || row.text.contains("# ")) { cut } else { whole }
    };
    let headers: Vec<_> = above.iter().map(read).filter(fits).collect();
    let remark =
        |row: &Row<'a>| if fits(&read(row)) { row.text.split_once("# ").map(|(_, rest)| rest) } else { Some(row.text) };
    match above.last() {
        Some(last) if headers.is_empty() && separator != SPACES && last.cells.len() > 1 => Err(format!(
            "line {}: {} does not name the {} columns of line {}; \
             name them all, remove any thousands separators, or begin the line with #",
            last.line,
            quote(last.text),
            first.cells.len(),
            first.line
        )),
        _ => Ok((headers, above.iter().filter_map(remark).collect())),
    }
}
