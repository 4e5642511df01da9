//! The relaxation in log space as the search sees it: cases of signs, and ranges of their ratios.

mod branching;
mod case;
mod node;
mod rhythm;
mod solutions;
mod witness;
mod yields;

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use super::local::Aim;
use super::plan::Plan;
use super::program::Program;
use super::steps::Steps;
use crate::convex::Proposal;
use crate::model::{Interval, Model};
use crate::search::{Ending, Job, Open, Relaxation, Situation, Split, Start, Verdict};
use case::{Case, Opened};
use node::{Outcome, Visit};
use rhythm::Rhythm;
use solutions::Solutions;
use witness::Witness;
use yields::{Origin, Yields};

/// A solution is optimal once the bound is within this share of its value,
const OPTIMALITY: f64 = 1e-6;
/// or within this share of the objective's terms, where those cancel.
const RESOLUTION: f64 = 3e-8;
/// The memory for each term, in the plan and again in each case that is solved.
const BYTES_PER_TERM: usize = 500;
/// Before a model is called infeasible, it is searched again with its rows eased by this much,
const EASE: f64 = 5e-7;
/// for as much work again and this much more.
const EASED_WORK: u64 = 10_000_000;

/// Points are in the model's variables.
#[derive(Clone, Debug, Default)]
pub struct Points {
    /// They need not be feasible, and a missing value is NaN.
    pub starts: Vec<Vec<f64>>,
    /// A solution at which every step is to be checked.
    pub audited: Option<Vec<f64>>,
}

pub struct Node {
    case: usize,
    /// `None` at the root of a case that may not be opened yet.
    ranges: Option<Vec<Interval>>,
    rhythm: Rhythm,
    /// The solution of its parent's relaxation, from which its own solve begins.
    parent: Option<Arc<Proposal>>,
    origin: Option<Origin>,
}

/// A local solve in a case, from a point.
struct Descent {
    case: usize,
    start: Vec<f64>,
    spreads: bool,
    /// For the discrete variables, if they are to be narrower than the case's.
    ranges: Vec<Interval>,
}

pub struct Tree {
    model: Arc<Model>,
    plan: Rc<Plan>,
    points: Points,
    /// Each is `None` until it is opened, and holds `None` if it plainly has no point.
    cases: Vec<Option<Option<Opened>>>,
    descents: VecDeque<Descent>,
    /// The local solves that are under way.
    descending: usize,
    solutions: Solutions,
    /// The work at which the search with eased rows ends, once that has begun.
    eased_until: Option<u64>,
}

impl Tree {
    /// `plan` was made for `model`.
    pub fn new(model: Arc<Model>, plan: Rc<Plan>, points: Points) -> Self {
        let (cases, descents, solutions) = (Vec::new(), VecDeque::new(), Solutions::default());
        Self { model, plan, points, cases, descents, descending: 0, solutions, eased_until: None }
    }

    fn opened(&self, case: usize) -> Option<&Opened> {
        self.cases[case].as_ref()?.as_ref()
    }

    fn open(&mut self, index: usize) {
        let (Plan { form, sizes, cases, .. }, model) = (&*self.plan, &*self.model);
        let ease = if self.eased_until.is_some() { EASE } else { 0.0 };
        let case = Program::of(form, cases[index].clone(), sizes, ease).map(Case::new);
        self.cases[index] = Some(case.map(|case| {
            let (program, centre) = (&case.program, &case.program.centre);
            let given = self.points.starts.iter().map(|start| {
                let logs = program.project(form, &form.extend(model, start), f64::NEG_INFINITY);
                let known =
                    |(log, &centre): (f64, &f64)| if log.is_finite() { log } else { centre };
                (logs.into_iter().zip(centre).map(known).collect(), false)
            });
            let unspread = (!program.nonconvex.is_empty()).then(|| (centre.clone(), false));
            let starts = given.chain([(centre.clone(), true)]).chain(unspread);
            // With nothing to branch on, the first node is all that it takes.
            if !case.relaxation.axes.is_empty() {
                let descent =
                    |(start, spreads)| Descent { case: index, start, spreads, ranges: Vec::new() };
                self.descents.extend(starts.map(descent));
            }
            let audited = self.points.audited.as_ref().map(|point| form.extend(model, point));
            let witness =
                audited.and_then(|point| Witness::of(form, program, &case.relaxation, &point));
            let yields = Arc::new(Yields::new(case.relaxation.axes.len()));
            Opened { yields, case: Arc::new(case), best: None, witness, is_endless: false }
        }));
    }

