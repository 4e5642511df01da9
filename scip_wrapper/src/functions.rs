// Every function of SCIP that this crate calls, with its signature in SCIP 10.
scip_functions! {
    // Solving a model
    fn SCIPgetStage(*mut SCIP) -> SCIP_STAGE;

    // Parameters
    fn SCIPgetParam(*mut SCIP, *const c_char) -> *mut SCIP_PARAM;

    // Plugins
}
