//! The search on a list of numbers, whose least is known by looking at all.

use std::ops::Range;
use std::sync::Arc;

use super::testing::Keeper;
use super::*;

const WORK_OF_NODE: usize = 5_000_000;

/// A node is a part of the list, and its bound is that much below its least number as it is long.
struct Numbers<const DIVES: bool> {
    values: Arc<[f64]>,
    /// A node that holds this position loses it.
    lost: Option<usize>,
}

fn values(seed: u64) -> Arc<[f64]> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..500).map(|_| 100.0 + 50.0 * random.f64()).collect()
}

fn least(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}

impl<const DIVES: bool> Relaxation for Numbers<DIVES> {
    type Node = Range<usize>;
    type Findings = f64;
    const DIVES: bool = DIVES;

    fn roots(&mut self) -> Vec<(Range<usize>, f64)> {
        vec![(0..self.values.len(), f64::NEG_INFINITY)]
    }

    fn start(&mut self, open: &mut Open<Range<usize>>, _: &Situation) -> Start<f64> {
        let (values, part) = (self.values.clone(), open.node.clone());
        Start::Job(Arc::new(move |effort| {
            (0..5).for_each(|_| effort.add(WORK_OF_NODE / 5));
            least(&values[part.clone()]) - (part.len() - 1) as f64
        }))
    }

    fn finish(
        &mut self,
        open: Open<Range<usize>>,
        bound: f64,
        at: &Situation,
    ) -> Split<Range<usize>> {
        let Range { start, end } = open.node;
        at.referee.offer(&[self.values[start]], None);
        if end - start == 1 {
            return Split { children: Vec::new(), rest: bound, work: 0 };
        }
        let halves = [start..start.midpoint(end), start.midpoint(end)..end].into_iter();
        let kept = halves.filter(|half| self.lost.is_none_or(|lost| !half.contains(&lost)));
        Split { children: kept.map(|half| (half, bound)).collect(), rest: f64::INFINITY, work: 0 }
    }

    fn give_up(&self, _: &Situation) -> Ending {
        Ending::Failed(String::new())
    }

    fn proving_bound(&self, value: f64, _: f64) -> f64 {
        value
    }

    fn bytes(_: &Range<usize>) -> usize {
        0
    }

    fn witnesses(&self, node: &Range<usize>) -> Vec<(usize, f64)> {
        node.clone().map(|position| (position, self.values[position])).collect()
    }

    fn keeps(&self, node: &Range<usize>, witness: usize) -> bool {
        node.contains(&witness)
    }
}

fn keeper() -> Keeper<'static> {
    let keeper = Keeper::judging(|point| Some(point[0]));
    keeper.node_limit.set(u64::MAX);
    keeper
}

fn search<const DIVES: bool>(seed: u64, other_threads: usize) -> Search<Numbers<DIVES>> {
    let settings = Settings { other_threads, is_sabotaged: false };
    Search::new(Numbers { values: values(seed), lost: None }, settings)
}

/// Returns the nodes, after turns of that much work.
fn solve_in_turns<const DIVES: bool>(seed: u64, threads: usize, work: u64) -> u64 {
    let (mut search, keeper) = (search::<DIVES>(seed, threads), keeper());
    while search.run(&keeper, work) == Ending::Paused {
        assert!(keeper.progress.get().bound <= least(&values(seed)));
    }
    assert_eq!((keeper.cutoff(), keeper.audits.get().1), (least(&values(seed)), 0));
    keeper.progress.get().nodes
}

#[test]
fn neither_turns_nor_timing_change_the_course_of_a_search() {
    for (seed, threads) in (0..12).zip([0, 1, 3].into_iter().cycle()) {
        for solve in [solve_in_turns::<false>, solve_in_turns::<true>] {
            assert_eq!(solve(seed, threads, u64::MAX), solve(seed, threads, 1));
        }
    }
}

#[test]
fn a_job_on_another_thread_yields_when_the_turn_is_over() {
    let (mut search, keeper) = (search::<false>(1, 1), keeper());
    assert_eq!(search.run(&keeper, 1), Ending::Paused);
    let Progress { nodes, work, .. } = keeper.progress.get();
    assert!(nodes == 0 && 0 < work && work < WORK_OF_NODE as u64, "{work}");
}

#[test]
fn it_stops_at_each_limit_and_goes_on_after_it() {
    for threads in [0, 4] {
        let (mut search, keeper) = (search::<true>(2, threads), keeper());
        let mut run = |nodes, gap| {
            keeper.node_limit.set(nodes);
            keeper.gap.set(gap);
            (search.run(&keeper, u64::MAX), keeper.progress.get().nodes)
        };
        assert_eq!([run(10, 0.2), run(20, 0.2)], [(Ending::Paused, 10), (Ending::Paused, 20)]);
        assert_eq!(run(9999, 0.2).0, Ending::Paused);
        assert!((0.8 * keeper.cutoff()..keeper.cutoff()).contains(&keeper.bound()));
        assert_eq!((run(9999, 0.0).0, keeper.cutoff()), (Ending::Exhausted, least(&values(2))));
    }
}

#[test]
fn the_audit_sees_a_lost_solution_and_a_false_bound() {
    for (lost, is_sabotaged) in [(Some(77), false), (None, true)] {
        let (numbers, keeper) = (Numbers::<false> { values: values(3), lost }, keeper());
        Search::new(numbers, Settings { other_threads: 0, is_sabotaged }).run(&keeper, u64::MAX);
        assert!(keeper.audits.get().1 > 0);
    }
}

#[test]
fn a_search_gets_more_work_as_it_closes_the_gap_and_never_none() {
    let share = |gap_after: fn(f64) -> f64, has_best_bound| {
        let terms = Terms { first_turn: 1e7, free_work: 0.0, effort: 1.0, fast: 0.25 };
        let (mut turns, mut spent) = (Turns::new(terms), 0.0);
        for _ in 0..1000 {
            turns.earn(1e7, Standing { has_best_bound, is_solution_known: true });
            while let Some(work) = turns.step() {
                spent += work as f64;
                turns.spend(work as f64, -gap_after(spent), 0.0);
            }
        }
        spent / 1e10
    };
    let shares = [share(|_| 1.0, false), share(|_| 1.0, true), share(f64::recip, true)];
    assert!(
        0.05 < shares[0] && 5.0 * shares[0] < shares[1] && 5.0 * shares[1] < shares[2],
        "{shares:?}"
    );
}
