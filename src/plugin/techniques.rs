//! The list of techniques. Each gets a switch, a row in the statistics and a key among the cuts.

use scip_wrapper::Result;

use super::Setting::{self, Auto, Ic, Oc, Oic};
use super::dual_tolerance;
use super::overrides::{self, AGGREGATION_ROUNDS};
use super::part::Part;
use super::presolve::{
    cleared_constraints, domains, factored_form, false_reductions, log_space, rescaled_solve,
    scaled_variables, symmetry, verification,
};
use super::search::{brancher, corner_search, local_search, own_tree, shortcuts, tightener};
use super::separate::{block_separator, intersection_separator, term_handler};
use crate::cuts::{hull, log_lift, outer, polynomial, posynomial, power};
use crate::signomial::Term;

pub struct Technique {
    pub key: &'static str,
    /// Adds it to an instance, whether it is on or not.
    pub include: fn(Part) -> Result<()>,
    /// The settings that switch it on.
    pub settings: &'static [Setting],
    pub help: &'static str,
}

#[rustfmt::skip]
pub const TECHNIQUES: &[Technique] = &[
    new("hull", |part| term_handler::include(part, Term::is_proper, hull::cut), &[Auto], "add cuts from the convex hull of a signomial term"),
    new("multilinear", |part| term_handler::include(part, is_long_product, hull::cut), &[Auto], "add hull cuts for products of three or more variables"),
    new("oc", |part| term_handler::include(part, Term::is_proper, outer::cut), &[Oc, Oic, Auto], "add outer-approximation cuts"),
    new("ic", intersection_separator::include, &[Ic, Oic], "add intersection cuts"),
    new("polynomial", |part| block_separator::include(part, polynomial::blocks), &[Auto], "add cuts for groups of monomials in up to four variables"),
    new("loglift", |part| block_separator::include(part, log_lift::blocks), &[], "aggregate terms through the logarithms of their variables"),
    new("posynomial", |part| block_separator::include(part, posynomial::blocks), &[Auto], "add cuts for posynomial constraints in log space, where most constraints are such"),
    new("power", |part| block_separator::include(part, power::blocks), &[], "add cuts from the power transformation of a constraint"),
    new("logspace", log_space::include, &[Auto], "solve a signomial program in positive variables by a search of its own, in log space"),
    new("units", rescaled_solve::include, &[Auto], "solve a model with extreme units in natural ones, in a SCIP instance of its own"),
    new("domains", domains::include, &[Auto], "add the domains of roots, quotients and logarithms as constraints"),
    new("verification", verification::include, &[Auto], "reject solutions that fail on the model as written"),
    new("symmetry", symmetry::include, &[Auto], "turn SCIP's symmetry handling off where it can see a false symmetry"),
    new("reductions", false_reductions::include, &[Auto], "turn off two reductions of SCIP's where they can remove solutions"),
    new("factored", factored_form::include, &[Auto], "keep squares and long products of sums from being expanded into signomials"),
    new("scaling", scaled_variables::include, &[Auto], "give variables a unit in which their powers are neither huge nor tiny"),
    new("denominators", cleared_constraints::include, &[Auto], "add signomial constraints again with their denominators cleared"),
    new("tightening", tightener::include, &[Auto], "tighten bounds over the LP at the root and in the tree"),
    new("branching", brancher::include, &[Auto], "choose spatial branchings by solving their children"),
    new("tree", own_tree::include, &[Auto], "run a second branch and bound, with cheap nodes, in turns with SCIP's"),
    new("localsearch", local_search::include, &[Auto], "look for solutions by rounding the LP's point and solving locally from there"),
    new("corners", corner_search::include, &[Auto], "look for solutions at the corners of the box"),
    new("subsolves", shortcuts::include_sub_solves, &[Auto], "lower limits/nodes in the sub-solves of heuristics while the main tree is small"),
    new("multistart", shortcuts::include_multistart, &[Auto], "lower heuristics/multistart/nrndpoints to 20 once there is a solution"),
    new("mpec", shortcuts::include_mpec, &[Auto], "set heuristics/mpec/freq to -1 once there is a good solution"),
    new("rootrounds", |part| overrides::include(part, AGGREGATION_ROUNDS, "10"), &[Auto], "lower separating/aggregation/maxroundsroot to 10"),
    new("dualtolerance", dual_tolerance::include, &[Auto], "tighten the LP solver's dual tolerance to 1e-9, against wrong LP bounds"),
];

const fn new(
    key: &'static str,
    include: fn(Part) -> Result<()>,
    settings: &'static [Setting],
    help: &'static str,
) -> Technique {
    Technique { key, include, settings, help }
}

fn is_long_product(term: &Term) -> bool {
    term.is_multilinear() && term.arity() >= 3
}

/// Whether a model with this term has signomial structure. Any other is left wholly to SCIP.
pub fn is_signomial(term: &Term) -> bool {
    term.is_proper() || is_long_product(term)
}
