//! The samples that a pixel takes its value from.

/// The four samples around a pixel along one axis. The pixel lies between the middle two.
pub(crate) struct Stencil {
    pub index: [usize; 4],
    /// The position of each sample less that of the pixel, in pixels.
    pub offset: [f64; 4],
    pub cubic: [f32; 4],
    pub linear: [f32; 4],
}

/// The distance between samples, in pixels.
pub(crate) fn spacing(pixels: i32, samples: usize) -> f64 {
    f64::from(pixels - 1) / (samples - 1).max(1) as f64
}

impl Stencil {
    /// The stencil of each pixel along an axis.
    pub fn along(pixels: i32, samples: usize) -> Vec<Self> {
        let stencil = |pixel| {
            let position = f64::from(pixel) / f64::from(pixels - 1) * (samples - 1) as f64;
            let index = [0, 1, 2, 3].map(|k| (position as usize + k).saturating_sub(1).min(samples - 1));
            let t = position.fract() as f32;
            let s = 1.0 - t;
            Self {
                index,
                offset: index.map(|index| (index as f64 - position) * spacing(pixels, samples)),
                // Catmull–Rom.
                cubic: [-0.5 * t * s * s, s + t * s * (1.0 - 1.5 * t), t + t * s * (1.0 - 1.5 * s), -0.5 * t * t * s],
                linear: [0.0, s, t, 0.0],
            }
        };
        (0..pixels).map(stencil).collect()
    }
}

/// A subset of the 4 × 4 samples around a pixel. Sample (i, j) is the i-th across and the j-th up.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Subset(u16);

impl Subset {
    pub const ALL: Self = Self(u16::MAX);
    pub const NONE: Self = Self(0);

    /// The samples (i, j) for which `keep` holds.
    pub fn of(keep: impl Fn(usize, usize) -> bool) -> Self {
        Self((0..16).filter(|bit| keep(bit % 4, bit / 4)).map(|bit| 1 << bit).sum())
    }

    /// Those of the middle 2 × 2.
    pub fn nearest_four(self) -> Self {
        Self(self.0 & 0x0660)
    }

    pub fn members(self) -> impl Iterator<Item = (usize, usize)> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let bit = rest.trailing_zeros() as usize;
            rest &= rest.checked_sub(1)?;
            Some((bit % 4, bit / 4))
        })
    }
}
