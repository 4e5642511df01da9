//! The two CSV files that a report reads: results, and known bounds.

use std::collections::HashMap;
use std::path::Path;

use super::results::{Bounds, MAX_GAP, Results, Run, Sense};
use super::sheet::{Row, Sheet};
use super::statistics::median;
use crate::bench::error::{Error, Result};
use crate::bench::record::RunId;

/// Known bounds, by the model's name in lower case.
pub type Reference = HashMap<String, Bounds>;

/// SCIP's value for an infinite bound.
const INFINITE: f64 = 1e20;

pub fn read_results(path: &Path, time_limit: Option<f64>) -> Result<Results> {
    let required = ["instance", "setting", "solved", "time", "nodes", "gap_percent", "cuts"];
    let optional =
        ["primal_bound", "dual_bound", "plugin_time", "peak_memory_mb", "time_limit", "techniques"];
    let sheet = Sheet::read(path, &required, &[&required[3..], &optional].concat())?;
    let (mut runs, mut stated_limits) = (Vec::new(), Vec::new());
    let (mut spellings, mut lines) = (HashMap::new(), HashMap::new());
    for row in sheet.rows() {
        let mut run = read_run(row)?;
        let first_spelling = spellings.entry(run.id.instance.to_lowercase());
        run.id.instance = first_spelling.or_insert(run.id.instance).clone();
        if let Some(first) = lines.insert(run.id.clone(), row.line) {
            return Err(row.error(format!("duplicate of line {first}: {}", run.id)));
        }
        stated_limits.extend(amount(row, "time_limit", row.number("time_limit")?)?);
        runs.push(run);
    }
    if runs.is_empty() {
        return Err(Error::bad_file(path, "has no results below its header"));
    }
    let stated = time_limit.or(median(stated_limits));
    let inferred = median(runs.iter().filter(|run| !run.solved).map(|run| run.time));
    let provenance = match (stated, inferred) {
        (Some(limit), _) => vec![format!("Time limit: {limit} s.")],
        (None, Some(limit)) => vec![format!("Time limit: {limit} s, going by the unsolved runs.")],
        (None, None) => Vec::new(),
    };
    Ok(Results { runs, time_limit: stated.or(inferred), provenance })
}

fn read_run(row: Row) -> Result<Run> {
    let name = |column| row.text(column).ok_or_else(|| row.bad_cell(column, ""));
    let needed = |column, value| {
        amount(row, column, value)?.ok_or_else(|| row.bad_cell(column, "is not a number"))
    };
    let (instance, setting) = (name("instance")?.to_owned(), name("setting")?.to_lowercase());
    let seed = row.count("seed")?.unwrap_or(0.0);
    if f64::from(seed as u32) != seed {
        return Err(row.bad_cell("seed", "is not a whole number from 0"));
    }
    let solved = read_solved(row)?;
    let gap = row.number("gap_percent")?.map(|gap| gap.min(MAX_GAP));
    let usual_status = if solved { "solved" } else { "unsolved" };
    Ok(Run {
        id: RunId { instance, setting, seed: seed as u32 },
        status: row.text("status").unwrap_or(usual_status).to_lowercase(),
        solved,
        time: needed("time", row.number("time")?)?,
        nodes: needed("nodes", row.count("nodes")?)?,
        gap: amount(row, "gap_percent", gap)?.unwrap_or(if solved { 0.0 } else { MAX_GAP }),
        cuts: needed("cuts", row.count("cuts")?)?,
        actions: amount(row, "techniques", row.count("techniques")?)?,
        bounds: read_bounds(row)?,
        distances: None,
        plugin_time: amount(row, "plugin_time", row.number("plugin_time")?)?,
        memory_mb: amount(row, "peak_memory_mb", row.number("peak_memory_mb")?)?,
        message: row.text("message").map(str::to_owned),
        wrong: row.text("wrong").map(str::to_owned),
    })
}

fn amount(row: Row, column: &str, value: Option<f64>) -> Result<Option<f64>> {
    match value {
        Some(value) if !(0.0..INFINITE).contains(&value) => {
            Err(row.bad_cell(column, "is negative or infinite"))
        }
        _ => Ok(value),
    }
}

fn read_solved(row: Row) -> Result<bool> {
    match row.text("solved").unwrap_or_default().to_lowercase().as_str() {
        "true" | "yes" | "y" | "wahr" | "vrai" | "verdadero" | "vero" => Ok(true),
        "false" | "no" | "n" | "falsch" | "faux" | "falso" => Ok(false),
        _ => match row.number("solved") {
            Ok(Some(value @ (0.0 | 1.0))) => Ok(value == 1.0),
            _ => Err(row.bad_cell("solved", "is neither 1 nor 0")),
        },
    }
}

fn read_bounds(row: Row) -> Result<Bounds> {
    let sense = |text| Sense::parse(text).ok_or_else(|| row.bad_cell("sense", "is not min or max"));
    let bound = |column| Ok::<_, Error>(row.number(column)?.filter(|value| value.abs() < INFINITE));
    Ok(Bounds {
        sense: row.text("sense").map(sense).transpose()?,
        primal: bound("primal_bound")?,
        dual: bound("dual_bound")?,
    })
}

pub fn read_reference(path: &Path) -> Result<Reference> {
    let required = ["instance", "sense", "primal_bound", "dual_bound"];
    let sheet = Sheet::read(path, &required, &required[2..])?;
    let (mut reference, mut lines) = (Reference::new(), HashMap::new());
    for row in sheet.rows() {
        let name = row.text("instance").ok_or_else(|| row.bad_cell("instance", ""))?;
        row.text("sense").ok_or_else(|| row.bad_cell("sense", ""))?;
        if let Some(first) = lines.insert(name.to_lowercase(), row.line) {
            return Err(row.error(format!("duplicate of line {first}: {name}")));
        }
        reference.insert(name.to_lowercase(), read_bounds(row)?);
    }
    Ok(reference)
}
