//! What a search has chosen, as the keys of a problem file.

use std::io::Write;
use std::path::Path;

use serde::{Deserialize, Serialize};
use trefftz_runtime::TimeGrid;
use trefftz_runtime::internal::Choices;
use trefftz_runtime::io::write_atomically;

use super::Setup;
use crate::error::{Error, Result};
use crate::input::{Content, Node, to_toml};

/// With the problem that they were made for, they repeat its run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Chosen {
    /// `mesh.cells`, unless the problem gives its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cells: Option<Vec<usize>>,
    /// `mesh.halve`.
    pub halve: Vec<String>,
    /// `method.p`, for each cell.
    pub p: Vec<usize>,
    /// The number of slabs.
    pub steps: usize,
    /// `time.points`, unless the slabs are equal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub points: Option<Vec<f64>>,
    /// `method.tolerance`.
    pub tolerance: f64,
}

impl Chosen {
    pub(crate) fn new(choices: &Choices, cells: Option<Vec<usize>>) -> Self {
        let time = &choices.time;
        let points = |time: &TimeGrid| (0..=time.steps()).map(|k| time.point(k)).collect::<Vec<_>>();
        let is_even =
            TimeGrid::even(time.start(), time.end(), time.steps()).is_ok_and(|even| points(&even) == points(time));
        let digits = |level: &Vec<u8>| level.iter().map(|axes| char::from(b'0' + axes)).collect();
        Self {
            cells,
            halve: choices.halvings.iter().map(digits).collect(),
            p: choices.orders.clone(),
            steps: time.steps(),
            points: (!is_even).then(|| points(time)),
            tolerance: choices.tolerance,
        }
    }

    /// `span` has the start and the end.
    pub(crate) fn to_choices(&self, span: &TimeGrid) -> Result<Choices> {
        let time = match &self.points {
            Some(points) => TimeGrid::from_points(points.clone()),
            None => TimeGrid::even(span.start(), span.end(), self.steps),
        };
        let halvings = self.halve.iter().map(|level| level.bytes().map(|digit| digit.wrapping_sub(b'0')).collect());
        Ok(Choices { halvings: halvings.collect(), orders: self.p.clone(), time: time?, tolerance: self.tolerance })
    }
}

/// The levels of `mesh.halve`.
pub fn read_halvings(node: &Node, dim: usize) -> Result<Vec<Vec<u8>>> {
    let level = |item: &Node| {
        let axes = |digit: char| digit.to_digit(1 << dim).map(|axes| axes as u8);
        let help = format!("write one digit from 0 to {} for each cell, as --save-choices does", (1 << dim) - 1);
        item.text()?
            .chars()
            .map(axes)
            .collect::<Option<_>>()
            .ok_or_else(|| item.fail("this is no level of halvings", &help))
    };
    node.items().iter().map(level).collect()
}

impl Setup {
    /// Refuses a `path` that [`Self::save_choices`] could not write to.
    ///
    /// # Errors
    /// The problem makes its own choices, is read from that file, or the folder does not exist.
    pub fn check_choices_file(&self, path: &Path) -> Result {
        let shown = path.display();
        if self.accuracy.is_none() {
            return Err(Error::bad_input(
                "this problem makes its own choices; add method.accuracy, or drop --save-choices",
            ));
        }
        if let Some(node) = self.root.leaves().into_iter().find(|node| matches!(node.content, Content::Object(_))) {
            return Err(node.fail("a problem file cannot hold this", "take the choices from the summary"));
        }
        if self.reads(path) {
            return Err(Error::bad_input(format!("the problem is read from {shown}; choose another name")));
        }
        if !folder_of(path).is_dir() || path.is_dir() {
            return Err(Error::bad_input(format!("cannot write {shown}; name a file in a folder that exists")));
        }
        Ok(())
    }

    /// Writes the problem with what was `chosen` in place of its accuracy.
    ///
    /// # Errors
    /// The file cannot be written.
    pub fn save_choices(&self, chosen: &Chosen, path: &Path) -> Result {
        let mut root = self.root.clone();
        let numbers = |numbers: Vec<f64>| {
            Content::List(numbers.into_iter().map(|x| self.root.with(Content::Number(x))).collect())
        };
        let counts = |counts: &[usize]| numbers(counts.iter().map(|&count| count as f64).collect());
        if let Some(cells) = &chosen.cells {
            root.set("mesh", "cells", Some(counts(cells)));
        }
        let levels = chosen.halve.iter().map(|level| self.root.with(Content::Text(level.clone())));
        let earlier = self.key("mesh", "halve").map_or(&[][..], Node::items);
        root.set("mesh", "halve", Some(Content::List(earlier.iter().cloned().chain(levels).collect())));
        let grid = &self.time.grid;
        root.set("time", "start", Some(Content::Number(grid.start())));
        root.set("time", "end", Some(Content::Number(grid.end())));
        root.set("time", "steps", chosen.points.is_none().then_some(Content::Number(chosen.steps as f64)));
        root.set("time", "points", chosen.points.clone().map(numbers));
        let is_common = chosen.p.iter().all(|&p| p == chosen.p[0]) && self.key("mesh", "grade").is_none();
        root.set("method", "p", Some(if is_common { Content::Number(chosen.p[0] as f64) } else { counts(&chosen.p) }));
        root.set("method", "tolerance", Some(Content::Number(chosen.tolerance)));
        root.set("method", "accuracy", None);
        root.set("method", "time_limit", None);
        if folder_of(path).canonicalize().ok() != folder_of(&self.folder.join("file")).canonicalize().ok() {
            anchor_files(&mut root, &self.folder);
        }
        Ok(write_atomically(path, |out| out.write_all(to_toml(&root).as_bytes()))?)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes the names of files absolute.
fn anchor_files(node: &mut Node, folder: &Path) {
    let is_file = node.key.ends_with(".file");
    let absolute = node.path(folder).ok().filter(|_| is_file).and_then(|path| std::path::absolute(path).ok());
    match (&mut node.content, absolute) {
        (Content::Table(entries), _) => entries.iter_mut().for_each(|(_, node)| anchor_files(node, folder)),
        (Content::List(items), _) => items.iter_mut().for_each(|node| anchor_files(node, folder)),
        (content, Some(path)) => *content = Content::Text(path.display().to_string()),
        _ => {}
    }
}
