//! Results that have gone from the folder since they were written.

use super::file_names::SPOOL;
use super::folder::Folder;

/// The `expected` names of the manifest whose files are gone or empty. The animation checks its own samples.
pub fn among(folder: &Folder<'_>, expected: impl Fn(&str) -> bool) -> Vec<String> {
    let is_gone = |name: &str| folder.file(name).metadata().ok().is_none_or(|found| found.len() == 0);
    folder.written().into_iter().filter(|name| expected(name) && !name.ends_with(SPOOL) && is_gone(name)).collect()
}

/// They may have been deleted to make room, so they do not stop a run.
pub fn warning(folder: &Folder<'_>, names: &[String]) -> Option<String> {
    const SHOWN: usize = 5;
    let list = match names.len() {
        0 => return None,
        1..=SHOWN => names.join(", "),
        count => format!("{} and {} more", names[..SHOWN].join(", "), count - SHOWN),
    };
    Some(format!(
        "results that the run wrote are missing from {}: {list}; to get them back, run it again with --overwrite",
        folder.path.display()
    ))
}
