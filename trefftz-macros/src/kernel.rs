//! The unrolled kernel and the coefficient table, as commented source text.
//!
//! They hold nothing but numbers and names of their own. The compiler reads text much faster
//! than an unoptimised macro builds tokens, and text can carry comments.

use trefftz_algebra::{Equation, Function, Plan, Rational, Spec, Step};

/// The items of the kernel's module, where `runtime` names the support code.
pub fn source(spec: &Spec, functions: &[Function], plan: &Plan) -> String {
    let number = match spec.equation() {
        Equation::Schrodinger => "runtime::Complex64",
        Equation::Heat => "f64",
    };
    let (d, count) = (spec.dimension(), functions.len());
    let recurrence = indent(2, recurrence(plan));
    let values = indent(2, statements(plan, |step| matches!(step, Step::Product { .. })));
    let gradients = indent(2, statements(plan, |_| true));
    let table = table(d, functions);
    format!(
        "\
pub(super) struct Kernel;

impl runtime::Kernel for Kernel {{
    type Number = {number};
    const COUNT: usize = {count};

    // The factors v of each degree along one axis, and their derivatives w.
    #[inline(always)]
    fn recurrence<A: runtime::Axis>(axis: &mut A) {{
{recurrence}    }}

    #[inline]
    fn values<O: runtime::Outputs>(out: &mut O) {{
{values}    }}

    #[inline(always)]
    fn values_and_gradients<O: runtime::Outputs>(out: &mut O) {{
{gradients}    }}
}}

{table}"
    )
}

pub fn indent(depth: usize, lines: Vec<String>) -> String {
    let margin = "    ".repeat(depth);
    lines.into_iter().map(|line| format!("{margin}{line}\n")).collect()
}

fn recurrence(plan: &Plan) -> Vec<String> {
    let mut lines = vec![
        "let (v0, w0) = (axis.constant(1.0), axis.constant(0.0));".to_owned(),
        "axis.store(0, v0, w0);".to_owned(),
    ];
    for (n, rung) in plan.rungs.iter().enumerate() {
        let (before, next) = (n.saturating_sub(1), n + 1);
        let v = combination(rung.value, [format!("axis.raise(v{n}, w{n})"), format!("v{before}")]);
        let w = combination(rung.derivative, [format!("v{n}"), format!("w{before}")]);
        lines.push(format!("let v{next} = {v};"));
        lines.push(format!("let w{next} = {w};"));
        lines.push(format!("axis.store({next}, v{next}, w{next});"));
    }
    lines
}

/// A linear combination, with weights of 0 and 1 folded away.
fn combination(weights: [Rational; 2], operands: [String; 2]) -> String {
    let weighted = |(weight, operand): (Rational, String)| match weight.into_raw() {
        (0, _) => None,
        (1, 1) => Some(operand),
        (n, 1) => Some(format!("axis.scale({n}.0, {operand})")),
        (n, d) => Some(format!("axis.scale({n}.0 / {d}.0, {operand})")),
    };
    let terms = weights.into_iter().zip(operands).filter_map(weighted);
    terms.reduce(|a, b| format!("axis.add({a}, {b})")).unwrap_or_else(|| "axis.constant(0.0)".to_owned())
}

/// The recurrence along each axis, then the steps that are `wanted`.
fn statements(plan: &Plan, wanted: fn(&&Step) -> bool) -> Vec<String> {
    let axes = plan.axes.iter().enumerate();
    let factors = axes.map(|(axis, functions)| format!("out.factors::<Self>({axis}, &{functions:?});"));
    factors.chain(plan.steps.iter().filter(wanted).map(statement)).collect()
}

fn statement(step: &Step) -> String {
    match step {
        Step::Product { to, left, right } => {
            format!("out.product({to}, {left}, {right}); // b{to} = b{left} b{right}")
        }
        Step::ZeroDerivative { axis, to } => {
            format!("out.zero_derivative({axis}, {to}); // D{axis} b{to} = 0")
        }
        Step::ScaledDerivative { axis, to, factor, from } => {
            format!("out.scaled_derivative({axis}, {to}, {factor}.0, {from}); // D{axis} b{to} = {factor} b{from}")
        }
        Step::ProductDerivative { axis, to, left, right } => format!(
            "out.product_derivative({axis}, {to}, {left}, {right}); // D{axis} b{to} = (D{axis} b{left}) b{right}"
        ),
    }
}

/// The item `TERMS`.
pub fn table(d: usize, functions: &[Function]) -> String {
    let mut lines = Vec::new();
    for (j, function) in functions.iter().enumerate() {
        lines.push(format!("// b{j} = {function}"));
        for term in &function.terms {
            let (numerator, denominator) = term.coefficient.into_raw();
            let (space, time, imaginary) = (&term.space, term.time, term.imaginary);
            lines.push(format!("({j}, {space:?}, {time}, {numerator}, {denominator}, {imaginary}),"));
        }
    }
    format!(
        "// (function, powers of x, power of t, numerator, denominator, times i)\n\
         pub(super) const TERMS: &[runtime::Term<{d}>] = &runtime::terms(&[\n{}]);\n",
        indent(1, lines)
    )
}
