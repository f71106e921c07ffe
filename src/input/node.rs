//! A value of a problem file, and the ways to read it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::place::Place;
use crate::failure::{Failure, Outcome};

#[derive(Clone, Debug)]
pub enum Value {
    Text(String),
    Number(f64),
    Flag(bool),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
}

#[derive(Clone, Debug)]
pub struct Node {
    /// The dotted path, such as `time.steps`.
    pub key: String,
    pub(super) key_place: Place,
    pub(super) place: Place,
    pub value: Value,
}

impl Node {
    /// A refusal of this value.
    pub fn fail(&self, message: &str, help: &str) -> Failure {
        self.place.fail(&self.about(message), help)
    }

    /// A refusal of this key.
    pub fn fail_key(&self, message: &str, help: &str) -> Failure {
        self.key_place.fail(&self.about(message), help)
    }

    /// A refusal of some bytes of this string.
    pub fn fail_within(&self, span: &Range<usize>, message: &str, help: &str) -> Failure {
        match &self.value {
            Value::Text(text) => self.place.within(text, span).fail(&self.about(message), help),
            _ => self.fail(message, help),
        }
    }

    /// A refusal of this value for a reason of the library's.
    pub fn refuse(&self, error: trefftz_runtime::Error) -> Failure {
        self.fail_with(error.into())
    }

    /// Points at this value for a failure whose message ends in a remedy.
    pub fn fail_with(&self, Failure { bad_input, message, is_echo }: Failure) -> Failure {
        let (message, help) = message.rsplit_once("; ").unwrap_or((&message, ""));
        Failure { bad_input, is_echo, ..self.fail(message, help) }
    }

    fn about(&self, message: &str) -> String {
        if self.key.is_empty() { message.into() } else { format!("{}: {message}", self.key) }
    }

    pub fn wrong_kind(&self, wanted: &str) -> Failure {
        let found = match &self.value {
            Value::Text(_) => "a string",
            Value::Number(_) => "a number",
            Value::Flag(_) => "true or false",
            Value::List(_) => "a list",
            Value::Table(_) => "a table",
        };
        self.fail(&format!("this cannot be {found}"), &format!("write {wanted}"))
    }

    pub fn entries(&self) -> Outcome<&[(String, Self)]> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.wrong_kind(&format!("a section [{}] or a table {{ key = value }}", self.key))),
        }
    }

    /// Refuses any key of this table that is not `known`.
    pub fn allow(&self, known: &[&str]) -> Outcome {
        match self.entries()?.iter().find(|(name, _)| !known.contains(&name.as_str())) {
            Some((name, node)) => Err(node.fail_key("unknown key", &suggest(name, known))),
            None => Ok(()),
        }
    }

    pub fn get(&self, name: &str) -> Option<&Self> {
        let Value::Table(entries) = &self.value else { return None };
        entries.iter().find(|(key, _)| key == name).map(|(_, node)| node)
    }

    /// A key that must be there. `example` shows how to write it.
    pub fn need(&self, name: &str, example: &str) -> Outcome<&Self> {
        self.get(name).ok_or_else(|| self.fail_key(&format!("`{name}` is missing"), &format!("add {example}")))
    }

    /// Reads a key if it is there.
    pub fn read<T>(&self, name: &str, read: impl FnOnce(&Self) -> Outcome<T>) -> Outcome<Option<T>> {
        self.get(name).map(read).transpose()
    }

    /// Refuses a table that has `name` and also one of `rivals`.
    pub fn exclude(&self, name: &str, rivals: &[&str]) -> Outcome {
        match rivals.iter().find_map(|rival| self.get(name).and(self.get(rival))) {
            Some(node) => Err(node.fail_key(&format!("it conflicts with `{name}`"), "remove one of the two")),
            None => Ok(()),
        }
    }

    /// The items of a list. A lone value is a list of one.
    pub fn items(&self) -> &[Self] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The lists in a list of lists. A single one may go without the outer brackets.
    pub fn rows(&self) -> &[Self] {
        let nested = self.items().iter().any(|item| matches!(item.value, Value::List(_)));
        if nested { self.items() } else { std::slice::from_ref(self) }
    }

    /// The items under a key; none if it is absent.
    pub fn list(&self, name: &str) -> &[Self] {
        self.get(name).map_or(&[], Self::items)
    }

    /// A file name, taken from `folder` unless it is absolute. A name written on Windows works everywhere.
    pub fn path(&self, folder: &Path) -> Outcome<PathBuf> {
        let path = folder.join(self.text()?);
        Ok(if path.exists() { path } else { folder.join(self.text()?.replace('\\', "/")) })
    }

    pub fn text(&self) -> Outcome<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.wrong_kind("a string in quotes")),
        }
    }

    /// Whether this is the given word, in any letter case.
    pub fn is_word(&self, word: &str) -> bool {
        matches!(&self.value, Value::Text(text) if text.trim().replace(['_', ' '], "-").eq_ignore_ascii_case(word))
    }

    pub fn flag(&self) -> Outcome<bool> {
        match self.value {
            Value::Flag(flag) => Ok(flag),
            _ if self.is_word("true") || self.is_word("false") => Ok(self.is_word("true")),
            _ => Err(self.wrong_kind("true or false")),
        }
    }

    /// The meaning of one of several words.
    pub fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Outcome<T> {
        let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
        match (choices.iter().find(|(word, _)| self.is_word(word)), &self.value) {
            (Some((_, meaning)), _) => Ok(meaning.clone()),
            (None, Value::Text(text)) => Err(self.fail(&format!("\"{text}\" is not a choice"), &suggest(text, &words))),
            _ => Err(self.wrong_kind(&format!("one of \"{}\"", words.join("\", \"")))),
        }
    }

    /// Adds every value under its dotted key, in a form that ignores layout and comments.
    pub fn flatten(&self, all: &mut BTreeMap<String, String>) {
        match &self.value {
            Value::Table(entries) => entries.iter().for_each(|(_, node)| node.flatten(all)),
            _ => drop(all.insert(self.key.clone(), self.canonical())),
        }
    }

    fn canonical(&self) -> String {
        let joined = |parts: Vec<String>| format!("[{}]", parts.join(", "));
        match &self.value {
            Value::Text(text) => format!("{text:?}"),
            Value::Number(x) => format!("{x:?}"),
            Value::Flag(flag) => flag.to_string(),
            Value::List(items) => joined(items.iter().map(Self::canonical).collect()),
            Value::Table(entries) => {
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
