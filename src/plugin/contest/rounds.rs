//! Gives the searches of one solve their turns. One that fails drops out, and the others go on.

use scip_wrapper::Result;

use super::copy::ScipsCopy;
use super::handover::Handover;
use super::host::{Contestant, Host, Record};
use super::lineup::{self, Entrant};
use crate::plugin::instance::Plugin;
use crate::plugin::problem::meter::Meter;
use crate::search::{Ending, Referee, Standing, Turns};

/// SCIP's work on a node besides its LPs.
const WORK_OF_NODE: f64 = 2e4;

struct Entry {
    key: &'static str,
    search: Box<dyn Contestant>,
    record: Record,
    turns: Turns,
}

#[derive(Default)]
pub struct Rounds {
    entries: Vec<Entry>,
    /// SCIP's search, while the user's instance is held.
    copy: Option<(ScipsCopy, Record)>,
    meter: Meter,
    /// Why the first search to fail did.
    failure: Option<String>,
}

impl Rounds {
    pub fn new(plugin: &Plugin) -> Self {
        let copy = plugin.is_held.get().then(|| (ScipsCopy::new(plugin), Record::default()));
        let mut rounds = Self { copy, ..Self::default() };
        lineup::entrants(plugin).into_iter().for_each(|entrant| rounds.enter(entrant));
        rounds
    }

    pub fn enter(&mut self, Entrant { key, search, terms }: Entrant) {
        self.entries.push(Entry {
            key,
            search,
            record: Record::default(),
            turns: Turns::new(terms),
        });
    }

    pub fn retain(&mut self, keeps: impl Fn(&str) -> bool) {
        self.entries.retain(|entry| keeps(entry.key));
    }

    /// SCIP's search is at a dead end. Returns whether another can go on instead.
    pub fn take_over(&mut self) -> bool {
        self.entries.iter_mut().for_each(|entry| entry.turns.take_over());
        !self.entries.is_empty()
    }

    /// Runs until it is the turn of SCIP's search in this instance, or the solve stops.
    pub fn run(&mut self, plugin: &Plugin, handover: &Handover) -> Result<Ending> {
        let scip = plugin.scip;
        if !plugin.is_held.get() {
            let work = WORK_OF_NODE + self.meter.take(scip).iter().sum::<f64>();
            self.earn(plugin, work, plugin.sense() * scip.dual_bound());
            let ending = self.take_turns(plugin, handover);
            self.meter.take(scip);
            return Ok(ending?.unwrap_or(Ending::Paused));
        }
        loop {
            if let Some(ending) = self.take_turns(plugin, handover)? {
                return Ok(ending);
            } else if self.copy.is_some() {
                if let Some(ending) = self.run_copy(plugin, handover)? {
                    return Ok(ending);
                }
            } else if !self.take_over() {
                let failure = self.failure.clone().unwrap_or_default();
                handover.give_up(plugin, &failure, true)?;
                return Ok(Ending::Paused);
            }
        }
    }

    fn earn(&mut self, plugin: &Plugin, scips_work: f64, scips_bound: f64) {
        let best = scips_bound.max(plugin.proved_bound());
        for Entry { record, turns, .. } in &mut self.entries {
            let bound = record.progress.get().bound;
            let standing = Standing {
                has_best_bound: bound.is_finite() && bound >= best - 1e-12 * best.abs(),
                is_solution_known: plugin.scip.best_point().is_some(),
                is_scip_lost: plugin.is_held.get() && scips_bound == f64::NEG_INFINITY,
            };
            turns.earn(scips_work, standing);
        }
    }

    fn memory_bytes(&self) -> u64 {
        let records = self.entries.iter().map(|entry| &entry.record);
        let records = records.chain(self.copy.iter().map(|copy| &copy.1));
        records.map(|record| record.progress.get().memory_bytes).sum()
    }

    /// `None` once no search has a turn due.
    fn take_turns(&mut self, plugin: &Plugin, handover: &Handover) -> Result<Option<Ending>> {
        let due = |(index, entry): (usize, &Entry)| Some((index, entry.turns.step()?));
        while let Some((index, work)) = self.entries.iter().enumerate().find_map(due) {
            let (bytes, Entry { key, search, record, turns }) =
                (self.memory_bytes(), &mut self.entries[index]);
            let (account, before) = (plugin.ledger.account(key), record.progress.get());
            let host =
                Host::new((plugin, handover), (account, record), bytes - before.memory_bytes);
            if host.must_stop() {
                return host.close(&Ending::Paused).map(|()| Some(Ending::Paused));
            } else if account.calls() == 0 {
                plugin.scip.log(&format!("espcuts begins a search of its own ({key})"))?;
            }
            let ending = account.call(|| search.run(&host, work, turns.pace()))?;
            host.close(&ending)?;
            let after = record.progress.get();
            if std::env::var_os("TRACE").is_some() {
                eprintln!(
                    "{:.3} {key} work {:.2e} bound {:e} cut {:e} pace {:.2} {ending:?}",
                    plugin.scip.seconds(),
                    after.work as f64,
                    after.bound,
                    plugin.cutoff(),
                    turns.pace()
                );
            }
            turns.spend((after.work - before.work) as f64, after.bound, plugin.cutoff());
            match ending {
                Ending::Paused => {}
                Ending::Failed(cause) => {
                    self.failure.get_or_insert(cause);
                    self.entries.remove(index);
                }
                ending => return Ok(Some(ending)),
            }
        }
        Ok(None)
    }

    fn run_copy(&mut self, plugin: &Plugin, handover: &Handover) -> Result<Option<Ending>> {
        let (bytes, has_rivals) = (self.memory_bytes(), !self.entries.is_empty());
        let Some((copy, record)) = &mut self.copy else { return Ok(None) };
        let (account, before) = (plugin.ledger.account("units"), record.progress.get());
        let host = Host::new((plugin, handover), (account, record), bytes - before.memory_bytes);
        if host.must_stop() {
            return host.close(&Ending::Paused).map(|()| Some(Ending::Paused));
        }
        let ending = account.call(|| copy.run(&host, has_rivals))?;
        host.close(&ending)?;
        let after = record.progress.get();
        if std::env::var_os("TRACE").is_some() {
            eprintln!(
                "{:.3} COPY work {:.2e} bound {:e} nodes {} {ending:?}",
                plugin.scip.seconds(),
                after.work as f64,
                after.bound,
                after.nodes
            );
        }
        match ending {
            Ending::Paused => self.earn(plugin, (after.work - before.work) as f64, after.bound),
            Ending::Failed(cause) => {
                self.failure.get_or_insert(cause);
                self.copy = None;
            }
            ending => return Ok(Some(ending)),
        }
        Ok(None)
    }
}
