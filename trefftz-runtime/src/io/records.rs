//! The container of a checkpoint: a signature, a version, tagged records and a checksum.

use std::collections::BTreeMap;
use std::io::{self, Write};

use num_complex::Complex64;

const SIGNATURE: &[u8; 8] = b"TREFFTZC";
const VERSION: u32 = 2;

pub(super) type Tag = [u8; 4];

#[derive(Clone, Debug)]
pub(super) struct Records {
    /// Of the format that they are in.
    pub version: u32,
    by_tag: BTreeMap<Tag, Vec<u8>>,
}

impl Default for Records {
    fn default() -> Self {
        Self { version: VERSION, by_tag: BTreeMap::new() }
    }
}

impl Records {
    pub fn bytes(&self, tag: Tag) -> &[u8] {
        self.by_tag.get(&tag).map_or(&[], Vec::as_slice)
    }

    pub fn numbers(&self, tag: Tag) -> Vec<f64> {
        self.bytes(tag).as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect()
    }

    pub fn complex(&self, tag: Tag) -> Vec<Complex64> {
        let parts = self.bytes(tag).as_chunks().0.as_chunks().0;
        parts.iter().map(|&[re, im]| Complex64::new(f64::from_le_bytes(re), f64::from_le_bytes(im))).collect()
    }

    pub fn set_complex<'a>(&mut self, tag: Tag, numbers: impl Iterator<Item = &'a Complex64>) {
        self.set_numbers(tag, numbers.flat_map(|z| [z.re, z.im]));
    }

    pub fn set_bytes(&mut self, tag: Tag, bytes: Vec<u8>) {
        self.by_tag.insert(tag, bytes);
    }

    pub fn set_numbers(&mut self, tag: Tag, numbers: impl IntoIterator<Item = f64>) {
        self.set_bytes(tag, numbers.into_iter().flat_map(f64::to_le_bytes).collect());
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let mut hasher = crc32fast::Hasher::new();
        let mut put = |bytes: &[u8]| {
            hasher.update(bytes);
            out.write_all(bytes)
        };
        put(SIGNATURE)?;
        put(&self.version.to_le_bytes())?;
        for (tag, bytes) in &self.by_tag {
            put(tag)?;
            put(&(bytes.len() as u64).to_le_bytes())?;
            put(bytes)?;
        }
        out.write_all(&hasher.finalize().to_le_bytes())
    }

    /// The error says what is wrong with the file, and what to do.
    pub fn parse(file: &[u8]) -> Result<Self, String> {
        let damaged = |how: &str| format!("the checkpoint is damaged: {how}; restore a copy, or start the run again");
        let cut_short = || damaged("it is cut short");
        let rest = file.strip_prefix(SIGNATURE).ok_or_else(|| damaged("it lacks the signature"))?;
        let (&version, rest) = rest.split_first_chunk().ok_or_else(cut_short)?;
        let (mut rest, &checksum) = rest.split_last_chunk().ok_or_else(cut_short)?;
        if crc32fast::hash(&file[..file.len() - 4]) != u32::from_le_bytes(checksum) {
            return Err(damaged("its checksum does not match"));
        }
        let version = u32::from_le_bytes(version);
        if !(1..=VERSION).contains(&version) {
            return Err(format!(
                "the checkpoint has format version {version}, and this program reads 1 to {VERSION}; upgrade trefftz"
            ));
        }
        let mut records = Self { version, ..Self::default() };
        while !rest.is_empty() {
            let (&tag, after) = rest.split_first_chunk().ok_or_else(cut_short)?;
            let (&length, after) = after.split_first_chunk().ok_or_else(cut_short)?;
            let length = usize::try_from(u64::from_le_bytes(length)).map_err(|_| cut_short())?;
            let (bytes, after) = after.split_at_checked(length).ok_or_else(cut_short)?;
            records.set_bytes(tag, bytes.to_vec());
            rest = after;
        }
        Ok(records)
    }
}
