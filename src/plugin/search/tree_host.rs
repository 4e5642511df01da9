//! What the plugin's own tree needs of SCIP: a cutoff, a judge of solutions, local solves, the audit.

use scip_wrapper::plugin::{Author, Var};
use scip_wrapper::{Result, Scip};

use super::{dive, local_search};
use crate::lookahead::tree::{Host, Program};
use crate::plugin::state::Plugin;
use crate::signomial::Interval;

/// The tree aims at this share of the gap that the user accepts.
const GAP_SHARE: f64 = 0.9;

/// What local solves earn for each unit of the tree's work: always, while the bound stalls, and
/// while there is no solution or they have just improved it.
const LOCAL_SHARES: [f64; 3] = [0.05, 0.25, 0.5];

pub struct TreeHost {
    scip: Scip,
    /// SCIP's variable for each of the program's first ones.
    vars: Vec<Var>,
    /// The variables of local solves, and their numbers; empty if those are turned off.
    local_vars: (Vec<Var>, Vec<usize>),
    is_integral: Vec<bool>,
    local_credit: f64,
    local_payoff: f64,
    cutoff: f64,
    audited: Option<Audited>,
    outcome: Result<()>,
}

/// The audit's solution in the program's variables, and what the tree has claimed about it.
struct Audited {
    point: Vec<f64>,
    objective: f64,
    /// The least bound of a part that holds the solution, for each split box that held it.
    claims: Vec<f64>,
}

impl TreeHost {
    /// During an audit, the program is widened by what the audit's solution uses of the tolerances.
    pub fn new(plugin: &Plugin, program: &mut Program, vars: Vec<Var>) -> Self {
        let scip = plugin.scip;
        let audited = plugin.audit.borrow().as_ref().and_then(|audit| {
            let known = vars.iter().map(|&var| audit.value(var).unwrap_or(f64::NAN));
            let point = program.admit(known.collect())?;
            let objective = program.objective.iter().map(|&(j, cost)| cost * point[j]).sum();
            Some(Audited { point, objective, claims: Vec::new() })
        });
        let numbers: rustc_hash::FxHashMap<Var, usize> = vars.iter().copied().zip(0..).collect();
        let local_vars =
            scip.nlp_vars().filter(|_| local_search::is_allowed(plugin)).unwrap_or_default();
        let local_numbers =
            local_vars.iter().map(|var| numbers.get(var).copied()).collect::<Option<_>>();
        Self {
            scip,
            vars,
            local_vars: local_numbers.map(|numbers| (local_vars, numbers)).unwrap_or_default(),
            is_integral: program.is_integral.clone(),
            local_credit: 0.0,
            local_payoff: 1.0,
            cutoff: f64::INFINITY,
            audited,
            outcome: Ok(()),
        }
    }

    /// Lowers the cutoff to where a bound would end the solve.
    pub fn follow_scip(&mut self) -> Result<()> {
        let (scip, mut cutoff) = (self.scip, self.scip.cutoff());
        if let Some(((_, value), incumbent)) = scip.best_point().zip(scip.incumbent()) {
            let (gap, absolute): (f64, f64) =
                (scip.param("limits/gap")?, scip.param("limits/absgap")?);
            let accepted = (value.abs() * gap / (1.0 + gap)).max(absolute) / scip.objective_scale();
            let accepted = accepted.max(scip.param("numerics/epsilon")?);
            cutoff = cutoff.min(incumbent - GAP_SHARE * accepted);
        }
        // The audit's solution stays of interest.
        let kept = self.audited.as_ref().map(|a| a.objective + 1e-7 * a.objective.abs().max(1.0));
        self.cutoff = self.cutoff.min(cutoff.max(kept.unwrap_or(f64::NEG_INFINITY)));
        Ok(())
    }

    /// Books the tree's work, reports an error of SCIP's during it, and audits what it claimed.
    pub fn settle(&mut self, plugin: &Plugin, work: u64, pace: f64, bound: f64) -> Result<()> {
        let [always, stalling, paying] = LOCAL_SHARES;
        let payoff = if self.scip.incumbent().is_none() { 1.0 } else { self.local_payoff };
        let share = always + (stalling * (1.0 - pace)).max(paying * payoff);
        self.local_credit = (self.local_credit + share * work as f64).min(0.0);
        std::mem::replace(&mut self.outcome, Ok(()))?;
        let is_sabotaged = plugin.is_sabotaged();
        plugin.with_audit(|audit| {
            let found = self.audited.as_ref().map(|a| (a.objective, a.objective.abs()));
            let claims = self.audited.iter_mut().flat_map(|audited| audited.claims.drain(..));
            for bound in claims.chain([bound]) {
                let allowed = Interval::at_least(if is_sabotaged { f64::INFINITY } else { bound });
                audit.check(found, allowed, || "tree: the objective in a box".into());
            }
            Ok(())
        })
    }

    fn offer(&self, point: &[f64]) -> Result<bool> {
        let inside =
            |(&var, &x): (&Var, &f64)| Interval::from(self.scip.global_bounds(var)).clamp(x);
        let point: Vec<f64> = self.vars.iter().zip(point).map(inside).collect();
        self.scip.offer(&self.vars, &point, Author::NONE)
    }

    fn solve_locally(&mut self, point: &[f64], within: &[Interval]) -> Result<()> {
        let (scip, (vars, numbers)) = (self.scip, &self.local_vars);
        let (mut bounds, mut start) = (Vec::new(), Vec::new());
        for (&var, &j) in vars.iter().zip(numbers) {
            let free = Interval::from(scip.global_bounds(var));
            let x = free.clamp(Interval::new(-1e15, 1e15).clamp(point[j]));
            let is_fixed = var.is_relaxation_only()
                || self.is_integral[j]
                || within[j].width() <= 10.0 * scip.feasibility_tolerance();
            bounds.push(if is_fixed { (x, x) } else { free.into() });
            start.push(x);
        }
        let (before, task) = (scip.incumbent(), dive::local_solve(scip, bounds, start));
        self.local_credit -= local_search::solve(scip, vars, task, Author::NONE)?.0;
        self.local_payoff +=
            0.5 * (local_search::payoff(before, scip.incumbent()) - self.local_payoff);
        self.follow_scip()
    }
}

impl Host for TreeHost {
    fn cutoff(&self) -> f64 {
        self.cutoff
    }

    fn accept(&mut self, point: &[f64]) {
        if self.outcome.is_ok() {
            self.outcome = self.offer(point).and_then(|_| self.follow_scip());
        }
    }

    fn suggest(&mut self, point: &[f64], bounds: &[Interval]) {
        if self.outcome.is_ok() && self.local_credit >= 0.0 && !self.local_vars.0.is_empty() {
            self.outcome = self.solve_locally(point, bounds);
        }
    }

    fn witness(&mut self, whole: &[Interval], parts: &mut dyn Iterator<Item = (&[Interval], f64)>) {
        let Some(Audited { point, claims, .. }) = &mut self.audited else { return };
        // An absolute slack would let a box from 1e-13 hold zero, and its root from 3e-7 would not.
        let holds = |bounds: &[Interval], relative: f64, absolute: f64| {
            let mut pairs = bounds.iter().zip(&*point);
            pairs.all(|(bounds, &x)| bounds.widen(relative, absolute).contains(x))
        };
        if holds(whole, 1e-12, 0.0) {
            claims.push(
                parts
                    .filter(|part| holds(part.0, 1e-7, 1e-7))
                    .fold(f64::INFINITY, |b, part| b.min(part.1)),
            );
        }
    }
}
