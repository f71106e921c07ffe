//! The names of the files that a run writes.

pub const CHECKPOINT: &str = "checkpoint.bin";
pub const SERIES: &str = "series.csv";
pub const COLLECTION: &str = "psi.pvd";
pub const ANIMATION: &str = "psi.gif";
pub const MAP: &str = "map.png";
pub const SUMMARY: &str = "summary.json";
/// The extension of the samples that wait to become frames of the animation.
pub const SPOOL: &str = "frame";

pub fn frame_name(frame: usize, extension: &str) -> String {
    format!("psi_{frame:04}.{extension}")
}

/// The frame that a file of a run belongs to, if any. A rank's piece has its number before the extension.
pub fn frame_of(name: &str) -> Option<usize> {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let (number, extension) = name.strip_prefix("psi_")?.split_once('.')?;
    let known = ["vtu", "pvtu", "npz", "png", SPOOL].contains(&extension)
        || extension.strip_suffix(".vtu").is_some_and(is_number);
    if known && is_number(number) && number.len() >= 4 { number.parse().ok() } else { None }
}

/// Whether a run writes files of this name.
pub fn is_ours(name: &str) -> bool {
    [CHECKPOINT, SERIES, COLLECTION, ANIMATION, MAP, SUMMARY].contains(&name) || frame_of(name).is_some()
}

/// Whether a write that was cut off leaves a file of this name.
pub fn is_leftover(name: &str) -> bool {
    name.strip_prefix('.').and_then(|rest| rest.strip_suffix(".tmp")).is_some_and(is_ours)
}
