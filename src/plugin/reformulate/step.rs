//! The presolver that runs a reformulation, once for each solve.

use std::cell::Cell;

use scip_wrapper::plugin::{Presolved, Presolver, Timing};
use scip_wrapper::{Result, Scip};

use crate::plugin::instance::{Account, Part, Plugin};

/// Above every presolver of SCIP's, in the order of the list of techniques.
const PRIORITY: i32 = 10_000_000;

#[derive(Clone, Copy)]
pub enum Step {
    /// Before SCIP simplifies any expression.
    Early(fn(&Plugin, &Account) -> Result<()>),
    /// Once SCIP's cheaper presolvers have stalled. Returns the number of constraints added.
    Late(fn(&Plugin, &Account) -> Result<u32>),
}

pub fn include(part: Part, step: Step) -> Result<()> {
    let (scip, name, help) = (part.plugin.scip, part.name(), part.help());
    let schedule = (PRIORITY - part.index as i32, Timing::Late);
    let presolver = Reformulation { part, step, latest_solve: Cell::default() };
    scip.include_presolver(&name, help, schedule, presolver)
}

struct Reformulation {
    part: Part,
    step: Step,
    latest_solve: Cell<u64>,
}

impl Reformulation {
    fn run<T: Default>(&self, step: fn(&Plugin, &Account) -> Result<T>) -> Result<T> {
        let (plugin, account) = (&*self.part.plugin, self.part.account());
        let solve = plugin.solves.get();
        match self.part.is_on()
            && plugin.is_full_solve()
            && !plugin.is_held.get()
            && self.latest_solve.replace(solve) != solve
        {
            true => account.call(|| step(plugin, account)),
            false => Ok(T::default()),
        }
    }
}

impl Presolver for Reformulation {
    fn begin(&self, _: Scip) -> Result<()> {
        if let Step::Early(step) = self.step { self.run(step) } else { Ok(()) }
    }

    fn presolve(&self, _: Scip) -> Result<Presolved> {
        let Step::Late(step) = self.step else { return Ok(Presolved::Nothing) };
        self.run(step).map(|constraints| Presolved::Added { constraints })
    }
}
