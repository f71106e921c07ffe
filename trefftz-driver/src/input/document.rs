//! Parses TOML into nodes, and applies `--set`.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use super::decode::{decode, read_bytes};
use super::node::{Content, Node};
use super::place::{Document, Place};
use super::tidy::tidy;
use crate::error::{Error, Result};

const MAX_BYTES: u64 = 16 << 20;

/// The problem file at `path`, after each `KEY=VALUE` of `settings`, and then those that a scan has `varied`.
pub fn read(path: &Path, settings: &[String], varied: &[String]) -> Result<Node> {
    let mut root = parse(&path.display().to_string(), &decode(&read_bytes(path, |_| MAX_BYTES)?))?;
    settings.iter().try_for_each(|setting| apply(&mut root, "--set", setting))?;
    varied.iter().try_for_each(|setting| apply(&mut root, "--over", setting))?;
    Ok(root)
}

/// Messages name the `flag` that has given the `setting`.
fn apply(root: &mut Node, flag: &str, setting: &str) -> Result<()> {
    let usage = || Error::bad_input(format!("{flag} {setting}: write KEY=VALUE, as in {flag} method.p=4"));
    let (key, value) = setting.split_once('=').ok_or_else(usage)?;
    let depth = parse(flag, &format!("{key}=0")).map_err(|_| usage())?.chain_length();
    // The shell has taken the quotes from an expression.
    let change = parse(flag, setting).or_else(|first| match value.trim_start().starts_with(['[', '{', '"']) {
        true => Err(first),
        false => parse(flag, &format!("{key}='''{value}'''")),
    })?;
    root.overlay(change, depth);
    Ok(())
}

fn parse(name: &str, text: &str) -> Result<Node> {
    let document = Arc::new(Document { name: name.into(), text: tidy(text) });
    let table = DeTable::parse(&document.text).map_err(|fault| {
        let place = Place::Written { document: document.clone(), span: fault.span().unwrap_or(0..0) };
        let help = match fault.message().contains("duplicate") {
            true => "give each key and each [section] once",
            false => "write `key = value`, with quotes around words and expressions and a point in decimals: end = \"2*pi\", end = 0.5",
        };
        Error::bad_input(place.report(&format!("this is not valid TOML: {}", fault.message()), help))
    })?;
    convert(&document, String::new(), [0..0, 0..0], DeValue::Table(table.into_inner()), 0)
}

/// `spans` are those of the key and of the value.
fn convert(
    document: &Arc<Document>,
    key: String,
    spans: [Range<usize>; 2],
    value: DeValue<'_>,
    depth: usize,
) -> Result<Node> {
    let [key_place, place] = spans.map(|span| Place::Written { document: document.clone(), span });
    let mut node = Node::blank(key, key_place, place, depth)?;
    let unreadable = || node.fail("this number is out of range", "write a smaller one");
    node.content = match value {
        DeValue::String(text) if text.contains(char::REPLACEMENT_CHARACTER) => {
            return Err(node.fail("a character is not valid UTF-8", "save the file as UTF-8"));
        }
        DeValue::String(text) => Content::Text(text.into_owned()),
        DeValue::Integer(n) => {
            Content::Number(i128::from_str_radix(n.as_str(), n.radix()).map_err(|_| unreadable())? as f64)
        }
        DeValue::Float(x) => Content::Number(x.as_str().parse().map_err(|_| unreadable())?),
        DeValue::Boolean(flag) => Content::Flag(flag),
        DeValue::Datetime(_) => return Err(node.fail("this is a date or a time of day", "write a number")),
        DeValue::Array(items) => {
            let item = |item: toml::Spanned<_>| {
                convert(document, node.key.clone(), [item.span(), item.span()], item.into_inner(), depth + 1)
            };
            Content::List(items.into_iter().map(item).collect::<Result<_>>()?)
        }
        DeValue::Table(table) => {
            let mut entries = Vec::new();
            for (name, value) in table {
                let spans = [name.span(), value.span()];
                let name = name.into_inner().into_owned();
                let key = if depth == 0 { name.clone() } else { format!("{}.{name}", node.key) };
                entries.push((name, convert(document, key, spans, value.into_inner(), depth + 1)?));
            }
            Content::Table(entries)
        }
    };
    Ok(node)
}

impl Node {
    /// How many tables nest along the first keys.
    fn chain_length(&self) -> usize {
        match &self.content {
            Content::Table(entries) => entries.first().map_or(0, |(_, node)| 1 + node.chain_length()),
            _ => 0,
        }
    }

    /// Replaces the value `depth` keys down by that of `change`, and keeps its neighbours.
    fn overlay(&mut self, change: Self, depth: usize) {
        match (&mut self.content, change) {
            (Content::Table(entries), Self { content: Content::Table(changes), .. }) if depth > 0 => {
                for (name, change) in changes {
                    match entries.iter_mut().find(|(known, _)| *known == name) {
                        Some((_, node)) => node.overlay(change, depth - 1),
                        None => entries.push((name, change)),
                    }
                }
            }
            (_, change) => *self = change,
        }
    }
}
