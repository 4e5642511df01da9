//! The search on a list of numbers, whose least is known by looking at all.

use std::ops::Range;
use std::sync::{Arc, Condvar, Mutex};
use std::time::{Duration, Instant};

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
            return Split { children: Vec::new(), rest: bound, nodes: 1, work: 0 };
        }
        let halves = [start..start.midpoint(end), start.midpoint(end)..end].into_iter();
        let kept = halves.filter(|half| self.lost.is_none_or(|lost| !half.contains(&lost)));
        Split {
            children: kept.map(|half| (half, bound)).collect(),
            rest: f64::INFINITY,
            nodes: 1,
            work: 0,
        }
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
    let share = |gap_after: fn(f64) -> f64, has_best_bound, is_within_tolerance| {
        let terms =
            Terms { first_turn: 1e7, second_turn: 0.0, free_work: 0.0, effort: 1.0, fast: 0.25 };
        let (mut turns, mut spent) = (Turns::new(terms), 0.0);
        for _ in 0..1000 {
            turns.earn(
                1e7,
                Standing { has_best_bound, is_solution_known: true, is_within_tolerance },
            );
            while let Some(work) = turns.step() {
                spent += work as f64;
                turns.spend(work as f64, -gap_after(spent), 0.0);
            }
        }
        spent / 1e10
    };
    let shares =
        [share(|_| 1.0, false, false), share(|_| 1.0, true, false), share(f64::recip, true, false)];
    assert!((0.5..1.0).contains(&share(f64::recip, true, true)));
    assert!(
        0.05 < shares[0] && 5.0 * shares[0] < shares[1] && 5.0 * shares[1] < shares[2],
        "{shares:?}"
    );
}

#[test]
fn without_a_solution_most_of_a_long_solve_is_scips() {
    let terms =
        Terms { first_turn: 1e7, second_turn: 0.0, free_work: 1e9, effort: 1.0, fast: 0.25 };
    let (mut turns, mut spent) = (Turns::new(terms), 0.0);
    for _ in 0..4 {
        turns.earn(
            5e9,
            Standing { has_best_bound: true, is_solution_known: false, is_within_tolerance: false },
        );
        while let Some(work) = turns.step() {
            spent += work as f64;
            turns.spend(work as f64, 0.0, f64::INFINITY);
        }
    }
    assert!((0.1..0.35).contains(&(spent / 2e10)), "{spent}");
}

/// A full binary tree, in which each job does what it is told with its node's depth.
struct Endless(Arc<dyn Fn(u32) + Send + Sync>);

impl Relaxation for Endless {
    type Node = ();
    type Findings = ();

    fn roots(&mut self) -> Vec<((), f64)> {
        vec![((), 0.0)]
    }

    fn start(&mut self, open: &mut Open<()>, _: &Situation) -> Start<()> {
        let (job, depth) = (self.0.clone(), open.depth);
        Start::Job(Arc::new(move |_| job(depth)))
    }

    fn finish(&mut self, open: Open<()>, (): (), _: &Situation) -> Split<()> {
        Split { children: vec![((), open.bound + 1.0); 2], rest: f64::INFINITY, nodes: 1, work: 0 }
    }

    fn give_up(&self, _: &Situation) -> Ending {
        Ending::Failed(String::new())
    }

    fn proving_bound(&self, value: f64, _: f64) -> f64 {
        value
    }

    fn bytes((): &()) -> usize {
        0
    }

    fn witnesses(&self, (): &()) -> Vec<(usize, f64)> {
        Vec::new()
    }

    fn keeps(&self, (): &(), _: usize) -> bool {
        true
    }
}

fn run_endless(job: impl Fn(u32) + Send + Sync + 'static, other_threads: usize, nodes: u64) {
    let (keeper, settings) = (keeper(), Settings { other_threads, is_sabotaged: false });
    keeper.node_limit.set(nodes);
    Search::new(Endless(Arc::new(job)), settings).run(&keeper, u64::MAX);
    assert_eq!(keeper.progress.get().nodes, nodes);
}

/// Each of the 256 jobs at one depth waits until 64 of them are running.
#[test]
fn sixty_four_threads_all_have_a_job_at_once() {
    let meeting = Arc::new((Mutex::new(0), Condvar::new()));
    let meet = move |depth| {
        if depth == 8 {
            let mut arrived = meeting.0.lock().unwrap();
            *arrived += 1;
            let all = 64 * u32::div_ceil(*arrived, 64);
            meeting.1.notify_all();
            let waited =
                meeting.1.wait_timeout_while(arrived, Duration::from_secs(60), |it| *it < all);
            assert!(!waited.unwrap().1.timed_out(), "a thread has no job");
        }
    };
    run_endless(meet, 64, 1000);
}

#[test]
#[ignore = "a benchmark"]
fn speed_with_jobs_that_sleep() {
    for threads in [2, 8, 64] {
        let slept = Arc::new(Mutex::new(Duration::ZERO));
        let (total, start) = (slept.clone(), Instant::now());
        let sleep = move |_| {
            let start = Instant::now();
            std::thread::sleep(Duration::from_micros(fastrand::u64(1000..10_000)));
            *total.lock().unwrap() += start.elapsed();
        };
        run_endless(sleep, threads, 500 * threads as u64);
        let speed = slept.lock().unwrap().as_secs_f64() / start.elapsed().as_secs_f64();
        println!("{threads} threads: {speed:.1} times as fast as one");
    }
}
