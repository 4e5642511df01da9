//! Files as people save them give the clean file's result.

use crate::forms::{NL, OPTIMUM, OSIL, as_saved, binary_nl, gzip};
use crate::{Desk, assert_optimum};
use std::io::Write;
use std::process::Stdio;

const NAMES: [&str; 3] = ["débit", "y", "n"];

/// Returns the names in the solution.
#[track_caller]
fn solve_for_names(desk: &Desk, model: &str, case: &str) -> Vec<String> {
    let before = desk.read(model);
    assert_optimum(&desk.solve(&[model, "--write-solution", "out"], case), OPTIMUM, case);
    assert_eq!(desk.read(model), before, "{case}: the model was altered");
    let solution = String::from_utf8(desk.read("out")).unwrap();
    solution.lines().filter_map(|line| line.split(' ').next()).map(String::from).collect()
}

#[track_caller]
fn assert_named(desk: &Desk, model: &str, case: &str) {
    let found = solve_for_names(desk, model, case);
    assert!(NAMES.iter().all(|name| found.iter().any(|it| it == name)), "{case}: {found:?}");
}

#[test]
fn nl_in_any_form_keeps_its_result_and_names() {
    for (case, bytes) in as_saved(NL) {
        let desk = Desk::with("m.nl", bytes).and("m.col", "débit\ny\nn\n");
        assert_named(&desk, "m.nl", case);
    }
}

#[test]
fn osil_in_any_form_keeps_its_result_and_names() {
    for (case, bytes) in as_saved(OSIL) {
        assert_named(&Desk::with("m.osil", bytes), "m.osil", case);
    }
}

#[test]
fn osil_may_use_all_of_xml() {
    let prefixed = OSIL.replace('<', "<os:").replace("<os:/", "</os:").replace("<os:?", "<?");
    for (case, text) in [
        ("a final comment", format!("{OSIL}<!-- a > b -->\n")),
        ("a comment by a number", OSIL.replace("<el>-1", "<el><!-- y -->-1")),
        ("a document type", OSIL.replace("<osil", "<!DOCTYPE osil>\n<osil")),
        ("padded numbers", OSIL.replace("</el>", "\n</el>").replace("\"10\"", "\" 10 \"")),
        ("CDATA", OSIL.replace("<el>3", "<el><![CDATA[3]]>")),
        ("a prefix", prefixed.replace("xmlns", "xmlns:os")),
        ("a stale declaration", OSIL.replace("UTF-8", "UTF-16")),
        ("one line", OSIL.replace('\n', "")),
    ] {
        assert_named(&Desk::with("m.osil", text), "m.osil", case);
    }
}

#[test]
fn binary_nl_works_in_both_byte_orders() {
    for (case, bytes) in [
        ("little-endian", binary_nl(false)),
        ("big-endian", binary_nl(true)),
        ("gzip", gzip(binary_nl(false))),
        ("a final newline", [binary_nl(false), b"\r\n".into()].concat()),
    ] {
        assert_named(&Desk::with("m.nl", bytes).and("m.col", "débit\ny\nn\n"), "m.nl", case);
    }
}

#[test]
fn any_file_name_works() {
    for (file, instance, bytes) in [
        ("m.nl.txt", "m", NL.into()),
        ("M.NL", "M", NL.into()),
        ("mon modèle (1).nl.gz", "mon modèle (1)", gzip(NL)),
        ("unpacked.nl.gz", "unpacked", NL.into()),
        ("download", "download", NL.into()),
        ("m.OSIL.GZ", "m", gzip(OSIL)),
        ("m.osil.xml", "m", OSIL.into()),
        ("osil.nl", "osil", OSIL.into()),
    ] {
        let desk = Desk::with(file, bytes).and(&format!("{instance}.col"), "débit\ny\nn\n");
        assert_named(&desk, file, file);
        assert_eq!(desk.solve(&[file], file)["instance"], instance);
    }
}

#[test]
fn names_files_work_in_any_form() {
    for (case, bytes) in as_saved("débit\ny\nn\n") {
        assert_named(&Desk::with("m.nl", NL).and("m.col", bytes).and("m.row", ""), "m.nl", case);
    }
    assert_named(&Desk::with("M.NL", NL).and("M.COL", "débit\ny\nn\n"), "M.NL", "upper case");
    let unnamed = solve_for_names(&Desk::with("m.nl", NL).and("m.col", ""), "m.nl", "empty");
    assert!(unnamed.contains(&"x0".into()));
}

#[test]
fn settings_work_in_any_form() {
    for (case, bytes) in as_saved("# Arrêt immédiat\nlimits/gap = 0 fix\nlimits/time = 0\n") {
        let desk = Desk::with("m.nl", NL).and("s.set", bytes);
        assert_eq!(desk.solve(&["m.nl", "--params", "s.set"], case)["status"], "time_limit");
    }
}

#[test]
fn other_formats_reach_their_readers() {
    const LP: &str = "Minimize\n obj: 3 x\nSubject To\n c: x >= 2\nEnd\n";
    for (file, bytes) in
        [("m.lp", LP.into()), ("m.lp.gz", gzip(LP)), ("m.LP.txt", format!("\u{feff}{LP}").into())]
    {
        assert_optimum(&Desk::with(file, bytes).solve(&[file], file), 6.0, file);
    }
}

#[cfg(unix)]
#[test]
fn a_model_may_come_through_a_pipe() {
    let desk = Desk::with("unused", "");
    let mut command = desk.command(&["/dev/stdin"]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(&gzip(NL)).unwrap();
    let result = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_optimum(&result, OPTIMUM, "pipe");
}

#[test]
fn the_deepest_allowed_expression_is_solved() {
    let nl = NL.replace("C0\n", &format!("C0\n{}", "o16\n".repeat(9_998)));
    assert_optimum(&Desk::with("m.nl", nl).solve(&["m.nl"], "nl"), OPTIMUM, "nl");
    let osil = OSIL
        .replace("<times>", &format!("{}<times>", "<negate>".repeat(9_998)))
        .replace("</times>", &format!("</times>{}", "</negate>".repeat(9_998)));
    assert_optimum(&Desk::with("m.osil", osil).solve(&["m.osil"], "osil"), OPTIMUM, "osil");
}

#[cfg(unix)]
#[test]
fn only_a_copy_needs_the_temporary_folder() {
    let desk = Desk::with("clean.nl", NL).and("packed.nl.gz", gzip(NL));
    desk.solve(&["clean.nl"], "with SCIP installed");
    let run = |file| desk.command(&[file]).env("TMPDIR", "absent").output().unwrap();
    assert!(run("clean.nl").status.success());
    let output = run("packed.nl.gz");
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("set TMPDIR"));
}
