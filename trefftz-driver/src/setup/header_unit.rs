//! Recognises the unit in a column's heading, such as `V (meV)`.

use trefftz_runtime::Units;

use super::constants;
use crate::table::Heading;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Length,
    Time,
    Energy,
    /// Of a wave function in 1D: a length to the power −1/2.
    Amplitude,
}

/// The spellings of a unit, and the multiple of a constant that it is.
type Entry = (&'static [&'static str], f64, &'static str);

const LENGTHS: &[Entry] = &[
    (&["m", "meter", "metre"], 1.0, "meter"),
    (&["cm"], 10.0, "mm"),
    (&["mm"], 1.0, "mm"),
    (&["um", "µm", "μm", "micron"], 1.0, "um"),
    (&["nm", "nanometer", "nanometre"], 1.0, "nm"),
    (&["Å", "\u{212b}", "A", "Ang", "angstrom", "ångström"], 1.0, "angstrom"),
    (&["pm"], 1.0, "pm"),
    (&["fm"], 1e-3, "pm"),
    (&["bohr", "a0", "a_0", "a₀"], 1.0, "bohr"),
];
const TIMES: &[Entry] = &[
    (&["s", "second"], 1.0, "second"),
    (&["ms"], 1.0, "ms"),
    (&["us", "µs", "μs"], 1.0, "us"),
    (&["ns"], 1.0, "ns"),
    (&["ps"], 1.0, "ps"),
    (&["fs"], 1.0, "fs"),
    (&["as", "attosecond"], 1.0, "attosecond"),
];
/// The multiples of a wavenumber and of a molar energy follow from the SI's exact constants.
const ENERGIES: &[Entry] = &[
    (&["J", "joule"], 1.0, "joule"),
    (&["neV"], 1e-9, "eV"),
    (&["ueV", "µeV", "μeV"], 1e-6, "eV"),
    (&["meV"], 1.0, "meV"),
    (&["eV", "ev"], 1.0, "eV"),
    (&["keV"], 1e3, "eV"),
    (&["MeV"], 1e6, "eV"),
    (&["hartree", "Ha", "Eh", "E_h"], 1.0, "hartree"),
    (&["rydberg", "Ry"], 0.5, "hartree"),
    (&["K", "kelvin"], 1.0, "kB"),
    (&["cm^-1", "cm-1", "cm⁻¹", "1/cm"], 1.239_841_984_332e-4, "eV"),
    (&["kJ/mol"], 1.036_426_965_626e-2, "eV"),
    (&["kcal/mol"], 4.336_410_424_18e-2, "eV"),
];
/// As the energy of a unit charge. These are only warned of, since the charge is not known.
const VOLTAGES: &[Entry] =
    &[(&["uV", "µV", "μV"], 1e-6, "eV"), (&["mV", "millivolt"], 1.0, "meV"), (&["kV"], 1e3, "eV")];
/// In running text, these are more likely words than units.
const WORDS: [&str; 5] = ["as", "us", "second", "PM", "Ms"];
/// What brackets hold besides units.
const NO_UNITS: [&str; 13] =
    ["", "-", "1", "x", "r", "t", "re", "im", "real", "imag", "real part", "imaginary part", "dimensionless"];

#[derive(Clone, Copy)]
pub struct Unit {
    pub kind: Kind,
    multiple: f64,
    constant: &'static str,
}

impl Unit {
    fn parse(text: &str) -> Option<Self> {
        let root = text.strip_prefix("1/sqrt(").and_then(|rest| rest.strip_suffix(')'));
        let powers = ["^-1/2", "^(-1/2)", "^{-1/2}", "^-0.5"];
        if let Some(length) = root.or(powers.iter().find_map(|power| text.strip_suffix(power))) {
            return Self::among(LENGTHS, Kind::Amplitude, length);
        }
        let kinds = [(LENGTHS, Kind::Length), (TIMES, Kind::Time), (ENERGIES, Kind::Energy)];
        kinds.into_iter().find_map(|(entries, kind)| Self::among(entries, kind, text))
    }

    /// A word may be in capitals or in the plural. A symbol may not, as `MeV` is not `meV`.
    fn among(entries: &[Entry], kind: Kind, text: &str) -> Option<Self> {
        let word = text.to_lowercase();
        let matches = |name: &&str| *name == text || name.len() > 3 && *name == word.trim_end_matches('s');
        let &(_, multiple, constant) = entries.iter().find(|(names, ..)| names.iter().any(matches))?;
        Some(Self { kind, multiple, constant })
    }

