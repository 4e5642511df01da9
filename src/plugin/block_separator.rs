//! The separator of a family that cuts blocks of the graph.

use std::rc::Rc;

use scip_wrapper::Result;
use scip_wrapper::plugin::{Effect, Point, Var};

use super::backoff::Backoff;
use super::rows::Purpose;
use super::state::Plugin;
use super::statistics::Account;
use super::structure::Structure;
use crate::signomial::Small;

/// The least distance by which a cut must remove the point.
const MIN_EFFICACY: f64 = 1e-5;

pub struct BlockSeparator {
    plugin: Rc<Plugin>,
    technique: usize,
    backoff: Backoff,
}

impl BlockSeparator {
    pub fn new(plugin: Rc<Plugin>, technique: usize) -> Self {
        Self { plugin, technique, backoff: Backoff::default() }
    }

    pub fn separate(&self) -> Result<Effect> {
        let account = &self.plugin.ledger.accounts[self.technique];
        if !account.is_on.get() || !self.plugin.is_full_solve() {
            return Ok(Effect::DidNotRun);
        }
        match self
            .plugin
            .structure()?
            .filter(|structure| !structure.blocks[self.technique].is_empty())
        {
            Some(structure) if self.backoff.is_due(&self.plugin, account) => {
                account.call(|| self.cut_blocks(account, &structure))
            }
            _ => Ok(Effect::DidNotRun),
        }
    }

    fn cut_blocks(&self, account: &Account, structure: &Structure) -> Result<Effect> {
        let mut effect = Effect::DidNotFind;
        for block in &structure.blocks[self.technique] {
            let vars: Small<Var> = block.variables.iter().map(|&j| structure.vars[j]).collect();
            let at = self.plugin.snapshot(&vars, Point::LP);
            let Some(cut) = (block.separate)(at.sample()) else { continue };
            let violation = MIN_EFFICACY * cut.norm();
            if cut.violation(&at.point) > violation {
                let purpose = Purpose::Separate { point: Point::LP, violation };
                effect = effect.max(self.plugin.add_cut(account, &vars, &cut, purpose)?);
            }
            if effect == Effect::Cutoff {
                break;
            }
        }
        Ok(effect)
    }
}
