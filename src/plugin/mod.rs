//! Puts the techniques into a SCIP instance.

mod audit;
mod dual_tolerance;
mod monomials;
mod override_scope;
mod overrides;
mod parameters;
mod part;
mod presolve;
mod review;
mod search;
mod second_opinion;
mod separate;
mod setting;
mod state;
mod statistics;
mod structure;
mod techniques;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use scip_wrapper::plugin::Priorities;
use scip_wrapper::{Error, Result, Scip};

use audit::Audit;
pub use audit::AuditReport;
pub use overrides::OVERRIDABLE;
use part::Part;
pub use presolve::{Written, expression};
pub use review::Review;
use separate::TermHandler;
pub use setting::Setting;
use state::{Origin, Plugin};
pub use statistics::Statistics;
use statistics::{Concurrent, Ledger};
use techniques::TECHNIQUES;

const NAME: &str = "espcuts";

/// Detection follows SCIP's handlers for convex expressions, which need no help.
const HANDLER_PRIORITIES: Priorities = Priorities { detect: 31, enforce: 31 };
const TABLE_POSITION: i32 = 14_650;

/// Adds the plugin to an instance that has SCIP's default plugins and has not begun solving.
pub fn include(scip: Scip, setting: Setting) -> Result<()> {
    let refuse = |reason: &str| Err(Error::InvalidCall(reason.into()));
    if parameters::is_declared(scip) || scip.has_param("nlhdlr/espcuts/enabled") {
        return refuse("espcuts is already included in this SCIP");
    } else if scip.has_begun_solving() {
        return refuse(
            "espcuts must be included before solving begins; free the transformed problem first",
        );
    } else if !scip.handles_nonlinear_constraints() {
        return refuse("espcuts needs SCIP's default plugins; include them first");
    }
    include_parts(scip, Origin::User, Arc::default())?;
    parameters::choose(scip, setting)
}

fn include_parts(scip: Scip, origin: Origin, concurrent: Arc<Concurrent>) -> Result<Rc<Plugin>> {
    let plugin = Rc::new(Plugin::new(scip, origin, Ledger::new(concurrent)));

    scip.include_nonlinear_handler(
        NAME,
        "cuts for signomial terms",
        HANDLER_PRIORITIES,
        TermHandler(plugin.clone()),
    )?;
    parameters::declare(scip, origin != Origin::User)?;

    // First, as presolvers begin in this order until SCIP has sorted them.
    override_scope::include(plugin.clone())?;
    for (index, technique) in TECHNIQUES.iter().enumerate() {
        (technique.include)(Part { plugin: plugin.clone(), index })?;
    }
    search::after_lp::include(plugin.clone())?;
    presolve::starts::include(plugin.clone())?;
    let reporter = plugin.clone();
    let table = Box::new(move || reporter.ledger.table());
    scip.include_table(NAME, "what espcuts did", TABLE_POSITION, table)?;
    Ok(plugin)
}

fn find(scip: Scip) -> Option<Rc<Plugin>> {
    scip.nonlinear_handler::<TermHandler>(NAME).map(|handler| handler.0)
}

/// `None` if the plugin is not included.
pub fn statistics(scip: Scip) -> Option<Statistics> {
    find(scip).map(|plugin| plugin.ledger.statistics())
}

/// The model as the user wrote it. It must not change until the transformed problem is freed.
pub fn written(scip: Scip) -> Option<Rc<Written>> {
    find(scip).map(|plugin| plugin.written())
}

/// What the techniques that may take the solve over make of the model, if any will.
pub fn plan(scip: Scip) -> Option<String> {
    presolve::handover::plan(&*find(scip)?)
}

/// Judges the result of a solve on the model as written.
pub fn review(scip: Scip) -> Option<Review> {
    find(scip).map(|plugin| Review::of(&plugin))
}

/// Each technique that acted in the latest solve, and how often.
pub fn acted(scip: Scip) -> Vec<(&'static str, u64)> {
    find(scip).map_or_else(Vec::new, |plugin| plugin.ledger.acted())
}

/// Checks every result of the next solve at a feasible solution, given by the variables' names.
/// Any other point is an error.
pub fn start_audit(scip: Scip, solution: HashMap<String, f64>) -> Result<()> {
    let plugin = find(scip).ok_or_else(|| Error::InvalidCall("espcuts is not included".into()))?;
    plugin.audit.replace(Some(Audit::start(scip, &plugin.written(), solution)?));
    Ok(())
}

/// The audit's checks so far, and one of the dual bound.
pub fn audit_report(scip: Scip) -> Option<AuditReport> {
    let plugin = find(scip)?;
    plugin.audit.borrow().as_ref().map(|audit| audit.conclude(scip, &plugin.written().model))
}
