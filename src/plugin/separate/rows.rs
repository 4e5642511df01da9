//! The one place where a cut becomes a row of the LP, and is audited and counted.

use scip_wrapper::Result;
use scip_wrapper::plugin::{Effect, Point, PreparedCut, Var};

use crate::cuts::{Cut, Sample};
use crate::model::Interval;
use crate::plugin::audit::{self, Audit};
use crate::plugin::instance::{Account, Plugin};
use crate::signomial::Small;

/// What a cut must do to be added.
#[derive(Clone, Copy)]
pub enum Purpose {
    InitialLp,
    /// Remove the point by more than the LP's tolerance, and by this much in the cut's own scale.
    Separate {
        point: Point,
        violation: f64,
    },
}

/// What a cut rests on, besides its box.
#[derive(Clone, Copy)]
pub enum Premises<'a> {
    /// Each auxiliary variable equals its expression.
    Graph,
    /// Any solution of the model will do.
    Model,
    /// Whether the audit's solution meets them.
    Other(&'a dyn Fn(&Audit) -> bool),
}

/// The bounds at the current node and the values at a point, for some variables.
pub struct Snapshot {
    pub bounds: Small<Interval>,
    pub point: Small<f64>,
}

impl Snapshot {
    pub fn sample(&self) -> Sample<'_> {
        Sample { bounds: &self.bounds, point: &self.point }
    }
}

impl Plugin {
    pub fn local_box(&self, vars: &[Var]) -> Small<Interval> {
        vars.iter().map(|&var| self.scip.local_bounds(var).into()).collect()
    }

    pub fn snapshot(&self, vars: &[Var], point: Point) -> Snapshot {
        let point = vars.iter().map(|&var| self.scip.value(point, var)).collect();
        Snapshot { bounds: self.local_box(vars), point }
    }

    /// Has the audit learn the auxiliary variables, if this one is new to it.
    pub fn teach_audit(&self, auxiliary: Var) -> Result<()> {
        self.with_audit(|audit| match audit.knows(auxiliary) {
            true => Ok(()),
            false => audit.learn_auxiliaries(self.scip, std::iter::empty()),
        })
    }

    /// Adds a cut over `vars` that is local if its box is.
    pub fn add_cut(
        &self,
        account: &Account,
        vars: &[Var],
        cut: &Cut,
        purpose: Purpose,
        premises: Premises,
    ) -> Result<Effect> {
        let covers = |(&var, valid_on): (&Var, &Interval)| {
            valid_on.covers(self.scip.global_bounds(var).into())
        };
        let is_local = self.scip.depth() > 0 && !vars.iter().zip(&cut.valid_on).all(covers);
        self.add_row(account, vars, cut, is_local, purpose, premises)
    }

    /// Adds a cut over `vars` that rests on its box and on `premises`.
    pub fn add_row(
        &self,
        account: &Account,
        vars: &[Var],
        cut: &Cut,
        is_local: bool,
        purpose: Purpose,
        premises: Premises,
    ) -> Result<Effect> {
        let scip = self.scip;
        let terms = || vars.iter().copied().zip(cut.coefficients.iter().copied());
        let rhs = if self.is_sabotaged() { cut.rhs - 1e6 * (1.0 + cut.rhs.abs()) } else { cut.rhs };
        let point = match purpose {
            Purpose::InitialLp => Point::LP,
            Purpose::Separate { point, .. } => point,
        };
        let Some(prepared) = PreparedCut::new(scip, terms(), rhs, is_local, point)? else {
            return Ok(Effect::DidNotFind);
        };
        if let Purpose::Separate { violation, .. } = purpose {
            // Cleaning scales the cut, and may weaken it.
            let largest = |terms: &mut dyn Iterator<Item = (Var, f64)>| {
                terms.fold(0.0, |m, t| t.1.abs().max(m))
            };
            let scale = largest(&mut prepared.terms()) / largest(&mut terms());
            let tolerance =
                if point == Point::LP { scip.lp_tolerance() } else { scip.feasibility_tolerance() };
            if prepared.violation(point) <= tolerance.max(scale * violation) {
                return Ok(Effect::DidNotFind);
            }
        }
        self.with_audit(|audit| {
            // Cleaning may have used any bound within which SCIP keeps the row.
            let kept_within = |var| {
                if prepared.is_local() { scip.local_bounds(var) } else { scip.global_bounds(var) }
            };
            let is_changed =
                prepared.terms().count() < terms().filter(|term| term.1 != 0.0).count();
            let bounds = vars.iter().zip(&cut.valid_on).map(|(&var, &valid_on)| match is_changed {
                true => (var, valid_on.intersect(kept_within(var).into())),
                false => (var, valid_on),
            });
            let bounds: Vec<(Var, Interval)> = bounds.collect();
            let is_in_box = audit.is_in(bounds.iter().copied());
            let found = match premises {
                Premises::Graph if !is_in_box => audit.witness(scip, &bounds).and_then(|values| {
                    audit::activity(prepared.terms(), |var| values.get(&var).copied())
                }),
                Premises::Other(are_met) if !are_met(audit) => None,
                _ => audit.activity(prepared.terms()).filter(|_| is_in_box),
            };
            audit.check(found, Interval::at_most(prepared.rhs()), || {
                let terms: Vec<_> =
                    prepared.terms().map(|(var, a)| format!("{a:+e} {}", var.name())).collect();
                format!("{}: the cut {}", account.switch.key, terms.join(" "))
            });
            Ok(())
        })?;
        let separator = *account.separator.get().expect("a cut family has a separator");
        let effect = prepared.submit(separator)?;
        if effect > Effect::DidNotFind {
            account.count(matches!(purpose, Purpose::InitialLp));
        }
        Ok(effect)
    }
}
