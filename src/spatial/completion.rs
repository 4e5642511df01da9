//! Turns an LP's point into one that satisfies every operation, and says how feasible that is.

use super::network::Network;
use crate::model::corners::best_slack;
use crate::signomial::{Function, Small};

/// A continuous variable that only one constraint has, and linearly, such as the objective's.
struct Slack {
    variable: usize,
    coefficient: f64,
    constraint: usize,
    cost: f64,
}

pub struct Completion(Vec<Slack>);

impl Completion {
    pub fn new(network: &Network, objective: &[(usize, f64)]) -> Self {
        let size = network.bounds.len();
        let (mut uses, mut costs, mut role) = (vec![0; size], vec![0.0; size], vec![None; size]);
        objective.iter().for_each(|&(j, cost)| costs[j] += cost);
        for (index, constraint) in network.constraints.iter().enumerate() {
            role[constraint.body] = Some(index);
        }
        network.given_rows().flat_map(|row| &row.terms).for_each(|term| uses[term.0] += 1);
        let is_redundant = |j: usize| role[j].is_some_and(|c| network.constraints[c].is_redundant);
        let needed = || network.definitions.iter().filter(|o| !is_redundant(o.result));
        for operation in needed() {
            uses[operation.result] += 2;
            operation.arguments.iter().for_each(|&j| uses[j] += 1);
        }
        let mut slacks = Vec::new();
        for operation in needed().filter(|operation| uses[operation.result] == 2) {
            let (Function::Linear { coefficients, .. }, Some(constraint)) =
                (&operation.function, role[operation.result])
            else {
                continue;
            };
            let terms = operation.arguments.iter().zip(coefficients);
            let own = terms.filter(|&(&j, &a)| uses[j] == 1 && a != 0.0 && !network.is_integral[j]);
            slacks.extend(own.max_by_key(|&(&j, _)| costs[j] != 0.0).map(
                |(&variable, &coefficient)| Slack {
                    variable,
                    coefficient,
                    constraint,
                    cost: costs[variable],
                },
            ));
        }
        Self(slacks)
    }

    pub fn work(&self, network: &Network) -> u64 {
        (30 * network.definitions.len() + 10 * network.rows.len()) as u64
    }

    /// Sets each result from its arguments, and each slack to its best value. Returns the largest
    /// violation of a row or a constraint.
    pub fn complete(&self, network: &Network, point: &mut [f64]) -> f64 {
        self.0.iter().for_each(|slack| point[slack.variable] = 0.0);
        evaluate(network, point);
        for &Slack { variable, coefficient, constraint, cost } in &self.0 {
            let constraint = &network.constraints[constraint];
            let rest = point[constraint.body];
            let value =
                best_slack(rest, constraint.sides, coefficient, cost, network.bounds[variable]);
            (point[variable], point[constraint.body]) = (value, rest + coefficient * value);
        }
        let constraints = network.constraints.iter().filter(|c| !c.is_redundant);
        let values = constraints.map(|c| (point[c.body], c.sides));
        let values = values.chain(network.given_rows().map(|row| (row.value(point), row.sides)));
        values.fold(0.0, |worst: f64, (value, sides)| match value.is_finite() {
            true => worst.max((value - sides.clamp(value)).abs()),
            false => f64::INFINITY,
        })
    }
}

fn evaluate(network: &Network, point: &mut [f64]) {
    for operation in &network.definitions {
        let arguments: Small<f64> = operation.arguments.iter().map(|&j| point[j]).collect();
        point[operation.result] = operation.function.value(&arguments);
    }
}
