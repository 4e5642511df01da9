//! The places where SCIP gets installed on Linux, macOS and Windows.

use std::env::{self, consts};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::path_variable;

/// The commands that may start Python.
pub(super) const PYTHONS: &[&str] =
    if cfg!(windows) { &["python", "py"] } else { &["python3", "python"] };

/// Prints the folder that holds the package, without importing it or anything in the working folder.
const FIND_PYSCIPOPT: &str = "import sys; sys.path[:] = filter(None, sys.path); \
    import importlib.util, os; spec = importlib.util.find_spec('pyscipopt'); \
    spec and print(os.path.dirname(os.path.dirname(spec.origin)))";

/// Libraries that may be SCIP, best first. Lazy, because asking Python takes time.
pub(super) fn candidates() -> impl Iterator<Item = PathBuf> {
    let places: [fn() -> Vec<PathBuf>; 5] = [
        || path_variable("SCIPOPTDIR").map(|prefix| under_prefix(&prefix)).unwrap_or_default(),
        || path_variable("CONDA_PREFIX").map(|prefix| under_prefix(&prefix)).unwrap_or_default(),
        in_python_environments,
        known_to_python,
        || system_folders().iter().flat_map(|folder| libraries_in(folder)).collect(),
    ];
    // Links such as `libscip.so` would offer one file several times.
    places.into_iter().flat_map(|place| place()).filter_map(|path| {
        if cfg!(windows) { std::path::absolute(path).ok() } else { path.canonicalize().ok() }
    })
}

pub(super) fn under_prefix(prefix: &Path) -> Vec<PathBuf> {
    let folders = ["lib", "lib64", "bin", "Library/bin"];
    folders.iter().flat_map(|folder| libraries_in(&prefix.join(folder))).collect()
}

/// The libraries that a PySCIPOpt wheel unpacked into `site_packages` brought with it.
pub(super) fn in_wheel(site_packages: &Path) -> Vec<PathBuf> {
    let folders = ["pyscipopt.libs", "PySCIPOpt.libs", "pyscipopt/.dylibs"];
    folders.iter().flat_map(|folder| libraries_in(&site_packages.join(folder))).collect()
}

pub(super) fn libraries_in(folder: &Path) -> Vec<PathBuf> {
    entries(folder, |name| is_scip_library(name, consts::DLL_EXTENSION))
}

/// Matches `libscip.so.10.0`, `libscip.10.0.dylib`, `scip.dll`, and each with a wheel's hash.
fn is_scip_library(name: &str, extension: &str) -> bool {
    let rest = name.strip_prefix("lib").unwrap_or(name).strip_prefix("scip").unwrap_or_default();
    let mut parts = rest.rsplit('.').skip_while(|part| part.parse::<u32>().is_ok());
    rest.starts_with(['.', '-']) && parts.next() == Some(extension)
}

pub(super) fn entries(folder: &Path, wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    let all = fs::read_dir(folder).into_iter().flatten().flatten();
    let matching = all.filter(|entry| entry.file_name().to_str().is_some_and(&wanted));
    let mut paths: Vec<_> = matching.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// The environment that pip installed this program into, active or not, and the active one.
fn in_python_environments() -> Vec<PathBuf> {
    let own = env::current_exe().ok().and_then(|exe| Some(exe.parent()?.parent()?.to_owned()));
    let prefixes = own.into_iter().chain(path_variable("VIRTUAL_ENV"));
    let library_folders = prefixes.flat_map(|prefix| match cfg!(windows) {
        true => vec![prefix.join("Lib")],
        false => entries(&prefix.join("lib"), |name| name.starts_with("python")),
    });
    library_folders.flat_map(|folder| in_wheel(&folder.join("site-packages"))).collect()
}

fn known_to_python() -> Vec<PathBuf> {
    let answer = PYTHONS.iter().find_map(|python| {
        let mut command = Command::new(python);
        command.args(["-c", FIND_PYSCIPOPT]).env("PYTHONIOENCODING", "utf-8").stdin(Stdio::null());
        let output = command.output().ok().filter(|output| output.status.success())?;
        String::from_utf8(output.stdout).ok()
    });
    let folder = answer.as_deref().and_then(|text| text.lines().last());
    folder.map(|folder| in_wheel(Path::new(folder))).unwrap_or_default()
}

fn system_folders() -> Vec<PathBuf> {
    let (variable, standard) = match consts::OS {
        "windows" => {
            let programs = path_variable("ProgramFiles").unwrap_or("C:\\Program Files".into());
            let suites = entries(&programs, |name| name.starts_with("SCIPOptSuite"));
            ("PATH", suites.iter().map(|suite| suite.join("bin")).collect())
        }
        "macos" => {
            let folders = ["/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib"];
            ("DYLD_LIBRARY_PATH", folders.map(PathBuf::from).to_vec())
        }
        _ => {
            let multiarch = format!("/usr/lib/{}-linux-gnu", consts::ARCH);
            let folders =
                ["/usr/local/lib", "/usr/local/lib64", &multiarch, "/usr/lib64", "/usr/lib"];
            ("LD_LIBRARY_PATH", folders.map(PathBuf::from).to_vec())
        }
    };
    let listed = env::var_os(variable).unwrap_or_default();
    env::split_paths(&listed).filter(|folder| folder.is_absolute()).chain(standard).collect()
}

#[cfg(test)]
mod tests {
    use super::is_scip_library;

    #[test]
    fn knows_the_library_names_of_each_platform() {
        for (name, extension) in [
            ("libscip.so", "so"),
            ("libscip.so.10.0.2", "so"),
            ("libscip-d031042e.so.10.0", "so"),
            ("libscip.10.0.dylib", "dylib"),
            ("libscip-0f3a.dll", "dll"),
            ("scip.dll", "dll"),
        ] {
            assert!(is_scip_library(name, extension), "{name}");
        }
        for name in ["libscip.a", "libscipy_openblas.so", "scip", "libscip.so.debug", "libz.so"] {
            assert!(!is_scip_library(name, "so"), "{name}");
        }
    }
}
