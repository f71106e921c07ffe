//! NumPy's `.npy` format.

use num_complex::Complex64;

use super::quote::quote;

pub const MAGIC: &[u8] = b"\x93NUMPY";
/// The most values an array may hold.
pub const MAX_VALUES: usize = 1 << 25;
/// The size of the largest array, with room for its header.
pub const MAX_BYTES: u64 = 16 * MAX_VALUES as u64 + (1 << 16);

/// An array in C or Fortran order.
pub struct Array {
    pub shape: Vec<usize>,
    pub strides: Vec<usize>,
    pub values: Vec<Complex64>,
}

impl Array {
    /// The index along `axis` of the value stored at `offset`.
    pub fn index(&self, offset: usize, axis: usize) -> usize {
        offset / self.strides[axis] % self.shape[axis]
    }

    /// Removes the axes of length 1.
    pub fn squeeze(&mut self) {
        (self.shape, self.strides) = self.shape.iter().zip(&self.strides).filter(|(n, _)| **n != 1).unzip();
    }

    /// Refuses the first value that is not finite, among those whose offsets are `needed`.
    pub fn check_finite(&self, needed: impl Fn(usize) -> bool) -> Result<(), String> {
        let Some(offset) = (0..self.values.len()).find(|&k| !self.values[k].is_finite() && needed(k)) else {
            return Ok(());
        };
        let index: Vec<_> = (0..self.shape.len()).map(|axis| self.index(offset, axis)).collect();
        let kind = if self.values[offset].is_nan() { "NaN" } else { "infinite" };
        Err(format!("the value at index {index:?} is {kind}; replace it with a finite number"))
    }
}

/// A shape as Python prints it.
pub fn show(shape: &[usize]) -> String {
    let lengths: Vec<_> = shape.iter().map(usize::to_string).collect();
    format!("({}{})", lengths.join(", "), if shape.len() == 1 { "," } else { "" })
}

pub fn read(bytes: &[u8]) -> Result<Array, String> {
    let damaged = || "the .npy header is damaged or truncated; save the array again with numpy.save".to_string();
    let (length, rest) = match bytes.strip_prefix(MAGIC) {
        Some([1, _, a, b, rest @ ..]) => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        Some([2 | 3, _, a, b, c, d, rest @ ..]) => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        Some([version @ 4..=255, ..]) => {
            return Err(format!("the .npy format version is {version}; save the array in version 1, 2 or 3"));
        }
        _ => return Err(damaged()),
    };
    let (header, data) = rest.split_at_checked(length as usize).ok_or_else(damaged)?;
    let header = String::from_utf8_lossy(header).replace('"', "'");
    let descr = field(&header, "descr").ok_or_else(damaged)?;
    if descr.starts_with('[') {
        return Err("the array is structured, with named fields; save one field, as in numpy.save(f, a['V'])".into());
    }
    let element = Element::new(between(descr, '\'', '\'').ok_or_else(damaged)?)?;
    let (shape, fortran) = layout(&header).ok_or_else(damaged)?;

    if shape.contains(&0) {
        return Err(format!("the array of shape {} is empty; save one that holds the values", show(&shape)));
    }
    let count = shape.iter().fold(1, |count: usize, &n| count.saturating_mul(n));
    if count > MAX_VALUES {
        return Err(format!("the shape {} exceeds {MAX_VALUES} values; use a coarser grid", show(&shape)));
    }
    let size = count * element.size;
    if data.len() < size {
        return Err(format!("the array is truncated at {} of its {size} bytes; save or copy it again", data.len()));
    }
    if data[size..].starts_with(MAGIC) {
        return Err("several arrays follow one another; save them by name with numpy.savez".into());
    }
    let strides =
        (0..shape.len()).map(|l| if fortran { &shape[..l] } else { &shape[l + 1..] }.iter().product()).collect();
    let values = data[..size].chunks_exact(element.size).map(|bytes| element.value(bytes)).collect();
    Ok(Array { shape, strides, values })
}

/// The header from the value of `key` on.
fn field<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    Some(header.split_once(&format!("'{key}'"))?.1.trim_start().strip_prefix(':')?.trim_start())
}

fn between(text: &str, open: char, close: char) -> Option<&str> {
    Some(text.strip_prefix(open)?.split_once(close)?.0)
}

/// The shape, and whether the order is Fortran's.
fn layout(header: &str) -> Option<(Vec<usize>, bool)> {
    const MAX_AXES: usize = 64;
    let lengths = between(field(header, "shape")?, '(', ')')?.split(',').map(str::trim).filter(|n| !n.is_empty());
    // Python 2 ends long integers with an L.
    let shape: Vec<_> =
        lengths.take(MAX_AXES + 1).map(|n| n.trim_end_matches('L').parse().ok()).collect::<Option<_>>()?;
    let order = field(header, "fortran_order")?;
    let fortran = order.starts_with("True");
    (shape.len() <= MAX_AXES && (fortran || order.starts_with("False"))).then_some((shape, fortran))
}

/// The type of an array's values.
struct Element {
    kind: char,
    size: usize,
    big_endian: bool,
}

impl Element {
    fn new(descr: &str) -> Result<Self, String> {
        let mut code = descr.trim_start_matches(['<', '>', '|', '=']).chars();
        let (kind, size) = (code.next().unwrap_or(' '), code.as_str().parse().unwrap_or(0));
        let contents = match (kind, size) {
            ('b', 1) | ('i' | 'u', 1 | 2 | 4 | 8) | ('f', 2 | 4 | 8) | ('c', 8 | 16) => {
                return Ok(Self { kind, size, big_endian: descr.starts_with('>') });
            }
            ('O', _) => "Python objects",
            ('U' | 'S', _) => "text",
            ('M' | 'm', _) => "dates or durations",
            ('f' | 'c', 12..) => "long doubles",
            _ => "values of an unknown type",
        };
        Err(format!("the array holds {contents} (dtype {}); save a.astype(float) or a.astype(complex)", quote(descr)))
    }

    fn value(&self, bytes: &[u8]) -> Complex64 {
        let unused = 64 - 8 * bytes.len().min(8);
        match self.kind {
            'c' => Complex64::new(self.float(&bytes[..self.size / 2]), self.float(&bytes[self.size / 2..])),
            'f' => self.float(bytes).into(),
            'i' => (((self.bits(bytes) << unused) as i64 >> unused) as f64).into(),
            'u' => (self.bits(bytes) as f64).into(),
            _ => f64::from(bytes[0] != 0).into(),
        }
    }

    fn bits(&self, bytes: &[u8]) -> u64 {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
    }

    fn float(&self, bytes: &[u8]) -> f64 {
        let bits = self.bits(bytes);
        match bytes.len() {
            8 => f64::from_bits(bits),
            4 => f32::from_bits(bits as u32).into(),
            _ => half(bits),
        }
    }
}

/// An IEEE 754 binary16 number.
fn half(bits: u64) -> f64 {
    let fraction = bits & 0x3ff;
    let magnitude = match bits >> 10 & 0x1f {
        0 => fraction as f64 / f64::from(1 << 24),
        31 if fraction == 0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => ((1024 + fraction) << exponent) as f64 / f64::from(1 << 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}
