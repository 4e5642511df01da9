//! The C entry points. `include/espcuts.h` states each one's contract, safety included.
//!
//! An instance is a `void` pointer here, because the Python package's bindings are generated from
//! these signatures.

use std::cell::RefCell;
use std::ffi::{CStr, CString, OsString, c_char, c_int, c_longlong, c_void};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::OnceLock;

use scip_wrapper::{Error, Scip, host, sys};

use crate::plugin::{self, Setting, Statistics};

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
    static LAST_WARNINGS: RefCell<CString> = RefCell::default();
}

struct Refusal {
    code: sys::SCIP_RETCODE,
    message: String,
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::Call { code, .. } => code,
            Error::InvalidCall(_) => sys::INVALIDCALL,
            _ => sys::ERROR,
        };
        Self { code, message: error.to_string() }
    }
}

/// Keeps a panic from crossing into C.
fn shielded<T>(body: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(body)).ok()
}

/// # Safety
/// `text` is null or a C string.
unsafe fn os_string(text: *const c_char) -> Option<OsString> {
    // SAFETY: the caller vouches for the string.
    let text = (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) })?;
    #[cfg(unix)]
    return Some(std::os::unix::ffi::OsStringExt::from_vec(text.to_bytes().into()));
    #[cfg(not(unix))]
    return Some(text.to_string_lossy().into_owned().into());
}

/// # Safety
/// As for `espcuts_include`.
unsafe fn include(
    scip: *mut c_void,
    setting: *const c_char,
    library: *const c_char,
) -> Result<(), Refusal> {
    // SAFETY: both are null or C strings.
    let (setting, library) = unsafe { (os_string(setting), os_string(library)) };
    host::bind(library.map(PathBuf::from).as_deref())?;
    let setting = setting
        .map_or(Ok(Setting::default()), |name| name.to_string_lossy().parse())
        .map_err(|message| Refusal { code: sys::PARAMETERWRONGVAL, message })?;
    // SAFETY: the instance is one of the SCIP just bound.
    let scip = unsafe { Scip::from_raw(scip.cast()) }
        .ok_or_else(|| Error::InvalidCall("the SCIP instance is null".into()))?;
    Ok(plugin::include(scip, setting)?)
}

/// # Safety
/// `scip` is null or an instance of the bound SCIP.
unsafe fn statistics(scip: *mut c_void) -> Option<Statistics> {
    // SAFETY: the caller vouches for the instance.
    let scip = unsafe { Scip::from_raw(scip.cast()) }?;
    shielded(|| plugin::statistics(scip))?
}

/// # Safety
/// `argv` holds `argc` C strings.
unsafe fn command(main: fn(Vec<OsString>) -> u8, argc: c_int, argv: *const *const c_char) -> c_int {
    // SAFETY: the caller vouches for the list.
    let arguments = (0..argc as isize).filter_map(|i| unsafe { os_string(*argv.offset(i)) });
    let code = shielded(|| main(arguments.collect()));
    // Only a Rust program flushes at its exit.
    let _ = std::io::stdout().flush();
    code.map_or(1, c_int::from)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn SCIPincludeEspcuts(scip: *mut c_void, setting: *const c_char) -> c_int {
    // SAFETY: the contract is the same.
    let code = unsafe { espcuts_include(scip, setting, std::ptr::null()) };
    if code != sys::OKAY {
        let print =
            |error: &CString| host::print_error("SCIPincludeEspcuts", &error.to_string_lossy());
        shielded(|| LAST_ERROR.with_borrow(print));
    }
    code
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn espcuts_include(
    scip: *mut c_void,
    setting: *const c_char,
    library: *const c_char,
) -> c_int {
    // SAFETY: the contract is the same.
    let refusal = match shielded(|| unsafe { include(scip, setting, library) }) {
        Some(Ok(())) => return sys::OKAY,
        Some(Err(refusal)) => refusal,
        None => Refusal { code: sys::ERROR, message: "internal error".into() },
    };
    let _ =
        LAST_ERROR.try_with(|last| last.replace(CString::new(refusal.message).unwrap_or_default()));
    refusal.code
}

#[unsafe(no_mangle)]
pub extern "C" fn espcuts_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn espcuts_terms(scip: *mut c_void) -> c_longlong {
    // SAFETY: the contract is the same.
    unsafe { statistics(scip) }.map_or(-1, |statistics| statistics.terms as c_longlong)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn espcuts_plugin_time(scip: *mut c_void) -> f64 {
    // SAFETY: the contract is the same.
    unsafe { statistics(scip) }.map_or(-1.0, |statistics| statistics.plugin_time)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn espcuts_cuts(scip: *mut c_void, family: *const c_char) -> c_longlong {
    // SAFETY: the contract is the same.
    let (statistics, family) = unsafe { (statistics(scip), os_string(family)) };
    let cuts = statistics.into_iter().flat_map(|statistics| statistics.cuts);
    let wanted = cuts.filter(|(key, _)| family.as_ref().is_none_or(|family| family == key));
    wanted.map(|(_, count)| count as c_longlong).reduce(c_longlong::saturating_add).unwrap_or(-1)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn espcuts_family(scip: *mut c_void, index: c_int) -> *const c_char {
    // Every instance has the same families.
    static NAMES: OnceLock<Vec<CString>> = OnceLock::new();
    // SAFETY: the contract is the same.
    let Some(Statistics { cuts, .. }) = (unsafe { statistics(scip) }) else {
        return std::ptr::null();
    };
    let names = NAMES.get_or_init(|| cuts.iter().flat_map(|(key, _)| CString::new(*key)).collect());
    let name = usize::try_from(index).ok().and_then(|index| names.get(index));
    name.map_or(std::ptr::null(), |name| name.as_ptr())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn espcuts_check(scip: *mut c_void, violation: *mut f64) -> *const c_char {
    // SAFETY: the contract is the same.
    let (scip, violation) = unsafe { (Scip::from_raw(scip.cast()), violation.as_mut()) };
    let review = scip.and_then(|scip| {
        shielded(|| scip.has_begun_solving().then(|| plugin::review(scip))).flatten().flatten()
    });
    if let Some(violation) = violation {
        *violation = review.as_ref().and_then(|review| review.violation).unwrap_or(-1.0);
    }
    let Some(review) = review else { return std::ptr::null() };
    // A name may hold a line break.
    let lines = review.doubts.iter().map(|doubt| doubt.replace(['\n', '\0'], " ") + "\n");
    let text = CString::new(lines.collect::<String>()).unwrap_or_default();
    let keep = |last: &RefCell<CString>| {
        last.replace(text);
        last.borrow().as_ptr()
    };
    LAST_WARNINGS.try_with(keep).unwrap_or(std::ptr::null())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn espcuts_run_main(argc: c_int, argv: *const *const c_char) -> c_int {
    // SAFETY: the contract is the same.
    unsafe { command(crate::run_main, argc, argv) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn espcuts_bench_main(argc: c_int, argv: *const *const c_char) -> c_int {
    // SAFETY: the contract is the same.
    unsafe { command(crate::bench_main, argc, argv) }
}
