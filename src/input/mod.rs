//! Reads a problem file into a tree whose every value knows where it was written.

mod decode;
mod document;
mod node;
mod place;
mod tidy;

pub use decode::{decode, read_bytes};
pub use document::read;
pub use node::{Node, Value, suggest};
