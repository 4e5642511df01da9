// Every function of SCIP that this crate calls, with its signature in SCIP 10.
scip_functions! {
    // Solving a model
    fn SCIPgetStage(*mut SCIP) -> SCIP_STAGE;
    fn SCIPmajorVersion() -> c_int;
    fn SCIPminorVersion() -> c_int;
    fn SCIPtechVersion() -> c_int;
    fn SCIPcreate(*mut *mut SCIP) -> SCIP_RETCODE;
    fn SCIPfree(*mut *mut SCIP) -> SCIP_RETCODE;
    fn SCIPincludeDefaultPlugins(*mut SCIP) -> SCIP_RETCODE;
    fn SCIPreadProb(*mut SCIP, *const c_char, *const c_char) -> SCIP_RETCODE;
    fn SCIPsolve(*mut SCIP) -> SCIP_RETCODE;
    fn SCIPsolveConcurrent(*mut SCIP) -> SCIP_RETCODE;
    fn SCIPinterruptSolve(*mut SCIP) -> SCIP_RETCODE;
    fn SCIPgetSyncstore(*mut SCIP) -> *mut SCIP_SYNCSTORE;
    fn SCIPstartInteraction(*mut SCIP) -> SCIP_RETCODE;
    fn SCIPgetStatus(*mut SCIP) -> SCIP_STATUS;
    fn SCIPstatusName(SCIP_STATUS) -> *const c_char;
    fn SCIPgetPrimalbound(*mut SCIP) -> f64;
    fn SCIPgetDualbound(*mut SCIP) -> f64;
    fn SCIPgetDualboundRoot(*mut SCIP) -> f64;
    fn SCIPgetGap(*mut SCIP) -> f64;
    fn SCIPgetNTotalNodes(*mut SCIP) -> c_longlong;
    fn SCIPgetNSolsFound(*mut SCIP) -> c_longlong;
    fn SCIPgetSolvingTime(*mut SCIP) -> f64;
    fn SCIPgetReadingTime(*mut SCIP) -> f64;
    fn SCIPgetObjsense(*mut SCIP) -> SCIP_OBJSENSE;
    fn SCIPinfinity(*mut SCIP) -> f64;
    fn SCIPgetBestSol(*mut SCIP) -> *mut SCIP_SOL;
    fn SCIPgetSolVal(*mut SCIP, *mut SCIP_SOL, *mut SCIP_VAR) -> f64;
    fn SCIPgetSolOrigObj(*mut SCIP, *mut SCIP_SOL) -> f64;
    fn SCIPcheckSolOrig(*mut SCIP, *mut SCIP_SOL, *mut c_uint, c_uint, c_uint) -> SCIP_RETCODE;
    fn SCIPgetOrigVars(*mut SCIP) -> *mut *mut SCIP_VAR;
    fn SCIPgetNOrigVars(*mut SCIP) -> c_int;
    fn SCIPvarGetName(*mut SCIP_VAR) -> *const c_char;
    fn SCIPprintStatistics(*mut SCIP, *mut FILE) -> SCIP_RETCODE;
    fn SCIPprintVersion(*mut SCIP, *mut FILE);
    fn SCIPwriteSolutionNl(*mut SCIP) -> SCIP_RETCODE;
    fn SCIPsetMessagehdlrQuiet(*mut SCIP, c_uint);
    fn SCIPsetMessagehdlrLogfile(*mut SCIP, *const c_char);
    fn SCIPmessageSetErrorPrinting(ErrorPrinter, *mut c_void);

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