    /// The best bound may be in a case that has no solution at all, so the others come first.
    fn plan_descent(&mut self, descent: Descent, threshold: f64) {
        let is_worth_opening = |&case: &usize| {
            self.cases[case].is_none()
                && self.plan.cases[case].plain_bound(&self.plan.form) < threshold
        };
        match (0..self.cases.len()).find(is_worth_opening) {
            Some(case) => self.open(case),
            None => self.descents.push_back(descent),
        }
    }
}

/// For each discrete variable, the values from the best solution's to the one nearest to a point.
fn between_points(program: &Program, best: &[f64], point: &[f64]) -> Vec<Interval> {
    let range = |&(j, ref steps): &(usize, Steps)| {
        let [first, last] = [best, point].map(|it| steps.nearest(program.bounds[j].clamp(it[j])));
        Interval::between(first, last)
    };
    program.discrete.iter().map(range).collect()
}

impl Relaxation for Tree {
    type Node = Node;
    /// With the number of the case.
    type Findings = (usize, Outcome);

    fn roots(&mut self) -> Vec<(Node, f64)> {
        self.cases = self.plan.cases.iter().map(|_| None).collect();
        let root = |case| Node {
            case,
            ranges: None,
            rhythm: Rhythm::default(),
            parent: None,
            origin: None,
        };
        let bounds = self.plan.cases.iter().map(|case| case.plain_bound(&self.plan.form));
        (0..).map(root).zip(bounds).collect()
    }

    fn start(&mut self, open: &mut Open<Node>, at: &Situation) -> Start<Self::Findings> {
        let Node { case: index, ref mut ranges, rhythm, ref parent, .. } = open.node;
        if self.cases[index].is_none() {
            self.open(index);
        }
        let Some(opened) = self.opened(index) else { return Start::Leave(f64::INFINITY) };
        if opened.is_endless {
            return Start::Leave(open.bound);
        } else if !self.descents.is_empty() || (opened.best.is_none() && self.descending > 0) {
            // A case's first solution is worth waiting for.
            return Start::Wait;
        }
        let (case, scale) = (opened.case.clone(), opened.case.program.scale);
        let visit = Visit {
            ranges: ranges.get_or_insert_with(|| case.relaxation.ranges.clone()).clone(),
            bound: scale.goal(open.bound),
            threshold: scale.goal(at.threshold),
            rhythm,
            parent: parent.clone(),
            yields: opened.yields.clone(),
        };
        let start = opened.best.as_ref().map(|best| best.0.clone());
        Start::Job(Arc::new(move |effort| {
            (index, visit.run(&case, start.as_deref().unwrap_or(&case.program.centre), effort))
        }))
    }

