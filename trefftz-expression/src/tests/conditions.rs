//! Trees of level sets against direct evaluation.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::*;
use crate::{Condition, Level, polygon};

const BOX: [[f64; 2]; 2] = [[-3.0, 3.0]; 2];

fn holds(condition: &Condition, point: [f64; 2]) -> bool {
    match condition {
        Condition::Constant(holds) => *holds,
        Condition::Negative(level) => level.value(&point) < 0.0,
        Condition::Polygon(corners) => polygon::indicator(corners, point) == 1.0,
        Condition::Not(part) => !holds(part, point),
        Condition::All(parts) => parts.iter().all(|part| holds(part, point)),
        Condition::Any(parts) => parts.iter().any(|part| holds(part, point)),
    }
}

fn levels(condition: &Condition) -> BTreeMap<usize, Level> {
    match condition {
        Condition::Negative(level) => BTreeMap::from([(level.id(), level.clone())]),
        Condition::Not(part) => levels(part),
        Condition::All(parts) | Condition::Any(parts) => parts.iter().flat_map(levels).collect(),
        _ => BTreeMap::new(),
    }
}

fn point(random: &mut Rng) -> [f64; 2] {
    BOX.map(|[low, high]| low + (high - low) * random.f64())
}

#[test]
fn trees_agree_with_evaluation_and_have_no_needless_levels() {
    let cases = [
        ("1", 0),
        ("x == y or x > 3", 0),
        ("x != y and abs(x) > 0 and x < inf", 0),
        ("(x < y)*(x > 0) or y < x and 2*x <= 0", 2),
        ("abs(x) < 1 and hypot(x, y) > 0.2", 3),
        ("1 - 2*(abs(x) + abs(y)) > -3", 4),
        ("x^2 < 2 and not -1 < y <= 1", 4),
        ("min(x, y, 1 - x - y) + 0.1 > 0", 3),
        ("abs(x)^4 + abs(y)^4 < 1", 1),
        ("if(x < 0, y < 1, y > x)", 3),
        ("max(x, 0) <= 0", 1),
        ("max(x, y) == x", 1),
        ("min(x > 0, y > 0) + max(x > 1, y > 1) > 1", 4),
        ("sign(max(x, 0)) + heaviside(floor(y)) == 0.5", 8),
        ("sign(x)*y + (y > 1) < heaviside(x)", 5),
        ("heaviside(1 - abs(x))*(1 - (y > 0))", 3),
        ("mod(floor(x) + floor(y), 2) == 0", 10),
        ("ceil(x) >= round(y)", 11),
        ("mod(x, -2) < -0.5", 6),
        ("hypot(mod(x, 1) - 0.5, mod(y, 1) - 0.5) > 0.2", 46),
        ("hypot(max(abs(x) - 1, 0), max(abs(y) - 1, 0)) < 0.5", 14),
        ("atan2(y, x) < 1", 2),
        ("atan2(y, x) > -2", 2),
        ("abs(atan2(y, x)) > 2", 2),
        ("abs(atan2(y, x)) < 0.5", 2),
        ("mod(atan2(y, x), 2*pi) < 4", 2),
        ("mod(atan2(y, x), pi/3) < 0.3", 12),
        ("hypot(x, y) < 1 + 0.2*cos(5*atan2(y, x))", 1),
        ("hypot(x, y) < 1.5 + 0.3*atan2(y, x)", 3),
        ("polygon(0,0, 2,0, 0,2) and x < 1 or polygon(5,5, 6,5, 5,6)", 1),
    ];
    let mut random = Rng::with_seed(2);
    for (text, most) in cases {
        let expression = compile(text, 2);
        let condition = expression.condition(&BOX).unwrap();
        assert!(levels(&condition).len() <= most, "{text}: {}", levels(&condition).len());
        for point in (0..2000).map(|_| point(&mut random)) {
            assert_eq!(holds(&condition, point), value_of(&expression, &point) == C::ONE, "{text} at {point:?}");
        }
    }
}

