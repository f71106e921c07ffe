//! Bases against textbooks, and against the null space of the operator's matrix in unbounded arithmetic.

use num_bigint::BigInt;
use num_complex::Complex;
use num_rational::Ratio;
use num_traits::{One, Zero};

use super::gaussian::Gaussian;
use super::sparse::{Monomial, Sparse};
use super::{KernelError, NAMED_OPERATORS, Operator, OperatorBasis, kernel};
use crate::spec::compositions;
use crate::{Equation, Function, MAX_DIMENSION, Seed, Spec, max_order, polynomials};

type Exact = Complex<Ratio<BigInt>>;

fn basis(d: usize, text: &str, degree: usize) -> Result<OperatorBasis, KernelError> {
    OperatorBasis::new(&Operator::parse(text, Some(d)).unwrap(), degree)
}

fn texts(d: usize, text: &str, degree: usize) -> String {
    Vec::from_iter(basis(d, text, degree).unwrap().functions.iter().map(Function::to_sympy)).join(", ")
}

fn exact(numerator: i128, denominator: i128, imaginary: bool) -> Exact {
    let size = Ratio::new(BigInt::from(numerator), BigInt::from(denominator));
    if imaginary { Complex::new(Ratio::zero(), size) } else { Complex::from(size) }
}

/// By Gaussian elimination.
fn rank(mut rows: Vec<Vec<Exact>>) -> usize {
    let mut rank = 0;
    while let Some(row) = rows.pop() {
        let Some(pivot) = row.iter().position(|entry| !entry.is_zero()) else { continue };
        rank += 1;
        for other in rows.iter_mut().filter(|other| !other[pivot].is_zero()) {
            let factor = &other[pivot] / &row[pivot];
            for (entry, above) in other.iter_mut().zip(&row).filter(|(_, above)| !above.is_zero()) {
                *entry = &*entry - &factor * above;
            }
        }
    }
    rank
}

/// A row for each of the `monomials`, with what the operator of these `terms` makes of it.
fn images(terms: &[(Vec<usize>, Exact)], monomials: &[Vec<usize>]) -> Vec<Vec<Exact>> {
    let mut rows = vec![vec![Exact::zero(); monomials.len()]; monomials.len()];
    for (row, monomial) in rows.iter_mut().zip(monomials) {
        for (orders, coefficient) in terms {
            let mut exponents = monomial.clone();
            let mut factor = coefficient.clone();
            for variable in (0..orders.len()).flat_map(|variable| vec![variable; orders[variable]]) {
                factor *= exact(exponents[variable] as i128, 1, false);
                exponents[variable] = exponents[variable].saturating_sub(1);
            }
            let column = monomials.iter().position(|known| *known == exponents).unwrap();
            row[column] = &row[column] + factor;
        }
    }
    rows
}

#[test]
fn random_operators_get_their_whole_null_space() {
    let mut random = fastrand::Rng::with_seed(19);
    let mut tried = 0;
    while tried < 120 {
        let d = random.usize(1..=3);
        let names = [&["dx", "dy", "dz"][..d], &["dt"][..random.usize(0..=1)]].concat();
        let mut terms = Vec::new();
        let mut text = String::new();
        for _ in 0..random.usize(1..=4) {
            let choices = compositions(random.usize(1..=3), names.len());
            let orders = random.choice(choices).unwrap();
            let (numerator, denominator, imaginary) = (random.i128(-5..=5), random.i128(1..=4), random.u8(..4) == 0);
            text += &format!(" + {numerator}/{denominator}{}", if imaginary { "*i" } else { "" });
            names.iter().zip(&orders).for_each(|(name, order)| text += &format!("*{name}^{order}"));
            terms.push((orders, exact(numerator, denominator, imaginary)));
        }
        let Ok(operator) = Operator::parse(&text, Some(d)) else { continue };
        tried += 1;
        let degree = random.usize(0..=[8, 6, 5, 4][names.len() - 1]);
        let functions = OperatorBasis::new(&operator, degree).unwrap().functions;

        let monomials: Vec<Vec<usize>> = (0..=degree).flat_map(|n| compositions(n, names.len())).collect();
        let matrix = images(&terms, &monomials);
        let mut vectors = vec![vec![Exact::zero(); monomials.len()]; functions.len()];
        for (vector, function) in vectors.iter_mut().zip(&functions) {
            for term in &function.terms {
                let exponents = &[&term.space[..], &[term.time]].concat()[..names.len()];
                let entry = &mut vector[monomials.iter().position(|known| known == exponents).unwrap()];
                *entry = &*entry + exact(*term.coefficient.numer(), *term.coefficient.denom(), term.imaginary);
            }
            for column in 0..monomials.len() {
                let products = vector.iter().zip(&matrix).filter(|(c, row)| !c.is_zero() && !row[column].is_zero());
                assert!(products.map(|(c, row)| c * &row[column]).sum::<Exact>().is_zero(), "{text}: {function}");
            }
        }
        assert_eq!([functions.len(), rank(vectors)], [monomials.len() - rank(matrix); 2], "{text}, degree {degree}");
        let lower = OperatorBasis::new(&operator, degree / 2).unwrap().functions;
        assert_eq!(lower, functions[..lower.len()], "{text}");
    }
    assert_eq!(rank(vec![vec![Exact::one(); 2]; 3]), 1);
}

