//! Options as the callers of the AMPL protocol pass them.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::arguments::Arguments;
use super::parameters::{Parameter, Parameters, SETTING_PARAMETER};
use crate::runner::input::settings::Dialect;
use crate::runner::messages::error::RunError;

/// Pyomo writes its options to this file in the working folder.
const SETTINGS_FILE: &str = "scip.set";
const OPTION_VARIABLES: [&str; 2] = ["scip_options", "espcuts_options"];
const SHORT_NAMES: [(&str, &str); 2] =
    [("setting", SETTING_PARAMETER), ("logfile", "display/logfile")];

pub fn parameters(arguments: &Arguments) -> Result<Parameters, RunError> {
    let mut parameters = Parameters { skip_unknown: true, ..Parameters::default() };
    for variable in OPTION_VARIABLES {
        parameters.list.extend(options(variable, &env::var(variable).unwrap_or_default())?);
    }
    if Path::new(SETTINGS_FILE).exists() {
        parameters.add_file(Path::new(SETTINGS_FILE), Dialect::Pyomo)?;
    }
    parameters.list.extend(options("-AMPL", &joined(&arguments.ampl_options))?);
    parameters.add_arguments(arguments)?;
    for (short, long) in SHORT_NAMES {
        let named = parameters.list.iter_mut().filter(|parameter| parameter.name == short);
        named.for_each(|parameter| parameter.name = long.into());
    }
    Ok(parameters)
}

/// A file's name or an emphasis that came as one argument keeps its spaces.
fn joined(words: &[String]) -> String {
    let is_text = |name: &str| name.contains("file") || name == "emphasis";
    let quoted = |word: &String| match word.split_once('=') {
        Some((name, value))
            if is_text(name)
                && !value.is_empty()
                && !value.contains(['"', '='])
                && !value.starts_with('\'') =>
        {
            format!("{name}=\"{value}\"")
        }
        _ => word.clone(),
    };
    words.iter().map(quoted).collect::<Vec<_>>().join(" ")
}

/// Reads `name=value` and `name value` pairs. Quotes keep a value with spaces together.
fn options(origin: &str, mut text: &str) -> Result<Vec<Parameter>, RunError> {
    let is_separator = |character: char| character == '=' || character.is_whitespace();
    let mut found = Vec::new();
    while !text.trim().is_empty() {
        let (name, rest) = text.trim().split_once(is_separator).ok_or_else(|| {
            RunError::Input(format!("{origin}: the option {} has no value", text.trim()))
        })?;
        // Only `name = value` has spaces after the sign; `name= next=1` gives an empty value.
        let rest = match text.trim()[name.len()..].starts_with('=') {
            true => rest,
            false => rest.trim_start_matches(is_separator),
        };
        let split = match rest.chars().next() {
            Some(quote @ ('"' | '\'')) => rest[1..].split_once(quote),
            _ => rest.split_once(char::is_whitespace),
        };
        let value;
        (value, text) = split.unwrap_or((rest, ""));
        found.push(Parameter::new(origin, name, value));
    }
    Ok(found)
}

/// Removes an option that is the front end's and not SCIP's, and returns its last value.
pub fn take(parameters: &mut Parameters, name: &str) -> Option<String> {
    let taken = parameters.list.extract_if(.., |parameter| parameter.name == name);
    taken.last().map(|parameter| parameter.value)
}

pub fn take_switch(parameters: &mut Parameters, name: &str) -> Result<Option<bool>, RunError> {
    let read = |value: String| match value.to_ascii_lowercase().as_str() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ if name.contains('/') => Ok(false),
        _ => Err(RunError::Input(format!("the option {name} is TRUE or FALSE, not {value:?}"))),
    };
    take(parameters, name).map(read).transpose()
}

/// Pyomo starts a solver in a temporary folder with nothing but the options, and removes it
/// afterwards. A relative path among them is meant from where Pyomo itself is.
pub fn return_to_callers_folder() {
    let names = fs::read_dir(".").into_iter().flatten().flatten().map(|it| it.file_name());
    if !names.take(2).eq([SETTINGS_FILE]) {
        return;
    }
    #[cfg(unix)]
    let of_parent = fs::read_link(format!("/proc/{}/cwd", std::os::unix::process::parent_id()));
    #[cfg(not(unix))]
    let of_parent: std::io::Result<PathBuf> = Err(std::io::ErrorKind::Unsupported.into());
    // A shell sets this variable to the folder that it starts a program in, and Pyomo leaves it.
    let inherited = env::var_os("PWD").map(PathBuf::from);
    let is_here = |folder: &PathBuf| fs::canonicalize(folder).ok() == fs::canonicalize(".").ok();
    if !inherited.as_ref().is_some_and(is_here) {
        let _ = of_parent.ok().or(inherited).map(env::set_current_dir);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_come_in_ampl_and_scip_spelling() {
        let found = options("test", r#" a=1 b 2  c = 3 d="x y" e= f='é' "#).unwrap();
        let pairs: Vec<_> = found.iter().map(|it| format!("{}:{}", it.name, it.value)).collect();
        assert_eq!(pairs, ["a:1", "b:2", "c:3", "d:x y", "e:", "f:é"]);
        assert!(options("test", "a=1 lonely").is_err());
    }
}
