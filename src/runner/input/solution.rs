//! SCIP's solution files.

use super::error::{InputError, quote};
use super::lines::visit_lines;
use super::{format, limits};
use std::collections::HashMap;
use std::path::Path;

/// What may stand before or after the values, in SCIP's own files and in MIPLIB's.
const REMARKS: [&str; 7] = [
    "solution status:",
    "objective value:",
    "log started",
    "variable name",
    "all other variables",
    "=obj=",
    "#",
];

/// The values by name. A variable that the file leaves out is zero.
pub fn read_solution(path: &Path) -> Result<HashMap<String, f64>, InputError> {
    read(path, false)
}

/// As `read_solution`, but a value may be `unknown`, which gives NaN.
pub fn read_start(path: &Path) -> Result<HashMap<String, f64>, InputError> {
    read(path, true)
}

fn read(path: &Path, may_be_partial: bool) -> Result<HashMap<String, f64>, InputError> {
    let mut values = HashMap::new();
    let mut blank = true;
    visit_lines(path, |line, _| {
        blank = false;
        let Some((name, value)) = parse_line(line)? else { return Ok(()) };
        if value.is_nan() && !may_be_partial {
            return Err(format!("the value of {} is unknown, which is not a number", quote(name)));
        }
        let differs = |earlier: f64| earlier != value && !(earlier.is_nan() && value.is_nan());
        if values.insert(name.to_owned(), value).is_some_and(differs) {
            return Err(format!("{} has a second, different value", quote(name)));
        }
        match values.len() > limits::ITEMS as usize {
            true => Err(format!("more than {} values, which is the limit", limits::ITEMS)),
            false => Ok(()),
        }
    })
    .map_err(|flaw| flaw.in_file(path))?;
    if blank { Err(format::empty().in_file(path)) } else { Ok(values) }
}

pub(super) fn parse_line(line: &str) -> Result<Option<(&str, f64)>, String> {
    let lower = line.to_ascii_lowercase();
    if REMARKS.iter().any(|remark| lower.starts_with(remark)) || lower == "endata" {
        return Ok(None);
    }
    if lower.starts_with("no solution available") {
        return Err("the file says that it holds no solution".into());
    }
    // Names from a .col file may hold spaces, so the value is the last word before any remark.
    let end = line.rfind("(obj:").or_else(|| line.find(" #")).unwrap_or(line.len());
    let entry = line[..end].trim_end().rsplit_once(char::is_whitespace);
    match entry.map(|(name, text)| (name.trim_end(), text, parse_value(text))) {
        Some((name, _, Some(value))) => Ok(Some((name, value))),
        _ if line.split_whitespace().next() == Some("NAME") => Ok(None),
        Some((name, text, None)) => {
            Err(format!("the value {} of {} is not a number", quote(text), quote(name)))
        }
        None => Err(format!("expected a variable's name and value, found {}", quote(line))),
    }
}

/// A decimal number, or a fraction as SCIP's exact mode writes it. NaN for `unknown`.
fn parse_value(text: &str) -> Option<f64> {
    if text.eq_ignore_ascii_case("unknown") {
        return Some(f64::NAN);
    }
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let denominator = denominator.parse::<f64>().ok().filter(|&value| value != 0.0)?;
    Some(numerator.parse::<f64>().ok()? / denominator).filter(|value| !value.is_nan())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_found_after_any_name() {
        for (line, name, value) in [
            ("x1      2.5 \t(obj:0)", "x1", 2.5),
            ("flow['a 1']\t-1E+2", "flow['a 1']", -100.0),
            ("name_3 1/4 # exact", "name_3", 0.25),
            ("x +infinity", "x", f64::INFINITY),
        ] {
            assert_eq!(parse_line(line), Ok(Some((name, value))));
        }
        for line in ["Objective Value:   3", "NAME model", "ENDATA", "=obj= 3"] {
            assert_eq!(parse_line(line), Ok(None));
        }
    }

    #[test]
    fn only_a_start_may_leave_a_value_unknown() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, "x unknown \t(obj:1)\ny 2\n").unwrap();
        let start = read_start(file.path()).unwrap();
        assert!(start["x"].is_nan() && start["y"] == 2.0);
        assert!(read_solution(file.path()).is_err());
    }

    #[test]
    fn what_is_no_value_is_refused() {
        for line in ["x", "x 1,5", "x nan", "x 1/0", "x 1 (ob", "no solution available"] {
            assert!(parse_line(line).is_err(), "{line}");
        }
    }
}