#[test]
fn random_trees_agree_with_evaluation() {
    let mut random = Rng::with_seed(3);
    let functions = ["abs", "sign", "floor", "ceil", "round", "heaviside", "sin", "-"];
    let mut checked = 0;
    for _ in 0..1500 {
        let text = bounds::formula(&mut random, 3, &functions);
        // Powers may be complex.
        if text.contains("pow") || text.contains("^1.5") || text.contains("^18") {
            continue;
        }
        let expression = compile(&format!("{text} < 0.4321"), 2);
        let condition = match expression.condition(&BOX) {
            Ok(condition) => condition,
            Err(message) if message.contains("cannot be bounded") => continue,
            Err(message) => panic!("{text}: {message}"),
        };
        let side = compile(&text, 2);
        for point in (0..40).map(|_| point(&mut random)).filter(|point| value_of(&side, point).is_finite()) {
            assert_eq!(holds(&condition, point), value_of(&expression, &point) == C::ONE, "{text} at {point:?}");
            checked += 1;
        }
    }
    assert!(checked > 20_000, "{checked}");
}

#[test]
fn every_jump_is_on_an_edge() {
    let cases = [
        ("abs(x) + min(x, y) + sin(2*atan2(y, x))*hypot(x, y) + (x > 5) + (t > 1)", 0),
        ("if(hypot(x, y) < 1 and x > 0, -5, 0)", 1),
        ("5*(0 < x < 1)*sin(t)", 1),
        ("heaviside(x - 1) + sign(y)", 2),
        ("heaviside(1 - abs(x))", 1),
        ("floor(x)", 1),
        ("mod(x, 1)", 1),
        ("if(mod(x, 2) < 1, 5, 0)", 1),
        ("if(polygon(0,0, 2,0, 0,2), inf, 0)", 1),
        ("inf*(x < 0 or x > 1)", 1),
        ("x > 0 and t < 1", 1),
        ("if(x < 0, if(y < 1, 1, 2), 3*sign(y))", 3),
        ("atan2(y, x)*hypot(x, y)", 1),
    ];
    let mut random = Rng::with_seed(4);
    for (text, count) in cases {
        let expression = compile(text, 2);
        let jumps = expression.jumps(&BOX).unwrap();
        assert_eq!(jumps.len(), count, "{text}");
        for a in (0..5000).map(|_| point(&mut random)) {
            let b = a.map(|x| (x + 0.02).min(2.9999));
            if jumps.iter().all(|jump| holds(jump, a) == holds(jump, b)) {
                let [u, v] = [a, b].map(|point| value_of(&expression, &point));
                assert!(u == v || (u - v).norm() < 0.3, "{text} at {a:?}");
            }
        }
    }
}

#[test]
fn long_lists_and_large_lattices_are_within_the_limits() {
    let discs: Vec<_> = (0..2000).map(|k| format!("hypot(x - {k}/1000, y)")).collect();
    let lattice = "hypot(mod(x, 0.06) - 0.03, mod(y, 0.06) - 0.03) > 0.01".to_owned();
    let cases = [(discs.join(" < 1 or ") + " < 1", 2000), (format!("min({}) < 1", discs.join(",")), 2000)];
    for (text, count) in cases.into_iter().chain([(lattice, 10_198)]) {
        assert_eq!(levels(&compile(&text, 2).condition(&BOX).unwrap()).len(), count);
    }
}

#[test]
fn refusals() {
    let steps: Vec<_> = (0..300).map(|k| format!("(x + y < {k}/100)")).collect();
    let kinks: Vec<_> = (1..40).map(|k| format!("abs(sin({k}*x + y))")).collect();
    let wide = kinks.join("+") + " < 1";
    let deep = steps.join("+") + " > 0";
    let cases = [
        ("x < t", "depends on t"),
        ("x + 1", "comparison"),
        ("2", "comparison"),
        ("mod(x, 1e-9) < 1e-10", "100000 parts"),
        ("floor(1/x) < y", "cannot be bounded"),
        (&deep, "200 deep"),
        (&wide, "fewer `abs`"),
    ];
    for (text, cause) in cases {
        let message = compile(text, 2).condition(&BOX).unwrap_err();
        assert!(message.contains(cause) && message.contains("; "), "{text}: {message}");
    }
    assert!(compile("x < 0", 1).condition(&[[f64::NAN, 1.0]]).is_err());
}
