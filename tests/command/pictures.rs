//! The potential in pictures, the logarithmic scale and the zoom.

use crate::support::*;

/// ψ is zero, so all that shows in a plot is the potential.
const EMPTY: &str = r#"
[mesh]
box = [[-1, 1], [-1, 1]]
cells = 2

[time]
end = 1e-6
steps = 1

[equation]
initial = "0"

[method]
p = 1

[output]
png = true
frames = 1
"#;
const LINE: &str = "mesh.box=[-1, 1]";
const FRAME: &str = "psi_0000.png";
const MAP: &str = "map.png";

type Colour = [u8; 3];

/// The left and the top pixel of a plot, its width and its height.
type Plot = [usize; 4];
const SQUARE: Plot = [92, 48, 570, 570];
const X_T: Plot = [92, 48, 600, 456];
const UPPER: Plot = [92, 70, 660, 230];
const FIRST_SLICE: Plot = [92, 72, 310, 310];

struct Picture {
    width: usize,
    pixels: Vec<Colour>,
}

impl Picture {
    fn of(settings: &[&str], files: &[&str]) -> Vec<Self> {
        let bench = Bench::new(EMPTY);
        bench.run_with(settings).json();
        let read = |name: &&str| {
            let file = std::io::Cursor::new(std::fs::read(bench.path("out").join(name)).unwrap());
            let mut reader = png::Decoder::new(file).read_info().unwrap();
            let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
            let width = reader.next_frame(&mut bytes).unwrap().width as usize;
            Self { width, pixels: bytes.as_chunks().0.to_vec() }
        };
        files.iter().map(read).collect()
    }

    /// The row at `height`, from 0 at the foot of a plot to 1 at its top.
    fn row(&self, [left, top, columns, rows]: Plot, height: f64) -> &[Colour] {
        let row = top + ((1.0 - height) * (rows - 1) as f64).round() as usize;
        &self.pixels[row * self.width + left..][..columns]
    }

    /// The middle of each run of marked pixels in a row, from −1 at its left to 1 at its right.
    fn marks(&self, plot: Plot, height: f64, is_mark: fn(Colour) -> bool) -> Vec<f64> {
        let marked: Vec<usize> = (0..plot[2]).filter(|&k| is_mark(self.row(plot, height)[k])).collect();
        let middle = |run: &[usize]| (run[0] + run[run.len() - 1]) as f64 / (plot[2] - 1) as f64 - 1.0;
        marked.chunk_by(|a, b| a + 1 == *b).map(middle).collect()
    }
}

fn is_lit(colour: Colour) -> bool {
    colour[1] > 40
}

fn is_green([red, green, _]: Colour) -> bool {
    i32::from(green) - i32::from(red) > 50
}

#[track_caller]
fn assert_at(marks: &[f64], wanted: &[f64]) {
    let agree = marks.len() == wanted.len() && marks.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.008);
    assert!(agree, "{marks:?} are not {wanted:?}");
}

#[test]
fn contours_follow_the_potential_and_the_zoom() {
    let marks = |more: &[&str]| {
        let settings = [&["equation.potential=t*1e6*x"], more].concat();
        Picture::of(&settings, &[FRAME])[0].marks(SQUARE, 0.3, is_lit)
    };
    assert_at(&marks(&[]), &[-0.5, 0.0, 0.5]);
    // The zoom stops at the mesh, so x runs from 0 to 1, with a level at every 0.2.
    assert_at(&marks(&["output.zoom=[[0, 7], [0, 1]]"]), &[-0.6, -0.2, 0.2, 0.6]);
}

#[test]
fn thin_barriers_show_in_every_kind_of_picture() {
    for potential in ["if(0.3013 < x < 0.30131, 2000, 0)", "5*delta(x - 0.3013)", "if(0.3013 < x < 0.30131, inf, 0)"] {
        let setting = format!("equation.potential={potential}");
        let line = Picture::of(&[LINE, &setting], &[FRAME, MAP]);
        let is_mark = if potential.contains("inf") { |colour| colour == [153; 3] } else { is_green };
        assert_at(&line[0].marks(UPPER, 0.45, is_mark), &[0.3013]);
        assert_at(&line[1].marks(X_T, 0.5, is_lit), &[0.3013]);
        assert_at(&Picture::of(&[&setting], &[FRAME])[0].marks(SQUARE, 0.3, is_lit), &[0.3013]);
        let cube = Picture::of(&["mesh.box=[[-1, 1], [-1, 1], [-1, 1]]", &setting], &[FRAME]);
        assert_at(&cube[0].marks(FIRST_SLICE, 0.3, is_lit), &[0.3013]);
    }
}

#[test]
fn a_sheet_keeps_its_slit() {
    let picture = &Picture::of(&["equation.potential=delta(x)*if(abs(y) > 0.2, 9, 0)"], &[FRAME])[0];
    assert_at(&picture.marks(SQUARE, 0.3, is_lit), &[0.0]);
    assert_at(&picture.marks(SQUARE, 0.5, is_lit), &[]);
}

#[test]
fn the_absorber_is_hatched() {
    let absorber = r#"absorber={ width = 0.5, wavenumber = 20, along = ["xmax"] }"#;
    for (settings, file, plot) in [(&[absorber][..], FRAME, SQUARE), (&[absorber, LINE], MAP, X_T)] {
        let marks = Picture::of(settings, &[file])[0].marks(plot, 0.5, is_lit);
        assert!(marks.len() >= 15 && (0.5..0.56).contains(&marks[0]), "{marks:?}");
    }
}

#[test]
fn a_steep_wall_leaves_a_well_its_depth() {
    let potential = "equation.potential=if(abs(x) > 0.75, 1e6, if(abs(x) < 0.25, -5, 0))";
    let picture = &Picture::of(&[LINE, potential, "mesh.cells=8", "equation.initial=exp(-20*x^2)"], &[FRAME])[0];
    assert_at(&picture.marks(UPPER, 0.3, is_green), &[-0.25, 0.25]);
    assert_at(&picture.marks(UPPER, 0.9, is_green), &[-0.75, 0.75]);
}

#[test]
fn a_logarithmic_scale_shows_the_tail() {
    // |ψ|² is 1 on the left and 10⁻⁴ on the right.
    let tail = |state: &str, more: &[&str]| {
        let state = format!("equation.initial=if(x < 0, 1, {state})");
        let settings = [&[&state, "output.amplitude=1", "time.end=1e-12"], more].concat();
        Picture::of(&settings, &[FRAME])[0].row(SQUARE, 0.3)[430]
    };
    let half = tail("sqrt(0.5)", &[]);
    assert_eq!(tail("0.01", &["output.decades=8"]), half);
    assert_eq!(tail("10^-1.5", &["output.scale=log"]), half);
}

#[test]
fn a_bad_zoom_or_scale_is_refused() {
    let bench = Bench::new(EMPTY);
    bench.run_with(&["output.zoom=[0, 1]"]).ends(2, &["output.zoom", "[[-1, 1], [-1, 1]]"]);
    bench.run_with(&["output.zoom=[[0, 1], [1, 0]]"]).ends(2, &["output.zoom", "increase"]);
    bench.run_with(&["output.zoom=[[0, 1], [1, 2]]"]).ends(2, &["output.zoom", "outside the mesh"]);
    bench.run_with(&["output.scale=sqrt"]).ends(2, &["output.scale", "log"]);
    bench.run_with(&["output.decades=0"]).ends(2, &["output.decades"]);
}
