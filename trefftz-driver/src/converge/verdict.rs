//! Whether the levels of a study without an exact solution bear each other out.

use serde::Serialize;

use super::level::Level;

/// The largest change between two levels that agree.
const AGREEMENT: f64 = 0.01;
/// The error indicator, over the largest norm, beyond which two levels may have lost the same waves.
const LARGE_INDICATOR: f64 = 0.03;
/// A change must fall to this share of the one before. What is still to come is then about twice as much, at most.
const SETTLING: f64 = 0.7;
/// A smaller change may be that of rounding or of the linear solver, and need not fall.
const NOISE: f64 = 1e-6;

/// What the last two levels say of each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Agreement {
    /// ψ and every column change by 1% at most.
    Agree,
    /// ψ or a column changes by more.
    Disagree,
    /// The changes are small, but there is reason to expect more.
    Unsettled,
}

/// The outcome of a study without an exact solution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// In a word.
    pub agreement: Agreement,
    /// In a sentence, with the remedy.
    pub message: String,
}

/// What casts doubt on a level, whatever the others give.
#[derive(Clone, Copy, Default)]
pub struct Doubts {
    /// The error indicator over the largest norm.
    pub indicator: f64,
    /// Whether the problem draws warnings.
    pub warned: bool,
}

/// `None` unless two levels have been compared. `remedy` is the way to a finer level.
pub fn judge(levels: &[Level], doubts: Doubts, remedy: &str) -> Option<Verdict> {
    let [.., before, last] = levels else { return None };
    let change = last.change?;
    let mut changes = vec![("psi", change)];
    changes.extend(last.columns.iter().filter_map(|column| Some((&*column.name, column.change?))));
    changes[1..].sort_by(|a, b| b.1.total_cmp(&a.1));
    let large: Vec<_> = changes.iter().filter(|(_, change)| *change > AGREEMENT).collect();
    let verdict = |agreement, message| Some(Verdict { agreement, message });
    if !large.is_empty() {
        let mut named: Vec<_> = large.iter().take(3).map(|(name, change)| format!("{name} by {change:.1e}")).collect();
        if large.len() > 3 {
            named.push(format!("and {} more", large.len() - 3));
        }
        let named = named.join(", ");
        let message = format!(
            "the last two levels disagree, so neither is confirmed: they differ by over 1% ({named}); {remedy}"
        );
        return verdict(Agreement::Disagree, message);
    }
    let unsettled = |reason: String| verdict(Agreement::Unsettled, format!("the levels have not settled: {reason}"));
    if doubts.warned {
        return unsettled("all may share the fault that the warning names; follow its advice first".into());
    }
    if doubts.indicator > LARGE_INDICATOR {
        return unsettled(format!(
            "the error indicator is still {:.1e} of the norm, so both may have lost the same waves; {remedy}",
            doubts.indicator
        ));
    }
    if let Some(earlier) = before.change.filter(|earlier| change > NOISE && change > SETTLING * earlier) {
        return unsettled(format!(
            "psi changed by {earlier:.1e} and then by {change:.1e}, so more may follow; {remedy}"
        ));
    }
    let columns = changes.get(1).map_or(0.0, |(_, change)| *change);
    verdict(
        Agreement::Agree,
        format!("the last two levels agree: psi to {change:.1e}, and every column to {columns:.1e}"),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agreement(changes: [f64; 2], doubts: Doubts) -> Agreement {
        let levels = changes.map(|change| Level { change: Some(change), ..Level::default() });
        judge(&levels, doubts, "").unwrap().agreement
    }

    #[test]
    fn small_changes_are_not_enough() {
        let none = Doubts::default();
        assert_eq!(agreement([1e-2, 1e-3], none), Agreement::Agree);
        assert_eq!(agreement([1e-12, 2e-12], none), Agreement::Agree);
        assert_eq!(agreement([0.5, 0.02], none), Agreement::Disagree);
        assert_eq!(agreement([1e-3, 0.9e-3], none), Agreement::Unsettled);
        assert_eq!(agreement([1e-2, 1e-3], Doubts { indicator: 0.7, ..none }), Agreement::Unsettled);
        assert_eq!(agreement([1e-2, 1e-3], Doubts { warned: true, ..none }), Agreement::Unsettled);
    }
}
