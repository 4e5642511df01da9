//! The borrowed handle of a SCIP instance.

use std::ptr::NonNull;

use crate::sys::SCIP;

/// A SCIP instance that somebody else owns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scip(NonNull<SCIP>);

impl Scip {
    /// Returns `None` for a null pointer, or before [`bind`](crate::bind).
    ///
    /// # Safety
    /// `raw` is an instance of the bound SCIP that outlives every use of the handle.
    pub unsafe fn from_raw(raw: *mut SCIP) -> Option<Self> {
        NonNull::new(raw).filter(|_| crate::is_bound()).map(Self)
    }

    pub fn as_ptr(self) -> *mut SCIP {
        self.0.as_ptr()
    }
}
