use crate::common::{Folder, assert_close, solve};
use crate::{NO_HEURISTICS, SETTINGS, SLOW_ROOT, TECHNIQUES, instance, switches};

/// Derived in `instances/README.md`.
fn optima() -> [(&'static str, f64); 8] {
    [
        ("production.nl", 24.0),
        ("sign_change.cip", -2.0),
        ("negative.cip", 10.0),
        ("quotient.cip", 7.0),
        ("root.cip", 6.0 * 3f64.sqrt()),
        ("integer.cip", 75.0 * 3f64.sqrt()),
        ("valley.cip", 1.0),
        ("large_units.cip", 3.0 * 3f64.sqrt()),
    ]
}

fn assert_solves_all(setting: &str, parameters: &str) {
    let folder = Folder::new();
    let file = folder.write("test.set", parameters);
    for (name, optimum) in optima() {
        let result =
            solve(instance(name), &["--setting", setting, "--params", file.to_str().unwrap()]);
        assert_eq!(result["status"], "optimal", "{name} with {setting}");
        assert_close(&result["primal_bound"], optimum);
        assert_close(&result["dual_bound"], optimum);
    }
}

#[test]
fn every_setting_finds_the_known_optima() {
    SETTINGS.iter().for_each(|setting| assert_solves_all(setting, ""));
}

#[test]
fn every_technique_at_once_finds_them_without_heuristics() {
    assert_solves_all("auto", &(switches(&TECHNIQUES) + NO_HEURISTICS));
}

#[test]
fn a_setting_runs_its_own_families_alone() {
    for (setting, expected) in
        [("disable", ""), ("scip", ""), ("oc", "oc"), ("ic", "ic"), ("oic", "oc ic")]
    {
        let result = solve(instance("production.nl"), &["--setting", setting]);
        let cuts = result["cuts"].as_object().unwrap().iter();
        let used: Vec<&str> =
            cuts.filter(|(_, count)| **count != 0).map(|(key, _)| key.as_str()).collect();
        assert_eq!(used.join(" "), expected);
        assert_eq!(result["terms"], u64::from(!expected.is_empty()));
    }
}

#[test]
fn terms_are_found_in_roots_negative_factors_and_after_branching() {
    for name in ["root.cip", "negative.cip", "integer.cip"] {
        assert!(solve(instance(name), &["--setting", "oc"])["cuts"]["oc"] != 0, "{name}");
    }
    // Both factors change sign until SCIP has branched on them.
    let folder = Folder::new();
    let model = crate::cip::cip(
        &["continuous x 0 -2 3", "continuous y 0 -2 3", "continuous t 1 -1000 1000"],
        &["<x>^3*<y>^2 + <x>*<y>^3 - <t> <= 0".into(), "<x>^2 + <y>^2 - <x>*<y> == 4".into()],
    );
    folder.write("m.cip", model);
    folder.write("test.set", SLOW_ROOT);
    assert!(folder.solve("m.cip --setting oc --params test.set --node-limit 1")["cuts"]["oc"] == 0);
    assert!(folder.solve("m.cip --setting oc --params test.set")["cuts"]["oc"] != 0);
}

#[test]
fn restarts_detect_again() {
    let folder = Folder::new();
    folder.write("m.cip", std::fs::read(instance("root.cip")).unwrap());
    folder.write(
        "test.set",
        switches(&TECHNIQUES[..9])
            + NO_HEURISTICS
            + "limits/autorestartnodes = 2\npresolving/maxrestarts = 2\n",
    );
    let run =
        folder.run("m.cip --setting oic --params test.set --gap 1e-6 --json r.json").expect_code(0);
    assert!(run.stdout.contains("restarting"), "{}", run.stdout);
    assert_close(&folder.read_json("r.json")["dual_bound"], 6.0 * 3f64.sqrt());
}

#[test]
fn a_model_without_signomial_terms_keeps_its_nodes_unless_the_tree_takes_it() {
    let variables: Vec<String> = (0..8).map(|j| format!("continuous x{j} 0 -1 2")).collect();
    let mut variables: Vec<&str> = variables.iter().map(String::as_str).collect();
    variables.push("continuous t 1 -1000 1000");
    let products = (0..64)
        .filter(|i| i / 8 <= i % 8)
        .map(|i| format!("{:+}*<x{}>*<x{}>", i * 37 % 11 - 5, i / 8, i % 8));
    let rows = [
        format!("{} + (<x0> - <x1>)^2 - <t> <= 0", products.collect::<Vec<_>>().join(" ")),
        "<x0>*<x1> + <x2>*<x3> + <x4>*<x5> + exp(<x6>) + <x7>^3 == 1".into(),
    ];
    let folder = Folder::new();
    let model = folder.write("quadratic.cip", crate::cip::cip(&variables, &rows));
    let plain =
        |setting| solve(&model, &["--setting", setting, "--param", "nlhdlr/espcuts/general=FALSE"]);
    let nodes = SETTINGS.map(|setting| plain(setting)["nodes"].as_u64().unwrap());
    assert!(nodes[0] > 5 && nodes.iter().all(|&count| count == nodes[0]), "{nodes:?}");
    for threads in ["--threads=1", "--threads=3", "--param=parallel/maxnthreads=2"] {
        let result = solve(&model, &[threads]);
        assert!(result["status"] == "optimal" && result["techniques"]["tree"].as_u64() > Some(0));
        assert_close(&result["primal_bound"], plain("scip")["primal_bound"].as_f64().unwrap());
    }
}

#[test]
fn a_run_repeats_exactly() {
    let run = || {
        let result = solve(instance("root.cip"), &["--gap", "1e-7"]);
        ["nodes", "dual_bound", "cuts"].map(|key| result[key].clone())
    };
    assert_eq!(run(), run());
}
