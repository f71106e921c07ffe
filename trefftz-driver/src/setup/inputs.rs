//! The files that a problem reads, which no result may replace.

use std::path::{Path, PathBuf};

use crate::input::{Content, Node};

/// The files that keys called `file` name at any depth, without links.
pub fn named_files(node: &Node, folder: &Path) -> Vec<PathBuf> {
    match &node.content {
        Content::Table(entries) => entries.iter().flat_map(|(_, node)| named_files(node, folder)).collect(),
        Content::List(items) => items.iter().flat_map(|node| named_files(node, folder)).collect(),
        _ if node.key.ends_with(".file") => node.path(folder).iter().flat_map(|path| path.canonicalize()).collect(),
        _ => Vec::new(),
    }
}
