//! Alternates between SCIP's search, in the user's instance or in a copy, and its rivals.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use scip_wrapper::Result;

use super::copy::ScipsCopy;
use super::handover::Handover;
use super::host::{Host, Record};
use super::inner::Interlude;
use super::lineup::Entrant;
use super::rivals::Rivals;
use crate::plugin::heuristics::unaided::Unaided;
use crate::plugin::instance::Plugin;
use crate::plugin::problem::meter::Meter;
use crate::search::{Ending, Referee};

pub struct Rounds {
    plugin: Rc<Plugin>,
    handover: Rc<Handover>,
    pub rivals: Rc<RefCell<Rivals>>,
    /// SCIP's search, while the user's instance is held.
    copy: Option<(ScipsCopy, Record)>,
    /// An ending that the rivals have reached in the middle of the copy's turn.
    interruption: Rc<Cell<Option<Ending>>>,
    meter: Meter,
    unaided: Unaided,
}

impl Rounds {
    pub fn new(plugin: Rc<Plugin>, handover: Rc<Handover>) -> Self {
        let (rivals, interruption) = (Rc::<RefCell<Rivals>>::default(), Rc::<Cell<_>>::default());
        let own = (plugin.clone(), handover.clone(), rivals.clone(), interruption.clone());
        let interlude: Interlude = Rc::new(move |work, bound, may_run| {
            let (plugin, handover, mut rivals) = (&own.0, &own.1, own.2.borrow_mut());
            rivals.earn(plugin, work, bound);
            let ending = if may_run { rivals.take_turns(plugin, handover, 0)? } else { None };
            Ok(ending.map(|ending| own.3.set(Some(ending))).is_some())
        });
        let copy =
            plugin.is_held.get().then(|| (ScipsCopy::new(&plugin, interlude), Record::default()));
        Self {
            plugin,
            handover,
            rivals,
            copy,
            interruption,
            meter: Meter::default(),
            unaided: Unaided::default(),
        }
    }

    /// Runs until it is the turn of SCIP's search in this instance, or the solve stops.
    pub fn run(&mut self) -> Result<Ending> {
        let (plugin, handover, scip) = (&*self.plugin, &*self.handover, self.plugin.scip);
        if !plugin.is_held.get() {
            let mut rivals = self.rivals.borrow_mut();
            if rivals.is_empty() {
                return Ok(Ending::Paused);
            }
            rivals.earn(plugin, self.meter.take_all(scip), plugin.sense() * scip.dual_bound());
            let ending = rivals.take_turns(plugin, handover, 0)?;
            self.meter.take(scip);
            return Ok(ending.unwrap_or(Ending::Paused));
        }
        loop {
            let bytes = self.copy.as_ref().map_or(0, |copy| copy.1.progress.get().memory_bytes);
            if let Some(ending) = self.rivals.borrow_mut().take_turns(plugin, handover, bytes)? {
                return Ok(ending);
            }
            let Some((copy, record)) = &mut self.copy else {
                let mut rivals = self.rivals.borrow_mut();
                if !rivals.take_over() {
                    handover.give_up(
                        plugin,
                        rivals.failure.as_deref().unwrap_or_default(),
                        true,
                    )?;
                    return Ok(Ending::Paused);
                }
                continue;
            };
            let (account, bytes) =
                (plugin.ledger.account("units"), self.rivals.borrow().memory_bytes());
            let (host, has_rivals) = (
                Host::new((plugin, handover), (account, record), bytes),
                !self.rivals.borrow().is_empty(),
            );
            if host.must_stop() {
                return host.close(&Ending::Paused).map(|()| Ending::Paused);
            }
            let Some(ending) = copy.run(&host, has_rivals)? else {
                return Ok(self.interruption.take().unwrap_or(Ending::Paused));
            };
            host.close(&ending)?;
            match ending {
                Ending::Paused if record.progress.get().nodes > 1 => {
                    self.unaided.catch_up(plugin, record.progress.get().work as f64)?;
                }
                Ending::Paused => {}
                Ending::Failed(cause) => {
                    self.rivals.borrow_mut().failure.get_or_insert(cause);
                    self.copy = None;
                }
                ending => return Ok(ending),
            }
        }
    }

    /// A late rival earns nothing for what SCIP has done so far.
    pub fn enter(&mut self, entrant: Entrant) {
        let (plugin, mut rivals) = (&*self.plugin, self.rivals.borrow_mut());
        let work = self.meter.take_all(plugin.scip);
        rivals.earn(plugin, work, plugin.sense() * plugin.scip.dual_bound());
        rivals.enter(entrant);
    }
}
