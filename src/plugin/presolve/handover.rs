//! Lets a search of our own take a solve over, before SCIP's presolving touches the model.
//!
//! The search runs inside the first presolver. If presolving is off, or ended while the search
//! was paused, it runs at the root node instead, before anything else there.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use scip_wrapper::plugin::{Presolved, Presolver, RootOutcome, Timing};
use scip_wrapper::{Result, Scip};

use super::Written;
use super::hold::Hold;
use super::host::Record;
pub use super::host::{Host, Progress};
pub use crate::logspace::Ending;
use crate::model::Runaway;
use crate::plugin::overrides::TRANSFORMED_SOLUTIONS;
use crate::plugin::parameters;
use crate::plugin::part::Part;
use crate::plugin::state::Plugin;

pub trait Search {
    /// Runs until there is an ending. It is called again only after [`Ending::Paused`].
    fn run(&mut self, host: &Host) -> Result<Ending>;
}

/// A phrase on the kind of model and the search, if the technique will take the model.
pub type Planner = fn(&Written) -> Option<String>;

/// The search for this model, if the technique takes it.
pub type Starter = fn(&Host) -> Result<Option<Box<dyn Search>>>;

/// What the searches of one solve leave for others to read.
#[derive(Default)]
pub struct Handover {
    pub hold: Hold,
    pub starts: RefCell<Vec<Vec<f64>>>,
    /// Why a search gave up.
    pub doubt: RefCell<Option<String>>,
    /// The latest solution from a search that can tell whether it runs away, and its verdict.
    pub judged: RefCell<Option<(Vec<f64>, Option<Runaway>)>>,
    /// The latest search that proved a bound, and that bound. Infinite if it was exhausted.
    pub(super) proof: Cell<Option<(&'static str, f64)>>,
    /// By the position of its technique. A search that has ended is `None`.
    searches: RefCell<Vec<(usize, Option<Running>)>>,
}

type Running = (Box<dyn Search>, Record);

impl Handover {
    pub fn clear(&self) {
        self.starts.take();
        self.doubt.take();
        self.judged.take();
        self.proof.take();
        self.searches.take();
    }

    /// A search's own verdict on a point, which is surer than what the point's size suggests.
    pub fn runaway_of(&self, point: &[f64]) -> Option<Option<Runaway>> {
        self.judged.borrow().as_ref().filter(|judged| judged.0 == point).map(|judged| judged.1)
    }

    /// Whether a search of ours has ended the solve.
    pub fn has_decided(&self) -> bool {
        self.proof.get().is_some_and(|(_, bound)| bound.is_infinite())
    }

    pub fn search_of_bound(&self, scip: Scip) -> &'static str {
        let is_final = |bound: f64| {
            bound.is_infinite() || (scip.dual_bound() - bound).abs() <= 1e-9 * bound.abs()
        };
        match self.proof.get() {
            Some((search @ "logspace", bound)) if is_final(bound) => search,
            _ => "scip",
        }
    }
}

pub fn include(part: Part, plan: Planner, start: Starter) -> Result<()> {
    part.register(|hooks| &mut hooks.plans, plan);
    let (scip, name, help) = (part.plugin.scip, part.name(), part.help());
    let priority = super::priority(&part);
    let driver = Rc::new(Driver { part, start });
    let at_root = driver.clone();
    scip.include_root_step(&name, help, priority, Box::new(move || at_root.at_root()))?;
    scip.include_presolver(&name, help, (priority, Timing::Early), InPresolving(driver))
}

pub fn plan(plugin: &Plugin) -> Option<String> {
    let (hooks, written) = (plugin.hooks.borrow(), plugin.written());
    let is_on = |index: usize| {
        parameters::is_on(plugin.scip, plugin.ledger.accounts[index].technique).unwrap_or(false)
    };
    hooks.plans.all().filter(|&(index, _)| is_on(index)).find_map(|(_, plan)| plan(&written))
}

struct Driver {
    part: Part,
    start: Starter,
}

impl Driver {
    fn run(&self) -> Result<Ending> {
        let (plugin, account) = (&*self.part.plugin, self.part.account());
        if !self.part.is_on() || !plugin.is_full_solve() {
            return Ok(Ending::PassedOn);
        }
        let searches = &plugin.handover.searches;
        let position = searches.borrow().iter().position(|known| known.0 == self.part.index);
        let known = position.map(|position| searches.borrow_mut().remove(position).1);
        let (ending, kept) = match known {
            Some(None) => (Ending::PassedOn, None),
            Some(Some(paused)) => account.call(|| self.resume(paused))?,
            None => account.call(|| self.begin())?,
        };
        searches.borrow_mut().push((self.part.index, kept));
        Ok(ending)
    }

    fn begin(&self) -> Result<(Ending, Option<Running>)> {
        let record = Record::default();
        match (self.start)(&Host::new(&self.part, &record))? {
            Some(search) => self.resume((search, record)),
            None => Ok((Ending::PassedOn, None)),
        }
    }

    fn resume(&self, (mut search, record): Running) -> Result<(Ending, Option<Running>)> {
        let (plugin, host) = (&*self.part.plugin, Host::new(&self.part, &record));
        let doubt = plugin.handover.doubt.borrow().clone();
        let ending =
            match doubt.map_or_else(|| search.run(&host), |doubt| Ok(Ending::Undecided(doubt)))? {
                // A propagator has no way to say it.
                Ending::Unbounded if plugin.scip.is_past_presolving() => {
                    Ending::Undecided("The model is unbounded.".into())
                }
                ending => ending,
            };
        host.close(&ending)?;
        if ending == Ending::Exhausted {
            // SCIP would put a copy of any solution first whose value is within 1e-9 of the best.
            plugin.overrides.set(plugin.scip, TRANSFORMED_SOLUTIONS, "FALSE")?;
        }
        if let Ending::Undecided(doubt) = &ending {
            plugin.scip.log(doubt)?;
            plugin.handover.doubt.replace(Some(doubt.clone()));
            plugin.scip.interrupt()?;
        }
        let is_kept = matches!(ending, Ending::Paused | Ending::Undecided(_));
        Ok((ending, is_kept.then_some((search, record))))
    }

    fn at_root(&self) -> Result<RootOutcome> {
        Ok(match self.run()? {
            Ending::PassedOn => RootOutcome::LeftToScip,
            Ending::Exhausted => RootOutcome::Finished,
            Ending::Paused | Ending::Undecided(_) | Ending::Unbounded => RootOutcome::Postponed,
        })
    }
}

struct InPresolving(Rc<Driver>);

impl Presolver for InPresolving {
    fn presolve(&self, scip: Scip) -> Result<Presolved> {
        match self.0.run()? {
            Ending::PassedOn => Ok(Presolved::Nothing),
            Ending::Exhausted => Ok(Presolved::Finished),
            Ending::Unbounded => Ok(Presolved::Unbounded),
            Ending::Paused | Ending::Undecided(_) => {
                self.0.part.plugin.handover.hold.begin(scip).map(|()| Presolved::Nothing)
            }
        }
    }
}
