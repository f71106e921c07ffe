//! How many threads a caller should start.

/// One for each of the `cores`, or as many as `RAYON_NUM_THREADS` says, but from one to `most`.
pub fn thread_count(cores: usize, most: usize) -> usize {
    let given = std::env::var("RAYON_NUM_THREADS").ok().and_then(|text| text.parse().ok()).filter(|&count| count > 0);
    given.unwrap_or(cores).clamp(1, most)
}
