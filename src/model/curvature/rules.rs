//! Sufficient conditions for convexity. Each asks whether `sign` times something is convex, so a
//! negative sign asks for concavity.

use super::Analysis;
use super::terms::{CONSTANT, Term};
use crate::model::{Function, Node, is_integer};

/// Numbers this close, relative to their size, differ by rounding, as 0.1 + 0.2 + 0.7 and 1 do.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Deeper functions of functions are not judged, which spares the stack.
const MAX_DEPTH: usize = 40;

impl Analysis<'_> {
    fn with_terms(&self, node: usize, judge: impl FnOnce(&[Term]) -> bool) -> bool {
        let depth = self.depth.replace(self.depth.get() + 1);
        let holds = depth < MAX_DEPTH && self.terms(node).is_some_and(|terms| judge(&terms));
        self.depth.set(depth);
        holds
    }

    pub(super) fn is_convex(&self, node: usize, sign: f64) -> bool {
        self.with_terms(node, |terms| self.is_convex_sum(terms, sign))
    }

    /// A sum of convex terms is convex. The quadratic ones may also be so only together.
    pub(super) fn is_convex_sum(&self, terms: &[Term], sign: f64) -> bool {
        let (quadratic, others): (Vec<_>, Vec<_>) =
            terms.iter().partition(|term| self.affine_factors(term).is_some());
        let are_convex = |terms: &[&Term]| terms.iter().all(|term| self.is_convex_term(term, sign));
        are_convex(&others)
            && (are_convex(&quadratic) || self.is_semidefinite(&quadratic, sign, false))
    }

    /// What has a convex logarithm is convex, as the exponential of a convex function.
    fn is_convex_term(&self, term: &Term, sign: f64) -> bool {
        let sign = sign * term.coefficient.signum();
        match term.powers[..] {
            _ if term.coefficient == 0.0 || self.is_affine_term(term) => true,
            [(node, 1.0)] => self.is_convex_function(node, sign),
            ref powers => {
                let is_pair = |a, b| self.is_convex_pair(a, b, sign);
                self.is_convex_monomial(powers, sign)
                    || (sign > 0.0 && self.has_convex_log(powers, 1.0))
                    || matches!(*powers, [a, b] if is_pair(a, b) || is_pair(b, a))
                    || self.is_convex_multiplied_out(powers, sign)
            }
        }
    }

    fn is_convex_function(&self, node: usize, sign: f64) -> bool {
        match self.model.nodes[node] {
            Node::Sum { .. } | Node::Product { .. } | Node::Power { .. } => {
                self.is_convex(node, sign)
            }
            Node::Call(Function::Log, argument) => {
                self.product(1.0, vec![(argument, 1.0)]).is_some_and(|term| {
                    term.coefficient > 0.0 && self.has_convex_log(&term.powers, sign)
                }) || (sign < 0.0 && self.is_convex(argument, -1.0))
            }
            Node::Call(Function::Entropy, argument) => {
                sign < 0.0 && self.affine(argument).is_some()
            }
            Node::Call(Function::Abs, argument) => sign > 0.0 && self.affine(argument).is_some(),
            _ => {
                sign > 0.0
                    && self.exponential(node).is_some()
                    && self.has_convex_log(&[(node, 1.0)], 1.0)
            }
        }
    }

    /// A product of powers is ±Π |b|ᵃ if each base keeps its sign or has an even exponent.
    fn is_convex_monomial(&self, powers: &[(usize, f64)], sign: f64) -> bool {
        self.sign_of_product(powers).is_some_and(|own| self.is_convex_in_sizes(powers, sign * own))
    }

    fn sign_of_product(&self, powers: &[(usize, f64)]) -> Option<f64> {
        let sign = |&(base, exponent): &(usize, f64)| match is_integer(exponent / 2.0) {
            true => Some(1.0),
            false => self.sign(base).filter(|&sign| sign > 0.0 || is_integer(exponent)),
        };
        powers.iter().map(sign).product()
    }

    /// Judges Π |b|ᵃ. For u ≥ 0, Π uᵃ is concave if all a > 0 and Σ a ≤ 1. It is convex if all a <
    /// 0, or if one is positive and Σ a ≥ 1. It rises with the u of a positive exponent and falls
    /// with the others, so each u may be a function that bends the matching way.
    fn is_convex_in_sizes(&self, powers: &[(usize, f64)], sign: f64) -> bool {
        let degree: f64 = powers.iter().map(|power| power.1).sum();
        let rising = powers.iter().filter(|power| power.1 > 0.0).count();
        let has_shape = match sign > 0.0 {
            true => rising == 0 || (rising == 1 && degree >= 1.0 - ROUNDING),
            false => rising == powers.len() && degree <= 1.0 + ROUNDING,
        };
        let bends_along = |&(base, exponent): &(usize, f64)| match self.sign(base) {
            Some(own) => self.is_convex(base, own * sign * exponent.signum()),
            None => sign > 0.0 && exponent > 0.0 && self.affine(base).is_some(),
        };
        match *powers {
            [(base, root @ 0.0..1.0)] if sign > 0.0 && !has_shape => self.is_norm(base, root),
            _ => has_shape && powers.iter().all(bends_along),
        }
    }

    /// Whether the node is nonnegative, with a convex power for this `root` below one. (Σ t)ʳ is
    /// the (1/r)-norm of the tʳ, so it is convex if they are. A semidefinite form is a sum of
    /// squares.
    pub(super) fn is_norm(&self, node: usize, root: f64) -> bool {
        let has_convex_root = |term: &Term| {
            let roots: Vec<_> = term.powers.iter().map(|&(base, a)| (base, a * root)).collect();
            self.sign_of_product(&term.powers) == Some(term.coefficient.signum())
                && self.is_convex_in_sizes(&roots, 1.0)
        };
        self.with_terms(node, |terms| {
            terms.iter().all(has_convex_root)
                || (root >= 0.5 && self.is_semidefinite(&Vec::from_iter(terms), 1.0, true))
        })
    }

    /// Judges log Π bᵃ = Σ a·log b. The logarithm of a concave function is concave, and by Hölder's
    /// inequality a sum has a convex logarithm if its terms do.
    fn has_convex_log(&self, powers: &[(usize, f64)], sign: f64) -> bool {
        let is_log_convex = |t: &Term| t.coefficient > 0.0 && self.has_convex_log(&t.powers, 1.0);
        powers.iter().all(|&(base, exponent)| {
            let sign = sign * exponent.signum();
            match self.exponential(base) {
                Some((factor, argument)) => self.is_convex(argument, sign * factor.signum()),
                None if self.sign(base) != Some(1.0) => false,
                None if sign < 0.0 => self.is_convex(base, -1.0),
                None => {
                    matches!(self.model.nodes[base], Node::Sum { .. })
                        && self.with_terms(base, |terms| terms.iter().all(is_log_convex))
                }
            }
        })
    }

    /// Judges u·vᵃ and u·log v, where v is affine and u = α·v + β. They are α·vᵃ⁺¹ + β·vᵃ, which
    /// covers x/(c − x), and α·v·log v + β·log v.
    fn is_convex_pair(&self, (u, one): (usize, f64), (other, a): (usize, f64), sign: f64) -> bool {
        let holds =
            |weight: f64, powers| self.is_convex_term(&Term { coefficient: weight, powers }, sign);
        match self.model.nodes[other] {
            _ if one != 1.0 => false,
            Node::Call(Function::Log, v) if a == 1.0 => self
                .relation(u, v)
                .is_some_and(|(alpha, beta)| sign * alpha >= 0.0 && sign * beta <= 0.0),
            _ => self.relation(u, other).is_some_and(|(alpha, beta)| {
                (a == -1.0 || holds(alpha, vec![(other, a + 1.0)])) && holds(beta, vec![(other, a)])
            }),
        }
    }

    /// The α and β for which u = α·v + β, with both affine.
    fn relation(&self, u: usize, v: usize) -> Option<(f64, f64)> {
        let (u, v) = (self.affine(u)?, self.affine(v)?);
        let (first, weight) = v.first_key_value().filter(|(j, w)| **j != CONSTANT && **w != 0.0)?;
        let alpha = u.get(first)? / weight;
        let rest = |j: &usize| {
            let (own, other) = (u.get(j).unwrap_or(&0.0), alpha * v.get(j).unwrap_or(&0.0));
            if (own - other).abs() <= ROUNDING * own.abs() { 0.0 } else { own - other }
        };
        let is_parallel = u.keys().chain(v.keys()).all(|j| *j == CONSTANT || rest(j) == 0.0);
        is_parallel.then(|| (alpha, rest(&CONSTANT)))
    }

    /// Distributes the other factors over a sum, as in x·(1 + x⁴).
    fn is_convex_multiplied_out(&self, powers: &[(usize, f64)], sign: f64) -> bool {
        let is_sum = |&(base, a): &(usize, f64)| {
            a == 1.0 && matches!(self.model.nodes[base], Node::Sum { .. })
        };
        let Some(place) = powers.iter().position(is_sum) else { return false };
        let times_others = |term: &Term| {
            let factors = [&powers[..place], &powers[place + 1..], &term.powers].concat();
            self.product(term.coefficient, factors)
        };
        self.with_terms(powers[place].0, |terms| {
            let products: Option<Vec<_>> = terms.iter().map(times_others).collect();
            products.is_some_and(|products| self.is_convex_sum(&products, sign))
        })
    }
}
