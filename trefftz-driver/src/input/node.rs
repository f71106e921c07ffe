//! A value of a problem, and the ways to read it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::object::{Function, Object};
use super::place::Place;
use crate::error::{Error, Result};

const MAX_DEPTH: usize = 16;

#[derive(Clone, Debug)]
pub enum Content {
    Text(String),
    Number(f64),
    Flag(bool),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
    Object(Object),
}

#[derive(Clone, Debug)]
pub struct Node {
    /// The dotted path, such as `time.steps`.
    pub key: String,
    key_place: Place,
    place: Place,
    pub content: Content,
}

impl Node {
    /// A node whose content is yet to be filled in. It is refused if it lies too deep.
    pub(super) fn blank(key: String, key_place: Place, place: Place, depth: usize) -> Result<Self> {
        let node = Self { key, key_place, place, content: Content::Flag(false) };
        if depth > MAX_DEPTH {
            return Err(node.fail(&format!("it is nested more than {MAX_DEPTH} deep"), "remove the extra brackets"));
        }
        Ok(node)
    }

    /// A node at this one's place with another content.
    pub fn with(&self, content: Content) -> Self {
        Self { key: self.key.clone(), key_place: self.key_place.clone(), place: self.place.clone(), content }
    }

    /// Sets a key in a section of this table, or with `None` removes it.
    pub fn set(&mut self, section: &str, name: &str, content: Option<Content>) {
        let node = content.map(|content| (name.to_owned(), self.with(content)));
        let empty = (section.to_owned(), self.with(Content::Table(Vec::new())));
        let Content::Table(sections) = &mut self.content else { return };
        let at = sections.iter().position(|(known, _)| known == section).unwrap_or_else(|| {
            sections.push(empty);
            sections.len() - 1
        });
        if let Content::Table(entries) = &mut sections[at].1.content {
            entries.retain(|(known, _)| known != name);
            entries.extend(node);
        }
    }

    /// A refusal of this value.
    pub fn fail(&self, message: &str, help: &str) -> Error {
        Error::bad_input(self.place.report(&self.about(message), help))
    }

    /// A refusal of this key.
    pub fn fail_key(&self, message: &str, help: &str) -> Error {
        Error::bad_input(self.key_place.report(&self.about(message), help))
    }

    /// A refusal of some bytes of this string.
    pub fn fail_within(&self, span: &Range<usize>, message: &str, help: &str) -> Error {
        match &self.content {
            Content::Text(text) => Error::bad_input(self.place.report_within(text, span, &self.about(message), help)),
            _ => self.fail(message, help),
        }
    }

    /// A refusal of this value for a reason of the library's.
    pub fn refuse(&self, error: trefftz_runtime::Error) -> Error {
        self.fail_with(error.into())
    }

    /// As [`Self::refuse`], for some bytes of this string.
    pub fn refuse_within(&self, span: &Range<usize>, error: trefftz_runtime::Error) -> Error {
        let error = Error::from(error);
        let text = error.to_string();
        let (message, help) = text.rsplit_once("; ").unwrap_or((&text, ""));
        error.with_message(self.fail_within(span, message, help).to_string())
    }

    /// Points at this value for an error whose message ends in a remedy.
    pub fn fail_with(&self, error: Error) -> Error {
        let text = error.to_string();
        let (message, help) = text.rsplit_once("; ").unwrap_or((&text, ""));
        error.with_message(self.place.report(&self.about(message), help))
    }

    fn about(&self, message: &str) -> String {
        if self.key.is_empty() { message.into() } else { format!("{}: {message}", self.key) }
    }

    pub fn wrong_kind(&self, wanted: &str) -> Error {
        let found = match &self.content {
            Content::Text(_) => "a string",
            Content::Number(_) => "a number",
            Content::Flag(_) => "true or false",
            Content::List(_) => "a list",
            Content::Table(_) => "a table",
            Content::Object(object) => object.description(),
        };
        self.fail(&format!("this cannot be {found}"), &format!("write {wanted}"))
    }

    pub fn entries(&self) -> Result<&[(String, Self)]> {
        match &self.content {
            Content::Table(entries) => Ok(entries),
            _ => Err(self.wrong_kind(&format!("a section [{}] or a table {{ key = value }}", self.key))),
        }
    }

    /// Refuses any key of this table that is not `known`.
    pub fn allow(&self, known: &[&str]) -> Result {
        match self.entries()?.iter().find(|(name, _)| !known.contains(&name.as_str())) {
            Some((name, node)) => Err(node.fail_key("unknown key", &suggest(name, known))),
            None => Ok(()),
        }
    }

    pub fn get(&self, name: &str) -> Option<&Self> {
        let Content::Table(entries) = &self.content else { return None };
        entries.iter().find(|(key, _)| key == name).map(|(_, node)| node)
    }

