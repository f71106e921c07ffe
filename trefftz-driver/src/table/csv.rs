//! Tables of text: CSV and its relatives.

use num_complex::Complex64;

use super::columns;
use super::number::{self, has_mark, may_be_grouped};
use super::options::Options;
use super::quote::quote;
use super::samples::{Heading, Layout, Samples};
use super::sheet::{Row, Sheet};

pub fn read(text: &str, options: &Options) -> Result<Samples, String> {
    if options.dim != 1 {
        return Err(format!(
            "a text table is 1D, but {}; save the grid with numpy.save, \
             or name the table under [define] and call it with one argument, as in `curve(hypot(x, y))`",
            options.demand()
        ));
    }
    let sheet = Sheet::read(text)?;
    check_widths(&sheet, options.columns.is_some())?;
    let chosen = match &options.columns {
        Some(wanted) => columns::find(wanted, &sheet.headers, sheet.width)?,
        None => default_columns(&sheet)?,
    };
    let mut columns = vec![Vec::new(); chosen.len()];
    for row in &sheet.rows {
        for (values, &column) in columns.iter_mut().zip(&chosen) {
            values.push(value(row, column)?);
        }
    }
    check_marks(&sheet, &chosen)?;
    check_leading_zero(&sheet)?;
    let samples = Samples::from_columns(columns, |row| format!("line {}", sheet.rows[row].line))?;
    let cells = |k: usize| sheet.headers.iter().filter_map(|header| header.get(chosen[k])).cloned().collect();
    let heading = |k: usize| Heading {
        cells: cells(k),
        other_part: if chosen.len() == 3 && k > 0 { cells(3 - k) } else { Vec::new() },
        remarks: sheet.remarks.join("\n"),
    };
    let is_guess = options.columns.is_none() && sheet.headers.is_empty();
    let layout = Layout {
        headings: (0..chosen.len()).map(heading).collect(),
        guessed: chosen.try_into().ok().filter(|_| is_guess),
        doubtful_comment: sheet.doubtful_comment,
    };
    Ok(Samples { layout, ..samples })
}

/// Refuses rows of different lengths, unless they only leave columns of a header empty that may not be needed.
fn check_widths(sheet: &Sheet, chosen: bool) -> Result<(), String> {
    let first = &sheet.rows[0];
    let named = chosen && sheet.headers.iter().any(|header| header.len() >= sheet.width);
    match sheet.rows.iter().find(|row| row.cells.len() != first.cells.len()) {
        Some(row) if !named => Err(format!(
            "line {} fills {} columns, but line {} fills {}; fill every row alike, without thousands separators, \
             and begin other lines with #",
            row.line,
            row.cells.len(),
            first.line,
            first.cells.len()
        )),
        _ => Ok(()),
    }
}

/// All columns that are neither empty nor row numbers.
fn default_columns(sheet: &Sheet) -> Result<Vec<usize>, String> {
    let mut filled = vec![false; sheet.width];
    for row in &sheet.rows {
        filled.iter_mut().zip(&row.cells).for_each(|(filled, cell)| *filled |= !cell.is_empty());
    }
    let mut used: Vec<_> = (0..sheet.width).filter(|&column| filled[column]).collect();
    // A named column without values is reported rather than dropped.
    if let Some(header) = sheet.headers.last() {
        used.extend(
            (0..header.len()).filter(|&column| !header[column].is_empty() && filled.get(column) != Some(&true)),
        );
        used.sort_unstable();
    }
    let integers = || sheet.rows.iter().map(|row| row.cell(used[0]).parse::<u32>().ok());
    let counts = [0, 1].into_iter().any(|start| integers().zip(start..).all(|(n, k)| n == Some(k)));
    let unnamed =
        sheet.headers.iter().any(|header| matches!(header.get(used[0]).map(String::as_str), Some("" | "Unnamed: 0")));
    let ascends =
        |column: usize| sheet.rows.iter().map(|row| number::parse(row.cell(column)).map(|x| x.re)).is_sorted();

    let mut doubt = None;
    if unnamed && (used.len() == 2 && counts || used.len() > 2 && integers().all(|n| n.is_some())) {
        used.remove(0);
    } else if used.len() == 3 && counts && sheet.headers.is_empty() && ascends(used[1]) {
        doubt = Some("the first column could be x or count the rows".into());
    }
    columns::sort(&mut used, &sheet.headers);
    match doubt.or_else(|| columns::doubt(&used, &sheet.headers)) {
        Some(doubt) => Err(format!(
            "line {}: {doubt}; with one point on each line, choose x, the real part and any imaginary part \
             by name or number, as in `columns = [1, 2]`",
            sheet.rows[0].line
        )),
        None => Ok(used),
    }
}

fn value(row: &Row, column: usize) -> Result<Complex64, String> {
    let cell = row.cell(column);
    let (fault, remedy) = match number::parse(cell) {
        Some(value) if value.is_finite() => return Ok(value),
        Some(_) => ("is not finite", "replace it with a finite number"),
        None if cell.is_empty() => {
            return Err(format!("line {}: column {} is empty; fill it in or delete the row", row.line, column + 1));
        }
        None => {
            ("is not a number", "write numbers without units or thousands separators, and begin other lines with #")
        }
    };
    Err(format!("line {}: {} in column {} {fault}; {remedy}", row.line, quote(cell), column + 1))
}

/// Refuses points and commas that may separate thousands.
fn check_marks(sheet: &Sheet, chosen: &[usize]) -> Result<(), String> {
    let marked = |mark: char| {
        let cells = sheet.rows.iter().flat_map(|row| chosen.iter().map(|&column| (row.line, row.cell(column))));
        cells.filter(move |(_, cell)| has_mark(cell, mark))
    };
    let (mark, (line, cell)) = match (marked('.').next(), marked(',').next()) {
        (Some(point), Some(comma)) => {
            let ((early, other), (line, cell)) = (point.min(comma), point.max(comma));
            return Err(format!(
                "line {line}: {} and {} on line {early} mix points and commas; \
                 use one decimal mark and no thousands separators",
                quote(cell),
                quote(other)
            ));
        }
        (None, Some(comma)) => (',', comma),
        (Some(point), None) if sheet.separator == ';' => ('.', point),
        _ => return Ok(()),
    };
    if marked(mark).all(|(_, cell)| may_be_grouped(cell, mark)) {
        return Err(format!(
            "line {line}: the `{mark}` in {} could mark decimals or thousands; \
             save without thousands separators, or with another number of decimals",
            quote(cell)
        ));
    }
    Ok(())
}

/// Refuses a single column that begins with what could be pandas' header `0`, which would shift all values.
fn check_leading_zero(sheet: &Sheet) -> Result<(), String> {
    let first = &sheet.rows[0];
    if first.line == 1
        && first.cells == ["0"]
        && sheet.rows[1..].iter().all(|row| row.cell(0).contains(['.', 'e', 'j']))
    {
        return Err("line 1: `0` could be a value or the name that pandas gives a column; \
                    write 0.0 for the value, or delete the line"
            .into());
    }
    Ok(())
}
