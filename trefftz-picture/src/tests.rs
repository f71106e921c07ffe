//! Whole pictures, checked pixel by pixel.

mod potential;
mod walls;

use std::io::ErrorKind;
use std::sync::Arc;

use num_complex::Complex64;

use crate::colour::{DENSITY_FILL, OUTSIDE, POTENTIAL, Palette, Rgb, shade};
use crate::image::Rect;
use crate::layout::Layout;
use crate::*;

const SHOWS: [Show; 4] = [Show::Density, Show::Phase, Show::Real, Show::Imaginary];

fn axis(range: [f64; 2]) -> Axis {
    Axis { label: "x".into(), range }
}

/// 41 × 41 samples of a function on the unit square.
fn plane(psi: impl Fn(f64, f64) -> Option<Complex64>) -> Plane<'static> {
    let values = (0..41 * 41).map(|k| psi(f64::from(k % 41) / 40.0, f64::from(k / 41) / 40.0)).collect();
    Plane {
        x: axis([0.0, 1.0]),
        y: axis([0.0, 1.0]),
        size: [41, 41],
        values,
        walls: Arc::default(),
        landscape: Arc::default(),
        caption: String::new(),
        same_scale: true,
    }
}

fn linear(amplitude: Option<f64>) -> Scale {
    Scale { amplitude, decades: None }
}

/// V on a line, all of it within the axis.
fn profile(values: Vec<f64>) -> Potential {
    let range = [f64::min, f64::max].map(|extreme| values.iter().copied().fold(f64::NAN, extreme));
    Potential { columns: values.len(), values, range, ..Potential::default() }
}

fn peak(x0: f64, y0: f64) -> Plane<'static> {
    plane(|x, y| Some((-40.0 * ((x - x0).powi(2) + (y - y0).powi(2))).exp().into()))
}

/// The colour at a point of the unit square.
fn picture(plane: Plane, show: Show, amplitude: Option<f64>) -> impl Fn(f64, f64) -> Rgb {
    let all = [plane];
    let (image, plot) = (planes("", &all, show, linear(amplitude)).unwrap(), Layout::new(&all).plots[0].0);
    move |x, y| image.pixels[(plot.y(y).round() * f64::from(image.width) + plot.x(x).round()) as usize]
}

fn near(a: Rgb, b: Rgb) -> bool {
    (0..3).all(|c| a[c].abs_diff(b[c]) <= 8)
}

#[test]
fn x_points_right_and_y_up() {
    let at = picture(peak(0.75, 0.25), Show::Density, None);
    assert!(near(at(0.75, 0.25), shade(Show::Density, 1.0)));
    for (x, y) in [(0.25, 0.25), (0.25, 0.75), (0.75, 0.75)] {
        assert_eq!(at(x, y), shade(Show::Density, 0.0));
    }
    let plot = Rect { left: 10, top: 20, width: 5, height: 5 };
    assert_eq!([plot.x(1.0), plot.y(1.0)], [14.0, 20.0]);
}

#[test]
fn colours_agree_with_the_bar() {
    let at = |show, amplitude| picture(plane(|_, _| Some(Complex64::new(0.0, -1.0))), show, Some(amplitude))(0.4, 0.6);
    assert_eq!(at(Show::Density, 2.0), shade(Show::Density, 0.25));
    assert_eq!(at(Show::Real, 2.0), shade(Show::Real, 0.5));
    assert_eq!(at(Show::Imaginary, 2.0), shade(Show::Imaginary, 0.25));
    assert_eq!(at(Show::Phase, 1.0), shade(Show::Phase, 0.25));
    assert_eq!(at(Show::Phase, 1e6), [0; 3]);
}

#[test]
fn a_fast_wave_has_even_density() {
    let at = picture(plane(|x, _| Some(Complex64::cis(100.0 * x))), Show::Density, Some(2.0));
    assert!((0..500).all(|k| at(f64::from(k) / 500.0, 0.5) == shade(Show::Density, 0.25)));
}

#[test]
fn nothing_crosses_a_column_of_missing_samples() {
    let at = picture(plane(|x, _| (x != 0.5).then(|| f64::from(x < 0.5).into())), Show::Density, None);
    assert_eq!(at(0.483, 0.5), shade(Show::Density, 1.0));
    assert_eq!(at(0.491, 0.5), OUTSIDE);
    assert_eq!(at(0.5, 0.5), OUTSIDE);
    assert_eq!(at(0.517, 0.5), shade(Show::Density, 0.0));
}

#[test]
fn planes_keep_their_shape_and_share_a_scale() {
    let sized = |x, y| Plane { x: axis([0.0, x]), y: axis([0.0, y]), ..peak(0.5, 0.5) };
    let plots = |all: &[Plane]| -> Vec<_> {
        Layout::new(all).plots.iter().map(|(plot, stretched)| (plot.width, plot.height, *stretched)).collect()
    };
    assert_eq!(plots(&[sized(50e-9, 1e-9)]), [(900, 18, false)]);
    assert_eq!(plots(&[sized(1.0, 1e6)]), [(8, 570, true)]);
    let slices = [sized(4.0, 2.0), sized(4.0, 1.0), sized(2.0, 1.0)];
    assert_eq!(plots(&slices), [(372, 186, false), (372, 93, false), (186, 93, false)]);
}

