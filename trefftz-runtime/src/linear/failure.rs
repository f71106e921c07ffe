//! The error of a system that cannot be solved.

use crate::error::Error;

pub(super) fn failure(symptom: &str) -> Error {
    Error::SolveFailed(format!(
        "{symptom}; keep the data and the penalty of moderate size, and use the orthonormal scaling, shorter steps or a lower p"
    ))
}
