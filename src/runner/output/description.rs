//! What kind of model it is, in a few lines before the solve.

use crate::model::{Model, Node, is_integer};
use crate::runner::input::internal;
use crate::runner::messages::words::{self, row};

/// From the most special to the most general.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Linear,
    Quadratic,
    Polynomial,
    Signomial,
    /// A root of a sum, or a quotient by one.
    Algebraic,
    Other,
}

/// `plan` is the phrase of a search that will take the model over.
pub fn text(model: &Model, plan: Option<&str>, copies: u8) -> String {
    let users: Vec<_> = model.variables.iter().filter(|it| internal::is_users(it)).collect();
    let integers = users.iter().filter(|variable| variable.is_integer).count();
    let rows = model.rows.iter().filter(|row| internal::is_users_row(row)).count();
    let terms = terms(model);
    let kind = match terms.last().map_or(Kind::Linear, |&(kind, _)| kind) {
        Kind::Linear => "linear",
        Kind::Quadratic => "quadratic",
        Kind::Polynomial => "polynomial",
        Kind::Signomial => "signomial",
        Kind::Algebraic => "generalized signomial",
        Kind::Other => "nonlinear",
    };
    let size = format!(
        "{} {kind} program with {}{} and {}{}",
        if integers > 0 { "a mixed-integer" } else { "a" },
        words::count(users.len(), "variable"),
        if integers > 0 { format!(" ({integers} integer)") } else { String::new() },
        words::count(rows, "constraint"),
        if model.is_complete { "" } else { ", besides special ones" },
    );
    let terms: Vec<_> = terms.into_iter().map(|(kind, count)| phrase(kind, count)).collect();
    let search = match (plan, copies) {
        (Some(plan), _) => plan.into(),
        (None, 1) => "SCIP's branch and bound".into(),
        (None, _) => format!("SCIP's branch and bound, in {copies} concurrent copies"),
    };
    let terms = if terms.is_empty() { "all linear".into() } else { terms.join(", ") };
    format!("\n{}{}{}", row("found", size), row("terms", terms), row("search", search))
}

fn phrase(kind: Kind, count: usize) -> String {
    let what = match kind {
        Kind::Linear => "linear",
        Kind::Quadratic => "quadratic",
        Kind::Polynomial => "polynomial",
        Kind::Signomial => "with negative or fractional powers",
        Kind::Algebraic => "with a root of a sum or a quotient by one",
        Kind::Other => "with other functions",
    };
    format!("{count} {what}")
}

/// How many nonlinear summands of each kind the rows have, in the order of the kinds.
fn terms(model: &Model) -> Vec<(Kind, usize)> {
    let mut shapes: Vec<Shape> = Vec::with_capacity(model.nodes.len());
    for node in &model.nodes {
        shapes.push(Shape::of(node, &shapes));
    }
    let mut counts = std::collections::BTreeMap::new();
    for row in &model.rows {
        model.for_each_summand(row.body, |_, node| {
            *counts.entry(shapes[node].kind()).or_default() += 1;
        });
    }
    counts.into_iter().filter(|&(kind, _)| kind != Kind::Linear).collect()
}

#[derive(Clone, Copy)]
struct Shape {
    /// `Linear` stands for any polynomial.
    family: Kind,
    degree: f64,
    is_monomial: bool,
}

impl Shape {
    const CONSTANT: Self = Self { family: Kind::Linear, degree: 0.0, is_monomial: true };

    fn of(node: &Node, shapes: &[Self]) -> Self {
        let children = || node.children().map(|child| shapes[child]);
        let widest = children().fold(Self::CONSTANT, |all, child| Self {
            family: all.family.max(child.family),
            degree: all.degree.max(child.degree),
            is_monomial: all.is_monomial && child.is_monomial,
        });
        let at_least = |kind: Kind| Self { family: widest.family.max(kind), ..widest };
        match *node {
            Node::Variable(_) => Self { degree: 1.0, ..Self::CONSTANT },
            _ if widest.degree == 0.0 => Self::CONSTANT,
            Node::Sum { constant, ref terms } => {
                let is_single = constant == 0.0 && terms.len() == 1;
                Self { is_monomial: widest.is_monomial && is_single, ..widest }
            }
            Node::Product { .. } => Self { degree: children().map(|it| it.degree).sum(), ..widest },
            Node::Power { exponent, .. } if exponent >= 0.0 && is_integer(exponent) => {
                Self { degree: widest.degree * exponent, ..widest }
            }
            Node::Power { .. } if widest.is_monomial => at_least(Kind::Signomial),
            Node::Power { .. } => at_least(Kind::Algebraic),
            _ => at_least(Kind::Other),
        }
    }

    fn kind(self) -> Kind {
        match self.family {
            Kind::Linear if self.degree > 2.0 => Kind::Polynomial,
            Kind::Linear if self.degree > 1.0 => Kind::Quadratic,
            family => family,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Interval;
    use crate::model::{Function, Row};

    #[test]
    fn the_most_general_term_names_the_model() {
        let (mut model, sides) = (Model::with_bounds(&[(1.0, 2.0); 2]), Interval::at_most(9.0));
        let says = |model: &Model, words: &str| {
            let text = text(model, None, 1);
            assert!(text.contains(words), "{text}");
        };
        let sum = model.add_row(&[(1.0, &[(0, 1.0)]), (2.0, &[(1, 1.0)])], sides);
        says(&model, "a linear program with 2 variables and 1 constraint\n");
        model.add_row(&[(1.0, &[(0, 1.0), (1, 1.0)]), (1.0, &[(sum, 2.0)])], sides);
        says(&model, "a quadratic program");
        model.add_row(&[(1.0, &[(0, 1.0), (sum, 2.0)])], sides);
        says(&model, "2 quadratic, 1 polynomial\n");
        model.add_row(&[(1.0, &[(0, -1.0), (sum, 2.0)])], sides);
        says(&model, "a signomial program");
        model.add_row(&[(1.0, &[(sum, -1.0)])], sides);
        says(&model, "a generalized signomial program");
        let body = model.add(Node::Call(Function::Exp, 0));
        model.rows.push(Row { name: "e".into(), body, sides });
        model.variables[0].is_integer = true;
        says(&model, "a mixed-integer nonlinear program with 2 variables (1 integer) and 6");
    }
}
