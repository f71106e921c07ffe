//! Colours, colour maps, and the fixed GIF palettes made from them.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use crate::samples::Show;

pub(crate) type Rgb = [u8; 3];

pub(crate) const PAPER: Rgb = [255; 3];
pub(crate) const INK: Rgb = [34; 3];
pub(crate) const WALL: Rgb = [119; 3];
pub(crate) const HARD_WALL: Rgb = [153; 3];
pub(crate) const OUTSIDE: Rgb = [221; 3];
pub(crate) const GRID: Rgb = [238; 3];
pub(crate) const DENSITY: Rgb = [106, 45, 145];
pub(crate) const DENSITY_FILL: Rgb = [214, 196, 230];
pub(crate) const POTENTIAL: Rgb = [0, 135, 100];
pub(crate) const REAL: Rgb = [0, 114, 178];
pub(crate) const IMAGINARY: Rgb = [225, 120, 0];

/// The colour at `share` of the way between two colours.
#[inline]
pub(crate) fn mix(from: Rgb, to: Rgb, share: f64) -> Rgb {
    let channel = |c: usize| (f64::from(from[c]) * (1.0 - share) + f64::from(to[c]) * share + 0.5) as u8;
    [channel(0), channel(1), channel(2)]
}

/// The colour at `level`, from 0 at the foot of the colour bar to 1 at its top. Levels beyond take the end colours.
pub(crate) fn shade(show: Show, level: f64) -> Rgb {
    colour_map(show)[step_of(level as f32) as usize]
}

/// The place of a level in a [`colour_map`].
#[inline(always)]
pub(crate) fn step_of(level: f32) -> u32 {
    /// Adding this rounds to an integer, and leaves it in the low bits.
    const ROUND: f32 = 8_388_608.0;
    let above_zero = if level > 0.0 { level } else { 0.0 };
    let bounded = if above_zero < 1.0 { above_zero } else { 1.0 };
    (bounded * STEPS as f32 + ROUND).to_bits() - ROUND.to_bits()
}

pub(crate) fn colour_map(show: Show) -> &'static [Rgb] {
    static SEQUENTIAL: LazyLock<Vec<Rgb>> =
        LazyLock::new(|| table(|t| colorous::INFERNO.eval_continuous(t).as_array()));
    static DIVERGING: LazyLock<Vec<Rgb>> =
        LazyLock::new(|| table(|t| colorous::RED_BLUE.eval_continuous(1.0 - t).as_array()));
    static CYCLIC: LazyLock<Vec<Rgb>> = LazyLock::new(|| table(hue));
    match show {
        Show::Density => &SEQUENTIAL,
        Show::Phase => &CYCLIC,
        Show::Real | Show::Imaginary => &DIVERGING,
    }
}

/// A colour faded to black as `modulus` falls from 1 to 0.
#[inline(always)]
pub(crate) fn dimmed(colour: Rgb, modulus: f32) -> Rgb {
    let steps = step_of(modulus);
    colour.map(|channel| ((u32::from(channel) * steps + STEPS as u32 / 2) / STEPS as u32) as u8)
}

const STEPS: usize = 512;

fn table(map: impl Fn(f64) -> Rgb) -> Vec<Rgb> {
    (0..=STEPS).map(|step| map(step as f64 / STEPS as f64)).collect()
}

/// A circle of constant lightness in Björn Ottosson's Oklab space, so that brightness is free to show |ψ|.
/// Level ½, a positive ψ, is red; a negative ψ is cyan.
fn hue(level: f64) -> Rgb {
    let (lightness, chroma) = (0.75, 0.135);
    let (sin, cos) = (TAU * (level - 0.5) + 0.45).sin_cos();
    let cones = [[0.396_338, 0.215_804], [-0.105_561, -0.063_854], [-0.089_484, -1.291_486]]
        .map(|[a, b]| (lightness + chroma * (a * cos + b * sin)).powi(3));
    [[4.076_742, -3.307_712, 0.230_970], [-1.268_438, 2.609_757, -0.341_319], [-0.004_196, -0.703_419, 1.707_615]].map(
        |[l, m, s]| {
            let linear = l * cones[0] + m * cones[1] + s * cones[2];
            let encoded = if linear < 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
            (255.0 * encoded).round() as u8
        },
    )
}

/// The kind of a picture, which settles the colours it can hold.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Palette {
    Curves,
    Map(Show),
}

impl Palette {
    /// At most 256 colours: 16 greys for paper, text and walls, then those of the data.
    pub fn colours(self) -> Vec<Rgb> {
        let ramp = |from, to| (0..16).map(move |step| mix(from, to, f64::from(step) / 15.0));
        let mut colours: Vec<Rgb> = ramp([0; 3], PAPER).collect();
        match self {
            Self::Curves => {
                colours.extend([DENSITY, POTENTIAL, REAL, IMAGINARY].into_iter().flat_map(|line| ramp(PAPER, line)));
                colours.extend([DENSITY, POTENTIAL, PAPER].into_iter().flat_map(|line| ramp(DENSITY_FILL, line)));
                colours.extend(ramp(REAL, IMAGINARY));
            }
            // Rings of equal |ψ|; the brighter a ring, the more hues the eye tells apart on it.
            Self::Map(Show::Phase) => {
                for (ring, hues) in (1..).zip([6, 11, 15, 19, 23, 26, 29, 33, 36, 42]) {
                    let hue = |k| shade(Show::Phase, f64::from(k) / f64::from(hues));
                    colours.extend((0..hues).map(|k| dimmed(hue(k), ring as f32 / 10.0)));
                }
            }
            Self::Map(show) => colours.extend((0..=238).map(|step| shade(show, f64::from(step) / 238.0))),
        }
        colours
    }
}