    /// The unit that a `word` of running text may mean, in any letter case.
    fn suggested_by(word: &str) -> Option<Self> {
        if word.len() < 2 || WORDS.contains(&word) {
            return None;
        }
        let lower = word.to_lowercase();
        let loosely = |(entries, kind): (&[Entry], Kind)| {
            let mut names = entries.iter().flat_map(|(names, ..)| names.iter());
            Self::among(entries, kind, names.find(|name| name.to_lowercase() == lower)?)
        };
        let kinds = [(LENGTHS, Kind::Length), (ENERGIES, Kind::Energy), (VOLTAGES, Kind::Energy), (TIMES, Kind::Time)];
        Self::parse(word).or_else(|| kinds.into_iter().find_map(loosely))
    }

    pub fn value(&self, units: Units) -> f64 {
        let constant = constants::in_units(units).into_iter().find(|(name, _)| *name == self.constant);
        let value = self.multiple * constant.map_or(f64::NAN, |(_, value)| value);
        if self.kind == Kind::Amplitude { value.sqrt().recip() } else { value }
    }

    /// An expression for the value.
    pub fn formula(&self) -> String {
        let Self { kind, multiple, constant } = *self;
        let product = if multiple == 1.0 { constant.into() } else { format!("{multiple:e}*{constant}") };
        if kind == Kind::Amplitude { format!("1/sqrt({product})") } else { product }
    }
}

/// What a heading gives as its column's unit.
pub struct Stated {
    /// Empty if there are only `mentions`.
    pub text: String,
    pub known: Option<Unit>,
    /// The words above a column without a unit of its own that look like units.
    pub mentions: Vec<(String, Unit)>,
}

impl Stated {
    pub fn find(heading: &Heading) -> Option<Self> {
        Self::in_cells(&heading.cells).or_else(|| Self::in_cells(&heading.other_part)).or_else(|| {
            let texts = heading.cells.iter().chain([&heading.remarks]);
            let mentions: Vec<_> = texts.flat_map(|text| mentions(text)).collect();
            (!mentions.is_empty()).then(|| Self { text: String::new(), known: None, mentions })
        })
    }

    /// From the `cells` above a column, which may be a name and a unit on lines of their own.
    fn in_cells(cells: &[String]) -> Option<Self> {
        let new = |text: &str, known| Self { text: text.into(), known, mentions: Vec::new() };
        let known = |text: &str| Unit::parse(text).map(|unit| new(text, Some(unit)));
        let mut unknown = None;
        for (line, cell) in cells.iter().enumerate() {
            let found = match in_brackets(cell) {
                Some((text, is_set_off)) => {
                    if is_set_off && !NO_UNITS.contains(&text.to_lowercase().as_str()) {
                        unknown = Some(new(text, None));
                    }
                    known(text)
                }
                // A lone letter is more likely a name or an index, as in `s` and `V_m`.
                None => endings(cell).find_map(|(mark, text)| {
                    let is_clear = text.len() > 1 || mark == Some('/') || mark.is_none() && line > 0;
                    known(text).filter(|_| is_clear)
                }),
            };
            if found.is_some() {
                return found;
            }
        }
        unknown
    }

    /// Whether it is `a.u.`, for atomic or for arbitrary units.
    pub fn is_au(&self) -> bool {
        self.text.replace(['.', ' '], "").eq_ignore_ascii_case("au")
    }
}

/// The words of `text` that may be units. One such as `cm^-1` counts as a whole.
fn mentions(text: &str) -> Vec<(String, Unit)> {
    let mention = |word: &str| Some((word.to_owned(), Unit::suggested_by(word)?));
    let mut found = Vec::new();
    for term in text.split(|c: char| c.is_whitespace() || ",;:=()[]\"".contains(c)) {
        match mention(term.trim_end_matches('.')) {
            Some(whole) => found.push(whole),
            None => found.extend(term.split(|c: char| !c.is_alphabetic()).filter_map(mention)),
        }
    }
    found
}

/// What the brackets at the end of `cell` hold, and whether they are set off from the name, unlike those of `V(q)`.
fn in_brackets(cell: &str) -> Option<(&str, bool)> {
    let inner = cell.strip_suffix([')', ']'])?;
    let mut depth = 1;
    let (open, _) = inner.char_indices().rfind(|&(_, c)| {
        depth += i32::from(matches!(c, ')' | ']')) - i32::from(matches!(c, '(' | '['));
        depth == 0
    })?;
    let is_set_off = cell.ends_with(']') || inner[..open].chars().next_back().is_none_or(char::is_whitespace);
    Some((inner[open + 1..].trim(), is_set_off))
}

/// All of `cell`, and then what follows each mark in it, as in `V/meV`, `V_meV` and `V in meV`.
fn endings(cell: &str) -> impl Iterator<Item = (Option<char>, &str)> {
    let marks = cell.char_indices().filter(|(_, c)| matches!(c, '/' | '_' | ',' | ' ' | '\n'));
    std::iter::once((None, cell)).chain(marks.map(|(at, mark)| (Some(mark), cell[at + 1..].trim())))
}
