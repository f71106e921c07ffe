//! Values on a rectangular grid, interpolated one axis after another.

use num_complex::Complex64;

use super::axis::Axis;
use super::holes;
use super::options::{Interpolation, Options};
use super::samples::Samples;
use super::stencil::Stencil;

#[derive(Debug)]
pub struct Grid {
    axes: Vec<Axis>,
    re: Vec<f64>,
    /// Absent if all values are real.
    im: Option<Vec<f64>>,
    known: Option<Vec<bool>>,
    interpolation: Interpolation,
    outside: Option<f64>,
}

impl Grid {
    pub fn new(samples: Samples, options: &Options) -> Result<Self, String> {
        let Samples { mut array, coordinates, known, .. } = samples;
        let nodes = nodes(coordinates, &array.shape, options)?;
        let axes = (0..options.dim).map(|l| Axis::new(l, nodes[l].clone(), array.strides[l], options));
        let axes = axes.collect::<Result<_, _>>()?;
        let known = known.filter(|known| known.contains(&false));
        if let Some(known) = &known {
            holes::fill(&mut array, &nodes, known, options.interpolation);
        }
        let values = array.values;
        let re = values.iter().map(|z| z.re).collect();
        let im = values.iter().any(|z| z.im != 0.0).then(|| values.iter().map(|z| z.im).collect());
        Ok(Self { axes, re, im, known, interpolation: options.interpolation, outside: options.outside })
    }

    pub fn dim(&self) -> usize {
        self.axes.len()
    }

    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    pub fn interpolation(&self) -> Interpolation {
        self.interpolation
    }

    pub fn has_outside(&self) -> bool {
        self.outside.is_some()
    }

    pub fn value(&self, point: &[f64]) -> Complex64 {
        let mut stencils = [Stencil::default(); 3];
        for ((stencil, axis), &x) in stencils.iter_mut().zip(&self.axes).zip(point) {
            let Some(found) = axis.stencil(x, self.interpolation) else {
                return self.outside.unwrap_or(f64::NAN).into();
            };
            *stencil = found;
        }
        if self.is_masked(point) {
            return self.outside.unwrap_or(0.0).into();
        }
        let [x, y, z] = &stencils;
        let part = |values: &[f64]| match self.dim() {
            1 => x.apply(|i| values[i]),
            2 => x.apply(|i| y.apply(|j| values[i + j])),
            _ => x.apply(|i| y.apply(|j| z.apply(|k| values[i + j + k]))),
        };
        Complex64::new(part(&self.re), self.im.as_deref().map_or(0.0, part))
    }

    /// The derivative along axis `l`. The other axes are interpolated first, which matters only to a limiter.
    pub fn slope(&self, l: usize, point: &[f64]) -> Complex64 {
        if self.axes.iter().zip(point).any(|(axis, &x)| !axis.holds(x)) {
            return self.outside.map_or(f64::NAN, |_| 0.0).into();
        }
        if l >= self.dim() || self.is_masked(point) {
            return Complex64::ZERO;
        }
        let along = self.axes[l].slope_stencil(point[l], self.interpolation);
        let mut others =
            (0..self.dim()).filter(|&m| m != l).filter_map(|m| self.axes[m].stencil(point[m], self.interpolation));
        let across = [others.next(), others.next()];
        let part = |values: &[f64]| match &across {
            [Some(a), Some(b)] => along.slope(|i| a.apply(|j| b.apply(|k| values[i + j + k]))),
            [Some(a), None] => along.slope(|i| a.apply(|j| values[i + j])),
            _ => along.slope(|i| values[i]),
        };
        Complex64::new(part(&self.re), self.im.as_deref().map_or(0.0, part))
    }

    pub fn spans(&self) -> Vec<[f64; 2]> {
        self.axes.iter().map(Axis::span).collect()
    }

    fn is_masked(&self, point: &[f64]) -> bool {
        self.known.as_ref().is_some_and(|known| !self.touches(known, point, 0, 0))
    }

    /// Whether a corner of the cell around `point` is `known`, given the `offset` along the axes before `l`.
    fn touches(&self, known: &[bool], point: &[f64], l: usize, offset: usize) -> bool {
        let Some(axis) = self.axes.get(l) else { return known[offset] };
        axis.ends(point[l]).iter().any(|end| self.touches(known, point, l + 1, offset + end))
    }
}

/// The nodes of each axis: the file's coordinates, or else evenly spaced ones.
fn nodes(coordinates: Vec<Option<Vec<f64>>>, shape: &[usize], options: &Options) -> Result<Vec<Vec<f64>>, String> {
    if options.bounds.is_some() && coordinates.iter().all(Option::is_some) {
        return Err("`box` is set, but the file holds coordinates; remove `box`".into());
    }
    if options.x_unit != 1.0 && coordinates.iter().all(Option::is_none) {
        return Err("`x_unit` is set, but the file holds no coordinates; remove it and give the extent in `box`".into());
    }
    let bounds = options.bounds.as_ref().unwrap_or(&options.mesh_bounds);
    if bounds.is_empty() && coordinates.iter().any(Option::is_none) {
        return Err("the table is called, but the file lacks coordinates; give what the values span in `box`".into());
    }
    if !bounds.is_empty() && bounds.len() != options.dim {
        return Err(format!("`box` is {}D, but {}; give a range for each axis", bounds.len(), options.demand()));
    }
    let axes = coordinates.into_iter().zip(shape).enumerate().map(|(l, (coordinates, &n))| match coordinates {
        Some(x) => x.into_iter().map(|x| x * options.x_unit).collect(),
        None => {
            let [a, b] = bounds[l];
            let steps = (n - usize::from(options.endpoint)).max(1);
            (0..n).map(|i| if i == steps { b } else { a + (b - a) * (i as f64 / steps as f64) }).collect::<Vec<_>>()
        }
    });
    let axes: Vec<_> = axes.collect();
    if axes.iter().flatten().any(|x| !x.is_finite()) {
        return Err("the coordinates overflow; check `box` and `x_unit`".into());
    }
    Ok(axes)
}
