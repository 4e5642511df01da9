//! SCIP instances that solve on behalf of the user's, a slice at a time.

use scip_wrapper::{Result, Scip, Solver};

use super::Plugin;

/// What a copy must not do on its own.
const PARAMETERS: [(&str, &str); 7] = [
    ("misc/catchctrlc", "FALSE"),
    ("limits/nodes", "-1"),
    ("limits/stallnodes", "-1"),
    ("limits/solutions", "-1"),
    ("limits/restarts", "-1"),
    ("visual/vbcfilename", "-"),
    ("visual/bakfilename", "-"),
];

/// A quiet instance with the plugins that `include` adds, and the user's parameters.
pub fn with_parameters_of<T>(
    plugin: &Plugin,
    include: impl FnOnce(Scip) -> Result<T>,
) -> Result<(Solver, T)> {
    let (outer, solver) = (plugin.scip, Solver::new()?);
    let scip = solver.scip();
    solver.set_quiet(true);
    let included = include(scip)?;
    plugin.overrides.suspend(outer)?;
    outer.copy_params_to(scip)?;
    plugin.overrides.resume(outer)?;
    PARAMETERS.iter().try_for_each(|(name, value)| scip.force_param(name, value))?;
    Ok((solver, included))
}

/// Gives the copy the time that `outer` has left, and at most so many seconds.
pub fn pass_time_limit(outer: Scip, copy: Scip, longest: f64) -> Result<()> {
    let left = (outer.param::<f64>("limits/time")? - outer.seconds()).clamp(0.0, longest);
    let seconds = if copy.has_begun_solving() { copy.seconds() } else { 0.0 };
    copy.force_param("limits/time", &(seconds + left).min(1e20).to_string())
}

/// Stopping between two nodes changes nothing in SCIP's search.
pub fn pause_after_node(copy: Scip) -> Result<()> {
    copy.force_param("limits/totalnodes", &copy.node_count().to_string())
}
