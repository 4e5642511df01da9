//! Statistics, filters, wrong answers and the forms of a report.

use crate::{Desk, HEADER, has};

fn with_results() -> Desk {
    let desk = Desk::new();
    let rows = "plain,base,1,0,0,0,0\nplain,new,1,0,0,0,0\n\
                easy,base,1,1,100,0,0\neasy,new,1,7,300,0,5\n\
                hard,base,0,31,300,7,0\nhard,new,1,0,100,0,9\n";
    desk.write("r.csv", format!("{HEADER}\n{rows}"));
    desk
}

#[test]
fn means_and_groups() {
    let desk = with_results();
    let text = desk.prints("report r.csv");
    // The cube roots of 100 * 200 * 400, 1 * 2 * 32 and 1 * 1 * 8, less the shifts.
    has(&text, "base 2 100 1.00 3.00 1.00 1.00 1.00");
    has(&text, "] 1.00 0.33 [");
    has(&text, "Affected (2 models)");
    has(&text, "Affected-hard (1 model): the baseline took 4.31 s or more");
    has(&text, "new win hard 31.00 0.00 7.00 0.00\n new loss easy 1.00 7.00");
    has(&text, "With new, 1 model: easy.");
    has(&text, "Wrong answers: not checked");
    has(&desk.prints("report r.csv --hard 1"), "Affected-hard (2 models)");
    has(&desk.prints("report r.csv --time-limit 7200"), "(0 models): the baseline took 500 s");
}

#[test]
fn the_interval_matches_the_normal_approximation() {
    let desk = Desk::new();
    // The log ratios are +1 and -1 equally often, so their mean has a standard error of 1/20.
    let rows = (0..400).map(|model| {
        let (base, factor) = (1e4 * f64::from(model + 1), f64::from(model % 2 * 2 - 1).exp());
        format!("m{model},base,1,{base},1,0,0\nm{model},new,1,{},1,0,0\n", base * factor)
    });
    desk.write("r.csv", format!("{HEADER}\n{}", rows.collect::<String>()));
    let summary = desk.prints("report r.csv --format csv");
    let cells: Vec<&str> = summary.lines().nth(2).unwrap().split(',').collect();
    for (cell, expected) in cells[9..12].iter().zip([0.0, -1.96 / 20.0, 1.96 / 20.0]) {
        assert!((cell.parse::<f64>().unwrap().ln() - expected).abs() < 0.012, "{summary}");
    }
}

#[test]
fn filters_and_missing_runs() {
    let desk = Desk::new();
    let mut csv = format!("{HEADER},seed\na,extra,1,1,1,0,0,0\n");
    for (model, setting) in [("a", "base"), ("a", "new"), ("b", "base"), ("b", "new")] {
        csv.extend(
            (0..3).map(|seed| format!("{model},{setting},1,{},1,0,0,{seed}\n", seed * seed)),
        );
    }
    desk.write("r.csv", csv);
    desk.write("list.txt", "# some\r\nnl/B.nl\r\nnl/not_run.nl\r\n");
    let report = |flags| desk.prints(&format!("report r.csv --baseline base --per-model {flags}"));
    has(&report(""), "10 runs left out, because extra lacks 5 runs");
    has(&report(""), "; this leaves out 10 runs.\n");
    has(&report("--settings new"), "2 models, 2 settings, 3 seeds");
    has(&report("--settings new --seeds 1,2 --models list.txt"), "nodes\n b - 2.50");
    let complement = report("--settings new --exclude-models list.txt");
    assert!(complement.ends_with("nodes\n a - 1.00 0.00 1 1.00 0.00 1\n"), "{complement}");
    desk.refuses("report r.csv --baseline old", "has no setting old, only extra, base, new");
    desk.refuses("report r.csv --seeds 7", "has no seed 7");
    desk.refuses("report r.csv --exclude-models lst.txt", "has no model lst.txt");
    desk.refuses(
        "report r.csv --models b",
        "has no finished run that passes the filters for extra",
    );
}

#[test]
fn a_wrong_run_is_listed_and_counts_as_unsolved() {
    let desk = Desk::new();
    let mut csv = format!("{HEADER},status,sense,primal_bound,dual_bound\n");
    for (model, sense, status, bounds) in [
        ("cut_off", "min", "optimal", "12,12"),
        ("cut_off_max", "max", "optimal", "8,8"),
        ("too_good", "min", "optimal", "9,9"),
        ("empty", "min", "infeasible", ","),
        ("endless", "min", "unbounded", ","),
        ("close", "min", "optimal", "9.995,9.995"),
    ] {
        csv += &format!("{model},base,1,1,1,0,0,optimal,{sense},10,10\n");
        csv += &format!("{model},new,1,1,1,0,0,{status},{sense},{bounds}\n");
    }
    desk.write("r.csv", csv);
    let known = "instance,sense,primal_bound,dual_bound\nTOO_GOOD,min,10,10\ncut_off,min,10,\n";
    desk.write("known.csv", known);

    let text = desk.prints("report r.csv --reference known.csv --time-limit 63");
    for part in [
        "Wrong answers: 5",
        "against the reference for 2 of 6 models",
        "cut_off new 0 dual bound 12, but the reference has the solution 10",
        "cut_off_max new 0 dual bound 8, but base with seed 0 found the solution 10",
        "too_good new 0 solution 9, but the reference has the bound 10",
        "empty new 0 infeasible, but base",
        "endless new 0 unbounded, but base",
        "\n base 6 1 ",
        "\n new 1 1 ",
        "new loss cut_off 1.00 63.00 0.00 100.00",
    ] {
        has(&text, part);
    }
    // Without the reference, the better solution stands.
    has(&desk.prints("report r.csv"), "too_good base 0 dual bound 10, but new");
}

