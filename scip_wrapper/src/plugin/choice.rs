//! A text parameter that acts when it changes.

use std::ptr::null_mut;

use super::callback::guard;
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::{self, SCIP, SCIP_PARAM, SCIP_RETCODE};
use crate::{Result, Scip};

/// Applies the parameter's new value. An error refuses it, and SCIP restores the former one.
type Apply = fn(Scip) -> Result<()>;

impl Scip {
    pub fn declare_choice(self, name: &str, help: &str, default: &str, apply: Apply) -> Result<()> {
        let (name, help, default) = (c_string(name)?, c_string(help)?, c_string(default)?);
        // SAFETY: SCIP copies the strings, and hands the data back to `changed` alone.
        unsafe {
            call!(SCIPaddStringParam(
                self.as_ptr(),
                name.as_ptr(),
                help.as_ptr(),
                null_mut(),
                0,
                default.as_ptr(),
                Some(changed),
                apply as *mut _,
            ))
        }
    }
}

unsafe extern "C" fn changed(scip: *mut SCIP, param: *mut SCIP_PARAM) -> SCIP_RETCODE {
    // SAFETY: the parameter's data is the function given to `declare_choice`.
    let code = unsafe {
        let data = get!(SCIPparamGetData(param));
        guard(scip, std::mem::transmute::<*mut sys::SCIP_PARAMDATA, Apply>(data))
    };
    if code == sys::OKAY { code } else { sys::PARAMETERWRONGVAL }
}
