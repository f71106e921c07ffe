//! Reads lines and numbers, as text or binary, and says where a file is at fault.

use std::fmt::Display;
use std::str::FromStr;

pub(super) const WRITE_AGAIN: &str = "write the file again with Gmsh";
const COPY_AGAIN: &str = "copy the whole file, or write it again with Gmsh";

#[derive(Clone, Copy)]
pub(super) struct Binary {
    pub big_endian: bool,
    /// Whether a `size_t` has 8 bytes rather than 4.
    pub wide: bool,
}

pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
    /// Where the item last read begins.
    mark: usize,
    /// The name of the open section, without its `$`.
    section: &'a [u8],
    /// The encoding of the file's numbers, unless it is text.
    pub binary: Option<Binary>,
}

/// A piece of the file, made fit for a message.
pub(super) fn excerpt(bytes: &[u8]) -> String {
    let shown = |&byte: &u8| if byte.is_ascii_graphic() && byte != b';' { byte as char } else { '?' };
    bytes.iter().take(40).map(shown).collect()
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0, mark: 0, section: b"", binary: None }
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    /// The place of the item last read. It takes a pass over the file.
    pub fn place(&self) -> String {
        let section = excerpt(self.section);
        match self.binary {
            Some(_) => format!("byte {}, in ${section}", self.mark),
            None => {
                let line = 1 + self.bytes[..self.mark].iter().filter(|&&byte| byte == b'\n').count();
                format!("line {line}, in ${section}")
            }
        }
    }

    pub fn fault(&self, cause: impl Display, remedy: &str) -> String {
        format!("{}: {cause}; {remedy}", self.place())
    }

    fn truncated(&self) -> String {
        self.fault(format_args!("the file is truncated before $End{}", excerpt(self.section)), COPY_AGAIN)
    }

    fn skip_space(&mut self) {
        self.at = self.bytes.len() - self.rest().trim_ascii_start().len();
    }

    /// The rest of the line, trimmed.
    pub fn line(&mut self) -> Option<&'a [u8]> {
        let line = self.rest().split_inclusive(|&byte| byte == b'\n').next()?;
        self.mark = self.at;
        self.at += line.len();
        Some(line.trim_ascii())
    }

    /// Opens the next section and returns its name. Text between sections is ignored, as Gmsh ignores it.
    pub fn open(&mut self) -> Option<&'a [u8]> {
        loop {
            if let Some(name) = self.line()?.strip_prefix(b"$").filter(|name| !name.starts_with(b"End")) {
                self.section = name.split(u8::is_ascii_whitespace).next()?;
                return Some(self.section);
            }
        }
    }

    /// Reads the end of the section, which must come next.
    pub fn close(&mut self) -> Result<(), String> {
        let word = self.word()?;
        if word.strip_prefix(b"$End") == Some(self.section) {
            return Ok(());
        }
        Err(self.unexpected(word, &format!("$End{}", excerpt(self.section))))
    }

    /// Passes over the rest of the section and its end, and returns a cursor over just that.
    pub fn section_body(&mut self) -> Result<Self, String> {
        let start = self.at;
        while let Some(line) = self.line() {
            if line.strip_suffix(self.section).is_some_and(|head| head.ends_with(b"$End")) {
                return Ok(Self { bytes: &self.bytes[start..self.at], at: 0, mark: 0, ..*self });
            }
        }
        Err(self.truncated())
    }

    pub fn word(&mut self) -> Result<&'a [u8], String> {
        self.skip_space();
        let rest = self.rest();
        let length = rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len());
        self.mark = self.at;
        self.at += length;
        // Only the end of a section may be the file's last bytes: any other word there may have been cut short.
        if length == rest.len() && rest.strip_prefix(b"$End") != Some(self.section) {
            return Err(self.truncated());
        }
        Ok(&rest[..length])
    }

    /// Passes over `word` if it comes next.
    pub fn accept(&mut self, word: &[u8]) -> bool {
        self.skip_space();
        let found = self.rest().starts_with(word);
        self.at += if found { word.len() } else { 0 };
        found
    }

    fn unexpected(&self, word: &[u8], expected: &str) -> String {
        let cause = if word.strip_prefix(b"$End") == Some(self.section) {
            "the section holds less than its counts announce".to_string()
        } else {
            format!("expected {expected}, found `{}`", excerpt(word))
        };
        self.fault(cause, WRITE_AGAIN)
    }

    /// A number that is text even in a binary file.
    pub fn text<T: FromStr>(&mut self, expected: &str) -> Result<T, String> {
        let word = self.word()?;
        str::from_utf8(word).ok().and_then(|word| word.parse().ok()).ok_or_else(|| self.unexpected(word, expected))
    }

    /// The bytes of a binary number, the least significant first.
    fn take<const N: usize>(&mut self, binary: Binary) -> Result<[u8; N], String> {
        self.mark = self.at;
        let mut bytes = *self.rest().first_chunk().ok_or_else(|| self.truncated())?;
        self.at += N;
        if binary.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub fn int(&mut self) -> Result<i32, String> {
        match self.binary {
            Some(binary) => self.take(binary).map(i32::from_le_bytes),
            None => self.text("an integer"),
        }
    }

    /// A count or the tag of a node or an element.
    pub fn size(&mut self) -> Result<u64, String> {
        match self.binary {
            Some(binary) if binary.wide => self.take(binary).map(u64::from_le_bytes),
            Some(binary) => self.take(binary).map(|bytes| u32::from_le_bytes(bytes).into()),
            None => self.text("a count or a tag"),
        }
    }

    pub fn real(&mut self) -> Result<f64, String> {
        match self.binary {
            Some(binary) => self.take(binary).map(f64::from_le_bytes),
            None => self.text("a number"),
        }
    }

    pub fn skip_reals(&mut self, count: usize) -> Result<(), String> {
        (0..count).try_for_each(|_| self.real().map(drop))
    }

    pub fn dimension(&mut self) -> Result<usize, String> {
        match self.int()? {
            dim @ 0..=3 => Ok(dim as usize),
            dim => Err(self.fault(format_args!("an entity has dimension {dim}"), WRITE_AGAIN)),
        }
    }

    /// A count of `things`, which the rest of the file must be able to hold.
    pub fn count(&mut self, things: &str) -> Result<usize, String> {
        let count = self.size()?;
        self.bounded(count, things)
    }

    /// The same, as text on a line of its own.
    pub fn count_line(&mut self, things: &str) -> Result<usize, String> {
        let count = self.text("a count")?;
        let count = self.bounded(count, things)?;
        if self.binary.is_some() {
            self.line();
        }
        Ok(count)
    }

    fn bounded(&self, count: u64, things: &str) -> Result<usize, String> {
        let left = self.rest().len();
        usize::try_from(count).ok().filter(|&count| count <= left / 2).ok_or_else(|| {
            let cause = format!("the count of {count} {things} is too large for the {left} bytes that follow");
            self.fault(format_args!("{cause}, so the file is truncated or damaged"), COPY_AGAIN)
        })
    }
}
