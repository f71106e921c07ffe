//! Preconditioned Krylov methods. Each starts from zero, runs until the residual is below `goal`,
//! stalls or has used `limit` products, and returns its approximation with the products used.

use num_complex::Complex64;

use super::vector::{Scalar, update};

pub(super) trait Operator<T> {
    fn apply(&self, x: &[T]) -> Vec<T>;
    fn precondition(&self, r: &[T]) -> Vec<T>;
    /// Σ aᵢ bᵢ over all ranks, with `a` conjugated if asked.
    fn dot(&self, a: &[T], b: &[T], conjugate: bool) -> Complex64;
}

/// Decides when to stop.
struct Watch {
    goal: f64,
    limit: usize,
    products: usize,
    /// The residual when it last halved, and the products used by then.
    milestone: (f64, usize),
}

impl Watch {
    fn new(goal: f64, limit: usize) -> Self {
        Self { goal, limit, products: 0, milestone: (f64::INFINITY, 0) }
    }

    /// Whether to spend another product.
    fn proceed<T: Scalar>(&mut self, operator: &impl Operator<T>, r: &[T]) -> bool {
        /// These methods can wander for long on an indefinite problem before they converge.
        const PATIENCE: usize = 1000;
        let residual = operator.dot(r, r, true).re.sqrt();
        if residual < 0.5 * self.milestone.0 {
            self.milestone = (residual, self.products);
        }
        let proceed =
            residual > self.goal && residual < 1e8 && self.products < self.limit.min(2 * self.milestone.1 + PATIENCE);
        self.products += usize::from(proceed);
        proceed
    }
}

/// Conjugate orthogonal conjugate gradients, for a complex symmetric operator.
pub(super) fn cocg<T: Scalar>(operator: &impl Operator<T>, mut r: Vec<T>, goal: f64, limit: usize) -> (Vec<T>, usize) {
    let (mut x, mut direction) = (vec![T::default(); r.len()], vec![T::default(); r.len()]);
    let (mut watch, mut rho) = (Watch::new(goal, limit), 1.0.into());
    while watch.proceed(operator, &r) {
        let z = operator.precondition(&r);
        let before = std::mem::replace(&mut rho, operator.dot(&r, &z, false));
        let beta = T::narrow(rho / before);
        update(&mut direction, &z, |p, z| z + beta * p);
        let image = operator.apply(&direction);
        let alpha = T::narrow(rho / operator.dot(&direction, &image, false));
        advance(&mut x, &mut r, alpha, &direction, &image);
    }
    (x, watch.products)
}

/// Van der Vorst's BiCGStab, for any operator.
pub(super) fn bicgstab<T: Scalar>(
    operator: &impl Operator<T>,
    mut r: Vec<T>,
    goal: f64,
    limit: usize,
) -> (Vec<T>, usize) {
    let (mut x, mut direction, shadow) = (vec![T::default(); r.len()], r.clone(), r.clone());
    let (mut watch, mut rho) = (Watch::new(goal, limit), operator.dot(&shadow, &r, true));
    while watch.proceed(operator, &r) {
        let y = operator.precondition(&direction);
        let v = operator.apply(&y);
        let alpha = rho / operator.dot(&shadow, &v, true);
        advance(&mut x, &mut r, T::narrow(alpha), &y, &v);
        if !watch.proceed(operator, &r) {
            break;
        }
        let z = operator.precondition(&r);
        let t = operator.apply(&z);
        let omega = operator.dot(&t, &r, true) / operator.dot(&t, &t, true);
        advance(&mut x, &mut r, T::narrow(omega), &z, &t);
        let before = std::mem::replace(&mut rho, operator.dot(&shadow, &r, true));
        let (beta, omega) = (T::narrow(rho / before * alpha / omega), T::narrow(omega));
        update(&mut direction, &v, |p, v| p + -omega * v);
        update(&mut direction, &r, |p, r| r + beta * p);
    }
    (x, watch.products)
}

/// Moves `x` along `direction`, whose product with the operator is `image`.
fn advance<T: Scalar>(x: &mut [T], r: &mut [T], step: T, direction: &[T], image: &[T]) {
    update(x, direction, |x, p| x + step * p);
    update(r, image, |r, q| r + -step * q);
}
