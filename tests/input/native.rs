//! SCIP's other formats read alike however they were saved, or are refused with the line and cause.

use crate::forms::{NATIVE, OPTIMUM, as_saved};
use crate::{Desk, assert_optimum};

/// The model of that format with `old` replaced.
fn edited(file: &str, old: &str, new: &str) -> Desk {
    let text = NATIVE.iter().find(|model| model.0 == file).unwrap().1;
    let text = if old.contains("my row") { text.into() } else { text.replace("my row", "my_row") };
    assert!(text.contains(old), "{old}");
    Desk::with(file, text.replace(old, new))
}

#[test]
fn any_form_gives_the_same_result() {
    for (file, text, optimum) in NATIVE {
        for (case, bytes) in as_saved(text) {
            let is_shared_code = case.starts_with(['U', 'g']) && file != "m.cip";
            // Fixed columns, which a name with a space needs, cannot be indented.
            if !is_shared_code && (file, case) != ("m.mps", "indented and padded") {
                let case = format!("{file}, {case}");
                assert_optimum(&Desk::with(file, &bytes).solve(&[file], &case), optimum, &case);
            }
        }
    }
}

#[test]
fn what_has_one_meaning_is_read_as_meant() {
    for (file, old, new) in [
        ("m.cip", "\n", "\t\n\n"),
        ("m.cip", " ", "\u{a0}"),
        ("m.cip", "-1<y>", "\u{2212} 1 * <y>"),
        ("m.cip", "-1<y>", "-.5<y> -.5<y>"),
        ("m.cip", " <= 1.5;", "\n ≤ 1.5; # at most"),
        ("m.cip", ">= 2;\n", ">= 2; "),
        ("m.cip", "END", "# [linear] <off>: <y> >= 2;\nend"),
        ("m.cip", "obj=2, original bounds=[0.25,2]", "obj = 2,original bounds = [ 0.25 , 2 ]"),
        ("m.cip", "STATISTICS\n  Problem name     : model\n", "A title\n"),
        ("m.lp", "Minimize", "Minimise"),
        ("m.lp", "Minimize", "A title\nMinimize:"),
        ("m.lp", "Subject To", "Subject To:"),
        ("m.lp", "2 y", "2\u{a0}y"),
        ("m.lp", "- y", "\u{2013} y"),
        ("m.lp", ">= 2\n", ">= 2 "),
        ("m.pip", "2 y", "2. y"),
        ("m.pip", "2 y", "2.e0y"),
        ("m.mps", "   1.5", "15D-01"),
        ("m.mps", "\n", "\n  "),
        ("m.mps", "BOUNDS", "bounds"),
        ("m.mps", "my row              -1\n", "my row              -1\n\n"),
        (
            "m.mps",
            "    y         obj                  2   my_row              -1",
            "    y   obj   2 my_row  -1",
        ),
        ("m.mps", "\n    y         obj", "\ny obj"),
    ] {
        let case = format!("{file}, {new}");
        assert_optimum(&edited(file, old, new).solve(&[file], &case), OPTIMUM, &case);
    }
    let unnamed_set = "NAME\nROWS\n N c\nCOLUMNS\n x c 1\nBOUNDS\n LO x -5\nENDATA\n";
    assert_optimum(&Desk::with("m.mps", unnamed_set).solve(&["m.mps"], "mps"), -5.0, "mps");
    for (comparison, least) in [("int_le(4, x)", 4.0), ("int_lt (4,x) :: domain", 5.0)] {
        let desk = edited("m.fzn", "int_ge(x, 3)", comparison);
        assert_optimum(&desk.solve(&["m.fzn"], comparison), least, comparison);
    }
    let last_clause = Desk::with("m.cnf", "p cnf 1 2\n1 0\n-1").solve(&["m.cnf"], "cnf");
    assert_eq!(last_clause["status"], "infeasible");
}

