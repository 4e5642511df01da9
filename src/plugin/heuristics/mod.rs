//! Looks for solutions in SCIP's tree, and shortens SCIP's own heuristics.

mod budget;
pub mod corner_search;
pub mod dive;
pub mod link;
pub mod local_search;
pub mod neighbourhoods;
mod ration;
pub mod shortcuts;
pub mod unaided;

use crate::plugin::instance::Plugin;

/// Whether a technique is on, and the user has not turned its heuristic off.
pub fn is_allowed(plugin: &Plugin, key: &str) -> bool {
    let frequency = || plugin.scip.param::<i32>(&format!("heuristics/espcuts_{key}/freq"));
    plugin.is_set(key) && frequency().is_ok_and(|frequency| frequency >= 0)
}
