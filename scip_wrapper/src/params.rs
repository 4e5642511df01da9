//! Reads, sets and declares SCIP's parameters.

use std::ffi::{CStr, CString, c_char};
use std::fmt::Debug;
use std::ptr::null_mut;
use std::str::FromStr;

use crate::api::{call, get};
use crate::sys::{self, SCIP_PARAM};
use crate::{Error, Result, Scip};

/// The type, default and range of a new parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Declaration {
    Bool { default: bool },
    Int { default: i32, min: i32, max: i32 },
    Real { default: f64, min: f64, max: f64 },
}

/// A Rust type that stands for one of SCIP's parameter types.
pub trait ParamValue: Sized {
    #[doc(hidden)]
    const TYPE: sys::SCIP_PARAMTYPE;

    /// # Safety
    /// `param` is a parameter of type [`Self::TYPE`].
    #[doc(hidden)]
    unsafe fn read(param: *mut SCIP_PARAM) -> Self;
}

macro_rules! param_values {
    ($($type:ty, $tag:ident, $getter:ident, $convert:expr;)*) => {$(
        impl ParamValue for $type {
            const TYPE: sys::SCIP_PARAMTYPE = sys::$tag;

            unsafe fn read(param: *mut SCIP_PARAM) -> Self {
                // SAFETY: the caller has checked the type.
                unsafe { $convert(get!($getter(param))) }
            }
        }
    )*};
}

param_values! {
    bool, PARAMTYPE_BOOL, SCIPparamGetBool, |flag| flag != 0;
    i32, PARAMTYPE_INT, SCIPparamGetInt, i32::from;
    i64, PARAMTYPE_LONGINT, SCIPparamGetLongint, i64::from;
    f64, PARAMTYPE_REAL, SCIPparamGetReal, f64::from;
    char, PARAMTYPE_CHAR, SCIPparamGetChar, |letter| char::from(letter as u8);
    String, PARAMTYPE_STRING, SCIPparamGetString, |text| CStr::from_ptr(text).to_string_lossy().into();
}

impl Scip {
    fn find_param(self, name: &str) -> Result<*mut SCIP_PARAM> {
        // SAFETY: the name is a C string.
        let find = |name: CString| unsafe { get!(SCIPgetParam(self.as_ptr(), name.as_ptr())) };
        let param = CString::new(name).ok().map(find).filter(|param| !param.is_null());
        param.ok_or_else(|| Error::InvalidCall(format!("unknown parameter {name:?}")))
    }

    pub fn has_param(self, name: &str) -> bool {
        self.find_param(name).is_ok()
    }

    pub fn param<T: ParamValue>(self, name: &str) -> Result<T> {
        let param = self.find_param(name)?;
        // SAFETY: the parameter exists, and is read only as its own type.
        let value = unsafe { (get!(SCIPparamGetType(param)) == T::TYPE).then(|| T::read(param)) };
        value.ok_or_else(|| Error::InvalidCall(format!("parameter {name} has another type")))
    }

    /// The names of all parameters.
    pub fn param_names(self) -> Vec<String> {
        self.param_names_where(|_| true)
    }

    pub fn param_names_where(self, fits: impl Fn(&[u8]) -> bool) -> Vec<String> {
        let scip = self.as_ptr();
        // SAFETY: the array has that length, which is never zero, and each parameter has a name.
        unsafe {
            let count = get!(SCIPgetNParams(scip)) as usize;
            let params = std::slice::from_raw_parts(get!(SCIPgetParams(scip)), count);
            let name = |&param| CStr::from_ptr(get!(SCIPparamGetName(param)));
            let names = params.iter().map(name).filter(|name| fits(name.to_bytes()));
            names.map(|name| name.to_string_lossy().into_owned()).collect()
        }
    }

    /// Whether a flag, a letter or a number has the value that `text` stands for.
    pub fn param_is(self, name: &str, text: &str) -> bool {
        let number = self.param::<i32>(name).map(f64::from).or_else(|_| self.param::<f64>(name));
        match number {
            Ok(number) => text.parse() == Ok(number),
            Err(_) if self.param::<char>(name).is_ok_and(|letter| text.parse() == Ok(letter)) => {
                true
            }
            Err(_) if self.param::<String>(name).is_ok_and(|value| value == text) => true,
            Err(_) => self.param::<bool>(name).is_ok_and(|flag| parse_flag(text) == Ok(flag)),
        }
    }

