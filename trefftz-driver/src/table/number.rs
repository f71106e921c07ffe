//! Real and complex numbers as programs and people write them.

use num_complex::Complex64;

/// The number in a cell, with either a point or a comma as its decimal mark.
pub fn parse(cell: &str) -> Option<Complex64> {
    if let Ok(value) = cell.parse::<f64>() {
        return Some(value.into());
    }
    if let Some((re, im)) = pair(cell) {
        return Some(Complex64::new(real(&normalise(re))?, real(&normalise(im))?));
    }
    let inner = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let text = normalise(inner.unwrap_or(cell));
    let Some(text) = text.strip_suffix(['i', 'j']).or(text.strip_suffix("im")) else {
        // Accountants write a negative number in brackets.
        return if inner.is_some() { None } else { real(&text).map(Complex64::from) };
    };
    let sign = text.rmatch_indices(['+', '-']).map(|(at, _)| at).find(|&at| !text[..at].ends_with(['e', 'd']));
    let (re, im) = text.split_at(sign.unwrap_or(0));
    let re = if re.is_empty() { 0.0 } else { real(re)? };
    // Spreadsheets leave out a coefficient of 1.
    Some(Complex64::new(re, if matches!(im, "" | "+" | "-") { real(&format!("{im}1")) } else { real(im) }?))
}

/// Whether a cell is a number rather than a name, which `i` and `j` can be.
pub fn is_numeric(cell: &str) -> bool {
    !["i", "j", "im", "(i)", "(j)", "(im)"].iter().any(|name| name.eq_ignore_ascii_case(cell)) && parse(cell).is_some()
}

/// The parts of a complex number in the form `(1.0,2.0)` of Fortran and C++.
fn pair(cell: &str) -> Option<(&str, &str)> {
    cell.strip_prefix('(')?.strip_suffix(')').filter(|inner| !inner.ends_with(['i', 'j']))?.split_once(',')
}

/// Lower case, with ASCII signs that have no spaces around them, and with decimal points.
fn normalise(text: &str) -> String {
    let text = text.to_lowercase().replace(['−', '–', '‐', '‑', '－'], "-").replace(',', ".");
    let tight = |text: &str, sign: &str| text.split(sign).map(str::trim).collect::<Vec<_>>().join(sign);
    tight(&tight(&text, "+"), "-").replace("+-", "-")
}

fn real(text: &str) -> Option<f64> {
    text.replace('d', "e").parse().ok().or_else(|| {
        // Fortran drops the letter before an exponent of three digits: 1.0-100.
        let (mantissa, exponent) = text.split_at(text.rfind(['+', '-'])?);
        (mantissa.contains('.') && exponent.len() == 4).then(|| format!("{mantissa}e{exponent}").parse().ok())?
    })
}

/// Whether `mark` occurs in the number as its decimal mark.
pub fn has_mark(cell: &str, mark: char) -> bool {
    cell.contains(mark) && (mark == '.' || pair(cell).is_none())
}

/// Whether `mark` could as well separate thousands, as in `12,345`.
pub fn may_be_grouped(cell: &str, mark: char) -> bool {
    cell.trim_start_matches(['+', '-', '−']).split_once(mark).is_some_and(|(high, low)| {
        (1..=3).contains(&high.len())
            && !high.starts_with('0')
            && low.len() == 3
            && high.bytes().chain(low.bytes()).all(|b| b.is_ascii_digit())
    })
}
