//! Bounds |x| from above in SCIP's place, where x has a huge bound or lacks one.
//!
//! SCIP 10 forms the secant's constant as a difference of two numbers of that size. It comes out as
//! zero, and the cut |x| ≤ −x removes every positive x. A `min` or `max` can be read as such a term.

use scip_wrapper::plugin::{Effect, Enforcement, Expr, NonlinearHandler, Point, Priorities, Sides};
use scip_wrapper::{Result, Scip};

use super::rows::{Premises, Purpose};
use super::separator;
use crate::cuts::absolute;
use crate::model::Interval;
use crate::plugin::instance::Part;

/// Within such bounds, SCIP's constant is off by less than its epsilon.
const SAFE_BOUND: f64 = 1e6;
/// Just before SCIP's default handler, which has that secant.
const PRIORITIES: Priorities = Priorities { detect: 2, enforce: 2 };

pub fn include(part: Part) -> Result<()> {
    separator::include(&part, |_| Ok(Effect::DidNotRun), separator::NEVER)?;
    let (scip, name, help) = (part.plugin.scip, part.name(), part.help());
    scip.include_nonlinear_handler(&name, help, PRIORITIES, AbsoluteHandler(part))
}

struct AbsoluteHandler(Part);

impl AbsoluteHandler {
    /// The argument's range at the current node.
    fn range(&self, scip: Scip, expr: Expr) -> Result<Interval> {
        let argument = expr.children()[0];
        let bounds =
            argument.variable().map_or(Interval::ENTIRE, |it| scip.local_bounds(it).into());
        Ok(bounds.intersect(scip.activity(argument)?.into()))
    }

    fn cut(&self, expr: Expr, range: Interval, purpose: Purpose) -> Result<Effect> {
        let (plugin, account) = (&self.0.plugin, self.0.account());
        account.call(|| {
            match (expr.children()[0].variable(), expr.variable(), absolute::cut(range)) {
                (Some(x), Some(t), Some(cut)) if !range.is_empty() => {
                    plugin.teach_audit(t)?;
                    plugin.add_cut(account, &[x, t], &cut, purpose, Premises::Graph)
                }
                _ => Ok(Effect::DidNotFind),
            }
        })
    }
}

impl NonlinearHandler for AbsoluteHandler {
    type Data = Expr;
    const ENFORCES_ABOVE: bool = true;

    fn detect(&self, scip: Scip, expr: Expr) -> Result<Option<Expr>> {
        if !self.0.is_on() || !expr.is_absolute_value() || !scip.is_past_presolving() {
            return Ok(None);
        }
        // Ranges only shrink from here on.
        let range = Interval::from(scip.activity(expr.children()[0])?);
        if !range.straddles_zero() || range.magnitude() <= SAFE_BOUND {
            return Ok(None);
        }
        scip.require_variable(expr.children()[0])?;
        Ok(Some(expr))
    }

    fn evaluate(&self, scip: Scip, expr: &Expr, point: Point) -> Option<f64> {
        Some(scip.value(point, expr.children()[0].variable()?).abs())
    }

    fn begin_separation(
        &self,
        scip: Scip,
        expr: Expr,
        _: &mut Expr,
        sides: Sides,
    ) -> Result<Effect> {
        match sides.above {
            true => self.cut(expr, self.range(scip, expr)?, Purpose::InitialLp),
            false => Ok(Effect::DidNotRun),
        }
    }

    fn separate(&self, scip: Scip, &expr: &Expr, request: Enforcement) -> Result<Effect> {
        let (range, point) = (self.range(scip, expr)?, request.point);
        let effect = match request.may_cut {
            true => self.cut(expr, range, Purpose::Separate { point, violation: 0.0 })?,
            false => Effect::DidNotFind,
        };
        // On one side of zero the secant is exact.
        if effect > Effect::DidNotFind || !request.may_branch || !range.straddles_zero() {
            return Ok(effect);
        }
        let both = expr.variable().zip(request.value);
        let violation = both.map_or(0.0, |(t, value)| (scip.value(point, t) - value).abs());
        let is_added = scip.propose_branching(expr.children()[0], violation, point)?;
        Ok(if is_added { Effect::Branched } else { effect })
    }
}
