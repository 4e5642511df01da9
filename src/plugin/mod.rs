//! Puts the techniques into a SCIP instance: one file for each kind of SCIP plugin.

mod after_lp;
mod audit;
mod backoff;
mod block_separator;
mod brancher;
mod budget;
mod cleared_constraints;
mod dive;
mod factored_form;
mod intersection_separator;
mod local_search;
mod monomials;
mod node_lp;
mod overrides;
mod parameters;
mod reformulation;
mod rewriting;
mod rows;
mod scaled_variables;
mod setting;
mod state;
mod statistics;
mod structure;
mod techniques;
mod term_handler;
mod tightener;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use scip_wrapper::plugin::{Effect, Priorities};
use scip_wrapper::{Error, Result, Scip};

use after_lp::AfterLp;
use audit::Audit;
pub use audit::AuditReport;
use backoff::Backoff;
use block_separator::BlockSeparator;
use brancher::Brancher;
use local_search::LocalSearch;
pub use overrides::OVERRIDABLE;
use reformulation::Reformulation;
pub use setting::Setting;
use state::{Origin, Plugin};
pub use statistics::Statistics;
use statistics::{Concurrent, Ledger};
use techniques::{Method, TECHNIQUES};
use term_handler::TermHandler;

const NAME: &str = "espcuts";

/// Detection follows SCIP's handlers for convex expressions, which need no help.
const HANDLER_PRIORITIES: Priorities = Priorities { detect: 31, enforce: 31 };
const SEPARATOR_PRIORITY: i32 = 20;
const PRESOLVER_PRIORITY: i32 = 10_000_000;
const PROPAGATOR_PRIORITY: i32 = -2_000_000;
/// After SCIP's subnlp, and before its costlier mpec and multistart.
const HEURISTIC_PRIORITY: i32 = -2_020_000;
const BRANCHING_PRIORITY: i32 = 90_000;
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

fn include_parts(scip: Scip, origin: Origin, concurrent: Arc<Concurrent>) -> Result<()> {
    let plugin = Rc::new(Plugin::new(scip, origin, Ledger::new(concurrent)));

    scip.include_nonlinear_handler(
        NAME,
        "cuts for signomial terms",
        HANDLER_PRIORITIES,
        TermHandler(plugin.clone()),
    )?;
    parameters::declare(scip, origin != Origin::User)?;

    let mut brancher = None;
    for (index, technique) in TECHNIQUES.iter().enumerate() {
        let (name, help, part) =
            (format!("{NAME}_{}", technique.key), technique.help, plugin.clone());
        let separate: Box<dyn Fn(Scip, bool) -> Result<Effect>> = match technique.method {
            // The handler finds these cuts. Their separator only has SCIP count them.
            Method::Terms(..) => Box::new(|_, _| Ok(Effect::DidNotRun)),
            Method::Graph(_) => {
                let blocks = BlockSeparator::new(part, index);
                Box::new(move |_, _| blocks.separate())
            }
            Method::Intersection => {
                let backoff = Backoff::default();
                Box::new(move |_, local| {
                    intersection_separator::separate(&part, index, &backoff, local)
                })
            }
            Method::Factored | Method::Denominators | Method::Scaling => {
                scip.include_presolver(
                    &name,
                    help,
                    PRESOLVER_PRIORITY - index as i32,
                    Reformulation::new(part, index),
                )?;
                continue;
            }
            Method::LocalSearch => {
                let search = LocalSearch::new(part, index);
                scip.include_heuristic(&name, help, HEURISTIC_PRIORITY, search)?;
                continue;
            }
            Method::Branching => {
                let rule = brancher.insert(Brancher::new(part, index)).clone();
                scip.include_branching_rule(&name, help, BRANCHING_PRIORITY, rule)?;
                continue;
            }
            Method::Tightening | Method::SubSolves | Method::Parameter(..) => continue,
        };
        let separator =
            scip.include_separator(&name, help, SEPARATOR_PRIORITY - index as i32, separate)?;
        plugin.ledger.accounts[index].separator.get_or_init(|| separator);
        match technique.method {
            Method::Terms(..) => scip.set_param(&format!("separating/{name}/freq"), "-1")?,
            _ => scip.set_param(&format!("separating/{name}/expbackoff"), "1")?,
        }
    }
    let after_lp = AfterLp { plugin: plugin.clone(), tightener: Default::default(), brancher };
    scip.include_propagator(
        NAME,
        "bound tightening for signomial models",
        PROPAGATOR_PRIORITY,
        after_lp,
    )?;
    scip.include_table(
        NAME,
        "what espcuts did",
        TABLE_POSITION,
        Box::new(move || plugin.ledger.table()),
    )
}

fn find(scip: Scip) -> Option<Rc<Plugin>> {
    scip.nonlinear_handler::<TermHandler>(NAME).map(|handler| handler.0)
}

/// `None` if the plugin is not included.
pub fn statistics(scip: Scip) -> Option<Statistics> {
    find(scip).map(|plugin| plugin.ledger.statistics())
}

/// Checks every result of the next solve at a feasible solution, given by the variables' names.
pub fn start_audit(scip: Scip, solution: HashMap<String, f64>) -> Result<()> {
    let plugin = find(scip).ok_or_else(|| Error::InvalidCall("espcuts is not included".into()))?;
    plugin.audit.replace(Some(Audit::start(scip, solution)?));
    Ok(())
}

pub fn audit_report(scip: Scip) -> Option<AuditReport> {
    find(scip)?.audit.borrow().as_ref().map(|audit| audit.report.clone())
}
