//! The primal heuristic that walks from the root LP's point to a good corner of the user's box.

use std::cell::Cell;

use scip_wrapper::plugin::{Author, Effect, Heuristic, Moment, Point};
use scip_wrapper::{Result, Scip};

use crate::model::{Model, corners};
use crate::plugin::instance::{Part, Plugin};

/// The evaluations allowed, in all and for each node of the model.
const WORK: (usize, usize) = (500_000, 100);

/// Before the costly heuristics.
const PRIORITY: i32 = -500;

pub fn include(part: Part) -> Result<()> {
    let (scip, name, help) = (part.plugin.scip, part.name(), part.help());
    scip.include_heuristic(&name, help, PRIORITY, CornerSearch { part, solve: Cell::new(0) })
}

/// A good corner for a search that runs before SCIP has an LP, if the technique is on.
pub fn start(plugin: &Plugin, model: &Model) -> Option<Vec<f64>> {
    let account = Some(plugin.ledger.account("corners")).filter(|it| it.is_on.get())?;
    let ones = vec![1.0; model.variables.len()];
    account.call(|| corners::search(model, &ones, WORK.0 + WORK.1 * model.nodes.len()))
}

struct CornerSearch {
    part: Part,
    /// The latest solve in which it ran.
    solve: Cell<u64>,
}

impl Heuristic for CornerSearch {
    fn search(&self, scip: Scip, _: Moment, _: Author) -> Result<Effect> {
        let (plugin, account) = (&*self.part.plugin, self.part.account());
        let is_wanted = self.part.is_on() && plugin.is_full_solve() && plugin.has_terms();
        if !is_wanted || self.solve.replace(plugin.solves.get()) == plugin.solves.get() {
            return Ok(Effect::DidNotRun);
        }
        let written = plugin.written();
        account.call(|| {
            let (model, before) = (&written.model, scip.incumbent());
            let start = scip.values(Point::LP, &written.vars);
            let Some(point) = corners::search(model, &start, WORK.0 + WORK.1 * model.nodes.len())
            else {
                return Ok(Effect::DidNotFind);
            };
            if !scip.offer_original(&written.vars, &point, true)? {
                return Ok(Effect::DidNotFind);
            }
            account.count(scip.incumbent() != before);
            Ok(Effect::FoundSolution)
        })
    }
}
