//! Pieces of files that several tests use.

use super::super::{Contents, parse};

pub const SQUARE: &str = "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n";

/// A section of version 2.2: its count, and a line for each item.
pub fn section(name: &str, items: &[&str]) -> String {
    format!("${name}\n{}\n{}\n$End{name}\n", items.len(), items.join("\n"))
}

pub fn version2(sections: &[&str]) -> String {
    format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{}", sections.concat())
}

pub fn read(file: impl AsRef<[u8]>) -> Contents {
    parse(file.as_ref()).unwrap()
}

pub fn group(name: &str, members: &[u32]) -> (String, Vec<u32>) {
    (name.into(), members.into())
}
