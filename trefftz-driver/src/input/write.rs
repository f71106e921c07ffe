//! Turns nodes back into TOML.

use super::node::{Content, Node};

/// The text of a problem whose entries are all sections.
pub fn to_toml(root: &Node) -> String {
    let section = |(name, section): &(String, Node)| {
        let lines: Vec<String> = section.entries().unwrap_or_default().iter().map(entry).collect();
        format!("[{name}]\n{}\n", lines.join("\n"))
    };
    root.entries().unwrap_or_default().iter().map(section).collect::<Vec<_>>().join("\n")
}

fn entry((name, node): &(String, Node)) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    format!("{} = {}", if is_bare { name.clone() } else { quoted(name) }, value(node))
}

fn value(node: &Node) -> String {
    match &node.content {
        Content::Text(text) => quoted(text),
        Content::Number(x) if x.fract() == 0.0 && x.abs() < 1e15 => x.to_string(),
        Content::Number(x) => format!("{x:?}").to_lowercase(),
        Content::Flag(flag) => flag.to_string(),
        Content::Object(object) => quoted(object.description()),
        Content::List(items) => format!("[{}]", items.iter().map(value).collect::<Vec<_>>().join(", ")),
        Content::Table(entries) => format!("{{ {} }}", entries.iter().map(entry).collect::<Vec<_>>().join(", ")),
    }
}

/// TOML's escapes include those of JSON.
fn quoted(text: &str) -> String {
    serde_json::json!(text).to_string()
}
