//! Turns a problem file, or a value built in code, into a tree whose every node knows where it came from.

mod decode;
mod document;
mod node;
mod object;
mod place;
mod tidy;
mod value;
mod write;

pub use decode::{decode, read_bytes};
pub use document::read;
pub use node::{Content, Node, suggest};
pub use object::{Function, FunctionError, Object};
pub use value::Value;
pub use write::to_toml;
