//! The table of SCIP's functions, filled once for each process from the host's own SCIP.

use std::ffi::*;
use std::sync::OnceLock;

use libloading::Library;

use crate::sys::*;
use crate::{Error, Result};

const SUPPORTED_MAJOR_VERSION: c_int = 10;

/// Declares `Api`, with a field for each listed function.
macro_rules! scip_functions {
    ($(fn $name:ident($($argument:ty),* $(; $more:tt)?) $(-> $result:ty)?;)*) => {
        #[allow(non_snake_case, clippy::type_complexity)]
        pub(crate) struct Api {
            $(pub $name: unsafe extern "C" fn($($argument),* $(, $more)?) $(-> $result)?,)*
        }

        impl Api {
            /// # Safety
            /// `library` is SCIP 10 and stays loaded.
            unsafe fn load(library: &Library) -> Result<Self> {
                // SAFETY: the listed signatures are those of SCIP 10.
                Ok(Self { $($name: unsafe { symbol(library, stringify!($name)) }?,)* })
            }

            /// The compiler checks each signature against the one from SCIP's headers.
            #[cfg(feature = "scip-sys")]
            fn linked() -> Self {
                Self { $($name: linked::$name,)* }
            }
        }
    };
}

include!("functions.rs");

#[cfg(feature = "scip-sys")]
mod linked {
    pub use scip_sys::*;

    // From `scipbuildflags.h`, which scip-sys leaves out.
    unsafe extern "C" {
        pub fn SCIPgetBuildFlags() -> *const std::ffi::c_char;
    }
}

static API: OnceLock<Api> = OnceLock::new();

/// # Safety
/// `T` is the type of the symbol `name`.
unsafe fn symbol<T: Copy>(library: &Library, name: &'static str) -> Result<T> {
    // SAFETY: the caller vouches for the type.
    let found = unsafe { library.get::<T>(name) };
    found.map(|symbol| *symbol).map_err(|_| Error::MissingSymbol(name))
}

/// Binds this process to the SCIP that `library` resolves. Binding the same SCIP again is harmless.
///
/// # Safety
/// Symbols of `library` that bear the names of SCIP's functions are SCIP's functions.
pub unsafe fn bind(library: Library) -> Result<()> {
    let version = |name: &'static str| {
        // SAFETY: the version functions have this signature in every SCIP.
        unsafe { symbol::<unsafe extern "C" fn() -> c_int>(&library, name).map(|get| get()) }
    };
    check_version(
        version("SCIPmajorVersion")?,
        version("SCIPminorVersion")?,
        version("SCIPtechVersion")?,
    )?;
    // SAFETY: the version is checked, and the library is never unloaded once its table is kept.
    if keep(unsafe { Api::load(&library) }?)? {
        std::mem::forget(library);
    }
    Ok(())
}

/// Binds this process to the SCIP that `scip-sys` links.
#[cfg(feature = "scip-sys")]
pub fn bind_linked() -> Result<()> {
    use scip_sys::{SCIPmajorVersion, SCIPminorVersion, SCIPtechVersion};
    // SAFETY: the version functions have no preconditions.
    unsafe { check_version(SCIPmajorVersion(), SCIPminorVersion(), SCIPtechVersion()) }?;
    keep(Api::linked()).map(drop)
}

fn check_version(major: c_int, minor: c_int, patch: c_int) -> Result<()> {
    match major {
        SUPPORTED_MAJOR_VERSION => Ok(()),
        _ => Err(Error::UnsupportedVersion(format!("{major}.{minor}.{patch}"))),
    }
}

/// Makes `table` the process's own, and tells whether it is the first.
fn keep(table: Api) -> Result<bool> {
    let identity = table.SCIPgetStage as usize;
    let is_first = API.set(table).is_ok();
    if api().SCIPgetStage as usize == identity { Ok(is_first) } else { Err(Error::OtherLibrary) }
}

pub fn is_bound() -> bool {
    API.get().is_some()
}

pub(crate) fn api() -> &'static Api {
    API.get().expect("a SCIP handle exists only after binding")
}

/// Calls a function of SCIP that returns a value. Needs an `unsafe` block around it.
macro_rules! get {
    ($name:ident($($argument:expr),* $(,)?)) => { ($crate::api::api().$name)($($argument),*) };
}

/// Calls a function of SCIP that returns a code, as a `Result`. Needs an `unsafe` block around it.
macro_rules! call {
    ($name:ident($($argument:expr),* $(,)?)) => {
        $crate::error::check(stringify!($name), ($crate::api::api().$name)($($argument),*))
    };
}

pub(crate) use {call, get};