#[test]
fn what_scip_would_misread_is_refused() {
    for (file, old, new, line, cause) in [
        ("m.cip", "1.5", "1,5", 12, "'1,5' is not a number; use a decimal point"),
        ("m.cip", ">= 2", ">= 2,5", 11, "'2,5'"),
        ("m.cip", "obj=2", "obj=2,5", 7, "'2,5'"),
        ("m.cip", "0.25", "0,25", 7, "not two numbers"),
        ("m.cip", "minimize\n", "minimize\n  Offset : 1,5\n", 5, "'1,5'"),
        ("m.cip", "1.5", "1 500", 12, "'1 500'"),
        ("m.cip", "1.5", "3/2", 12, "'3/2'"),
        ("m.cip", ">= 2", ">= 2*<n>", 11, "'2*<n>'"),
        ("m.cip", " >= 2", "", 11, "expected one '<='"),
        ("m.cip", "-1<y>[C]", "-<y>/2", 12, "linear term"),
        ("m.cip", ">= 2;", ">= 2", 12, "'<area>' lacks its ';'"),
        ("m.cip", ": minimize", "maximize", 4, "Sense"),
        ("m.cip", "<n>: obj", "<y>: obj", 8, "two variables named 'y'"),
        ("m.cip", "END\n", "END\n[linear] <late>: <y> >= 2;\n", 15, "skip"),
        ("m.cip", "END\n", "", 13, "cut off"),
        ("m.lp", "<= 10", "<= 10,5", 8, "'10,5'"),
        ("m.lp", "<= 10", "<= 10 n", 8, "'10 n'"),
        ("m.lp", "1.5", "1 500", 6, "'1 500'"),
        ("m.lp", "Minimize", "Mnimize", 4, "from 'Mnimize'"),
        ("m.lp", "Bounds", "Bounds:", 7, "no colon"),
        ("m.lp", "2 y + n", "2 (y + n)", 3, "parentheses"),
        ("m.lp", "2 y + n", "2 y + bin", 3, "'bin' would start a section"),
        ("m.lp", " 1 <= n", "# 1 <= n", 10, "a comment starts"),
        ("m.lp", "End\n", "End\n y >= 2\n", 14, "after 'End'"),
        ("m.lp", "\nGeneral\n n\nEnd\n", "", 10, "cut off"),
        ("m.pip", "2 y", "2,5 y", 3, "'2,5'"),
        ("m.pip", "débit^2", "débit²", 3, "power"),
        ("m.mps", "1.5", "1,5", 12, "'1,5'"),
        ("m.mps", "  1.5", "1 500", 12, "expected a name"),
        ("m.mps", "0.25", "O.25", 16, "'O.25'"),
        ("m.mps", "0.25", "", 16, "expected a bound"),
        ("m.mps", "y         obj", "y         OBJ", 9, "no row 'OBJ'"),
        ("m.mps", "ENDATA\n", "", 24, "cut off"),
        ("m.opb", "+4 x2", "+4,5 x2", 2, "'4,5'"),
        ("m.opb", "+4 x2", "+4*x2", 2, "comment"),
        ("m.opb", "2 ;", "2", 3, "cut off"),
        ("m.cnf", "1 2 0", "1,2 0", 3, "'1,2'"),
        ("m.cnf", "-1 -2 0\n", "", 3, "1 of 2 clauses"),
    ] {
        let message = edited(file, old, new).refusal(&[file], file);
        let is_named = message.starts_with(&format!("line {line}: ")) && message.contains(cause);
        assert!(is_named, "{file}, {new}: {message}");
    }
}

#[test]
fn an_lp_without_its_last_word_gets_a_warning() {
    let result = edited("m.lp", "End\n", "").solve(&["m.lp"], "no End");
    assert_optimum(&result, OPTIMUM, "no End");
    assert!(result["warnings"][0].as_str().unwrap().contains("m.lp: the file ends without 'End'"));
}

#[test]
fn a_constraint_may_fill_a_long_line() {
    let padding = " ".repeat(3 << 20);
    let desk = edited("m.lp", "- y", &format!("-{padding}y"));
    assert_optimum(&desk.solve(&["m.lp"], "long"), OPTIMUM, "long");
}

#[cfg(unix)]
#[test]
fn a_clean_file_needs_no_copy() {
    for (file, text, _) in NATIVE {
        let desk = Desk::with(file, text);
        desk.solve(&[file], "with SCIP installed");
        assert!(desk.command(&[file]).env("TMPDIR", "absent").output().unwrap().status.success());
    }
}
