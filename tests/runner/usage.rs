//! Mistakes on the command line, and the informational flags.

use crate::common::{Folder, Run};

#[test]
fn a_mistake_gets_one_line_and_exit_2() {
    let folder = Folder::new();
    folder.write("typo.set", "limits/time = 5\nlimits/tmie = 5\n");
    folder.write("model.xyz", "text");
    folder.write("broken.lp", "Minimize\n x\nSubject to\n x + <= <=\nEnd\n");
    let cases: &[(&str, &[&str])] = &[
        ("", &["MODEL"]),
        ("missing.nl", &["missing.nl", "no such file"]),
        ("budget.nl endless.lp", &["endless.lp", "one model"]),
        ("budget.nl --time-limt 5", &["--time-limt", "--time-limit"]),
        ("budget.nl --setting best", &["best", "oic"]),
        ("budget.nl --time-limit -1", &["--time-limit", "zero or more"]),
        ("budget.nl --gap nan", &["--gap"]),
        ("budget.nl --threads 0", &["--threads"]),
        ("budget.nl --param limits/time", &["NAME=VALUE"]),
        ("budget.nl --param no/such=1", &["--param", "no/such"]),
        ("budget.nl --param hull=FALSE", &["did you mean nlhdlr/espcuts/hull?"]),
        ("budget.nl --param limits/tme=5", &["did you mean limits/time?"]),
        ("budget.nl --time-limit 5x", &["--time-limit", "90m"]),
        ("budget.nl --node-limit 1.5", &["--node-limit", "whole"]),
        ("budget.nl --start missing.sol", &["missing.sol"]),
        ("budget.nl --log - --json -", &["only one result"]),
        ("budget.nl --param limits/time=soon", &["limits/time", "soon"]),
        ("budget.nl --params missing.set", &["missing.set"]),
        ("budget.nl --params typo.set", &["typo.set", "line 2", "limits/tmie", "limits/time?"]),
        ("budget.nl --audit missing.sol", &["missing.sol"]),
        ("budget.nl --audit a.sol --threads 2", &["--audit", "--threads"]),
        ("--shell --json a.json", &["--shell", "--json"]),
        ("model.xyz", &["model.xyz"]),
        ("broken.lp --quiet", &["broken.lp", "line 4"]),
    ];
    for (line, words) in cases {
        folder.run(line).expect_error(2, words);
    }
}

#[test]
fn the_version_begins_with_scips() {
    let text = Folder::new().run("--version").expect_code(0).stdout;
    assert!(text.starts_with("SCIP version 10."), "{text}");
    assert!(text.ends_with(concat!("espcuts ", env!("CARGO_PKG_VERSION"), "\n")));
}

#[test]
fn the_version_of_a_missing_library_is_an_error() {
    Folder::new().run("--version --scip-lib missing.so").expect_error(1, &["missing.so"]);
}

#[test]
fn limits_take_units() {
    let folder = Folder::new();
    let script = folder.write("script", "set diffsave s.set\nquit\n");
    let limits = "--gap 1% --time-limit 90m --memory-limit 4G --node-limit 1e3";
    let mut command =
        folder.command(&format!("--shell --setting OIC {limits} --param limits/nodes=2e3"));
    Run::of(command.stdin(std::fs::File::open(script).unwrap())).expect_code(0);
    let saved = folder.read("s.set");
    for line in [
        "limits/gap = 0.01",
        "limits/time = 5400",
        "limits/memory = 4096",
        "limits/totalnodes = 1000",
        "limits/nodes = 2000",
        "nlhdlr/espcuts/setting = \"oic\"",
    ] {
        assert!(saved.lines().any(|saved| saved == line), "no {line} in {saved}");
    }
}

#[test]
fn the_manual_has_every_flag() {
    let help = Folder::new().run("--help").expect_code(0).stdout;
    let manual = include_str!("../../docs/command-line.md");
    let words = help.split(|c: char| c != '-' && !c.is_ascii_lowercase());
    let flags: Vec<_> = words.filter(|word| word.starts_with("--")).collect();
    assert!(flags.contains(&"--write-solution"));
    for flag in flags {
        assert!(manual.contains(&format!("`{flag}")), "{flag} is not in the manual");
    }
}
