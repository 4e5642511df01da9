//! `espcuts-bench report`: results in, checked and compared, tables and plots out.

mod comparison;
mod csv_input;
mod distance;
mod document;
mod export;
mod html;
mod number;
mod plots;
mod results;
mod sections;
mod sheet;
mod statistics;
mod verdict;
mod wrong;

use std::collections::HashSet;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::error::{Error, Result};
use super::folder::write_file;
use super::{models, non_negative, positive, say};
use crate::runner::output::file::destination;
use comparison::Comparison;
use results::Results;

#[derive(clap::Args)]
pub struct Options {
    /// A benchmark folder, or a CSV with instance,setting,solved,time,nodes,gap_percent,cuts
    #[arg(value_name = "DIR|FILE.csv")]
    source: PathBuf,
    /// The setting that ratios refer to [default: disable, else scip, else the first]
    #[arg(long, value_name = "SETTING")]
    baseline: Option<String>,
    /// Compare only these settings with the baseline
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    settings: Vec<String>,
    /// Use only these seeds
    #[arg(long, value_delimiter = ',', value_name = "0,1")]
    seeds: Vec<u32>,
    /// Use only these models: names, files, folders or list files
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    models: Vec<PathBuf>,
    /// Leave out these models
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    exclude_models: Vec<PathBuf>,
    /// Baseline time from which a model is hard [default: 500, scaled to a limit under 3600]
    #[arg(long, value_name = "SEC", value_parser = non_negative)]
    hard: Option<f64>,
    /// The time limit of a CSV's runs [default: from its time_limit column or its unsolved runs]
    #[arg(long, value_name = "SEC", value_parser = positive)]
    time_limit: Option<f64>,
    /// Known bounds, to check and measure answers against: instance,sense,primal_bound,dual_bound
    #[arg(long, value_name = "FILE.csv")]
    reference: Option<PathBuf>,
    #[command(flatten)]
    tolerances: wrong::Tolerances,
    /// How many wins and losses to list for each setting
    #[arg(long, default_value_t = 5, value_name = "N")]
    top: usize,
    /// Add a row for each model to text and Markdown
    #[arg(long)]
    per_model: bool,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Also save the HTML page, its SVG plots, Markdown and CSV in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Markdown,
    Csv,
    Html,
}

pub fn report(options: &Options) -> Result<()> {
    let mut results = match options.source.is_dir() {
        true if options.time_limit.is_some() => {
            return Err(Error::bad_file(&options.source, "records its own --time-limit"));
        }
        true => Results::from_folder(&options.source)?,
        false => csv_input::read_results(&options.source, options.time_limit)?,
    };
    let reference = options.reference.as_deref().map(csv_input::read_reference).transpose()?;
    // Before filtering: any run's solution can show that another run is wrong.
    wrong::mark(&mut results.runs, reference.as_ref(), options.tolerances);
    let mut comparison = select(results, options)
        .and_then(|(results, baseline)| Comparison::new(results, &baseline, options.hard))
        .map_err(|error| Error::bad_file(&options.source, error))?;
    if let Some(reference) = &reference {
        distance::measure(&mut comparison, reference);
    }

    let (groups, distances) = (statistics::groups(&comparison), statistics::distances(&comparison));
    let overview =
        sections::overview(&comparison, &groups, &distances, reference.as_ref(), options.top);
    let per_model = sections::per_model(&comparison);
    let blocks = || overview.iter().chain(per_model.iter().filter(|_| options.per_model));
    let wants_plots = options.out.is_some() || matches!(options.format, Format::Html);
    let plots = if wants_plots { plots::draw(&comparison)? } else { Vec::new() };
    let render = |format| match format {
        Format::Text => document::text(blocks()),
        Format::Markdown => document::markdown(blocks()),
        Format::Csv => export::summary(&comparison, &groups),
        Format::Html => html::page(&overview, &plots, &per_model),
    };
    if let Some(folder) = &options.out {
        let mut files = vec![
            ("report.html", render(Format::Html)),
            ("report.md", render(Format::Markdown)),
            ("summary.csv", render(Format::Csv)),
            ("models.csv", export::models(&comparison)),
            ("runs.csv", export::runs(&comparison)),
        ];
        if reference.is_some() {
            files.push(("distances.csv", export::distances(&comparison, &distances)));
        }
        files.extend(plots.iter().map(|plot| (plot.file.as_str(), plot.svg.clone())));
        save(folder, &files, options)?;
    }
    let mut stdout = std::io::stdout();
    match stdout.write_all(render(options.format).as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::cannot_write(Path::new("standard output"), error))
        }
        _ => Ok(()),
    }
}

