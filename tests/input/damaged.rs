//! Damaged files get exit code 2 and one line with the file, the place and the cause.

use crate::Desk;
use crate::forms::{NL, OSIL, binary_nl, gzip};

#[track_caller]
fn assert_refused(file: &str, bytes: impl AsRef<[u8]>, place: &str, cause: &str) {
    let message = Desk::with(file, bytes).refusal(&[file], file);
    assert!(message.starts_with(place) && message.contains(cause), "{place} {cause}: {message}");
}

#[test]
fn an_nl_cut_off_after_any_line_is_refused() {
    let lines: Vec<_> = NL.split_inclusive('\n').collect();
    for kept in 1..lines.len() {
        assert_refused("m.nl", lines[..kept].concat(), &format!("line {kept}: "), "cut off");
    }
}

#[test]
fn damage_to_an_nl_is_placed_and_named() {
    for (old, new, line, cause) in [
        ("C1\nn0\n", "", 46, "without segment C1"),
        ("r\n2 2\n1 1.5\n", "", 45, "without segment r"),
        ("J0 2\n0 0\n1 0\n", "", 45, "2 of the header's 5 Jacobian entries"),
        ("C1\n", "C0\n", 19, "C0 comes twice"),
        ("C1\nn0", "C1\nv0", 19, "constraint 1 has an expression"),
        ("o5\nv0\nn2", "o49\nv0", 22, "'atan'"),
        ("o5\nv0\nn2", "o999\nv0", 22, "o999 is not an operator"),
        ("o5\nv0", "o5\nv2", 23, "only the first 2"),
        ("o5\nv0", "o5\nv4", 23, "no variable 4"),
        ("o2\nv0", "o2\nv3", 15, "before its V segment"),
        ("n2\n", "nNaN\n", 24, "finite"),
        ("1 1.5\nb", "1 1,5\nb", 30, "'1 1,5'"),
        ("1 1.5\nb", "1 1 500\nb", 30, "'500'"),
        ("1 1.5\nb", "5 1 1\nb", 30, "complementarity"),
        ("1 -1\n", "\0\0\0\0\0", 43, "zero bytes"),
        ("S0 1 priority", "F0 1 -1 gsl_erf\nS0 1 priority", 11, "'gsl_erf'"),
        ("priority", "sos", 11, "mistake the suffix 'sos'"),
        ("S0 1 priority\n2 5", "S0 2 sosno\n0 -1\n1 -1", 13, "SOS2"),
        (" 3 2 1 0 0", " 3 2 2 0 0", 2, "2 objectives"),
        (" 2 1 1\t", " 4 1 1\t", 5, "4 nonlinear variables"),
    ] {
        assert_refused("m.nl", NL.replace(old, new), &format!("line {line}: "), cause);
    }
    assert_refused("m.nl", NL.repeat(2), "line 49: ", "expected the start of a segment");
    let binary = binary_nl(false);
    assert_refused("m.nl", &binary[..binary.len() - 3], "byte ", "cut off");
}

#[test]
fn a_comparison_that_scip_would_make_binary_is_refused() {
    let logical = NL.replace(" 3 2 1 0 0", " 3 2 1 0 0 1").replace("O0 0", "L0\no24\nv0\nv1\nO0 0");
    assert_refused("m.nl", logical, "line 23: ", "only between binary variables");
}

#[test]
fn damage_to_an_osil_is_placed_and_named() {
    for (old, new, place, cause) in [
        ("times", "erf", "line 26, column 13", "'erf'"),
        ("<variable idx=\"1\"/>", "<max/>", "line 26, column 39", "no operands"),
        ("<variable idx=\"1\"/>", "", "line 26, column 39", "1 operands, but needs 2"),
        ("<variable idx=\"1\"", "<variable idx=\"3\"", "line 26, column 39", "no variable 3"),
        ("<con ub=\"1.5\"/>\n", "", "line 15, column 1", "1 entries, but needs 2"),
        ("ub=\"1.5\"", "ub=\"1,5\"", "line 15, column 1", "'1,5'"),
        ("incr=\"1\"", "incr=\"900\"", "line 19, column 9", "no variable 1800"),
        ("<el>3</el>", "<el>2</el>", "line 17, column 1", "<start>"),
        ("<coef idx=\"1\"", "<coef idx=\"0\"", "line 11, column 63", "two objective coefficients"),
        ("Expressions=\"1\"", "Expressions=\"2\"", "line 27, column 1", "1 entries, but needs 2"),
        ("</instanceData>", "<cones><a/></cones></instanceData>", "line 28", "inside <cones>"),
        ("</objectives>", "</objective>", "line 12, column 1", "</objective>"),
    ] {
        assert_refused("m.osil", OSIL.replace(old, new), place, cause);
    }
    let between_sections = &OSIL[..OSIL.find("<nonlinear").unwrap()];
    assert_refused("m.osil", between_sections, "line 25, column 1", "cut off");
}