    pub fn is_param_fixed(self, name: &str) -> bool {
        // SAFETY: the parameter exists.
        self.find_param(name).is_ok_and(|param| unsafe { get!(SCIPparamIsFixed(param)) != 0 })
    }

    pub fn is_param_default(self, name: &str) -> bool {
        // SAFETY: the parameter exists.
        self.find_param(name).is_ok_and(|param| unsafe { get!(SCIPparamIsDefault(param)) != 0 })
    }

    pub fn fix_param(self, name: &str) -> Result<()> {
        self.find_param(name)?;
        // SAFETY: the name is a C string.
        unsafe { call!(SCIPfixParam(self.as_ptr(), c_string(name)?.as_ptr())) }
    }

    /// Sets a parameter even if it is fixed, which it then no longer is.
    pub fn force_param(self, name: &str, text: &str) -> Result<()> {
        self.find_param(name)?;
        // SAFETY: the name is a C string.
        unsafe { call!(SCIPunfixParam(self.as_ptr(), c_string(name)?.as_ptr())) }?;
        self.set_param(name, text)
    }

    /// Runs `work` while SCIP takes no number above 1e-20 for zero.
    pub fn with_every_digit<T>(self, work: impl FnOnce() -> T) -> Result<T> {
        const EPSILON: &str = "numerics/epsilon";
        let (before, is_fixed) = (self.param::<f64>(EPSILON)?, self.is_param_fixed(EPSILON));
        self.force_param(EPSILON, "1e-20")?;
        let result = work();
        self.set_param(EPSILON, &before.to_string())?;
        if is_fixed {
            self.fix_param(EPSILON)?;
        }
        Ok(result)
    }

    /// Gives a parameter its default value, unless it is fixed.
    pub fn reset_param(self, name: &str) -> Result<()> {
        self.find_param(name)?;
        // SAFETY: the name is a C string.
        unsafe { call!(SCIPresetParam(self.as_ptr(), c_string(name)?.as_ptr())) }
    }

    /// Sets a parameter of any type from its text. The checks come first, so SCIP prints nothing.
    pub fn set_param(self, name: &str, text: &str) -> Result<()> {
        let (scip, param) = (self.as_ptr(), self.find_param(name)?);
        if self.is_param_fixed(name) {
            return Err(Error::InvalidCall(format!("parameter {name} is fixed")));
        }
        let refuse = |expected: String| {
            Error::InvalidCall(format!("parameter {name} must be {expected}, not {text:?}"))
        };
        // SAFETY: each arm uses the functions of the parameter's own type.
        let outcome = unsafe {
            match get!(SCIPparamGetType(param)) {
                sys::PARAMTYPE_BOOL => {
                    let flag = parse_flag(text).map_err(refuse)?;
                    call!(SCIPchgBoolParam(scip, param, flag.into()))
                }
                sys::PARAMTYPE_INT => {
                    let range = (get!(SCIPparamGetIntMin(param)), get!(SCIPparamGetIntMax(param)));
                    let value = parse_number(text, "an integer", range).map_err(refuse)?;
                    call!(SCIPchgIntParam(scip, param, value))
                }
                sys::PARAMTYPE_LONGINT => {
                    let range =
                        (get!(SCIPparamGetLongintMin(param)), get!(SCIPparamGetLongintMax(param)));
                    let value = parse_number(text, "an integer", range).map_err(refuse)?;
                    call!(SCIPchgLongintParam(scip, param, value))
                }
                sys::PARAMTYPE_REAL => {
                    let range =
                        (get!(SCIPparamGetRealMin(param)), get!(SCIPparamGetRealMax(param)));
                    let value = parse_real(text, range).map_err(refuse)?;
                    call!(SCIPchgRealParam(scip, param, value))
                }
                sys::PARAMTYPE_CHAR => {
                    let allowed = get!(SCIPparamGetCharAllowedValues(param));
                    let allowed = (!allowed.is_null()).then(|| CStr::from_ptr(allowed));
                    let letter = parse_letter(text, allowed).map_err(refuse)?;
                    call!(SCIPchgCharParam(scip, param, letter))
                }
                _ => call!(SCIPchgStringParam(scip, param, c_string(text)?.as_ptr())),
            }
        };
        outcome.map_err(|error| match error {
            Error::Call { code: sys::PARAMETERWRONGVAL, .. } => {
                Error::InvalidCall(format!("parameter {name} does not accept {text:?}"))
            }
            other => other,
        })
    }

