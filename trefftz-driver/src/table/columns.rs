//! Decides which columns hold x and the values.

use super::options::Column;
use super::quote::{list, quote};

/// The positions of the `wanted` columns among `width`. Any of `headers` may name them.
pub fn find(wanted: &[Column], headers: &[Vec<String>], width: usize) -> Result<Vec<usize>, String> {
    if !(1..=3).contains(&wanted.len()) {
        return Err(format!("`columns` has {} entries; list x, the real part and any imaginary part", wanted.len()));
    }
    let mut chosen = Vec::new();
    for column in wanted {
        let position = match column {
            Column::Number(n) if (1..=width).contains(n) => n - 1,
            Column::Number(n) => return Err(format!("there is no column {n}; number `columns` from 1 to {width}")),
            Column::Name(name) => named(name, headers)?,
        };
        if chosen.contains(&position) {
            return Err(format!("`columns` has column {} twice; list each once", position + 1));
        }
        chosen.push(position);
    }
    Ok(chosen)
}

fn named(name: &str, headers: &[Vec<String>]) -> Result<usize, String> {
    let exact = |cell: &str| cell == name;
    let whole = |cell: &str| words(cell) == words(name);
    let bare = |cell: &str| plain(cell) == words(name);
    for matches in [&exact as &dyn Fn(&str) -> bool, &whole, &bare] {
        for header in headers {
            match (0..header.len()).filter(|&k| matches(&header[k])).collect::<Vec<_>>()[..] {
                [] => {}
                [position] => return Ok(position),
                _ => return Err(format!("several columns are called {}; give `columns` as numbers", quote(name))),
            }
        }
    }
    Err(match headers.first() {
        Some(header) => format!("there is no column {}; choose `columns` from {}", quote(name), list(header)),
        None => format!("no header names a column {}; give `columns` as numbers, counted from 1", quote(name)),
    })
}

/// A name without regard to case and spaces.
fn words(name: &str) -> String {
    name.to_lowercase().split_whitespace().collect()
}

/// The same without a unit or an argument in brackets, and without a comment.
fn plain(name: &str) -> String {
    words(name.trim_start_matches('#').split(['(', '[', '#']).next().unwrap_or(name))
}

fn is_imaginary(name: &str) -> bool {
    let name = name.to_lowercase();
    let is_mark = |word: &str| ["im", "impsi", "psiim", "imv"].contains(&word) || word.contains("imag");
    name.ends_with("_i") || name.split(|c: char| !c.is_ascii_alphabetic()).any(is_mark)
}

fn is_x(name: &str) -> bool {
    plain(name) == "x"
}

fn is_called(column: usize, headers: &[Vec<String>], test: fn(&str) -> bool) -> bool {
    headers.iter().any(|header| header.get(column).is_some_and(|name| test(name)))
}

/// Moves a column that is named as x to the front, and one that is named as an imaginary part to the back.
pub fn sort(used: &mut [usize], headers: &[Vec<String>]) {
    used.sort_by_cached_key(|&column| (!is_called(column, headers, is_x), is_called(column, headers, is_imaginary)));
}

/// Why the columns at `used` cannot be taken for x, the real part and the imaginary part in this order.
pub fn doubt(used: &[usize], headers: &[Vec<String>]) -> Option<String> {
    let called = |column: usize, test| is_called(column, headers, test);
    let unclear = match *used {
        [value] => called(value, is_x),
        [_, value] => called(value, is_imaginary) || called(value, is_x),
        [_, re, im] => !headers.is_empty() && (called(re, is_imaginary) || !called(im, is_imaginary)),
        _ => true,
    };
    unclear.then(|| match headers.first() {
        Some(header) => format!("the columns {} are not plainly x and the values", list(header)),
        None => format!("there are {} columns", used.len()),
    })
}
