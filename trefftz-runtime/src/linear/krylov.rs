//! Preconditioned Krylov methods. Each starts from zero, runs until the residual is below `goal`,
//! stalls or has used `limit` products.

use num_complex::Complex64;

use super::scalar::Scalar;
use super::vector::update;

pub(super) trait Operator<T> {
    /// `source` is the vector that [`Self::precondition`] would turn into `x`.
    fn apply(&self, x: &[T], source: &[T]) -> Vec<T>;
    fn precondition(&self, r: &[T]) -> Vec<T>;
    /// Σ aᵢ bᵢ over all ranks, with `a` conjugated if asked.
    fn dot(&self, a: &[T], b: &[T], conjugate: bool) -> Complex64;
}

pub(super) struct Approximation<T> {
    pub x: Vec<T>,
    /// The products with the operator that it took.
    pub products: usize,
}

struct StoppingTest {
    goal: f64,
    limit: usize,
    products: usize,
    /// The residual when it last halved, and the products used by then.
    halved_to: f64,
    halved_at: usize,
}

impl StoppingTest {
    fn new(goal: f64, limit: usize) -> Self {
        Self { goal, limit, products: 0, halved_to: f64::INFINITY, halved_at: 0 }
    }

    /// Whether to spend another product.
    fn proceed<T: Scalar>(&mut self, operator: &impl Operator<T>, r: &[T]) -> bool {
        /// These methods can wander for long on an indefinite problem before they converge.
        const PATIENCE: usize = 1000;
        const DIVERGED: f64 = 1e8;
        let residual = operator.dot(r, r, true).re.sqrt();
        if residual < 0.5 * self.halved_to {
            self.halved_to = residual;
            self.halved_at = self.products;
        }
        let limit = self.limit.min(2 * self.halved_at + PATIENCE);
        let proceed = residual > self.goal && residual < DIVERGED && self.products < limit;
        if proceed {
            self.products += 1;
        }
        proceed
    }
}

/// Conjugate orthogonal conjugate gradients, for a complex symmetric operator.
pub(super) fn cocg<T: Scalar>(operator: &impl Operator<T>, mut r: Vec<T>, goal: f64, limit: usize) -> Approximation<T> {
    let mut x = vec![T::default(); r.len()];
    let mut direction = vec![T::default(); r.len()];
    let mut source = vec![T::default(); r.len()];
    let mut rho = Complex64::ONE;
    let mut test = StoppingTest::new(goal, limit);
    while test.proceed(operator, &r) {
        let z = operator.precondition(&r);
        let before = std::mem::replace(&mut rho, operator.dot(&r, &z, false));
        let beta = T::narrow(rho / before);
        update(&mut direction, &z, |p, z| z + beta * p);
        update(&mut source, &r, |s, r| r + beta * s);
        let image = operator.apply(&direction, &source);
        let alpha = T::narrow(rho / operator.dot(&direction, &image, false));
        advance(&mut x, &mut r, alpha, &direction, &image);
    }
    Approximation { x, products: test.products }
}

/// Van der Vorst's BiCGStab, for any operator.
pub(super) fn bicgstab<T: Scalar>(
    operator: &impl Operator<T>,
    mut r: Vec<T>,
    goal: f64,
    limit: usize,
) -> Approximation<T> {
    let mut x = vec![T::default(); r.len()];
    let mut direction = r.clone();
    let shadow = r.clone();
    let mut rho = operator.dot(&shadow, &r, true);
    let mut test = StoppingTest::new(goal, limit);
    while test.proceed(operator, &r) {
        let y = operator.precondition(&direction);
        let v = operator.apply(&y, &direction);
        let alpha = rho / operator.dot(&shadow, &v, true);
        advance(&mut x, &mut r, T::narrow(alpha), &y, &v);
        if !test.proceed(operator, &r) {
            break;
        }
        let z = operator.precondition(&r);
        let t = operator.apply(&z, &r);
        let omega = operator.dot(&t, &r, true) / operator.dot(&t, &t, true);
        advance(&mut x, &mut r, T::narrow(omega), &z, &t);
        let before = std::mem::replace(&mut rho, operator.dot(&shadow, &r, true));
        let beta = T::narrow(rho / before * alpha / omega);
        let omega = T::narrow(omega);
        update(&mut direction, &v, |p, v| p + -omega * v);
        update(&mut direction, &r, |p, r| r + beta * p);
    }
    Approximation { x, products: test.products }
}

/// Moves `x` along `direction`, whose product with the operator is `image`.
fn advance<T: Scalar>(x: &mut [T], r: &mut [T], step: T, direction: &[T], image: &[T]) {
    update(x, direction, |x, p| x + step * p);
    update(r, image, |r, q| r + -step * q);
}