    /// Applies what follows `emphasis:` in a settings file, such as `numerics` or `heuristics off`.
    pub fn set_emphasis(self, text: &str) -> Result<()> {
        // The position of a word is its value in SCIP's enum.
        const LEVELS: [&str; 4] = ["default", "aggressive", "fast", "off"];
        const EMPHASES: [&str; 12] = [
            "default",
            "cpsolver",
            "easycip",
            "feasibility",
            "hardlp",
            "optimality",
            "counter",
            "phasefeas",
            "phaseimprove",
            "phaseproof",
            "numerics",
            "benchmark",
        ];
        let unknown = || Error::InvalidCall(format!("unknown emphasis {text:?}"));
        let code = |words: &[&str], word: &str| {
            words
                .iter()
                .position(|known| *known == word)
                .map(|code| code as u32)
                .ok_or_else(unknown)
        };
        let (scip, lowercase) = (self.as_ptr(), text.to_ascii_lowercase());
        // SAFETY: each code is a value of the function's enum.
        unsafe {
            match lowercase.split_whitespace().collect::<Vec<_>>()[..] {
                [emphasis] => call!(SCIPsetEmphasis(scip, code(&EMPHASES, emphasis)?, 1)),
                ["heuristics", level] => call!(SCIPsetHeuristics(scip, code(&LEVELS, level)?, 1)),
                ["presolving", level] => call!(SCIPsetPresolving(scip, code(&LEVELS, level)?, 1)),
                ["separating", level] => call!(SCIPsetSeparating(scip, code(&LEVELS, level)?, 1)),
                _ => Err(unknown()),
            }
        }
    }

    /// Adds a parameter whose value SCIP keeps.
    pub fn declare_param(self, name: &str, help: &str, declaration: Declaration) -> Result<()> {
        let (name, help) = (c_string(name)?, c_string(help)?);
        let (scip, name, help) = (self.as_ptr(), name.as_ptr(), help.as_ptr());
        let data = null_mut();
        // SAFETY: SCIP copies both strings, and stores the value itself when given no place for it.
        unsafe {
            match declaration {
                Declaration::Bool { default } => {
                    let default = default.into();
                    call!(SCIPaddBoolParam(scip, name, help, null_mut(), 0, default, None, data))
                }
                Declaration::Int { default: at, min, max } => {
                    call!(SCIPaddIntParam(
                        scip,
                        name,
                        help,
                        null_mut(),
                        0,
                        at,
                        min,
                        max,
                        None,
                        data
                    ))
                }
                Declaration::Real { default: at, min, max } => {
                    let place = null_mut();
                    call!(SCIPaddRealParam(scip, name, help, place, 0, at, min, max, None, data))
                }
            }
        }
    }
}

pub(crate) fn c_string(text: &str) -> Result<CString> {
    CString::new(text).map_err(|_| Error::InvalidCall(format!("{text:?} contains a NUL byte")))
}

/// The error describes what was expected.
type Parsed<T> = std::result::Result<T, String>;

fn parse_flag(text: &str) -> Parsed<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err("TRUE or FALSE".into()),
    }
}

fn parse_number<T: FromStr + PartialOrd + Debug>(
    text: &str,
    kind: &str,
    range: (T, T),
) -> Parsed<T> {
    let (min, max) = range;
    let value = text.trim().parse().ok().filter(|value| min <= *value && *value <= max);
    value.ok_or_else(|| format!("{kind} from {min:?} to {max:?}"))
}

/// SCIP writes the largest double with 15 digits, which reads back as infinity.
fn parse_real(text: &str, range: (f64, f64)) -> Parsed<f64> {
    let finite = text.trim().parse().map(|value: f64| value.clamp(f64::MIN, f64::MAX));
    parse_number(&finite.map(|value| format!("{value:e}")).unwrap_or_default(), "a number", range)
}

fn parse_letter(text: &str, allowed: Option<&CStr>) -> Parsed<c_char> {
    match (text.trim().as_bytes(), allowed) {
        (&[letter], None) if letter.is_ascii_graphic() => Ok(letter as c_char),
        (&[letter], Some(allowed)) if allowed.to_bytes().contains(&letter) => Ok(letter as c_char),
        (_, Some(allowed)) => Err(format!("one of the letters {allowed:?}")),
        _ => Err("one letter".into()),
    }
}
