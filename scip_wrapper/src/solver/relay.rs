//! Passes an interrupt on to the copies of a concurrent solve.
//!
//! Each copy must stop by itself and tell the others. One that is stopped through the shared store
//! skips its last synchronization, for which another may wait for ever.

use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use crate::api::{call, get};
use crate::sys::{self, SCIP, SCIP_EVENT, SCIP_EVENTDATA, SCIP_EVENTHDLR, SCIP_RETCODE};

const PRESOLVE_ROUND: u64 = 0x40000;
const NODE_FOCUSED: u64 = 0x80000;
const LP_SOLVED: u64 = 0x2000000 | 0x4000000;

/// Global, as SCIP's thread pool is: a process runs one concurrent solve at a time.
static REQUESTED: AtomicBool = AtomicBool::new(false);

pub(super) fn request_stop() {
    REQUESTED.store(true, SeqCst);
}

/// Adds an event handler that every copy inherits.
///
/// # Safety
/// `scip` is a live instance that has not begun to solve.
pub(super) unsafe fn install(scip: *mut SCIP) -> crate::Result<()> {
    REQUESTED.store(false, SeqCst);
    // SAFETY: the caller vouches for the instance.
    unsafe { include(scip) }
}

unsafe fn include(scip: *mut SCIP) -> crate::Result<()> {
    let (name, about) = (c"espcuts_stop".as_ptr(), c"interrupts concurrent copies".as_ptr());
    let mut handler = null_mut();
    // SAFETY: SCIP copies the strings, and the callbacks need no data.
    unsafe {
        call!(SCIPincludeEventhdlrBasic(
            scip,
            &mut handler,
            name,
            about,
            Some(on_event),
            null_mut()
        ))?;
        call!(SCIPsetEventhdlrCopy(scip, handler, Some(on_copy)))?;
        call!(SCIPsetEventhdlrInit(scip, handler, Some(on_init)))
    }
}

unsafe extern "C" fn on_copy(copy: *mut SCIP, _: *mut SCIP_EVENTHDLR) -> SCIP_RETCODE {
    // SAFETY: SCIP passes the new instance.
    unsafe { include(copy) }.map_or(sys::ERROR, |()| sys::OKAY)
}

unsafe extern "C" fn on_init(scip: *mut SCIP, handler: *mut SCIP_EVENTHDLR) -> SCIP_RETCODE {
    let events = PRESOLVE_ROUND | NODE_FOCUSED | LP_SOLVED;
    // SAFETY: the problem is transformed, and its event filter goes with it.
    unsafe { get!(SCIPcatchEvent(scip, events, handler, null_mut(), null_mut())) }
}

unsafe extern "C" fn on_event(
    scip: *mut SCIP,
    _: *mut SCIP_EVENTHDLR,
    _: *mut SCIP_EVENT,
    _: *mut SCIP_EVENTDATA,
) -> SCIP_RETCODE {
    if !REQUESTED.load(SeqCst) {
        return sys::OKAY;
    }
    // SAFETY: these events come while presolving or solving, when an interrupt is allowed.
    unsafe { get!(SCIPinterruptSolve(scip)) }
}
