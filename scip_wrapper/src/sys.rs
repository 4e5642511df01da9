//! SCIP's C types and the constants of its version 10 that this crate uses.
#![allow(non_camel_case_types, clippy::upper_case_acronyms)]

use std::ffi::{c_int, c_uint};

macro_rules! opaque_types {
    ($($name:ident)*) => {$(
        #[cfg(feature = "scip-sys")]
        pub use scip_sys::$name;

        #[cfg(not(feature = "scip-sys"))]
        #[repr(C)]
        pub struct $name {
            _private: [u8; 0],
        }
    )*};
}

opaque_types! {
    SCIP SCIP_COL SCIP_CONS SCIP_CONSHDLR SCIP_EXPR SCIP_NLHDLR SCIP_NLHDLRDATA
    SCIP_NLHDLREXPRDATA SCIP_PARAM SCIP_PARAMDATA SCIP_ROW SCIP_ROWPREP SCIP_SOL SCIP_VAR
}

opaque_types! { FILE SCIP_EVENT SCIP_EVENTDATA SCIP_EVENTHDLR SCIP_EVENTHDLRDATA SCIP_SYNCSTORE }

pub type SCIP_OBJSENSE = c_int;
pub type SCIP_STATUS = c_uint;
pub type EventhdlrHook =
    Option<unsafe extern "C" fn(*mut SCIP, *mut SCIP_EVENTHDLR) -> SCIP_RETCODE>;
pub type EventExec = Option<
    unsafe extern "C" fn(
        *mut SCIP,
        *mut SCIP_EVENTHDLR,
        *mut SCIP_EVENT,
        *mut SCIP_EVENTDATA,
    ) -> SCIP_RETCODE,
>;
pub type ErrorPrinter =
    Option<unsafe extern "C" fn(*mut std::ffi::c_void, *mut FILE, *const std::ffi::c_char)>;

pub type MessagePrinter =
    Option<unsafe extern "C" fn(*mut SCIP_MESSAGEHDLR, *mut FILE, *const std::ffi::c_char)>;
pub type MessagehdlrFree = Option<unsafe extern "C" fn(*mut SCIP_MESSAGEHDLR) -> SCIP_RETCODE>;

opaque_types! { BMS_BLKMEM SCIP_CONSHDLRDATA SCIP_HASHMAP SCIP_LPI SCIP_MESSAGEHDLR SCIP_MESSAGEHDLRDATA }

pub type SCIP_RETCODE = c_int;
pub type SCIP_STAGE = c_uint;

pub const OKAY: SCIP_RETCODE = 1;
pub const ERROR: SCIP_RETCODE = 0;
pub const INVALIDCALL: SCIP_RETCODE = -8;
pub const PARAMETERWRONGVAL: SCIP_RETCODE = -14;

pub type SCIP_PARAMTYPE = c_uint;
pub type ParamChanged = Option<unsafe extern "C" fn(*mut SCIP, *mut SCIP_PARAM) -> SCIP_RETCODE>;

pub const PARAMTYPE_BOOL: SCIP_PARAMTYPE = 0;
pub const PARAMTYPE_INT: SCIP_PARAMTYPE = 1;
pub const PARAMTYPE_LONGINT: SCIP_PARAMTYPE = 2;
pub const PARAMTYPE_REAL: SCIP_PARAMTYPE = 3;
pub const PARAMTYPE_CHAR: SCIP_PARAMTYPE = 4;
pub const PARAMTYPE_STRING: SCIP_PARAMTYPE = 5;

opaque_types! {
    SCIP_DATATREE SCIP_EXPRHDLR SCIP_EXPR_OWNERDATA SCIP_NODE
    SCIP_PRESOL SCIP_PRESOLDATA SCIP_PROP SCIP_PROPDATA SCIP_PTRARRAY SCIP_SEPA SCIP_SEPADATA
    SCIP_TABLE SCIP_TABLEDATA SCIP_HEUR SCIP_HEURDATA SCIP_NLPI
}

macro_rules! structs {
    ($($name:ident { $($field:ident: $type:ty),* $(,)? })*) => {$(
        #[cfg(feature = "scip-sys")]
        pub use scip_sys::$name;

        #[cfg(not(feature = "scip-sys"))]
        #[repr(C)]
        #[derive(Clone, Copy)]
        pub struct $name {
            $(pub $field: $type),*
        }
    )*};
}

structs! {
    SCIP_INTERVAL { inf: f64, sup: f64 }
    SCIP_NlpStatistics {
        niterations: c_int, totaltime: f64, evaltime: f64, consviol: f64, boundviol: f64,
    }
    SCIP_NlpParam {
        lobjlimit: f64, feastol: f64, opttol: f64, solvertol: f64, timelimit: f64, iterlimit: c_int,
        verblevel: std::ffi::c_ushort, fastfail: c_uint, expectinfeas: c_uint, warmstart: c_uint,
        caller: *const std::ffi::c_char,
    }
}

mod callbacks;
pub use callbacks::*;
