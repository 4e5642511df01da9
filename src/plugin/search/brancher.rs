//! The branching rule that chooses among SCIP's spatial candidates by solving their children.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use scip_wrapper::plugin::{BranchingRule, Effect, Lp, Var};
use scip_wrapper::{Result, Scip};

use super::AfterLpStep;
use super::budget::{Budget, Terms};
use super::node_lp::NodeLp;
use crate::lookahead::{self, Candidate, Choice, Infeasible};
use crate::plugin::overrides::EXTERNAL_BRANCHING;
use crate::plugin::part::Part;
use crate::plugin::state::Plugin;
use crate::signomial::Interval;

const PRIORITY: i32 = 90_000;
const MAX_CANDIDATES: usize = 10;

/// From this share of SCIP's infinity on, a range has no finite point to split it at.
const BRINK: f64 = 1.0 - 1e-6;

/// Below this share of the gap the children say nothing, and the largest violation decides.
const MIN_GAIN: f64 = 5e-4;

pub fn include(part: Part) -> Result<()> {
    let ration = Rc::new(Ration::default());
    let shared = ration.clone();
    part.register::<AfterLpStep>(
        |hooks| &mut hooks.after_lp,
        Box::new(move |plugin, _, _, lp, _| shared.prepare(plugin, lp).map(|()| Effect::DidNotRun)),
    );
    let (scip, name, help) = (part.plugin.scip, part.name(), part.help());
    scip.include_branching_rule(&name, help, PRIORITY, Brancher { part, ration })
}

#[derive(Default)]
struct Ration {
    budget: RefCell<Budget>,
    /// The work allowed at the current node.
    allowance: Cell<Option<u64>>,
}

impl Ration {
    /// Decides whether SCIP's nonlinear constraints branch themselves at this node, or ask this rule.
    fn prepare(&self, plugin: &Plugin, lp: &Lp) -> Result<()> {
        let limits = plugin.limits.get();
        let terms = Terms::of_lookahead(lp, limits.lookahead_effort);
        let allowance = self.budget.borrow_mut().earn(plugin.scip, plugin.solves.get(), lp, terms);
        let allowance = allowance.filter(|_| lp.columns.len() <= limits.lookahead_columns as usize);
        let external = if allowance.is_some() { "TRUE" } else { "FALSE" };
        let is_ours = plugin.overrides.set(plugin.scip, EXTERNAL_BRANCHING, external)?;
        self.allowance.set(allowance.filter(|_| is_ours));
        Ok(())
    }
}

struct Brancher {
    part: Part,
    ration: Rc<Ration>,
}

impl Brancher {
    /// Whether a candidate's whole range is at SCIP's infinity, where it would split it and abort.
    /// No solution has such a value, so the node has none.
    fn is_beyond_infinity(&self, scip: Scip) -> Result<bool> {
        let (plugin, brink) = (&self.part.plugin, BRINK * scip.param::<f64>("numerics/infinity")?);
        let is_beyond =
            |&var: &Var| Interval::from(scip.local_bounds(var)).clamp(0.0).abs() >= brink;
        let mut candidates = scip.branching_candidates()?.into_iter().map(|candidate| candidate.0);
        let Some(var) = candidates.find(is_beyond) else { return Ok(false) };
        plugin.with_audit(|audit| {
            let claim = || format!("branching: the variable {}", var.name());
            audit.check(audit.activity([(var, 1.0)]), Interval::new(-brink, brink), claim);
            Ok(())
        })?;
        self.part.account().count(true);
        Ok(true)
    }

    fn choose(&self, copy: &mut NodeLp, candidates: &[(f64, Candidate)]) -> Result<Effect> {
        let (plugin, account) = (&*self.part.plugin, self.part.account());
        let tried: Vec<Candidate> = candidates.iter().map(|&(_, candidate)| candidate).collect();
        let choice = lookahead::choose(&mut copy.relaxation, &tried, copy.cutoff);
        let gain = choice.map_or(1.0, |choice| choice.map_or(0.0, |choice| choice.gain));
        let is_informed = gain > MIN_GAIN;
        self.ration.budget.borrow_mut().spend(copy.relaxation.simplex.work, 2.0 * gain);

        let Choice { candidate, bounds, .. } = match choice {
            Err(Infeasible) => return copy.prune(plugin, account),
            Ok(Some(choice)) if is_informed => choice,
            Ok(_) => Choice { candidate: 0, bounds: [f64::NEG_INFINITY; 2], gain },
        };
        let (at, Candidate { variable, children }) = candidates[candidate];
        for child in 0..2 {
            copy.audit_bound(plugin, account, variable, children[child], bounds[child])?;
        }
        if let Some(empty) = bounds.iter().position(|&bound| bound == f64::INFINITY) {
            let effect = copy.tighten(plugin, account, variable, children[1 - empty])?;
            if effect > Effect::DidNotFind {
                return Ok(effect);
            }
        }
        account.count(is_informed);
        // A child that SCIP must still create stays just short of being pruned.
        let prunes = plugin.scip.cutoff() - 1e-6 * plugin.scip.cutoff().abs().max(1.0);
        let in_scips_terms =
            |bound: f64| Some(bound + copy.objective_offset).filter(|b| b.is_finite());
        let bounds =
            bounds.map(|bound| in_scips_terms(bound).map_or(f64::NEG_INFINITY, |b| b.min(prunes)));
        plugin.scip.branch(copy.vars[variable], at, bounds)
    }
}

impl BranchingRule for Brancher {
    fn branch(&self, scip: Scip) -> Result<Effect> {
        if self.part.plugin.overrides.is_in_force(EXTERNAL_BRANCHING)
            && self.is_beyond_infinity(scip)?
        {
            return Ok(Effect::Cutoff);
        }
        let Some(allowance) = self.ration.allowance.take() else { return Ok(Effect::DidNotRun) };
        let Some(lp) = scip.solved_lp() else { return Ok(Effect::DidNotRun) };
        let Some(structure) = self.part.plugin.structure()? else { return Ok(Effect::DidNotRun) };
        self.part.account().call(|| {
            let mut scored = scip.branching_candidates()?;
            scored.sort_by(|a, b| b.1.total_cmp(&a.1));
            let candidates = scored.into_iter().filter_map(|(var, _)| {
                let (variable, bounds) =
                    (structure.number_of(var)?, Interval::from(scip.local_bounds(var)));
                let at = (bounds.width() > 1e-8 * bounds.magnitude().clamp(1.0, 1e9))
                    .then(|| scip.branching_point(var, None))?;
                let (below, above) =
                    if var.is_integral() { (at.floor(), at.ceil()) } else { (at, at) };
                Some((
                    at,
                    Candidate {
                        variable,
                        children: [Interval::at_most(below), Interval::at_least(above)],
                    },
                ))
            });
            let candidates: Vec<_> = candidates.take(MAX_CANDIDATES).collect();
            match NodeLp::copy(&self.part.plugin, &structure, &lp, allowance)
                .filter(|_| !candidates.is_empty())
            {
                Some(mut copy) => self.choose(&mut copy, &candidates),
                None => Ok(Effect::DidNotRun),
            }
        })
    }
}
