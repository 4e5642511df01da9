//! Puts the techniques into a SCIP instance. Each module here uses only those before it in
//! `name`, `problem`, `audit`, `instance`, `reformulate`, `safeguards`, `separate`, `heuristics`,
//! `contest`, `techniques`.

mod audit;
mod contest;
mod heuristics;
mod instance;
mod name;
mod problem;
mod reformulate;
mod safeguards;
mod separate;
mod techniques;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use scip_wrapper::plugin::Priorities;
use scip_wrapper::{Error, Result, Scip};

use audit::Audit;
pub use audit::AuditReport;
pub use contest::SAFE_DISTANCE;
pub use instance::overrides::OVERRIDABLE;
use instance::{Concurrent, Ledger, Origin, Part, Plugin, parameters};
pub use instance::{Setting, Statistics};
use name::NAME;
pub use problem::building::expression;
pub use problem::written::Written;
pub use safeguards::review::Review;
use separate::term_handler::TermHandler;
use techniques::{TECHNIQUES, switches};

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
    let ledger = Ledger::new(&switches(), concurrent);
    let plugin = Rc::new(Plugin::new(scip, origin, include_parts, ledger));

    scip.include_nonlinear_handler(
        NAME,
        "cuts for signomial terms",
        HANDLER_PRIORITIES,
        TermHandler(plugin.clone()),
    )?;
    let on_setting: fn(Scip) -> Result<()> = |scip| parameters::apply_setting(scip, &switches());
    parameters::declare(scip, &switches(), (origin == Origin::User).then_some(on_setting))?;
    contest::include(plugin.clone())?;
    for (index, technique) in TECHNIQUES.iter().enumerate() {
        (technique.include)(Part { plugin: plugin.clone(), index })?;
    }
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
    contest::describe(&*find(scip)?)
}

/// Whether more threads would divide a search of the plugin's.
pub fn uses_threads(scip: Scip) -> bool {
    find(scip).is_some_and(|plugin| contest::uses_threads(&plugin))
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
