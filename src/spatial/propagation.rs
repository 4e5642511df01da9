//! Narrows a box by interval arithmetic on the rows and operations, in both directions.
//!
//! Valid because each step keeps every point of the box that satisfies its row or operation.

use std::collections::VecDeque;

use super::envelope;
use super::network::Network;
use super::preimage::preimage;
use crate::lp::{Infeasible, Row};
use crate::model::{Interval, ROUNDING};
use crate::signomial::Small;

/// A change is passed on if it leaves less than this share of the width.
const SIGNIFICANT: f64 = 0.9;

/// Each rule is applied at most this often, on average, for one box.
const MAX_PASSES: usize = 4;

const CROSSING: f64 = 1e-11;

/// An end of this size is as good as none.
const HUGE: f64 = 1e30;

/// The rules are the objective, the network's rows, and then its curved operations.
pub struct Propagation {
    watchers: Vec<Vec<usize>>,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    /// The share of its tolerance that a row may use. Below one, solutions can be lost.
    pub leniency: f64,
    pub work: u64,
}

impl Propagation {
    pub fn new(network: &Network, objective: &Row) -> Self {
        let rows = [objective].into_iter().chain(network.rows.iter().map(|row| &**row));
        let of_rows = rows.map(|row| row.terms.iter().map(|term| term.0).collect::<Vec<_>>());
        let of_links = network.links.iter().map(|link| link.variables.to_vec());
        let (mut watchers, mut is_queued) = (vec![Vec::new(); network.bounds.len()], Vec::new());
        for (rule, variables) in of_rows.chain(of_links).enumerate() {
            variables.into_iter().for_each(|variable| watchers[variable].push(rule));
            is_queued.push(false);
        }
        Self { watchers, queue: VecDeque::new(), is_queued, leniency: 1.0, work: 0 }
    }

    /// Has the next run look at what depends on a variable.
    pub fn wake(&mut self, variable: usize) {
        for &rule in &self.watchers[variable] {
            if !std::mem::replace(&mut self.is_queued[rule], true) {
                self.queue.push_back(rule);
            }
        }
    }

    /// Narrows one variable's bounds. A crossing within rounding is ignored, and so is one of the
    /// program's own bounds within the tolerance.
    pub fn narrow(
        &mut self,
        network: &Network,
        bounds: &mut [Interval],
        variable: usize,
        to: Interval,
    ) -> Result<(), Infeasible> {
        let old = bounds[variable];
        let mut new = Interval::new(
            if to.lower > old.lower && to.lower > -HUGE { to.lower.min(HUGE) } else { old.lower },
            if to.upper < old.upper && to.upper < HUGE { to.upper.max(-HUGE) } else { old.upper },
        );
        if new == old {
            return Ok(());
        }
        if network.is_integral[variable] {
            let tolerance = network.tolerance;
            new = Interval::new((new.lower - tolerance).ceil(), (new.upper + tolerance).floor());
        }
        if new.is_empty() {
            let given = network.bounds[variable];
            let is_given = new.lower == given.lower || new.upper == given.upper;
            let slack = if is_given { network.tolerance } else { CROSSING };
            let is_clear = -new.width() > slack * new.magnitude().max(1.0);
            return if is_clear { Err(Infeasible) } else { Ok(()) };
        }
        let gains_end = new.lower.is_finite() != old.lower.is_finite()
            || new.upper.is_finite() != old.upper.is_finite();
        if new.width() < SIGNIFICANT * old.width() || gains_end {
            self.wake(variable);
        }
        bounds[variable] = new.intersect(old);
        Ok(())
    }

    pub fn run(
        &mut self,
        network: &Network,
        objective: &Row,
        bounds: &mut [Interval],
    ) -> Result<(), Infeasible> {
        let mut verdict = self.apply_row(network, objective, bounds);
        let mut steps_left = MAX_PASSES * self.is_queued.len();
        while let Some(rule) = self.queue.pop_front() {
            if verdict.is_ok() && steps_left > 0 {
                steps_left -= 1;
                verdict = match rule.checked_sub(1 + network.rows.len()) {
                    Some(link) => self.apply_link(network, link, bounds),
                    None if rule == 0 => self.apply_row(network, objective, bounds),
                    None => self.apply_row(network, &network.rows[rule - 1], bounds),
                };
            }
            self.is_queued[rule] = false;
        }
        verdict
    }

    fn apply_row(
        &mut self,
        network: &Network,
        row: &Row,
        bounds: &mut [Interval],
    ) -> Result<(), Infeasible> {
        self.work += 15 + 10 * row.terms.len() as u64;
        for (sign, side) in [(1.0, row.sides.upper), (-1.0, -row.sides.lower)] {
            if side.is_infinite() {
                continue;
            }
            let least_of = |a: f64, x: Interval| a * if a > 0.0 { x.lower } else { x.upper };
            let (mut room, mut size, mut unbounded) =
                (side + self.leniency * row.tolerance, side.abs(), 0);
            for &(j, a) in &row.terms {
                match least_of(sign * a, bounds[j]) {
                    f64::NEG_INFINITY => unbounded += 1,
                    least => (room, size) = (room - least, size + least.abs()),
                }
            }
            room += ROUNDING * size;
            for &(j, a) in row.terms.iter().filter(|_| unbounded <= 1) {
                let (a, least) = (sign * a, least_of(sign * a, bounds[j]));
                let most = match unbounded {
                    0 if room < a.abs() * bounds[j].width() || room < 0.0 => least + room,
                    1 if least == f64::NEG_INFINITY => room,
                    _ => continue,
                };
                let to = if a > 0.0 {
                    Interval::at_most(most / a)
                } else {
                    Interval::at_least(most / a)
                };
                self.narrow(network, bounds, j, to)?;
                self.work += 15;
            }
        }
        Ok(())
    }

    fn apply_link(
        &mut self,
        network: &Network,
        index: usize,
        bounds: &mut [Interval],
    ) -> Result<(), Infeasible> {
        let link = &network.links[index];
        let arguments: Small<Interval> = link.arguments().iter().map(|&j| bounds[j]).collect();
        let range = envelope::range(&link.function, &arguments);
        self.narrow(network, bounds, link.result(), range)?;
        self.work += 30 + 30 * arguments.len() as u64;
        let result = bounds[link.result()].widen(0.0, self.leniency * link.tolerance);
        if !result.covers(range) {
            for (position, &j) in link.arguments().iter().enumerate() {
                self.narrow(
                    network,
                    bounds,
                    j,
                    preimage(&link.function, &arguments, position, result),
                )?;
                self.work += 40 + 20 * arguments.len() as u64;
            }
        }
        Ok(())
    }
}
