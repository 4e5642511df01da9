//! Reaches past SCIP to its LP solver.

use std::ffi::{CStr, c_uint};
use std::ptr::null_mut;

use crate::api::{call, get};
use crate::{Result, Scip};

/// `SCIP_LPPAR_DUALFEASTOL`
const DUAL_TOLERANCE: c_uint = 7;

/// Whether the bound SCIP checks its assertions.
pub fn is_debug_build() -> bool {
    // SAFETY: the function returns a static string.
    let flags = unsafe { CStr::from_ptr(get!(SCIPgetBuildFlags())) }.to_string_lossy();
    flags.split_whitespace().any(|flag| matches!(flag, "BUILD=Debug" | "OPT=dbg"))
}

impl Scip {
    /// Holds until SCIP next wants another value than it last asked for.
    pub fn set_lp_dual_tolerance(self, tolerance: f64) -> Result<()> {
        let mut solver = null_mut();
        // SAFETY: SCIP refuses a stage without an LP. A solver may not know the parameter.
        unsafe {
            call!(SCIPgetLPI(self.as_ptr(), &mut solver))?;
            get!(SCIPlpiSetRealpar(solver, DUAL_TOLERANCE, tolerance));
        }
        Ok(())
    }
}
