//! What the driver adds to a checkpoint.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::search::{Achieved, Breakdown};

/// All that decides the results of a problem, by key.
pub type Identity = BTreeMap<String, String>;

/// Stored as JSON, a zero byte, and then `map`.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Note {
    pub problem: Identity,
    /// Spent before this invocation.
    pub seconds: f64,
    pub iterations: u64,
    pub dofs: u64,
    pub largest_norm: f64,
    pub warnings: Vec<String>,
    /// The length and checksum of the CSV file.
    pub series: Option<(u64, u32)>,
    /// The end of the time grid. Release 0.1.0 stored neither this nor `frames`.
    pub end: Option<f64>,
    /// The times of the frames by their numbers, past and to come.
    pub frames: Option<Vec<f64>>,
    /// The frame that the animation starts with.
    pub first_animated: usize,
    /// Files that are to be set aside before the next step, each with its new name.
    pub renames: Vec<[String; 2]>,
    /// What the search for an accuracy has found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub achieved: Option<Achieved>,
    /// If that search did not reach the end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub breakdown: Option<Breakdown>,
    /// For each part of `output.flux`, what has crossed into it so far.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub crossed: Vec<f64>,
    /// The rows of the x–t map so far, packed.
    #[serde(skip)]
    pub map: Vec<u8>,
}

impl Note {
    pub fn to_bytes(&self) -> Vec<u8> {
        [serde_json::json!(self).to_string().as_bytes(), &[0], &self.map].concat()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let end = bytes.iter().position(|&byte| byte == 0)?;
        Some(Self { map: bytes[end + 1..].to_vec(), ..serde_json::from_slice(&bytes[..end]).ok()? })
    }
}

/// A short name for a problem.
pub fn problem_id(identity: &Identity) -> String {
    format!("{:08x}", crc32fast::hash(serde_json::json!(identity).to_string().as_bytes()))
}

/// The keys in which two problems differ.
pub fn changed_keys<'a>(then: &'a Identity, now: &'a Identity) -> impl Iterator<Item = &'a str> {
    let keys = then.keys().chain(now.keys().filter(|key| !then.contains_key(*key)));
    keys.filter(|key| then.get(*key) != now.get(*key)).map(String::as_str)
}

/// Those keys with their values.
pub fn describe_changes(then: &Identity, now: &Identity) -> String {
    let shown = |value: Option<&String>| match value {
        Some(value) if value.chars().count() > 40 => value.chars().take(40).chain(['…']).collect(),
        Some(value) => value.clone(),
        None => "absent".into(),
    };
    let change = |key: &str| format!("{key} was {} and is {}", shown(then.get(key)), shown(now.get(key)));
    changed_keys(then, now).map(change).collect::<Vec<_>>().join(", ")
}
