//! Event handlers that follow the course of a solve.

use std::ptr::null_mut;

use super::Var;
use super::callback::{free_data, guard, into_data};
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::{OKAY, SCIP, SCIP_EVENT, SCIP_EVENTDATA, SCIP_EVENTHDLR, SCIP_RETCODE};
use crate::{Result, Scip};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The problem has been transformed.
    SolveBegins,
    PresolveRoundEnded,
    /// Presolving is over, whether or not it left anything to search.
    RunBegins,
    NodeBegins,
    LpSolved,
    /// SCIP sends none for a node in the middle of which it stops or restarts.
    NodeEnded,
    BestSolutionFound,
    /// The transformed problem is about to be freed.
    SolveEnds,
    /// A [watched](Scip::watch) variable has got a bound that depends on an integer.
    VariableBoundAdded(Var),
}

/// The bits of `SCIP_EVENTTYPE`.
const MASKS: [(u64, Event); 5] = [
    (0x4_0000, Event::PresolveRoundEnded),
    (0x8_0000, Event::NodeBegins),
    (0x70_0000, Event::NodeEnded),
    (0x600_0000, Event::LpSolved),
    (0x1000_0000, Event::BestSolutionFound),
];

const IMPLICATION_ADDED: u64 = 0x8000;

type Listener = Box<dyn Fn(Scip, Event) -> Result<()>>;

impl Scip {
    /// Copies of the instance do not get the listener.
    pub fn include_listener(self, name: &str, help: &str, listener: Listener) -> Result<()> {
        let (scip, mut new) = (self.as_ptr(), null_mut());
        let (name, help, data) = (c_string(name)?, c_string(help)?, into_data(listener));
        let (name, help) = (name.as_ptr(), help.as_ptr());
        // SAFETY: SCIP copies the strings, and hands the data back to these callbacks alone.
        unsafe {
            call!(SCIPincludeEventhdlrBasic(scip, &mut new, name, help, Some(execute), data))?;
            call!(SCIPsetEventhdlrFree(scip, new, Some(free)))?;
            call!(SCIPsetEventhdlrInitsol(scip, new, Some(begin_run)))?;
            call!(SCIPsetEventhdlrExit(scip, new, Some(end_solve)))?;
            call!(SCIPsetEventhdlrInit(scip, new, Some(subscribe)))
        }
    }

    /// Has a listener hear of a transformed variable's new variable bounds, while that exists.
    pub fn watch(self, listener: &str, var: Var) -> Result<()> {
        let (scip, name) = (self.as_ptr(), c_string(listener)?);
        // SAFETY: the caller has included the listener, and the handles are valid.
        unsafe {
            let handler = get!(SCIPfindEventhdlr(scip, name.as_ptr()));
            call!(SCIPcatchVarEvent(
                scip,
                var.0,
                IMPLICATION_ADDED,
                handler,
                null_mut(),
                null_mut()
            ))
        }
    }
}

/// # Safety
/// `handler` was added by [`Scip::include_listener`].
unsafe fn tell(
    scip: *mut SCIP,
    handler: *mut SCIP_EVENTHDLR,
    event: Option<Event>,
) -> SCIP_RETCODE {
    // SAFETY: the data is the boxed function.
    unsafe {
        let listener = &*get!(SCIPeventhdlrGetData(handler)).cast::<Listener>();
        guard(scip, |scip| event.map_or(Ok(()), |event| listener(scip, event)))
    }
}

unsafe extern "C" fn subscribe(scip: *mut SCIP, handler: *mut SCIP_EVENTHDLR) -> SCIP_RETCODE {
    let events = MASKS.iter().fold(0, |all, (mask, _)| all | mask);
    // SAFETY: the problem is transformed, and its event filter goes with it.
    unsafe {
        match get!(SCIPcatchEvent(scip, events, handler, null_mut(), null_mut())) {
            OKAY => tell(scip, handler, Some(Event::SolveBegins)),
            error => error,
        }
    }
}

unsafe extern "C" fn end_solve(scip: *mut SCIP, handler: *mut SCIP_EVENTHDLR) -> SCIP_RETCODE {
    // SAFETY: SCIP passes the handler itself.
    unsafe { tell(scip, handler, Some(Event::SolveEnds)) }
}

unsafe extern "C" fn begin_run(scip: *mut SCIP, handler: *mut SCIP_EVENTHDLR) -> SCIP_RETCODE {
    // SAFETY: SCIP passes the handler itself.
    unsafe { tell(scip, handler, Some(Event::RunBegins)) }
}

unsafe extern "C" fn execute(
    scip: *mut SCIP,
    handler: *mut SCIP_EVENTHDLR,
    event: *mut SCIP_EVENT,
    _: *mut SCIP_EVENTDATA,
) -> SCIP_RETCODE {
    // SAFETY: SCIP passes the handler itself, and a valid event.
    unsafe {
        let kind = get!(SCIPeventGetType(event));
        let event = match kind {
            IMPLICATION_ADDED => Some(Event::VariableBoundAdded(Var(get!(SCIPeventGetVar(event))))),
            _ => MASKS.iter().find(|(mask, _)| mask & kind != 0).map(|found| found.1),
        };
        tell(scip, handler, event)
    }
}

unsafe extern "C" fn free(scip: *mut SCIP, handler: *mut SCIP_EVENTHDLR) -> SCIP_RETCODE {
    // SAFETY: this is SCIP's last call with the data.
    unsafe { free_data(scip, get!(SCIPeventhdlrGetData(handler)).cast::<Listener>()) }
}
