//! The performance profile and the gap scatter plots, as SVG.

use std::collections::BTreeSet;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::comparison::{Comparison, ModelRuns};
use super::results::MAX_GAP;
use super::statistics::TIME;
use crate::bench::error::{Error, Result};
use crate::bench::folder::file_name;
use crate::bench::printable;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

const PROFILE: (&str, &str) = (
    "Performance profile",
    "The share of runs that a setting solved within a factor of the fastest setting's time, \
     with 1 s added to each time. Higher is better.",
);
const SCATTER: (&str, &str) = (
    "Gaps",
    "Affected models that the baseline left unsolved, by median over seeds. \
     Above the diagonal, the setting on the horizontal axis has the smaller gap.",
);
/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 0, 0),
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const FONT: (&str, u32) = ("sans-serif", 16);
const GRID: RGBColor = RGBColor(228, 228, 228);
/// With more settings than this, each is plotted against the baseline only.
const ALL_PAIRS_UP_TO: usize = 4;
/// A profile is sampled at this many factors, so that its size does not grow with the results.
const PROFILE_STEPS: usize = 280;

pub struct Plot {
    /// The title and caption that it shares with its kind.
    pub family: (&'static str, &'static str),
    pub file: String,
    pub svg: String,
}

pub fn draw(comparison: &Comparison) -> Result<Vec<Plot>> {
    let svg = render((640, 400), |area| profile(area, comparison))?;
    let mut plots = vec![Plot { family: PROFILE, file: "profile.svg".into(), svg }];
    let is_open = |m: &&ModelRuns| m.affected && m.cells[0].solved() < m.cells[0].runs.len();
    let open: Vec<_> = comparison.models.iter().filter(is_open).collect();
    if open.is_empty() {
        return Ok(plots);
    }
    let settings = &comparison.settings;
    for y in 0..if settings.len() <= ALL_PAIRS_UP_TO { settings.len() } else { 1 } {
        for x in y + 1..settings.len() {
            let gaps = open.iter().map(|model| (model.cells[x].gap, model.cells[y].gap));
            let svg = render((370, 360), |area| scatter(area, &settings[x], &settings[y], gaps))?;
            let file = format!("gap.{}.{}.svg", file_name(&settings[x]), file_name(&settings[y]));
            plots.push(Plot { family: SCATTER, file, svg });
        }
    }
    Ok(plots)
}

fn render(size: (u32, u32), draw: impl FnOnce(&Area) -> Drawn) -> Result<String> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    let drawn = area.fill(&WHITE).and_then(|()| draw(&area)).and_then(|()| area.present());
    drawn.map_err(|cause| Error::Failure(format!("cannot draw a plot: {cause}")))?;
    drop(area);
    Ok(svg)
}

/// For each setting, the sorted log2 of its solved runs' times over the fastest setting's.
fn log_factors(comparison: &Comparison) -> Vec<Vec<f64>> {
    let mut factors = vec![Vec::new(); comparison.settings.len()];
    for model in &comparison.models {
        for seed in 0..model.cells[0].runs.len() {
            let runs = model.cells.iter().map(|cell| &cell.runs[seed]);
            let times: Vec<_> =
                runs.map(|run| run.solved.then_some(run.time + TIME.shift)).collect();
            let best = times.iter().flatten().copied().fold(f64::INFINITY, f64::min);
            for (factors, time) in factors.iter_mut().zip(times) {
                factors.extend(time.map(|time| (time / best).log2()));
            }
        }
    }
    factors.iter_mut().for_each(|factors| factors.sort_by(f64::total_cmp));
    factors
}

/// The corners of the curve of the percentage of `total` runs within a factor.
fn staircase(log_factors: &[f64], total: usize, end: f64) -> Vec<(f64, f64)> {
    let share = |x: f64| 100.0 * log_factors.partition_point(|f| *f <= x) as f64 / total as f64;
    let mut level = share(0.0);
    let mut corners = vec![(0.0, level)];
    for x in (1..=PROFILE_STEPS).map(|step| end * step as f64 / PROFILE_STEPS as f64) {
        if share(x) > level {
            corners.extend([(x, level), (x, share(x))]);
            level = share(x);
        }
    }
    corners.push((end, level));
    corners
}

fn profile(area: &Area, comparison: &Comparison) -> Drawn {
    let factors = log_factors(comparison);
    let end = factors.iter().flatten().fold(0.0, |a: f64, b| a.max(*b)).floor() + 1.0;
    let total = comparison.runs_of(0).count();
    let most = factors.iter().map(Vec::len).max().unwrap_or(0) as f64 / total as f64;
    let top = ((most * 10.0).floor() * 10.0 + 10.0).min(102.0);
    let mut chart = ChartBuilder::on(area)
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(52)
        .build_cartesian_2d(0.0..end, 0.0..top)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(GRID)
        .label_style(FONT)
        .x_labels((end as usize + 1).min(12))
        .x_label_formatter(&|x| format!("{}", (x.exp2() * 10.0).round() / 10.0))
        .y_label_formatter(&|y| format!("{y:.0}"))
        .x_desc("time as a multiple of the fastest setting's")
        .y_desc("runs solved (%)")
        .draw()?;
    for (index, (setting, factors)) in comparison.settings.iter().zip(&factors).enumerate() {
        let style = match COLOURS.get(index) {
            Some(colour) => colour.stroke_width(2),
            None => Palette99::pick(index).stroke_width(1),
        };
        chart
            .draw_series(LineSeries::new(staircase(factors, total, end), style))?
            .label(printable(setting))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .label_font(FONT)
        .background_style(WHITE.mix(0.9))
        .border_style(GRID)
        .draw()
}

fn scatter(area: &Area, x: &str, y: &str, gaps: impl Iterator<Item = (f64, f64)>) -> Drawn {
    let range = -3.0..MAX_GAP + 3.0;
    let mut chart = ChartBuilder::on(area)
        .margin(10)
        .x_label_area_size(44)
        .y_label_area_size(54)
        .build_cartesian_2d(range.clone(), range)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(GRID)
        .label_style(FONT)
        .x_labels(6)
        .y_labels(6)
        .x_label_formatter(&|gap| format!("{gap:.0}"))
        .y_label_formatter(&|gap| format!("{gap:.0}"))
        .x_desc(format!("gap with {} (%)", printable(x)))
        .y_desc(format!("gap with {} (%)", printable(y)))
        .draw()?;
    chart.draw_series(LineSeries::new([(0.0, 0.0), (MAX_GAP, MAX_GAP)], BLACK.mix(0.5)))?;
    // Points on one pixel are drawn once.
    let pixels: BTreeSet<_> = gaps.map(|point| chart.backend_coord(&point)).collect();
    let style = COLOURS[1].mix(0.6).filled();
    pixels.into_iter().try_for_each(|pixel| area.draw(&Circle::new(pixel, 3, style)))
}

#[cfg(test)]
mod tests {
    use super::staircase;

    #[test]
    fn a_profile_starts_at_the_wins_and_ends_at_the_solved_share() {
        let corners = staircase(&[0.0, 1.0, 1.0], 4, 2.0);
        assert_eq!(corners, [(0.0, 25.0), (1.0, 25.0), (1.0, 75.0), (2.0, 75.0)]);
    }
}
