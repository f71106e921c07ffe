//! Random trees are printed, compiled, and compared with a naive evaluator on dual numbers.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::*;

#[derive(Clone, Debug)]
enum Tree {
    Number(f64),
    Name(&'static str),
    Negate(Box<Tree>),
    Call(&'static str, Box<Tree>),
    Power(Box<Tree>, i32),
    Infix(char, Box<Tree>, Box<Tree>),
    /// One value left of x = 0.1, and another right of it.
    Step(Box<Tree>, Box<Tree>),
}

fn trees() -> impl Strategy<Value = Tree> {
    let leaves = prop_oneof![
        select(&[0.0, 0.5, 1.0, 2.0, 0.3][..]).prop_map(Tree::Number),
        select(&["x", "y"][..]).prop_map(Tree::Name),
        select(&["x", "t", "i"][..]).prop_map(Tree::Name),
    ];
    leaves.prop_recursive(6, 40, 2, |inner| {
        let tree = inner.prop_map(Box::new);
        let functions = select(&["exp", "sin", "cosh", "conj", "re", "im"][..]);
        let operators = select(&['+', '-', '*', '/'][..]);
        prop_oneof![
            1 => tree.clone().prop_map(Tree::Negate),
            2 => (functions, tree.clone()).prop_map(|(name, a)| Tree::Call(name, a)),
            1 => (tree.clone(), -3..4).prop_map(|(a, n)| Tree::Power(a, n)),
            6 => (operators, tree.clone(), tree.clone()).prop_map(|(op, a, b)| Tree::Infix(op, a, b)),
            1 => (tree.clone(), tree).prop_map(|(a, b)| Tree::Step(a, b)),
        ]
    })
}

impl Tree {
    /// The text with as few parentheses as a place of the given precedence allows.
    fn print(&self, place: u8) -> String {
        let (level, text) = match self {
            Self::Number(value) => (4, value.to_string()),
            Self::Name(name) => (4, name.to_string()),
            Self::Call(name, a) => (4, format!("{name}({})", a.print(0))),
            Self::Step(a, b) => (4, format!("if(x < 0.1, {}, {})", a.print(0), b.print(0))),
            Self::Power(a, n) => (3, format!("{}^{n}", a.print(4))),
            Self::Negate(a) => (2, format!("-{}", a.print(2))),
            Self::Infix(op, a, b) => {
                let level = u8::from(matches!(op, '*' | '/'));
                (level, format!("{} {op} {}", a.print(level), b.print(level + 1)))
            }
        };
        if level < place { format!("({text})") } else { text }
    }

    /// The value and its slope along `axis` at t = 0.5, unless a part is so large that rounding would matter.
    fn dual(&self, point: &[f64], axis: &str) -> Option<(C, C)> {
        let dual = |tree: &Tree| tree.dual(point, axis);
        let (value, slope) = match self {
            Self::Number(value) => (value.into(), C::ZERO),
            Self::Name("i") => (C::I, C::ZERO),
            Self::Name("t") => (0.5.into(), C::ZERO),
            Self::Name(name) => (point[usize::from(*name == "y")].into(), f64::from(*name == axis).into()),
            Self::Negate(a) => dual(a).map(|(a, da)| (-a, -da))?,
            Self::Step(a, b) => dual(if point[0] < 0.1 { a } else { b })?,
            Self::Power(a, n) => dual(a).map(|(a, da)| (a.powi(*n), f64::from(*n) * a.powi(n - 1) * da))?,
            Self::Call(name, a) => dual(a).map(|(a, da)| match *name {
                "exp" => (a.exp(), a.exp() * da),
                "sin" => (a.sin(), a.cos() * da),
                "cosh" => (a.cosh(), a.sinh() * da),
                "conj" => (a.conj(), da.conj()),
                "re" => (a.re.into(), da.re.into()),
                _ => (a.im.into(), da.im.into()),
            })?,
            Self::Infix(op, a, b) => dual(a).zip(dual(b)).map(|((a, da), (b, db))| match op {
                '+' => (a + b, da + db),
                '-' => (a - b, da - db),
                '*' => (a * b, da * b + a * db),
                _ => (a * b.inv(), (da * b - a * db) / (b * b)),
            })?,
        };
        (value.norm() < 100.0 && slope.norm() < 100.0).then_some((value, slope))
    }
}

fn seeded() -> Config {
    Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn compiled_code_agrees_with_the_tree(tree in trees(), count in 0..600_usize, seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        let points: Vec<f64> = (0..2 * count).map(|_| 4.0 * random.f64() - 2.0).collect();
        let text = tree.print(0);
        let expression = compile(&text, 2);
        let (constant, rest) = expression.split_constant();
        let [mut values, mut rests, mut slopes] = [count, count, 2 * count].map(|length| vec![C::ZERO; length]);
        expression.values(&points, 0.5, &mut values);
        expression.gradients(&points, 0.5, &mut slopes);
        rest.values(&points, 0.5, &mut rests);
        for (k, point) in points.chunks(2).enumerate() {
            let (Some((value, dx)), Some((_, dy))) = (tree.dual(point, "x"), tree.dual(point, "y")) else { continue };
            let found = [values[k], constant + rests[k], slopes[2 * k], slopes[2 * k + 1]];
            for (found, expected) in found.into_iter().zip([value, value, dx, dy]) {
                prop_assert!((found - expected).norm() < 1e-8, "{text} at {point:?}: {found} is not {expected}");
            }
        }
    }

    #[test]
    fn any_text_compiles_or_is_faulted_in_place(
        text in r"(x|y|i|1|0,5|e|\.|if|min|not| |[-+*/^(),<=−²π]|\PC){0,12}"
    ) {
        match scope(&[]).unwrap().compile(&text, 1) {
            Ok(expression) => expression.gradients(&[0.5], 0.0, &mut [C::ZERO]),
            Err(fault) => prop_assert!(text.get(fault.span).is_some() && !fault.help.is_empty()),
        }
    }
}