/// Applies the filters, and names the baseline.
fn select(mut results: Results, options: &Options) -> Result<(Results, String)> {
    let known = results.settings();
    let find = |label: &str| known.iter().find(|known| **known == label.trim().to_lowercase());
    let require = |label: &String| {
        let missing = || format!("has no setting {label}, only {}", known.join(", "));
        find(label).cloned().ok_or_else(|| Error::BadInput(missing()))
    };
    let mut wanted: Vec<String> = options.settings.iter().map(require).collect::<Result<_>>()?;
    if wanted.is_empty() {
        wanted.clone_from(&known);
    }
    let usual = ["disable", "scip"].into_iter().find_map(|s| wanted.iter().find(|w| *w == s));
    let baseline = match &options.baseline {
        Some(label) => require(label)?,
        None => usual.or(wanted.first()).cloned().unwrap_or_default(),
    };
    let has_seed = |seed: &&u32| results.runs.iter().any(|run| run.id.seed == **seed);
    if let Some(seed) = options.seeds.iter().find(|seed| !has_seed(seed)) {
        return Err(Error::BadInput(format!("has no seed {seed}")));
    }
    let kept = listed_models(&options.models, &results)?;
    let dropped = listed_models(&options.exclude_models, &results)?;
    results.runs.retain(|run| {
        let model = run.id.instance.to_lowercase();
        (run.id.setting == baseline || wanted.contains(&run.id.setting))
            && (options.seeds.is_empty() || options.seeds.contains(&run.id.seed))
            && (options.models.is_empty() || kept.contains(&model))
            && !dropped.contains(&model)
    });
    // Otherwise a setting without runs would drop out of the comparison unnoticed.
    let left = results.settings();
    if let Some(label) = wanted.iter().chain([&baseline]).find(|label| !left.contains(label)) {
        let cause = format!("has no finished run that passes the filters for {label}");
        return Err(Error::BadInput(cause + "; choose others with --settings"));
    }
    Ok((results, baseline))
}

/// The names in lower case. A list may name more than was run, but a misspelt one is an error.
fn listed_models(arguments: &[PathBuf], results: &Results) -> Result<HashSet<String>> {
    let mut listed = HashSet::new();
    for argument in arguments {
        let names: HashSet<_> = models::names(argument)?.iter().map(|n| n.to_lowercase()).collect();
        let is_listed = |run: &results::Run| names.contains(&run.id.instance.to_lowercase());
        if !argument.exists() && !results.runs.iter().any(is_listed) {
            let cause = format!("has no model {}, nor is that a file", argument.display());
            return Err(Error::BadInput(cause));
        }
        listed.extend(names);
    }
    Ok(listed)
}

fn save(folder: &Path, files: &[(&str, String)], options: &Options) -> Result<()> {
    for input in [Some(&options.source), options.reference.as_ref()].into_iter().flatten() {
        if files.iter().any(|(name, _)| destination(&folder.join(name)) == destination(input)) {
            return Err(Error::bad_file(input, "would be overwritten; choose another --out"));
        }
    }
    files.iter().try_for_each(|(name, text)| write_file(&folder.join(name), text))?;
    say(&format!("wrote {} and the files beside it", folder.join("report.html").display()));
    Ok(())
}
