//! Runs as a report sees them, whether they come from a folder or a CSV.

use std::collections::BTreeSet;
use std::path::Path;

use crate::bench::counted;
use crate::bench::error::{Error, Result};
use crate::bench::folder::{Environment, Folder, Limits, Manifest};
use crate::bench::record::{Record, RunId, UNVERIFIED, is_failure};

pub const MAX_GAP: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sense {
    Min,
    Max,
}

impl Sense {
    pub fn parse(text: &str) -> Option<Self> {
        match text.to_lowercase().as_str() {
            "min" | "minimize" | "minimise" => Some(Self::Min),
            "max" | "maximize" | "maximise" => Some(Self::Max),
            _ => None,
        }
    }

    /// The factor that turns an objective value into one to minimize.
    pub fn sign(self) -> f64 {
        if self == Self::Min { 1.0 } else { -1.0 }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    pub sense: Option<Sense>,
    pub primal: Option<f64>,
    pub dual: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Run {
    pub id: RunId,
    pub status: String,
    pub solved: bool,
    pub time: f64,
    pub nodes: f64,
    /// In percent.
    pub gap: f64,
    pub cuts: f64,
    /// How often any technique acted, where that is known.
    pub actions: Option<f64>,
    pub bounds: Bounds,
    /// Of the primal and the dual bound from the reference's solution, in percent.
    pub distances: Option<[f64; 2]>,
    pub plugin_time: Option<f64>,
    pub memory_mb: Option<f64>,
    /// What went wrong in a failed or unverified run.
    pub message: Option<String>,
    /// Why the answer is wrong.
    pub wrong: Option<String>,
}

impl Run {
    /// It is wrong, failed or unverified.
    pub fn is_flawed(&self) -> bool {
        self.wrong.is_some() || is_failure(&self.status) || self.status == UNVERIFIED
    }
}

pub struct Results {
    pub runs: Vec<Run>,
    pub time_limit: Option<f64>,
    /// Sentences on how the results were made.
    pub provenance: Vec<String>,
}

impl Results {
    pub fn from_folder(path: &Path) -> Result<Self> {
        let folder = Folder { path: path.to_owned() };
        let not_ours = || Error::bad_file(path, "is no benchmark folder: it lacks benchmark.json");
        let manifest = folder.manifest()?.ok_or_else(not_ours)?;
        let records = folder.records(&manifest)?;
        if records.is_empty() {
            return Err(Error::bad_file(path, "has no finished run yet"));
        }
        let provenance = provenance(&manifest, &records);
        let limit = manifest.limits.time;
        let runs = records.into_iter().map(|record| to_run(record, limit)).collect();
        Ok(Self { runs, time_limit: Some(limit), provenance })
    }

    /// The labels, in order of appearance.
    pub fn settings(&self) -> Vec<String> {
        let mut seen = BTreeSet::new();
        let labels = self.runs.iter().map(|run| &run.id.setting);
        labels.filter(|label| seen.insert(*label)).cloned().collect()
    }
}

fn to_run(record: Record, limit: f64) -> Run {
    let solve = record.solve.unwrap_or_default();
    let time = solve.time.unwrap_or(record.wall_time);
    let solved = ["optimal", "infeasible", "unbounded", "infeasible_or_unbounded"]
        .contains(&record.status.as_str())
        && time <= limit;
    let sense = solve.sense.as_deref().and_then(Sense::parse);
    let bounds = Bounds { sense, primal: solve.primal_bound, dual: solve.dual_bound };
    Run {
        solved,
        // Giving up early, at the memory limit for one, must not look fast.
        time: if solved { time } else { limit },
        nodes: solve.nodes.unwrap_or(0.0),
        gap: if solved { 0.0 } else { gap_percent(bounds) },
        cuts: solve.cuts.values().fold(0.0, |sum, cuts| sum + cuts),
        actions: solve.techniques.map(|all| all.values().fold(0.0, |sum, count| sum + count)),
        bounds,
        distances: None,
        plugin_time: solve.plugin_time,
        memory_mb: solve.peak_memory_mb,
        message: match record.status.as_str() {
            UNVERIFIED => Some(solve.warnings.join(" ")).filter(|text| !text.is_empty()),
            status => record.message.filter(|_| is_failure(status)),
        },
        wrong: None,
        id: record.id,
        status: record.status,
    }
}

fn gap_percent(bounds: Bounds) -> f64 {
    match (bounds.primal, bounds.dual) {
        (Some(primal), Some(dual)) if primal == dual => 0.0,
        (Some(primal), Some(dual)) => {
            (100.0 * (primal - dual).abs() / primal.abs().min(dual.abs())).min(MAX_GAP)
        }
        _ => MAX_GAP,
    }
}

fn provenance(manifest: &Manifest, records: &[Record]) -> Vec<String> {
    let Limits { time, memory_mb, gap } = manifest.limits;
    let memory = memory_mb.map_or(String::new(), |mb| format!(", {mb} MB"));
    let mut lines = vec![format!("Limits: {time} s{memory}, gap {gap}.")];
    for Environment { version, scip_version, hardware, jobs, slurm } in &manifest.environments {
        let place = if *slurm {
            let cpus: BTreeSet<_> = records.iter().map(|record| record.cpu.as_str()).collect();
            format!("Slurm with {}", Vec::from_iter(cpus).join(" and "))
        } else {
            let gigabytes = |mb| format!(", {:.0} GB", mb as f64 / 1024.0);
            let memory = hardware.memory_mb.map_or(String::new(), gigabytes);
            let cores = counted(hardware.cores, "core");
            format!("{}, {cores}{memory}, {}", hardware.cpu, hardware.system)
        };
        let jobs = jobs.map_or(String::new(), |jobs| format!("; {jobs} at a time"));
        lines.push(format!("espcuts {version} and SCIP {scip_version} on {place}{jobs}."));
    }
    let labelled =
        manifest.settings.iter().filter(|s| s.label != s.preset || !s.parameters.is_empty());
    lines.extend(labelled.map(|setting| format!("Setting {setting}")));
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gap_is_relative_to_the_smaller_bound_and_capped() {
        let gap = |primal, dual| gap_percent(Bounds { sense: None, primal, dual });
        assert_eq!(gap(Some(5.0), Some(4.0)), 25.0);
        assert_eq!(gap(Some(-4.0), Some(-5.0)), 25.0);
        assert_eq!(gap(Some(0.0), Some(0.0)), 0.0);
        for (primal, dual) in [(Some(9.0), Some(4.0)), (Some(1.0), Some(0.0)), (None, Some(1.0))] {
            assert_eq!(gap(primal, dual), 100.0);
        }
    }
}
