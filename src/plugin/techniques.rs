//! The list of techniques. Each gets a switch, a row in the statistics and a key among the cuts.

use super::Setting::{self, Auto, Ic, Oc, Oic};
use super::overrides::{AGGREGATION_ROUNDS, DUAL_TOLERANCE, MPEC_FREQUENCY, MULTISTART_POINTS};
use crate::cuts::{GraphFamily, TermFamily, hull, log_lift, outer, polynomial, posynomial, power};
use crate::signomial::Term;

pub struct Technique {
    pub key: &'static str,
    pub method: Method,
    /// The settings that switch it on.
    pub settings: &'static [Setting],
    pub help: &'static str,
}

#[derive(Clone, Copy)]
pub enum Method {
    /// Cuts for the terms that the filter accepts. The first family that finds one is the last tried.
    Terms(fn(&Term) -> bool, TermFamily),
    Graph(GraphFamily),
    Intersection,
    Factored,
    Denominators,
    Scaling,
    LocalSearch,
    Tightening,
    Branching,
    SubSolves,
    /// Gives one of SCIP's general parameters a value, on a model with signomial terms.
    Parameter(&'static str, &'static str),
}

#[rustfmt::skip]
pub const TECHNIQUES: &[Technique] = &[
    new("hull", Method::Terms(Term::is_proper, hull::cut), &[Auto], "add cuts from the convex hull of a signomial term"),
    new("multilinear", Method::Terms(is_long_product, hull::cut), &[Auto], "add hull cuts for products of three or more variables"),
    new("oc", Method::Terms(Term::is_proper, outer::cut), &[Oc, Oic, Auto], "add outer-approximation cuts"),
    new("ic", Method::Intersection, &[Ic, Oic], "add intersection cuts"),
    new("polynomial", Method::Graph(polynomial::blocks), &[Auto], "add cuts for groups of monomials in up to four variables"),
    new("loglift", Method::Graph(log_lift::blocks), &[], "aggregate terms through the logarithms of their variables"),
    new("posynomial", Method::Graph(posynomial::blocks), &[Auto], "add cuts for posynomial constraints in log space, where most constraints are such"),
    new("power", Method::Graph(power::blocks), &[], "add cuts from the power transformation of a constraint"),
    new("factored", Method::Factored, &[Auto], "keep squares and long products of sums from being expanded into signomials"),
    new("scaling", Method::Scaling, &[Auto], "give variables a unit in which their powers are neither huge nor tiny"),
    new("denominators", Method::Denominators, &[Auto], "add signomial constraints again with their denominators cleared"),
    new("tightening", Method::Tightening, &[Auto], "tighten bounds over the LP at the root and in the tree"),
    new("branching", Method::Branching, &[Auto], "choose spatial branchings by solving their children"),
    new("localsearch", Method::LocalSearch, &[Auto], "look for solutions by rounding the LP's point and solving locally from there"),
    new("subsolves", Method::SubSolves, &[Auto], "lower limits/nodes in the sub-solves of heuristics while the main tree is small"),
    new("multistart", Method::Parameter(MULTISTART_POINTS, "20"), &[Auto], "lower heuristics/multistart/nrndpoints to 20"),
    new("mpec", Method::Parameter(MPEC_FREQUENCY, "-1"), &[Auto], "set heuristics/mpec/freq to -1, as its many local solves can outlast the search"),
    new("rootrounds", Method::Parameter(AGGREGATION_ROUNDS, "10"), &[Auto], "lower separating/aggregation/maxroundsroot to 10"),
    new("dualtolerance", Method::Parameter(DUAL_TOLERANCE, "1e-9"), &[Auto], "tighten numerics/dualfeastol to 1e-9, against wrong LP bounds"),
];

const fn new(
    key: &'static str,
    method: Method,
    settings: &'static [Setting],
    help: &'static str,
) -> Technique {
    Technique { key, method, settings, help }
}

fn is_long_product(term: &Term) -> bool {
    term.is_multilinear() && term.arity() >= 3
}

/// Whether a model with this term has signomial structure. Any other is left wholly to SCIP.
pub fn is_signomial(term: &Term) -> bool {
    term.is_proper() || is_long_product(term)
}

impl Method {
    pub fn adds_cuts(self) -> bool {
        matches!(self, Self::Terms(..) | Self::Graph(_) | Self::Intersection)
    }
}
