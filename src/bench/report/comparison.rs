//! Lines the runs up by model and setting, so that every setting is judged on the same work.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::results::{MAX_GAP, Results, Run};
use super::statistics::median;
use crate::bench::counted;
use crate::bench::error::{Error, Result};

/// The paper calls a model hard from 500 s, under a limit of an hour.
const PAPER_HARD: f64 = 500.0;
const PAPER_LIMIT: f64 = 3600.0;

pub struct Comparison {
    /// The baseline comes first.
    pub settings: Vec<String>,
    pub models: Vec<ModelRuns>,
    pub seeds: BTreeSet<u32>,
    pub hard_from: f64,
    pub time_limit: Option<f64>,
    pub notes: Vec<String>,
    /// Runs that not every setting has a counterpart for. They are in no mean.
    pub unmatched: Vec<Run>,
}

pub struct ModelRuns {
    pub name: String,
    /// One for each setting, all with the same seeds.
    pub cells: Vec<Cell>,
    pub affected: bool,
    pub hard: bool,
}

/// The runs of one model under one setting, and their medians over the seeds.
pub struct Cell {
    pub runs: Vec<Run>,
    pub time: f64,
    pub gap: f64,
    pub nodes: f64,
}

impl Cell {
    fn new(runs: Vec<Run>) -> Self {
        let middle = |value: fn(&Run) -> f64| median(runs.iter().map(value)).unwrap_or_default();
        let (time, gap, nodes) = (middle(|r| r.time), middle(|r| r.gap), middle(|r| r.nodes));
        Self { runs, time, gap, nodes }
    }

    pub fn solved(&self) -> usize {
        self.runs.iter().filter(|run| run.solved).count()
    }
}

impl Comparison {
    pub fn new(results: Results, baseline: &str, hard: Option<f64>) -> Result<Self> {
        let mut settings = results.settings();
        settings.retain(|label| label != baseline);
        settings.insert(0, baseline.to_owned());
        let Results { runs, time_limit, provenance: mut notes } = results;
        let scale = time_limit.map_or(1.0, |limit| (limit / PAPER_LIMIT).min(1.0));
        let hard_from = hard.unwrap_or(PAPER_HARD * scale);
        let penalty = time_limit.unwrap_or_else(|| runs.iter().map(|r| r.time).fold(0.0, f64::max));

        let columns: HashMap<&String, usize> = settings.iter().zip(0..).collect();
        let mut grid: BTreeMap<String, BTreeMap<u32, Vec<Option<Run>>>> = BTreeMap::new();
        for run in runs {
            let by_seed = grid.entry(run.id.instance.clone()).or_default();
            let (column, seed) = (columns[&run.id.setting], run.id.seed);
            by_seed.entry(seed).or_insert_with(|| vec![None; settings.len()])[column] = Some(run);
        }

        let (mut models, mut seeds, mut unmatched) = (Vec::new(), BTreeSet::new(), Vec::new());
        let mut lacking = vec![0; settings.len()];
        for (name, by_seed) in grid {
            let mut cells = vec![Vec::new(); settings.len()];
            for (seed, row) in by_seed {
                lacking.iter_mut().zip(&row).for_each(|(n, run)| *n += usize::from(run.is_none()));
                let mut row: Vec<Run> = row.into_iter().flatten().collect();
                if row.len() < settings.len() {
                    unmatched.append(&mut row);
                    continue;
                }
                penalize(&mut row, penalty);
                seeds.insert(seed);
                cells.iter_mut().zip(row).for_each(|(cell, run)| cell.push(run));
            }
            if !cells[0].is_empty() {
                let has_acted = |run: &Run| run.cuts > 0.0 || run.actions.is_some_and(|n| n > 0.0);
                let affected = cells.iter().flatten().any(has_acted);
                let cells: Vec<Cell> = cells.into_iter().map(Cell::new).collect();
                let hard = affected && cells[0].time >= hard_from;
                models.push(ModelRuns { name, cells, affected, hard });
            }
        }

        let gaps = settings.iter().zip(lacking).filter(|(_, count)| *count > 0);
        let gaps: Vec<_> = gaps.map(|(s, n)| format!("{s} lacks {}", counted(n, "run"))).collect();
        if models.is_empty() {
            let cause = gaps.join(", ");
            return Err(Error::BadInput(format!(
                "no model has a result for every setting: {cause}"
            )));
        }
        if !unmatched.is_empty() {
            let runs = counted(unmatched.len(), "run");
            notes.push(format!("Incomplete: {runs} left out, because {}.", gaps.join(", ")));
        }
        Ok(Self { settings, models, seeds, hard_from, time_limit, notes, unmatched })
    }

    pub fn runs(&self) -> impl Iterator<Item = &Run> {
        self.models.iter().flat_map(|model| &model.cells).flat_map(|cell| &cell.runs)
    }

    pub fn runs_of(&self, setting: usize) -> impl Iterator<Item = &Run> {
        self.models.iter().flat_map(move |model| &model.cells[setting].runs)
    }
}

/// A flawed run gains nothing by having ended early.
fn penalize(row: &mut [Run], time_limit: f64) {
    let most_nodes = row.iter().map(|run| run.nodes).fold(0.0, f64::max);
    for run in row.iter_mut().filter(|run| run.is_flawed()) {
        run.solved = false;
        run.time = run.time.max(time_limit);
        run.nodes = most_nodes;
        if run.wrong.is_some() {
            run.gap = MAX_GAP;
        }
    }
}
