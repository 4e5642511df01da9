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
        }
    };
}

include!("functions.rs");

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
    let major = version("SCIPmajorVersion")?;
    if major != SUPPORTED_MAJOR_VERSION {
        let (minor, patch) = (version("SCIPminorVersion")?, version("SCIPtechVersion")?);
        return Err(Error::UnsupportedVersion(format!("{major}.{minor}.{patch}")));
    }
    // SAFETY: the version is checked, and the library is never unloaded once its table is kept.
    let loaded = unsafe { Api::load(&library) }?;
    let identity = loaded.SCIPgetStage as usize;
    if API.get_or_init(|| loaded).SCIPgetStage as usize != identity {
        return Err(Error::OtherLibrary);
    }
    std::mem::forget(library);
    Ok(())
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
