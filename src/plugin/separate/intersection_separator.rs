//! The separator of intersection cuts: reads the simplex cone of a violated term from the tableau.

use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

use scip_wrapper::plugin::{BasisStatus, Effect, Lp, Point, Var};
use scip_wrapper::{Result, Scip};

use super::backoff::Backoff;
use super::rows::{Premises, Purpose};
use super::separator;
use crate::cuts::Cut;
use crate::cuts::intersection::FreeSet;
use crate::model::Interval;
use crate::plugin::audit::Audit;
use crate::plugin::instance::{Account, Part, Plugin, TermService};
use crate::signomial::{Side, Small, Term};

pub fn include(part: Part) -> Result<()> {
    part.register(|hooks| &mut hooks.terms, TermService { accepts: Term::is_proper, family: None });
    let (own, backoff) = (part.clone(), Backoff::default());
    let separate = move |local| separate(&own.plugin, own.account(), &backoff, local);
    separator::include(&part, separate, separator::AT_EVERY_DEPTH)
}

fn separate(
    plugin: &Plugin,
    account: &Account,
    backoff: &Backoff,
    allow_local: bool,
) -> Result<Effect> {
    if !account.is_on.get()
        || !(allow_local || plugin.scip.depth() == 0)
        || plugin.ledger.terms.get() == 0
        || !backoff.is_due(plugin, account)
    {
        return Ok(Effect::DidNotRun);
    }
    let Some(lp) = plugin.scip.solved_lp() else { return Ok(Effect::DidNotRun) };
    let Some(structure) = plugin.structure()? else { return Ok(Effect::DidNotRun) };
    account.call(|| {
        let mut violated = Vec::new();
        for (result, monomial) in &structure.graph.monomials {
            let term = monomial.to_term();
            if term.is_proper() {
                let vars: Small<Var> =
                    monomial.variables().chain([*result]).map(|j| structure.vars[j]).collect();
                let at = plugin.snapshot(&vars, Point::LP);
                let (value, t) = (term.value(&at.point), at.point[term.arity()]);
                let share = (value - t).abs() / (1.0 + value.abs().min(t.abs()));
                let set = (share > 1e-4)
                    .then(|| FreeSet::new(&term, Side::violated(value, t), at.sample()));
                violated.extend(set.flatten().map(|set| (share, vars, set)));
            }
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(plugin.limits.get().intersection_cuts as usize);
        let mut effect = Effect::DidNotFind;
        if !violated.is_empty() {
            let mut tableau = Tableau::new(plugin.scip, &lp)?;
            for (_, vars, set) in &violated {
                if effect != Effect::Cutoff {
                    effect = effect.max(add_cut(plugin, account, &mut tableau, vars, set)?);
                }
            }
        }
        Ok(effect)
    })
}

fn add_cut(
    plugin: &Plugin,
    account: &Account,
    tableau: &mut Tableau,
    term: &[Var],
    set: &FreeSet,
) -> Result<Effect> {
    let limits = plugin.limits.get();
    let Some(rays) = tableau.rays(term)? else { return Ok(Effect::DidNotFind) };
    // The cut is −Σ distanceₖ/stepₖ ≤ −1. Its first coordinates are those of the term.
    let mut vars = term.to_vec();
    let mut cut = Cut { valid_on: set.valid_on().into(), rhs: -1.0, ..Cut::empty(vars.len()) };
    let mut facets = Vec::new();
    for (nonbasic, mut ray) in rays {
        let Some(facet) = tableau.facet(nonbasic) else { return Ok(Effect::DidNotFind) };
        ray.iter_mut().for_each(|rate| *rate *= facet.sign);
        // The distance is zero at every solution, so the ray need not be followed.
        let weight = if facet.is_equation { 0.0 } else { 1.0 / set.step(&ray) };
        if weight != 0.0 {
            for &(var, coefficient) in &facet.terms {
                let coordinate = vars.iter().position(|&known| known == var).unwrap_or_else(|| {
                    vars.push(var);
                    cut.coefficients.push(0.0);
                    cut.valid_on.push(Interval::ENTIRE);
                    vars.len() - 1
                });
                cut.coefficients[coordinate] -= weight * facet.sign * coefficient;
            }
            cut.add_constant(weight * facet.sign * facet.side);
        }
        facets.push(facet);
        if vars.len() > limits.intersection_nonzeros as usize {
            return Ok(Effect::DidNotFind);
        }
    }

    let Some(cut) = cut.finite().filter(|cut| limits.intersection_efficacy * cut.norm() < 1.0)
    else {
        return Ok(Effect::DidNotFind);
    };
    let in_cone = |audit: &Audit| facets.iter().all(|facet| facet.holds_at(audit));
    let purpose = Purpose::Separate { point: Point::LP, violation: 0.5 };
    plugin.add_row(
        account,
        &vars,
        &cut,
        plugin.scip.depth() > 0,
        purpose,
        Premises::Other(&in_cone),
    )
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Nonbasic {
    Column(usize),
    Row(usize),
}

/// One side of the cone: the distance `sign * (terms − side)` is nonnegative.
struct Facet {
    terms: Small<(Var, f64)>,
    side: f64,
    sign: f64,
    is_equation: bool,
}

impl Facet {
    fn holds_at(&self, audit: &Audit) -> bool {
        audit.activity(self.terms.iter().copied()).is_some_and(|(activity, size)| {
            let (distance, noise) = (self.sign * (activity - self.side), 1e-10 * size.max(1.0));
            distance >= -noise && (!self.is_equation || distance <= noise)
        })
    }
}

/// How some variables change with one nonbasic column or row.
type Ray = (Nonbasic, Small<f64>);

/// How a column changes with the nonbasic columns and rows.
type Rates = Vec<(Nonbasic, f64)>;

/// Fetches the row of each basic column once.
struct Tableau<'a> {
    scip: Scip,
    lp: &'a Lp,
    positions: Vec<Option<usize>>,
    known: FxHashMap<usize, Option<Rates>>,
    multipliers: Vec<f64>,
}

impl<'a> Tableau<'a> {
    fn new(scip: Scip, lp: &'a Lp) -> Result<Self> {
        Ok(Self {
            scip,
            lp,
            positions: lp.basis_positions()?,
            known: FxHashMap::default(),
            multipliers: Vec::new(),
        })
    }

    /// The rays that are not zero in the given variables; `None` if the tableau is not reliable.
    fn rays(&mut self, vars: &[Var]) -> Result<Option<Vec<Ray>>> {
        let mut entries = Vec::new();
        for (coordinate, var) in vars.iter().enumerate() {
            let Some(column) = var.column() else { return Ok(None) };
            let rates = match self.known.entry(column) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(match self.positions[column] {
                    None => Some(vec![(Nonbasic::Column(column), 1.0)]),
                    Some(position) => {
                        self.lp.inverse_basis_row(position, &mut self.multipliers)?;
                        rates_of_basic(self.lp, column, &self.multipliers)
                    }
                }),
            };
            let Some(rates) = rates else { return Ok(None) };
            entries.extend(rates.iter().map(|&(nonbasic, rate)| (nonbasic, coordinate, rate)));
        }
        entries.sort_by_key(|entry| entry.0);
        let rays = entries.chunk_by(|a, b| a.0 == b.0).map(|entries| {
            let mut ray: Small<f64> = vars.iter().map(|_| 0.0).collect();
            entries.iter().for_each(|&(_, coordinate, rate)| ray[coordinate] = rate);
            (entries[0].0, ray)
        });
        Ok(Some(rays.collect()))
    }

    /// `None` unless the column or row sits at the bound that its status names.
    fn facet(&self, nonbasic: Nonbasic) -> Option<Facet> {
        let columns = &self.lp.columns;
        let (entries, (lower, upper), status): (Small<_>, _, _) = match nonbasic {
            Nonbasic::Column(j) => (
                [(j, 1.0)].into_iter().collect(),
                self.scip.local_bounds(columns[j].var()),
                columns[j].status(),
            ),
            Nonbasic::Row(i) => {
                let row = &self.lp.rows[i];
                let entries = row.entries().map(|(column, a)| Some((column?, a)));
                (entries.collect::<Option<_>>()?, row.sides(self.scip), row.status())
            }
        };
        let (side, sign) = match status {
            BasisStatus::Lower => (lower, 1.0),
            BasisStatus::Upper => (upper, -1.0),
            BasisStatus::Basic | BasisStatus::Free => return None,
        };
        let summands = || entries.iter().map(|&(j, a)| a * columns[j].value());
        let noise = 1e-10 * summands().fold(1.0, |size, summand| summand.abs().max(size));
        let terms = entries.iter().map(|&(j, a)| (columns[j].var(), a)).collect();
        ((summands().sum::<f64>() - side).abs() <= noise).then_some(Facet {
            terms,
            side,
            sign,
            is_equation: lower == upper,
        })
    }
}

/// With y the column's row of the inverse basis, it equals Σ yᵢ·rowᵢ minus what that sum holds of
/// other columns. That is an identity for any y; `None` unless those columns are all nonbasic.
fn rates_of_basic(lp: &Lp, column: usize, multipliers: &[f64]) -> Option<Rates> {
    let (mut rates, mut parts) = (Vec::new(), vec![(column, 1.0)]);
    for (i, &y) in multipliers.iter().enumerate().filter(|(_, y)| **y != 0.0) {
        rates.push((Nonbasic::Row(i), y));
        for (j, a) in lp.rows[i].entries() {
            parts.push((j?, -y * a));
        }
    }
    parts.sort_by_key(|part| part.0);
    for parts in parts.chunk_by(|a, b| a.0 == b.0) {
        let (j, rate) = (parts[0].0, parts.iter().map(|part| part.1).sum::<f64>());
        if rate.abs() > 1e-12 * parts.iter().map(|part| part.1.abs()).sum::<f64>() {
            rates.push(
                (lp.columns[j].status() != BasisStatus::Basic)
                    .then_some((Nonbasic::Column(j), rate))?,
            );
        }
    }
    Some(rates)
}
