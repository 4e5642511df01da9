//! The separator of a family that cuts blocks of the graph.

use std::cell::Cell;
use std::rc::Rc;

use scip_wrapper::Result;
use scip_wrapper::plugin::{Effect, Point, Var};

use super::rows::Purpose;
use super::state::Plugin;
use super::statistics::Account;
use super::structure::Structure;
use crate::signomial::Small;

/// The least distance by which a cut must remove the point.
const MIN_EFFICACY: f64 = 1e-5;

/// For this many calls in a row whose cuts SCIP did not apply, one more round is sat out.
const PATIENCE: u32 = 10;

pub struct BlockSeparator {
    plugin: Rc<Plugin>,
    technique: usize,
    record: Cell<Record>,
}

#[derive(Clone, Copy, Default)]
struct Record {
    solve: u64,
    applied: u64,
    fruitless_calls: u32,
    rounds_to_skip: u32,
}

impl BlockSeparator {
    pub fn new(plugin: Rc<Plugin>, technique: usize) -> Self {
        Self { plugin, technique, record: Cell::default() }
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
            Some(structure) if self.is_due(account) => {
                account.call(|| self.cut_blocks(account, &structure))
            }
            _ => Ok(Effect::DidNotRun),
        }
    }

    fn is_due(&self, account: &Account) -> bool {
        let (solve, applied, mut record) =
            (self.plugin.solves.get(), account.applied(), self.record.get());
        if (record.solve, record.applied) != (solve, applied) {
            record = Record { solve, applied, ..Record::default() };
        }
        let is_due = record.rounds_to_skip == 0;
        record.fruitless_calls += u32::from(is_due);
        record.rounds_to_skip =
            record.rounds_to_skip.checked_sub(1).unwrap_or(record.fruitless_calls / PATIENCE);
        self.record.set(record);
        is_due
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