#[test]
fn what_is_no_model_is_named() {
    let packed = gzip(NL);
    let mut flipped = packed.clone();
    flipped[packed.len() - 6] ^= 1;
    for file in ["m.nl", "m.osil", "m.lp"] {
        assert_refused(file, "", "", "is empty");
        assert_refused(file, [0; 4096], "line 1: ", "zero bytes");
        assert_refused(file, "\n<!DOCTYPE html>\n<title>404</title>", "line 1: ", "HTML page");
        assert_refused(file, "PK\x03\x04", "line 1: ", "zip archive");
        assert_refused(file, &packed[..packed.len() / 2], "", "gzip stream is cut off");
        assert_refused(file, &flipped, "", "gzip stream is damaged");
    }
    assert_refused("m.nl", " \n\n", "", "is empty");
    assert_refused("m.nl", "404: Not Found\x1b[2J", "line 1: ", "'404: Not Found\\u{1b}[2J'");
    assert_refused("m.csv", "a,b\n", "line 1: ", "neither an .nl nor an OSiL model");
    let desk = Desk::with("m.nl", NL).and("m.col", &packed[..20]);
    assert!(desk.refusal(&["m.nl"], "m.col").contains("gzip"));
    assert_eq!(desk.refusal(&["absent.nl"], "absent.nl"), "no such file");
    std::fs::create_dir(desk.folder.path().join("folder.nl")).unwrap();
    assert!(desk.refusal(&["folder.nl"], "folder.nl").contains("is a folder"));
}

#[test]
fn the_limits_hold() {
    let deep = NL.replace("C0\n", &format!("C0\n{}", "o16\n".repeat(200_000)));
    assert_refused("m.nl", deep, "line 10018: ", "more than 10000 levels");
    let deep = OSIL.replace("<times>", &"<negate>".repeat(200_000));
    assert_refused("m.osil", deep, "line 26, column 80013: ", "more than 10000 levels");

    let huge = NL.replace(" 3 2 1 0 0", " 2000000000 2 1 0 0");
    assert_refused("m.nl", huge, "line 2: ", "2000000000 variables; the limit is 10000000");
    let huge = OSIL.replace("Values=\"3\"", "Values=\"2000000000\"");
    assert_refused("m.osil", huge, "line 17, column 1: ", "the limit is 100000000");

    let long = "#".repeat(2 << 20);
    assert_refused("m.nl.gz", gzip(format!("{NL}{long}")), "line 49: ", "longer than");
    assert_refused("m.osil.gz", gzip(format!("{OSIL}<!--{long}")), "line 30", "longer than");
}

#[test]
fn the_limits_hold_through_defined_variables() {
    let chain = |links: usize, link: &dyn Fn(usize) -> String| {
        let segments: String =
            (4..4 + links).map(|i| format!("V{i} 0 0\n{}", link(i - 1))).collect();
        NL.replace(" 0 1 0 0 0\t# defined", &format!(" 0 {} 0 0 0\t#", links + 1))
            .replace("C0\nv3", &format!("{segments}C0\nv{}", links + 3))
    };
    assert_refused("m.nl", chain(20_000, &|v| format!("o16\nv{v}\n")), "line ", "levels deep");
    assert_refused("m.nl", chain(60, &|v| format!("o0\nv{v}\nv{v}\n")), "line ", "100000000 nodes");
}

#[test]
fn damaged_settings_and_solutions_are_refused() {
    for (flag, text, expected) in [
        ("--params", "# A note\nlimits/time 5\n", "line 2: expected NAME = VALUE"),
        ("--params", "<html><body>", "line 1: the file is an HTML page"),
        ("--audit", "objective value: 10\nx0 1,5\n", "line 2: the value '1,5' of 'x0'"),
        ("--audit", "x0 1\nx0 2\n", "line 2: 'x0' has a second"),
        ("--audit", "", "is empty"),
    ] {
        let message = Desk::with("m.nl", NL).and("f", text).refusal(&["m.nl", flag, "f"], "f");
        assert!(message.starts_with(expected), "{message}");
    }
}
