//! The names of the files that a run writes.

use crate::setup::{OutputSetup, Setup};

pub const CHECKPOINT: &str = "checkpoint.bin";
/// The last checkpoint of a finished run.
pub const FINAL_STATE: &str = "final-state.bin";
pub const MANIFEST: &str = "trefftz-files.txt";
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

/// The files of one frame, on so many `ranks`.
pub fn frame_files(output: &OutputSetup, ranks: usize, frame: usize) -> Vec<String> {
    let grid = if ranks > 1 { "pvtu" } else { "vtu" };
    let formats = [(output.vtu, grid), (output.npz, "npz"), (output.png, "png"), (output.gif, SPOOL)];
    let mut names: Vec<_> = formats.iter().filter(|(on, _)| *on).map(|(_, format)| frame_name(frame, format)).collect();
    if output.vtu && ranks > 1 {
        names.extend((0..ranks).map(|rank| frame_name(frame, &format!("{rank}.vtu"))));
    }
    names
}

/// Whether a run that has `frames_done` behind it will write a file of this name.
pub fn will_write(setup: &Setup, ranks: usize, frames_done: usize, name: &str) -> bool {
    let output = &setup.output;
    match name {
        CHECKPOINT | FINAL_STATE | SUMMARY => true,
        SERIES => output.csv,
        COLLECTION => output.vtu,
        ANIMATION => output.gif,
        MAP => output.png && setup.dimension() == 1,
        _ => frame_of(name).is_some_and(|frame| {
            (frames_done..output.times.len()).contains(&frame)
                && frame_files(output, ranks, frame).iter().any(|file| file == name)
        }),
    }
}

/// The name under which a file is kept once a resumed run starts it anew: `series.1.csv`.
pub fn part_name(name: &str, part: usize) -> String {
    name.replace('.', &format!(".{part}."))
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The frame that a file of a run belongs to, if any. A rank's piece has its number before the extension.
pub fn frame_of(name: &str) -> Option<usize> {
    let (number, extension) = name.strip_prefix("psi_")?.split_once('.')?;
    let known = ["vtu", "pvtu", "npz", "png", SPOOL].contains(&extension)
        || extension.strip_suffix(".vtu").is_some_and(is_number);
    number.parse().ok().filter(|&frame| known && frame_name(frame, extension) == name)
}

/// Whether some run could write a file of this name. Only the manifest tells whether one did.
pub fn is_result_name(name: &str) -> bool {
    let is_part = match name.split('.').collect::<Vec<_>>()[..] {
        [stem, part, extension] => {
            is_number(part) && [SERIES, ANIMATION, MAP].contains(&&*format!("{stem}.{extension}"))
        }
        _ => false,
    };
    [CHECKPOINT, FINAL_STATE, SERIES, COLLECTION, ANIMATION, MAP, SUMMARY].contains(&name)
        || is_part
        || frame_of(name).is_some()
}

/// Whether a write that was cut off leaves a file of this name.
pub fn is_leftover(name: &str) -> bool {
    let written = name.strip_prefix('.').and_then(|rest| rest.strip_suffix(".tmp"));
    written.is_some_and(|name| name == MANIFEST || is_result_name(name))
}
