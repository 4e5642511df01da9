//! A progress bar with the time left; a line for each run where there is no terminal.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use indicatif::{FormattedDuration, ProgressBar, ProgressFinish, ProgressStyle};

use crate::bench::record::RunId;
use crate::bench::say;

const REDRAW_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Default)]
struct Tally {
    left: usize,
    finished: usize,
    seconds: f64,
}

impl Tally {
    fn mean(&self) -> Option<f64> {
        (self.finished > 0).then(|| self.seconds / self.finished as f64)
    }
}

pub struct Progress {
    bar: ProgressBar,
    by_model: HashMap<String, Tally>,
    overall: Tally,
    time_limit: f64,
    drawn: Option<Instant>,
    /// Lines that wait for the next estimate.
    lines: Vec<String>,
}

impl Progress {
    pub fn new<'a>(runs: impl Iterator<Item = &'a RunId>, time_limit: f64) -> Self {
        let mut by_model: HashMap<String, Tally> = HashMap::new();
        let mut overall = Tally::default();
        for run in runs {
            by_model.entry(run.instance.clone()).or_default().left += 1;
            overall.left += 1;
        }
        let style = ProgressStyle::with_template("{elapsed_precise} {wide_bar} {pos}/{len}, {msg}");
        let bar = ProgressBar::new(overall.left as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear);
        Self { bar, by_model, overall, time_limit, drawn: None, lines: Vec::new() }
    }

    pub fn finish(&mut self, run: &RunId, status: &str, message: Option<&str>, seconds: f64) {
        for tally in self.by_model.get_mut(&run.instance).into_iter().chain([&mut self.overall]) {
            tally.left -= 1;
            tally.finished += 1;
            tally.seconds += seconds;
        }
        self.bar.inc(1);
        if self.bar.is_hidden() || message.is_some() {
            let Tally { finished, left, .. } = self.overall;
            let message = message.map_or(String::new(), |message| format!(" ({message})"));
            let total = finished + left;
            self.lines
                .push(format!("[{finished}/{total}] {run}: {status}{message}, {seconds:.1} s"));
        }
    }

    /// `width` runs go at a time, and those now running have had `spent` seconds in all.
    pub fn tick(&mut self, width: usize, spent: f64) {
        if self.lines.is_empty() && self.drawn.is_some_and(|at| at.elapsed() < REDRAW_INTERVAL) {
            return;
        }
        let seconds = Duration::from_secs_f64(self.seconds_left(width, spent));
        let left = format!("about {} left", FormattedDuration(seconds));
        for line in self.lines.drain(..) {
            self.bar.suspend(|| say(&format!("{line}; {left}")));
        }
        self.bar.set_message(left);
        self.drawn = Some(Instant::now());
    }

    /// A run is expected to take as long as its model's other runs, or else as all runs so far.
    fn seconds_left(&self, width: usize, spent: f64) -> f64 {
        let usual = self.overall.mean().unwrap_or(self.time_limit);
        let work = self.by_model.values().map(|m| m.left as f64 * m.mean().unwrap_or(usual));
        (work.sum::<f64>() - spent).max(0.0) / width.min(self.overall.left).max(1) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_left_learns_from_each_model() {
        let id = |model: &str, seed| RunId { instance: model.into(), setting: "oc".into(), seed };
        let runs = [id("a", 0), id("a", 1), id("a", 2), id("b", 0), id("b", 1), id("c", 0)];
        let mut progress = Progress::new(runs.iter(), 100.0);
        assert_eq!(progress.seconds_left(2, 40.0), 280.0);
        progress.finish(&runs[0], "optimal", None, 2.0);
        progress.finish(&runs[3], "time_limit", None, 100.0);
        assert_eq!(progress.seconds_left(1, 0.0), 2.0 * 2.0 + 100.0 + 51.0);
    }
}
