mod encode;
mod ordinary;
mod periodic;
mod refusals;

use super::{Contents, parse};

const SQUARE: &str = "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n";

/// A section of version 2.2: its count, and a line for each item.
fn section(name: &str, items: &[&str]) -> String {
    format!("${name}\n{}\n{}\n$End{name}\n", items.len(), items.join("\n"))
}

fn version2(sections: &[&str]) -> String {
    format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{}", sections.concat())
}

fn read(file: impl AsRef<[u8]>) -> Contents {
    parse(file.as_ref()).unwrap()
}

fn group(name: &str, members: &[u32]) -> (String, Vec<u32>) {
    (name.into(), members.into())
}
