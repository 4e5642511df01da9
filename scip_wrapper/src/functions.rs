// Every function of SCIP that this crate calls, with its signature in SCIP 10.
scip_functions! {
    // Solving a model
    fn SCIPgetStage(*mut SCIP) -> SCIP_STAGE;

    // Parameters
    fn SCIPaddBoolParam(*mut SCIP, *const c_char, *const c_char, *mut c_uint, c_uint, c_uint, ParamChanged, *mut SCIP_PARAMDATA) -> SCIP_RETCODE;
    fn SCIPaddIntParam(*mut SCIP, *const c_char, *const c_char, *mut c_int, c_uint, c_int, c_int, c_int, ParamChanged, *mut SCIP_PARAMDATA) -> SCIP_RETCODE;
    fn SCIPaddRealParam(*mut SCIP, *const c_char, *const c_char, *mut f64, c_uint, f64, f64, f64, ParamChanged, *mut SCIP_PARAMDATA) -> SCIP_RETCODE;
    fn SCIPaddStringParam(*mut SCIP, *const c_char, *const c_char, *mut *mut c_char, c_uint, *const c_char, ParamChanged, *mut SCIP_PARAMDATA) -> SCIP_RETCODE;
    fn SCIPparamGetType(*mut SCIP_PARAM) -> SCIP_PARAMTYPE;
    fn SCIPparamIsFixed(*mut SCIP_PARAM) -> c_uint;
    fn SCIPparamIsDefault(*mut SCIP_PARAM) -> c_uint;
    fn SCIPfixParam(*mut SCIP, *const c_char) -> SCIP_RETCODE;
    fn SCIPparamGetBool(*mut SCIP_PARAM) -> c_uint;
    fn SCIPparamGetInt(*mut SCIP_PARAM) -> c_int;
    fn SCIPparamGetLongint(*mut SCIP_PARAM) -> c_longlong;
    fn SCIPparamGetReal(*mut SCIP_PARAM) -> f64;
    fn SCIPparamGetChar(*mut SCIP_PARAM) -> c_char;
    fn SCIPparamGetString(*mut SCIP_PARAM) -> *mut c_char;
    fn SCIPchgBoolParam(*mut SCIP, *mut SCIP_PARAM, c_uint) -> SCIP_RETCODE;
    fn SCIPchgIntParam(*mut SCIP, *mut SCIP_PARAM, c_int) -> SCIP_RETCODE;
    fn SCIPchgLongintParam(*mut SCIP, *mut SCIP_PARAM, c_longlong) -> SCIP_RETCODE;
    fn SCIPchgRealParam(*mut SCIP, *mut SCIP_PARAM, f64) -> SCIP_RETCODE;
    fn SCIPchgCharParam(*mut SCIP, *mut SCIP_PARAM, c_char) -> SCIP_RETCODE;
    fn SCIPchgStringParam(*mut SCIP, *mut SCIP_PARAM, *const c_char) -> SCIP_RETCODE;
    fn SCIPparamGetIntMin(*mut SCIP_PARAM) -> c_int;
    fn SCIPparamGetIntMax(*mut SCIP_PARAM) -> c_int;
    fn SCIPparamGetLongintMin(*mut SCIP_PARAM) -> c_longlong;
    fn SCIPparamGetLongintMax(*mut SCIP_PARAM) -> c_longlong;
    fn SCIPparamGetRealMin(*mut SCIP_PARAM) -> f64;
    fn SCIPparamGetRealMax(*mut SCIP_PARAM) -> f64;
    fn SCIPparamGetCharAllowedValues(*mut SCIP_PARAM) -> *mut c_char;
    fn SCIPparamGetData(*mut SCIP_PARAM) -> *mut SCIP_PARAMDATA;
    fn SCIPgetParam(*mut SCIP, *const c_char) -> *mut SCIP_PARAM;

    // Plugins
}
