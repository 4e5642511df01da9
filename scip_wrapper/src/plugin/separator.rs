//! Separators of LP solutions.

use std::ffi::{c_int, c_uint};
use std::ptr::null_mut;

use super::Effect;
use super::callback::{free_data, guard, into_data};
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::{SCIP, SCIP_RETCODE, SCIP_SEPA};
use crate::{Result, Scip};

/// Separates the current LP solution. The flag tells whether SCIP wants local cuts at this node.
type Separate = Box<dyn Fn(Scip, bool) -> Result<Effect>>;

#[derive(Clone, Copy, Debug)]
pub struct Separator(pub(super) *mut SCIP_SEPA);

impl Separator {
    /// How many of its cuts SCIP took into the LP after the initial one, in this solve.
    pub fn applied_cuts(self) -> u64 {
        // SAFETY: a separator lives as long as its SCIP.
        unsafe { get!(SCIPsepaGetNCutsApplied(self.0)) as u64 }
    }
}

impl Scip {
    /// Includes a separator that runs at every depth. Copies of the instance do not get it.
    pub fn include_separator(
        self,
        name: &str,
        help: &str,
        priority: i32,
        separate: Separate,
    ) -> Result<Separator> {
        let (scip, mut separator) = (self.as_ptr(), null_mut());
        let (c_name, help) = (c_string(name)?, c_string(help)?);
        // SAFETY: SCIP copies the strings, and hands the data back to these callbacks alone.
        unsafe {
            call!(SCIPincludeSepaBasic(
                scip,
                &mut separator,
                c_name.as_ptr(),
                help.as_ptr(),
                priority,
                1,
                1.0,
                0,
                0,
                Some(execute),
                None,
                into_data(separate),
            ))?;
            call!(SCIPsetSepaFree(scip, separator, Some(free)))?;
        }
        Ok(Separator(separator))
    }
}

unsafe extern "C" fn execute(
    scip: *mut SCIP,
    separator: *mut SCIP_SEPA,
    result: *mut c_uint,
    allow_local: c_uint,
    _depth: c_int,
) -> SCIP_RETCODE {
    // SAFETY: the data is the boxed function, and SCIP provides the place for the result.
    unsafe {
        let separate = &*get!(SCIPsepaGetData(separator)).cast::<Separate>();
        guard(scip, |scip| separate(scip, allow_local != 0).map(|effect| *result = effect.code()))
    }
}

unsafe extern "C" fn free(scip: *mut SCIP, separator: *mut SCIP_SEPA) -> SCIP_RETCODE {
    // SAFETY: this is SCIP's last call with the data.
    unsafe { free_data(scip, get!(SCIPsepaGetData(separator)).cast::<Separate>()) }
}
