//! Complex functions of space and time: the data of a problem.

use std::sync::{Arc, Mutex};

use num_complex::Complex64;

use super::feature::{self, DynNeighbourhood, Feature, FeatureFinder, Neighbourhood};
use super::sites::Sites;
use super::treatment::Treatments;
use crate::error::{Error, Result};
use crate::mesh::{DynShape, Shape};
use crate::point::Point;
use crate::quadrature::Rule;

/// Fills its last argument from flat coordinates and a time.
type Batch = Arc<dyn Fn(&[f64], f64, &mut [Complex64]) -> Result<(), CallerError> + Send + Sync>;

type CallerError = Box<dyn std::error::Error + Send + Sync>;

/// A complex function of x and t, and optionally its gradient. Clones share the function.
///
/// A function or closure `|x: [f64; D], t: f64| -> Complex64` converts into a field, so most
/// arguments of this type can be given as plain closures.
///
/// ```
/// use trefftz_runtime::{Complex64, Field};
///
/// let wave = |[x]: [f64; 1], t: f64| Complex64::cis(2.0 * x - 2.0 * t);
/// let exact = Field::new(wave).with_gradient(move |x, t| [Complex64::new(0.0, 2.0) * wave(x, t)]);
/// ```
#[derive(Clone)]
#[must_use]
pub struct Field<const D: usize>(pub(crate) DynField);

impl<const D: usize> Field<D> {
    /// A field that is evaluated point by point. It may return real or complex numbers.
    pub fn new<V: Into<Complex64>>(f: impl Fn([f64; D], f64) -> V + Send + Sync + 'static) -> Self {
        Self::batched(move |points, t, out| out.iter_mut().zip(points).for_each(|(out, &x)| *out = f(x, t).into()))
    }

    /// A field that does not depend on time.
    pub fn steady<V: Into<Complex64>>(f: impl Fn([f64; D]) -> V + Send + Sync + 'static) -> Self {
        Self::new(move |x, _| f(x)).assume_steady()
    }

    /// A real constant.
    pub fn constant(value: f64) -> Self {
        Self::zero().plus(value)
    }

    /// Promises that the field does not depend on time. A potential is then sampled only once.
    pub fn assume_steady(mut self) -> Self {
        self.0.steady = true;
        self
    }

    /// Adds a real constant. In a potential it is kept apart, so that it costs the rest no digits.
    pub fn plus(mut self, constant: f64) -> Self {
        self.0.offset += constant;
        self
    }

    /// A field that is evaluated at many points at once: `f(points, t, values)`.
    pub fn batched(f: impl Fn(&[[f64; D]], f64, &mut [Complex64]) + Send + Sync + 'static) -> Self {
        Self::try_batched(move |points, t, out| {
            f(points, t, out);
            Ok::<(), CallerError>(())
        })
    }

    /// As [`Self::new`], for a function that can fail. Whatever evaluates it then stops with
    /// [`Error::Field`], which holds the function's own error.
    pub fn try_new<V: Into<Complex64>, E: Into<Box<dyn std::error::Error + Send + Sync>>>(
        f: impl Fn([f64; D], f64) -> Result<V, E> + Send + Sync + 'static,
    ) -> Self {
        Self::try_batched(move |points, t, out| {
            for (out, &x) in out.iter_mut().zip(points) {
                *out = f(x, t)?.into();
            }
            Ok::<(), E>(())
        })
    }

    /// As [`Self::batched`], for a function that can fail like that of [`Self::try_new`].
    pub fn try_batched<E: Into<Box<dyn std::error::Error + Send + Sync>>>(
        f: impl Fn(&[[f64; D]], f64, &mut [Complex64]) -> Result<(), E> + Send + Sync + 'static,
    ) -> Self {
        let values: Batch = Arc::new(move |x, t, out| f(x.as_chunks().0, t, out).map_err(Into::into));
        Self(DynField { values: Some(values), steady: false, ..Self::zero().0 })
    }

    /// The field that is zero everywhere. The solver does no work for it.
    pub fn zero() -> Self {
        Self(DynField {
            dim: D,
            values: None,
            gradients: None,
            offset: 0.0,
            steady: true,
            features: None,
            edges: Vec::new(),
            treatments: Arc::default(),
        })
    }

    /// Says that it is smooth except on the edges of these shapes. As an observable, or as the condition of
    /// [`Slab::probability_where`](crate::Slab::probability_where), it is then integrated exactly.
    pub fn with_edges(mut self, shapes: &[Shape<D>]) -> Self {
        self.0.edges = shapes.iter().map(|shape| shape.0.clone()).collect();
        self.0.treatments = Arc::default();
        self
    }

