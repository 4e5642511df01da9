//! A report as CSV: the means, the models' medians, and the runs.

use super::comparison::Comparison;
use super::results::Sense;
use super::statistics::{Group, Mean};

/// What makes a spreadsheet take a cell for a formula, and the mark that prevents it.
const GUARDED: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

/// `text` as a cell that a spreadsheet shows and does not evaluate.
fn guarded(text: &str) -> String {
    format!("{}{text}", if text.starts_with(GUARDED) { "'" } else { "" })
}

pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| rest.starts_with(GUARDED)).unwrap_or(cell)
}

fn optional(value: Option<f64>) -> String {
    value.map_or(String::new(), |value| value.to_string())
}

fn to_csv(header: &str, rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in std::iter::once(header.split(',').map(String::from).collect()).chain(rows) {
        let written = writer.write_record(&row);
        debug_assert!(written.is_ok(), "only a row of another length fails in memory");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

pub fn summary(comparison: &Comparison, groups: &[Group]) -> String {
    let header = "group,models,setting,solved,\
        nodes,nodes_ratio,nodes_ratio_low,nodes_ratio_high,\
        time,time_ratio,time_ratio_low,time_ratio_high,\
        gap_percent,gap_ratio,gap_ratio_low,gap_ratio_high";
    let rows = groups.iter().flat_map(|group| {
        comparison.settings.iter().zip(&group.summaries).map(move |(setting, summary)| {
            let mut row = vec![group.name.to_owned(), group.models.to_string(), guarded(setting)];
            row.push(((summary.solved * 1e4).round() / 1e4).to_string());
            row.extend(summary.means.iter().flat_map(cells));
            row
        })
    });
    to_csv(header, rows)
}

pub fn distances(comparison: &Comparison, groups: &[Group<2>]) -> String {
    let header = "group,models,setting,\
        primal_percent,primal_ratio,primal_ratio_low,primal_ratio_high,\
        dual_percent,dual_ratio,dual_ratio_low,dual_ratio_high";
    let rows = groups.iter().flat_map(|group| {
        comparison.settings.iter().zip(&group.summaries).map(move |(setting, summary)| {
            let names = [group.name.to_owned(), group.models.to_string(), guarded(setting)];
            names.into_iter().chain(summary.means.iter().flat_map(cells)).collect()
        })
    });
    to_csv(header, rows)
}

fn cells(mean: &Mean) -> [String; 4] {
    let (low, high) = mean.interval.unzip();
    let values = [Some(mean.value), Some(mean.ratio), low, high];
    values.map(|value| value.map(|value| format!("{value:.4}")).unwrap_or_default())
}

pub fn models(comparison: &Comparison) -> String {
    let header = "instance,affected,hard,setting,runs,solved_runs,time,nodes,gap_percent";
    let rows = comparison.models.iter().flat_map(|model| {
        comparison.settings.iter().zip(&model.cells).map(|(setting, cell)| {
            let mut row = vec![guarded(&model.name)];
            row.extend([model.affected, model.hard].map(|flag| u8::from(flag).to_string()));
            row.extend([guarded(setting), cell.runs.len().to_string(), cell.solved().to_string()]);
            row.extend([cell.time, cell.nodes, cell.gap].map(|value| value.to_string()));
            row
        })
    });
    to_csv(header, rows)
}

/// The runs as they were counted. A report on this file gives the same tables.
pub fn runs(comparison: &Comparison) -> String {
    let header = "instance,setting,seed,solved,time,nodes,gap_percent,cuts,\
        primal_bound,dual_bound,plugin_time,peak_memory_mb,time_limit,sense,status,message,wrong,\
        techniques";
    let rows = comparison.runs().map(|run| {
        let mut row = vec![guarded(&run.id.instance), guarded(&run.id.setting)];
        row.extend([run.id.seed, u32::from(run.solved)].map(|value| value.to_string()));
        row.extend([run.time, run.nodes, run.gap, run.cuts].map(|value| value.to_string()));
        row.extend([run.bounds.primal, run.bounds.dual].map(optional));
        row.extend([run.plugin_time, run.memory_mb, comparison.time_limit].map(optional));
        let sense = run.bounds.sense.map(|sense| if sense == Sense::Min { "min" } else { "max" });
        let words = [sense, Some(&run.status), run.message.as_deref(), run.wrong.as_deref()];
        row.extend(words.map(|text| guarded(text.unwrap_or_default())));
        row.push(optional(run.actions));
        row
    });
    to_csv(header, rows)
}