    fn finish(
        &mut self,
        open: Open<Node>,
        findings: Self::Findings,
        at: &Situation,
    ) -> Split<Node> {
        let (case, Outcome { bound, children, rest, point, solved, found, rhythm, gain }) =
            findings;
        if let (Some(Some(opened)), Some(origin), Some(gain @ 0.0..)) =
            (&mut self.cases[case], open.node.origin, gain)
        {
            Arc::make_mut(&mut opened.yields).record(origin, gain);
        }
        found.into_iter().for_each(|found| self.offer(case, found, at));
        let program = &self.opened(case).expect("a visited case is open").case.program;
        let (scale, discrete) = (program.scale, program.discrete.len());
        let is_free = self.descents.is_empty() && self.descending == 0;
        if let Some((ranges, _)) = children.last()
            && is_free
            && self.solutions.wants_local_solve(at)
        {
            let best = self.opened(case).and_then(|it| it.best.as_ref());
            let ranges = match best.filter(|_| at.nodes % 4 < 3) {
                Some(best) => between_points(program, &best.0, &point),
                None => ranges[..discrete].to_vec(),
            };
            self.plan_descent(
                Descent { case, start: point, spreads: at.nodes % 2 == 1, ranges },
                at.threshold,
            );
        }
        let child = |(ranges, origin)| {
            (
                Node { case, ranges: Some(ranges), rhythm, parent: solved.clone(), origin },
                scale.objective(bound),
            )
        };
        Split {
            children: children.into_iter().map(child).collect(),
            rest: scale.objective(rest),
            nodes: 1,
            work: 0,
        }
    }

    fn errand(&mut self, at: &Situation) -> Option<Job<Self::Findings>> {
        let Descent { case: index, start, spreads, ranges } = self.descents.pop_front()?;
        let case = self.opened(index)?.case.clone();
        let [to_beat, bound] = [at.referee.cutoff(), at.open_bound.min(at.floor)]
            .map(|it| case.program.scale.goal(it));
        self.descending += 1;
        Some(Arc::new(move |effort| {
            let aim = Aim { spreads, within: &ranges, ..Aim::new(to_beat, bound) };
            (index, Outcome { found: case.search_from(&start, aim, effort), ..Outcome::default() })
        }))
    }

    fn finish_errand(&mut self, (case, outcome): Self::Findings, at: &Situation) {
        self.descending -= 1;
        outcome.found.into_iter().for_each(|found| self.offer(case, found, at));
    }

    fn judge(&mut self, at: &Situation, is_idle: bool) -> Option<Verdict> {
        match self.eased_until {
            _ if self.solutions.is_unbounded => Some(Verdict::End(Ending::Unbounded)),
            _ if at.referee.cutoff() < f64::INFINITY => None,
            Some(until) => (is_idle || at.work > until).then_some(Verdict::End(Ending::Exhausted)),
            None if is_idle && at.floor == f64::INFINITY => {
                self.eased_until = Some(2 * at.work + EASED_WORK);
                Some(Verdict::Again)
            }
            None => self.solutions.beyond_scip(at).map(Verdict::End),
        }
    }

    fn give_up(&self, at: &Situation) -> Ending {
        self.solutions.obstacle(&self.model, &self.plan, at.floor)
    }

    fn proving_bound(&self, value: f64, share: f64) -> f64 {
        let terms = (value - self.plan.form.objective.constant_part()).abs();
        let tolerance = (OPTIMALITY * value.abs()).max(RESOLUTION * terms);
        if value.is_finite() { value - share * tolerance } else { value }
    }

    fn cool(node: &mut Node) {
        node.parent = None;
    }

    fn bytes(node: &Node) -> usize {
        let numbers = node.parent.as_ref().map_or(0, |it| it.point.len() + it.multipliers.len());
        node.ranges.as_deref().map_or(0, size_of_val) + numbers * size_of::<f64>()
    }

    fn own_bytes(&self) -> usize {
        BYTES_PER_TERM * self.plan.terms * (1 + self.cases.iter().flatten().flatten().count())
    }

    fn witnesses(&self, node: &Node) -> Vec<(usize, f64)> {
        let witness = self.opened(node.case).and_then(|opened| opened.witness.as_ref());
        let inside =
            witness.zip(node.ranges.as_ref()).filter(|(it, ranges)| it.is_surely_in(ranges));
        inside.map(|(witness, _)| (0, witness.value)).into_iter().collect()
    }

    fn keeps(&self, node: &Node, _: usize) -> bool {
        let witness = self.opened(node.case).and_then(|opened| opened.witness.as_ref());
        witness.zip(node.ranges.as_ref()).is_some_and(|(it, ranges)| it.is_in(ranges))
    }
}