    /// Says where it may vary too fast for the solver's samples. `find` is asked about each cell or facet, and a
    /// false alarm costs only time. [`Solver::warnings`](crate::Solver::warnings) tests those places in place of a search.
    pub fn with_features(
        mut self,
        find: impl Fn(&Neighbourhood<D>) -> Vec<Feature<D>> + Send + Sync + 'static,
    ) -> Self {
        self.0.features = Some(feature::finder(find));
        self.0.treatments = Arc::default();
        self
    }

    /// Adds the gradient with respect to x.
    pub fn with_gradient(self, f: impl Fn([f64; D], f64) -> [Complex64; D] + Send + Sync + 'static) -> Self {
        self.with_batched_gradient(move |points, t, out| {
            out.iter_mut().zip(points).for_each(|(out, &x)| *out = f(x, t))
        })
    }

    /// Adds the gradient, evaluated at many points at once: `f(points, t, gradients)`.
    pub fn with_batched_gradient(
        mut self,
        f: impl Fn(&[[f64; D]], f64, &mut [[Complex64; D]]) + Send + Sync + 'static,
    ) -> Self {
        self.0.gradients = Some(Arc::new(move |x, t, out| {
            f(x.as_chunks().0, t, out.as_chunks_mut().0);
            Ok(())
        }));
        self
    }
}

/// Evaluates a steady field whose dimension is known only at run time.
pub trait SteadyFunction: Send + Sync {
    /// The value at each point, or the derivative along an `axis`. The points have three coordinates, whatever the dimension.
    /// It is NaN if the field fails.
    fn evaluate(&self, points: &[[f64; 3]], axis: Option<usize>) -> Vec<Complex64>;
}

impl<const D: usize> SteadyFunction for Field<D> {
    fn evaluate(&self, points: &[[f64; 3]], axis: Option<usize>) -> Vec<Complex64> {
        let coordinates: Vec<f64> = points.iter().flat_map(|x| Point::new(x).to_array::<D>()).collect();
        let values = match axis {
            None => self.0.values_at("", &coordinates, 0.0),
            Some(axis) => self.0.gradients("", &coordinates, 0.0).map(|gradients| {
                gradients.chunks(D).map(|gradient| gradient.get(axis).copied().unwrap_or_default()).collect()
            }),
        };
        values.unwrap_or_else(|_| vec![f64::NAN.into(); points.len()])
    }
}

impl<const D: usize, V: Into<Complex64>, F: Fn([f64; D], f64) -> V + Send + Sync + 'static> From<F> for Field<D> {
    fn from(f: F) -> Self {
        Self::new(f)
    }
}

impl<const D: usize> std::fmt::Debug for Field<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Field<{D}>")
    }
}

/// A [`Field`] with its dimension known at run time.
#[derive(Clone)]
pub(crate) struct DynField {
    dim: usize,
    /// Absent for a constant.
    values: Option<Batch>,
    gradients: Option<Batch>,
    /// Added to the values.
    pub offset: f64,
    /// Whether it is known not to depend on time.
    pub steady: bool,
    pub features: Option<FeatureFinder>,
    pub edges: Vec<DynShape>,
    /// On the mesh where it was last integrated.
    pub treatments: Arc<Mutex<Option<Arc<Treatments>>>>,
}

impl DynField {
    pub fn is_constant(&self) -> bool {
        self.values.is_none()
    }

    pub fn is_zero(&self) -> bool {
        self.is_constant() && self.offset == 0.0
    }

    pub fn zero_like(&self) -> Self {
        Self { dim: self.dim, ..Field::<1>::zero().0 }
    }

    /// Whether both are the same constant, or clones of one field.
    pub fn is_same(&self, other: &Self) -> bool {
        self.offset == other.offset
            && match (&self.values, &other.values) {
                (Some(ours), Some(theirs)) => Arc::ptr_eq(ours, theirs),
                _ => self.is_constant() && other.is_constant(),
            }
    }

    /// The field times a number.
    pub fn times(&self, factor: f64) -> Self {
        let scaled = |f: Batch| -> Batch {
            Arc::new(move |x, t, out| {
                f(x, t, out)?;
                out.iter_mut().for_each(|value| *value *= factor);
                Ok(())
            })
        };
        Self {
            values: self.values.clone().map(scaled),
            gradients: self.gradients.clone().map(scaled),
            offset: self.offset * factor,
            ..self.clone()
        }
    }

