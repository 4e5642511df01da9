//! What the plugin's parts share within one SCIP instance.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use scip_wrapper::plugin::Var;
use scip_wrapper::{Result, Scip};

use super::findings::Findings;
use super::hooks::{Allowance, Hooks};
use super::overrides::Overrides;
use super::parameters::{self, Limits};
use super::statistics::{Concurrent, Ledger};
use crate::plugin::audit::Audit;
use crate::plugin::problem::structure::Structure;
use crate::plugin::problem::written::Written;

const THREAD_LIMIT: &str = "parallel/maxnthreads";
const MAX_THREADS: i32 = 256;
const NODE_LIMIT: &str = "limits/nodes";

/// Where an instance came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    User,
    /// A copy that is solved in full, such as a concurrent solver.
    Copy,
    /// A copy that SCIP made while solving, mostly for a heuristic.
    SubSolve {
        /// What it may take, if a technique limits that.
        allowance: Option<Allowance>,
    },
}

/// Adds the whole plugin to another instance.
pub type Include = fn(Scip, Origin, Arc<Concurrent>) -> Result<Rc<Plugin>>;

pub struct Plugin {
    pub scip: Scip,
    pub origin: Origin,
    pub include: Include,
    /// The instance on whose behalf this one solves.
    pub client: Cell<Option<Scip>>,
    pub ledger: Ledger,
    pub hooks: RefCell<Hooks>,
    pub limits: Cell<Limits>,
    pub overrides: Overrides,
    pub audit: RefCell<Option<Audit>>,
    pub findings: RefCell<Findings>,
    /// SCIP's search must not touch the problem, and runs on a copy.
    pub is_held: Cell<bool>,
    /// Variables that are kept from dual reductions until the solve ends.
    pub locked: RefCell<Vec<Var>>,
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
    pub fn new(scip: Scip, origin: Origin, include: Include, ledger: Ledger) -> Self {
        Self {
            scip,
            origin,
            include,
            client: Cell::default(),
            ledger,
            hooks: RefCell::default(),
            limits: Cell::default(),
            overrides: Overrides::default(),
            audit: RefCell::default(),
            findings: RefCell::default(),
            is_held: Cell::default(),
            locked: RefCell::default(),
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
            account.is_on.set(self.is_set(account.switch.key));
        }
        self.has_terms.set(false);
        // Only a solve that already has a node limit expects to be cut short.
        if let Origin::SubSolve { allowance: Some(Allowance { nodes, .. }) } = self.origin
            && self.scip.param::<i64>(NODE_LIMIT)? > nodes as i64
            && !self.scip.is_param_fixed(NODE_LIMIT)
        {
            self.scip.set_param(NODE_LIMIT, &nodes.to_string())?;
        }
        Ok(())
    }

    /// Whether a technique is on, or would be if the solve began now.
    pub fn is_set(&self, key: &str) -> bool {
        let account = self.ledger.account(key);
        if self.scip.is_past_transformation() {
            return account.is_on.get();
        }
        // Floating-point results have no place in a proof in exact arithmetic.
        parameters::is_on(self.scip, account.switch).unwrap_or(false) && !self.scip.is_exact()
    }

    /// The transformed problem is freed, after which the user may change the original one.
    pub fn end_solve(&self) -> Result<()> {
        self.locked.take().into_iter().try_for_each(|var| self.scip.let_go(var))?;
        self.abandoned.take();
        self.written.take();
        self.findings.take();
        self.is_held.take();
        self.overrides.clear(self.scip)
    }

    /// The user's model, which is read once for each solve.
    pub fn written(&self) -> Rc<Written> {
        let read = || Rc::new(self.ledger.setup.time(|| Written::read(self.scip)));
        self.written.borrow_mut().get_or_insert_with(read).clone()
    }

    pub fn amend(&self, written: Written) {
        self.written.replace(Some(Rc::new(written)));
    }

    /// The user's starting points, feasible or not. A missing value is NaN.
    pub fn starts(&self) -> Vec<Vec<f64>> {
        let partial =
            self.scip.partial_point().map(|it| self.scip.values(it, &self.written().vars));
        self.findings.borrow().starts.iter().cloned().chain(partial).collect()
    }

    /// The point of the audit, if there is one.
    pub fn audited(&self) -> Option<Vec<f64>> {
        self.audit.borrow().as_ref().map(|audit| audit.point(&self.written().model))
    }

