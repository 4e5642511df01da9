//! What the plugin's parts share within one SCIP instance.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use scip_wrapper::{Result, Scip};

use super::audit::Audit;
use super::overrides::{EXTERNAL_BRANCHING, Overrides};
use super::parameters::{self, Limits};
use super::statistics::Ledger;
use super::structure::Structure;

/// Where an instance came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    User,
    /// A sub-SCIP or a concurrent solver, and whether it inherits the plugin's external branching.
    Copy {
        inherits_branching: bool,
    },
}

pub struct Plugin {
    pub scip: Scip,
    pub origin: Origin,
    pub ledger: Ledger,
    pub limits: Cell<Limits>,
    pub overrides: Overrides,
    pub audit: RefCell<Option<Audit>>,
    /// Signomial terms were reformulated away.
    pub is_reformulated: Cell<bool>,
    /// Counts the solves, so that a technique can tell when to start afresh.
    pub solves: Cell<u64>,
    terms_in_run: Cell<u64>,
    structure: RefCell<Option<Rc<Structure>>>,
}

impl Plugin {
    pub fn new(scip: Scip, origin: Origin, ledger: Ledger) -> Self {
        Self {
            scip,
            origin,
            ledger,
            limits: Cell::default(),
            overrides: Overrides::default(),
            audit: RefCell::default(),
            is_reformulated: Cell::default(),
            solves: Cell::default(),
            terms_in_run: Cell::default(),
            structure: RefCell::default(),
        }
    }

    /// False in the sub-SCIPs of heuristics, which are too short for the costly techniques.
    pub fn is_full_solve(&self) -> bool {
        self.origin == Origin::User || self.scip.is_concurrent_solver()
    }

    /// Reads the parameters, which then hold until the transformed problem is freed.
    pub fn begin_solve(&self) -> Result<()> {
        self.ledger.reset(self.origin != Origin::User);
        self.limits.set(Limits::read(self.scip)?);
        self.is_reformulated.set(false);
        self.solves.set(self.solves.get() + 1);
        for account in &self.ledger.accounts {
            // Floating-point cuts have no place in a proof in exact arithmetic.
            account
                .is_on
                .set(parameters::is_on(self.scip, account.technique)? && !self.scip.is_exact());
        }
        if self.origin == (Origin::Copy { inherits_branching: true })
            && !self.scip.is_param_fixed(EXTERNAL_BRANCHING)
        {
            self.scip.set_param(EXTERNAL_BRANCHING, "FALSE")?;
        }
        Ok(())
    }

    /// The current run's structure, if the model has a signomial term. Needs a solved LP.
    pub fn structure(&self) -> Result<Option<Rc<Structure>>> {
        let mut structure = self.structure.borrow_mut();
        if structure.is_none() {
            let read =
                || Structure::read(self.scip, &self.ledger.accounts, self.is_reformulated.get());
            let read = self.ledger.setup.time(read)?;
            self.with_audit(|audit| audit.learn_auxiliaries(self.scip, read.logarithms()))?;
            *structure = Some(Rc::new(read));
        }
        Ok(structure.clone().filter(|structure| structure.has_signomial_term))
    }

    /// The statistics show the terms of the run that has the most.
    pub fn count_term(&self) {
        self.terms_in_run.set(self.terms_in_run.get() + 1);
        self.ledger.terms.set(self.ledger.terms.get().max(self.terms_in_run.get()));
    }

    pub fn end_run(&self) -> Result<()> {
        self.terms_in_run.set(0);
        self.with_audit(|audit| {
            audit.forget_variables();
            Ok(())
        })?;
        self.structure.take().map_or(Ok(()), |structure| structure.release(self.scip))
    }

    pub fn with_audit(&self, action: impl FnOnce(&mut Audit) -> Result<()>) -> Result<()> {
        self.audit.borrow_mut().as_mut().map_or(Ok(()), action)
    }

    /// Whether results are to be made wrong, so that a test can watch the audit fail.
    pub fn is_sabotaged(&self) -> bool {
        self.limits.get().sabotage && self.audit.borrow().is_some()
    }
}
