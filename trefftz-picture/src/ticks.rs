//! Round tick values with short labels, at any magnitude.

/// The most digits in a label. The margins of a picture are sized for it.
const DIGITS: i32 = 5;

/// The ticks of one axis.
pub(crate) struct Ticks {
    /// The position of each tick, from 0 at the start of the axis to 1 at its end, and its label.
    pub marks: Vec<(f64, String)>,
    /// What the labels measure: `x`, `x / 10⁻⁹` or `(x − 10⁶) / 10⁻⁴`.
    pub title: String,
}

impl Ticks {
    /// Ticks at multiples of 1, 2 or 5 times a power of ten that cut `range` into at most about `intervals` parts.
    /// A range too narrow to divide gets one tick in its middle.
    pub fn new(name: &str, range: [f64; 2], intervals: i32) -> Self {
        let (low, high) = (range[0].min(range[1]), range[0].max(range[1]));
        let largest = low.abs().max(high.abs());
        // Halves, because the difference of two finite numbers can overflow.
        let half = range[1] / 2.0 - range[0] / 2.0;
        if !half.is_finite() {
            return Self { marks: Vec::new(), title: name.into() };
        }
        if half.abs() <= (largest * 1e-14).max(1e-300) {
            return Self { marks: vec![(0.5, signed(format!("{low:.0e}").replace("e0", "")))], title: name.into() };
        }

        let least = half.abs() / f64::from(intervals.max(2)) * 2.0 * (1.0 - 1e-9);
        let decade = least.log10().floor() as i32;
        let (multiple, power) = match least / 10f64.powi(decade) {
            ..=2.0 => (2, decade),
            ..=5.0 => (5, decade),
            _ => (1, decade + 1),
        };
        // Ticks are whole numbers of `unit`, so their labels are exact.
        let unit = 10f64.powi(power);
        let step = unit * multiple as f64;
        let first = (low / step - 1e-6).ceil() as i64 * multiple;
        let last = (high / step + 1e-6).floor() as i64 * multiple;
        let offset = if digits(first).max(digits(last)) > DIGITS { roundest(first, last) } else { 0 };
        let width = digits(first - offset).max(digits(last - offset));
        let plain = power > -DIGITS + 1 && width + power <= DIGITS;
        let exponent = if plain { 0 } else { width + power - 1 };

        let mark = |tick: i64| {
            let position = (tick as f64 * (unit / 2.0) - range[0] / 2.0) / half;
            let shown = (tick - offset) as f64 * 10f64.powi(power - exponent);
            let decimals = if tick == offset { 0 } else { (exponent - power).max(0) as usize };
            (position.clamp(0.0, 1.0), signed(format!("{shown:.decimals$}")))
        };
        let shifted = format!("{name} {} {}", if offset < 0 { '+' } else { '−' }, number(offset.abs(), power));
        let title = match (offset, exponent) {
            (0, 0) => name.into(),
            (0, _) => format!("{name} / {}", power_of_ten(exponent)),
            (_, 0) => shifted,
            _ => format!("({shifted}) / {}", power_of_ten(exponent)),
        };
        Self { marks: (first..=last).step_by(multiple as usize).map(mark).collect(), title }
    }

    /// Ticks at powers of ten, on an axis that rises through so many `decades` to `top`.
    pub fn logarithmic(name: &str, top: f64, decades: f64) -> Self {
        let foot = top.log10() - decades;
        let stride = (decades / 8.0).ceil().max(1.0) as i32;
        let powers = ((foot - 1e-9).ceil() as i32..=(top.log10() + 1e-9).floor() as i32).filter(|k| k % stride == 0);
        let mark = |power: i32| (((f64::from(power) - foot) / decades).clamp(0.0, 1.0), power_of_ten(power));
        Self { marks: powers.map(mark).collect(), title: name.into() }
    }

    /// These ticks on the upper half of an axis, and their negatives on the lower.
    pub fn with_both_signs(self) -> Self {
        let clear_of_zero = || self.marks.iter().filter(|(at, _)| *at > 0.15);
        let below = clear_of_zero().rev().map(|(at, label)| (0.5 - 0.5 * at, format!("−{label}")));
        let above = clear_of_zero().map(|(at, label)| (0.5 + 0.5 * at, label.clone()));
        Self { marks: below.chain([(0.5, "0".into())]).chain(above).collect(), title: self.title }
    }

