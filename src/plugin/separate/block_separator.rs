//! The separator of a family that cuts blocks of the graph.

use scip_wrapper::Result;
use scip_wrapper::plugin::{Effect, Point, Var};

use super::backoff::Backoff;
use super::rows::{Premises, Purpose};
use super::separator;
use crate::cuts::GraphFamily;
use crate::plugin::instance::{Account, Part};
use crate::plugin::problem::structure::Structure;
use crate::signomial::Small;

/// The least distance by which a cut must remove the point.
const MIN_EFFICACY: f64 = 1e-5;

pub fn include(part: Part, family: GraphFamily) -> Result<()> {
    part.register(|hooks| &mut hooks.graphs, family);
    let blocks = BlockSeparator { part: part.clone(), backoff: Backoff::default() };
    separator::include(&part, move |_| blocks.separate(), separator::AT_EVERY_DEPTH)
}

struct BlockSeparator {
    part: Part,
    backoff: Backoff,
}

impl BlockSeparator {
    fn separate(&self) -> Result<Effect> {
        let (plugin, account) = (&*self.part.plugin, self.part.account());
        if !self.part.is_on() || !plugin.is_full_solve() {
            return Ok(Effect::DidNotRun);
        }
        match plugin.structure()?.filter(|found| !found.blocks[self.part.index].is_empty()) {
            Some(structure) if self.backoff.is_due(plugin, account) => {
                account.call(|| self.cut_blocks(account, &structure))
            }
            _ => Ok(Effect::DidNotRun),
        }
    }

    fn cut_blocks(&self, account: &Account, structure: &Structure) -> Result<Effect> {
        let mut effect = Effect::DidNotFind;
        for block in &structure.blocks[self.part.index] {
            let vars: Small<Var> = block.variables.iter().map(|&j| structure.vars[j]).collect();
            let at = self.part.plugin.snapshot(&vars, Point::LP);
            let Some(cut) = (block.separate)(at.sample()) else { continue };
            let violation = MIN_EFFICACY * cut.norm();
            if cut.violation(&at.point) > violation {
                let purpose = Purpose::Separate { point: Point::LP, violation };
                let premises = if block.is_of_graph { Premises::Graph } else { Premises::Model };
                effect =
                    effect.max(self.part.plugin.add_cut(account, &vars, &cut, purpose, premises)?);
            }
            if effect == Effect::Cutoff {
                break;
            }
        }
        Ok(effect)
    }
}
