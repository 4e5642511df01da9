//! The nonlinear handler: finds signomial terms, and runs the families that cut a single term.

use std::rc::Rc;

use scip_wrapper::plugin::{
    Effect, Enforcement, Expr, ExprKind, NonlinearHandler, Point, Sides, Var,
};
use scip_wrapper::{Result, Scip};

use super::rows::{Premises, Purpose, Snapshot};
use super::separator;
use crate::cuts::TermFamily;
use crate::model::Interval;
use crate::plugin::instance::{Origin, Part, Plugin, TermService, parameters};
use crate::plugin::problem::monomials::Factors;
use crate::signomial::{Side, Small, Term};

/// Cuts the terms that the filter accepts. The first family that finds a cut is the last tried.
pub fn include(part: Part, accepts: fn(&Term) -> bool, family: TermFamily) -> Result<()> {
    part.register(|hooks| &mut hooks.terms, TermService { accepts, family: Some(family) });
    // The handler finds the cuts. Their separator only has SCIP count them.
    separator::include(&part, |_| Ok(Effect::DidNotRun), separator::NEVER)
}

#[derive(Clone)]
pub struct TermHandler(pub Rc<Plugin>);

pub struct Detected {
    factors: Factors,
    families: Vec<(usize, TermFamily)>,
    /// The variables of the term's coordinates, once they exist.
    vars: Small<Var>,
}

impl TermHandler {
    /// The families that cut the term, each with its technique's number.
    fn families(&self, term: &Term) -> Vec<(usize, TermFamily)> {
        let hooks = self.0.hooks.borrow();
        let services =
            hooks.terms.active(&self.0.ledger).filter(|(_, service)| (service.accepts)(term));
        services.filter_map(|(technique, service)| Some((technique, service.family?))).collect()
    }

    fn is_wanted(&self, term: &Term) -> bool {
        term.arity() <= self.0.limits.get().max_factors as usize
            && self.0.hooks.borrow().terms.active(&self.0.ledger).any(|(_, s)| (s.accepts)(term))
    }

    /// Adds the first family's cut that removes a point, by at least `depth` along t.
    fn cut(
        &self,
        detected: &Detected,
        side: Side,
        at: &Snapshot,
        point: Option<Point>,
        depth: f64,
    ) -> Result<Effect> {
        let term = &detected.factors.term;
        for &(technique, family) in &detected.families {
            let account = &self.0.ledger.accounts[technique];
            let effect = account.call(|| {
                let Some(cut) = &family(term, side, at.sample()) else {
                    return Ok(Effect::DidNotFind);
                };
                let violation = depth * cut.coefficients[term.arity()].abs();
                let purpose = match point {
                    None => Purpose::InitialLp,
                    Some(_) if cut.violation(&at.point) <= violation => {
                        return Ok(Effect::DidNotFind);
                    }
                    Some(point) => Purpose::Separate { point, violation },
                };
                self.0.add_cut(account, &detected.vars, cut, purpose, Premises::Graph)
            })?;
            if effect > Effect::DidNotFind {
                return Ok(effect);
            }
        }
        Ok(Effect::DidNotFind)
    }
}

impl NonlinearHandler for TermHandler {
    type Data = Detected;

    fn copy_into(&self, target: Scip) -> Result<()> {
        let plugin = &self.0;
        let origin = match plugin.scip.is_solving() && !plugin.scip.has_status() {
            false => Origin::Copy,
            true => Origin::SubSolve { allowance: plugin.allowance() },
        };
        (plugin.include)(target, origin, self.0.ledger.concurrent.clone())?;
        let mut accounts = plugin.ledger.accounts.iter();
        accounts.try_for_each(|it| parameters::copy_switch(plugin.scip, target, it.switch))
    }

    fn begin_solve(&self, _: Scip) -> Result<()> {
        self.0.begin_solve()
    }

    fn end_solve(&self, _: Scip) -> Result<()> {
        self.0.end_solve()
    }

    fn detect(&self, scip: Scip, expr: Expr) -> Result<Option<Detected>> {
        let is_candidate = matches!(expr.kind(), ExprKind::Product { .. } | ExprKind::Power { .. });
        if !is_candidate
            || self.0.is_held.get()
            || !scip.is_past_presolving()
            || expr.children().len() > 64
        {
            return Ok(None);
        }
        self.0.ledger.setup.call(|| {
            let factors = Factors::of(scip, expr);
            if !self.is_wanted(&factors.term) {
                return Ok(None);
            }
            self.0.note_term()?;
            factors.bases.iter().try_for_each(|&base| scip.require_variable(base))?;
            Ok(Some(Detected {
                families: self.families(&factors.term),
                factors,
                vars: Small::new(),
            }))
        })
    }

    fn evaluate(&self, scip: Scip, detected: &Detected, point: Point) -> Option<f64> {
        let value = |base: &Expr| Some(scip.value(point, base.variable()?));
        let values: Option<Small<f64>> = match detected.vars.is_empty() {
            true => detected.factors.bases.iter().map(value).collect(),
            false => Some(detected.vars.iter().map(|&var| scip.value(point, var)).collect()),
        };
        Some(detected.factors.term.value(&values?)).filter(|value| value.is_finite())
    }

    fn begin_separation(
        &self,
        _: Scip,
        expr: Expr,
        detected: &mut Detected,
        sides: Sides,
    ) -> Result<Effect> {
        let vars = detected.factors.bases.iter().chain([&expr]).map(|expr| expr.variable());
        let Some(vars) = vars.collect() else { return Ok(Effect::DidNotRun) };
        detected.vars = vars;
        self.0.count_term();
        self.0.teach_audit(detected.vars[detected.vars.len() - 1])?;
        let mut effect = Effect::DidNotFind;
        for (side, is_needed) in [(Side::Below, sides.below), (Side::Above, sides.above)] {
            if is_needed && self.0.limits.get().initial_cuts && effect != Effect::Cutoff {
                let at = middle_of(&detected.factors.term, side, self.0.local_box(&detected.vars));
                effect = effect.max(self.cut(detected, side, &at, None, 0.0)?);
            }
        }
        Ok(effect)
    }

    fn separate(&self, _: Scip, detected: &Detected, request: Enforcement) -> Result<Effect> {
        if detected.vars.is_empty() || !request.may_cut {
            return Ok(Effect::DidNotRun);
        }
        let (term, at) = (&detected.factors.term, self.0.snapshot(&detected.vars, request.point));
        let side = if request.from_above { Side::Above } else { Side::Below };
        let violation = request.value.map_or(0.0, |value| (value - at.point[term.arity()]).abs());
        // SCIP's own handler has the last word: a curved hull would offer weak cuts without end.
        let depth = self.0.limits.get().min_depth * violation;
        self.cut(detected, side, &at, Some(request.point), depth)
    }
}

/// The middle of the box, with t well on the wrong side.
fn middle_of(term: &Term, side: Side, bounds: Small<Interval>) -> Snapshot {
    let inner = |b: &Interval| match b.is_finite() {
        true => b.middle(),
        false => b.intersect(Interval::new(b.lower + 1.0, b.upper - 1.0)).clamp(0.0),
    };
    let mut point: Small<f64> = bounds.iter().map(inner).collect();
    let value = term.value(&point);
    point[term.arity()] =
        bounds[term.arity()].clamp(value - side.sign() * 10.0 * (value.abs() + 1.0));
    Snapshot { bounds, point }
}
