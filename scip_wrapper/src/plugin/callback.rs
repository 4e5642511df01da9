//! What all callbacks share: the barrier for panics, result codes, and boxed plugin data.

use std::ffi::c_uint;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::sys::{self, SCIP, SCIP_RETCODE};
use crate::{Error, Result, Scip};

/// What a callback achieved, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    DidNotRun,
    DidNotFind,
    Separated,
    ReducedDomain,
    Branched,
    FoundSolution,
    Cutoff,
}

impl Effect {
    /// The value of `SCIP_RESULT`.
    pub(super) fn code(self) -> c_uint {
        match self {
            Self::DidNotRun => 1,
            Self::DidNotFind => 3,
            Self::Cutoff => 7,
            Self::Separated => 8,
            Self::ReducedDomain => 10,
            Self::Branched => 13,
            Self::FoundSolution => 15,
        }
    }
}

/// Runs the body of a callback. An error or a panic becomes a return code.
///
/// # Safety
/// `scip` is the instance that made the call.
pub(super) unsafe fn guard(scip: *mut SCIP, body: impl FnOnce(Scip) -> Result<()>) -> SCIP_RETCODE {
    // SAFETY: the instance outlives its own callback.
    let Some(scip) = (unsafe { Scip::from_raw(scip) }) else { return sys::ERROR };
    match catch_unwind(AssertUnwindSafe(|| body(scip))) {
        Ok(Ok(())) => sys::OKAY,
        Ok(Err(Error::Call { code, .. })) => code,
        Ok(Err(error)) => {
            // A return code has no room for the message.
            let _ = writeln!(std::io::stderr(), "espcuts: {error}");
            sys::ERROR
        }
        Err(_) => sys::ERROR,
    }
}

/// Moves `value` to the heap, for SCIP to hold.
pub(super) fn into_data<T, Data>(value: T) -> *mut Data {
    Box::into_raw(Box::new(value)).cast()
}

/// # Safety
/// `data` came from [`into_data`] for a `T`, and is not used again.
pub(super) unsafe fn free_data<T>(scip: *mut SCIP, data: *mut T) -> SCIP_RETCODE {
    // SAFETY: the caller gives up the box.
    unsafe {
        guard(scip, |_| {
            drop(Box::from_raw(data));
            Ok(())
        })
    }
}
