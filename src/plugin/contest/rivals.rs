//! The plugin's own searches in one solve. One that fails drops out, and the others go on.

use scip_wrapper::Result;

use super::handover::Handover;
use super::host::{Contestant, Host, Record};
use super::lineup::{self, Entrant};
use crate::plugin::instance::Plugin;
use crate::search::{Ending, Referee, Standing, Turns};

struct Entry {
    key: &'static str,
    search: Box<dyn Contestant>,
    record: Record,
    turns: Turns,
}

#[derive(Default)]
pub struct Rivals {
    entries: Vec<Entry>,
    /// Why the first search to fail did.
    pub failure: Option<String>,
}

impl Rivals {
    pub fn enter(&mut self, Entrant { key, search, terms }: Entrant) {
        self.retain(|other| other != key);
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

    pub fn is_fast(&self, key: &str) -> bool {
        self.entries.iter().any(|entry| entry.key == key && entry.turns.is_fast())
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// SCIP's search is at a dead end. Returns whether another can go on instead.
    pub fn take_over(&mut self) -> bool {
        self.entries.iter_mut().for_each(|entry| entry.turns.take_over());
        !self.is_empty()
    }

    pub fn memory_bytes(&self) -> u64 {
        self.entries.iter().map(|entry| entry.record.progress.get().memory_bytes).sum()
    }

    pub fn earn(&mut self, plugin: &Plugin, scips_work: f64, scips_bound: f64) {
        let best = scips_bound.max(plugin.proved_bound());
        for Entry { key, record, turns, .. } in &mut self.entries {
            let bound = record.progress.get().bound;
            let standing = Standing {
                has_best_bound: bound.is_finite() && bound >= best - 1e-12 * best.abs(),
                is_solution_known: plugin.scip.best_point().is_some(),
                is_within_tolerance: *key == "tree"
                    && plugin.cutoff() - bound < plugin.scip.feasibility_tolerance(),
            };
            turns.earn(lineup::handicap(plugin, scips_bound) * scips_work, standing);
        }
    }

    /// `None` once no search has a turn due. A copy of SCIP holds `scips_bytes`.
    pub fn take_turns(
        &mut self,
        plugin: &Plugin,
        handover: &Handover,
        scips_bytes: u64,
    ) -> Result<Option<Ending>> {
        let due = |(index, entry): (usize, &Entry)| Some((index, entry.turns.step()?));
        while let Some((index, work)) = self.entries.iter().enumerate().find_map(due) {
            let bytes = scips_bytes + self.memory_bytes();
            let Entry { key, search, record, turns } = &mut self.entries[index];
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
}
