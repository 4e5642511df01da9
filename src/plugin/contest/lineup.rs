//! Which searches take a model. Each that can has a place, and its progress decides the rest.
//!
//! A model's shape only tells who goes first, and whether SCIP can be trusted with it as it is.

use std::rc::Rc;

use super::host::Contestant;
use crate::logspace::{self, Plan, Points};
use crate::model::Extremes;
use crate::plugin::heuristics::corner_search;
use crate::plugin::instance::Plugin;
use crate::plugin::problem::written::Written;
use crate::search::{Search, Settings, Terms};
use crate::spatial::Whole;

/// For a design model or a convex one, and for any other.
const FAVOURED: Terms =
    Terms { first_turn: 3e8, second_turn: 0.0, free_work: 1.5e9, effort: 1.0, fast: 0.25 };
const ON_TRIAL: Terms =
    Terms { first_turn: 2e7, second_turn: 0.0, free_work: 1.5e9, effort: 0.15, fast: 0.5 };
/// For one like a design model, but with functions. SCIP solves some at its root.
const PROMISING: Terms =
    Terms { first_turn: ON_TRIAL.first_turn, second_turn: 1e9, effort: 2.0, ..FAVOURED };
/// For the plugin's tree. Beyond so many variables, its nodes are as dear as SCIP's.
const IN_X: Terms =
    Terms { first_turn: 2e8, second_turn: 0.0, free_work: 1.5e9, effort: 1.0, fast: 0.25 };
const FIT_VARIABLES: f64 = 5000.0;
/// Its share in the middle of SCIP's root, at the end of which most of SCIP's heuristics come.
const EARLY: f64 = 0.4;
/// The work of a root in log space for each pair of ratios, and for each term.
const ROOT_WORK: (f64, f64) = (1e4, 1e3);
/// The nodes of a model that SCIP can still finish from no bound at all.
const SMALL_MODEL: f64 = 100.0;
const MAX_HANDICAP: f64 = 10.0;
/// From this many terms times ratios on, or nodes of a convex model, one job can outlast a turn.
const LONG_JOBS: usize = 5000;

pub struct Entrant {
    /// Its technique's.
    pub key: &'static str,
    pub search: Box<dyn Contestant>,
    pub terms: Terms,
}

fn plan(plugin: &Plugin) -> Option<Rc<Plan>> {
    plugin.is_set("logspace").then(|| plugin.written().plan())?
}

/// A geometric program is better off in log space.
fn is_convex_in_x(plugin: &Plugin) -> bool {
    plugin.is_set("convex")
        && plan(plugin).is_none_or(|plan| !plan.is_geometric())
        && plugin.written().is_convex()
}

fn terms_in_log_space(plan: &Plan) -> Terms {
    let root = ROOT_WORK.0 * ((plan.ratios + plan.curves) as f64).powi(2)
        + ROOT_WORK.1 * plan.terms as f64;
    match plan.is_beyond_scip {
        _ if plan.is_geometric() => Terms { first_turn: f64::INFINITY, ..FAVOURED },
        true => FAVOURED,
        false if plan.is_promising && plan.curves == 0 => FAVOURED,
        false if plan.is_promising => {
            Terms { first_turn: PROMISING.first_turn - root, ..PROMISING }
        }
        false => Terms { first_turn: ON_TRIAL.first_turn - root, ..ON_TRIAL },
    }
}

pub fn terms_in_x(variables: usize, effort: f64, is_early: bool) -> Terms {
    let effort = if is_early { EARLY * effort } else { effort };
    let effort = effort * (FIT_VARIABLES / variables as f64).min(1.0).powi(2);
    Terms {
        first_turn: effort * IN_X.first_turn,
        free_work: effort * IN_X.free_work,
        effort,
        ..IN_X
    }
}

/// Whether threads would divide a search of the plugin's.
pub fn uses_threads(plugin: &Plugin) -> bool {
    describe(plugin).is_some() || (plugin.is_set("tree") && plugin.takes_any_model())
}

/// Whether SCIP's verdicts on the model are in doubt, in any units.
pub fn is_beyond_scip(plugin: &Plugin) -> bool {
    plan(plugin).is_some_and(|plan| plan.is_beyond_scip)
}

/// How many times SCIP's work counts. Without a bound of the right size, it ends no large search.
pub fn handicap(plugin: &Plugin, scips_bound: f64) -> f64 {
    let cutoff = Some(plugin.cutoff()).filter(|cutoff| cutoff.is_finite());
    let is_lost = plugin.is_held.get() && cutoff.is_none_or(|it| it - scips_bound > 0.9 * it.abs());
    let size = if is_lost { plugin.written().model.nodes.len() as f64 / SMALL_MODEL } else { 0.0 };
    size.clamp(1.0, MAX_HANDICAP)
}

pub fn extremes(plugin: &Plugin) -> Extremes {
    let written = plugin.is_set("units").then(|| plugin.written());
    let complete = written.filter(|written| written.model.is_complete);
    complete.map_or(Extremes::None, |written| written.extremes())
}

pub fn may_have_entrants(plugin: &Plugin) -> bool {
    match plugin.scip.is_past_transformation() {
        true => plan(plugin).is_some() || is_convex_in_x(plugin),
        false => ["convex", "logspace", "units"].iter().any(|key| plugin.is_set(key)),
    }
}

/// The searches that work on the model as written. The plugin's tree joins once SCIP has an LP.
pub fn entrants(plugin: &Plugin) -> Vec<Entrant> {
    let (mut entrants, is_sabotaged) = (Vec::new(), plugin.is_sabotaged());
    if is_convex_in_x(plugin) {
        let Written { model, units, .. } = &*plugin.written();
        let settings =
            Settings { other_threads: usize::from(model.nodes.len() > LONG_JOBS), is_sabotaged };
        let search =
            Box::new(Search::new(Whole::new(model.clone(), units, plugin.audited()), settings));
        entrants.push(Entrant { key: "convex", search, terms: FAVOURED });
    }
    if let Some(plan) = plan(plugin) {
        let (model, terms) = (plugin.written().model.clone(), terms_in_log_space(&plan));
        let mut points = Points { starts: plugin.starts(), audited: plugin.audited() };
        if terms.first_turn > 0.0 {
            plugin.ledger.terms.set(plan.nonlinear_terms() as u64);
            points.starts.extend(corner_search::start(plugin, &model));
        }
        let other_threads = match plugin.threads() {
            1 => usize::from(plan.terms * plan.ratios > LONG_JOBS),
            threads => threads,
        };
        let settings = Settings { other_threads, is_sabotaged };
        let search = Box::new(Search::new(logspace::Tree::new(model, plan, points), settings));
        entrants.push(Entrant { key: "logspace", search, terms });
    }
    entrants
}

/// A phrase on the kind of model and the search that goes before SCIP's, if one does.
pub fn describe(plugin: &Plugin) -> Option<String> {
    if is_convex_in_x(plugin) {
        return Some("a convex model: one interior-point solve".into());
    }
    let plan = plan(plugin).filter(|plan| terms_in_log_space(plan).first_turn > 0.0)?;
    Some(format!("{plan}{}", if plan.is_geometric() { "" } else { ", in turns with SCIP's tree" }))
}
