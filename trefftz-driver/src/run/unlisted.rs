//! Works out which files a run has written to a folder that has no manifest, such as one of release 0.1.0.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::Path;

use trefftz_runtime::io::Checkpoint;

use super::file_names::{CHECKPOINT, COLLECTION, FINAL_STATE, MAP, SERIES, SPOOL, SUMMARY, frame_name, frame_of};
use super::note::Note;
use super::stored_keys::StoredKeys;

/// Those of the `present` names that a run has left. Nothing vouches for an animation, so it is never among them.
pub fn written(folder: &Path, present: &BTreeSet<String>) -> BTreeSet<String> {
    let mut names: BTreeSet<_> = present.iter().filter(|name| has_our_signature(folder, name)).cloned().collect();
    if names.is_empty() {
        return names;
    }
    let checkpoint = names.contains(CHECKPOINT).then(|| Checkpoint::load(folder.join(CHECKPOINT)).ok()).flatten();
    let note = checkpoint.and_then(|checkpoint| Note::from_bytes(checkpoint.note()));
    let keys = note.as_ref().map(|note| StoredKeys(&note.problem));
    let in_sequence = |extensions: &[&str]| {
        let is_there =
            |&frame: &usize| extensions.iter().any(|extension| present.contains(&frame_name(frame, extension)));
        (0..).take_while(is_there).count()
    };
    let formats: [(&str, &[&str]); 4] =
        [("vtu", &["vtu", "pvtu"]), ("npz", &["npz"]), ("png", &["png"]), ("gif", &[SPOOL])];
    for (format, extensions) in formats {
        // A stopped run tells its frames. Otherwise they are those that are numbered from 0 without a gap.
        let count = match &keys {
            Some(keys) if !keys.is_on(format) => 0,
            Some(keys) => keys.frame_count().unwrap_or_else(|| in_sequence(extensions)),
            None => in_sequence(extensions),
        };
        let is_frame =
            |name: &&String| name.ends_with(extensions[0]) && frame_of(name).is_some_and(|frame| frame < count);
        names.extend(present.iter().filter(is_frame).cloned());
    }
    // The map is written at the end.
    if names.contains(SUMMARY)
        && names.contains(&frame_name(0, "png"))
        && head(&folder.join(SUMMARY)).contains("\"dimension\": 1")
    {
        names.insert(MAP.into());
    }
    &names & present
}

fn has_our_signature(folder: &Path, name: &str) -> bool {
    let has = |signature| head(&folder.join(name)).contains(signature);
    match name {
        CHECKPOINT | FINAL_STATE => has("TREFFTZC"),
        SUMMARY => has("\"problem_id\""),
        SERIES => has(",norm,energy"),
        COLLECTION => has("file=\"psi_0000."),
        _ => name == frame_name(0, SPOOL),
    }
}

/// The first bytes of a regular file.
fn head(path: &Path) -> String {
    let mut bytes = Vec::new();
    if path.is_file() {
        let _ = std::fs::File::open(path).and_then(|file| file.take(256).read_to_end(&mut bytes));
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
