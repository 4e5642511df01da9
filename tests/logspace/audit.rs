use crate::folder;

#[test]
fn the_audit_checks_the_nodes_and_notices_sabotage() {
    let folder = folder();
    folder.solve("short.cip --write-solution m.sol");
    let honest = folder.solve("short.cip --audit m.sol");
    assert_eq!(honest["search"], "logspace");
    assert!(
        honest["audit"]["checked"].as_u64() > Some(5) && honest["audit"]["failed"] == 0,
        "{honest}"
    );

    let run = folder
        .run("short.cip --audit m.sol --param nlhdlr/espcuts/audit/sabotage=TRUE")
        .expect_code(3);
    assert!(run.stderr.contains("logspace: "), "{}", run.stderr);
}
