//! What the plugin's parts share within one SCIP instance.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use scip_wrapper::plugin::Var;
use scip_wrapper::{Result, Scip};

use super::audit::Audit;
use super::overrides::{EXTERNAL_BRANCHING, Overrides};
use super::parameters::{self, Limits};
use super::part::Hooks;
use super::presolve::Written;
use super::presolve::handover::Handover;
use super::statistics::Ledger;
use super::structure::Structure;

const NODE_LIMIT: &str = "limits/nodes";

/// Where an instance came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    User,
    /// A copy that is solved in full, such as a concurrent solver.
    Copy,
    /// A copy that SCIP made while solving, mostly for a heuristic.
    SubSolve {
        /// Its parent had set external branching for the plugin's sake.
        inherits_branching: bool,
        /// The nodes that it may take, if the parent has signomial terms.
        nodes: Option<u64>,
    },
}

pub struct Plugin {
    pub scip: Scip,
    pub origin: Origin,
    pub ledger: Ledger,
    pub hooks: RefCell<Hooks>,
    pub limits: Cell<Limits>,
    pub overrides: Overrides,
    pub audit: RefCell<Option<Audit>>,
    pub handover: Handover,
    /// Variables that are kept from dual reductions until the solve ends.
    pub held: RefCell<Vec<Var>>,
    /// The best bound of a node that was given up next to a pole, in the model's own sense.
    pub abandoned: Cell<Option<f64>>,
    written: RefCell<Option<Rc<Written>>>,
    /// Signomial terms were reformulated away.
    is_reformulated: Cell<bool>,
    /// A term was detected or reformulated.
    has_terms: Cell<bool>,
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
            hooks: RefCell::default(),
            limits: Cell::default(),
            overrides: Overrides::default(),
            audit: RefCell::default(),
            handover: Handover::default(),
            held: RefCell::default(),
            abandoned: Cell::default(),
            written: RefCell::default(),
            is_reformulated: Cell::default(),
            has_terms: Cell::default(),
            solves: Cell::default(),
            terms_in_run: Cell::default(),
            structure: RefCell::default(),
        }
    }

    /// False in the sub-SCIPs of heuristics, which are too short for the costly techniques.
    pub fn is_full_solve(&self) -> bool {
        !matches!(self.origin, Origin::SubSolve { .. })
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
        self.has_terms.set(false);
        self.with_audit(|audit| {
            audit.multiples.clear();
            Ok(())
        })?;
        if let Origin::SubSolve { inherits_branching, nodes } = self.origin {
            if inherits_branching && !self.scip.is_param_fixed(EXTERNAL_BRANCHING) {
                self.scip.set_param(EXTERNAL_BRANCHING, "FALSE")?;
            }
            // Only a solve that already has a node limit expects to be cut short.
            if let Some(nodes) = nodes
                && self.scip.param::<i64>(NODE_LIMIT)? > nodes as i64
                && !self.scip.is_param_fixed(NODE_LIMIT)
            {
                self.scip.set_param(NODE_LIMIT, &nodes.to_string())?;
            }
        }
        Ok(())
    }

    /// The transformed problem is freed, after which the user may change the original one.
    pub fn end_solve(&self) -> Result<()> {
        self.held.take().into_iter().try_for_each(|var| self.scip.let_go(var))?;
        self.abandoned.take();
        self.written.take();
        self.handover.clear();
        self.handover.hold.restore_memory(self.scip)?;
        self.overrides.clear(self.scip)
    }

    /// The user's model, which is read once for each solve.
    pub fn written(&self) -> Rc<Written> {
        let read = || Rc::new(self.ledger.setup.time(|| Written::read(self.scip)));
        self.written.borrow_mut().get_or_insert_with(read).clone()
    }

    /// The current run's structure, if the model has a signomial term. Needs a solved LP.
    pub fn structure(&self) -> Result<Option<Rc<Structure>>> {
        let mut structure = self.structure.borrow_mut();
        if structure.is_none() {
            let read = || Structure::read(self, self.is_reformulated.get());
            let read = self.ledger.setup.time(read)?;
            self.with_audit(|audit| audit.learn_auxiliaries(self.scip, read.logarithms()))?;
            *structure = Some(Rc::new(read));
        }
        Ok(structure.clone().filter(|structure| structure.has_signomial_term))
    }

    /// Whether a signomial term was detected or reformulated.
    pub fn has_terms(&self) -> bool {
        self.has_terms.get()
    }

    pub fn note_reformulation(&self) -> Result<()> {
        self.is_reformulated.set(true);
        self.note_term()
    }

    /// The first term shows that the model is one for which SCIP's parameters are changed.
    pub fn note_term(&self) -> Result<()> {
        if self.has_terms.replace(true) || !self.is_full_solve() {
            return Ok(());
        }
        for (index, &(name, value)) in self.hooks.borrow().parameters.active(self) {
            let account = &self.ledger.accounts[index];
            account.count(account.call(|| self.overrides.set(self.scip, name, value))?);
        }
        Ok(())
    }

    /// The nodes that a sub-solve may take, if a technique limits them.
    pub fn sub_solve_nodes(&self) -> Option<u64> {
        let hooks = self.hooks.borrow();
        let (index, nodes) = hooks.sub_solve_nodes.active(self).find(|_| self.has_terms())?;
        let account = &self.ledger.accounts[index];
        account.call(|| account.count(true));
        Some(nodes(self.scip.node_count()))
    }

    /// The statistics show the terms of the run that has the most.
    pub fn count_term(&self) {
        self.terms_in_run.set(self.terms_in_run.get() + 1);
        self.ledger.terms.set(self.ledger.terms.get().max(self.terms_in_run.get()));
    }

    /// Whether the current run is known to have no signomial term.
    pub fn is_idle(&self) -> bool {
        self.structure.borrow().as_ref().is_some_and(|structure| !structure.has_signomial_term)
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
