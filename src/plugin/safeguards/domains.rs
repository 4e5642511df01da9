//! Hands SCIP the [requirements](crate::model::Requirement) of the model's domains, before its
//! presolving can simplify a function away or fix a variable where that is undefined.
//!
//! A closed requirement becomes a constraint. No constraint can say "not zero" of a continuous
//! argument, so its variables are locked both ways instead, which rules out dual reductions on them.

use scip_wrapper::Result;
use scip_wrapper::plugin::{Unary, Var};

use super::even_roots;
use crate::model::{Interval, Requirement};
use crate::plugin::instance::{Account, Part, Plugin};
use crate::plugin::problem::building::Builder;
use crate::plugin::reformulate::step::{self, Step};

pub fn include(part: Part) -> Result<()> {
    step::include(
        part,
        Step::Early(|plugin, account| {
            add(plugin, account)?;
            even_roots::protect(plugin, account)
        }),
    )
}

fn add(plugin: &Plugin, account: &Account) -> Result<()> {
    let (scip, written) = (plugin.scip, plugin.written());
    let (model, requirements) = (&written.model, written.model.requirements());
    let vars: Option<Vec<Var>> = written.vars.iter().map(|var| var.transformed()).collect();
    let Some(vars) = vars.filter(|_| !requirements.is_empty()) else { return Ok(()) };
    let builder = Builder { scip, model, vars: &vars };
    let audited = plugin.audit.borrow().as_ref().map(|audit| model.evaluate(&audit.point(model)));
    let sabotage = Interval::point(if plugin.is_sabotaged() { 1e6 } else { 0.0 });

    let mut open = Vec::new();
    for (node, requirement) in requirements {
        let name = format!("espcuts_domain{node}");
        let value = audited.as_ref().map(|values| values[node]);
        let (value, sides) = match requirement {
            Requirement::Open => {
                open.push(node);
                continue;
            }
            Requirement::Within(sides) => {
                let sides = sides.plus(sabotage);
                builder.constrain(&name, node, sides)?;
                (value, sides)
            }
            Requirement::Beyond(distance) => {
                let sides = Interval::at_least(distance).plus(sabotage);
                let size = scip.unary(Unary::Abs, &builder.expression(node)?)?;
                scip.add_nonlinear(&name, &size, sides.into())?;
                (value.map(f64::abs), sides)
            }
        };
        plugin.with_audit(|audit| {
            let found = value.map(|value| (value, written.units.nodes[node]));
            audit.check(found, sides, || format!("domains: the constraint {name}"));
            Ok(())
        })?;
        account.count(true);
    }
    for variable in model.variables_below(&open) {
        scip.hold(vars[variable])?;
        plugin.locked.borrow_mut().push(vars[variable]);
        account.count(true);
    }
    Ok(())
}