#[test]
fn textbook_polynomials() {
    assert_eq!(texts(2, "laplace", 3), "1, x, y, x**2 - y**2, x*y, x**3 - 3*x*y**2, x**2*y - 1/3*y**3");
    assert_eq!(texts(1, "dt^2 - 9/4*laplace", 2), "1, x, t, x**2 + 9/4*t**2, x*t");
    assert_eq!(texts(1, "dt + dx**3", 4), "1, x, x**2, x**3 - 6*t, x**4 - 24*x*t");
    assert_eq!(texts(1, "dt + 2*dx - 0.5*laplace", 2), "1, x - 2*t, x**2 - 4*x*t + t + 4*t**2");
    assert_eq!(texts(2, "dx*dy", 2), "1, x, y, x**2, y**2");
    assert_eq!(texts(2, "dx + i*dy", 2), "1, x + I*y, x**2 + 2*I*x*y - y**2");
    assert_eq!(texts(4, "d4", 1), "1, x1, x2, x3");
}

#[test]
fn the_named_equations_give_the_papers_functions_up_to_the_largest_order() {
    for d in 1..=MAX_DIMENSION {
        let p = max_order(d).unwrap();
        for (equation, (_, text)) in Equation::ALL.into_iter().zip(NAMED_OPERATORS) {
            let ours = basis(d, text, 2 * p).unwrap().functions.into_iter().map(|function| function.terms);
            let papers = polynomials(&Spec::new(d, p, Seed::Monomial, equation).unwrap());
            assert!(ours.eq(papers.into_iter().map(|function| function.terms)), "{text} for d = {d}");
        }
    }
}

#[test]
fn signs_and_powers_bind_as_in_mathematics() {
    for (text, plain) in [
        ("-dx^2 + dt", "dt - dx*dx"),
        ("2^3^2*dx + dt", "512*dx + dt"),
        ("dt - 1/2/3*dx", "6*dt - dx"),
        ("(dx + 1)^2 - 1", "dx^2 + 2*dx"),
        ("1_0e-1*dt - 2.5E+1*d1/(1 + i)", "dt - 25/2*(1 - i)*dx"),
    ] {
        let [text, plain] = [text, plain].map(|text| Operator::parse(text, None).unwrap());
        assert!(text.is_multiple_of(&plain), "{text:?}");
    }
}

#[test]
fn refusals_point_at_their_cause() {
    let deep = format!("{}dx", "(".repeat(100));
    for (text, part, words) in [
        ("laplace + 3*4 - dt", "3*4", "constant term"),
        ("(dx - 1)^2", "1", "constant term"),
        ("dx*dy - dy*dx", "dx*dy - dy*dx", "zero"),
        ("dt - dz", "dz", "d = 3"),
        ("dt - y*dx", "y", "vary"),
        ("dt - c^2*dx", "c", "not known"),
        ("2dx", "2dx", "`*` before"),
        ("2 dx", "dx", "`*`"),
        ("dt/dx", "dx", "divide"),
        ("dt/(1 - 1)", "(1 - 1)", "divide"),
        ("dx^-1", "-1", "exponent"),
        ("dx^20*dy^20", "dx^20*dy^20", "order above"),
        ("(dx + dy + dt + 1)^30", "(dx + dy + dt + 1)^30", "terms"),
        ("1e30^2*dx", "1e30^2", "128 bits"),
        ("(dx", "(", "not closed"),
        ("dx +", "+", "missing"),
        ("∂x", "∂", "not known"),
        (&deep, "(", "nested"),
    ] {
        let error = Operator::parse(text, Some(2)).unwrap_err();
        assert!(&text[error.span.clone()] == part && error.message.contains(words), "{}", error.report(text));
    }
    assert_eq!(basis(3, "dt^2 - laplace", usize::MAX).unwrap_err(), KernelError::Degree(12));
    assert_eq!(basis(1, "dt - 0.123456789*dx", 30).unwrap_err(), KernelError::Overflow);
    assert_eq!(basis(2, "dt + dx + dy - laplace", 30).unwrap_err(), KernelError::Terms);
}

#[test]
fn no_text_panics() {
    let mut random = fastrand::Rng::with_seed(7);
    let pieces =
        ["dx", "dt", "laplace", "i", "(", ")", "+", "-", "*", "/", "^", "2", "0", "1e37", ".", "e", " ", "é", "9"];
    for _ in 0..20_000 {
        let text: String = (0..random.usize(..9)).filter_map(|_| random.choice(pieces)).collect();
        match Operator::parse(&text, Some(1)) {
            Ok(operator) => {
                assert!(!matches!(OperatorBasis::new(&operator, 4), Err(KernelError::Mismatch(_))), "{text}")
            }
            Err(error) => assert!(error.report(&text).contains('^')),
        }
    }
}

#[test]
fn the_check_catches_a_wrong_a_missing_and_a_repeated_function() {
    let operator = Operator::parse("dx^2", Some(1)).unwrap();
    let check = |seeds: &[usize], functions: &[usize]| {
        let seeds = Vec::from_iter(seeds.iter().map(|&n| Monomial::power(0, n)));
        let functions = Vec::from_iter(functions.iter().map(|&n| Sparse::term(Monomial::power(0, n), Gaussian::ONE)));
        kernel::check(&operator, 2, &seeds, &functions).is_ok()
    };
    assert!(check(&[0, 1], &[0, 1]));
    assert!(!check(&[0, 2], &[0, 2]) && !check(&[0], &[0]) && !check(&[0, 1], &[0, 0]) && !check(&[1, 1], &[1, 1]));
}
