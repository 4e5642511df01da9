//! Shifted geometric means, and bootstrap intervals for their ratios.

use super::comparison::{Cell, Comparison, ModelRuns};
use super::results::{MAX_GAP, Run};

const RESAMPLES: usize = 2000;
/// The share of resamples beyond each end of an interval.
const TAIL: f64 = 0.025;

pub struct Metric {
    pub shift: f64,
    value: fn(&Run) -> f64,
}

pub const NODES: Metric = Metric { shift: 100.0, value: |run| run.nodes };
pub const TIME: Metric = Metric { shift: 1.0, value: |run| run.time };
pub const GAP: Metric = Metric { shift: 1.0, value: |run| run.gap };
const PRIMAL: Metric = Metric { shift: 1.0, value: |run| run.distances.unwrap_or_default()[0] };
const DUAL: Metric = Metric { shift: 1.0, value: |run| run.distances.unwrap_or_default()[1] };

impl Metric {
    /// The mean over the seeds of log(1 + value / shift), which is exactly 0 for values of 0.
    fn mean_log(&self, cell: &Cell) -> f64 {
        let logs = cell.runs.iter().map(|run| ((self.value)(run) / self.shift).ln_1p());
        logs.sum::<f64>() / cell.runs.len() as f64
    }
}

pub struct Group<const METRICS: usize = 3> {
    pub name: &'static str,
    pub models: usize,
    /// One for each setting; none if the group has no models.
    pub summaries: Vec<Summary<METRICS>>,
}

pub struct Summary<const METRICS: usize = 3> {
    /// Models solved, as a mean over the seeds.
    pub solved: f64,
    /// Nodes, time and gap; or the distances of the primal and the dual bound.
    pub means: [Mean; METRICS],
}

pub struct Mean {
    pub value: f64,
    pub ratio: f64,
    /// None for the baseline, and for a single model.
    pub interval: Option<(f64, f64)>,
}

/// The paper's three groups.
pub fn groups(comparison: &Comparison) -> [Group; 3] {
    let group = |name, belongs: fn(&ModelRuns) -> bool| {
        let models: Vec<_> = comparison.models.iter().filter(|model| belongs(model)).collect();
        Group { name, models: models.len(), summaries: summarize(&models, [NODES, TIME, GAP]) }
    };
    [group("all", |_| true), group("affected", |m| m.affected), group("affected-hard", |m| m.hard)]
}

/// The models with a reference value, and those of them with a gap of 100% in every setting.
pub fn distances(comparison: &Comparison) -> [Group<2>; 2] {
    let group = |name, belongs: fn(&Cell) -> bool| {
        let is_measured = |model: &&ModelRuns| model.cells[0].runs[0].distances.is_some();
        let models = comparison.models.iter().filter(is_measured);
        let models: Vec<_> = models.filter(|model| model.cells.iter().all(belongs)).collect();
        Group { name, models: models.len(), summaries: summarize(&models, [PRIMAL, DUAL]) }
    };
    [group("all", |_| true), group("full-gap", |cell| cell.gap >= MAX_GAP)]
}

fn summarize<const N: usize>(models: &[&ModelRuns], metrics: [Metric; N]) -> Vec<Summary<N>> {
    let Some(first) = models.first() else { return Vec::new() };
    // A row for each model, and a column for each setting and metric.
    let width = first.cells.len() * N;
    let cells = models.iter().flat_map(|model| &model.cells);
    let logs: Vec<f64> =
        cells.flat_map(|cell| metrics.each_ref().map(|m| m.mean_log(cell))).collect();
    let means_of = |rows: &mut dyn Iterator<Item = usize>| {
        let mut sums = vec![0.0; width];
        for row in rows {
            sums.iter_mut().zip(&logs[row * width..]).for_each(|(sum, log)| *sum += log);
        }
        let means = sums.iter().zip(metrics.iter().cycle());
        means.map(|(sum, m)| m.shift * (sum / models.len() as f64).exp_m1()).collect::<Vec<_>>()
    };
    let means = means_of(&mut (0..models.len()));
    // Whole models are drawn, since one model's seeds and settings are not independent.
    let mut random = fastrand::Rng::with_seed(0);
    let resamples: Vec<_> = (0..RESAMPLES)
        .map(|_| means_of(&mut (0..models.len()).map(|_| random.usize(..models.len()))))
        .collect();

    let mean = |setting: usize, metric: usize| {
        let column = setting * N + metric;
        let relative = |means: &Vec<f64>| ratio(means[column], means[metric]);
        let interval = (setting > 0 && models.len() > 1).then(|| {
            let mut ratios: Vec<f64> = resamples.iter().map(relative).collect();
            ratios.sort_by(f64::total_cmp);
            let beyond = (RESAMPLES as f64 * TAIL) as usize;
            (ratios[beyond], ratios[RESAMPLES - 1 - beyond])
        });
        Mean { value: means[column], ratio: relative(&means), interval }
    };
    let share_solved = |cell: &Cell| cell.solved() as f64 / cell.runs.len() as f64;
    (0..first.cells.len())
        .map(|setting| Summary {
            solved: models.iter().map(|model| share_solved(&model.cells[setting])).sum(),
            means: std::array::from_fn(|metric| mean(setting, metric)),
        })
        .collect()
}

/// Two zeros are alike.
pub fn ratio(value: f64, baseline: f64) -> f64 {
    if value == baseline { 1.0 } else { value / baseline }
}

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let upper = values.get(values.len() / 2)?;
    Some((values[(values.len() - 1) / 2] + upper) / 2.0)
}
