//! The libraries that this process has loaded, on Linux, macOS and Windows.

use std::path::{Path, PathBuf};

use libloading::Library;

/// The program and its libraries, those opened with `RTLD_LOCAL` too.
pub(super) fn all() -> impl Iterator<Item = Library> {
    #[cfg(unix)]
    let program = Some(libloading::os::unix::Library::this().into());
    #[cfg(windows)]
    let program = None;
    program.into_iter().chain(paths().into_iter().filter_map(|path| named(&path)))
}

#[cfg(unix)]
pub(super) fn named(path: &Path) -> Option<Library> {
    let flags = libc::RTLD_LAZY | libc::RTLD_LOCAL | libc::RTLD_NOLOAD;
    // SAFETY: nothing is loaded, so no initialiser runs.
    unsafe { libloading::os::unix::Library::open(Some(path), flags) }.ok().map(Into::into)
}

#[cfg(windows)]
pub(super) fn named(path: &Path) -> Option<Library> {
    libloading::os::windows::Library::open_already_loaded(path).ok().map(Into::into)
}

/// # Safety
/// `name` is null or a C string.
#[cfg(unix)]
unsafe fn to_path(name: *const std::ffi::c_char) -> Option<PathBuf> {
    use std::ffi::{CStr, OsStr};
    use std::os::unix::ffi::OsStrExt;
    // SAFETY: the caller vouches for the string.
    (!name.is_null()).then(|| OsStr::from_bytes(unsafe { CStr::from_ptr(name) }.to_bytes()).into())
}

#[cfg(all(unix, not(target_vendor = "apple")))]
fn paths() -> Vec<PathBuf> {
    use std::ffi::{c_int, c_void};

    unsafe extern "C" fn add(info: *mut libc::dl_phdr_info, _: usize, paths: *mut c_void) -> c_int {
        // SAFETY: the loader passes a valid record, and the list given below.
        unsafe { (*paths.cast::<Vec<PathBuf>>()).extend(to_path((*info).dlpi_name)) };
        0
    }
    let mut paths = Vec::<PathBuf>::new();
    // SAFETY: the list outlives the call.
    unsafe { libc::dl_iterate_phdr(Some(add), (&raw mut paths).cast()) };
    paths
}

#[cfg(target_vendor = "apple")]
fn paths() -> Vec<PathBuf> {
    unsafe extern "C" {
        safe fn _dyld_image_count() -> u32;
        safe fn _dyld_get_image_name(index: u32) -> *const std::ffi::c_char;
    }
    // SAFETY: the loader returns a C string, or null for an image that has gone.
    (0.._dyld_image_count()).filter_map(|i| unsafe { to_path(_dyld_get_image_name(i)) }).collect()
}

#[cfg(windows)]
fn paths() -> Vec<PathBuf> {
    use std::ffi::OsString;
    use std::os::windows::ffi::OsStringExt;

    const MAX_MODULES: usize = 8192;
    const MAX_PATH_UNITS: u32 = 32_768;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        safe fn GetCurrentProcess() -> isize;
        fn K32EnumProcessModules(
            process: isize,
            list: *mut isize,
            size: u32,
            used: *mut u32,
        ) -> i32;
        fn GetModuleFileNameW(module: isize, name: *mut u16, size: u32) -> u32;
    }
    let (mut modules, mut used) = (vec![0; MAX_MODULES], 0);
    let size = size_of_val(modules.as_slice()) as u32;
    // SAFETY: the list holds `size` bytes. After a failure `used` is still zero.
    unsafe { K32EnumProcessModules(GetCurrentProcess(), modules.as_mut_ptr(), size, &mut used) };
    modules.truncate(used as usize / size_of::<isize>());
    let mut name = vec![0; MAX_PATH_UNITS as usize];
    let path_of = |module| {
        // SAFETY: the buffer has the stated length.
        let length = unsafe { GetModuleFileNameW(module, name.as_mut_ptr(), MAX_PATH_UNITS) };
        OsString::from_wide(&name[..length as usize]).into()
    };
    modules.into_iter().map(path_of).collect()
}