#[test]
fn curves_put_density_and_potential_where_they_are() {
    let values: Vec<_> = (0..100).map(|k| Some(f64::from(k < 30).into())).collect();
    let potential: Vec<_> = (0..100).map(|k| if k > 70 { f64::from(k) } else { f64::NAN }).collect();
    let image = curves("", &axis([0.0, 1.0]), &values, Some(&profile(potential)), linear(None)).unwrap();
    let count = |colour, half| {
        let side = |at: usize| 2 * (at as i32 % image.width) / image.width;
        image.pixels.iter().enumerate().filter(|&(at, pixel)| *pixel == colour && side(at) == half).count()
    };
    assert!(count(DENSITY_FILL, 0) > 30_000 && count(DENSITY_FILL, 1) == 0);
    assert!(count(POTENTIAL, 0) == 0 && count(POTENTIAL, 1) > 100);
}

#[test]
fn extreme_data_changes_no_size() {
    let sizes = |value: Option<f64>, show| {
        let plane = plane(|x, _| value.map(|value| Complex64::new(value, value * (2.0 * x - 1.0))));
        let potential: Vec<_> = plane.values[..41].iter().map(|value| value.map_or(f64::NAN, |v| v.im)).collect();
        let graph = curves("", &plane.x, &plane.values[..41], Some(&profile(potential)), linear(value)).unwrap();
        [graph, planes("", &[plane], show, linear(None)).unwrap()].map(|image| (image.width, image.height))
    };
    let usual = sizes(None, Show::Density);
    for (value, show) in [0.0, 5e-324, 1e-160, 1e18, f64::MAX, f64::INFINITY, f64::NAN].iter().zip(SHOWS.iter().cycle())
    {
        assert_eq!(sizes(Some(*value), *show), usual);
    }
}

#[test]
fn degenerate_axes_and_grids_are_drawn() {
    for range in [[1.0, 1.0], [0.0, 5e-324], [0.0, 1e-307], [-f64::MAX, f64::MAX], [f64::NAN, 0.0]] {
        let single = Plane { x: axis(range), size: [1, 1], values: vec![Some(Complex64::I)].into(), ..peak(0.0, 0.0) };
        curves("", &single.x, &single.values, None, linear(None)).unwrap();
        assert!(planes(&"ψ\n".repeat(1000), &[single], Show::Real, linear(None)).unwrap().width < 1200);
    }
    curves("", &axis([0.0, 1.0]), &[], Some(&Potential::default()), linear(None)).unwrap();
}

#[test]
fn inconsistent_input_is_refused() {
    let frame = |show| planes("", &[peak(0.5, 0.5)], show, linear(None));
    let results = [
        planes("", &[], Show::Real, linear(None)).map(drop),
        planes("", &[Plane { size: [40, 41], ..peak(0.5, 0.5) }], Show::Real, linear(None)).map(drop),
        curves("", &axis([0.0, 1.0]), &[None], Some(&Potential::default()), linear(None)).map(drop),
        write_gif(&mut Vec::new(), std::iter::empty(), 10.0),
        write_gif(&mut Vec::new(), std::iter::once(frame(Show::Real)), 0.0),
        write_gif(&mut Vec::new(), SHOWS.into_iter().map(frame), 10.0),
    ];
    for result in results {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::InvalidInput);
    }
}

#[test]
fn a_png_reads_back_exactly() {
    let (image, mut file) = (planes("t = 0", &[peak(0.2, 0.7)], Show::Phase, linear(None)).unwrap(), Vec::new());
    image.write_png(&mut file).unwrap();
    let mut bytes = vec![0; 3 * image.pixels.len()];
    png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap().next_frame(&mut bytes).unwrap();
    assert!(bytes == image.pixels.as_flattened());
    assert_eq!(image.write_png(&mut &mut [0; 100][..]).unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn a_gif_plays_back_every_frame() {
    let frames = || [0.2, 0.5, 0.5].into_iter().map(|x| planes("", &[peak(x, 0.3)], Show::Density, linear(Some(1.0))));
    let mut file = Vec::new();
    write_gif(&mut file, frames(), 30.0).unwrap();
    let mut decoder = gif::DecodeOptions::new().read_info(&file[..]).unwrap();
    assert_eq!(decoder.repeat(), gif::Repeat::Infinite);
    let (palette, width) = (decoder.global_palette().unwrap().as_chunks::<3>().0.to_vec(), i32::from(decoder.width()));
    let (mut screen, mut hundredths) = (vec![[0; 3]; width as usize * usize::from(decoder.height())], 0);
    for image in frames() {
        let frame = decoder.read_next_frame().unwrap().unwrap();
        let [left, top, columns, height] = [frame.left, frame.top, frame.width, frame.height].map(i32::from);
        for ((x, y), index) in (Rect { left, top, width: columns, height }).pixels().zip(frame.buffer.iter()) {
            screen[(y * width + x) as usize] = palette[usize::from(*index)];
        }
        assert!(screen.iter().zip(image.unwrap().pixels).all(|(shown, drawn)| near(*shown, drawn)));
        hundredths += frame.delay;
    }
    assert!(decoder.read_next_frame().unwrap().is_none());
    assert_eq!(hundredths, 10);
    assert_eq!(write_gif(&mut &mut [0; 2000][..], frames(), 30.0).unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn palettes_fit_a_gif() {
    assert!(SHOWS.map(Palette::Map).iter().chain(&[Palette::Curves]).all(|palette| palette.colours().len() <= 256));
}
