//! What a report says.

use super::comparison::{Cell, Comparison, ModelRuns};
use super::csv_input::Reference;
use super::document::Block;
use super::results::Run;
use super::statistics::{GAP, Group, Mean, TIME, median, ratio};
use super::verdict;
use crate::bench::counted;
use crate::bench::record::{UNVERIFIED, is_failure};

/// Shifted ratios closer to 1 than this are neither wins nor losses.
pub const NOTABLE: f64 = 1.1;

pub fn overview(
    comparison: &Comparison,
    groups: &[Group; 3],
    distances: &[Group<2>],
    reference: Option<&Reference>,
    top: usize,
) -> Vec<Block> {
    let verdict = Block::Lead(verdict::sentence(comparison, &groups[0].summaries));
    let mut blocks = vec![verdict, introduction(comparison)];
    blocks.extend(groups.iter().flat_map(|group| means(comparison, group)));
    blocks.extend(distances.iter().flat_map(|group| distance_means(comparison, group)));
    blocks.extend(solved_by_seed(comparison));
    blocks.extend(cost(comparison));
    blocks.extend(wins_and_losses(comparison, top));
    blocks.extend(much_slower(comparison));
    blocks.extend(wrong_answers(comparison, reference));
    blocks.extend(unverified(comparison));
    blocks.extend(failures(comparison));
    blocks
}

fn introduction(comparison: &Comparison) -> Block {
    let mut lines = vec![format!(
        "{}, {}, {}; baseline {}.",
        counted(comparison.models.len(), "model"),
        counted(comparison.settings.len(), "setting"),
        counted(comparison.seeds.len(), "seed"),
        comparison.settings[0]
    )];
    lines.extend(comparison.notes.iter().cloned());
    lines.push("Nodes, time and gap are shifted geometric means (shifts 100, 1 s, 1%).".into());
    lines.push("Ratios are to the baseline, with a 95% bootstrap interval over models.".into());
    Block::Lines(lines)
}

fn means(comparison: &Comparison, group: &Group) -> Vec<Block> {
    let models = counted(group.models, "model");
    let heading = Block::Heading(match group.name {
        "all" => format!("All ({models})"),
        "affected" if comparison.runs().all(|run| run.actions.is_none()) => {
            format!("Affected ({models}): some setting added a cut")
        }
        "affected" => format!("Affected ({models}): some technique acted"),
        _ => {
            let threshold = (comparison.hard_from * 100.0).round() / 100.0;
            format!("Affected-hard ({models}): the baseline took {threshold} s or more")
        }
    });
    if group.summaries.is_empty() {
        return vec![heading];
    }
    let digits = usize::from(comparison.seeds.len() > 1);
    let rows = comparison.settings.iter().zip(&group.summaries).map(|(setting, summary)| {
        let [nodes, time, gap] = &summary.means;
        vec![
            setting.clone(),
            format!("{:.digits$}", summary.solved),
            format!("{:.0}", nodes.value),
            relative(nodes),
            seconds(time.value),
            relative(time),
            format!("{:.2}", gap.value),
            relative(gap),
        ]
    });
    let header = [
        "setting",
        "solved",
        "nodes",
        "nodes ratio",
        "time (s)",
        "time ratio",
        "gap (%)",
        "gap ratio",
    ];
    vec![heading, Block::table(&header, 1, rows.collect())]
}

fn distance_means(comparison: &Comparison, group: &Group<2>) -> Vec<Block> {
    if group.summaries.is_empty() {
        return Vec::new();
    }
    let models = counted(group.models, "model");
    let heading = Block::Heading(match group.name {
        "all" => format!("Distance of the bounds from the reference value ({models})"),
        _ => format!("The same where every setting has a gap of 100% ({models})"),
    });
    let rows = comparison.settings.iter().zip(&group.summaries).map(|(setting, summary)| {
        let means = summary.means.iter().flat_map(|it| [format!("{:.2}", it.value), relative(it)]);
        std::iter::once(setting.clone()).chain(means).collect()
    });
    let header =
        ["setting", "primal distance (%)", "primal ratio", "dual distance (%)", "dual ratio"];
    vec![heading, Block::table(&header, 1, rows.collect())]
}

fn relative(mean: &Mean) -> String {
    match mean.interval {
        Some((low, high)) => format!("{:.2} [{low:.2}, {high:.2}]", mean.ratio),
        None => format!("{:.2}", mean.ratio),
    }
}

fn seconds(time: f64) -> String {
    let digits = [1000.0, 100.0].iter().filter(|from| time < **from).count();
    format!("{time:.digits$}")
}

