//! Turns the bytes of a user's text file into text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, ErrorKind, Result};

/// The contents of a file. `limit` gives the largest size in bytes from the first eight.
pub fn read_bytes(path: &Path, limit: fn(&[u8]) -> u64) -> Result<Vec<u8>> {
    let name = path.display();
    let unreadable =
        |cause| Error::bad_input(format!("cannot read {name}: {cause}; check the name and the permissions"));
    let file = File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    (&file).take(8).read_to_end(&mut bytes).map_err(unreadable)?;
    let limit = limit(&bytes);
    let too_large = || {
        let limit = limit >> 20;
        Error::bad_input(format!("{name} is larger than the limit of {limit} MiB; check the name, or save less in it"))
    };
    let size = file.metadata().map_err(unreadable)?.len();
    if size > limit {
        return Err(too_large());
    }
    bytes.try_reserve_exact(size as usize).map_err(|_| {
        let message = format!("the {} MiB of {name} do not fit in memory; allow more, or save less in it", size >> 20);
        Error::new(ErrorKind::TooLarge, message)
    })?;
    // A pipe has no size, so only reading tells.
    file.take(limit).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and makes every line end in `\n`.
/// What is not valid becomes U+FFFD, which is harmless in a comment and refused elsewhere.
pub fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&b| unit(b)).collect::<Vec<_>>())
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        bytes.as_chunks().0.iter().map(|&b| char::from_u32(unit(b)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let text: String = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, ..] => utf32(u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")
}
