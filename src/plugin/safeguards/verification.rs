//! Has SCIP reject a solution that fails on the model as written.
//!
//! If that is a node's own point, at a pole, the node is split until the pole's neighbourhood stands
//! alone. It is pruned once the variables at fault are fixed, because each of its points then fails
//! alike. Otherwise it is given up, and the final check says so if its bound matters.

use scip_wrapper::plugin::{Checker, Effect, Point, Var};
use scip_wrapper::{Result, Scip};

use crate::model::{Flaw, Interval};
use crate::plugin::instance::Part;
use crate::plugin::problem::written::Written;

/// After every handler of SCIP's.
const PRIORITY: i32 = -9_000_000;

/// A point steps off a pole by this share of the neighbourhood, in so many variables at most.
const STEP: f64 = 5e-4;
const MAX_STEPS: usize = 5;

/// SCIP splits no narrower range.
const FIXED: f64 = 3e-9;

pub fn include(part: Part) -> Result<()> {
    let (scip, name, help) = (part.plugin.scip, part.name(), part.help());
    scip.include_checker(&name, help, PRIORITY, Verification(part))
}

struct Verification(Part);

impl Verification {
    /// The point in the model's variables and what it misses, if that is too much.
    fn refute(&self, scip: Scip, point: Point) -> Result<Option<(Vec<f64>, Flaw)>> {
        let (plugin, account) = (&*self.0.plugin, self.0.account());
        let is_on =
            (scip.is_just_transformed() || scip.is_solving()) && plugin.is_set(account.switch.key);
        if !is_on || !plugin.is_full_solve() {
            return Ok(None);
        }
        let written = plugin.written();
        Ok(account.call(|| {
            let point = scip.values(point, &written.vars);
            let violation = written.model.violation(&point, &written.units);
            let flaw =
                violation.flaw.filter(|_| !violation.is_within(scip.feasibility_tolerance()));
            flaw.inspect(|_| account.count(true)).map(|flaw| (point, flaw))
        }))
    }

    fn prune(&self, point: &[f64], culprits: &[usize]) -> Result<Effect> {
        let (plugin, is_sabotaged) = (&self.0.plugin, self.0.plugin.is_sabotaged());
        plugin.with_audit(|audit| {
            let solution = audit.point(&plugin.written().model);
            let differs = culprits.iter().any(|&j| (solution[j] - point[j]).abs() > FIXED);
            audit.report.note(differs && !is_sabotaged, || {
                "verification: a pruned node holds the solution".into()
            });
            Ok(())
        })?;
        Ok(Effect::Cutoff)
    }

    fn abandon(&self, bound: f64) -> Result<Effect> {
        let plugin = &self.0.plugin;
        let sense = plugin.written().model.sense();
        let before = plugin.abandoned.get().unwrap_or(bound);
        plugin.abandoned.set(Some(sense * (sense * before).min(sense * bound)));
        Ok(Effect::Cutoff)
    }
}

impl Checker for Verification {
    fn accepts(&self, scip: Scip, point: Point) -> Result<bool> {
        Ok(self.refute(scip, point)?.is_none())
    }

    fn enforce(&self, scip: Scip, point: Point) -> Result<Effect> {
        let Some((point, flaw)) = self.refute(scip, point)? else { return Ok(Effect::DidNotRun) };
        let written = self.0.plugin.written();
        let Written { model, units, vars, .. } = &*written;
        let (values, vanishing) = model.evaluate_near_poles(&point, units);
        let culprits = match flaw {
            Flaw::Domain { .. } => model.variables_outside_domain(&values),
            Flaw::Sides { row } => model.variables_of(model.rows[row].body),
            Flaw::Bounds { .. } | Flaw::Integrality { .. } => Vec::new(),
        };
        let is_at_pole = culprits.iter().any(|j| vanishing.contains(j));
        if !is_at_pole && !matches!(flaw, Flaw::Domain { .. }) {
            return Ok(Effect::DidNotRun);
        }

        step_off(scip, &written, &point, &culprits)?;
        let bound = model.objective(&point);
        let is_reached = |(_, best): (Point, f64)| {
            model.sense() * (best - bound) <= 1e-6 * best.abs().max(units.objective.min(1.0))
        };
        if scip.best_point().is_some_and(is_reached) {
            return self.abandon(bound);
        }
        let mut are_fixed = true;
        for &j in &culprits {
            let Some(active) = Active::of(scip, vars[j])? else { continue };
            are_fixed &= active.range.width() <= FIXED;
            let reach = vanishing.contains(&j).then(|| units.neighbourhood(j));
            if let Some(at) = active.split(scip, point[j], reach) {
                return scip.branch(active.var, at);
            }
        }
        match (are_fixed, is_at_pole) {
            (true, _) => self.prune(&point, &culprits),
            (false, true) => self.abandon(bound),
            (false, false) => Ok(Effect::DidNotRun),
        }
    }
}

/// Offers SCIP points just beside a pole. Where a function has a limit there, one is a solution.
fn step_off(scip: Scip, written: &Written, point: &[f64], culprits: &[usize]) -> Result<()> {
    let Written { model, units, vars, .. } = written;
    let movable: Vec<usize> =
        culprits.iter().copied().filter(|&j| !model.variables[j].is_integer).collect();
    let (_, vanishing) = model.evaluate_near_poles(point, units);
    let singles = movable.chunks(1).take(MAX_STEPS);
    for (group, sign) in singles.chain([&vanishing[..]]).flat_map(|g| [(g, 1.0), (g, -1.0)]) {
        let mut moved = point.to_vec();
        for &j in group {
            let step = sign * STEP * units.neighbourhood(j);
            moved[j] = model.variables[j].bounds.clamp(point[j] + step);
        }
        if moved != point && scip.offer_original(vars, &moved, true)? {
            break;
        }
    }
    Ok(())
}

/// A variable of the user's that is not fixed, as `scale * var + offset`.
struct Active {
    var: Var,
    scale: f64,
    offset: f64,
    /// Of the user's variable, in the current node.
    range: Interval,
}

impl Active {
    fn of(scip: Scip, original: Var) -> Result<Option<Self>> {
        let found = scip.in_active_terms(original)?.filter(|found| found.1 != 0.0);
        Ok(found.map(|(var, scale, offset)| {
            let range = match var.is_active() {
                true => Interval::from(scip.local_bounds(var)).scale(scale),
                false => Interval::ENTIRE,
            };
            Self { var, scale, offset, range: range.plus(Interval::point(offset)) }
        }))
    }

    /// Where to branch: at an integer's value, or `reach` away from zero.
    fn split(&self, scip: Scip, value: f64, reach: Option<f64>) -> Option<f64> {
        let own = |value: f64| (value - self.offset) / self.scale;
        let range = Interval::from(scip.local_bounds(self.var));
        if !self.var.is_active() {
            None
        } else if self.var.is_integral() {
            (range.width() > 0.5).then(|| own(value).round())
        } else {
            let inner = range.widen(-1e-8, -FIXED);
            [reach?, -reach?].into_iter().map(own).find(|&at| inner.contains(at))
        }
    }
}
