//! Finds continuous variables that can take whole values only.
//!
//! Valid because at most one member of an SOS1 is not zero, so if some members add up to a whole
//! number, that member is whole. Models choose from a catalogue in this way.

use rustc_hash::{FxHashMap, FxHashSet};

use scip_wrapper::Scip;
use scip_wrapper::plugin::{Lp, Var};

pub fn hidden_integers(scip: Scip, lp: &Lp) -> FxHashSet<Var> {
    let sets = scip.exclusive_sets().into_iter().enumerate();
    let set_of: FxHashMap<Var, usize> =
        sets.flat_map(|(set, vars)| vars.into_iter().map(move |var| (var, set))).collect();
    let mut found = FxHashSet::default();
    for row in lp.rows.iter().filter(|row| !set_of.is_empty() && !row.is_local()) {
        let (lower, upper) = row.sides(scip);
        let term = |(column, a): (Option<usize>, f64)| Some((lp.columns[column?].var(), a));
        let terms = row.entries().map(term).collect::<Option<Vec<_>>>().unwrap_or_default();
        let (whole, members): (Vec<_>, Vec<_>) =
            terms.into_iter().partition(|term| term.0.is_integral());
        let Some(&(first, unit)) = members.first() else { continue };
        let is_alike = |&(var, a): &(Var, f64)| a == unit && set_of.get(&var) == set_of.get(&first);
        let mut numbers = whole.iter().map(|term| term.1).chain([lower]);
        if lower == upper
            && set_of.contains_key(&first)
            && members.iter().all(is_alike)
            && numbers.all(|a| a % unit == 0.0)
        {
            found.extend(members.iter().map(|member| member.0));
        }
    }
    found
}
