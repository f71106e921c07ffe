//! One panel: curves on logarithmic axes, each with its fitted rate.

use std::error::Error;
use std::path::Path;

use plotters::prelude::*;

const SIZE: (u32, u32) = (640, 480);
const COLOURS: [RGBColor; 3] = [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115)];

pub struct Panel {
    pub name: String,
    pub title: String,
    /// Whether the abscissa is h, on a logarithmic axis, or the number of unknowns N, on a linear one.
    pub against_h: bool,
    pub quantity: &'static str,
    pub curves: Vec<Curve>,
}

pub struct Curve {
    pub label: String,
    pub points: Vec<(f64, f64)>,
}

impl Panel {
    fn abscissa(&self, x: f64) -> f64 {
        if self.against_h { x.ln() } else { x }
    }

    /// The least-squares r in hʳ, or in exp(rN).
    pub fn rate(&self, curve: &Curve) -> f64 {
        let points = || curve.points.iter().map(|&(x, y)| (self.abscissa(x), y.ln()));
        let mean = points().map(|(x, _)| x).sum::<f64>() / curve.points.len() as f64;
        points().map(|(x, y)| (x - mean) * y).sum::<f64>() / points().map(|(x, _)| (x - mean).powi(2)).sum::<f64>()
    }

    pub fn draw(&self, path: &Path) -> Result<(), Box<dyn Error>> {
        plotters::style::register_font("sans-serif", FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| "bad font")?;
        let mut pixels = vec![0; (3 * SIZE.0 * SIZE.1) as usize];
        self.paint(&mut pixels)?;
        trefftz_runtime::io::write_atomically(path, |out| {
            let mut encoder = png::Encoder::new(out, SIZE.0, SIZE.1);
            encoder.set_color(png::ColorType::Rgb);
            Ok(encoder.write_header()?.write_image_data(&pixels)?)
        })?;
        Ok(())
    }

    fn paint(&self, pixels: &mut [u8]) -> Result<(), Box<dyn Error>> {
        let root = BitMapBackend::with_buffer(pixels, SIZE).into_drawing_area();
        root.fill(&WHITE)?;
        let all = || self.curves.iter().flat_map(|curve| &curve.points);
        let range = |values: Vec<f64>| {
            let (low, high) = values.iter().fold((f64::MAX, f64::MIN), |(low, high), &v| (low.min(v), high.max(v)));
            (low, high, high - low)
        };
        let (left, right, width) = range(all().map(|&(x, _)| self.abscissa(x)).collect());
        let (low, high, height) = range(all().map(|&(_, y)| y.ln()).collect());
        let mut ticks: Vec<f64> = all().map(|&(x, _)| self.abscissa(x)).collect();
        ticks.sort_by(f64::total_cmp);
        ticks.dedup();
        let across = left - 0.06 * width..right + 0.06 * width;
        // The room above the curves is the legend's.
        let up = ((low - 0.06 * height).exp()..(high + 0.35 * height).exp()).log_scale();
        let mut chart = ChartBuilder::on(&root)
            .caption(&self.title, ("sans-serif", 21))
            .margin(14)
            .x_label_area_size(48)
            .y_label_area_size(76)
            .build_cartesian_2d(across, up)?;
        chart
            .configure_mesh()
            .disable_x_mesh()
            .x_labels(0)
            .light_line_style(WHITE)
            .label_style(("sans-serif", 16))
            .y_label_formatter(&|y| format!("{y:.0e}"))
            .x_desc(if self.against_h { "h (logarithmic)" } else { "unknowns N" })
            .y_desc(self.quantity)
            .draw()?;
        for tick in ticks {
            let (x, y) = chart.backend_coord(&(tick, chart.y_range().start));
            let label = if self.against_h { format!("1/{:.0}", (-tick).exp()) } else { format!("{tick:.0}") };
            root.draw(&PathElement::new([(x, y), (x, y + 5)], BLACK))?;
            root.draw(&Text::new(label.clone(), (x - 4 * label.len() as i32, y + 9), ("sans-serif", 15)))?;
        }
        for (curve, colour) in self.curves.iter().zip(COLOURS) {
            let points = || curve.points.iter().map(|&(x, y)| (self.abscissa(x), y));
            let fit = match self.against_h {
                true => format!("rate {:.2}", self.rate(curve)),
                false => format!("exp({:.4} N)", self.rate(curve)),
            };
            chart
                .draw_series(LineSeries::new(points(), colour.stroke_width(2)))?
                .label(format!("{}: {fit}", curve.label))
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2)));
            chart.draw_series(points().map(|point| Circle::new(point, 4, colour.filled())))?;
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperMiddle)
            .label_font(("sans-serif", 16))
            .background_style(WHITE)
            .border_style(BLACK.mix(0.3))
            .draw()?;
        Ok(root.present()?)
    }
}
