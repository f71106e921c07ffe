//! What to write instead of a common slip.

use crate::builtin;

/// Longer names get no guesses, whose cost is quadratic in the length.
const LONGEST_GUESS: usize = 64;

/// The SI's prefixes, with their powers of ten.
const PREFIXES: [(&str, i32); 11] = [
    ("a", -18),
    ("f", -15),
    ("p", -12),
    ("n", -9),
    ("uµμ", -6),
    ("m", -3),
    ("c", -2),
    ("kK", 3),
    ("M", 6),
    ("G", 9),
    ("T", 12),
];

pub fn for_character(character: char) -> &'static str {
    match character {
        '=' => "write `==` to compare; to name a value, put it under [define]",
        '&' => "write `and`",
        '|' => "write `abs(a)` for a modulus, and `or` between conditions",
        '!' => "write `factorial(n)`, `not a` or `a != b`",
        '%' => "write `mod(a, b)`",
        '√' => "write `sqrt(a)`",
        '?' | ':' => "write `if(condition, a, b)`",
        '[' | ']' | '{' | '}' => "group with `(` and `)`",
        '\\' => "write a plain formula, not LaTeX: `sin(pi*x)/2`",
        '.' => "a point belongs in a number; write `sin(x)` for `np.sin(x)`, and `*` for `.*`",
        '—' => "write `-`",
        _ => "expressions consist of numbers, names, `+ - * / ^`, comparisons and parentheses",
    }
}

/// Help for `text` if it has a comma between digits.
pub fn for_decimal_comma(text: &str) -> Option<String> {
    text.match_indices(',').find_map(|(at, _)| {
        let whole = text[..at].rsplit(|c: char| !c.is_ascii_digit()).next()?;
        let fraction = text[at + 1..].split(|c: char| !c.is_ascii_digit()).next()?;
        (!whole.is_empty() && !fraction.is_empty())
            .then(|| format!("write decimals with a point, `{whole}.{fraction}`, and thousands with no separator"))
    })
}

/// Help for two operands with nothing between them.
pub fn for_neighbours(left: &str, right: &str) -> String {
    let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit() || c == '.');
    match right {
        "j" | "J" | "I" | "im" if is_number(left) => format!("the imaginary unit is `i`: write `{left}*i`"),
        _ if is_number(left) && right.starts_with('_') => "write the number with no `_` and no suffix".to_owned(),
        "if" | "else" => "write a choice as `if(condition, a, b)`".to_owned(),
        "not" => "write `and not` or `or not`".to_owned(),
        _ if is_number(left) && is_number(right) => "write one number with no gaps, or an operator between two".into(),
        _ if builtin::find(left).is_some() => format!("a function needs parentheses: write `{left}({right})`"),
        _ => format!("write `{left}*{right}` to multiply"),
    }
}

/// Help for a name that is not among the `known` values.
pub fn for_name(name: &str, known: &[&str]) -> String {
    let define = format!("add `{name} = ...` under [define]");
    if name == "delta" {
        format!("{define}, or write `delta(...)` for the delta function")
    } else if builtin::find(name).is_some() {
        format!("`{name}` is a function: write `{name}(...)`")
    } else if matches!(name, "j" | "J" | "I") {
        format!("the imaginary unit is `i`; otherwise {define}")
    } else if ["infinity", "infty"].contains(&name.to_lowercase().as_str()) {
        format!("infinity is `inf`; otherwise {define}")
    } else if let Some(guess) =
        prefixed(name, known).or_else(|| product(name, known)).or_else(|| nearest(name, known).map(str::to_owned))
    {
        format!("did you mean `{guess}`? Otherwise {define}")
    } else {
        define
    }
}

/// Help for a call of something that is no function.
pub fn for_function(name: &str, known: &[&str]) -> String {
    let functions: Vec<&str> = builtin::names().collect();
    if known.contains(&name) {
        format!("`{name}` is a value: write `{name}*(...)` to multiply, or `{name}` alone")
    } else if let Some(guess) = nearest(name, &functions) {
        format!("did you mean `{guess}`?")
    } else {
        format!("the functions are {}", functions.join(", "))
    }
}

/// `MeV` as `(1e6*eV)`. The nearest name would be another multiple of the unit.
fn prefixed(name: &str, known: &[&str]) -> Option<String> {
    let mut letters = name.chars();
    let prefix = letters.next()?;
    let (_, power) = PREFIXES.iter().find(|(spellings, _)| spellings.contains(prefix))?;
    let (symbol, unit) = match letters.as_str() {
        "eV" | "ev" | "EV" | "Ev" => ("eV", "eV"),
        "m" => ("m", "meter"),
        "s" => ("s", "second"),
        "J" => ("J", "joule"),
        _ => return None,
    };
    let respelt = format!("{prefix}{symbol}");
    if known.contains(&respelt.as_str()) {
        return Some(respelt);
    }
    known.contains(&unit).then(|| format!("(1e{power}*{unit})"))
}

/// `kx` as `k*x`.
fn product(name: &str, known: &[&str]) -> Option<String> {
    let mut halves = name.char_indices().take(LONGEST_GUESS).map(|(at, _)| name.split_at(at));
    halves.find(|(left, right)| known.contains(left) && known.contains(right)).map(|(a, b)| format!("{a}*{b}"))
}

/// The candidate that differs least, if only by letter case and a slip for every three letters.
fn nearest<'a>(name: &str, candidates: &[&'a str]) -> Option<&'a str> {
    let length = Some(name.chars().count()).filter(|length| *length <= LONGEST_GUESS)?;
    let name = name.to_lowercase();
    let distances = candidates.iter().map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), *other));
    distances.min().filter(|(distance, _)| *distance <= length / 3).map(|(_, candidate)| candidate)
}
