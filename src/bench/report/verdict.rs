//! The sentence that opens a report.

use super::comparison::Comparison;
use super::sections::NOTABLE;
use super::statistics::{Mean, Summary};
use crate::bench::counted;

/// Judges the fastest setting but the baseline. `summaries` are those of all models.
pub fn sentence(comparison: &Comparison, summaries: &[Summary]) -> String {
    let settings = &comparison.settings;
    let models = counted(comparison.models.len(), "model");
    let digits = usize::from(comparison.seeds.len() > 1);
    let solved = |setting: usize| format!("{:.digits$}", summaries[setting].solved);
    let time_and_gap = |setting: usize| [1, 2].map(|metric| summaries[setting].means[metric].value);
    let by_speed = |a: &usize, b: &usize| time_and_gap(*a).partial_cmp(&time_and_gap(*b));
    let fastest = (1..settings.len()).min_by(|a, b| by_speed(a, b).unwrap_or(a.cmp(b)));
    let mut caveats = wrong_answers(comparison);
    if !comparison.unmatched.is_empty() {
        caveats += &format!("; this leaves out {}", counted(comparison.unmatched.len(), "run"));
    }
    let Some(fastest) = fastest else {
        return format!("Verdict: {} solves {} of {models}{caveats}.", settings[0], solved(0));
    };
    let subject = match settings.len() - 1 {
        1 => settings[fastest].clone(),
        others => format!("{}, the fastest of {others} settings,", settings[fastest]),
    };
    let [_, time, gap] = &summaries[fastest].means;
    let factors = [(time, "time"), (gap, "gap")].into_iter();
    let factors: Vec<_> = factors
        .filter(|(mean, _)| mean.value > 0.0 && mean.ratio.is_finite())
        .map(|(mean, name)| format!("{:.2} times the {name}", mean.ratio))
        .collect();
    let with = match factors.is_empty() {
        true => String::new(),
        false => format!(", with {},", factors.join(" and ")),
    };
    format!(
        "Verdict: {subject} is {} than {}{with} and solves {} of {models} against {}{caveats}.",
        speed(time),
        settings[0],
        solved(fastest),
        solved(0),
    )
}

/// A difference is clear if its interval leaves out 1. A single model has no interval.
fn speed(time: &Mean) -> &'static str {
    match time.interval.unwrap_or((time.ratio / NOTABLE, time.ratio * NOTABLE)) {
        (_, ..1.0) => "faster",
        (low, _) if low > 1.0 => "slower",
        _ => "not clearly faster or slower",
    }
}

fn wrong_answers(comparison: &Comparison) -> String {
    let all = || comparison.runs().chain(&comparison.unmatched).filter(|run| run.wrong.is_some());
    let counts = comparison.settings.iter().filter_map(|setting| {
        let count = all().filter(|run| run.id.setting == *setting).count();
        (count > 0).then(|| format!("; {setting} gives {}", counted(count, "wrong answer")))
    });
    counts.collect()
}