    /// The ticks of an angle from −π to π.
    pub fn angle(name: &str) -> Self {
        let marks = (0..).zip(["−π", "−π/2", "0", "π/2", "π"]).map(|(k, label)| (f64::from(k) / 4.0, label.into()));
        Self { marks: marks.collect(), title: name.into() }
    }
}

fn digits(number: i64) -> i32 {
    number.unsigned_abs().checked_ilog10().unwrap_or(0) as i32 + 1
}

/// The number from `first` to `last` that ends in the most zeros.
fn roundest(first: i64, last: i64) -> i64 {
    let floors = (0..18).rev().map(|zeros| last - last.rem_euclid(10i64.pow(zeros)));
    floors.into_iter().find(|floor| *floor >= first).unwrap_or(first)
}

fn signed(label: String) -> String {
    label.replace('-', "−")
}

/// `mantissa` × 10^`power`, with every digit kept.
fn number(mantissa: i64, power: i32) -> String {
    let exponent = digits(mantissa) - 1 + power;
    let read = |power: i32| format!("{mantissa}e{power}").parse().unwrap_or(f64::NAN);
    match read(power - exponent) {
        _ if (-3..DIGITS).contains(&exponent) => read(power).to_string(),
        1.0 => power_of_ten(exponent),
        leading => format!("{leading}×{}", power_of_ten(exponent)),
    }
}

fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |character: char| character.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(range: [f64; 2]) -> String {
        let ticks = Ticks::new("x", range, 4);
        let labels: Vec<_> = ticks.marks.into_iter().map(|mark| mark.1).collect();
        format!("{}: {}", ticks.title, labels.join(" "))
    }

    #[test]
    fn labels_are_short_and_exact() {
        assert_eq!(read([-6.0, 6.0]), "x: −5 0 5");
        assert_eq!(read([0.0, 0.3]), "x: 0 0.1 0.2 0.3");
        assert_eq!(read([0.0, 4e-9]), "x / 10⁻⁹: 0 1 2 3 4");
        assert_eq!(read([0.0, 1.5e18]), "x / 10¹⁸: 0 0.5 1.0 1.5");
        assert_eq!(read([1000.0, 1001.0]), "x: 1000.0 1000.5 1001.0");
        assert_eq!(read([1e6, 1e6 + 1.0]), "x − 10⁶: 0 0.5 1.0");
        assert_eq!(read([-2.5e6 - 1.0, -2.5e6]), "x + 2.5×10⁶: −1.0 −0.5 0");
        assert_eq!(read([3.0, 3.0 + 2.1e-7]), "(x − 3) / 10⁻⁷: 0 1 2");
    }

    #[test]
    fn logarithmic_ticks_are_powers_of_ten() {
        let ticks = Ticks::logarithmic("x", 10.0, 2.0);
        assert_eq!(ticks.marks, [(0.0, "10⁻¹".into()), (0.5, "10⁰".into()), (1.0, "10¹".into())]);
        assert_eq!(
            ticks.with_both_signs().marks[..3],
            [(0.0, "−10¹".into()), (0.25, "−10⁰".into()), (0.5, "0".into())]
        );
    }

    #[test]
    fn positions_follow_the_direction_of_the_range() {
        let positions = |range| Ticks::new("x", range, 2).marks.iter().map(|mark| mark.0).collect::<Vec<_>>();
        assert_eq!(positions([-1.0, 3.0]), [0.25, 0.75]);
        assert_eq!(positions([3.0, -1.0]), [0.75, 0.25]);
    }

    #[test]
    fn every_range_gets_few_short_labels() {
        let ends =
            [0.0, 5e-324, 1e-299, 1e-9, 1.0, 1.0 + 1e-13, 1.001, 99999.0, 1e300, f64::MAX, f64::INFINITY, f64::NAN];
        let ends: Vec<f64> = ends.into_iter().flat_map(|end| [end, -end]).collect();
        for range in ends.iter().flat_map(|&a| ends.iter().map(move |&b| [a, b])) {
            for intervals in [0, 3, 8] {
                let marks = Ticks::new("x", range, intervals).marks;
                assert!(marks.len() <= 9, "{range:?}");
                assert!(
                    marks.iter().all(|(at, text)| (0.0..=1.0).contains(at) && text.chars().count() <= 7),
                    "{marks:?}"
                );
            }
        }
    }
}
