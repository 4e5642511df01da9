//! `--start`: a point that may leave out variables, and need not be feasible.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use scip_wrapper::Solver;

use super::added_values::fill_added_values;
use super::completion::{complete, in_order};
use crate::model::Model;
use crate::plugin::Written;
use crate::runner::input::internal;
use crate::runner::input::solution::read_start;
use crate::runner::messages::error::RunError;
use crate::runner::messages::words;

/// SCIP's heuristic for partial points gives up beyond this share of missing values.
const MAX_MISSING: &str = "heuristics/completesol/maxunknownrate";
const COMPLETION: &str = "heuristics/completesol/freq";

pub struct Start<'a> {
    path: &'a Path,
    /// NaN where the file says `unknown`.
    values: HashMap<String, f64>,
}

impl<'a> Start<'a> {
    pub fn read(path: &'a Path) -> Result<Self, RunError> {
        Ok(Self { path, values: read_start(path)? })
    }

    /// Hands the point to SCIP, and returns a warning if it has names that the model lacks.
    ///
    /// SCIP's format leaves out zeros. So missing values are zeros if that makes a solution, and
    /// are left to the search otherwise.
    pub fn give(
        &self,
        solver: &Solver,
        written: &Written,
        is_taken_over: bool,
    ) -> Result<Option<String>, RunError> {
        let (Written { model, units, vars, .. }, scip) = (written, solver.scip());
        let warning = self.check_names(model)?;
        let infinity: f64 = scip.param("numerics/infinity")?;
        let point = |missing: f64| {
            let mut values = self.values.clone();
            values.retain(|_, value| value.abs() < infinity);
            fill_added_values(model, &mut values, missing);
            in_order(model, &values)
        };
        let (given, (whole, is_guessed)) = (point(f64::NAN), complete(model, &point(0.0)));
        let is_feasible = model.violation(&whole, units).is_within(scip.feasibility_tolerance());
        if is_feasible || !is_guessed {
            scip.offer_original(vars, &whole, false)?;
        }
        if (is_guessed || !is_feasible) && given.iter().any(|x| !x.is_nan()) {
            solver.add_partial_point(vars, &given)?;
        }
        // A search that takes over completes the point itself, and much faster.
        let (name, value) = if is_taken_over { (COMPLETION, "-1") } else { (MAX_MISSING, "1") };
        if scip.is_param_default(name) && !scip.is_param_fixed(name) {
            scip.set_param(name, value)?;
        }
        Ok(warning)
    }

    fn check_names(&self, model: &Model) -> Result<Option<String>, RunError> {
        let known: HashSet<_> = model.variables.iter().map(|variable| &variable.name).collect();
        let mut foreign: Vec<_> = self.values.keys().filter(|it| !known.contains(it)).collect();
        foreign.sort_unstable();
        let (path, names) = (self.path.display(), words::list(&foreign));
        match foreign.len() {
            0 => Ok(None),
            count if count < self.values.len() => {
                Ok(Some(format!("The start in {path} names what the model lacks: {names}.")))
            }
            _ => {
                let users = model.variables.iter().filter(|it| internal::is_users(it));
                let own = words::list(&users.map(|it| &it.name).collect::<Vec<_>>());
                Err(RunError::Input(format!(
                    "{path}: it names no variable of the model: it has {names}, the model {own}"
                )))
            }
        }
    }
}
