//! SCIP's own first solution, from the copy that runs while there is none.

use crate::cip::cip;
use crate::common::Folder;

const ITEMS: usize = 24;

/// Three equations in binaries that a planted point meets, and few others, under a convex cost.
fn market_split(folder: &Folder, seed: u64) {
    let mut random = fastrand::Rng::with_seed(seed);
    let planted: Vec<u32> = (0..ITEMS).map(|_| random.u32(..2)).collect();
    let mut equation = |_| {
        let weights: Vec<u32> = (0..ITEMS).map(|_| random.u32(1..100)).collect();
        let terms = weights.iter().enumerate().map(|(j, weight)| format!("+{weight}*<x{j}> "));
        let side: u32 = weights.iter().zip(&planted).map(|(weight, x)| weight * x).sum();
        format!("{} == {side}", terms.collect::<String>())
    };
    let mut rows: Vec<String> = (0..3).map(&mut equation).collect();
    rows.push("<y>*<z> - <x0> - <x1> >= 1".into());
    let binaries = (0..ITEMS).map(|j| format!("binary x{j} {} 0 1", j % 5));
    let continuous = ["continuous y 1 0 9".into(), "continuous z 2 0 9".into()];
    folder.write("m.cip", cip(&continuous.into_iter().chain(binaries).collect::<Vec<_>>(), &rows));
}

#[test]
fn its_solution_is_the_first_of_scip_alone() {
    let folder = Folder::new();
    let first = |more: &str| folder.solve(&format!("m.cip --param limits/solutions=1 {more}"));
    let without_rivals =
        "--param nlhdlr/espcuts/tree=FALSE --param nlhdlr/espcuts/neighbourhoods=FALSE";
    let unaided = (0..12).find_map(|seed| {
        market_split(&folder, seed);
        let result = first(without_rivals);
        (result["techniques"]["unaided"] == 1).then_some(result)
    });
    let (unaided, alone) = (unaided.unwrap(), first("--setting scip"));
    for name in (0..ITEMS).map(|j| format!("x{j}")) {
        let value =
            |result: &serde_json::Value| result["solution"][&name].as_f64().unwrap().round();
        assert_eq!(value(&unaided), value(&alone), "{name}");
    }
}
