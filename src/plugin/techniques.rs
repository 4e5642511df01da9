//! The list of techniques. Each gets a switch, a row in the statistics and a key among the cuts.

use scip_wrapper::Result;

use super::heuristics::{corner_search, local_search, neighbourhoods, shortcuts, unaided};
use super::instance::Setting::{self, Auto, Ic, Oc, Oic};
use super::instance::{Part, Switch};
use super::reformulate::{bounds, cleared_constraints, factored_form};
use super::safeguards::{
    aggregations, cancellation, domains, dual_tolerance, false_reductions, huge_ranges, ordering,
    row_basis, slack, symmetry, verification,
};
use super::separate::{absolute_handler, block_separator, intersection_separator, term_handler};
use crate::cuts::{hull, log_lift, outer, polynomial, power};
use crate::signomial::Term;

pub struct Technique {
    pub switch: Switch,
    /// Adds it to an instance, whether it is on or not.
    pub include: fn(Part) -> Result<()>,
}

#[rustfmt::skip]
pub const TECHNIQUES: &[Technique] = &[
    new("hull", |part| term_handler::include(part, Term::is_proper, hull::cut), &[Auto], "add cuts from the convex hull of a signomial term"),
    new("multilinear", |part| term_handler::include(part, Term::is_long_product, hull::cut), &[Auto], "add hull cuts for products of three or more variables"),
    new("oc", |part| term_handler::include(part, Term::is_proper, outer::cut), &[Oc, Oic, Auto], "add outer-approximation cuts"),
    new("ic", intersection_separator::include, &[Ic, Oic], "add intersection cuts"),
    new("polynomial", |part| block_separator::include(part, polynomial::blocks), &[Auto], "add cuts for groups of monomials in up to four variables"),
    new("loglift", |part| block_separator::include(part, log_lift::blocks), &[], "aggregate terms through the logarithms of their variables"),
    new("power", |part| block_separator::include(part, power::blocks), &[], "add cuts from the power transformation of a constraint"),
    new("convex", in_lineup, &[Auto], "solve a model that is convex in its own variables by one interior-point solve"),
    new("logspace", in_lineup, &[Auto], "solve a signomial program in positive variables by a search of its own, in log space"),
    new("units", in_lineup, &[Auto], "solve a model with extreme units in natural ones, in a SCIP instance of its own"),
    new("domains", domains::include, &[Auto], "add the domains of roots, quotients and logarithms as constraints"),
    new("verification", verification::include, &[Auto], "reject solutions that fail on the model as written"),
    new("slack", slack::include, &[Auto], "take the slack out of the objective's variable in each best solution"),
    new("symmetry", symmetry::include, &[Auto], "turn SCIP's symmetry handling off where it can see a false symmetry"),
    new("reductions", false_reductions::include, &[Auto], "turn off two reductions of SCIP's where they can remove solutions"),
    new("aggregations", aggregations::include, &[Auto], "keep SCIP from aggregating a continuous variable with a variable bound, which can remove solutions"),
    new("cancellation", cancellation::include, &[Auto], "keep SCIP from tightening bounds by the objective while a huge bound would drown its value in rounding"),
    new("hugeranges", huge_ranges::include, &[Auto], "turn off SCIP's rounding cuts and conflict analysis where a huge range would cost them their digits"),
    new("absolute", absolute_handler::include, &[Auto], "replace SCIP's line above an absolute value, which is invalid if the argument's range is huge"),
    new("rowbasis", row_basis::include, &[Auto], "keep the LP solver from a step that corrupts memory next to a pole"),
    new("ordering", ordering::include, &[Auto], "keep the NLP solver from an ordering that corrupts memory on a large model"),
    new("factored", factored_form::include, &[Auto], "keep squares and long products of sums from being expanded into signomials"),
    new("growth", bounds::include_growth, &[Auto], "bound a variable by the power of it that outgrows the others in a constraint"),
    new("denominators", cleared_constraints::include, &[Auto], "add signomial constraints again with their denominators cleared"),
    new("tree", in_lineup, &[Auto], "run a second branch and bound, with cheap nodes, in turns with SCIP's"),
    new("general", in_lineup, &[Auto], "use `tree`, the heuristics and the shortcuts on nonlinear models without signomial terms too"),
    new("localsearch", local_search::include, &[Auto], "look for solutions by rounding the LP's point and solving locally from there"),
    new("neighbourhoods", neighbourhoods::include, &[Auto], "look for solutions by fixing most variables and searching the rest"),
    new("unaided", unaided::include, &[Auto], "while there is no solution, run SCIP as it is on a copy, for its first one"),
    new("corners", corner_search::include, &[Auto], "look for solutions at the corners of the box"),
    new("subsolves", shortcuts::include_sub_solves, &[Auto], "limit the sub-solves of heuristics while the main solve is short"),
    new("multistart", shortcuts::include_multistart, &[Auto], "lower heuristics/multistart/nrndpoints to 20 once there is a solution"),
    new("mpec", shortcuts::include_mpec, &[Auto], "run the heuristic mpec more often without a solution, and not at all with a good one"),
    new("rootrounds", shortcuts::include_root_rounds, &[Auto], "lower separating/aggregation/maxroundsroot to 10"),
    new("dualtolerance", dual_tolerance::include, &[Auto], "tighten the LP solver's dual tolerance to 1e-9, against wrong LP bounds"),
];

const fn new(
    key: &'static str,
    include: fn(Part) -> Result<()>,
    settings: &'static [Setting],
    help: &'static str,
) -> Technique {
    Technique { switch: Switch { key, settings, help }, include }
}

/// A search has its place in the contest's lineup, and no SCIP plugin of its own. Nor has a switch
/// that only others read.
fn in_lineup(_: Part) -> Result<()> {
    Ok(())
}

pub fn switches() -> Vec<&'static Switch> {
    TECHNIQUES.iter().map(|technique| &technique.switch).collect()
}

#[cfg(test)]
mod tests {
    use scip_wrapper::Declaration;

    use super::*;
    use crate::plugin::instance::parameters::table;

    #[test]
    fn the_manual_has_each_declaration() {
        let manual =
            std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/parameters.md"));
        let row = |(name, declaration, help): (String, Declaration, &str)| {
            let name = name.trim_start_matches("nlhdlr/espcuts/");
            let values =
                match (declaration, switches().into_iter().find(|switch| switch.key == name)) {
                    (_, Some(Switch { settings: [], .. })) => "none".into(),
                    (_, Some(switch)) => {
                        switch.settings.iter().map(|s| s.name()).collect::<Vec<_>>().join(", ")
                    }
                    (Declaration::Bool { default }, _) => default.to_string().to_uppercase(),
                    (Declaration::Int { default, min, .. }, _) => {
                        format!("{default} ({min} or more)")
                    }
                    (Declaration::Real { default, min, max }, _) => {
                        format!("{default} ({min} to {max})")
                    }
                };
            format!("| `{name}` | {values} | {help} |")
        };
        let (manual, expected) =
            (manual.unwrap(), table(&switches()).into_iter().map(row).collect::<Vec<_>>());
        let found: Vec<&str> = manual.lines().filter(|line| line.starts_with("| `")).collect();
        assert!(
            found == expected,
            "docs/parameters.md should have these rows:\n{}",
            expected.join("\n")
        );
    }
}
