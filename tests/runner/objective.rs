//! The primal bound is the objective, as written, at the solution that is shown.

use serde_json::json;

use crate::common::{Folder, objective};

/// Writes ±(x² + max(|x − 3|, y) + y + 1) on [1, 4]² as m.nl and m.osil. The sign makes it best at
/// (1, 1), where its size is 5. At (2, 3) that is 11.
fn folder(sense: &str) -> Folder {
    let (folder, sign) = (Folder::new(), if sense == "max" { -1 } else { 1 });
    let nl = format!(
        "g3 1 1 0\n 2 0 1 0 0\n 0 1\n 0 0\n 0 2 0\n 0 0 0 1\n 0 0 0 0 0\n 0 2\n 0 0\n 0 0 0 0 0\n\
         O0 {}\no2\nn{sign}\no54\n3\no5\nv0\nn2\no12\n2\no15\no1\nv0\nn3\nv1\nn1\n\
         b\n0 1 4\n0 1 4\nk1\n0\nG0 2\n0 0\n1 {sign}\n",
        u8::from(sense == "max")
    );
    let osil = format!(
        r#"<osil><instanceData><variables numberOfVariables="2">
        <var name="x0" lb="1" ub="4"/><var name="x1" lb="1" ub="4"/></variables>
        <objectives><obj maxOrMin="{sense}" constant="{sign}" numberOfObjCoef="1">
        <coef idx="1">{sign}</coef></obj></objectives>
        <nonlinearExpressions numberOfNonlinearExpressions="1"><nl idx="-1">
        <times><number value="{sign}"/><plus><square><variable idx="0"/></square>
        <max><abs><minus><variable idx="0"/><number value="3"/></minus></abs><variable idx="1"/>
        </max></plus></times></nl></nonlinearExpressions></instanceData></osil>"#
    );
    folder.write("m.nl", nl);
    folder.write("m.osil", osil);
    folder
        .write("slack.sol", format!("x0 2\nx1 3\nespcuts_operand0 3.5\nnlobjvar {}\n", 800 * sign));
    folder
}

const SENSES: [(&str, f64); 2] = [("min", 1.0), ("max", -1.0)];
const AT_ONCE: &str = "--start slack.sol --time-limit 0";

#[test]
fn the_tests_own_evaluation_reads_each_format() {
    let (folder, point) = (folder("max"), json!({"x0": 2.0, "x1": 3.0}));
    folder.write("m.cip", crate::models::cip(&["x0 -1 1 4", "x1 -3 1 4"], &[]));
    for model in ["m.nl", "m.osil", "m.cip"] {
        assert_eq!(objective::at(&folder.path(model), &point), Some(-11.0), "{model}");
    }
}

#[test]
fn slack_in_what_the_readers_add_does_not_count() {
    for (sense, sign) in SENSES {
        let folder = folder(sense);
        for (model, setting) in [("m.nl", "auto"), ("m.nl", "scip"), ("m.osil", "disable")] {
            let line = format!("{model} --setting {setting} {AT_ONCE}");
            let result = folder.solve(&format!("{line} --write-solution best.sol"));
            assert_eq!(result["solution"], json!({"x0": 2.0, "x1": 3.0}));
            assert_eq!(result["primal_bound"], 11.0 * sign, "{line}");
            let written = folder.read("best.sol");
            assert!(written.starts_with(&format!("objective value: {:?}\n", 11.0 * sign)));
            assert!(written.contains("nlobjvar") && !written.contains("800"), "{written}");
        }
    }
}

#[test]
fn each_log_ends_with_the_objective_as_written() {
    let folder = folder("min");
    let shown = folder.run(&format!("m.nl {AT_ONCE} --log run.log")).expect_code(0).stdout;
    let ampl = folder.run(&format!("m -AMPL {AT_ONCE}")).expect_code(0).stdout;
    for log in [shown, folder.read("run.log")] {
        assert!(log.contains("primal bound  11.0\n") && !log.contains("Primal Bound"), "{log}");
    }
    assert!(ampl.contains("Primal Bound       : +1.10000000000000e"), "{ampl}");
}

#[test]
fn a_variable_on_the_good_side_by_the_tolerance_leaves_the_optimum_optimal() {
    for (sense, sign) in SENSES {
        let folder = folder(sense);
        let good = sign * (3.0 - 8e-7);
        folder.write("good.sol", format!("x0 1\nx1 1\nnlobjvar {good}\n"));
        for setting in ["auto", "scip", "disable"] {
            let result =
                folder.solve(&format!("m.osil --setting {setting} --start good.sol --gap 0"));
            assert_eq!((&result["status"], &result["warnings"]), (&json!("optimal"), &json!([])));
            assert!(
                (result["primal_bound"].as_f64().unwrap() - 5.0 * sign).abs() < 1e-7,
                "{result}"
            );
        }
    }
}
