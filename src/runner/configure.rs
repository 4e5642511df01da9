//! Builds the solver: default plugins, the plugin with its setting, then the user's parameters.

use scip_wrapper::Solver;

use super::input::options::arguments::Arguments;
use super::input::options::parameters::{DEFAULT_GAP, Parameters};
use super::memory::SystemLimits;
use super::messages::error::{RunError, note};
use crate::plugin;

pub(super) fn new_solver(
    arguments: &Arguments,
    parameters: &Parameters,
) -> Result<Solver, RunError> {
    let solver = fresh_solver(arguments)?;
    apply(&solver, arguments, parameters)?;
    Ok(solver)
}

/// All that depends on neither the model nor the parameters.
pub(super) fn fresh_solver(arguments: &Arguments) -> Result<Solver, RunError> {
    if let Some(limit) = SystemLimits::get().too_low() {
        return Err(RunError::Failure(format!(
            "the system allows this process {limit} MB of memory, too little to start SCIP; \
             raise the limit of ulimit, the container or the job"
        )));
    }
    arguments.search().bind(&note)?;
    let solver = Solver::new()?;
    plugin::include(solver.scip(), arguments.setting)?;
    solver.scip().set_param("limits/gap", &DEFAULT_GAP.to_string())?;
    Ok(solver)
}

pub(super) fn apply(
    solver: &Solver,
    arguments: &Arguments,
    parameters: &Parameters,
) -> Result<(), RunError> {
    solver.set_quiet(arguments.is_quiet());
    parameters.apply(solver.scip())
}
