//! The unrolled kernel of an operator's basis, as commented source text.

use trefftz_algebra::{Operator, OperatorBasis, Sum};

use crate::kernel::{indent, table};

/// The items of the kernel's module, where `runtime` names the support code.
pub fn source(operator: &Operator, OperatorBasis { functions, plan }: &OperatorBasis) -> String {
    let number = if operator.is_complex() { "runtime::Complex64" } else { "f64" };
    let d = operator.dimension();
    let planes = plan.values.len();
    let monomials = plan.monomials.len() + 1;
    let variable = |l: usize| if l == d { "t".to_owned() } else { format!("x[{l}]") };
    let plane =
        |k: usize| if operator.is_complex() { format!("{} b{}", ["Re", "Im"][k % 2], k / 2) } else { format!("b{k}") };

    let product = |(to, &[from, l]): (usize, &[usize; 2])| {
        format!("out.monomial({to}, {from}, {l}); // m{to} = m{from} {}", variable(l))
    };
    let value = |(k, sum): (usize, &Sum)| format!("out.value({k}, &[{}]); // {}", weights(sum), plane(k));
    let values =
        indent(2, (1..).zip(&plan.monomials).map(product).chain(plan.values.iter().enumerate().map(value)).collect());
    let derivatives = |variables: std::ops::Range<usize>| {
        let mut lines = Vec::new();
        for (l, sums) in plan.derivatives.iter().enumerate().filter(|(l, _)| variables.contains(l)) {
            for (k, sum) in sums.iter().enumerate() {
                let to = (l - variables.start) * planes + k;
                lines.push(format!("out.derivative({to}, &[{}]); // {} by {}", weights(sum), plane(k), variable(l)));
            }
        }
        indent(2, lines)
    };
    let gradients = derivatives(0..d);
    let in_time = match operator.has_time() {
        true => format!(
            "\n    #[inline(always)]\n    fn time_derivatives<S: runtime::sums::Sums>(out: &mut S) {{\n{}    }}\n",
            derivatives(d..d + 1)
        ),
        false => String::new(),
    };
    format!(
        "\
pub(super) struct Kernel;

impl runtime::sums::Kernel for Kernel {{
    type Number = {number};
    type Monomials = [f64; {monomials}];
    const COUNT: usize = {};

    // Monomial m0 is 1. A value is a sum of (weight, monomial).
    #[inline(always)]
    fn values<S: runtime::sums::Sums>(out: &mut S) {{
{values}    }}

    // A derivative is a sum of (weight, value).
    #[inline(always)]
    fn gradients<S: runtime::sums::Sums>(out: &mut S) {{
{gradients}    }}
{in_time}}}

{}",
        functions.len(),
        table(d, functions),
    )
}

fn weights(sum: &Sum) -> String {
    let term = |&(weight, from): &(trefftz_algebra::Rational, usize)| {
        format!("({:?}, {from})", *weight.numer() as f64 / *weight.denom() as f64)
    };
    sum.iter().map(term).collect::<Vec<_>>().join(", ")
}
