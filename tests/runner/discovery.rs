//! Finding SCIP. `.ci/checks/20-runner-install` covers installing it.

use std::os::unix::fs::symlink;
use std::process::Command;

use crate::common::{Folder, RUNNER, Run, scip_library};

/// The runner with an empty environment, no Python and an empty cache.
fn bare(folder: &Folder, flags: &[&str]) -> Command {
    let mut command = Command::new(RUNNER);
    command.env_clear().env("PATH", folder.path("bin")).env("XDG_CACHE_HOME", folder.path("cache"));
    command.current_dir(folder.path("")).arg("--locate-scip").args(flags);
    command
}

/// A SCIP in the system's folders cannot be hidden from the runner.
fn system_has_scip() -> bool {
    let found = Run::of(&mut bare(&Folder::new(), &["--offline"])).code == Some(0);
    if found {
        eprintln!("skipped: this test needs a system without SCIP");
    }
    found
}

/// Builds a library that has the given version and nothing else.
fn version_only_library(folder: &Folder, name: &str, major: u32) {
    let source = folder.write(
        "version.c",
        format!(
            "int SCIPmajorVersion(void) {{ return {major}; }}
             int SCIPminorVersion(void) {{ return 2; }}
             int SCIPtechVersion(void) {{ return 1; }}"
        ),
    );
    let mut compile = Command::new("cc");
    compile.args(["-shared", "-fPIC", "-o"]).arg(folder.write(name, "")).arg(source);
    Run::of(&mut compile).expect_code(0);
}

#[test]
fn without_scip_each_obstacle_has_its_advice() {
    if system_has_scip() {
        return;
    }
    let folder = Folder::new();
    Run::of(&mut bare(&folder, &["--offline"])).expect_error(1, &["--offline", "--scip-lib"]);
    assert!(!folder.path("cache").exists());
    Run::of(&mut bare(&folder, &[])).expect_error(1, &["install Python 3 and pip"]);
    Run::of(bare(&folder, &[]).env("XDG_CACHE_HOME", folder.path("budget.nl")))
        .expect_error(1, &["cannot install SCIP in", "XDG_CACHE_HOME"]);

    let wheel = format!("cache/espcuts/pyscipopt-6.3.0-linux-{}", std::env::consts::ARCH);
    folder.write(&format!("{wheel}/pyscipopt.libs/libscip-0.so.10.0"), "\x7fELF");
    Run::of(&mut bare(&folder, &["--offline"])).expect_error(1, &[&wheel, "incomplete"]);

    let version = Run::of(&mut bare(&folder, &["--version"])).expect_code(0);
    assert!(version.stdout.starts_with("SCIP version 10.0.2 (not located"));
}

#[test]
fn a_named_library_is_never_replaced_by_another() {
    let folder = Folder::new();
    version_only_library(&folder, "old.so", 9);
    version_only_library(&folder, "hollow.so", 10);
    for (name, cause) in [
        ("old.so", "SCIP 9.2.1 is not supported"),
        ("hollow.so", "has no function"),
        ("missing.so", "No such file"),
        ("budget.nl", "ELF"),
        (".", "holds no SCIP"),
    ] {
        folder.run(&format!("budget.nl --scip-lib {name}")).expect_error(1, &[name, cause]);
    }
    Run::of(bare(&folder, &[]).env("ESPCUTS_SCIP_LIB", "old.so")).expect_error(1, &["9.2.1"]);
}

#[test]
fn places_are_tried_in_order() {
    let folder = Folder::new();
    let places = [
        ("SCIPOPTDIR", "suite", "suite/lib"),
        ("CONDA_PREFIX", "conda", "conda/lib"),
        ("VIRTUAL_ENV", "venv", "venv/lib/python3.12/site-packages/pyscipopt.libs"),
        ("LD_LIBRARY_PATH", "system", "system"),
    ];
    let mut command = bare(&folder, &["--offline"]);
    for (variable, prefix, libraries) in places {
        version_only_library(&folder, &format!("{libraries}/libscip.so"), 9);
        command.env(variable, folder.path(prefix));
    }
    symlink(scip_library(), folder.path("system/libscip.so.10.0")).unwrap();

    // Each SCIP 9 is named as it is passed over, which shows the order.
    let run = Run::of(&mut command).expect_code(0);
    assert_eq!(run.stdout.trim_end(), scip_library().canonicalize().unwrap().to_str().unwrap());
    assert_eq!(run.stderr.lines().count(), places.len(), "{}", run.stderr);
    for (line, (_, _, libraries)) in run.stderr.lines().zip(places) {
        assert!(line.contains(libraries) && line.contains("9.2.1"), "{line}");
    }
}

#[test]
fn openmp_gets_one_thread_unless_the_user_chose() {
    let folder = Folder::new();
    let source = r#"#include <stdio.h>
        #include <stdlib.h>
        __attribute__((constructor)) void load(void) { printf("%s", getenv("OMP_NUM_THREADS")); }"#;
    let mut compile = Command::new("cc");
    compile.args(["-shared", "-fPIC", "-o"]).arg(folder.path("spy.so"));
    Run::of(compile.arg(folder.write("spy.c", source))).expect_code(0);
    let mut command = bare(&folder, &["--scip-lib", "spy.so"]);
    assert_eq!(Run::of(&mut command).stdout, "1");
    assert_eq!(Run::of(command.env("OMP_NUM_THREADS", "4")).stdout, "4");
}
