//! Mistakes on the command line, and the informational flags.

use crate::common::Folder;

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
        ("budget.nl --param limits/time=soon", &["limits/time", "soon"]),
        ("budget.nl --params missing.set", &["missing.set"]),
        ("budget.nl --params typo.set", &["typo.set", "line 2", "limits/tmie"]),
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