#[test]
fn the_verdict_comes_first_and_claims_only_what_the_interval_bears() {
    let desk = Desk::new();
    let mut csv = format!("{HEADER},sense,primal_bound,dual_bound\n");
    for (model, mixed) in [("a", 1), ("b", 31)] {
        for (setting, time) in [("scip", 7), ("fast", 3), ("slow", 15), ("mixed", mixed)] {
            csv += &format!("{model},{setting},1,{time},1,0,0,min,5,5\n");
        }
        csv += &format!("{model},rash,1,1,1,0,0,min,6,6\n");
    }
    desk.write("r.csv", csv);
    for (settings, verdict) in [
        (
            "fast",
            "fast is faster than scip, with 0.43 times the time, and solves 2 of 2 models against 2.",
        ),
        ("slow", "slow is slower than scip, with 2.14 times the time,"),
        ("mixed", "mixed is not clearly faster or slower than scip"),
        ("slow,fast", "fast, the fastest of 2 settings, is faster than scip"),
        (
            "rash",
            "rash is slower than scip, with 4.43 times the time, and solves 0 of 2 models against 2; rash gives 2 wrong answers.",
        ),
        ("scip", "scip solves 2 of 2 models."),
    ] {
        let text = desk
            .prints(&format!("report r.csv --baseline scip --time-limit 31 --settings {settings}"));
        assert!(text.starts_with(&format!("Verdict: {verdict}")), "{text}");
    }
}

#[test]
fn each_column_has_a_heading_of_its_own() {
    let page = with_results().prints("report r.csv --per-model --format html");
    let heads: Vec<_> = page.lines().filter(|line| line.starts_with("<thead>")).collect();
    assert_eq!(heads.len(), 5);
    for head in heads {
        let names: Vec<_> = head.split("</th>").filter_map(|it| it.rsplit('>').next()).collect();
        assert!((1..names.len()).all(|at| !names[..at].contains(&names[at])), "{head}");
    }
}

#[test]
fn distances_show_progress_where_the_gap_does_not() {
    let desk = Desk::new();
    let rows = "low,base,0,9,1,100,0,,-30\nlow,new,0,9,1,100,0,15,0\n\
                high,base,0,9,1,100,0,,50\nhigh,new,0,9,1,100,0,5,20\n\
                zero,base,1,9,1,0,0,0,\nzero,new,0,9,1,100,0,-1e-7,-3\n\
                unknown,base,0,9,1,100,0,,\nunknown,new,0,9,1,100,0,,\n";
    desk.write("r.csv", format!("{HEADER},primal_bound,dual_bound\n{rows}"));
    let known = "low,min,10,\nhigh,max,10,\nzero,min,1e-15,\nunknown,min,,0\n";
    desk.write("known.csv", format!("instance,sense,primal_bound,dual_bound\n{known}"));
    let text = desk.prints("report r.csv --reference known.csv --out page");
    has(&text, "from the reference value (3 models)");
    has(&text, "a gap of 100% (2 models)");
    // 40 / (40 + 10) for the baseline; 5 / (5 + 10) and 10 / (10 + 10) for the other.
    has(&text, "base 100.00 1.00 80.00 1.00\n new 33.33 0.33 [0.33, 0.33] 50.00 0.6");
    has(&desk.read("page/distances.csv"), "\nfull-gap,2,new,33.3333,0.3333,");
    let at_zero = desk.prints("report r.csv --reference known.csv --models zero");
    has(&at_zero, "base 0.00 1.00 0.00 1.00\n new 0.00 1.00 75.00 inf");
    assert!(!desk.prints("report r.csv").contains("Distance"));
}

#[test]
fn names_stay_text_in_every_form() {
    let desk = Desk::new();
    let (model, setting) = ("=SUM(1|2)<script>&[a](b)", "@</text><b>/..");
    desk.write("r.csv", format!("{HEADER}\n{model},base,0,9,1,5,0\n{model},{setting},0,9,1,3,1\n"));
    desk.prints("report r.csv --per-model --out page");
    let page = desk.read("page/report.html");
    has(&page, "=SUM(1|2)&lt;script&gt;&amp;[a](b)");
    assert_eq!(page.matches("<svg").count(), 2);
    for markup in ["<script", "<b>", "src=", "href="] {
        assert!(!page.contains(markup), "{markup}");
    }
    has(&desk.read("page/report.md"), r"| =SUM(1\|2)\<script\>\&[a]\(b) |");
    has(&desk.read("page/profile.svg"), "@&lt;/text&gt;");
    has(&desk.read("page/models.csv"), &format!("\n'{model},1,1,'{setting},"));
    has(&desk.read("page/summary.csv"), &format!(",'{setting},"));
    has(&desk.prints("report page/runs.csv --per-model"), &format!("\n {model} hard"));
}
