//! Quotes a file's text in messages.

/// A file's text as a message can quote it: short, printable, and without the "; " that introduces the remedy.
pub fn quote(text: &str) -> String {
    let start: String = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    let more = if text.chars().nth(40).is_some() { "…" } else { "" };
    format!("`{}{more}`", start.split(';').map(str::trim_start).collect::<Vec<_>>().join(";"))
}

/// The first few of `names`, quoted.
pub fn list(names: &[impl AsRef<str>]) -> String {
    let shown: Vec<_> = names.iter().take(12).map(|name| quote(name.as_ref())).collect();
    shown.join(", ") + if names.len() > shown.len() { ", …" } else { "" }
}
