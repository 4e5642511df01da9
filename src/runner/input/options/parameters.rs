//! The user's values for SCIP's parameters, from flags and files.

use std::path::Path;

use scip_wrapper::Scip;

use super::arguments::Arguments;
use super::{nearest, quantities};
use crate::plugin;
use crate::runner::input::settings::{Dialect, read_settings};
use crate::runner::messages::error::{RunError, note};

pub const SETTING_PARAMETER: &str = "nlhdlr/espcuts/setting";
pub const DEFAULT_GAP: f64 = 1e-4;

/// The greatest values that SCIP takes, which mean no limit.
const NO_TIME_LIMIT: f64 = 1e20;
const NO_MEMORY_LIMIT: f64 = (i64::MAX >> 20) as f64;

pub struct Parameter {
    pub name: String,
    pub value: String,
    /// The flag, or the file and line, that errors name.
    pub origin: String,
    pub fixed: bool,
}

impl Parameter {
    pub fn new(origin: &str, name: &str, value: impl ToString) -> Self {
        Self { name: name.into(), value: value.to_string(), origin: origin.into(), fixed: false }
    }
}

/// Parameters in the order in which they apply.
#[derive(Default)]
pub struct Parameters {
    pub list: Vec<Parameter>,
    /// Warn of an unknown name and go on, as SCIP's own AMPL interface does.
    pub skip_unknown: bool,
}

impl Parameters {
    pub fn from_arguments(arguments: &Arguments) -> Result<Self, RunError> {
        let mut parameters = Self::default();
        parameters.add_arguments(arguments)?;
        Ok(parameters)
    }

    pub(super) fn add_file(&mut self, path: &Path, dialect: Dialect) -> Result<(), RunError> {
        self.list.extend(read_settings(path, dialect)?.into_iter().map(|line| Parameter {
            origin: format!("{}: line {}", path.display(), line.line),
            name: line.name,
            value: line.value,
            fixed: line.fixed,
        }));
        Ok(())
    }

    /// Adds `--params`, the flags for limits, and `--param`.
    pub fn add_arguments(&mut self, arguments: &Arguments) -> Result<(), RunError> {
        if let Some(path) = &arguments.params {
            self.add_file(path, Dialect::Scip)?;
        }
        let capped = |limit: Option<f64>, most: f64| limit.map(|x| x.min(most).to_string());
        let threads = (arguments.threads > 1).then(|| arguments.threads.to_string());
        let flags = [
            ("--time-limit", "limits/time", capped(arguments.time_limit, NO_TIME_LIMIT)),
            ("--node-limit", "limits/totalnodes", arguments.node_limit.map(|n| n.to_string())),
            ("--gap", "limits/gap", capped(arguments.gap, f64::MAX)),
            ("--memory-limit", "limits/memory", capped(arguments.memory_limit, NO_MEMORY_LIMIT)),
            ("--seed", "randomization/randomseedshift", arguments.seed.map(|n| n.to_string())),
            ("--threads", "nlhdlr/espcuts/threads", threads.clone()),
            ("--threads", "parallel/minnthreads", threads.clone()),
            ("--threads", "parallel/maxnthreads", threads),
        ];
        for (flag, name, value) in flags {
            self.list.extend(value.map(|value| Parameter::new(flag, name, value)));
        }
        let given = arguments.param.iter();
        self.list.extend(given.map(|(name, value)| Parameter::new("--param", name, value)));
        Ok(())
    }

    pub fn apply(&self, scip: Scip) -> Result<(), RunError> {
        // A setting is a preset, which would undo the parameters before it.
        let (settings, others): (Vec<_>, Vec<_>) =
            self.list.iter().partition(|parameter| parameter.name == SETTING_PARAMETER);
        for Parameter { name, value, origin, .. } in settings.into_iter().chain(others) {
            let is_emphasis = name == "emphasis";
            if !is_emphasis && !scip.has_param(name) {
                let names = scip.param_names();
                let guess = nearest::parameter(name, &names);
                let guess = guess.map(|near| format!("; did you mean {near}?")).unwrap_or_default();
                if !self.skip_unknown {
                    let message = format!("{origin}: unknown parameter {name:?}{guess}");
                    return Err(RunError::Input(message));
                }
                note(format_args!(
                    "warning: {origin}: ignoring the unknown parameter {name}{guess}"
                ));
                continue;
            }
            if name == SETTING_PARAMETER {
                let known = value.parse::<plugin::Setting>();
                known.map_err(|error| RunError::Input(format!("{origin}: {error}")))?;
            }
            let result =
                if is_emphasis { scip.set_emphasis(value) } else { set_param(scip, name, value) };
            result.map_err(|error| RunError::Input(format!("{origin}: {error}")))?;
        }
        // Last, so that a flag can override a fixed line of a file.
        // Fixing also tells the plugin that a value is the user's when it equals SCIP's default.
        let is_kept = |it: &&Parameter| it.fixed || plugin::OVERRIDABLE.contains(&it.name.as_str());
        for parameter in self.list.iter().filter(is_kept).filter(|it| scip.has_param(&it.name)) {
            scip.fix_param(&parameter.name)?;
        }
        Ok(())
    }
}

/// An integer may be written as `1e6`, or as Python's `1000000.0`.
fn set_param(scip: Scip, name: &str, text: &str) -> scip_wrapper::Result<()> {
    let is_integer = scip.param::<i32>(name).is_ok() || scip.param::<i64>(name).is_ok();
    match quantities::count(text) {
        Ok(count) if is_integer => scip.set_param(name, &count.to_string()),
        _ => scip.set_param(name, text),
    }
}