    /// The field at time `t`, as a steady one without a gradient. Each value passes through `map`.
    pub fn frozen(&self, t: f64, map: impl Fn(Complex64) -> Complex64 + Copy + Send + Sync + 'static) -> Self {
        let values = |f: Batch| -> Batch {
            Arc::new(move |x, _, out| {
                f(x, t, out)?;
                out.iter_mut().for_each(|value| *value = map(*value));
                Ok(())
            })
        };
        let features = |find: FeatureFinder| -> FeatureFinder {
            Arc::new(move |near| find(&DynNeighbourhood { times: [t; 2], interval: 0.0, ..*near }))
        };
        Self {
            values: self.values.clone().map(values),
            gradients: None,
            steady: true,
            features: self.features.clone().map(features),
            treatments: Arc::default(),
            ..self.clone()
        }
    }

    pub fn has_gradient(&self) -> bool {
        self.is_constant() || self.gradients.is_some()
    }

    /// The values at `origin + points`. `what` names the field if one is not finite.
    pub fn values(&self, what: &'static str, origin: Point, points: &[Point], t: f64) -> Result<Vec<Complex64>> {
        self.values_at(what, &Sites::around(self.dim, [origin], points).coordinates, t)
    }

    /// The same at flat `coordinates`.
    pub fn values_at(&self, what: &'static str, coordinates: &[f64], t: f64) -> Result<Vec<Complex64>> {
        let mut values = self.variation_at(what, coordinates, t)?;
        values.iter_mut().for_each(|value| *value += self.offset);
        Ok(values)
    }

    /// As [`Self::values`], without the offset.
    pub fn variation(&self, what: &'static str, origin: Point, points: &[Point], t: f64) -> Result<Vec<Complex64>> {
        self.variation_at(what, &Sites::around(self.dim, [origin], points).coordinates, t)
    }

    /// The same at flat `coordinates`.
    pub fn variation_at(&self, what: &'static str, coordinates: &[f64], t: f64) -> Result<Vec<Complex64>> {
        if !self.offset.is_finite() {
            return Err(Error::NotFinite { what, x: coordinates.iter().take(self.dim).copied().collect(), t });
        }
        self.evaluate(self.values.as_ref(), 1, what, coordinates, t)
    }

    /// As [`Self::variation`] at flat `coordinates`, for a field that may be +∞.
    pub fn variation_up_to_infinity(&self, what: &'static str, coordinates: &[f64], t: f64) -> Result<Vec<Complex64>> {
        let mut out = vec![Complex64::ZERO; coordinates.len() / self.dim];
        if let Some(f) = &self.values {
            f(coordinates, t, &mut out).map_err(|source| Error::Field { what, source })?;
        }
        for (value, x) in out.iter_mut().zip(coordinates.chunks_exact(self.dim)) {
            if value.re + self.offset == f64::INFINITY {
                *value = f64::INFINITY.into();
            } else if !(value.is_finite() && self.offset.is_finite()) {
                return Err(Error::NotFinite { what, x: x.to_vec(), t });
            }
        }
        Ok(out)
    }

    /// The gradients at flat `coordinates`, one after the other.
    pub fn gradients(&self, what: &'static str, coordinates: &[f64], t: f64) -> Result<Vec<Complex64>> {
        if !self.has_gradient() {
            return Err(Error::MissingGradient(what));
        }
        self.evaluate(self.gradients.as_ref(), self.dim, what, coordinates, t)
    }

    /// The derivatives along the normals of a `rule`, at the flat `coordinates` of its points on some facets.
    pub fn normal_derivatives(
        &self,
        what: &'static str,
        coordinates: &[f64],
        rule: &Rule,
        t: f64,
    ) -> Result<Vec<Complex64>> {
        let along =
            |(gradient, normal): (&[Complex64], &Point)| gradient.iter().zip(normal.0).map(|(part, n)| part * n).sum();
        Ok(self.gradients(what, coordinates, t)?.chunks(self.dim).zip(rule.normals.iter().cycle()).map(along).collect())
    }

    fn evaluate(
        &self,
        f: Option<&Batch>,
        width: usize,
        what: &'static str,
        coordinates: &[f64],
        t: f64,
    ) -> Result<Vec<Complex64>> {
        let mut out = vec![Complex64::ZERO; width * coordinates.len() / self.dim];
        let Some(f) = f else { return Ok(out) };
        f(coordinates, t, &mut out).map_err(|source| Error::Field { what, source })?;
        match out.iter().position(|value| !value.is_finite()) {
            Some(at) => Err(Error::NotFinite { what, x: coordinates[at / width * self.dim..][..self.dim].to_vec(), t }),
            None => Ok(out),
        }
    }
}
