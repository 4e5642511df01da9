//! Has a separator sit out more and more rounds while SCIP applies none of its cuts.

use std::cell::Cell;

use crate::plugin::instance::{Account, Plugin};

/// For this many calls in a row whose cuts SCIP did not apply, one more round is sat out.
const PATIENCE: u32 = 10;

#[derive(Default)]
pub struct Backoff(Cell<Record>);

#[derive(Clone, Copy, Default)]
struct Record {
    solve: u64,
    applied: u64,
    fruitless_calls: u32,
    rounds_to_skip: u32,
}

impl Backoff {
    /// Asked once in each round.
    pub fn is_due(&self, plugin: &Plugin, account: &Account) -> bool {
        let (solve, applied, mut record) = (plugin.solves.get(), account.applied(), self.0.get());
        if (record.solve, record.applied) != (solve, applied) {
            record = Record { solve, applied, ..Record::default() };
        }
        let is_due = record.rounds_to_skip == 0;
        record.fruitless_calls += u32::from(is_due);
        record.rounds_to_skip =
            record.rounds_to_skip.checked_sub(1).unwrap_or(record.fruitless_calls / PATIENCE);
        self.0.set(record);
        is_due
    }
}
