//! A problem that is built in code.

use std::collections::HashSet;

use super::node::{Content, Node};
use super::object::Object;
use super::place::Place;
use crate::error::{Error, Result};

/// A problem, or a part of one. The whole is a table with the sections and keys of a problem file.
#[derive(Clone, Debug)]
pub enum Value {
    /// A word, a file name or an expression.
    Text(String),
    /// A number, whole or not.
    Number(f64),
    /// True or false.
    Flag(bool),
    /// A list.
    List(Vec<Value>),
    /// Keys with their values, in order. No key may occur twice.
    Table(Vec<(String, Value)>),
    /// A function, an array or a mesh.
    Object(Object),
}

impl Value {
    /// A table of these keys and values.
    pub fn table(entries: impl IntoIterator<Item = (impl Into<String>, impl Into<Value>)>) -> Self {
        Self::Table(entries.into_iter().map(|(key, value)| (key.into(), value.into())).collect())
    }

    /// The tree of a whole problem.
    pub(crate) fn to_root(&self) -> Result<Node> {
        match self {
            Self::Table(_) => self.to_node(String::new(), 0),
            _ => Err(Error::bad_input("a problem must be a table of sections, such as `mesh` and `time`")),
        }
    }

    fn to_node(&self, key: String, depth: usize) -> Result<Node> {
        let mut node = Node::blank(key, Place::InCode, Place::InCode, depth)?;
        node.content = match self {
            Self::Text(text) => Content::Text(text.clone()),
            Self::Number(x) => Content::Number(*x),
            Self::Flag(flag) => Content::Flag(*flag),
            Self::Object(object) => Content::Object(object.clone()),
            Self::List(items) => {
                let items = items.iter().map(|item| item.to_node(node.key.clone(), depth + 1));
                Content::List(items.collect::<Result<_>>()?)
            }
            Self::Table(table) => {
                let mut names = HashSet::new();
                let mut entries = Vec::new();
                for (name, value) in table {
                    let key = if depth == 0 { name.clone() } else { format!("{}.{name}", node.key) };
                    let entry = value.to_node(key, depth + 1)?;
                    if !names.insert(name) {
                        return Err(entry.fail_key("this key is given twice", "give each key once"));
                    }
                    entries.push((name.clone(), entry));
                }
                Content::Table(entries)
            }
        };
        Ok(node)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<f64> for Value {
    fn from(x: f64) -> Self {
        Self::Number(x)
    }
}

impl From<i32> for Value {
    fn from(n: i32) -> Self {
        Self::Number(n.into())
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(T::into).collect())
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}