fn solved_by_seed(comparison: &Comparison) -> Vec<Block> {
    let seeds = &comparison.seeds;
    if seeds.len() < 2 {
        return Vec::new();
    }
    let rows = comparison.settings.iter().enumerate().map(|(index, setting)| {
        let solved: Vec<_> = comparison.runs_of(index).filter(|run| run.solved).collect();
        let counts = seeds.iter().map(|seed| solved.iter().filter(|r| r.id.seed == *seed).count());
        let mean = format!("{:.1}", solved.len() as f64 / seeds.len() as f64);
        [setting.clone(), mean].into_iter().chain(counts.map(|n| n.to_string())).collect()
    });
    let mut header = vec!["setting".to_owned(), "mean".to_owned()];
    header.extend(seeds.iter().map(|seed| format!("seed {seed}")));
    vec![Block::Heading("Solved for each seed".into()), Block::table(&header, 1, rows.collect())]
}

fn cost(comparison: &Comparison) -> Vec<Block> {
    if comparison.runs().all(|run| run.memory_mb.is_none() && run.plugin_time.is_none()) {
        return Vec::new();
    }
    let memory = |cell: &Cell| median(cell.runs.iter().filter_map(|run| run.memory_mb));
    let share = |runs: &mut dyn Iterator<Item = &Run>| {
        // An unsolved run counts as the limit, which it may have passed.
        let timed = runs.filter_map(|run| Some((run.plugin_time?, run.time.max(run.plugin_time?))));
        let (plugin, all) = timed.fold((0.0, 0.0), |sum, run| (sum.0 + run.0, sum.1 + run.1));
        (all > 0.0).then(|| 100.0 * plugin / all)
    };
    let rows = comparison.settings.iter().enumerate().map(|(index, setting)| {
        let by_model = |value: &dyn Fn(&ModelRuns) -> Option<f64>| {
            let values =
                comparison.models.iter().filter_map(|m| Some((value(m)?, m.name.as_str())));
            values.collect::<Vec<_>>()
        };
        let largest = |values: &[(f64, &str)], digits: usize| {
            let (value, name) = values.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
            let is_alike = values.len() > 1 && values.iter().all(|other| other.0 == *value);
            (!is_alike).then(|| format!("{value:.digits$} ({name})"))
        };
        let ratios = by_model(&|m| Some(ratio(memory(&m.cells[index])?, memory(&m.cells[0])?)));
        let mean_log =
            ratios.iter().map(|(ratio, _)| ratio.ln()).sum::<f64>() / ratios.len() as f64;
        let shares = by_model(&|model| share(&mut model.cells[index].runs.iter()));
        let cells = [
            Some(setting.clone()),
            (!ratios.is_empty()).then(|| format!("{:.2}", mean_log.exp())),
            largest(&ratios, 2),
            share(&mut comparison.runs_of(index)).map(|share| format!("{share:.1}")),
            largest(&shares, 1),
        ];
        cells.map(|cell| cell.unwrap_or("-".into())).into()
    });
    let header =
        ["setting", "peak memory ratio", "largest ratio", "plugin time (%)", "largest share (%)"];
    vec![
        Block::Heading("Memory and time in the plugin".into()),
        Block::table(&header, 1, rows.collect()),
    ]
}