    /// One if the objective is minimized, and minus one otherwise. The searches' values are the
    /// model's times this.
    pub fn sense(&self) -> f64 {
        if self.scip.is_maximized() { -1.0 } else { 1.0 }
    }

    /// The value for a search to beat: the best solution's or the user's limit, if there is any.
    pub fn cutoff(&self) -> f64 {
        let best = self.scip.best_point().map_or(f64::INFINITY, |best| self.sense() * best.1);
        best.min(self.sense() * self.scip.objective_limit())
    }

    /// The best bound of the plugin's searches.
    pub fn proved_bound(&self) -> f64 {
        self.findings.borrow().proof.map_or(f64::NEG_INFINITY, |proof| proof.1)
    }

    pub fn retract_bound_of(&self, search: &str) {
        self.findings.borrow_mut().proof.take_if(|proof| proof.0 == search);
    }

    /// The nodes of SCIP's own search.
    pub fn scips_nodes(&self) -> u64 {
        self.scip.node_count().saturating_sub(self.findings.borrow().nodes)
    }

    /// Whether SCIP has met a limit. It is interrupted if its client has.
    pub fn is_stopped(&self) -> bool {
        if self.client.get().is_some_and(|client| client.is_stopped() && !client.is_gap_closed()) {
            _ = self.scip.interrupt();
        }
        self.scip.is_stopped()
    }

    /// The current run's structure, if the model has a signomial term. Needs a solved LP.
    pub fn structure(&self) -> Result<Option<Rc<Structure>>> {
        Ok(self.any_structure()?.filter(|structure| structure.has_signomial_term))
    }

    /// The same for the searches, which may take any nonlinear model.
    pub fn structure_to_search(&self) -> Result<Option<Rc<Structure>>> {
        if self.takes_any_model() { self.any_structure() } else { self.structure() }
    }

    pub fn takes_any_model(&self) -> bool {
        self.is_set("general") && self.written().is_nonlinear
    }

    fn any_structure(&self) -> Result<Option<Rc<Structure>>> {
        let mut structure = self.structure.borrow_mut();
        if structure.is_none() {
            let mut families = vec![None; self.ledger.accounts.len()];
            let hooks = self.hooks.borrow();
            hooks.graphs.active(&self.ledger).for_each(|(index, &it)| families[index] = Some(it));
            let read = || Structure::read(self.scip, &families, self.is_reformulated.get());
            let read = self.ledger.setup.time(read)?;
            self.with_audit(|audit| audit.learn_auxiliaries(self.scip, read.logarithms()))?;
            *structure = Some(Rc::new(read));
        }
        Ok(structure.clone())
    }

    /// Whether the model is one on which the plugin searches for itself.
    pub fn is_taken(&self) -> bool {
        self.has_terms() || (self.is_full_solve() && self.takes_any_model())
    }

    /// The plugin's own parameter, or else SCIP's limit if the user has set that. Concurrent copies of
    /// SCIP have a thread each.
    pub fn threads(&self) -> usize {
        let (scip, own) = (self.scip, self.limits.get().threads);
        let scips = scip.param(THREAD_LIMIT).ok().filter(|_| !scip.is_param_default(THREAD_LIMIT));
        let threads = if own > 1 { own } else { scips.unwrap_or(1) };
        if scip.is_concurrent_solver() { 1 } else { threads.clamp(1, MAX_THREADS) as usize }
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
        for (index, &(name, value)) in self.hooks.borrow().parameters.active(&self.ledger) {
            let account = &self.ledger.accounts[index];
            account.count(account.call(|| self.overrides.set(self.scip, name, value))?);
        }
        Ok(())
    }

    /// What a sub-solve may take, if a technique limits that.
    pub fn allowance(&self) -> Option<Allowance> {
        let hooks = self.hooks.borrow();
        let (index, allowance) = hooks.allowances.active(&self.ledger).find(|_| self.is_taken())?;
        let account = &self.ledger.accounts[index];
        account.call(|| account.count(true));
        Some(allowance(self.scip, self.scips_nodes()))
    }

    /// The statistics show the terms of the run that has the most.
    pub fn count_term(&self) {
        self.terms_in_run.set(self.terms_in_run.get() + 1);
        self.ledger.terms.set(self.ledger.terms.get().max(self.terms_in_run.get()));
    }

    pub fn end_run(&self) -> Result<()> {
        self.terms_in_run.set(0);
        self.findings.borrow_mut().ranges.clear();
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
