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
    outside: f64,
}

impl Grid {
    pub fn new(samples: Samples, options: &Options) -> Result<Self, String> {
        let Samples { mut array, coordinates, known } = samples;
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
        Ok(Self { axes, re, im, known, interpolation: options.interpolation, outside: options.outside.unwrap_or(0.0) })
    }

    pub fn dim(&self) -> usize {
        self.axes.len()
    }

    pub fn value(&self, point: &[f64]) -> Complex64 {
        let mut stencils = [Stencil::default(); 3];
        for ((stencil, axis), &x) in stencils.iter_mut().zip(&self.axes).zip(point) {
            let Some(found) = axis.stencil(x, self.interpolation) else { return self.outside.into() };
            *stencil = found;
        }
        if self.known.as_ref().is_some_and(|known| !self.touches(known, point, 0, 0)) {
            return self.outside.into();
        }
        let [x, y, z] = &stencils;
        let part = |values: &[f64]| match self.dim() {
            1 => x.apply(|i| values[i]),
            2 => x.apply(|i| y.apply(|j| values[i + j])),
            _ => x.apply(|i| y.apply(|j| z.apply(|k| values[i + j + k]))),
        };
        Complex64::new(part(&self.re), self.im.as_deref().map_or(0.0, part))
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
    if bounds.len() != options.dim {
        return Err(format!(
            "`box` is {}D, but the mesh is {}D; give a range for each axis",
            bounds.len(),
            options.dim
        ));
    }
    let axes = coordinates.into_iter().zip(bounds).zip(shape).map(|((coordinates, &[a, b]), &n)| match coordinates {
        Some(x) => x.into_iter().map(|x| x * options.x_unit).collect(),
        None => {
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
