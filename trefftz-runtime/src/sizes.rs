//! Counts and amounts of memory, as messages show them.

/// A count in full, as `100,020,001`, so that it differs from a limit that it barely passes.
pub fn count(number: f64) -> String {
    if number >= 1e15 {
        return format!("{number:.1e}");
    }
    let mut digits = (number as u64).to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// Memory that is needed, rounded up to three digits: `24.0 GB`.
pub fn needed(bytes: f64) -> String {
    rounded(bytes, f64::ceil)
}

/// Memory that there is, rounded down to three digits.
pub fn available(bytes: f64) -> String {
    rounded(bytes, f64::floor)
}

fn rounded(bytes: f64, round: fn(f64) -> f64) -> String {
    let units = [("TB", 1e12), ("GB", 1e9), ("MB", 1e6)];
    let (name, unit) = units.into_iter().find(|&(_, unit)| bytes >= unit).unwrap_or(("kB", 1e3));
    let (decimals, last_digit) = match bytes / unit {
        ..10.0 => (2, unit / 100.0),
        ..100.0 => (1, unit / 10.0),
        size => return format!("{} {name}", count(round(size))),
    };
    format!("{:.decimals$} {name}", round(bytes / last_digit) * last_digit / unit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_need_never_reads_like_the_limit_that_it_passes() {
        assert_eq!([0.0, 999.0, 1000.0, 100_020_001.0].map(count), ["0", "999", "1,000", "100,020,001"]);
        assert_eq!([needed(2.392e10), available(2.391e10)], ["24.0 GB", "23.9 GB"]);
        assert_eq!([needed(1.5e6), available(2.56e8), needed(4.2e15)], ["1.50 MB", "256 MB", "4,200 TB"]);
    }
}