fn wins_and_losses(comparison: &Comparison, top: usize) -> Vec<Block> {
    let mut rows = Vec::new();
    for (index, setting) in comparison.settings.iter().enumerate().skip(1) {
        // Time tells solved models apart, and the gap unsolved ones.
        let change = |model: &ModelRuns| {
            let (base, cell) = (&model.cells[0], &model.cells[index]);
            (cell.time + TIME.shift) / (base.time + TIME.shift) * (cell.gap + GAP.shift)
                / (base.gap + GAP.shift)
        };
        let mut ranked: Vec<_> = comparison.models.iter().map(|m| (change(m), m)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let wins = ranked.iter().take(top).filter(|(change, _)| *change < 1.0 / NOTABLE);
        let losses = ranked.iter().rev().take(top).filter(|(change, _)| *change > NOTABLE);
        for (change, model) in wins.chain(losses) {
            let (base, cell) = (&model.cells[0], &model.cells[index]);
            rows.push(vec![
                setting.clone(),
                if *change < 1.0 { "win" } else { "loss" }.to_owned(),
                model.name.clone(),
                seconds(base.time),
                seconds(cell.time),
                format!("{:.2}", base.gap),
                format!("{:.2}", cell.gap),
            ]);
        }
    }
    if rows.is_empty() {
        return Vec::new();
    }
    let header = [
        "setting",
        "change",
        "model",
        "baseline time (s)",
        "time (s)",
        "baseline gap (%)",
        "gap (%)",
    ];
    vec![Block::Heading("Largest wins and losses".into()), Block::table(&header, 3, rows)]
}

fn much_slower(comparison: &Comparison) -> Vec<Block> {
    let lines = comparison.settings.iter().enumerate().skip(1).map(|(index, setting)| {
        let is_slower = |m: &&ModelRuns| m.cells[index].time > 2.0 * m.cells[0].time + 1.0;
        let names: Vec<_> = comparison.models.iter().filter(is_slower).map(|m| &*m.name).collect();
        let separator = if names.is_empty() { "" } else { ": " };
        format!("With {setting}, {}{separator}{}.", counted(names.len(), "model"), names.join(", "))
    });
    let heading = "More than twice the baseline's time plus 1 s, by median";
    match comparison.settings.len() {
        1 => Vec::new(),
        _ => vec![Block::Heading(heading.into()), Block::Lines(lines.collect())],
    }
}

fn wrong_answers(comparison: &Comparison, reference: Option<&Reference>) -> Vec<Block> {
    let has_bounds = comparison.runs().any(|run| run.bounds.primal.or(run.bounds.dual).is_some());
    let scope = match reference {
        _ if !has_bounds => "The results have no primal_bound or dual_bound to check.".to_owned(),
        None => "Checked between runs only; --reference adds known bounds.".to_owned(),
        Some(reference) => {
            let models = &comparison.models;
            let known = models.iter().filter(|m| reference.contains_key(&m.name.to_lowercase()));
            let (known, models) = (known.count(), counted(models.len(), "model"));
            format!("Checked between runs, and against the reference for {known} of {models}.")
        }
    };
    let rows = run_rows(comparison, |run| run.wrong.clone());
    let unchecked = rows.is_empty() && !has_bounds;
    let count = if unchecked { "not checked".to_owned() } else { rows.len().to_string() };
    let mut blocks = vec![Block::Heading(format!("Wrong answers: {count}")), Block::line(scope)];
    blocks.extend(
        (!rows.is_empty()).then(|| Block::table(&["model", "setting", "seed", "why"], 4, rows)),
    );
    blocks
}

fn unverified(comparison: &Comparison) -> Vec<Block> {
    let rows = run_rows(comparison, |run| {
        (run.status == UNVERIFIED).then(|| run.message.clone().unwrap_or_default())
    });
    if rows.is_empty() {
        return Vec::new();
    }
    vec![
        Block::Heading(format!("Unverified runs: {}", rows.len())),
        Block::line("The final check doubts their results, so they count as unsolved."),
        Block::table(&["model", "setting", "seed", "why"], 4, rows),
    ]
}

fn failures(comparison: &Comparison) -> Vec<Block> {
    let rows = run_rows(comparison, |run| {
        let message = run.message.as_ref().map_or(String::new(), |message| format!(": {message}"));
        is_failure(&run.status).then(|| format!("{}{message}", run.status))
    });
    if rows.is_empty() {
        return Vec::new();
    }
    let heading = Block::Heading(format!("Failed runs: {}", rows.len()));
    vec![heading, Block::table(&["model", "setting", "seed", "how"], 4, rows)]
}

/// A row for each run, compared or not, on which there is something to remark.
fn run_rows(comparison: &Comparison, remark: fn(&Run) -> Option<String>) -> Vec<Vec<String>> {
    let row = |run: &Run| {
        let (remark, id) = (remark(run)?, &run.id);
        Some(vec![id.instance.clone(), id.setting.clone(), id.seed.to_string(), remark])
    };
    comparison.runs().chain(&comparison.unmatched).filter_map(row).collect()
}

pub fn per_model(comparison: &Comparison) -> Vec<Block> {
    let mut header = vec!["model".to_owned(), "group".to_owned()];
    for setting in &comparison.settings {
        header.extend(["time (s)", "gap (%)", "nodes"].map(|name| format!("{setting} {name}")));
    }
    let rows = comparison.models.iter().map(|model| {
        let group = if model.hard {
            "hard"
        } else if model.affected {
            "affected"
        } else {
            "-"
        };
        let mut row = vec![model.name.clone(), group.to_owned()];
        for cell in &model.cells {
            let mark = if cell.runs.iter().any(Run::is_flawed) {
                "!"
            } else if cell.solved() < cell.runs.len() {
                "*"
            } else {
                ""
            };
            let time = format!("{mark}{}", seconds(cell.time));
            row.extend([time, format!("{:.2}", cell.gap), format!("{:.0}", cell.nodes)]);
        }
        row
    });
    vec![
        Block::Heading("Models".into()),
        Block::line(
            "Medians over seeds. * marks an unsolved run, and ! a wrong, unverified or failed one.",
        ),
        Block::table(&header, 2, rows.collect()),
    ]
}