    /// A key that must be there. `example` shows how to write it.
    pub fn need(&self, name: &str, example: &str) -> Result<&Self> {
        self.get(name).ok_or_else(|| self.fail_key(&format!("`{name}` is missing"), &format!("add {example}")))
    }

    /// Reads a key if it is there.
    pub fn read<T>(&self, name: &str, read: impl FnOnce(&Self) -> Result<T>) -> Result<Option<T>> {
        self.get(name).map(read).transpose()
    }

    /// Refuses a table that has `name` and also one of `rivals`.
    pub fn exclude(&self, name: &str, rivals: &[&str]) -> Result {
        match rivals.iter().find_map(|rival| self.get(name).and(self.get(rival))) {
            Some(node) => Err(node.fail_key(&format!("it conflicts with `{name}`"), "remove one of the two")),
            None => Ok(()),
        }
    }

    /// The items of a list. A lone value is a list of one.
    pub fn items(&self) -> &[Self] {
        match &self.content {
            Content::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The lists in a list of lists. A single one may go without the outer brackets.
    pub fn rows(&self) -> &[Self] {
        let nested = self.items().iter().any(|item| matches!(item.content, Content::List(_)));
        if nested { self.items() } else { std::slice::from_ref(self) }
    }

    /// The items under a key; none if it is absent.
    pub fn list(&self, name: &str) -> &[Self] {
        self.get(name).map_or(&[], Self::items)
    }

    /// A file name, taken from `folder` unless it is absolute. A name written on Windows works everywhere.
    pub fn path(&self, folder: &Path) -> Result<PathBuf> {
        let path = folder.join(self.text()?);
        Ok(if path.exists() { path } else { folder.join(self.text()?.replace('\\', "/")) })
    }

    pub fn text(&self) -> Result<&str> {
        match &self.content {
            Content::Text(text) => Ok(text),
            _ => Err(self.wrong_kind("a string in quotes")),
        }
    }

    pub fn function(&self) -> Option<&Arc<dyn Function>> {
        if let Content::Object(Object::Function(function)) = &self.content { Some(function) } else { None }
    }

    /// The values at any depth that are neither lists nor tables.
    pub fn leaves(&self) -> Vec<&Self> {
        match &self.content {
            Content::Table(entries) => entries.iter().flat_map(|(_, node)| node.leaves()).collect(),
            Content::List(items) => items.iter().flat_map(Self::leaves).collect(),
            _ => vec![self],
        }
    }

    /// Whether this is the given word, in any letter case.
    pub fn is_word(&self, word: &str) -> bool {
        matches!(&self.content, Content::Text(text) if text.trim().replace(['_', ' '], "-").eq_ignore_ascii_case(word))
    }

    pub fn flag(&self) -> Result<bool> {
        match self.content {
            Content::Flag(flag) => Ok(flag),
            _ if self.is_word("true") || self.is_word("false") => Ok(self.is_word("true")),
            _ => Err(self.wrong_kind("true or false")),
        }
    }

    /// The meaning of one of several words.
    pub fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Result<T> {
        let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
        match (choices.iter().find(|(word, _)| self.is_word(word)), &self.content) {
            (Some((_, meaning)), _) => Ok(meaning.clone()),
            (None, Content::Text(text)) => {
                Err(self.fail(&format!("\"{text}\" is not a choice"), &suggest(text, &words)))
            }
            _ => Err(self.wrong_kind(&format!("one of \"{}\"", words.join("\", \"")))),
        }
    }

    /// Adds every value under its dotted key, in a form that ignores layout and comments.
    pub fn flatten(&self, all: &mut BTreeMap<String, String>) {
        match &self.content {
            Content::Table(entries) => entries.iter().for_each(|(_, node)| node.flatten(all)),
            _ => drop(all.insert(self.key.clone(), self.canonical())),
        }
    }

    fn canonical(&self) -> String {
        let joined = |parts: Vec<String>| format!("[{}]", parts.join(", "));
        match &self.content {
            Content::Text(text) => format!("{text:?}"),
            Content::Number(x) => format!("{x:?}"),
            Content::Flag(flag) => flag.to_string(),
            Content::Object(object) => object.description().into(),
            Content::List(items) => joined(items.iter().map(Self::canonical).collect()),
            Content::Table(entries) => {
                joined(entries.iter().map(|(name, node)| format!("{name} = {}", node.canonical())).collect())
            }
        }
    }
}

/// Help for an unknown word: the nearest known one, and all of them.
pub fn suggest(word: &str, known: &[&str]) -> String {
    let word: String = word.chars().take(100).flat_map(char::to_lowercase).collect();
    let distance = |other: &str| strsim::damerau_levenshtein(&word, &other.to_lowercase());
    let list = format!("the choices are `{}`", known.join("`, `"));
    match known.iter().min_by_key(|other| distance(other)) {
        Some(best) if distance(best) <= word.len().div_ceil(3).min(best.len().saturating_sub(1)) => {
            format!("did you mean `{best}`? Otherwise, {list}")
        }
        _ => list,
    }
}
