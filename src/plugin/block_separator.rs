//! The separator of a family that cuts blocks of the graph.

use scip_wrapper::Result;
use scip_wrapper::plugin::{Effect, Point, Var};

use super::rows::Purpose;
use super::state::Plugin;
use crate::signomial::Small;

pub fn separate(plugin: &Plugin, technique: usize) -> Result<Effect> {
    let account = &plugin.ledger.accounts[technique];
    if !account.is_on.get() || !plugin.is_full_solve() {
        return Ok(Effect::DidNotRun);
    }
    let structure = plugin.structure()?;
    let Some(structure) = structure.filter(|s| !s.blocks[technique].is_empty()) else {
        return Ok(Effect::DidNotRun);
    };
    account.call(|| {
        let mut effect = Effect::DidNotFind;
        for block in &structure.blocks[technique] {
            let vars: Small<Var> = block.variables.iter().map(|&j| structure.vars[j]).collect();
            let at = plugin.snapshot(&vars, Point::LP);
            let Some(cut) = (block.separate)(at.sample()) else { continue };
            let norm = cut.coefficients.iter().map(|a| a * a).sum::<f64>().sqrt();
            let violation = crate::tune("blockeff", 1e-5) * norm;
            if cut.violation(&at.point) > violation {
                let purpose = Purpose::Separate { point: Point::LP, violation };
                effect = effect.max(plugin.add_cut(account, &vars, &cut, purpose)?);
            }
            if effect == Effect::Cutoff {
                break;
            }
        }
        Ok(effect)
    })
}
