//! Turns off two parts of SCIP 10 on the models where they can remove solutions.
//!
//! It confines a variable to its bounds if its one constraint is concave in it. For x²·y it reads
//! that off the product's range, without the sign of its coefficient. And it bounds a quotient such
//! as x/(x − 2) by its values at the ends of a range, of which one may be the pole.

use scip_wrapper::Result;

use crate::model::{Model, Node};
use crate::plugin::instance::overrides::{QUOTIENT_HANDLER, SINGLE_LOCKS};
use crate::plugin::instance::{Account, Part, Plugin};
use crate::plugin::reformulate::step::{self, Step};

pub fn include(part: Part) -> Result<()> {
    step::include(part, Step::Early(turn_off))
}

fn turn_off(plugin: &Plugin, account: &Account) -> Result<()> {
    let model = &plugin.written().model;
    let changes = [
        (has_product_beyond_quadratic(model), SINGLE_LOCKS, "d"),
        (has_sum_at_pole(model), QUOTIENT_HANDLER, "FALSE"),
    ];
    for (_, name, value) in changes.into_iter().filter(|change| change.0) {
        account.count(plugin.overrides.set(plugin.scip, name, value)?);
    }
    Ok(())
}

/// Presolving can make x²·y of any such product. A binary variable's square is the variable itself.
fn has_product_beyond_quadratic(model: &Model) -> bool {
    // For each node: its degree, and whether it has a product and a variable that is not binary.
    let mut found: Vec<(f32, bool, bool)> = Vec::with_capacity(model.nodes.len());
    for node in &model.nodes {
        let is_product = matches!(node, Node::Product { .. }) && !node.is_linear();
        let mut own = (0.0_f32, is_product, false);
        for (degree, has_product, has_other) in node.children().map(|child| found[child]) {
            own.0 = if is_product { own.0 + degree } else { own.0.max(degree) };
            (own.1, own.2) = (own.1 || has_product, own.2 || has_other);
        }
        match *node {
            Node::Variable(j) => {
                let variable = &model.variables[j];
                own = (1.0, false, !variable.is_integer || variable.bounds.width() > 1.0);
            }
            Node::Power { exponent, .. } => own.0 *= exponent.abs() as f32,
            _ => {}
        }
        if !node.is_linear() && own.0 > 2.0 && own.1 && own.2 {
            return true;
        }
        found.push(own);
    }
    false
}

/// Whether a divisor that is a sum can be zero inside its range, or in one variable at its end.
fn has_sum_at_pole(model: &Model) -> bool {
    let sum = |node: &Node| match *node {
        Node::Power { base, exponent: ..0.0 } if matches!(model.nodes[base], Node::Sum { .. }) => {
            Some(base)
        }
        _ => None,
    };
    let divisors: Vec<usize> = model.nodes.iter().filter_map(sum).collect();
    let ranges = if divisors.is_empty() { Vec::new() } else { model.ranges() };
    divisors.into_iter().any(|base| {
        ranges[base].straddles_zero()
            || (ranges[base].contains(0.0) && model.variables_of(base).len() == 1)
    })
}
