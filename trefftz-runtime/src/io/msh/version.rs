//! The versions of the format that are read.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Version {
    Two,
    Four,
}
