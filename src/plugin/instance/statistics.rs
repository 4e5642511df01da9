//! What each technique did, as numbers and as a table in SCIP's statistics.

use std::cell::{Cell, OnceCell};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use scip_wrapper::plugin::{Separator, TableRow};

use super::retired;
use super::setting::Switch;

/// The plugin's part in the latest solve.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The signomial terms that the plugin handles.
    pub terms: u64,
    /// The cuts added by each family: `oc`, `ic`, and then the others.
    pub cuts: Vec<(&'static str, u64)>,
    /// In seconds.
    pub plugin_time: f64,
}

/// The counts of one technique.
pub struct Account {
    pub switch: &'static Switch,
    pub is_on: Cell<bool>,
    /// SCIP counts a family's applied cuts for this separator.
    pub separator: OnceCell<Separator>,

    calls: Cell<u64>,
    /// Cuts, bounds, constraints or branchings.
    found: Cell<u64>,
    /// Those of them that took effect and that SCIP does not count.
    applied: Cell<u64>,
    time: Cell<Duration>,
}

impl Account {
    /// Counts and times one call.
    pub fn call<T>(&self, work: impl FnOnce() -> T) -> T {
        self.calls.set(self.calls.get() + 1);
        self.time(work)
    }

    pub fn time<T>(&self, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.time.set(self.time.get() + start.elapsed());
        result
    }

    pub fn calls(&self) -> u64 {
        self.calls.get()
    }

    pub fn count(&self, is_applied: bool) {
        self.found.set(self.found.get() + 1);
        self.applied.set(self.applied.get() + u64::from(is_applied));
    }

    pub fn applied(&self) -> u64 {
        self.applied.get() + self.separator.get().map_or(0, |separator| separator.applied_cuts())
    }
}

/// What the copies of a concurrent solve have done: the most terms, the nanoseconds, and what each
/// technique found. It is all that they share.
#[derive(Default)]
pub struct Concurrent {
    terms: AtomicU64,
    nanoseconds: AtomicU64,
    found: OnceLock<Vec<AtomicU64>>,
}

pub struct Ledger {
    pub accounts: Vec<Account>,
    pub terms: Cell<u64>,
    /// Time spent reading the expression graph, which the techniques share.
    pub setup: Account,
    pub concurrent: Arc<Concurrent>,
}

impl Ledger {
    pub fn new(switches: &[&'static Switch], concurrent: Arc<Concurrent>) -> Self {
        let open = |&switch| Account {
            switch,
            is_on: Cell::default(),
            separator: OnceCell::new(),

            calls: Cell::default(),
            found: Cell::default(),
            applied: Cell::default(),
            time: Cell::default(),
        };
        let accounts = switches.iter().map(open).collect();
        Self { accounts, terms: Cell::default(), setup: open(&switches[0]), concurrent }
    }

    pub fn account(&self, key: &str) -> &Account {
        let account = self.accounts.iter().find(|account| account.switch.key == key);
        account.expect("the key is a technique's")
    }

    /// What the concurrent solvers have found, by technique.
    fn totals(&self) -> &[AtomicU64] {
        self.concurrent.found.get_or_init(|| self.accounts.iter().map(|_| 0.into()).collect())
    }

    pub fn reset(&self, is_copy: bool) {
        for account in self.accounts.iter().chain([&self.setup]) {
            [&account.calls, &account.found, &account.applied]
                .iter()
                .for_each(|count| count.set(0));
            account.time.take();
        }
        self.terms.set(0);
        if !is_copy {
            let Concurrent { terms, nanoseconds, .. } = &*self.concurrent;
            self.totals()
                .iter()
                .chain([terms, nanoseconds])
                .for_each(|count| count.store(0, Relaxed));
        }
    }

    /// Moves a concurrent solver's counts to where the main instance reads them.
    pub fn publish(&self) {
        self.concurrent.terms.fetch_max(self.terms.get(), Relaxed);
        for (account, total) in self.accounts.iter().zip(self.totals()) {
            total.fetch_add(account.found.take(), Relaxed);
            self.concurrent.nanoseconds.fetch_add(account.time.take().as_nanos() as u64, Relaxed);
        }
    }

    /// Takes over the counts of an instance that solves on this one's behalf.
    pub fn absorb(&self, other: &Self) {
        self.terms.set(self.terms.get().max(other.terms.get()));
        for (own, other) in self.accounts.iter().zip(&other.accounts).filter(|(_, o)| o.is_on.get())
        {
            own.calls.set(other.calls.get());
            own.found.set(other.found.get());
            own.applied.set(other.applied());
        }
    }

    fn found(&self) -> impl Iterator<Item = (&Account, u64)> {
        let accounts = self.accounts.iter().zip(self.totals());
        accounts
            .map(|(account, elsewhere)| (account, account.found.get() + elsewhere.load(Relaxed)))
    }

    pub fn acted(&self) -> Vec<(&'static str, u64)> {
        let acted = self.found().filter(|&(_, found)| found > 0);
        acted.map(|(account, found)| (account.switch.key, found)).collect()
    }

    pub fn statistics(&self) -> Statistics {
        let families = self.found().filter(|(account, _)| account.separator.get().is_some());
        let mut cuts: Vec<_> =
            families.map(|(account, found)| (account.switch.key, found)).collect();
        cuts.extend(retired::FAMILIES.map(|key| (key, 0)));
        cuts.sort_by_key(|(key, _)| !["oc", "ic"].contains(key));
        let own: Duration = self.accounts.iter().chain([&self.setup]).map(|a| a.time.get()).sum();
        let elsewhere = Duration::from_nanos(self.concurrent.nanoseconds.load(Relaxed));
        let terms = self.terms.get().max(self.concurrent.terms.load(Relaxed));
        Statistics { terms, cuts, plugin_time: (own + elsewhere).as_secs_f64() }
    }

    pub fn table(&self) -> Vec<TableRow> {
        let row = |name, account: &Account, found, applied| TableRow {
            name,
            counts: [("Calls", account.calls.get()), ("Found", found), ("Applied", applied)],
            seconds: account.time.get().as_secs_f64(),
        };
        let terms = self.statistics().terms;
        let others = self.found().map(|(it, found)| row(it.switch.key, it, found, it.applied()));
        [row("terms", &self.setup, terms, terms)].into_iter().chain(others).collect()
    }
}
