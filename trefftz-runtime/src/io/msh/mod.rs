//! Reads Gmsh's `.msh` files, versions 2.2 and 4.1, ASCII and binary, in time and memory linear in their size.

mod contents;
mod cursor;
mod draft;
mod element_type;
pub mod elements;
mod groups;
mod motion;
mod nodes;
mod partitions;
mod periodic;
mod sections;
pub mod shape;
mod skeleton;
#[cfg(test)]
mod tests;
mod version;
mod version2;
mod version4;

pub use contents::Contents;

/// Reads a whole file. A refusal has the form `place: cause; remedy`, with no other semicolon.
pub fn parse(bytes: &[u8]) -> Result<Contents, String> {
    sections::read(bytes)?.finish()
}
