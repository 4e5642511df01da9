//! Tables in SCIP's statistics.

use super::callback::{free_data, guard, into_data};
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::{FILE, SCIP, SCIP_RETCODE, SCIP_TABLE};
use crate::{Result, Scip};

const STAGE_TRANSFORMED: u32 = 3;

type Render = Box<dyn Fn() -> String>;

impl Scip {
    /// `position` orders the table among SCIP's own. Copies of the instance do not get it.
    pub fn include_table(
        self,
        name: &str,
        help: &str,
        position: i32,
        render: Render,
    ) -> Result<()> {
        let (name, help) = (c_string(name)?, c_string(help)?);
        // SAFETY: SCIP copies the strings, and hands the data back to these callbacks alone.
        unsafe {
            call!(SCIPincludeTable(
                self.as_ptr(),
                name.as_ptr(),
                help.as_ptr(),
                1,
                None,
                Some(free),
                None,
                None,
                None,
                None,
                Some(output),
                None,
                into_data(render),
                position,
                STAGE_TRANSFORMED,
            ))
        }
    }
}

unsafe extern "C" fn output(
    scip: *mut SCIP,
    table: *mut SCIP_TABLE,
    file: *mut FILE,
) -> SCIP_RETCODE {
    // SAFETY: the data is the boxed function, and the format takes one C string.
    unsafe {
        guard(scip, |_| {
            let text = c_string(&(*get!(SCIPtableGetData(table)).cast::<Render>())())?;
            get!(SCIPinfoMessage(scip, file, c"%s".as_ptr(), text.as_ptr()));
            Ok(())
        })
    }
}

unsafe extern "C" fn free(scip: *mut SCIP, table: *mut SCIP_TABLE) -> SCIP_RETCODE {
    // SAFETY: this is SCIP's last call with the data.
    unsafe { free_data(scip, get!(SCIPtableGetData(table)).cast::<Render>()) }
}
